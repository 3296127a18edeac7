//! Writes the files that commands make, and refuses to overwrite inputs or other outputs.

use std::cell::LazyCell;
use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::{fs, io};

use crate::discover::absolute;
use crate::exit::{Refusal, Result};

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
