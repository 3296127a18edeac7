//! Sizes past which input is refused. `docs/limits.md` lists them for users.

/// Bytes that the geometry of any file may unpack to.
const UNPACKED_BYTES: usize = 128 << 20;
/// What each byte of a file and its buffers adds to that. Draco packs real meshes to about a twentieth.
const UNPACKED_BYTES_PER_STORED_BYTE: usize = 64;
/// The JSON is held in memory whole.
pub(crate) const JSON_BYTES: usize = 1 << 30;

/// The bytes that geometry may unpack to, in a file that takes `stored` bytes with its buffers.
pub(crate) fn unpacked_bytes(stored: usize) -> usize {
    UNPACKED_BYTES.saturating_add(stored.saturating_mul(UNPACKED_BYTES_PER_STORED_BYTE))
}
