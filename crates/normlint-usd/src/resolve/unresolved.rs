//! Why an asset path leads to no file.

use std::fmt;

use super::NearMiss;
use crate::{Token, extensions, udim};

/// How other tools number tiles, in lower case. `<udim>` is among them because OpenUSD takes only capitals.
const TILE_TOKENS: [&str; 7] = ["<uvtile>", "<uvtile0>", "<tile>", "<u>", "<udim>", "%(udim)d", "_mapid_"];

/// Why an asset path leads to no file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Unresolved {
    /// Nothing has that name, though something may nearly.
    Absent(Option<NearMiss>),
    /// A URL or a resolver's own scheme. These are never fetched.
    Remote,
    /// The path climbs out of the package that holds its layer.
    LeavesPackage,
    /// Something is there but cannot be opened, such as a folder or a loop of symbolic links.
    Inaccessible(String),
    /// The path numbers its tiles by this token, such as `<UVTILE>`, which OpenUSD does not expand.
    TileToken(Token),
    /// The path leads into a file with this extension, such as `glb`, which OpenUSD opens through a plugin.
    ForeignPackage(Token),
}

impl fmt::Display for Unresolved {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Absent(None) => f.write_str("no such file"),
            Self::Absent(Some(near)) => write!(f, "no such file; {near}"),
            Self::Remote => f.write_str("it is a URL, and URLs are never fetched"),
            Self::LeavesPackage => f.write_str("it leads out of the package"),
            Self::Inaccessible(cause) => f.write_str(cause),
            Self::TileToken(token) => write!(f, "OpenUSD does not expand `{token}`, only `{}`", udim::TOKEN),
            Self::ForeignPackage(extension) => {
                write!(
                    f,
                    "it lies inside a .{extension} file, which OpenUSD needs a plugin for and normlint does not open"
                )
            }
        }
    }
}

impl Unresolved {
    /// The cause, if a path holds a tile token other than `<UDIM>`.
    pub(super) fn tile_token(path: &str) -> Option<Self> {
        let lower = path.to_ascii_lowercase();
        let mut written =
            TILE_TOKENS.iter().filter_map(|token| Some(&path[lower.find(token)?..][..token.len()]));
        written.find(|&token| token != udim::TOKEN).map(|token| Self::TileToken(token.into()))
    }

    /// The cause, if a path is of the form `model.glb[image.png]`.
    pub(super) fn foreign_package(path: &str) -> Option<Self> {
        // Each plugin has its own names for the images in a glTF file, so those are not looked up either.
        let needs_plugin = |extension: &str| {
            extensions::PLUGIN_FORMATS.contains(&extension) || extensions::GLTF.contains(&extension)
        };
        let open = path.strip_suffix(']')?;
        let mut outer = open.match_indices('[').filter_map(|(at, _)| extensions::of(&open[..at]));
        let extension = outer.find(|extension| needs_plugin(extension))?;
        Some(Self::ForeignPackage(extension.into()))
    }
}
