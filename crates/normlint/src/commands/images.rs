//! The images that `analyze` and `convert` read.

use std::collections::HashSet;
use std::fs::File;
use std::io::{self, BufReader};
use std::path::{Path, PathBuf};

use normlint_texture::DecodeError;
use normlint_usd::{Library, Stream, extensions};

use crate::discover::{self, absolute, entry_of, has_extension};
use crate::exit::Result;
use crate::terminal;

#[derive(Clone)]
pub(super) struct Input {
    /// The path as given on the command line, or as found under a given folder.
    pub(super) path: PathBuf,
    /// The image's path in an output folder: its path below the searched folder, or else its file name.
    pub(super) relative: PathBuf,
    /// Whether the command line names the image, rather than a folder that holds it.
    pub(super) named: bool,
}

impl Input {
    /// An input for a file or package entry that the command line names.
    pub(super) fn named(path: PathBuf) -> Self {
        let name = entry_of(&path)
            .map_or_else(|| path.file_name().unwrap_or_default().into(), |id| id.file_name().into());
        Self { relative: name, path, named: true }
    }

    pub(super) fn open(&self) -> std::result::Result<Box<dyn Stream>, DecodeError> {
        if let Some(entry) = entry_of(&self.path) {
            return Ok(Library::default().stream(&entry)?);
        }
        // Opening a named pipe would block forever.
        if !self.path.metadata()?.is_file() {
            self.path.is_dir().then(|| self.path.read_dir()).transpose()?;
            return Err(io::Error::other("it is not a regular file").into());
        }
        Ok(Box::new(BufReader::with_capacity(1 << 16, File::open(&self.path)?)))
    }
}

/// The images that `paths` stand for, including unsupported formats so that the report can name them. The
/// search skips `output`, which holds earlier results.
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
            return Some(Input::named(path));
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
