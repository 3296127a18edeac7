//! The sources of evidence on what a map holds.

use std::fmt;

use schemars::JsonSchema;
use serde::Serialize;

/// A source of evidence on what red and green hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Witness {
    /// The curl of the texels that are in use.
    Image,
    /// The curl of the shaded normals on the bound meshes.
    Mesh,
    /// The material's height map.
    HeightMap,
    /// The material's occlusion map.
    OcclusionMap,
    /// A `[[texture]]` table of the configuration.
    Config,
}

impl fmt::Display for Witness {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Image => "image",
            Self::Mesh => "mesh",
            Self::HeightMap => "height map",
            Self::OcclusionMap => "occlusion map",
            Self::Config => "configuration",
        })
    }
}
