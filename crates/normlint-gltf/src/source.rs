//! Bytes that the caller supplies.

use std::io;
use std::ops::Range;

use bytes::Bytes;

/// A file that is read by position, so that the parts which are not needed are never read.
pub trait Source: Send + Sync {
    /// The size of the file in bytes.
    fn size(&self) -> usize;
    /// The bytes in `range`, which lies within the file.
    fn read(&self, range: Range<usize>) -> io::Result<Bytes>;
}

impl Source for Bytes {
    fn size(&self) -> usize {
        self.len()
    }

    fn read(&self, range: Range<usize>) -> io::Result<Bytes> {
        Ok(self.slice(range))
    }
}
