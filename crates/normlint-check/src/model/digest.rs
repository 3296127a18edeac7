//! Hashes that stand for values: as the keys of caches, and to tell whether two things are the same.

use std::hash::{Hash, Hasher};

use twox_hash::XxHash3_128;

/// A hash that is wide enough never to collide, and the same in every run of one build.
pub(crate) fn digest(value: impl Hash) -> u128 {
    let mut hasher = Wide(XxHash3_128::new());
    value.hash(&mut hasher);
    hasher.0.finish_128()
}

struct Wide(XxHash3_128);

impl Hasher for Wide {
    fn write(&mut self, bytes: &[u8]) {
        self.0.write(bytes);
    }

    fn finish(&self) -> u64 {
        self.0.finish_128() as u64
    }
}
