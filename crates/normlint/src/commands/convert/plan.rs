//! Plans what a request means for one image, and carries out the plan.

use std::sync::Arc;

use normlint_mesh::Space;
use normlint_texture::convert::{Edges, Encoding, FileFormat, Heights, Normals, Repair};
use normlint_texture::{Format, Image, ImageFacts, Kind};

use super::destination::Destination;
use super::error::ImageError;
use super::request::{Flip, Given, Request, Wanted};
use super::source::MeasuredInput;
use super::space::SpaceChange;
use crate::commands::analyze::Class;
use crate::commands::images::Input;

/// Why an image is not written.
#[derive(Clone)]
pub(super) enum Unfit {
    /// The request does not apply to the image, for this reason.
    Skipped(&'static str),
    Failed(Arc<ImageError>),
}

impl From<ImageError> for Unfit {
    fn from(cause: ImageError) -> Self {
        Self::Failed(Arc::new(cause))
    }
}

pub(super) struct Plan {
    /// A change of space, which is applied first. `kind` and `source` then describe its result.
    space: Option<SpaceChange>,
    kind: Kind,
    source: Encoding,
    target: Encoding,
    repair: Option<Repair>,
    pub(super) format: FileFormat,
    /// What is done, in words.
    pub(super) steps: Vec<String>,
}

impl Plan {
    pub(super) fn new(input: &Input, request: &Request, destination: &Destination) -> Result<Self, Unfit> {
        let source = MeasuredInput::measure(input, request)?;
        check_kind(input, &source, request)?;
        let space = SpaceChange::plan(input, &source, request)?;
        let kind = space.as_ref().map_or(source.measured.kind, SpaceChange::result);
        let facts = &source.measured.image;
        let format = destination.format(match FileFormat::lossless_for(facts) {
            _ if request.wanted(Wanted::FLOAT).is_some() => FileFormat::Exr,
            // Eight bits of height show as terraces.
            FileFormat::Png8 if request.wants_height() => FileFormat::Png16,
            lossless => lossless,
        });
        let encoding =
            if kind == Kind::Height || space.is_some() { Encoding::OPENGL } else { source.encoding };
        let method = if kind == Kind::ObjectSpace { Repair::Renormalize } else { Repair::DeriveZ };
        let repair = request.repair(method).filter(|_| matches!(kind, Kind::Tangent | Kind::ObjectSpace));
        let target = target(encoding, request, format);
        let mut plan = Self { space, kind, source: encoding, target, repair, format, steps: Vec::new() };

        let caveat = plan.check_source(&source, request)?;
        plan.steps = plan.changes(request);
        let dirty = kind == Kind::ObjectSpace
            || Class::of_texels(&source.measured, Some(request.max_faulty)) == Class::NeedsCleaning;
        let reformatted = format != FileFormat::lossless_for(facts) || is_reformatted(facts, destination);
        if request.only_needed && plan.steps.is_empty() && !(repair.is_some() && dirty) && !reformatted {
            return Err(Unfit::Skipped("it needs no change"));
        }
        match repair {
            Some(Repair::DeriveZ) => plan.steps.push("cleaned by deriving Z".into()),
            Some(_) => plan.steps.push("cleaned by renormalizing".into()),
            None => {}
        }
        if plan.steps.is_empty() {
            plan.steps.push("no change to the normals".into());
        }
        plan.steps.extend(caveat.map(str::to_owned));
        Ok(plan)
    }

    /// Fails if the result depends on a handedness or Z range that is undetermined. Otherwise returns any
    /// caveat.
    fn check_source(
        &self,
        source: &MeasuredInput<'_>,
        request: &Request,
    ) -> Result<Option<&'static str>, ImageError> {
        if self.space.is_some() || !matches!(self.kind, Kind::Tangent | Kind::XyOnly) {
            return Ok(None);
        }
        let reads_blue = match self.repair {
            Some(Repair::DeriveZ) => request.keep_negative_z,
            Some(_) => true,
            None => {
                request.wanted(Wanted::Z_RANGE).is_some()
                    || request.wants_height()
                    || request.strength.is_some_and(|strength| strength.abs() != 1.0)
                    || self.source.signed_values != self.target.signed_values
            }
        };
        let needs_handedness = request.wanted(Wanted::HANDEDNESS).is_some() || request.wants_height();
        let handedness = if needs_handedness { source.require_handedness() } else { Ok(None) };
        match (handedness, if reads_blue { source.require_z_range() } else { Ok(()) }) {
            (Err(first), Err(second)) => Err(ImageError::Both(first.into(), second.into())),
            (handedness, z_range) => z_range.and(handedness),
        }
    }

    /// The plan's steps in words, except for cleaning.
    fn changes(&self, request: &Request) -> Vec<String> {
        let (from, to) = (self.source, self.target);
        let hand = |encoding: Encoding| match (encoding.reversed_x, encoding.reversed_y) {
            (true, _) => "reversed X",
            (false, true) => "DirectX",
            (false, false) => "OpenGL",
        };
        let z = |encoding: Encoding| if encoding.unsigned_z { "unsigned Z" } else { "signed Z" };
        let values = |encoding: Encoding| if encoding.signed_values { "-1..1 values" } else { "0..1 values" };
        let change = |name: &dyn Fn(Encoding) -> &'static str| {
            (name(from) != name(to)).then(|| format!("{} to {}", name(from), name(to)))
        };
        let when = |condition: bool, step: &str| condition.then(|| step.to_owned());
        let steps = [
            self.space.as_ref().map(|space| space.step.clone()),
            when(from.gamma, "gamma undone"),
            when(from.linearized, "conversion to linear undone"),
            when(from.xy_layout.is_some(), "Z derived from X and Y"),
            match self.kind {
                Kind::Height => Some(format!("heights to {} normals", hand(to))),
                _ if request.wants_height() => Some(format!("{} normals to heights", hand(from))),
                _ => change(&hand),
            },
            change(&z),
            change(&values).filter(|_| !request.wants_height()),
            when(request.flip.contains(&Flip::Red), "red inverted"),
            when(request.flip.contains(&Flip::Green), "green inverted"),
            request
                .strength
                .filter(|_| self.kind != Kind::Height)
                .map(|factor| format!("slopes times {factor}")),
        ];
        steps.into_iter().flatten().collect()
    }

    /// Converts `image` to the output's bytes. Appends to `steps` the values that depend on the texels.
    pub(super) fn apply(
        &self,
        image: &Image,
        request: &Request,
        steps: &mut Vec<String>,
    ) -> Result<Vec<u8>, ImageError> {
        let converted = self.space.as_ref().map(|space| space.apply(image)).transpose()?;
        let stored =
            || converted.as_ref().map_or_else(|| Normals::decode(image, self.source), |map| map.normals());
        let options = request.height_options();
        let edges = options.edges.unwrap_or_else(|| Edges::of(image));
        let edges_in_words = if edges == Edges::Wrap { "wrapped edges" } else { "bordered edges" };
        let strength = request.strength.unwrap_or(1.0);
        let mut normals = match self.kind {
            Kind::Height => {
                steps.push(format!("strength {}, {edges_in_words}", figure(options.strength_for(image))));
                Normals::from_height(image, options)
            }
            Kind::ObjectSpace => stored().in_object_space(),
            _ => stored().scaled(strength, strength),
        };
        if let Some(repair) = self.repair {
            normals = normals.repaired(repair);
        }
        if request.keep_negative_z {
            normals = normals.keeping_negative_z();
        }
        if request.wants_height() {
            let heights = Heights::solve(&normals, edges);
            steps.push(format!("{edges_in_words}, {} texels from black to white", figure(heights.depth())));
            return heights.encode(self.format).map_err(ImageError::Encode);
        }
        let sign = |channel| if request.flip.contains(&channel) { -1.0 } else { 1.0 };
        normals
            .scaled(sign(Flip::Red), sign(Flip::Green))
            .encode(self.target, self.format)
            .map_err(ImageError::Encode)
    }
}

/// Three significant digits, or all of the whole number.
fn figure(value: f32) -> String {
    let decimals = (2.0 - value.abs().log10().floor()).clamp(0.0, 4.0) as usize;
    format!("{value:.decimals$}")
}

/// Whether the user chose a format, and the source is in another.
fn is_reformatted(facts: &ImageFacts, destination: &Destination) -> bool {
    destination.names_a_format() && !matches!(facts.format, Format::Png | Format::Exr)
}

/// Checks that the image's kind suits the request. A wrong kind is an error for a file that the user named,
/// and a skip for one found in a folder, which also holds color and roughness maps.
fn check_kind(input: &Input, source: &MeasuredInput<'_>, request: &Request) -> Result<(), Unfit> {
    let tangent_only = request.wanted(Wanted::HANDEDNESS).is_some()
        || request.wants_height()
        || request.wanted(&[Wanted::UnsignedZ]).is_some()
        || request.strength.is_some()
        || request.repair(Repair::Renormalize) == Some(Repair::DeriveZ);
    let problem = match source.measured.kind {
        Kind::Other => "it is not a normal map; if it is, pass --from tangent, or for heights --from height",
        Kind::ObjectSpace if request.new_space() == Some(Space::Tangent) => return Ok(()),
        _ if request.new_space() == Some(Space::Tangent) => "it is not an object-space map",
        Kind::ObjectSpace | Kind::Height if request.new_space().is_some() => "it is not a tangent-space map",
        Kind::Height if request.wants_height() => "it is a height map already",
        Kind::Height if !input.named && request.given(Given::KIND).is_none() => {
            "it is gray; name it or pass --from height to turn it into normals"
        }
        Kind::ObjectSpace if tangent_only => {
            "it is an object-space map, and this conversion is for tangent space; pass --mesh to convert it"
        }
        kind if source.kind_in_doubt() => {
            return Err(ImageError::KindInDoubt(kind).into());
        }
        _ => return Ok(()),
    };
    Err(if input.named { ImageError::WrongKind(problem).into() } else { Unfit::Skipped(problem) })
}

/// The output's encoding: that of the source, except for what `--to` names and what the format cannot hold.
fn target(source: Encoding, request: &Request, format: FileFormat) -> Encoding {
    let mut target = source;
    if let Some(wanted) = request.wanted(Wanted::HANDEDNESS) {
        (target.reversed_x, target.reversed_y) = (false, wanted == Wanted::Directx);
    }
    let z_range = request.wanted(Wanted::Z_RANGE);
    let keeps_signed =
        source.signed_values && format == FileFormat::Exr && z_range != Some(Wanted::UnsignedZ);
    target.signed_values =
        request.wanted(Wanted::FLOAT).map_or(keeps_signed, |wanted| wanted == Wanted::SignedFloat);
    target.unsigned_z =
        !target.signed_values && z_range.map_or(source.unsigned_z, |wanted| wanted == Wanted::UnsignedZ);
    target
}
