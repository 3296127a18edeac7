//! Weighs the image, the mesh, a companion map and the configuration into one convention. Nothing else does.

use normlint_mesh::{Atlas, MeshVerdict, Permutation, Signs};
use normlint_texture::{Confidence, Handedness, Kind, Measured, SwapKind};

use super::image_on_surface::Testimony;
use super::{CompanionEvidence, Stated};
use crate::model::Witness;

/// Votes from less than this share of a mesh's surface are too local to overrule a confident image.
const MIN_SHARE: f32 = 0.25;

/// Islands show that the whole relief is inverted only if they are this much of the surface. Fewer are reported one
/// by one.
const MIN_INVERTED_SHARE: f32 = 0.6;

/// What red and green hold.
#[derive(Clone, Debug)]
pub(crate) struct Convention {
    /// Whether red holds Y and green holds X. The other fields then describe the map with the swap undone.
    pub(crate) is_swapped: bool,
    pub(crate) handedness: Handedness,
    pub(crate) confidence: Confidence,
    /// The sign of each channel by itself, if the mesh or a companion map shows it.
    pub(crate) signs: Option<KnownSigns>,
    /// The sources of evidence that contributed. `reason` joins what each one showed.
    pub(crate) witnesses: Vec<Witness>,
    pub(crate) reason: String,
}

#[derive(Clone, Debug)]
pub(crate) struct KnownSigns {
    /// What X and Y must be multiplied by: 1 or -1.
    pub(crate) factors: [f64; 2],
    pub(crate) confidence: Confidence,
    pub(crate) witness: Witness,
    pub(crate) reason: String,
}

impl Convention {
    pub(super) fn of(
        measured: &Measured,
        stated: Stated,
        testimony: Option<&Testimony>,
        atlas: &Atlas,
        companion: impl FnOnce() -> Option<CompanionEvidence>,
    ) -> Self {
        let image = Self::of_image(measured, stated.handedness.is_some());
        if !matches!(measured.kind, Kind::Tangent | Kind::XyOnly) {
            return image;
        }
        let both = match testimony.filter(|_| atlas.mismatches.is_empty()).and_then(Self::of_mesh) {
            Some(mesh) if testimony.is_some_and(|it| it.votes.verdict().share < MIN_SHARE) => {
                image.with_part_of_mesh(mesh)
            }
            Some(mesh) => image.with_mesh(mesh),
            None => image,
        };
        let both = if stated.handedness.is_some() { both } else { both.with_islands(atlas) };
        let needs_companion = both.signs.is_none() && !both.is_swapped && !atlas.disagrees();
        match needs_companion.then(companion).flatten() {
            Some(companion) => both.with_companion(&companion),
            None => both,
        }
    }

    fn of_image(measured: &Measured, is_stated: bool) -> Self {
        let swap = measured.swap.as_ref().filter(|swap| swap.confidence > Confidence::Low);
        let (handedness, confidence, reason) = match swap {
            Some(swap) if swap.kind == SwapKind::Exchanged => {
                (Handedness::OpenGl, swap.confidence, &swap.reason)
            }
            Some(swap) => (Handedness::DirectX, swap.confidence, &swap.reason),
            None => (measured.handedness, measured.handedness_confidence, &measured.reasons.handedness),
        };
        let (witness, reason) = if is_stated {
            (Witness::Config, reason.clone())
        } else {
            (Witness::Image, format!("In the image, {}", in_lower_case(reason)))
        };
        Self {
            is_swapped: swap.is_some(),
            handedness,
            confidence,
            signs: None,
            witnesses: vec![witness],
            reason,
        }
    }

    /// `None` when the mesh abstains.
    fn of_mesh(testimony: &Testimony) -> Option<Self> {
        let stored = testimony.votes.verdict();
        let MeshVerdict { handedness, signs, reason, .. } =
            testimony.exchanged.map_or_else(|| stored.clone(), |votes| votes.verdict());
        let confidence = stored.swapped.or(handedness.map(|(_, confidence)| confidence))?;
        let known = |(Signs { red_reversed, green_reversed }, confidence)| {
            let factors =
                [red_reversed, green_reversed].map(|is_reversed| if is_reversed { -1.0 } else { 1.0 });
            KnownSigns { factors, confidence, witness: Witness::Mesh, reason }
        };
        Some(Self {
            is_swapped: stored.swapped.is_some(),
            handedness: handedness.map_or(Handedness::Undetermined, |(handedness, _)| handedness),
            confidence,
            signs: signs.map(known),
            witnesses: vec![Witness::Mesh],
            reason: stored.reason,
        })
    }

    /// Adds the mesh's verdict. A confident mesh overrules the image, which can mislead when baked on a
    /// smooth mesh. Nothing overrules a configuration.
    fn with_mesh(self, mesh: Self) -> Self {
        if (self.is_swapped, self.handedness) == (mesh.is_swapped, mesh.handedness) {
            let confidence = self.confidence.max(mesh.confidence);
            return Self { confidence, signs: mesh.signs, ..self.and(Witness::Mesh, &mesh.reason) };
        }
        let has_sure_signs = mesh.signs.as_ref().is_some_and(|signs| signs.confidence == Confidence::High);
        match (self.handedness, self.confidence, mesh.confidence) {
            _ if self.witnesses == [Witness::Config] => self,
            // A majority of the mesh's loops does not disprove a mixed map, unless it gives both signs with
            // high confidence.
            (Handedness::Mixed, Confidence::High, _) if !has_sure_signs => self,
            (Handedness::Undetermined, ..) | (_, Confidence::Low, _) | (.., Confidence::High) => mesh,
            _ => self.and(Witness::Mesh, &mesh.reason).undetermined(),
        }
    }

    /// Adds the verdict of a small part of the mesh. Such a verdict cannot overrule a confident image, and
    /// has at most medium confidence unless the image agrees.
    fn with_part_of_mesh(self, mut mesh: Self) -> Self {
        let agrees = (self.is_swapped, self.handedness) == (mesh.is_swapped, mesh.handedness);
        if !agrees && self.confidence == Confidence::High && self.handedness != Handedness::Undetermined {
            return self;
        }
        if !agrees {
            mesh.limit_to(Confidence::Medium);
        }
        self.with_mesh(mesh)
    }

    /// What most of the islands hold; `None` if they do not show it.
    fn of_islands(atlas: &Atlas) -> Option<Self> {
        let prevailing = atlas.prevailing();
        let permutation = prevailing.up_to_sign()?;
        let share = Permutation::ALL.map(|other| atlas.against(other)).into_iter().fold(0.0, f32::max);
        let is_inverted = permutation == Permutation::NONE.negated();
        let is_signed = prevailing.only().is_some()
            && (!is_inverted || (atlas.count > 1 && atlas.against(Permutation::NONE) >= MIN_INVERTED_SHARE));
        let (factors @ [x, y], confidence) =
            (permutation.factors(), if share >= MIN_SHARE { Confidence::High } else { Confidence::Medium });
        let handedness = if x == y { Handedness::OpenGl } else { Handedness::DirectX };
        let holds = if is_signed {
            permutation.to_string()
        } else {
            format!("{permutation} or {}", permutation.negated())
        };
        let reason = format!(
            "Island by island, red and green hold {holds}, by the evidence of {:.0}% of the surface.",
            share * 100.0
        );
        let signs = is_signed.then(|| KnownSigns {
            factors,
            confidence,
            witness: Witness::Mesh,
            reason: reason.clone(),
        });
        Some(Self {
            is_swapped: permutation.exchanges(),
            handedness,
            confidence,
            signs,
            witnesses: vec![Witness::Mesh],
            reason,
        })
    }

    /// Adds what the UV islands show one by one. Where they disagree, the votes of the whole map count for nothing.
    fn with_islands(self, atlas: &Atlas) -> Self {
        let islands = Self::of_islands(atlas);
        if atlas.disagrees() {
            return islands.unwrap_or_else(|| Self {
                is_swapped: false,
                handedness: Handedness::Mixed,
                confidence: Confidence::High,
                signs: None,
                witnesses: vec![Witness::Mesh],
                reason: "Its UV islands disagree.".into(),
            });
        }
        let Some(islands) = islands else { return self };
        let agrees = (self.is_swapped, self.handedness) == (islands.is_swapped, islands.handedness);
        // The bevels of a single island may be those of a tiling map, so they only tell red from green.
        let adds = match self.known_handedness() {
            Some(_) if agrees => self.signs.is_none() && islands.signs.is_some(),
            Some(_) => atlas.count > 1 && !self.witnesses.contains(&Witness::Mesh),
            None => atlas.count > 1,
        };
        if adds { self.with_mesh(islands) } else { self }
    }

    /// Takes from the other materials on an atlas what this one's own part of it does not show.
    pub(super) fn adopt(&mut self, atlas: &Self) {
        let reason = format!("Other materials read the same atlas. {}", atlas.reason);
        if self.is_silent() {
            *self = Self { reason, ..atlas.clone() };
            self.limit_to(Confidence::Medium);
        } else if self.signs.is_none()
            && (self.is_swapped, self.handedness) == (atlas.is_swapped, atlas.handedness)
        {
            self.signs = atlas.signs.clone().map(|signs| KnownSigns { reason, ..signs });
            self.limit_to(self.confidence);
        }
    }

    /// Whether the evidence shows nothing with at least medium confidence.
    pub(crate) fn is_silent(&self) -> bool {
        self.confidence == Confidence::Low || self.handedness == Handedness::Undetermined
    }

    /// One convention for the uses of an image that share a declaration; `None` if none of them is fairly
    /// sure.
    pub(super) fn pooled(all: &[&mut Self]) -> Option<Self> {
        let is_sure = |it: &&&mut Self| !it.is_silent();
        let strength = |it: &&&mut Self| (it.confidence, it.signs.as_ref().map(|signs| signs.confidence));
        let mut pooled = Self::clone(all.iter().filter(is_sure).rev().max_by_key(strength)?);
        let differs =
            |it: &&&mut Self| (it.is_swapped, it.handedness) != (pooled.is_swapped, pooled.handedness);
        match all.iter().filter(is_sure).filter(differs).map(|dissenter| dissenter.confidence).max() {
            Some(dissent) if dissent == pooled.confidence => {
                (pooled.is_swapped, pooled.handedness, pooled.signs) = (false, Handedness::Mixed, None);
                pooled.reason =
                    "The meshes that share the material read parts of the image that disagree.".into();
            }
            Some(_) => pooled.limit_to(Confidence::Medium),
            None => {}
        }
        Some(pooled)
    }

    fn limit_to(&mut self, most: Confidence) {
        self.confidence = self.confidence.min(most);
        if let Some(signs) = &mut self.signs {
            signs.confidence = signs.confidence.min(most);
        }
    }

    fn with_companion(self, companion: &CompanionEvidence) -> Self {
        let (own, sure, reason) = (self.handedness, self.confidence, companion.reason());
        let mut weighed = match companion.axes {
            [Some(x), Some(y)] => {
                let seen = if x.sign == y.sign { Handedness::OpenGl } else { Handedness::DirectX };
                let seen_sure = x.confidence.min(y.confidence);
                let (handedness, confidence) = match (own, sure) {
                    (Handedness::Mixed, _) | (_, Confidence::High) if own != seen => return self,
                    // Two independent witnesses that are each fairly sure make a certain verdict.
                    _ if own == seen => {
                        (own, if sure > Confidence::Low { Confidence::High } else { seen_sure })
                    }
                    (Handedness::Undetermined, _) => (seen, seen_sure),
                    (_, Confidence::Low) => (seen, seen_sure.min(Confidence::Medium)),
                    _ => (Handedness::Undetermined, Confidence::Low),
                };
                Self { handedness, confidence, ..self }
            }
            _ if self.product().is_none() => return self,
            _ => self,
        };
        // The sign of one channel and the handedness together give the sign of the other channel.
        let factors = weighed.product().and_then(|product| match companion.axes {
            [Some(x), _] => Some([x.sign, x.sign * product]),
            [None, y] => y.map(|y| [y.sign * product, y.sign]),
        });
        weighed.signs = factors.zip(companion.confidence()).map(|(factors, confidence)| KnownSigns {
            factors,
            confidence: confidence.min(weighed.confidence),
            witness: companion.witness,
            reason: reason.clone(),
        });
        weighed.and(companion.witness, &reason)
    }

    fn and(mut self, witness: Witness, reason: &str) -> Self {
        self.witnesses.push(witness);
        self.reason = format!("{} {reason}", self.reason);
        self
    }

    fn undetermined(self) -> Self {
        Self { is_swapped: false, handedness: Handedness::Undetermined, confidence: Confidence::Low, ..self }
    }

    /// The sign of X's factor times Y's, if the map has one handedness.
    pub(crate) fn product(&self) -> Option<f64> {
        match self.handedness {
            Handedness::OpenGl => Some(1.0),
            Handedness::DirectX => Some(-1.0),
            _ => None,
        }
    }

    /// OpenGL or DirectX, at medium confidence or more.
    pub(crate) fn known_handedness(&self) -> Option<Handedness> {
        self.product().filter(|_| self.confidence > Confidence::Low).map(|_| self.handedness)
    }

    /// The signs that X and Y need. Where the evidence does not say, `declared` is kept.
    pub(crate) fn signs_in_place_of(&self, declared: [f64; 2]) -> [f64; 2] {
        match (&self.signs, self.product()) {
            (Some(known), _) => known.factors,
            // A reversed green is far more common than a reversed red.
            (None, Some(product)) if declared[0] * declared[1] != product => [1.0, product],
            _ => declared,
        }
    }
}

/// Lowers the first letter so that the sentence can be a clause. "OpenGL" or "X" keeps its capitals.
fn in_lower_case(sentence: &str) -> String {
    let first = sentence.split(' ').next().unwrap_or_default();
    let is_ordinary = first == "A" || (first.len() > 1 && first.chars().skip(1).all(char::is_lowercase));
    if is_ordinary { first.to_lowercase() + &sentence[first.len()..] } else { sentence.to_owned() }
}

#[cfg(test)]
mod tests {
    use Confidence::{High, Low, Medium};
    use Handedness::{DirectX, Mixed, OpenGl, Undetermined};

    use super::*;

    fn says(witness: Witness, (handedness, confidence): (Handedness, Confidence)) -> Convention {
        Convention {
            is_swapped: false,
            handedness,
            confidence,
            signs: None,
            witnesses: vec![witness],
            reason: String::new(),
        }
    }

    #[test]
    fn a_small_part_of_the_mesh_does_not_overrule_the_image() {
        let weighed = |image| {
            let both = says(Witness::Image, image).with_part_of_mesh(says(Witness::Mesh, (DirectX, High)));
            (both.handedness, both.confidence)
        };
        assert_eq!(weighed((OpenGl, High)), (OpenGl, High));
        assert_eq!(weighed((OpenGl, Medium)), (Undetermined, Low));
        assert_eq!(weighed((Undetermined, Low)), (DirectX, Medium));
    }

    #[test]
    fn users_of_one_material_that_disagree_give_no_certain_handedness() {
        let pooled = |other| {
            let all = [&mut says(Witness::Image, other), &mut says(Witness::Image, (DirectX, High))];
            Convention::pooled(&all).map(|it| (it.handedness, it.confidence))
        };
        assert_eq!(pooled((OpenGl, Low)), Some((DirectX, High)));
        assert_eq!(pooled((OpenGl, Medium)), Some((DirectX, Medium)));
        assert_eq!(pooled((OpenGl, High)), Some((Mixed, High)));
    }
}
