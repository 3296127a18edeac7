//! The faults found while reading an asset, before any pixel is judged.

use std::sync::Arc;

use normlint_texture::DecodeError;
use normlint_usd::{
    AssetId, BrokenConnection, CompositionError, GltfBuffer, LayerFile, LayoutFault, OpenError, Path,
    Selection, Site, Token, Unresolved,
};

use super::Place;

/// A fault that needs no pixels to be seen, or a reason why there are none to look at.
#[derive(Clone, Debug)]
pub(crate) struct Problem {
    pub(crate) cause: Cause,
    pub(crate) context: Context,
}

/// Where on a stage something was met.
#[derive(Clone, Debug, Default)]
pub(crate) struct Context {
    pub(crate) prim: Option<Path>,
    pub(crate) variants: Vec<Selection>,
    pub(crate) meshes: Vec<Path>,
    /// The shader that a layer must use in order to supply what is missing.
    pub(crate) shader: Option<Site>,
    /// Other layers, or layers that are not read, are expected to supply what is missing, as under a class or
    /// an `over`.
    pub(crate) is_partial: bool,
    pub(crate) idle: Option<Idle>,
}

/// Why a part of a network has no effect on the picture.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Idle {
    /// A strength, a weight or a switch takes the map out.
    SwitchedOff,
    /// The node is upstream of no material's output.
    FeedsNothing,
    /// No primitive has the glTF material.
    OnNoMesh,
}

#[derive(Clone, Debug)]
pub(crate) enum Cause {
    Unreadable {
        file: AssetId,
        error: OpenError,
    },
    Encoding(Arc<LayerFile>),
    /// A buffer of a glTF file is missing, cut short or at a URL.
    Buffer(GltfBuffer),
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
    /// A layer in a package names a file that is not in it.
    OutsidePackage {
        place: Place,
        /// What the file is to the layer, such as "normal map".
        role: &'static str,
        file: String,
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
        id: Token,
        output: Token,
    },
    NarrowOutput {
        site: Site,
        output: String,
    },
    /// A world-space normal, which the node with this identifier made, feeds a tangent-space input.
    WorldSpaceOutput {
        site: Site,
        id: Token,
    },
    /// The normals that a node makes of heights lie in 0..1, and this connection takes them for vectors.
    UndecodedHeights {
        site: Site,
    },
    /// Something that is not followed. `what` describes it as a noun phrase.
    Unfollowed {
        place: Place,
        what: String,
    },
    /// A texture node names no file, and what it falls back to is no flat normal.
    NoFile {
        place: Place,
    },
    Unresolved {
        place: Place,
        asset_path: Token,
        why: Unresolved,
        has_flat_fallback: bool,
    },
    UnreadableTexture {
        place: Place,
        file: AssetId,
        error: Arc<DecodeError>,
    },
    NoCoordinates {
        site: Site,
        why: String,
    },
}

impl Cause {
    pub(crate) fn unfollowed(place: impl Into<Place>, what: impl Into<String>) -> Self {
        Self::Unfollowed { place: place.into(), what: what.into() }
    }

    pub(crate) fn within(self, context: Context) -> Problem {
        Problem { cause: self, context }
    }

    /// Whether the cause is an image that is absent or unreadable.
    pub(crate) fn is_of_a_missing_image(&self) -> bool {
        matches!(self, Self::Unresolved { .. } | Self::UnreadableTexture { .. })
    }

    /// The image file that the cause is about, if any.
    pub(crate) fn texture(&self) -> Option<&AssetId> {
        if let Self::UnreadableTexture { file, .. } = self { Some(file) } else { None }
    }
}

impl From<Cause> for Problem {
    fn from(cause: Cause) -> Self {
        cause.within(Context::default())
    }
}
