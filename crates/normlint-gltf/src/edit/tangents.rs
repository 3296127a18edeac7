//! Reverses the tangents or the bitangents of some primitives, and leaves the other users of their bytes alone.

use std::collections::BTreeMap;

use super::Draft;
use super::binary::{Holds, Strided};
use super::patch::Patch;
use crate::schema::{Accessor, Component, Int};
use crate::{EditError, PrimitiveId, ReadError};

const TANGENT: &str = "TANGENT";

impl Draft<'_> {
    pub(super) fn reverse_tangents(
        &mut self,
        edits: &BTreeMap<PrimitiveId, [bool; 2]>,
    ) -> Result<(), EditError> {
        let mut groups = BTreeMap::<(usize, [bool; 2]), Vec<PrimitiveId>>::new();
        for (&id, &reversed) in edits {
            let primitive = self.document.primitive(id);
            let accessor = primitive.attributes.get(TANGENT);
            let accessor =
                accessor.ok_or_else(|| EditError::Missing(format!("{id}/attributes/{TANGENT}")))?;
            // A morph target adds to the tangent, and would add the wrong way to one that is reversed.
            let is_morphed = primitive.targets.iter().any(|target| target.contains_key(TANGENT));
            if primitive.draco_id(TANGENT).is_some() || (reversed[0] && is_morphed) {
                self.remove_tangents(id)?;
            } else {
                groups.entry((accessor.0, reversed)).or_default().push(id);
            }
        }
        groups.into_iter().try_for_each(|((accessor, reversed), ids)| self.reverse(accessor, reversed, &ids))
    }

    fn remove_tangents(&mut self, id: PrimitiveId) -> Result<(), EditError> {
        let primitive = self.document.primitive(id);
        self.patch.remove(&format!("{id}/attributes"), TANGENT)?;
        if primitive.draco_id(TANGENT).is_some() {
            self.patch.remove(&format!("{id}/extensions/KHR_draco_mesh_compression/attributes"), TANGENT)?;
        }
        for (at, target) in primitive.targets.iter().enumerate() {
            // A target may not be empty, and removing one would renumber the weights of the mesh.
            if target.keys().eq([TANGENT]) {
                return Err(EditError::Missing(format!("attribute but {TANGENT} in {id}/targets/{at}")));
            }
            self.patch.remove(&format!("{id}/targets/{at}"), TANGENT)?;
        }
        Ok(())
    }

    /// Gives the primitives `ids` the tangents of the accessor `index`, reversed.
    fn reverse(&mut self, index: usize, reversed: [bool; 2], ids: &[PrimitiveId]) -> Result<(), EditError> {
        let (document, accessor) = (self.document, &self.document.root.accessors[index]);
        let is_signed = matches!(accessor.component_type, Component::I8 | Component::I16 | Component::F32);
        if accessor.width() != 4 || !is_signed {
            return Err(ReadError::WrongType(index).into());
        }
        let packed =
            negated(&document.packed(index, 0..accessor.count.0)?, accessor.component_type, reversed);
        let has = |key| document.json.get(&format!("/accessors/{index}/{key}")).is_some();
        let tangents = accessor.component_type.floats::<4>(&packed);
        let set_bounds = |patch: &mut Patch, at: &str| {
            for (key, pick) in [("min", f32::min as fn(f32, f32) -> f32), ("max", f32::max)] {
                let pick = |a: [f32; 4], b: [f32; 4]| std::array::from_fn(|axis| pick(a[axis], b[axis]));
                if let Some([x, y, z, w]) = tangents.iter().copied().reduce(pick).filter(|_| has(key)) {
                    let [x, y, z, w] = [x, y, z, w].map(f64::from);
                    patch.set(at, key, format_args!("[{x},{y},{z},{w}]"))?;
                }
            }
            Ok(())
        };
        if let Some(Int(view)) = accessor.buffer_view.filter(|_| self.has_bytes_to_itself(index, ids.len())) {
            let layout = &document.root.buffer_views[view];
            let (start, size) = (accessor.byte_offset.0, accessor.element_bytes());
            let elements = Strided { start, stride: accessor.stride(layout), size, packed };
            self.buffers.overwrite(view, elements);
            return set_bounds(&mut self.patch, &format!("/accessors/{index}"));
        }
        let view = self.buffers.add(packed.into(), Holds::Vertices);
        let copy = self.patch.edit_element(("/accessors", index), false, |patch, at| {
            ["byteOffset", "sparse"].into_iter().try_for_each(|key| patch.remove(at, key))?;
            patch.set(at, "bufferView", view)?;
            set_bounds(patch, at)
        })?;
        ids.iter().try_for_each(|id| self.patch.set(&format!("{id}/attributes"), TANGENT, copy))
    }

    /// Whether the bytes of an accessor can be written, and nothing reads them but the accessor's `users` primitives.
    fn has_bytes_to_itself(&self, index: usize, users: usize) -> bool {
        let (root, own) = (&self.document.root, &self.document.root.accessors[index]);
        let Some(view) = own.buffer_view.filter(|_| own.sparse.is_none()) else { return false };
        let primitives = root.meshes.iter().flat_map(|mesh| &mesh.primitives);
        let attributes =
            primitives.flat_map(|primitive| primitive.targets.iter().chain([&primitive.attributes]));
        let layout = &root.buffer_views[view.0];
        let shares_bytes = |other: &Accessor| {
            let [(start, end), (other_start, other_end)] =
                [own, other].map(|it| (it.byte_offset.0, it.byte_offset.0 + it.extent(layout, it.count.0)));
            // Interleaved accessors span the same range, each in its own part of the stride.
            let stride = own.stride(layout);
            let gap = (other_start % stride + stride - start % stride) % stride;
            let is_interleaved = other.stride(layout) == stride
                && gap >= own.element_bytes()
                && gap + other.element_bytes() <= stride;
            start < other_end && other_start < end && !is_interleaved
        };
        let is_other_user = |(at, other): (usize, &Accessor)| {
            other.sparse.as_ref().is_some_and(|sparse| sparse.values.buffer_view == view)
                || (at != index && other.buffer_view == Some(view) && shares_bytes(other))
        };
        attributes.flat_map(|all| all.values()).filter(|accessor| accessor.0 == index).count() == users
            && !root.accessors.iter().enumerate().any(is_other_user)
            && self.buffers.is_writable(view.0)
    }
}

/// Packed tangents with the tangent, the bitangent or both reversed. The bitangent is cross(N, T) × w, so w changes
/// its sign when only one of the two does.
fn negated(packed: &[u8], component: Component, [tangent, bitangent]: [bool; 2]) -> Vec<u8> {
    let mut bytes = packed.to_vec();
    let negates = [tangent, tangent, tangent, tangent != bitangent].into_iter().cycle();
    for (number, _) in bytes.chunks_exact_mut(component.bytes()).zip(negates).filter(|(_, negate)| *negate) {
        match number {
            [byte] => *byte = byte.cast_signed().saturating_neg().cast_unsigned(),
            [low, high] => [*low, *high] = i16::from_le_bytes([*low, *high]).saturating_neg().to_le_bytes(),
            [.., last] => *last ^= 0x80,
            [] => {}
        }
    }
    bytes
}
