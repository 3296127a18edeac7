//! One image as one surface reads it: the measurement of the texels in use, and the votes of the mesh.

use std::sync::Arc;

use normlint_mesh::{Atlas, AtlasProbes, Probes, Solution, Space, Votes};
use normlint_texture::convert::Encoding;
use normlint_texture::{Kind, Measured, Usage, VoteGrid};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Witnessed {
    pub(super) measured: Arc<Measured>,
    pub(super) testimony: Option<Testimony>,
    pub(super) atlas: Arc<Atlas>,
    pub(super) sample: Sample,
}

/// A few hundred stored texels that stand for all those in use. They are fixed-point, to be small in the
/// cache.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Sample(Arc<[[i16; 4]]>);

impl Sample {
    /// The steps from 0 to 1: a multiple of 255 that leaves room for floats up to 4.
    const ONE: f32 = 32.0 * 255.0;

    fn new(texels: &[[f32; 4]]) -> Self {
        Self(texels.iter().map(|texel| texel.map(|value| (value * Self::ONE).round() as i16)).collect())
    }

    pub(crate) fn texels(&self) -> impl ExactSizeIterator<Item = [f32; 4]> {
        self.0.iter().map(|texel| texel.map(|steps| f32::from(steps) / Self::ONE))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Testimony {
    pub(super) votes: Votes,
    /// The votes with red and green exchanged; taken only if `votes` suggests swapped channels.
    pub(super) exchanged: Option<Votes>,
    /// The space that the texels fit; `None` if the mesh does not tell.
    pub(super) space: Option<SpaceFit>,
}

/// Which space the texels are in, and the mean cosine with the mesh's normals in each.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct SpaceFit {
    pub(super) is_object: bool,
    pub(super) object: f32,
    pub(super) tangent: f32,
}

/// What to take from an image for one surface.
pub(super) struct Sampling {
    pub(super) usage: Usage,
    pub(super) probes: Probes,
    pub(super) atlas: AtlasProbes,
}

impl Sampling {
    /// Whether the surface has a mask, loops or edges, which add evidence even if the image's space is certain.
    pub(super) fn always_adds(&self) -> bool {
        self.usage.mask.is_some() || self.probes.has_loops() || !self.atlas.is_empty()
    }
}

/// Whether an image alone does not show that it is in tangent space, and a mesh might.
pub(super) fn needs_mesh(measured: &Measured) -> bool {
    measured.kind == Kind::ObjectSpace || measured.space_in_doubt
}

impl Witnessed {
    /// `texels` holds the stored values that `sampling` asks for: those of its `probes`, then those of its `atlas`.
    pub(super) fn new(
        (mut measured, texels): (Measured, Vec<[f32; 4]>),
        sampling: Option<&Sampling>,
    ) -> Self {
        // Measurements are kept for the whole run, and no rule needs the map of votes.
        measured.votes = VoteGrid::default();
        let holds_normals = matches!(measured.kind, Kind::Tangent | Kind::XyOnly | Kind::ObjectSpace);
        let sampling = sampling.filter(|it| holds_normals && (it.always_adds() || needs_mesh(&measured)));
        let mut encoding = Encoding::of(&measured);
        encoding.reversed_y = false;
        let normal = |&texel @ [red, green, blue, alpha]: &[f32; 4]| {
            let is_padding = [red, green, blue] == [0.0; 3] || (measured.alpha_masks && alpha == 0.0);
            (!is_padding).then(|| encoding.decode(texel).map(|it| it as f32))
        };
        let atlas = sampling
            .filter(|_| measured.kind != Kind::ObjectSpace)
            .map(|it| it.atlas.vote(texels.iter().skip(it.probes.points().len()).map(normal)));
        let testimony = sampling.map(|Sampling { probes, .. }| {
            let normals = || texels.iter().map(normal);
            let votes = probes.vote(normals());
            let exchanged = || probes.vote(normals().map(|normal| normal.map(|[x, y, z]| [y, x, z])));
            let exchanged = votes.verdict().swapped.map(|_| exchanged().without_space());
            Testimony {
                votes: votes.without_space(),
                exchanged,
                space: votes.solve_space().ok().as_ref().and_then(SpaceFit::of),
            }
        });
        let sample = Sample::new(&std::mem::take(&mut measured.sample));
        Self { measured: Arc::new(measured), testimony, atlas: Arc::new(atlas.unwrap_or_default()), sample }
    }
}

impl SpaceFit {
    /// The space that `solution` shows. Object space counts only if the mesh is curved enough to give the
    /// axes.
    pub(super) fn of(solution: &Solution) -> Option<Self> {
        let fit = Self::naming(solution.space()?, solution);
        (!fit.is_object || solution.axes().is_ok()).then_some(fit)
    }

    pub(super) fn naming(space: Space, solution: &Solution) -> Self {
        Self { is_object: space == Space::Object, object: solution.fit, tangent: solution.tangent_fit }
    }

    pub(super) fn kind(self) -> Kind {
        if self.is_object { Kind::ObjectSpace } else { Kind::Tangent }
    }
}
