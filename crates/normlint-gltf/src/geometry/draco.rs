//! `KHR_draco_mesh_compression`.

pub(super) use codec::Decoded;

#[cfg(feature = "draco")]
mod codec {
    use std::panic::catch_unwind;

    use draco_core::{DecodeLimits, DecoderBuffer, ErrorKind, Mesh, MeshDecoder};

    use crate::ReadError;

    /// What the decoder holds for each face while it works.
    const FACE_BYTES: u64 = 48;

    pub(in crate::geometry) struct Decoded(Mesh);

    fn damaged(cause: impl ToString) -> ReadError {
        ReadError::Codec("Draco", cause.to_string())
    }

    impl Decoded {
        /// `None` if the stream unpacks to more than `limit` bytes.
        pub(in crate::geometry) fn new(stream: &[u8], limit: usize) -> Result<Option<Self>, ReadError> {
            let limits = DecodeLimits::default()
                .with_max_decoded_bytes(limit as u64)
                .with_max_faces(limit as u64 / FACE_BYTES);
            let decode = || {
                let mut mesh = Mesh::new();
                MeshDecoder::new()
                    .decode(&mut DecoderBuffer::new(stream).with_limits(limits), &mut mesh)
                    .map(|()| mesh)
            };
            // A panic in the decoder means that the stream broke an assumption of the format.
            match catch_unwind(decode).map_err(|_| damaged("its contents are inconsistent"))? {
                Ok(mesh) => Ok(Some(Self(mesh))),
                Err(error) if error.kind() == ErrorKind::LimitExceeded => Ok(None),
                Err(error) => Err(damaged(error.message())),
            }
        }

        /// The corners of the triangles, and the number of vertices.
        pub(in crate::geometry) fn corners(&self) -> (Vec<u32>, usize) {
            let triangles: Vec<_> = self.0.faces().iter().map(|face| face.map(|point| point.0)).collect();
            (triangles.into_flattened(), self.0.num_points())
        }

        pub(in crate::geometry) fn attribute<const N: usize>(
            &self,
            id: usize,
        ) -> Result<Vec<[f32; N]>, ReadError> {
            let attribute = u32::try_from(id).ok().and_then(|id| self.0.attribute_by_unique_id(id));
            let attribute = attribute.filter(|attribute| usize::from(attribute.num_components()) == N);
            let attribute =
                attribute.ok_or_else(|| damaged(format!("it has no attribute {id} of {N} components")))?;
            Ok(attribute.read_f32s(self.0.num_points(), N).as_chunks().0.to_vec())
        }
    }
}

#[cfg(not(feature = "draco"))]
mod codec {
    use crate::ReadError;

    /// Nothing is decoded in this build, so there is no value of this type.
    pub(in crate::geometry) enum Decoded {}

    impl Decoded {
        pub(in crate::geometry) fn new(_: &[u8], _: usize) -> Result<Option<Self>, ReadError> {
            Err(ReadError::Unsupported("Draco".into()))
        }

        pub(in crate::geometry) fn corners(&self) -> (Vec<u32>, usize) {
            match *self {}
        }

        pub(in crate::geometry) fn attribute<const N: usize>(
            &self,
            _: usize,
        ) -> Result<Vec<[f32; N]>, ReadError> {
            match *self {}
        }
    }
}
