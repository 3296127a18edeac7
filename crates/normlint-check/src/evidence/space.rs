//! What the bound meshes say about a map that is, or may be, in object space.

use std::sync::Arc;

use normlint_mesh::{Axes, ConvertError, Converted, Evidence, MapOnMesh, Mesh, Solution, Space, Undecided};
use normlint_texture::convert::Encoding;
use normlint_texture::{DecodeError, Image, Kind};
use normlint_usd::{Library, Path};
use rustc_hash::FxHashMap;

use super::image_on_surface::{SpaceFit, needs_mesh};
use super::meshes::Meshes;
use super::surface::Surface;
use super::{MeasuredUse, Sources, Texture, decode_image};
use crate::read::geometry::{SceneError, bound_meshes, tile_placement};

/// Why the axes of an object-space map are not known, or it cannot be converted.
#[derive(Clone, Debug, thiserror::Error)]
pub(crate) enum ConversionError {
    #[error("no mesh with texture coordinates has this material")]
    NoMesh,
    #[error(transparent)]
    Mesh(#[from] SceneError),
    #[error(transparent)]
    Image(#[from] Arc<DecodeError>),
    #[error(transparent)]
    Undecided(#[from] Undecided),
    #[error(transparent)]
    Unconvertible(#[from] ConvertError),
}

/// The meshes that share a map, and how its texels fit them.
#[derive(Debug)]
pub(crate) struct MeshEvidence {
    meshes: Vec<Mesh>,
    /// The fit of the texels to the meshes, or why they could not be compared.
    pub(crate) solution: Result<Solution, ConversionError>,
}

/// Reads geometry only for the maps that need it, and settles the kind of those that are in doubt.
pub(super) fn consult_meshes(maps: &mut [MeasuredUse], sources: Sources) {
    let is_suspect = |texture: &Texture| {
        needs_mesh(&texture.measured) || texture.space_fit().is_some_and(|fit| fit.is_object)
    };
    // Several materials may share one atlas. Each knows only its own islands, so they are taken together.
    let mut sharing = FxHashMap::<_, Vec<&mut MeasuredUse>>::default();
    for map in maps.iter_mut().filter(|map| map.usage.is_decoded() && map.textures.iter().any(is_suspect)) {
        let variants: Vec<String> = map.usage.variants.iter().map(ToString::to_string).collect();
        sharing.entry((map.textures[0].id.clone(), map.textures.len(), variants)).or_default().push(map);
    }
    for maps in sharing.into_values() {
        let evidence = Arc::new(MeshEvidence::gather(&maps, sources.library));
        let has_object_tile =
            maps[0].textures.iter().any(|texture| texture.measured.kind == Kind::ObjectSpace);
        let settled = evidence.solution.as_ref().ok().and_then(|solution| match solution.space()? {
            Space::Object if has_object_tile => Some(SpaceFit::naming(Space::Object, solution)),
            _ => SpaceFit::of(solution),
        });
        for MeasuredUse { usage, textures, .. } in maps {
            if let Some(fit) = settled.filter(|fit| textures.iter().any(|texture| texture.yields_to(*fit))) {
                Surface::read(usage, &Meshes::of_each([&*usage].into_iter())[0], |surface, _| {
                    textures.iter_mut().for_each(|texture| texture.settle(fit, usage, surface, sources));
                });
            }
            textures.iter_mut().for_each(|texture| texture.mesh = Some(evidence.clone()));
        }
    }
}

impl PartialEq for MeshEvidence {
    fn eq(&self, other: &Self) -> bool {
        self.meshes == other.meshes
    }
}

impl MeshEvidence {
    fn gather(maps: &[&mut MeasuredUse], library: &Library) -> Self {
        let mut evidence = Self { meshes: Vec::new(), solution: Err(ConversionError::NoMesh) };
        match bound_meshes(maps.iter().map(|map| &map.usage), &Path::default()) {
            Ok(meshes) if meshes.is_empty() => {}
            Ok(meshes) => {
                evidence.meshes = meshes;
                evidence.solution = evidence.solve(&maps[0].textures, library);
            }
            Err(error) => evidence.solution = Err(error.into()),
        }
        evidence
    }

    fn solve(&self, tiles: &[Texture], library: &Library) -> Result<Solution, ConversionError> {
        let mut sum = Evidence::default();
        for tile in tiles {
            let image = decode_image(library, &tile.id).map_err(Arc::new)?;
            sum = sum + self.laying(&image, tile.tile, tile.object_space_encoding(), Evidence::gather);
        }
        Ok(sum.solve()?)
    }

    /// The map's object-space axes with the solution that chose them, or why they are unknown.
    pub(crate) fn axes(&self) -> Result<(Axes, &Solution), ConversionError> {
        let solution = self.solution.as_ref().map_err(Clone::clone)?;
        Ok((solution.axes()?, solution))
    }

    pub(crate) fn to_tangent_space(
        &self,
        image: &Image,
        tile: Option<u32>,
        encoding: Encoding,
    ) -> Result<Converted, ConversionError> {
        let (axes, _) = self.axes()?;
        self.laying(image, tile, encoding, |map| map.to_tangent_space(axes)).map_err(Into::into)
    }

    fn laying<T>(
        &self,
        image: &Image,
        tile: Option<u32>,
        encoding: Encoding,
        work: impl FnOnce(&MapOnMesh) -> T,
    ) -> T {
        let meshes: Vec<&Mesh> = self.meshes.iter().collect();
        let mut map = MapOnMesh::new(image, &meshes);
        (map.placement, map.decode) = (tile_placement(tile), encoding.into());
        work(&map)
    }
}

impl Texture {
    /// The encoding to read the map with as object space: every channel spans -1..1, whatever was measured.
    pub(crate) fn object_space_encoding(&self) -> Encoding {
        let mut encoding = Encoding::OPENGL;
        (encoding.gamma, encoding.signed_values) = (self.measured.gamma_encoded, self.measured.signed_values);
        encoding
    }

    /// The axes of an object-space map, if the mesh decides them.
    pub(crate) fn axes(&self) -> Option<(Axes, &Solution)> {
        self.mesh.as_ref().filter(|_| self.measured.kind == Kind::ObjectSpace)?.axes().ok()
    }
}
