//! How the tangents that glTF primitives supply lie against an image.
//!
//! One material may lie on meshes with sound tangents, with reversed ones and with none, so its meshes are grouped by
//! their frames, and each group is judged by itself.

use glam::{DMat2, DVec2, Vec2};
use normlint_mesh::{AuthoredAxis, BoundFaces, Primvar};
use normlint_usd::{Prim, gltf};
use serde::{Deserialize, Serialize};

use super::Sources;
use super::meshes::{LoadedPart, Meshes, Threads};
use super::tangents::MIN_AGREEMENT;
use crate::model::{Placement, Turn, Use, digest};
use crate::read::geometry::{ArrayError, try_vectors};

/// Smoothing and sheared UVs turn sound tangents away from U by less than this.
const NOISE_DEGREES: f64 = 25.0;
/// Raise this whenever the same mesh could give another [`Lie`].
const VERSION: u32 = 1;

/// The meshes of a use that have the same frame.
#[derive(Clone, Debug, Hash)]
pub(crate) struct FrameGroup {
    /// How the frame lies against the image; `None` if the tangents differ from face to face.
    pub(crate) turn: Option<Turn>,
    /// Whether the meshes supply tangents. If not, the frame follows the image.
    pub(crate) is_supplied: bool,
    /// Indices into the meshes of the use.
    pub(crate) meshes: Vec<usize>,
}

/// A mesh whose geometry cannot be read, by its index in the meshes of the use.
pub(super) struct Unreadable {
    pub(super) mesh: usize,
    pub(super) cause: String,
}

/// How the tangents of one part lie against its UVs.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
enum Lie {
    NotSupplied,
    /// The part has no usable UVs, so it shows no relief.
    Unmapped,
    /// The mean tangent and the mean bitangent, each along U and V.
    Mean([[f32; 2]; 2]),
}

/// The groups of a use whose mesh faults have been filled in.
pub(super) fn groups(usage: &Use, meshes: &Meshes, sources: Sources) -> Result<Vec<FrameGroup>, Unreadable> {
    if let Some((mesh, cause)) =
        (0..).zip(&usage.meshes).find_map(|(at, it)| Some((at, it.faults.unreadable.clone()?)))
    {
        return Err(Unreadable { mesh, cause });
    }
    let lies = lies(meshes, sources).map_err(|(part, error)| Unreadable {
        mesh: meshes.numbers.iter().position(|number| *number == Some(part)).unwrap_or_default(),
        cause: error.to_string(),
    })?;
    let mut groups: Vec<FrameGroup> = Vec::new();
    for (mesh, number) in meshes.numbers.iter().enumerate() {
        let (turn, is_supplied) = match number.map_or(&Lie::NotSupplied, |part| &lies[part]) {
            Lie::Unmapped => continue,
            Lie::NotSupplied => (Some(Turn::NONE), false),
            Lie::Mean(axes) => (against_image(*axes, &usage.placement), true),
        };
        let is_alike = |group: &&mut FrameGroup| {
            let is_near =
                |(a, b): (Turn, Turn)| a.mirrors() == b.mirrors() && a.degrees_from(b) < NOISE_DEGREES;
            group.is_supplied == is_supplied && group.turn.zip(turn).map_or(group.turn == turn, is_near)
        };
        match groups.iter_mut().find(is_alike) {
            Some(group) => group.meshes.push(mesh),
            None => groups.push(FrameGroup { turn, is_supplied, meshes: vec![mesh] }),
        }
    }
    // The first group stands for the use where only one can, as on the cubes of a preview.
    groups.sort_by_key(|group| (group.turn.is_none(), std::cmp::Reverse(group.meshes.len())));
    Ok(groups)
}

fn against_image(axes: [[f32; 2]; 2], placement: &Placement) -> Option<Turn> {
    let [tangent, bitangent]: [DVec2; 2] = axes.map(|axis| Vec2::from(axis).as_dvec2());
    let on_mesh = Turn::nearest_to(DMat2::from_cols(tangent, bitangent))?;
    let flip = on_mesh.nearest_flip(false);
    let on_mesh = if on_mesh.degrees_from(flip) < NOISE_DEGREES { flip } else { on_mesh };
    (tangent.length().min(bitangent.length()) >= MIN_AGREEMENT).then_some(Turn(placement.turn?.0 * on_mesh.0))
}

fn is_supplied(prim: &Prim) -> bool {
    prim.property(&format!("primvars:{}", gltf::TANGENT_SIGNS)).is_some()
}

/// The lie of each part, or the number of a part that cannot be read. No array is read if the cache has the answer.
fn lies(meshes: &Meshes, sources: Sources) -> Result<Vec<Lie>, (usize, ArrayError)> {
    if !meshes.prims().any(is_supplied) {
        return Ok(meshes.prims().map(|_| Lie::NotSupplied).collect());
    }
    let hash =
        |prim: &Prim| prim.primvar_hash(gltf::TANGENTS).ok().zip(prim.primvar_hash(gltf::TANGENT_SIGNS).ok());
    let hashes = meshes.hashes().zip(meshes.prims().map(hash).collect::<Option<Vec<_>>>());
    sources.textures.kept(hashes.map(|hashes| digest(("tangents", VERSION, hashes))), || {
        let parts = meshes.load(Threads::All);
        let each = Threads::All.map(&parts, |part| match part {
            Ok(Some(part)) => lie_of(part),
            Ok(None) => Ok(Lie::Unmapped),
            Err(error) => Err(error.clone()),
        });
        each.into_iter().enumerate().map(|(part, lie)| lie.map_err(|error| (part, error))).collect()
    })
}

fn lie_of(part: &LoadedPart) -> Result<Lie, ArrayError> {
    let tangents: Option<Primvar<[f32; 3]>> = try_vectors(part.prim, gltf::TANGENTS)?;
    let Some((vectors, signs)) = tangents.zip(try_vectors(part.prim, gltf::TANGENT_SIGNS)?) else {
        return Ok(Lie::NotSupplied);
    };
    let faces = BoundFaces::new(&part.geometry.shape, part.faces.as_deref())?;
    let mapped = part.coordinates.and_then(|(_, set)| faces.mapped(set.placed(&Placement::UNKNOWN)).ok());
    let Some(mapped) = mapped else { return Ok(Lie::Unmapped) };
    let tangent = AuthoredAxis { vectors: &vectors, weights: [1.0, 0.0], signs: None };
    let bitangent = AuthoredAxis { weights: [0.0, 1.0], signs: Some(&signs), ..tangent };
    Ok(Lie::Mean([mapped.mean_direction(tangent)?, mapped.mean_direction(bitangent)?]))
}
