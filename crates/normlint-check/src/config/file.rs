//! The structure of `normlint.toml`. The doc comments here become the descriptions in its schema.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::Deserialize;
use toml::Spanned;

use super::suppression::{RuleName, Suppression};
use crate::files::Patterns;
use crate::model::{Severity, Target};

pub(super) const VERSION: i64 = 1;

/// How normlint checks the assets in this file's folder and below it.
#[derive(Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub(super) struct ConfigFile {
    /// The version of this format; 1 if absent.
    #[schemars(range(min = 1, max = VERSION))]
    #[serde(rename = "version")]
    _version: Option<i64>,
    /// The viewers that the assets must look right in.
    pub(super) target: Option<Target>,
    /// Whether a folder search takes `.gltf` and `.glb` files too.
    #[serde(default)]
    pub(super) gltf: bool,
    /// Run only these rules or groups.
    pub(super) select: Option<Vec<RuleName>>,
    /// Do not run these rules or groups.
    #[serde(default)]
    pub(super) ignore: Vec<RuleName>,
    /// Assets and folders that are not checked.
    #[serde(default)]
    pub(super) exclude: Patterns,
    /// Folders to search for asset paths that do not start with `./` or `../`, relative to this file.
    #[serde(default)]
    #[schemars(with = "Vec<String>")]
    pub(super) search_paths: Vec<Spanned<String>>,
    /// The severity of a rule's findings at high confidence.
    #[serde(default)]
    #[schemars(with = "BTreeMap<RuleName, Severity>")]
    pub(super) severity: BTreeMap<RuleName, Severity>,
    /// Findings that are neither reported nor fixed.
    #[serde(default)]
    #[schemars(with = "Vec<Suppression>")]
    pub(super) suppress: Vec<Spanned<Suppression>>,
    /// What textures really hold, in place of what is measured.
    #[serde(default)]
    #[schemars(with = "Vec<TextureTable>")]
    pub(super) texture: Vec<Spanned<TextureTable>>,
}

/// The true convention of some textures. Where several tables match, the last one wins for each key.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub(crate) struct TextureTable {
    /// The image files. An entry of a package is `chair.usdz[n.png]`.
    pub(crate) paths: Patterns,
    /// Which way green points when red points right.
    pub(crate) handedness: Option<Handedness>,
    /// The range of Z that blue spans.
    pub(crate) z_range: Option<ZRange>,
    /// What the image holds.
    pub(crate) kind: Option<Kind>,
}

/// Declares an enum of the verdicts that a configuration may state, leaving out values such as
/// "undetermined".
macro_rules! statable {
    ($name:ident { $($variant:ident = $text:literal),+ }) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, JsonSchema)]
        pub(crate) enum $name {
            $(#[serde(rename = $text)] $variant,)+
        }

        impl From<$name> for normlint_texture::$name {
            fn from(stated: $name) -> Self {
                match stated {
                    $($name::$variant => Self::$variant,)+
                }
            }
        }
    };
}

statable!(Handedness { OpenGl = "opengl", DirectX = "directx" });
statable!(ZRange { Signed = "signed", Unsigned = "unsigned" });
statable!(Kind { Tangent = "tangent", XyOnly = "xy-only", ObjectSpace = "object-space", Height = "height", Other = "other" });
