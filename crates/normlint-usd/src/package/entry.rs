//! One entry of a zip archive, as a package sees it.

use std::io::Cursor;
use std::ops::Range;

use bytes::Bytes;
use zip::{CompressionMethod, DateTime, ZipArchive};

use super::PackageError;
use crate::extensions;

/// What the usdz specification allows beside layers.
const OTHER_EXTENSIONS: &[&str] =
    &[extensions::PACKAGE, "png", "jpg", "jpeg", "exr", "avif", "m4a", "mp3", "wav"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    File,
    Folder,
    /// What macOS and Windows keep beside a user's files.
    Clutter,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Storage {
    Stored,
    Deflated,
    OtherCompression,
    Encrypted,
}

#[derive(Debug)]
pub(super) struct Entry {
    /// As an asset path spells it.
    pub(super) name: String,
    /// Whether the archive spells the name otherwise, so that OpenUSD does not find it.
    pub(super) is_respelt: bool,
    pub(super) role: Role,
    pub(super) storage: Storage,
    /// Its place in the archive's directory.
    pub(super) index: usize,
    pub(super) data: Range<usize>,
    /// Its length once inflated, as the archive claims.
    pub(super) size: u64,
    pub(super) modified: Option<DateTime>,
}

impl Entry {
    pub(super) fn read(
        archive: &mut ZipArchive<Cursor<Bytes>>,
        index: usize,
        archive_length: usize,
    ) -> Result<Self, PackageError> {
        let file = archive.by_index_raw(index).map_err(PackageError::damaged)?;
        // OpenUSD writes UTF-8 without the flag that says so; the zip default, code page 437, comes second.
        let name = match std::str::from_utf8(file.name_raw()) {
            Ok(name) => name.into(),
            Err(_) => file.name().map_err(PackageError::damaged)?,
        };
        let name = name.replace('\\', "/").trim_start_matches("./").to_owned();
        let data = file
            .data_start()
            .and_then(|start| Some(start..start.checked_add(file.compressed_size())?))
            .filter(|data| data.end <= archive_length as u64)
            .ok_or_else(|| PackageError::damaged(format_args!("`{name}` runs past the end of the file")))?;
        let storage = match file.compression() {
            _ if file.encrypted() => Storage::Encrypted,
            CompressionMethod::Stored => Storage::Stored,
            CompressionMethod::Deflated => Storage::Deflated,
            _ => Storage::OtherCompression,
        };
        Ok(Self {
            is_respelt: name.as_bytes() != file.name_raw(),
            role: role(&name),
            name,
            storage,
            index,
            data: data.start as usize..data.end as usize,
            size: file.size(),
            modified: file.last_modified(),
        })
    }

    pub(super) fn is_layer(&self) -> bool {
        self.has_extension(&extensions::LAYERS)
    }

    pub(super) fn can_be_root(&self) -> bool {
        self.role == Role::File && (self.is_layer() || self.has_extension(&[extensions::PACKAGE]))
    }

    pub(super) fn is_document(&self) -> bool {
        self.has_extension(&[extensions::MATERIALX])
    }

    pub(super) fn is_allowed_type(&self) -> bool {
        self.is_layer() || self.has_extension(OTHER_EXTENSIONS)
    }

    pub(super) fn leaves_package(&self) -> bool {
        let has_drive =
            matches!(self.name.as_bytes(), [drive, b':', b'/', ..] if drive.is_ascii_alphabetic());
        has_drive || self.name.starts_with('/') || self.name.split('/').any(|part| part == "..")
    }

    fn has_extension(&self, known: &[&str]) -> bool {
        extensions::matches(&self.name, known)
    }
}

fn role(name: &str) -> Role {
    match name.rsplit('/').next().unwrap_or(name) {
        "" => Role::Folder,
        ".DS_Store" | "Thumbs.db" | "desktop.ini" => Role::Clutter,
        _ if name.starts_with("__MACOSX/") => Role::Clutter,
        _ => Role::File,
    }
}
