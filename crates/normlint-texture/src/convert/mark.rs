//! Tells the maps that a fix made from those that people did.

use std::io::{self, Read};

/// What such a file names as the software that wrote it.
pub(super) const SOFTWARE: &str = "normlint --fix";
/// It stands in the header, which is shorter than this in the files that are written here.
const HEADER_BYTES: u64 = 1 << 10;

/// Whether a file was written from [`Normals::marked`](super::Normals::marked).
#[doc(hidden)]
pub fn is_marked(file: impl Read) -> io::Result<bool> {
    let mut header = Vec::new();
    file.take(HEADER_BYTES).read_to_end(&mut header)?;
    Ok(header.windows(SOFTWARE.len()).any(|bytes| bytes == SOFTWARE.as_bytes()))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Image;
    use crate::convert::{Encoding, FileFormat, Normals};

    #[test]
    fn only_a_marked_file_has_the_mark_and_it_still_opens() {
        for format in [FileFormat::Png8, FileFormat::Exr] {
            let flat = || Normals::from_fn(4, 4, |_, _| [0.0, 0.0, 1.0]);
            let files = [flat(), flat().marked()].map(|map| map.encode(Encoding::OPENGL, format).unwrap());
            assert_eq!(files.each_ref().map(|file| is_marked(&file[..]).unwrap()), [false, true]);
            assert_eq!(Image::decode(io::Cursor::new(&files[1])).unwrap().width(), 4);
        }
    }
}
