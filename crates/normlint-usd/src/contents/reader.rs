//! Contents as a stream.

use std::io::{self, BufRead, Read, Seek, SeekFrom};

use bytes::{Buf, Bytes};

use super::Contents;

#[derive(Clone, Debug)]
pub(crate) struct Reader {
    contents: Contents,
    position: usize,
    /// The bytes from `position` on that are at hand.
    ahead: Bytes,
    buffer_bytes: usize,
}

impl Reader {
    /// For reading from start to end.
    pub(crate) fn streaming(contents: Contents) -> Self {
        Self { buffer_bytes: 64 << 10, ..Self::seeking(contents) }
    }

    /// For small reads here and there, such as the headers of a package's entries.
    pub(crate) fn seeking(contents: Contents) -> Self {
        Self { contents, position: 0, ahead: Bytes::new(), buffer_bytes: 4 << 10 }
    }

    fn fill(&mut self, wanted: usize) -> io::Result<&[u8]> {
        if self.ahead.is_empty() {
            let length = if self.contents.in_memory().is_some() { usize::MAX } else { wanted };
            self.ahead = self.contents.read(self.position..self.position.saturating_add(length))?;
        }
        Ok(&self.ahead)
    }
}

impl Read for Reader {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        // A large read is served in pieces, so that it is not held twice.
        let count = self.fill(out.len().clamp(self.buffer_bytes, 16 * self.buffer_bytes))?.read(out)?;
        self.consume(count);
        Ok(count)
    }
}

impl BufRead for Reader {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.fill(self.buffer_bytes)
    }

    fn consume(&mut self, count: usize) {
        self.position += count;
        self.ahead.advance(count.min(self.ahead.len()));
    }
}

impl Seek for Reader {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let target = match to {
            SeekFrom::Start(offset) => Some(offset),
            SeekFrom::End(step) => (self.contents.len() as u64).checked_add_signed(step),
            SeekFrom::Current(step) => (self.position as u64).checked_add_signed(step),
        };
        let target =
            target.and_then(|target| usize::try_from(target).ok()).ok_or(io::ErrorKind::InvalidInput)?;
        match target.checked_sub(self.position) {
            Some(forward) => self.consume(forward),
            None => (self.position, self.ahead) = (target, Bytes::new()),
        }
        Ok(target as u64)
    }
}
