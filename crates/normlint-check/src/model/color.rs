//! The color transform that comes before a decode.

use normlint_texture::ImageFacts;
use normlint_usd::{Site, Token};

use super::Input;

/// The names of the working space, and of no space at all, in lower case. USD, MaterialX and OCIO each have theirs.
const UNTRANSFORMED: [&str; 11] = [
    "auto",
    "identity",
    "unknown",
    "linear",
    "scene_linear",
    "non-color",
    "lin_rec709",
    "lin_rec709_scene",
    "lin_srgb",
    "linear rec.709 (srgb)",
    "utility - linear - srgb",
];
/// The starts of the names of curves that are the sRGB one, or too near it to tell apart in a normal map.
const SRGB_CURVES: [&str; 3] = ["srgb", "g22", "gamma22"];

#[derive(Clone, Debug)]
pub(crate) enum ColorSpace {
    /// The node hands on the stored values, whatever is said of them.
    Raw,
    /// An input that is `raw`, `sRGB`, or else `auto`.
    Token(Input),
    /// A name that is given to the file, or inherited by it.
    Named {
        name: Option<Token>,
        /// The property on which another name would take its place.
        tagged: Option<Site>,
        /// The opinion of a prim above, if the name comes from there.
        inherited: Option<Site>,
        is_working_space: bool,
    },
}

impl ColorSpace {
    /// Whether a name asks for no transform. `is_foreign` says that it is known not to be the working space's.
    pub(crate) fn leaves_as_is(name: &str, is_foreign: bool) -> bool {
        let name = name.to_lowercase();
        let is_data = name.is_empty() || name == "none" || name.contains("raw") || name.contains("data");
        is_data || (!is_foreign && UNTRANSFORMED.contains(&name.as_str()))
    }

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
            Self::Named { is_working_space, .. } => !is_working_space,
        }
    }

    /// Whether that change is the sRGB curve.
    pub(crate) fn is_srgb(&self, image: &ImageFacts) -> bool {
        let is_curve = |name: &str| SRGB_CURVES.iter().any(|curve| name.to_lowercase().starts_with(curve));
        self.transforms(image) && (self.input().is_some() || self.name().is_some_and(is_curve))
    }
}
