//! Tells whether bytes are the same as others, such as those that were read from a file before.

use std::hash::Hasher;
use std::io::{self, BufRead};
use std::path::Path;

use twox_hash::XxHash3_128;

use super::Contents;

/// A 128-bit hash of a whole file. It detects edits, and is no defense against forgery.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ContentHash(u128);

#[derive(Default)]
pub(crate) struct ContentHasher(XxHash3_128);

impl ContentHash {
    /// The hash of what a file holds now.
    pub fn of_file(path: &Path) -> io::Result<Self> {
        Contents::open(path)?.file_hash()
    }

    /// The hash of what is left of a stream.
    #[doc(hidden)]
    pub fn of_stream(mut stream: impl BufRead) -> io::Result<Self> {
        let mut hasher = ContentHasher::default();
        loop {
            let bytes = stream.fill_buf()?;
            if bytes.is_empty() {
                return Ok(hasher.content_hash());
            }
            hasher.write(bytes);
            let count = bytes.len();
            stream.consume(count);
        }
    }
}

impl ContentHasher {
    pub(crate) fn content_hash(self) -> ContentHash {
        ContentHash(self.0.finish_128())
    }
}

impl Hasher for ContentHasher {
    fn write(&mut self, bytes: &[u8]) {
        self.0.write(bytes);
    }

    fn finish(&self) -> u64 {
        self.0.finish_128() as u64
    }
}
