//! One entry of a zip archive, as a package sees it.

use std::ops::Range;

use zip::{CompressionMethod, DateTime, ZipArchive};

use super::PackageError;
use crate::contents::{Contents, Reader};
use crate::extensions;

/// What the usdz specification allows beside layers.
const OTHER_EXTENSIONS: &[&str] =
    &[extensions::PACKAGE, "png", "jpg", "jpeg", "exr", "avif", "m4a", "mp3", "wav"];
/// The part of a local header that comes before the name.
const LOCAL_HEADER_BYTES: usize = 30;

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
    pub(super) is_respelled: bool,
    pub(super) role: Role,
    pub(super) storage: Storage,
    /// Whether its local header, which is all that OpenUSD reads, fails to say where the next entry starts.
    pub(super) hides_size: bool,
    /// Its place in the archive's directory.
    pub(super) index: usize,
    pub(super) data: Range<usize>,
    /// Its length once inflated, as the archive claims.
    pub(super) size: u64,
    pub(super) modified: Option<DateTime>,
}

impl Entry {
    pub(super) fn read(
        archive: &mut ZipArchive<Reader>,
        index: usize,
        contents: &Contents,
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
            .filter(|data| data.end <= contents.len() as u64)
            .ok_or_else(|| PackageError::damaged(format_args!("`{name}` runs past the end of the file")))?;
        let storage = match file.compression() {
            _ if file.encrypted() => Storage::Encrypted,
            CompressionMethod::Stored => Storage::Stored,
            CompressionMethod::Deflated => Storage::Deflated,
            _ => Storage::OtherCompression,
        };
        let header = file.header_start() as usize;
        let header =
            contents.read(header..header.saturating_add(LOCAL_HEADER_BYTES)).map_err(PackageError::new)?;
        Ok(Self {
            hides_size: !states_size(&header, file.compressed_size()),
            is_respelled: name.as_bytes() != file.name_raw(),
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

/// APPNOTE 4.3.7: bit 3 of the flags puts the sizes in a descriptor behind the data, and zip64
/// puts them in an extra field.
fn states_size(local_header: &[u8], size: u64) -> bool {
    let stated =
        local_header.get(18..).and_then(|rest| rest.first_chunk()).map(|&bytes| u32::from_le_bytes(bytes));
    stated.map(u64::from) == Some(size) && local_header[6] & 1 << 3 == 0
}

fn role(name: &str) -> Role {
    match name.rsplit('/').next().unwrap_or(name) {
        "" => Role::Folder,
        ".DS_Store" | "Thumbs.db" | "desktop.ini" => Role::Clutter,
        _ if name.starts_with("__MACOSX/") => Role::Clutter,
        _ => Role::File,
    }
}
