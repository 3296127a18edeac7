//! Tells whether a file still holds the bytes that were read from it.

use std::io::{self, BufRead};
use std::path::Path;

use xxhash_rust::xxh3::Xxh3Default;

use super::Contents;

/// A 128-bit hash of a whole file. It detects edits, and is no defense against forgery.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ContentHash(u128);

impl ContentHash {
    /// The hash of what a file holds now.
    pub fn of_file(path: &Path) -> io::Result<Self> {
        Contents::open(path)?.file_hash()
    }

    /// The hash of what is left of a stream.
    #[doc(hidden)]
    pub fn of_stream(mut stream: impl BufRead) -> io::Result<Self> {
        let mut hasher = Xxh3Default::new();
        loop {
            let bytes = stream.fill_buf()?;
            if bytes.is_empty() {
                return Ok(Self(hasher.digest128()));
            }
            hasher.update(bytes);
            let count = bytes.len();
            stream.consume(count);
        }
    }
}
