//! Writes a package anew, as the specification wants it.

use std::io::{Cursor, Write};

use bytes::Bytes;
use rustc_hash::{FxHashMap, FxHashSet};
use zip::result::ZipResult;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, System, ZipWriter};

use super::layout::ALIGNMENT;
use super::{LayoutFault, Package, PackageError};

/// Past this a zip archive needs its 64-bit extension, which OpenUSD does not read.
const PACKAGE_BYTES: u64 = u32::MAX as u64;

impl Package {
    /// The package with these files replaced or added: uncompressed, aligned, and with the root layer first.
    ///
    /// Every other file keeps its bytes and its order. Folder entries and desktop clutter are left out. The same
    /// input always gives the same output, which is read back before it is returned.
    pub fn rewritten(&self, files: &[(String, Bytes)]) -> Result<Vec<u8>, PackageError> {
        self.rewritten_without(files, &FxHashSet::default())
    }

    pub(crate) fn rewritten_without(
        &self,
        files: &[(String, Bytes)],
        removed: &FxHashSet<&str>,
    ) -> Result<Vec<u8>, PackageError> {
        if let Some(root) = self.root_layer().filter(|root| removed.contains(root)) {
            return Err(PackageError(format!("`{root}` is the root layer, and cannot be removed")));
        }
        let contents = self.contents_with(files, removed)?;
        let failed =
            |cause: &dyn std::fmt::Display| PackageError(format!("cannot write the package: {cause}"));
        let written = Bytes::from(self.zipped(&contents).map_err(|error| failed(&error))?);
        if !holds_exactly(written.clone(), &contents) {
            return Err(failed(&"it does not read back as it was written"));
        }
        Ok(written.into())
    }

    fn contents_with<'a>(
        &'a self,
        files: &'a [(String, Bytes)],
        removed: &FxHashSet<&str>,
    ) -> Result<Vec<(&'a str, Bytes)>, PackageError> {
        let duplicates = self.duplicate_names();
        if !duplicates.is_empty() {
            let fault = LayoutFault::DuplicateName(duplicates);
            return Err(PackageError(format!("{fault}, so writing the package anew would lose a file")));
        }
        let kept = self.files().map(|entry| entry.size);
        let total =
            kept.chain(files.iter().map(|(_, bytes)| bytes.len() as u64)).fold(0, u64::saturating_add);
        if total > PACKAGE_BYTES {
            return Err(PackageError("uncompressed, the package would be over the limit of 4 GiB".into()));
        }
        let new: FxHashMap<&str, &Bytes> = files.iter().map(|(name, bytes)| (name.as_str(), bytes)).collect();
        let mut seen = FxHashSet::default();
        let names =
            self.root_layer().into_iter().chain(self.names()).chain(files.iter().map(|(name, _)| &**name));
        names
            .filter(|name| !removed.contains(name) && seen.insert(*name))
            .map(|name| {
                Ok((name, new.get(name).map_or_else(|| self.read(name), |&bytes| Ok(bytes.clone()))?))
            })
            .collect()
    }

    fn zipped(&self, contents: &[(&str, Bytes)]) -> ZipResult<Vec<u8>> {
        let options = SimpleFileOptions::DEFAULT
            .compression_method(CompressionMethod::Stored)
            .system(System::Unix)
            .with_alignment(ALIGNMENT);
        let mut writer = ZipWriter::new(Cursor::new(Vec::new()));
        for (name, bytes) in contents {
            let modified = self.entry(name).and_then(|entry| entry.modified).unwrap_or_default();
            writer.start_file(name, options.last_modified_time(modified))?;
            writer.write_all(bytes)?;
        }
        Ok(writer.finish()?.into_inner())
    }
}

fn holds_exactly(written: Bytes, contents: &[(&str, Bytes)]) -> bool {
    Package::open(written).is_ok_and(|package| {
        package.names().eq(contents.iter().map(|(name, _)| *name))
            && contents.iter().all(|(name, bytes)| package.read(name).as_ref() == Ok(bytes))
            && !package.layout_faults().iter().any(LayoutFault::is_repairable)
    })
}
