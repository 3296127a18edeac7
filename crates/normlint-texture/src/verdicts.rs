//! The verdicts on one image, and the evidence for them.

use std::fmt;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::ImageFacts;

/// Declares a verdict enum whose `Display` and serialized names are the same.
macro_rules! verdict {
    ($(#[$meta:meta])* $name:ident { $($(#[$variant_meta:meta])* $variant:ident = $text:literal,)+ }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, JsonSchema)]
        pub enum $name {
            $($(#[$variant_meta])* #[serde(rename = $text)] $variant,)+
        }

        impl $name {
            /// The name used in reports.
            pub fn as_str(self) -> &'static str {
                match self {
                    $(Self::$variant => $text,)+
                }
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(self.as_str())
            }
        }
    };
}

verdict! {
    /// What an image holds.
    Kind {
        /// A tangent-space normal map with all three components.
        Tangent = "tangent",
        /// X and Y of a tangent-space map, with no Z in blue.
        XyOnly = "xy-only",
        /// Normals in the space of the model, pointing every way.
        ObjectSpace = "object-space",
        /// A gray image that is not constant.
        Height = "height",
        /// Anything else: color, packed data, a constant.
        Other = "other",
    }
}

verdict! {
    /// Where an XY-only map keeps its components.
    XyLayout {
        /// X in red, Y in green, blue zero, as decoded from BC5.
        BlueZero = "blue-zero",
        /// X in red, Y in green, other data in blue, as in LabPBR.
        BlueUnrelated = "blue-unrelated",
        /// X in alpha and Y in green, as decoded from DXT5nm.
        XInAlpha = "x-in-alpha",
    }
}

verdict! {
    /// The range of Z that blue spans.
    ZRange {
        /// -1..1, like X and Y.
        Signed = "signed",
        /// 0..1.
        Unsigned = "unsigned",
        /// The texels fit both ranges, or neither.
        Undetermined = "undetermined",
    }
}

verdict! {
    /// The sign of green relative to red. A reversed red reads the same as a reversed green.
    Handedness {
        /// Green points up the image when red points right.
        OpenGl = "opengl",
        /// Green points down the image when red points right.
        DirectX = "directx",
        /// Large regions disagree, or fine and coarse relief do.
        Mixed = "mixed",
        /// The relief holds too little evidence.
        Undetermined = "undetermined",
    }
}

verdict! {
    /// How red and green have changed places.
    SwapKind {
        /// Red holds Y and green holds X, or both hold the reverse.
        Exchanged = "exchanged",
        /// As exchanged, with one of them reversed: the image was turned a quarter without its vectors,
        /// or the channels of a DirectX map were exchanged.
        QuarterTurn = "quarter-turn",
    }
}

verdict! {
    /// How sure a verdict is, in rising order.
    Confidence {
        /// A hint, or no verdict at all.
        Low = "low",
        /// Likely; worth a look.
        Medium = "medium",
        /// Sure enough to repair without asking.
        High = "high",
    }
}

verdict! {
    /// How badly a map's texels depart from unit normals, in rising order.
    #[derive(Default)]
    Grade {
        /// Unit length, give or take rounding and a few strays.
        #[default]
        None = "none",
        /// As in many shipped maps: it renders nearly right.
        Mild = "mild",
        /// Many texels are far from unit length or below the surface.
        Severe = "severe",
    }
}

impl Handedness {
    /// The side that a correlation or a vote of this sign stands for.
    pub(crate) fn of_sign(sign: f32) -> Self {
        if sign > 0.0 { Self::OpenGl } else { Self::DirectX }
    }

    /// The handedness after reversing either red or green.
    #[must_use]
    pub fn flipped(self) -> Self {
        match self {
            Self::OpenGl => Self::DirectX,
            Self::DirectX => Self::OpenGl,
            other => other,
        }
    }
}

/// How an image is encoded, going by its pixels alone. Every number in it is finite.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Measured {
    /// What the image holds.
    pub kind: Kind,
    /// The range of Z in blue; undetermined unless the kind is `tangent`.
    pub z_range: ZRange,
    /// The sign of green relative to red; undetermined unless the kind is `tangent` or `xy-only`, and
    /// when `swap` has medium or high confidence.
    pub handedness: Handedness,
    /// The confidence of `handedness`, or of `kind` when the handedness is undetermined. It never says how
    /// sure "undetermined" is.
    pub confidence: Confidence,
    /// The confidence of `kind`, and of `gamma_encoded` or `linearized` where one is set.
    pub kind_confidence: Confidence,
    /// The confidence of `z_range`; low when that is undetermined.
    pub z_range_confidence: Confidence,
    /// The confidence of `handedness`; low when that is undetermined.
    pub handedness_confidence: Confidence,
    /// Set if red and green have changed places, which no sign mends.
    pub swap: Option<Swap>,
    /// Where the components are; set exactly when the kind is `xy-only`.
    pub xy_layout: Option<XyLayout>,
    /// The map was saved through the sRGB curve. The other verdicts describe it with the curve undone.
    pub gamma_encoded: bool,
    /// A converter took the map for sRGB and stored it as linear, so flat is 55. The other verdicts describe it with
    /// that undone.
    #[serde(default)]
    pub linearized: bool,
    /// Floating-point channels hold -1..1 directly, and need no scale or bias.
    pub signed_values: bool,
    /// Texels with zero alpha are left out. False if there is no alpha, it is zero throughout, or it holds X.
    pub alpha_masks: bool,
    /// A normal map with no relief to speak of, for which every handedness and Z range is right.
    pub flat: bool,
    /// The pixels could be either tangent space or object space; only the mesh can tell.
    pub space_in_doubt: bool,
    /// The mean red, green and blue as stored (0..1, or raw floats), leaving out padding.
    pub mean_texel: [f32; 3],
    /// For a map that is mixed by region, its coherent regions of each handedness, largest first.
    pub regions: Vec<Region>,
    /// For a map that is mixed by scale, the handedness of its fine relief. The coarse relief has the other.
    pub fine_handedness: Option<Handedness>,
    /// The evidence for the handedness.
    pub curl: Curl,
    /// How close the texels are to unit normals.
    pub quality: Quality,
    /// What the file says about itself.
    pub image: ImageFacts,
    /// A sentence on each verdict.
    pub reasons: Reasons,
    /// Where the evidence for each handedness lies. Not serialized: empty after a round trip.
    #[serde(skip)]
    pub votes: VoteGrid,
    /// A few hundred stored texels of a `tangent` or `xy-only` map that stand for all those in use. Not serialized.
    #[doc(hidden)]
    #[serde(skip)]
    pub sample: Vec<[f32; 4]>,
}

/// Red varies as Y should, and green as X should.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Swap {
    /// How the channels have changed places.
    pub kind: SwapKind,
    /// How sure that is.
    pub confidence: Confidence,
    /// Why, in a sentence.
    pub reason: String,
}

impl SwapKind {
    /// The matrix, by rows, that takes the decoded red and green to X and Y of an OpenGL map.
    ///
    /// Pixels cannot tell it from its negative, which turns bumps to dents. This one is right for an
    /// OpenGL map that was exchanged or turned clockwise, and for a DirectX map that was exchanged.
    pub fn matrix(self) -> [[f32; 2]; 2] {
        match self {
            Self::Exchanged => [[0.0, 1.0], [1.0, 0.0]],
            Self::QuarterTurn => [[0.0, 1.0], [-1.0, 0.0]],
        }
    }
}

/// The box round a part of a mixed map, in texels from the top left.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Region {
    /// `opengl` or `directx`.
    pub handedness: Handedness,
    /// The left edge.
    pub x: u32,
    /// The top edge.
    pub y: u32,
    /// Texels across.
    pub width: u32,
    /// Texels down.
    pub height: u32,
}

/// The result of the curl test.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Curl {
    /// The correlation of the cross derivatives, from +1 (OpenGL) to -1 (DirectX).
    pub correlation: f32,
    /// The same at full size, half size, quarter size and so on.
    pub by_scale: Vec<f32>,
    /// The correlation with red and green exchanged. A sound map has about a third of `correlation`.
    #[serde(default)]
    pub exchanged_correlation: f32,
    /// Blocks of the image that vote OpenGL.
    pub opengl_blocks: u32,
    /// Blocks of the image that vote DirectX.
    pub directx_blocks: u32,
}

/// The vote of each square block of the image.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct VoteGrid {
    /// The side of a block in texels; those on the right and bottom edges may be cut short.
    pub block_size: u32,
    /// Blocks across.
    pub columns: u32,
    /// Row by row from the top: +1 for OpenGL to -1 for DirectX, and 0 where there is no evidence.
    pub votes: Vec<f32>,
}

impl VoteGrid {
    /// The vote of the block that holds a texel; 0 outside the grid.
    pub fn at(&self, x: u32, y: u32) -> f32 {
        let (Some(column), Some(row)) = (x.checked_div(self.block_size), y.checked_div(self.block_size))
        else {
            return 0.0;
        };
        let index = row as usize * self.columns as usize + column as usize;
        self.votes.get(index).filter(|_| column < self.columns).copied().unwrap_or(0.0)
    }
}

/// Counts over every texel of a `tangent` or `xy-only` map; all zero for other kinds.
///
/// A level is 1/255 of a channel's range at every bit depth. Z errors compare blue with the Z that
/// X and Y imply, and are not counted for XY-only maps.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Quality {
    /// The overall judgment, which does not depend on the tolerances.
    pub unnormalized: Grade,
    /// Texels counted.
    pub texels: u64,
    /// Texels left out as transparent, padding or not finite.
    pub ignored: u64,
    /// Texels that moving each channel by the Z tolerance cannot bring to unit length.
    pub invalid: u64,
    /// Texels whose X and Y alone are longer than 1 plus the XY tolerance.
    pub overlong_xy: u64,
    /// Texels whose Z is off by one level.
    pub z_off_by_one: u64,
    /// Texels whose Z is off by two levels.
    pub z_off_by_two: u64,
    /// Texels whose Z is off by three levels or more.
    pub z_off_by_more: u64,
    /// Texels that point below the surface.
    pub negative_z: u64,
    /// The median length of the decoded vectors, from a sample.
    pub median_length: f32,
}

/// One sentence in plain words for each verdict, with the figures behind it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Reasons {
    /// Why this kind, including any gamma encoding.
    pub kind: String,
    /// Why this Z range.
    pub z_range: String,
    /// Why this handedness.
    pub handedness: String,
    /// Why this grade of unnormalized texels.
    pub quality: String,
}
