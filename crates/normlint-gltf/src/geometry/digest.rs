//! Tells whether geometry is the same from the bytes that store it, without decompressing them.

use std::hash::{Hash, Hasher};

use twox_hash::XxHash3_128;

use super::PrimitiveId;
use crate::schema::Int;
use crate::{Document, ReadError};

impl Document {
    /// Adds to `hasher` all that [`corners`](Self::corners) and the attribute of this name are made from.
    #[doc(hidden)]
    pub fn hash_stored(
        &self,
        id: PrimitiveId,
        name: &str,
        hasher: &mut impl Hasher,
    ) -> Result<(), ReadError> {
        self.check_extensions(|| id.to_string())?;
        let primitive = self.primitive(id);
        (primitive.mode, primitive.draco_id(name)).hash(hasher);
        let stream = primitive.extensions.draco.as_ref().map(|draco| self.view_digest(draco.buffer_view));
        stream.transpose()?.hash(hasher);
        for accessor in [primitive.indices.as_ref(), primitive.attributes.get(name)] {
            accessor.map(|accessor| self.accessor_digest(accessor.0)).transpose()?.hash(hasher);
        }
        Ok(())
    }

    fn accessor_digest(&self, index: usize) -> Result<u128, ReadError> {
        let accessor = &self.root.accessors[index];
        let compute = || {
            let mut hasher = Digest::default();
            (accessor.component_type, accessor.shape, accessor.normalized, accessor.count).hash(&mut hasher);
            if let Some(index) = accessor.buffer_view {
                let (view, start) = (&self.root.buffer_views[index.0], accessor.byte_offset.0);
                accessor.stride(view).hash(&mut hasher);
                match view.meshopt() {
                    Some(_) => (self.view_digest(index)?, start).hash(&mut hasher),
                    None => hasher
                        .write(&self.view(index.0, start..start + accessor.extent(view, accessor.count.0))?),
                }
            }
            if let Some(sparse) = &accessor.sparse {
                let (indices, values) = (&sparse.indices, &sparse.values);
                (sparse.count, indices.component_type, indices.byte_offset, values.byte_offset)
                    .hash(&mut hasher);
                (self.view_digest(indices.buffer_view)?, self.view_digest(values.buffer_view)?)
                    .hash(&mut hasher);
            }
            Ok(hasher.0.finish_128())
        };
        self.unpacked.accessor_digests[index].get_or_init(compute).clone()
    }

    fn view_digest(&self, Int(index): Int) -> Result<u128, ReadError> {
        let compute = || {
            let mut hasher = Digest::default();
            let stream = self.root.buffer_views[index].meshopt();
            stream.map(|(_, it)| (it.count, it.byte_stride, &it.mode, &it.filter)).hash(&mut hasher);
            hasher.write(&self.stored_view(index)?);
            Ok(hasher.0.finish_128())
        };
        self.unpacked.view_digests[index].get_or_init(compute).clone()
    }
}

#[derive(Default)]
struct Digest(XxHash3_128);

impl Hasher for Digest {
    fn write(&mut self, bytes: &[u8]) {
        self.0.write(bytes);
    }

    fn finish(&self) -> u64 {
        self.0.finish_128() as u64
    }
}
