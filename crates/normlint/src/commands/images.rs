//! The images that `analyze` and `convert` read, and the files that they write for them.

use std::cell::LazyCell;
use std::collections::{HashMap, HashSet};
use std::fs::{self, File};
use std::io::{self, BufReader};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};

use normlint_texture::DecodeError;
use normlint_usd::extensions;

use crate::discover::{self, absolute, has_extension};
use crate::exit::{Refusal, Result};
use crate::terminal;

#[derive(Clone)]
pub(super) struct Input {
    /// As given on the command line, or as found under a folder that was.
    pub(super) path: PathBuf,
    /// Its place in an output folder: the path below the folder that was searched, or else its name.
    pub(super) relative: PathBuf,
    /// Whether it was named itself, rather than found in a folder.
    pub(super) named: bool,
}

impl Input {
    pub(super) fn open(&self) -> std::result::Result<BufReader<File>, DecodeError> {
        // Opening a named pipe would wait for ever.
        if !self.path.metadata()?.is_file() {
            self.path.is_dir().then(|| self.path.read_dir()).transpose()?;
            return Err(io::Error::other("it is not a regular file").into());
        }
        Ok(BufReader::with_capacity(1 << 16, File::open(&self.path)?))
    }
}

/// The images that `paths` stand for, with those of formats that are not read, so that the report says so.
/// A search does not descend into `output`, which holds earlier results.
pub(super) fn find(paths: &[PathBuf], output: Option<&Path>) -> Result<Vec<Input>> {
    let (folders, files): (Vec<_>, Vec<_>) =
        paths.iter().map(|path| absolute(path)).partition(|path| path.is_dir());
    let files: HashSet<_> = files.into_iter().collect();
    let output = output.map(absolute);
    let place = |path: PathBuf| {
        let full = absolute(&path);
        let folder =
            folders.iter().find(|folder| full.starts_with(folder)).filter(|_| !files.contains(&full));
        let Some(folder) = folder else {
            return Some(Input { relative: path.file_name().unwrap_or_default().into(), path, named: true });
        };
        let is_result = output.as_ref().is_some_and(|out| full.starts_with(out) && !folder.starts_with(out));
        let relative = full.strip_prefix(folder).ok().filter(|_| !is_result)?.to_owned();
        Some(Input { path, relative, named: false })
    };
    let inputs: Vec<_> = discover::files(paths, &extensions::IMAGES)?.into_iter().filter_map(place).collect();
    if inputs.is_empty() {
        terminal::remark("warning", "no images found; the search skips hidden and git-ignored files");
    }
    Ok(inputs)
}

pub(super) fn has_image_extension(path: &Path) -> bool {
    has_extension(path, &extensions::IMAGES)
}

/// Maps items in parallel, in order, with a progress bar.
///
/// A parallel iterator would start another image on a thread that waits inside one, so memory would have
/// no bound. Here each thread holds one at a time.
pub(super) fn each<T: Sync, R: Send>(items: &[T], work: impl Fn(&T) -> R + Sync) -> Vec<R> {
    let (next, bar) = (AtomicUsize::new(0), terminal::progress(items.len()));
    let take = || {
        let index = next.fetch_add(1, Ordering::Relaxed);
        let result = work(items.get(index)?);
        bar.inc(1);
        Some((index, result))
    };
    let by_thread = rayon::broadcast(|_| std::iter::from_fn(take).collect::<Vec<_>>());
    let mut results: Vec<_> = by_thread.into_iter().flatten().collect();
    results.sort_unstable_by_key(|&(index, _)| index);
    results.into_iter().map(|(_, result)| result).collect()
}

/// Refuses, before anything is written, outputs that would replace one another or, unless forced, a file.
/// Takes pairs of an input and a file to be written for it.
pub(super) fn check_outputs<'a>(pairs: impl Iterator<Item = (&'a Path, PathBuf)>, force: bool) -> Result<()> {
    let mut claimed = HashMap::new();
    for (input, output) in pairs {
        // Names that differ only in case are one file on macOS and Windows.
        let identity = output.canonicalize().unwrap_or_else(|_| absolute(&output));
        if let Some(first) = claimed.insert(identity.to_string_lossy().to_lowercase(), input) {
            let (first, second, output) = (first.display(), input.display(), output.display());
            return Err(Refusal::new(format!("{first} and {second} would both be written to {output}")));
        }
        check_free(&output, force)?;
    }
    Ok(())
}

/// Refuses an output that is one of the `inputs`, by whichever name. No option allows that.
pub(super) fn check_no_input<'a>(
    outputs: impl IntoIterator<Item = impl AsRef<Path>>,
    inputs: impl Iterator<Item = &'a Path>,
) -> Result<()> {
    let inputs =
        LazyCell::new(|| inputs.filter_map(|input| input.canonicalize().ok()).collect::<HashSet<_>>());
    let is_input = |output: &Path| output.canonicalize().is_ok_and(|file| inputs.contains(&file));
    match outputs.into_iter().find(|output| is_input(output.as_ref())) {
        Some(output) => {
            Err(Refusal::new(format!("{} is an input, and would be lost", output.as_ref().display())))
        }
        None => Ok(()),
    }
}

pub(super) fn check_free(output: &Path, force: bool) -> Result<()> {
    if output.is_dir() {
        return Err(Refusal::new(format!("{} is a folder, where a file is to be written", output.display())));
    }
    if !force && output.symlink_metadata().is_ok() {
        return Err(Refusal::new(format!("{} exists; pass --force to overwrite it", output.display())));
    }
    Ok(())
}

#[derive(Debug, thiserror::Error)]
#[error("cannot write {}: {cause}", output.display())]
pub(super) struct WriteError {
    output: PathBuf,
    cause: io::Error,
}

/// Writes a file whole or not at all, making its folder if need be.
pub(super) fn write(output: &Path, bytes: &[u8], force: bool) -> std::result::Result<(), WriteError> {
    make_folder_for(output)
        .and_then(|_| normlint_check::write_atomically(output, bytes, force))
        .map_err(|cause| WriteError { output: output.to_owned(), cause })
}

pub(super) fn make_folder_for(output: &Path) -> io::Result<PathBuf> {
    let mut folder = std::path::absolute(output)?;
    folder.pop();
    fs::create_dir_all(&folder)?;
    Ok(folder)
}
