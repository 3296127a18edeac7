//! The options that say what to convert from and to.

use clap::ValueEnum;
use normlint_mesh::Space;
use normlint_texture::convert::{Edges, HeightOptions, Repair, SlopeFilter};

use super::mesh_options::MeshOptions;
use crate::commands::analyze::percentage;
use crate::exit::{Refusal, Result};

#[derive(clap::Args, Debug)]
pub(super) struct Request {
    /// What the images are, where the measurement is not to decide; several go with commas
    #[arg(long, value_enum, value_delimiter = ',', value_name = "WHAT", help_heading = "Encoding")]
    from: Vec<Given>,
    /// What to make of them; several go with commas
    #[arg(long, value_enum, value_delimiter = ',', value_name = "WHAT", help_heading = "Encoding")]
    to: Vec<Wanted>,
    /// Invert a channel, whatever the handedness
    #[arg(long, value_enum, value_delimiter = ',', value_name = "CHANNEL", help_heading = "Encoding")]
    pub(super) flip: Vec<Flip>,
    /// For a normal map, a factor on its slopes. For a height map, how far white stands above black, in
    /// texels [default: 2% of the longer side]. Negative turns bumps into dents
    #[arg(long, value_name = "N", value_parser = strength, allow_negative_numbers = true, help_heading = "Encoding")]
    pub(super) strength: Option<f32>,

    /// Restore unit length, and turn normals that point below the surface
    #[arg(long, help_heading = "Cleaning")]
    pub(super) clean: bool,
    /// How to clean; implies --clean [default: derive-z]
    #[arg(long, value_enum, value_name = "METHOD", help_heading = "Cleaning")]
    clean_by: Option<Method>,
    /// When cleaning, leave normals below the surface where they are
    #[arg(long, help_heading = "Cleaning")]
    pub(super) keep_negative_z: bool,
    /// Write only the files that have something to convert, or a faulty texel to clean
    #[arg(long, help_heading = "Cleaning")]
    pub(super) only_needed: bool,
    /// With --only-needed, the share of texels that may have any one fault
    #[arg(long, value_name = "PERCENT", default_value = "0", value_parser = percentage)]
    #[arg(requires = "only_needed", help_heading = "Cleaning")]
    pub(super) max_faulty: f64,

    /// What lies beyond the edges of the image [default: wrap if it tiles]
    #[arg(long, value_enum, help_heading = "Heights")]
    edges: Option<EdgeMode>,
    /// How slopes are taken from heights
    #[arg(long, value_enum, default_value = "central-difference", help_heading = "Heights")]
    filter: Filter,

    #[command(flatten)]
    pub(super) geometry: MeshOptions,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(super) enum Given {
    /// Green points up
    Opengl,
    /// Green points down
    Directx,
    /// Green points up and red points left, which measures as DirectX
    ReversedX,
    /// Blue holds Z in -1..1
    SignedZ,
    /// Blue holds Z in 0..1
    UnsignedZ,
    /// Saved through the sRGB curve
    Gamma,
    /// Not saved through the sRGB curve
    Linear,
    /// A tangent-space map with Z in blue
    Tangent,
    /// X in red, Y in green, and no Z (BC5, LabPBR)
    XyOnly,
    /// X in alpha, Y in green, and no Z (DXT5nm)
    XInAlpha,
    /// An object-space map
    ObjectSpace,
    /// A height map, in which white is high
    Height,
}

impl Given {
    pub(super) const HANDEDNESS: &[Self] = &[Self::Opengl, Self::Directx, Self::ReversedX];
    pub(super) const Z_RANGE: &[Self] = &[Self::SignedZ, Self::UnsignedZ];
    pub(super) const CURVE: &[Self] = &[Self::Gamma, Self::Linear];
    pub(super) const KIND: &[Self] =
        &[Self::Tangent, Self::XyOnly, Self::XInAlpha, Self::ObjectSpace, Self::Height];
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(super) enum Wanted {
    /// Green points up
    Opengl,
    /// Green points down
    Directx,
    /// Blue holds Z in -1..1
    SignedZ,
    /// Blue holds Z in 0..1
    UnsignedZ,
    /// An EXR that holds -1..1 directly
    SignedFloat,
    /// An EXR that holds 0..1, as a PNG does
    UnsignedFloat,
    /// A height map
    Height,
    /// A tangent-space map, from an object-space one; needs --mesh
    Tangent,
    /// An object-space map; needs --mesh
    ObjectSpace,
}

impl Wanted {
    pub(super) const HANDEDNESS: &[Self] = &[Self::Opengl, Self::Directx];
    pub(super) const Z_RANGE: &[Self] = &[Self::SignedZ, Self::UnsignedZ];
    pub(super) const FLOAT: &[Self] = &[Self::SignedFloat, Self::UnsignedFloat];
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(super) enum Flip {
    #[value(alias = "x")]
    Red,
    #[value(alias = "y")]
    Green,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Method {
    /// Trust X and Y; suits a bad blue channel
    DeriveZ,
    /// Trust the direction; suits a map that was resized or blurred
    #[value(alias = "renormalise")]
    Renormalize,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum EdgeMode {
    /// The opposite edge
    Wrap,
    /// Nothing
    Border,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Filter {
    /// From the four neighbors; sharpest
    CentralDifference,
    /// From the plane through the 3 x 3 block; hides noise and terraces
    BestFitPlane,
}

fn strength(text: &str) -> std::result::Result<f32, &'static str> {
    text.parse().ok().filter(|value: &f32| value.is_finite()).ok_or("expected a number")
}

impl Request {
    /// Refuses options that contradict one another.
    pub(super) fn check(&self) -> Result<()> {
        self.geometry.check()?;
        let not_heights = [Given::HANDEDNESS, Given::Z_RANGE, Given::CURVE].concat();
        for group in [Given::HANDEDNESS, Given::Z_RANGE, Given::CURVE, Given::KIND] {
            at_most_one("--from", &self.from, group)?;
        }
        for other in not_heights {
            at_most_one("--from", &self.from, &[Given::Height, other])?;
        }
        for group in
            [Wanted::HANDEDNESS, Wanted::Z_RANGE, Wanted::FLOAT, &[Wanted::SignedFloat, Wanted::UnsignedZ]]
        {
            at_most_one("--to", &self.to, group)?;
        }
        for &other in &self.to {
            at_most_one("--to", &self.to, &[Wanted::Height, other])?;
        }
        for other in [Wanted::Opengl, Wanted::Directx, Wanted::UnsignedZ, Wanted::Tangent] {
            at_most_one("--to", &self.to, &[Wanted::ObjectSpace, other])?;
        }
        let problem = if self.new_space().is_none()
            && self.wanted(&[Wanted::Tangent, Wanted::ObjectSpace]).is_some()
        {
            "--to tangent and --to object-space need --mesh, the asset that the map belongs to"
        } else if self.new_space() == Some(Space::Object)
            && (self.strength.is_some() || !self.flip.is_empty())
        {
            "--strength and --flip cannot go with --to object-space; choose its channels with --axes"
        } else if !self.flip.is_empty() && (self.wanted(Wanted::HANDEDNESS).is_some() || self.wants_height())
        {
            "--flip cannot go with --to opengl, directx or height; say which way the channels point with --from"
        } else if self.keep_negative_z && !self.cleans() {
            "--keep-negative-z goes with --clean; without that, negative Z is kept anyway"
        } else if self.keep_negative_z && self.to.contains(&Wanted::UnsignedZ) {
            "--keep-negative-z cannot go with --to unsigned-z, which holds no negative Z"
        } else {
            return Ok(());
        };
        Err(Refusal::new(problem))
    }

    /// Which of a group of values `--from` gives.
    pub(super) fn given(&self, group: &[Given]) -> Option<Given> {
        self.from.iter().copied().find(|value| group.contains(value))
    }

    /// Which of a group of values `--to` gives.
    pub(super) fn wanted(&self, group: &[Wanted]) -> Option<Wanted> {
        self.to.iter().copied().find(|value| group.contains(value))
    }

    /// The space that `--mesh` is to convert to.
    pub(super) fn new_space(&self) -> Option<Space> {
        let wanted = if self.to.contains(&Wanted::ObjectSpace) { Space::Object } else { Space::Tangent };
        self.geometry.mesh.as_ref().map(|_| wanted)
    }

    pub(super) fn wants_height(&self) -> bool {
        self.to.contains(&Wanted::Height)
    }

    pub(super) fn cleans(&self) -> bool {
        self.clean || self.clean_by.is_some()
    }

    /// How to clean, given the method that suits the image; `None` if cleaning is not asked for.
    pub(super) fn repair(&self, default: Repair) -> Option<Repair> {
        match self.clean_by {
            Some(Method::DeriveZ) => Some(Repair::DeriveZ),
            Some(Method::Renormalize) => Some(Repair::Renormalize),
            None => self.clean.then_some(default),
        }
    }

    pub(super) fn height_options(&self) -> HeightOptions {
        let mut options = HeightOptions::default();
        options.strength = self.strength;
        options.edges = self.edges.map(|mode| match mode {
            EdgeMode::Wrap => Edges::Wrap,
            EdgeMode::Border => Edges::Border,
        });
        options.filter = match self.filter {
            Filter::CentralDifference => SlopeFilter::CentralDifference,
            Filter::BestFitPlane => SlopeFilter::BestFitPlane,
        };
        options
    }
}

fn at_most_one<T: ValueEnum + PartialEq>(option: &str, given: &[T], group: &[T]) -> Result<()> {
    let mut named: Vec<_> = group.iter().filter(|value| given.contains(value)).collect();
    named.dedup();
    let name = |value: &T| value.to_possible_value().unwrap_or_default().get_name().to_owned();
    match named[..] {
        [a, b, ..] => Err(Refusal::new(format!("{option} cannot be both {} and {}", name(a), name(b)))),
        _ => Ok(()),
    }
}
