//! Conforming usdz packages.

use std::io::{Cursor, Write};

use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

/// The usdz specification starts each entry's data at a multiple of this many bytes.
const ALIGNMENT: u16 = 64;

/// Packs named files, of which the first is the root layer. The same files give the same bytes.
pub fn usdz(files: &[(&str, &[u8])]) -> Vec<u8> {
    zipped(files, ALIGNMENT)
}

pub(crate) fn zipped(files: &[(&str, &[u8])], alignment: u16) -> Vec<u8> {
    let options =
        SimpleFileOptions::DEFAULT.compression_method(CompressionMethod::Stored).with_alignment(alignment);
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in files {
        zip.start_file(*name, options).expect("entry names are distinct");
        zip.write_all(bytes).expect("writing to memory cannot fail");
    }
    zip.finish().expect("writing to memory cannot fail").into_inner()
}
