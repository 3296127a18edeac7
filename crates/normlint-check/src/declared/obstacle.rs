//! What stands between an asset and the pixels of its normal maps.

use std::sync::Arc;

use normlint_texture::DecodeError;
use normlint_usd::{
    AssetId, BrokenConnection, CompositionError, LayerFile, LayoutFault, OpenError, Path, Selection, Site,
    Token, Unresolved,
};

/// A fault that needs no pixels to be seen, or a reason why there are none to look at.
#[derive(Debug)]
pub(crate) struct Obstacle {
    pub(crate) problem: Problem,
    /// The prim on the stage that it concerns.
    pub(crate) prim: Option<Path>,
    pub(crate) variants: Vec<Selection>,
    pub(crate) meshes: Vec<Path>,
    /// The shader that has it, if it might be supplied by a layer that uses this one.
    pub(crate) shader: Option<Site>,
    /// False where other layers, or layers that are not read, are expected to supply what is missing.
    pub(crate) concrete: bool,
}

#[derive(Debug)]
pub(crate) enum Problem {
    Unreadable {
        file: AssetId,
        error: OpenError,
    },
    Encoding(Arc<LayerFile>),
    /// The extension promises one of text, binary and package, and the bytes are another.
    Misnamed {
        file: AssetId,
        holds: &'static str,
        extension: &'static str,
    },
    Composition(Box<CompositionError>),
    Layout {
        package: AssetId,
        fault: LayoutFault,
    },
    OutsidePackage {
        site: Site,
        file: AssetId,
    },
    Broken(Box<BrokenConnection>),
    /// The connection names an output that the node has and the prim does not declare.
    UndeclaredOutput {
        site: Site,
        shader: Path,
        output: Token,
    },
    NoSuchOutput {
        site: Site,
        id: String,
        output: Token,
    },
    NarrowOutput {
        site: Site,
        output: String,
    },
    WorldSpaceOutput {
        site: Site,
    },
    /// A noun phrase for something that is not followed.
    Unfollowed {
        site: Site,
        what: String,
    },
    NoFile {
        site: Site,
    },
    Unresolved {
        site: Site,
        asset_path: Token,
        why: Unresolved,
    },
    UnreadableTexture {
        site: Site,
        file: AssetId,
        error: Arc<DecodeError>,
    },
    NoCoordinates {
        site: Site,
        why: String,
    },
    NoPrimvar {
        site: Site,
        primvar: Token,
        others: Vec<String>,
    },
}

impl Problem {
    /// The image file that it is about.
    pub(crate) fn texture(&self) -> Option<&AssetId> {
        if let Self::UnreadableTexture { file, .. } = self { Some(file) } else { None }
    }
}

impl From<Problem> for Obstacle {
    fn from(problem: Problem) -> Self {
        Self { problem, prim: None, variants: Vec::new(), meshes: Vec::new(), shader: None, concrete: true }
    }
}
