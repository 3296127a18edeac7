//! Positioned reads of a file, which fail once it has been written to.

use std::fs::{File, Metadata};
use std::io;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::SystemTime;

use bytes::Bytes;
use memmap2::MmapMut;

/// Files held open at once; macOS allows a process 256 by default. Further ones are opened for each read.
const HELD_FILES: usize = 96;
/// From this size, faulting a buffer in by small pages takes longer than filling it.
const HUGE_PAGE_BYTES: usize = 4 << 20;

static HELD: AtomicUsize = AtomicUsize::new(0);

/// The length and the time of the last write.
type Stamp = (u64, Option<SystemTime>);

fn stamp(metadata: &Metadata) -> Stamp {
    (metadata.len(), metadata.modified().ok())
}

#[derive(Debug)]
pub(super) struct DiskFile {
    path: PathBuf,
    /// While it is held, a file that is replaced by renaming can still be read as it was.
    held: Option<File>,
    opened: Stamp,
}

impl DiskFile {
    pub(super) fn new(path: &Path, file: File, metadata: &Metadata) -> Self {
        let claim = |held| (held < HELD_FILES).then_some(held + 1);
        let held = HELD.fetch_update(Ordering::Relaxed, Ordering::Relaxed, claim).is_ok().then_some(file);
        Self { path: path.to_owned(), held, opened: stamp(metadata) }
    }

    pub(super) fn read(&self, range: Range<usize>) -> io::Result<Bytes> {
        let file = match &self.held {
            Some(file) => file,
            None => &File::open(&self.path)?,
        };
        let read = if range.len() < HUGE_PAGE_BYTES { read_small } else { read_large };
        let outcome = read(file, range.start as u64, range.len());
        // Looked at afterward, so that a write during the read counts too.
        if stamp(&file.metadata()?) == self.opened {
            outcome
        } else {
            Err(io::Error::other("the file changed while it was being read"))
        }
    }
}

impl Drop for DiskFile {
    fn drop(&mut self) {
        HELD.fetch_sub(usize::from(self.held.is_some()), Ordering::Relaxed);
    }
}

/// The buffer is not cleared first, which would add about a fifth to the time of the read.
#[cfg(unix)]
fn read_small(file: &File, offset: u64, length: usize) -> io::Result<Bytes> {
    let mut buffer = Vec::with_capacity(length);
    while buffer.len() < length {
        let at = offset + buffer.len() as u64;
        match rustix::io::pread(file, rustix::buffer::spare_capacity(&mut buffer), at) {
            Ok(0) => return Err(io::ErrorKind::UnexpectedEof.into()),
            Ok(_) | Err(rustix::io::Errno::INTR) => {}
            Err(error) => return Err(error.into()),
        }
    }
    buffer.truncate(length);
    Ok(buffer.into())
}

#[cfg(windows)]
fn read_small(file: &File, offset: u64, length: usize) -> io::Result<Bytes> {
    let mut buffer = vec![0; length];
    read_exact_at(file, &mut buffer, offset).map(|()| buffer.into())
}

/// Into anonymous memory, not a view of the file. Unlike a vector, that also fails without aborting.
fn read_large(file: &File, offset: u64, length: usize) -> io::Result<Bytes> {
    let mut buffer = MmapMut::map_anon(length)?;
    #[cfg(target_os = "linux")]
    let _ = buffer.advise(memmap2::Advice::HugePage);
    read_exact_at(file, &mut buffer, offset).map(|()| Bytes::from_owner(buffer))
}

#[cfg(unix)]
fn read_exact_at(file: &File, buffer: &mut [u8], offset: u64) -> io::Result<()> {
    std::os::unix::fs::FileExt::read_exact_at(file, buffer, offset)
}

#[cfg(windows)]
fn read_exact_at(file: &File, buffer: &mut [u8], offset: u64) -> io::Result<()> {
    let mut done = 0;
    while done < buffer.len() {
        match std::os::windows::fs::FileExt::seek_read(file, &mut buffer[done..], offset + done as u64)? {
            0 => return Err(io::ErrorKind::UnexpectedEof.into()),
            count => done += count,
        }
    }
    Ok(())
}
