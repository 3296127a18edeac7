//! One image file of a use, and all the evidence on it.

use std::sync::Arc;

use normlint_mesh::Atlas;
use normlint_texture::{DecodeError, Kind, Measured};
use normlint_usd::{AssetId, ContentHash};

use super::image_on_surface::{Sample, SpaceFit, Testimony, Witnessed};
use super::surface::Surface;
use super::{CompanionEvidence, Convention, MeshEvidence, SharedAtlas, Sources, Stated};
use crate::model::Use;

/// One image file of a use: the only file, or one UDIM tile.
#[derive(Clone, Debug)]
pub(crate) struct Texture {
    pub(crate) id: AssetId,
    pub(crate) tile: Option<u32>,
    /// A hash of the bytes that were measured.
    pub(crate) content: ContentHash,
    /// The measurement of the texels that the use's faces read.
    pub(crate) measured: Arc<Measured>,
    pub(crate) sample: Sample,
    pub(crate) convention: Convention,
    pub(super) stated: Stated,
    pub(super) testimony: Option<Testimony>,
    /// What each UV island holds, and which meshes the map was not baked for.
    pub(crate) atlas: Arc<Atlas>,
    /// The islands of all the uses of the image; gathered only if some are wrong.
    pub(crate) shared_atlas: Option<Arc<SharedAtlas>>,
    /// The meshes' evidence; gathered only for a map that is, or may be, in object space.
    pub(crate) mesh: Option<Arc<MeshEvidence>>,
}

impl Texture {
    pub(super) fn of(
        usage: &Use,
        file: (Option<u32>, &AssetId),
        surface: &Surface,
        sources: Sources,
    ) -> Result<Self, Arc<DecodeError>> {
        let mut texture = Self::assuming(None, usage, file, surface, sources)?;
        // Settle only tangent space here. Object space needs all the meshes that share the image.
        if let Some(fit) = texture.space_fit().filter(|fit| !fit.is_object) {
            texture.settle(fit, usage, surface, sources);
        }
        Ok(texture)
    }

    pub(super) fn space_fit(&self) -> Option<SpaceFit> {
        self.testimony?.space
    }

    /// Whether `fit` should decide the image's space: none is stated, and the pixels are unsure or disagree.
    pub(super) fn yields_to(&self, fit: SpaceFit) -> bool {
        // One tile of an object-space set can look like anything, since it may show a single side of the
        // model.
        let is_overruled = fit.is_object != (self.measured.kind == Kind::ObjectSpace);
        let is_stated =
            self.stated.kind.is_some() || (!self.stated.is_empty() && holds_relief(&self.measured));
        !is_stated && (self.measured.space_in_doubt || is_overruled)
    }

    /// Measures the image again, assuming the space that the mesh shows.
    pub(super) fn settle(&mut self, fit: SpaceFit, usage: &Use, surface: &Surface, sources: Sources) {
        let again = || Self::assuming(Some(fit.kind()), usage, (self.tile, &self.id), surface, sources).ok();
        let settled = self.yields_to(fit).then(again).flatten();
        let Some(settled) = settled.filter(|texture| texture.measured.kind == fit.kind()) else { return };
        *self = settled;
        Arc::make_mut(&mut self.measured).reasons.kind = format!(
            "The mesh settles the space: the texels fit its normals by {:.2} in object space and by {:.2} in tangent space.",
            fit.object, fit.tangent
        );
    }

    /// Measures the image as `kind`, if the meshes have shown its kind.
    fn assuming(
        kind: Option<Kind>,
        usage: &Use,
        (tile, id): (Option<u32>, &AssetId),
        surface: &Surface,
        sources: Sources,
    ) -> Result<Self, Arc<DecodeError>> {
        let stated = sources.stated_about(id);
        let Witnessed { measured, testimony, atlas, sample } =
            sources.textures.measure(sources, (tile, id), surface, stated, kind)?;
        let companion = || CompanionEvidence::gather(usage, (tile, id), &measured, sources);
        Ok(Self {
            id: id.clone(),
            tile,
            content: sources.textures.content(sources.library, id)?,
            convention: Convention::of(&measured, stated, testimony.as_ref(), &atlas, companion),
            stated,
            measured,
            testimony,
            sample,
            atlas,
            shared_atlas: None,
            mesh: None,
        })
    }
}

pub(super) fn holds_relief(measured: &Measured) -> bool {
    matches!(measured.kind, Kind::Tangent | Kind::XyOnly) && !measured.flat
}
