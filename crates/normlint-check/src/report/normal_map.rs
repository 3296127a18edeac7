//! The normal maps of an asset, as declared and as measured.

use std::collections::BTreeSet;
use std::fmt;
use std::sync::Arc;

use normlint_mesh::Signs;
use normlint_texture::{Confidence, Handedness, Measured};
use schemars::JsonSchema;
use serde::Serialize;

use crate::evidence::{Convention, MeasuredUse, Texture};
use crate::files::Names;
use crate::model::Witness;
use crate::rules::Key;

/// One asset and its normal maps.
#[derive(Clone, Debug, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct AssetReport {
    /// The path as it was given.
    pub path: String,
    /// Each texture shader that feeds a normal input, once for each way that it is declared.
    pub normal_maps: Vec<NormalMap>,
}

/// A normal map as declared and as measured.
#[derive(Clone, Debug, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct NormalMap {
    /// The shader that reads the file.
    pub prim: String,
    /// The asset path as authored.
    pub file: String,
    /// The scale; null when not authored.
    pub scale: Option<[f32; 4]>,
    /// The bias; null when not authored.
    pub bias: Option<[f32; 4]>,
    /// The color space; null when not authored.
    pub source_color_space: Option<String>,
    /// For an object-space map, its channels: "-r+b-g" means X = -red, Y = +blue, Z = -green.
    pub object_space_axes: Option<String>,
    /// By how much those axes fit the mesh better than the next best, as a mean cosine.
    pub object_space_margin: Option<f32>,
    /// The variants that must be selected for this declaration, such as `/Chair{look=oak}`.
    pub variants: Vec<String>,
    /// The handedness of the texels that it uses, from all the evidence; undetermined below medium confidence.
    pub handedness: Handedness,
    /// What red and green hold, such as "+x-y" for a DirectX map; null unless each is known.
    pub signs: Option<String>,
    /// The sources that those two rest on.
    pub evidence: Vec<Witness>,
    /// What came of it.
    pub status: Status,
    /// The image, or each UDIM tile.
    pub textures: Vec<TextureReport>,
    /// Equal for the same authored texture node, decode and image.
    #[serde(skip)]
    pub(crate) identity: u64,
    /// All that the rules say of it, whether or not that is reported.
    #[serde(skip)]
    pub(crate) keys: Vec<Key>,
}

/// One image file and its measurement.
#[derive(Clone, Debug, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct TextureReport {
    /// The file, such as `chair.usdz[n.png]`.
    pub path: String,
    /// What its pixels hold.
    #[serde(flatten)]
    pub measured: Arc<Measured>,
}

/// What came of a normal map, from the best outcome to the worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Status {
    /// The evidence agrees with the decode. A flat map is verified, since no sign can harm it.
    Verified,
    /// The evidence does not show its handedness with at least medium confidence.
    Undetermined,
    /// Its decode is not known. The image is measured all the same.
    Unchecked,
    /// An error or a warning names it, or would if it were not ignored, suppressed or in a baseline.
    Faulty,
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Verified => "verified",
            Self::Undetermined => "undetermined",
            Self::Unchecked => "unchecked",
            Self::Faulty => "faulty",
        })
    }
}

impl NormalMap {
    pub(crate) fn new(
        MeasuredUse { usage, textures, .. }: &MeasuredUse,
        names: &Names,
        status: Status,
    ) -> Self {
        let authored = |index: usize| {
            let knob = usage.network.scale_and_bias()?[index];
            Some(knob.input.vector(knob.default)?.map(|number| number as f32))
        };
        let describe = |texture: &Texture| TextureReport {
            path: names.of(&texture.id),
            measured: texture.measured.clone(),
        };
        let solved = textures.iter().find_map(Texture::axes);
        let has_verdict = |it: &&Convention| {
            !it.is_swapped && it.confidence > Confidence::Low && it.handedness != Handedness::Undetermined
        };
        let known: Vec<_> = textures.iter().map(|texture| &texture.convention).filter(has_verdict).collect();
        let handedness = match known.first() {
            Some(first) if known.iter().all(|tile| tile.handedness == first.handedness) => first.handedness,
            Some(_) => Handedness::Mixed,
            None => Handedness::Undetermined,
        };
        let spell = |[x, y]: [f64; 2]| Signs { red_reversed: x < 0.0, green_reversed: y < 0.0 }.to_string();
        let mut signs: BTreeSet<_> =
            known.iter().filter_map(|tile| Some(spell(tile.signs.as_ref()?.factors))).collect();
        let signs = signs.pop_first().filter(|_| signs.is_empty() && handedness != Handedness::Mixed);
        let evidence: BTreeSet<_> = known.iter().flat_map(|tile| tile.witnesses.iter().copied()).collect();
        Self {
            prim: usage.shader().path().to_string(),
            file: usage.asset_path.to_string(),
            scale: authored(0),
            bias: authored(1),
            source_color_space: usage.color_space.name().map(str::to_owned),
            object_space_axes: solved.map(|(axes, _)| axes.to_string()),
            object_space_margin: solved.map(|(_, solution)| solution.margin),
            variants: usage.variants.iter().map(ToString::to_string).collect(),
            handedness,
            signs,
            evidence: Vec::from_iter(evidence),
            status,
            textures: textures.iter().map(describe).collect(),
            identity: 0,
            keys: Vec::new(),
        }
    }
}
