//! One image file of a use, and all the evidence on it.

use std::sync::Arc;

use normlint_texture::{DecodeError, Kind, Measured};
use normlint_usd::{AssetId, ContentHash};

use super::surface::Surface;
use super::witness::{Testimony, Witnessed};
use super::{CompanionEvidence, Convention, MeshEvidence, Sources, Stated};
use crate::model::Use;

/// The only file of its use, or a UDIM tile.
#[derive(Clone, Debug)]
pub(crate) struct Texture {
    pub(crate) id: AssetId,
    pub(crate) tile: Option<u32>,
    /// A hash of the bytes that were measured.
    pub(crate) content: ContentHash,
    /// Of the texels that the use's faces read.
    pub(crate) measured: Arc<Measured>,
    pub(crate) convention: Convention,
    pub(super) stated: Stated,
    pub(super) testimony: Option<Testimony>,
    pub(super) companion: Option<CompanionEvidence>,
    /// Only for a map that is, or may be, in object space.
    pub(crate) mesh: Option<Arc<MeshEvidence>>,
}

impl Texture {
    pub(super) fn of(
        usage: &Use,
        file: (Option<u32>, &AssetId),
        surface: &Surface,
        sources: Sources,
    ) -> Result<Self, Arc<DecodeError>> {
        Self::assuming(None, usage, file, surface, sources)
    }

    /// `kind` is what the meshes have shown the image to be.
    pub(super) fn assuming(
        kind: Option<Kind>,
        usage: &Use,
        (tile, id): (Option<u32>, &AssetId),
        surface: &Surface,
        sources: Sources,
    ) -> Result<Self, Arc<DecodeError>> {
        let Witnessed { measured, testimony } =
            sources.textures.measure(sources, (tile, id), surface, kind)?;
        let mut texture = Self {
            id: id.clone(),
            tile,
            content: sources.textures.content(sources.library, id)?,
            convention: Convention::of_image(&measured, false),
            stated: sources.stated_about(id),
            measured,
            testimony,
            companion: None,
            mesh: None,
        };
        texture.companion = CompanionEvidence::gather(usage, &texture, sources);
        texture.convention = Convention::of(&texture);
        Ok(texture)
    }

    pub(super) fn holds_relief(&self) -> bool {
        matches!(self.measured.kind, Kind::Tangent | Kind::XyOnly) && !self.measured.flat
    }
}
