//! `EXT_meshopt_compression` and `KHR_meshopt_compression`, which adds a second vertex format.

use bytes::Bytes;

use crate::ReadError;
use crate::schema::Meshopt;

/// The `length` bytes of a view, from its compressed `bytes`.
#[cfg(feature = "meshopt")]
pub(crate) fn decode(stream: &Meshopt, bytes: &[u8], length: usize) -> Result<Bytes, ReadError> {
    use meshoptimizer_rs::{Limits, Workspace, codec};

    let damaged = |cause: String| ReadError::Codec("meshopt", cause);
    let (count, stride) = (stream.count.0, stream.byte_stride.0);
    if count.checked_mul(stride) != Some(length) {
        return Err(damaged("count times byteStride is not the byteLength of its view".into()));
    }
    // The size has been checked against the document's own limit.
    let workspace = &mut Workspace::new(Limits { max_bytes: usize::MAX, max_work: u64::MAX });
    let decoded = match stream.mode.as_str() {
        "ATTRIBUTES" => codec::decode_vertex_buffer(count, stride, bytes, workspace),
        "TRIANGLES" => codec::decode_index_buffer(count, stride, bytes, workspace),
        "INDICES" => codec::decode_index_sequence(count, stride, bytes, workspace),
        mode => return Err(ReadError::Unsupported(format!("the meshopt mode {mode}"))),
    };
    let mut decoded = decoded.map_err(|error| damaged(error.to_string()))?;
    let filtered = match stream.filter.as_deref() {
        None | Some("NONE") => Ok(()),
        Some("OCTAHEDRAL") => codec::decode_filter_oct(&mut decoded, count, stride, workspace),
        Some("EXPONENTIAL") => codec::decode_filter_exp(&mut decoded, count, stride, workspace),
        Some("QUATERNION") => codec::decode_filter_quat(&mut decoded, count, stride, workspace),
        Some("COLOR") => codec::decode_filter_color(&mut decoded, count, stride, workspace),
        Some(filter) => return Err(ReadError::Unsupported(format!("the meshopt filter {filter}"))),
    };
    filtered.map(|()| decoded.into()).map_err(|error| damaged(error.to_string()))
}

#[cfg(not(feature = "meshopt"))]
pub(crate) fn decode(_: &Meshopt, _: &[u8], _: usize) -> Result<Bytes, ReadError> {
    Err(ReadError::Unsupported("meshopt".into()))
}
