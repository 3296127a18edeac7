//! What the pixels, the meshes, the companion maps and `normlint.toml` say of each use, weighed into one
//! convention.

mod cache;
mod companion;
mod faces;
mod for_rules;
mod image_on_surface;
mod islands;
mod memo;
mod meshes;
mod shared;
mod space;
mod stated;
mod supplied;
mod surface;
mod tangents;
mod texture;
mod textures;
mod weigh;

use std::sync::Arc;

use normlint_texture::DecodeError;
use normlint_texture::convert::is_marked;
use normlint_usd::{AssetId, Library, Prim, Unresolved, extensions, udim};
use rayon::iter::Either;
use rayon::prelude::*;

pub use cache::Cache;
pub(crate) use companion::CompanionEvidence;
pub(crate) use for_rules::{Evidence, MAX_TURN_DEGREES};
pub(crate) use islands::{Corrections, SharedAtlas};
pub(crate) use space::{ConversionError, MeshEvidence};
pub(crate) use stated::{Stated, Statements};
pub(crate) use supplied::FrameGroup;
pub(crate) use texture::Texture;
pub(crate) use textures::{Measurements, Textures, decode_image};
pub(crate) use weigh::Convention;

use self::meshes::Meshes;
use self::surface::{Files, Surface};
use crate::model::{Cause, Decoding, Frame, Input, Target, Turn, Use, digest};
use crate::read::{Contents, Scope, storage_problems};

/// All that is known about one asset. It holds the asset's layers, so it is not kept for long.
pub(crate) struct MeasuredAsset {
    pub(crate) id: AssetId,
    /// `contents.uses` is empty: the uses have moved to `uses`.
    pub(crate) contents: Contents,
    pub(crate) uses: Vec<MeasuredUse>,
}

/// A use, and those of its files that could be read.
#[derive(Clone, Debug)]
pub(crate) struct MeasuredUse {
    pub(crate) usage: Use,
    pub(crate) textures: Vec<Texture>,
    /// How the use's tangents lie against the image; `None` if that is not known.
    pub(crate) turn: Option<Turn>,
    /// Where the meshes supply the tangents, the meshes by their frames. `turn` is then that of the first group.
    pub(crate) groups: Vec<FrameGroup>,
    /// Equal for uses with the same opinions and the same evidence, such as the placements of one model.
    pub(crate) fingerprint: u128,
    /// Whether some of its files could not be read.
    pub(crate) is_incomplete: bool,
}

/// Where evidence comes from.
#[derive(Clone, Copy)]
pub(crate) struct Sources<'a> {
    pub(crate) library: &'a Library,
    pub(crate) textures: &'a Textures,
    pub(crate) statements: &'a Statements,
}

impl Sources<'_> {
    /// What the configuration states about `image`. Statements do not apply to an image that a fix wrote,
    /// since a pattern meant for the source may match it too.
    fn stated_about(&self, image: &AssetId) -> Stated {
        let is_ours = || self.library.stream(image).and_then(is_marked).unwrap_or(false);
        Some(self.statements.about(image))
            .filter(|stated| !stated.is_empty() && !is_ours())
            .unwrap_or_default()
    }
}

impl MeasuredAsset {
    pub(crate) fn of(id: &AssetId, sources: Sources) -> Self {
        let mut contents = Contents::of(sources.library, id, Scope::NormalMaps);
        let uses = measure(std::mem::take(&mut contents.uses), sources);
        let images = uses.iter().flat_map(|it| &it.textures).map(|texture| &texture.id);
        let stored = storage_problems(sources.library, id, &contents, images);
        contents.problems.splice(..0, stored);
        Self { id: id.clone(), contents, uses }
    }
}

/// Measures uses of one asset, keeping their order. Pass uses that share an image in the same call.
pub(crate) fn measure(uses: Vec<Use>, sources: Sources) -> Vec<MeasuredUse> {
    let meshes = Meshes::of_each(uses.iter());
    let each = uses.into_par_iter().zip(meshes);
    let mut uses: Vec<_> = each.map(|(usage, meshes)| MeasuredUse::of(usage, &meshes, sources)).collect();
    space::consult_meshes(&mut uses, sources);
    shared::pool_conventions(&mut uses);
    shared::pool_atlases(&mut uses);
    islands::outline_faulty_atlases(&mut uses);
    uses.par_iter_mut().for_each(|measured| measured.fingerprint = measured.take_fingerprint());
    uses
}

impl MeasuredUse {
    /// Finds and measures the use's files. A missing or unreadable file becomes a problem of the use.
    fn of(mut usage: Use, meshes: &Meshes, sources: Sources) -> Self {
        let (place, asset_path) = (usage.file.place(), usage.asset_path.clone());
        let (mut files, mut causes) = (Files::default(), Vec::new());
        for (tile, file) in all_tiles(sources.library, &usage.file) {
            let asset_path =
                tile.map_or(asset_path.clone(), |tile| udim::tile_path(&asset_path, tile).into());
            files.tiles.extend(tile);
            match file {
                Ok(id) => files.found.push((tile, id)),
                Err(_)
                    if asset_path.starts_with('/')
                        && extensions::matches(&place.file().file_name(), &[extensions::MDL]) =>
                {
                    causes.push(Cause::unfollowed(
                        place.clone(),
                        format!("{asset_path}, which is found on the renderer's MDL search path"),
                    ));
                }
                Err(_) if !is_usd_texture(&usage.file) && asset_path.contains("frame}") => {
                    causes.push(Cause::unfollowed(
                        place.clone(),
                        format!("@{asset_path}@, which names a file for each frame"),
                    ));
                }
                Err(why) => causes.push(Cause::Unresolved {
                    place: place.clone(),
                    asset_path,
                    why,
                    has_flat_fallback: usage.has_flat_fallback(),
                }),
            }
        }
        let measure = |surface: &Surface| {
            files.found.par_iter().partition_map(|(tile, id)| {
                match Texture::of(&usage, (*tile, id), surface, sources) {
                    Ok(texture) => Either::Left(texture),
                    Err(error) => Either::Right(Cause::UnreadableTexture {
                        place: place.clone(),
                        file: id.clone(),
                        error,
                    }),
                }
            })
        };
        let ((textures, unreadable), examination) =
            Surface::examine(&usage, meshes, &files, sources, measure);
        for (mesh, part) in usage.meshes.iter_mut().zip(&meshes.numbers) {
            mesh.faults = part.and_then(|part| examination.faults.get(&part).cloned()).unwrap_or_default();
            mesh.witness_number = part.and_then(|part| *examination.witness_numbers.get(part)?);
        }
        causes.extend(unreadable);
        let is_incomplete = !causes.is_empty();
        let outside = textures.iter().find(|texture| texture.id.file() != place.file().file());
        if let Some(texture) = outside.filter(|_| place.file().entry().is_some()) {
            causes.push(Cause::OutsidePackage { place, role: "normal map", file: texture.id.to_string() });
        }
        causes.retain(|cause| is_a_fault(&usage, cause));
        let context = usage.context();
        usage.problems.extend(causes.into_iter().map(|cause| cause.within(context.clone())));
        let groups = Self::frame_groups(&mut usage, meshes, sources);
        let turn = groups.first().map_or_else(|| tangents::turn_of(&usage, meshes), |group| group.turn);
        Self { turn, groups, usage, textures, fingerprint: 0, is_incomplete }
    }

    /// The image alone says nothing of a map under supplied tangents, so geometry that cannot be read makes the
    /// decode unknown.
    fn frame_groups(usage: &mut Use, meshes: &Meshes, sources: Sources) -> Vec<FrameGroup> {
        if usage.frame != Frame::Supplied {
            return Vec::new();
        }
        supplied::groups(usage, meshes, sources).unwrap_or_else(|supplied::Unreadable { mesh, cause }| {
            let what = format!("the tangents of {}, since {cause}", usage.meshes[mesh].name());
            usage.decoding = Decoding::Unknown { place: usage.file.place(), what };
            Vec::new()
        })
    }

    fn take_fingerprint(&self) -> u128 {
        let usage = &self.usage;
        let opinions: Vec<_> =
            usage.inputs().map(|input| (input.site(), input.time().map(f64::to_bits))).collect();
        let of_texture = |Texture { id, measured, convention, mesh, shared_atlas, .. }: &Texture| {
            let signs = convention.signs.as_ref().map(|signs| &signs.reason);
            digest((
                id,
                Arc::as_ptr(measured),
                (mesh.as_ref().map(Arc::as_ptr), shared_atlas.as_ref().map(Arc::as_ptr)),
                &convention.reason,
                convention.confidence,
                signs,
            ))
        };
        let evidence: Vec<_> = self.textures.iter().map(of_texture).collect();
        let nodes: Vec<_> = usage.network.nodes.iter().map(|node| node.shader.site()).collect();
        // Messages about glTF, or about an undecoded network, name prims, so such uses must differ by shader path.
        let own_path =
            (!usage.is_decoded() || usage.is_gltf()).then(|| (usage.shader().path(), &self.groups));
        let state =
            (usage.is_partial, usage.idle, self.is_incomplete, self.turn, usage.placement.turns_at_random);
        digest((
            opinions,
            nodes,
            usage.network.decode(),
            &usage.asset_path,
            usage.color_space.name(),
            evidence,
            own_path,
            state,
        ))
    }

    /// The evidence for each readable file, or a single item with no texture if there is none; and that for each
    /// group of frames, if there are groups.
    pub(crate) fn evidence(&self, target: Target) -> impl Iterator<Item = Evidence<'_>> {
        let textures = self.textures.iter().map(Some).chain(self.textures.is_empty().then_some(None));
        textures.flat_map(move |texture| {
            let groups = self.groups.iter().map(Some).chain(self.groups.is_empty().then_some(None));
            groups.map(move |group| {
                let turn = group.map_or(self.turn, |group| group.turn);
                Evidence { usage: &self.usage, texture, turn, group, target }
            })
        })
    }

    /// The index of the frame group that holds a mesh.
    pub(crate) fn group_of(&self, mesh: &Prim) -> Option<usize> {
        let is_mesh = |&at: &usize| self.usage.meshes[at].binding.geometry.path() == mesh.path();
        self.groups.iter().position(|group| group.meshes.iter().any(is_mesh))
    }
}

/// Whether to report `cause`. An unknown renderer may have path tokens and image formats of its own, so those
/// are excused; the use draws a note in any case.
fn is_a_fault(usage: &Use, cause: &Cause) -> bool {
    let is_foreign = matches!(usage.decoding, Decoding::Unknown { .. });
    match cause {
        _ if matches!(usage.decoding, Decoding::Unconnected) => false,
        Cause::Unresolved { asset_path, .. } if is_foreign => {
            let has_tokens = asset_path.replace(udim::TOKEN, "").contains(['<', '$', '%', '{', '#']);
            !has_tokens && usage.file.value().is_some_and(|path| path.as_asset().is_some())
        }
        Cause::UnreadableTexture { error, .. } if is_foreign => {
            !matches!(**error, DecodeError::Unsupported { .. } | DecodeError::NotAnImage)
        }
        _ => true,
    }
}

/// The file that an input names, or each of its UDIM tiles, as far as they can be opened.
pub(crate) fn tiles(library: &Library, file: &Input) -> impl Iterator<Item = (Option<u32>, AssetId)> + use<> {
    all_tiles(library, file).into_iter().filter_map(|(tile, id)| Some((tile, id.ok()?)))
}

fn all_tiles(library: &Library, file: &Input) -> Vec<(Option<u32>, Result<AssetId, Unresolved>)> {
    let (Some(anchor), Ok(path)) = (file.anchor(), file.asset_path()) else { return Vec::new() };
    let token = if is_usd_texture(file) { None } else { udim::token_in(&path) };
    match library.tiles_by(&anchor, &path, token.unwrap_or(udim::TOKEN)) {
        Ok(tiles) => tiles.into_iter().map(|tile| (tile.number, tile.file)).collect(),
        Err(why) => vec![(None, Err(why))],
    }
}

/// Whether `file` is an input of a UsdUVTexture, which expands only `<UDIM>`. Other nodes know more tokens.
fn is_usd_texture(file: &Input) -> bool {
    file.shader.value("info:id").and_then(|id| id.as_str()) == Some("UsdUVTexture")
}
