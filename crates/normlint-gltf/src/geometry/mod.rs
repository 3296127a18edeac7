//! The triangles and the attributes of a primitive, however they are stored.

mod accessor;
mod digest;
mod draco;
pub(crate) mod meshopt;

use std::fmt;
use std::ops::Range;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use crate::schema::{Int, Primitive, Root};
use crate::{Document, ReadError};

const TRIANGLES: usize = 4;
const TRIANGLE_STRIP: usize = 5;
const TRIANGLE_FAN: usize = 6;
/// A position, a normal, a tangent and one set of coordinates, as floats.
const VERTEX_BYTES: usize = 48;

/// A primitive of a mesh. It prints as its JSON pointer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PrimitiveId {
    /// The index of the mesh.
    pub mesh: usize,
    /// The index of the primitive in that mesh.
    pub index: usize,
}

impl fmt::Display for PrimitiveId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "/meshes/{}/primitives/{}", self.mesh, self.index)
    }
}

type Once<T> = OnceLock<Result<T, ReadError>>;

/// What has been worked out of a document's geometry so far.
pub(crate) struct Unpacked {
    /// By mesh, and then by primitive.
    topologies: Vec<Vec<Once<Topology>>>,
    accessor_digests: Vec<Once<u128>>,
    view_digests: Vec<Once<u128>>,
    /// The bytes that the primitives read so far unpack to, and the most that they may.
    spent: AtomicUsize,
    limit: usize,
}

struct Topology {
    /// Three corners for each triangle, counted from the start of `vertices`.
    corners: Vec<u32>,
    /// The vertices that the triangles use. Many primitives may each use a small part of one accessor.
    vertices: Range<usize>,
    draco: Option<draco::Decoded>,
}

impl Unpacked {
    pub(crate) fn new(root: &Root, limit: usize) -> Self {
        fn cells<T, U>(items: &[T]) -> Vec<Once<U>> {
            items.iter().map(|_| OnceLock::new()).collect()
        }
        Self {
            topologies: root.meshes.iter().map(|mesh| cells(&mesh.primitives)).collect(),
            accessor_digests: cells(&root.accessors),
            view_digests: cells(&root.buffer_views),
            spent: AtomicUsize::new(0),
            limit,
        }
    }

    fn spend(&self, bytes: usize) -> Result<(), ReadError> {
        let add = |spent: usize| spent.checked_add(bytes).filter(|total| *total <= self.limit);
        let spent = self.spent.try_update(Ordering::Relaxed, Ordering::Relaxed, add);
        spent.map(drop).map_err(|_| ReadError::OverLimit(self.limit))
    }
}

impl Primitive {
    /// Whether the primitive is a surface, rather than points or lines.
    pub fn has_triangles(&self) -> bool {
        let mode = self.mode.map_or(TRIANGLES, |mode| mode.0);
        (TRIANGLES..=TRIANGLE_FAN).contains(&mode) && self.attributes.contains_key("POSITION")
    }

    /// The identifier of an attribute in the primitive's Draco stream, if the attribute lies there.
    pub(crate) fn draco_id(&self, attribute: &str) -> Option<usize> {
        Some(self.extensions.draco.as_ref()?.attributes.get(attribute)?.0)
    }
}

#[doc(hidden)]
impl Document {
    pub fn primitive(&self, id: PrimitiveId) -> &Primitive {
        &self.root.meshes[id.mesh].primitives[id.index]
    }

    /// Three indices into the attributes for each triangle, counterclockwise. Strips and fans are unrolled.
    pub fn corners(&self, id: PrimitiveId) -> Result<&[u32], ReadError> {
        Ok(&self.topology(id)?.corners)
    }

    /// An attribute such as `NORMAL` as floats, for the vertices that [`corners`](Self::corners) counts.
    pub fn attribute<const N: usize>(&self, id: PrimitiveId, name: &str) -> Result<Vec<[f32; N]>, ReadError> {
        let (primitive, topology) = (self.primitive(id), self.topology(id)?);
        let Int(index) = *primitive.attributes.get(name).ok_or(ReadError::NoData)?;
        let accessor = &self.root.accessors[index];
        if accessor.width() != N {
            return Err(ReadError::WrongType(index));
        }
        let mut values = match topology.draco.as_ref().zip(primitive.draco_id(name)) {
            Some((decoded, attribute)) => decoded.attribute(attribute)?,
            None => self.numbers(index, topology.vertices.clone())?,
        };
        accessor::normalize(accessor, values.as_flattened_mut());
        Ok(values)
    }

    fn topology(&self, id: PrimitiveId) -> Result<&Topology, ReadError> {
        let unpack = || {
            self.check_extensions(|| id.to_string())?;
            let primitive = self.primitive(id);
            let Some(stream) = &primitive.extensions.draco else { return self.plain_topology(primitive) };
            let left = self.unpacked.limit - self.unpacked.spent.load(Ordering::Relaxed);
            let decoded = draco::Decoded::new(&self.whole_view(stream.buffer_view.0)?, left)?;
            let decoded = decoded.ok_or(ReadError::OverLimit(self.unpacked.limit))?;
            let (corners, count) = decoded.corners();
            self.unpacked.spend(size_of_val(&corners[..]) + count.saturating_mul(VERTEX_BYTES))?;
            Ok(Topology { corners, vertices: 0..count, draco: Some(decoded) })
        };
        self.unpacked.topologies[id.mesh][id.index].get_or_init(unpack).as_ref().map_err(Clone::clone)
    }

    fn plain_topology(&self, primitive: &Primitive) -> Result<Topology, ReadError> {
        let count_of = |accessor: &Int| self.root.accessors[accessor.0].count.0;
        let positions = primitive.attributes.get("POSITION").ok_or(ReadError::NoData)?;
        let (count, mode) = (count_of(positions), primitive.mode.map_or(TRIANGLES, |mode| mode.0));
        let corners_per_index = if mode == TRIANGLES { 1 } else { 3 };
        let listed = primitive.indices.as_ref().map_or(count, count_of);
        self.unpacked.spend(listed.saturating_mul(corners_per_index * size_of::<u32>()))?;
        let indices = match primitive.indices {
            Some(accessor) => self.indices(accessor.0)?,
            None => (0..count as u32).collect(),
        };
        let mut corners = unrolled(indices, mode);
        let (first, last) =
            corners.iter().fold((u32::MAX, 0), |(low, high), &at| (low.min(at), high.max(at)));
        if corners.is_empty() {
            return Ok(Topology { corners, vertices: 0..0, draco: None });
        } else if last as usize >= count {
            return Err(ReadError::Index { index: last, count });
        }
        let vertices = first as usize..last as usize + 1;
        self.unpacked.spend(vertices.len().saturating_mul(VERTEX_BYTES))?;
        corners.iter_mut().for_each(|corner| *corner -= first);
        Ok(Topology { corners, vertices, draco: None })
    }
}

fn unrolled(mut indices: Vec<u32>, mode: usize) -> Vec<u32> {
    let steps = 0..indices.len().saturating_sub(2);
    let triangles: Vec<[u32; 3]> = match mode {
        TRIANGLE_STRIP => {
            steps.map(|at| [at, at + 1 + at % 2, at + 2 - at % 2].map(|at| indices[at])).collect()
        }
        TRIANGLE_FAN => steps.map(|at| [at + 1, at + 2, 0].map(|at| indices[at])).collect(),
        _ => {
            indices.truncate(indices.len() / 3 * 3);
            return indices;
        }
    };
    // Strips are joined by triangles that repeat a vertex.
    triangles.into_iter().filter(|[a, b, c]| a != b && b != c && a != c).flatten().collect()
}
