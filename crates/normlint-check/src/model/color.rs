//! The color transform that comes before a decode.

use normlint_texture::ImageFacts;
use normlint_usd::{Site, Token};

use super::Input;

/// The names of linear Rec. 709, which renderers work in, and of no space at all, in lower case. USD,
/// MaterialX and OCIO's configurations each have their own.
const UNTRANSFORMED: [&str; 17] = [
    "",
    "none",
    "auto",
    "identity",
    "unknown",
    "linear",
    "scene_linear",
    "non-color",
    "lin_rec709",
    "lin_rec709_scene",
    "lin_rec709_srgb",
    "lin_srgb",
    "linear rec.709",
    "linear rec.709 (srgb)",
    "scene-linear rec.709-srgb",
    "utility - linear - rec.709",
    "utility - linear - srgb",
];
/// Parts of the names of curves that are the sRGB one, or too near it to tell apart in a normal map.
const SRGB_CURVES: [&str; 4] = ["srgb", "g22", "gamma22", "gamma 2.2"];
/// Parts of the names of spaces with other primaries than Rec. 709.
const OTHER_GAMUTS: [&str; 5] = ["p3", "ap0", "ap1", "adobe", "2020"];

#[derive(Clone, Debug)]
pub(crate) enum ColorSpace {
    /// The node passes on the stored values, whatever color space is authored.
    Raw,
    /// A `sourceColorSpace` input: `raw`, `sRGB`, or else `auto`.
    Token(Input),
    /// A name that is given to the file, or inherited by it.
    Named {
        name: Option<Token>,
        /// The property on which a fix would author another color space.
        tagged: Option<Site>,
        /// The opinion of a prim above, if the name comes from there.
        inherited: Option<Site>,
        conversion: Conversion,
        /// The name by which this node's renderer knows "no transform".
        raw_name: &'static str,
    },
}

/// What renderers do with an image in a named color space.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Conversion {
    None,
    Always,
    /// The space is the linear one of the whole document. A renderer that works in another space converts the
    /// image.
    FromDocumentGamut,
    /// An MDL material guesses from the file's format.
    Guessed,
}

impl Conversion {
    /// For an image that is itself said to be in the space with this name.
    pub(crate) fn from_name(name: &str) -> Self {
        let name = name.to_lowercase();
        let is_data = name.contains("raw") || name.contains("data");
        if is_data || UNTRANSFORMED.contains(&name.as_str()) { Self::None } else { Self::Always }
    }

    /// For an image that only inherits the space with this name from its MaterialX document.
    pub(crate) fn from_document(name: &str) -> Self {
        let is_linear = ["lin", "acescg", "aces2065"].iter().any(|part| name.to_lowercase().contains(part));
        match Self::from_name(name) {
            Self::Always if is_linear => Self::FromDocumentGamut,
            other => other,
        }
    }
}

impl ColorSpace {
    pub(crate) fn name(&self) -> Option<&str> {
        match self {
            Self::Raw => None,
            Self::Token(input) => input.text(),
            Self::Named { name, .. } => name.as_deref(),
        }
    }

    pub(crate) fn input(&self) -> Option<&Input> {
        if let Self::Token(input) = self { Some(input) } else { None }
    }

    /// Whether a renderer changes this image's values at all.
    pub(crate) fn transforms(&self, image: &ImageFacts) -> bool {
        match self {
            Self::Raw => false,
            Self::Token(input) => match input.text() {
                Some("raw") => false,
                Some("sRGB") => !image.float,
                _ => image.usd_auto_is_srgb(),
            },
            Self::Named { conversion, .. } => *conversion == Conversion::Always,
        }
    }

    /// For a named space, what renderers do about it.
    pub(crate) fn conversion(&self) -> Option<Conversion> {
        if let Self::Named { conversion, .. } = self { Some(*conversion) } else { None }
    }

    /// Whether the change to this image's values is the sRGB curve, and nothing else.
    pub(crate) fn is_srgb(&self, image: &ImageFacts) -> bool {
        let name = self.name().unwrap_or_default().to_lowercase();
        let has_one_of = |parts: &[&str]| parts.iter().any(|part| name.contains(part));
        let is_curve = has_one_of(&SRGB_CURVES) && !has_one_of(&OTHER_GAMUTS) && !has_one_of(&["lin"]);
        self.transforms(image) && (self.input().is_some() || is_curve)
    }
}
