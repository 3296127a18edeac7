//! Chooses what a preview shows, and joins geometry with materials.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use normlint_mesh::render::{Instance, Material, Scene};
use normlint_usd::{Path, Placed, Prim, Scenery, Stage};
use rustc_hash::FxHashMap;

use super::look::Look;
use super::materials::Palette;
use super::{Preview, PreviewOptions};
use crate::config::Opened;
use crate::evidence::MeasuredUse;
use crate::model::{BoundMesh, Cause, Decoding, Problem};
use crate::read::geometry::{MeshReader, Part, SceneError};

/// More cubes than this would be too small to show their relief.
const MAX_CUBES: usize = 36;

pub(super) struct Assembler<'a> {
    opened: &'a Opened,
    stage: &'a Stage,
    options: &'a PreviewOptions,
    /// The normal map of each material, or of a shader that is in none.
    maps: BTreeMap<&'a Path, &'a MeasuredUse>,
}

/// A part of a placed mesh, with its material.
struct Piece<'a> {
    placed: &'a Placed,
    part: Part<'a>,
    material: Option<Path>,
}

impl<'a> Assembler<'a> {
    pub(super) fn new(opened: &'a Opened, stage: &'a Stage, options: &'a PreviewOptions) -> Self {
        let is_drawn = |map: &&MeasuredUse| {
            map.usage.variants.is_empty() && !matches!(map.usage.decoding, Decoding::Unconnected)
        };
        let mut authored: Vec<&MeasuredUse> = opened.asset.uses.iter().filter(is_drawn).collect();
        // A material may hold one network for each renderer. Prefer a decoded UsdPreviewSurface base normal.
        authored.sort_by_key(|map| {
            (!map.usage.is_decoded(), !map.usage.is_preview_texture(), !map.usage.is_base_normal)
        });
        let mut maps = BTreeMap::new();
        for map in authored {
            maps.entry(map.usage.material.as_ref().unwrap_or(map.usage.shader().path())).or_insert(map);
        }
        Self { opened, stage, options, maps }
    }

    pub(super) fn preview(mut self, prim: &Path) -> Result<Preview, SceneError> {
        let material = self.choose_material(prim);
        let under = if material.is_some() { &Path::default() } else { prim };
        let scenery = self.stage.scenery(under).map_err(|error| SceneError::Unreadable(error.to_string()))?;
        let mut pieces = self.pieces(&scenery);
        pieces.retain(|piece| material.is_none() || piece.material == material);

        let scope = material.as_ref().unwrap_or(prim);
        let shown: BTreeSet<&Path> =
            pieces.iter().filter(|piece| self.shows_map(piece)).flat_map(|piece| &piece.material).collect();
        let unshown: Vec<&Path> = self
            .maps
            .keys()
            .copied()
            .filter(|path| path.has_prefix(scope) && !shown.contains(path))
            .collect();
        let mut preview = Preview::of_scene(Scene::default());
        if shown.is_empty() && !unshown.is_empty() {
            self.put_on_cubes(&unshown, &mut preview);
        } else {
            self.put_on_meshes(&pieces, &mut preview)?;
            preview.aim(&scenery, &self.options.viewpoint)?;
            preview.notes.extend(
                unshown.iter().map(|path| format!("{path} is on no visible mesh with its coordinates")),
            );
        }
        preview.notes.extend(scenery.skipped.iter().map(|(path, why)| format!("{path} is left out: {why}")));
        preview.notes.extend(self.gaps());
        let mut seen = BTreeSet::new();
        preview.notes.retain(|note| seen.insert(note.clone()));
        Ok(preview)
    }

    /// The material that is or contains `prim`. If `prim` reads a normal map, that map is the one previewed.
    fn choose_material(&mut self, prim: &Path) -> Option<Path> {
        let lineage = self.stage.lineage(prim);
        let material = lineage.iter().rfind(|prim| prim.type_name() == "Material")?.path();
        let shader = lineage.last()?.path();
        let named = self
            .opened
            .asset
            .uses
            .iter()
            .find(|map| map.usage.variants.is_empty() && map.usage.shader().path() == shader);
        self.maps.extend(named.map(|map| (material, map)));
        Some(material.clone())
    }

    fn pieces<'s>(&self, scenery: &'s Scenery) -> Vec<Piece<'s>> {
        let piece = |placed: &'s Placed, part: Part<'s>| {
            let path = part.subset.map_or(placed.path.clone(), |subset| {
                Path::new(&format!("{}/{}", placed.path, subset.path().name()))
            });
            Piece {
                placed,
                part,
                material: self.stage.material(&path).map(|material| material.path().clone()),
            }
        };
        scenery
            .geometry
            .iter()
            .flat_map(|placed| Part::all(&placed.prim).map(move |part| piece(placed, part)))
            .collect()
    }

    fn shows_map(&self, piece: &Piece) -> bool {
        let map = piece.material.as_ref().and_then(|material| self.maps.get(material));
        map.is_some_and(|map| {
            piece.part.geometry.type_name() == "Mesh"
                && piece.part.coordinates(&map.usage.placement).is_some()
        })
    }

    fn materials<'p>(
        &self,
        paths: impl Iterator<Item = &'p Path>,
        preview: &mut Preview,
    ) -> BTreeMap<&'p Path, (Look<'a>, Vec<Arc<Material>>)> {
        let prims: BTreeMap<&Path, &Arc<Prim>> =
            paths.filter_map(|path| Some((path, self.stage.prim(path)?))).collect();
        let look = |(path, prim)| {
            let look = Look::of(self.stage, &self.opened.library, prim, self.maps.get(path).copied());
            (path, if self.options.clay { look.without_color() } else { look })
        };
        let looks: Vec<(&Path, Look)> = prims.into_iter().map(look).collect();
        preview.images.extend(looks.iter().flat_map(|(_, look)| look.files()).map(|id| id.file().to_owned()));
        let files = looks.iter().flat_map(|(_, look)| look.files()).collect();
        let palette = Palette::load(&self.opened.library, self.opened.settings.target, files, self.options);
        let finish = |(path, look)| {
            let materials = palette.materials(&look, preview);
            (path, (look, materials))
        };
        looks.into_iter().map(finish).collect()
    }

    fn put_on_cubes(&self, paths: &[&Path], preview: &mut Preview) {
        let materials = self.materials(paths.iter().copied().take(MAX_CUBES), preview);
        let names: Vec<&str> = materials.keys().map(|path| path.as_str()).collect();
        preview.notes.push(format!(
            "no visible mesh has the coordinates to show a normal map, so cubes show {}",
            names.join(", ")
        ));
        if paths.len() > MAX_CUBES {
            preview.notes.push(format!("{} more materials are left out", paths.len() - MAX_CUBES));
        }
        preview.scene = Scene::on_cubes(
            materials.into_values().map(|(_, mut all)| Arc::unwrap_or_clone(all.swap_remove(0))).collect(),
        );
    }

    fn put_on_meshes(&self, pieces: &[Piece], preview: &mut Preview) -> Result<(), SceneError> {
        let materials = self.materials(pieces.iter().flat_map(|piece| &piece.material), preview);
        let bare = (Look::default(), vec![Arc::default()]);
        let (mut reader, mut meshes) = (MeshReader::default(), FxHashMap::default());
        let mut failures = Vec::new();
        for piece in pieces {
            let (look, by_group) =
                piece.material.as_ref().and_then(|path| materials.get(path)).unwrap_or(&bare);
            if look.is_clear {
                continue;
            }
            let build = || {
                reader.mesh(piece.part, look.uvs()).map(Arc::new).map_err(|error| failures.push(error)).ok()
            };
            let Some(mesh) = meshes.entry((piece.part.identity(), &piece.material)).or_insert_with(build)
            else {
                continue;
            };
            let group = look.normal.and_then(|map| map.group_of(piece.part.geometry)).unwrap_or_default();
            let mut instance = Instance::new(mesh.clone(), by_group[group].clone());
            instance.transform = piece.placed.transform;
            preview.scene.instances.push(instance);
        }
        preview.notes.extend(failures.iter().map(ToString::to_string));
        if preview.scene.instances.is_empty() {
            return Err(failures
                .into_iter()
                .next()
                .unwrap_or(SceneError::Lacks("visible geometry and no normal map to draw")));
        }
        Ok(())
    }

    /// Notes on what the asset holds that the picture does not show.
    fn gaps(&self) -> impl Iterator<Item = String> {
        let in_variants = self.opened.asset.uses.iter().any(|map| !map.usage.variants.is_empty());
        let bears_on_picture = |problem: &Problem| {
            let is_storage = matches!(
                problem.cause,
                Cause::Layout { .. }
                    | Cause::Encoding(_)
                    | Cause::Misnamed { .. }
                    | Cause::OutsidePackage { .. }
            );
            problem.context.variants.is_empty() && !is_storage
        };
        let uses = || self.opened.asset.uses.iter().map(|map| &map.usage);
        let mut problems =
            self.opened.asset.contents.problems.iter().chain(uses().flat_map(|usage| &usage.problems));
        let lacks_coordinates = |mesh: &BoundMesh| mesh.variants.is_empty() && mesh.lacks_coordinates;
        let has_gaps =
            problems.any(bears_on_picture) || uses().flat_map(|usage| &usage.meshes).any(lacks_coordinates);
        let notes = [
            (in_variants, "only the authored variants are drawn, and others have normal maps of their own"),
            (
                has_gaps,
                "some files, connections or coordinates could not be followed; `normlint check` lists them",
            ),
        ];
        notes.into_iter().filter(|(applies, _)| *applies).map(|(_, note)| note.to_owned())
    }
}
