//! From the bytes of a file to rows of texels.

mod error;
mod exr;
mod image_crate;
mod jpeg;
mod limits;
mod memory;
mod png;
mod samples;
mod sniff;
#[cfg(test)]
mod tests;
mod tiff;

use std::io::{BufRead, Seek, SeekFrom};
use std::panic::{AssertUnwindSafe, catch_unwind};

pub use error::DecodeError;
pub use limits::{MAX_DECODED_BYTES, MAX_SIDE};
pub(crate) use samples::{SampleBuffer, Samples};
pub use sniff::sniff_format;

use crate::{Format, Image, ImageFacts};

/// A file's bytes. A trait object, so that each decoder is compiled once, and in this crate.
pub(crate) trait Source: BufRead + Seek {}

impl<R: BufRead + Seek> Source for R {}

/// A decoder that hands out rows from the top, reusing its buffers.
trait Rows {
    /// Called once for each row of the image.
    fn next_row(&mut self) -> Result<Samples<'_>, DecodeError>;

    /// Checks what follows the last row.
    fn finish(&mut self) -> Result<(), DecodeError> {
        Ok(())
    }
}

/// An image whose header has been read and found to be within the limits.
pub(crate) struct Opened<'r>(Texels<'r>);

enum Texels<'r> {
    Whole(Image),
    Streamed(ImageFacts, Box<dyn Rows + 'r>),
}

/// Opens the image that starts at the beginning of `source`.
pub(crate) fn open(source: &mut dyn Source) -> Result<Opened<'_>, DecodeError> {
    let length = source.seek(SeekFrom::End(0))?;
    let format = sniff_format(&mut *source)?;
    let texels = guarded(format, move || match format {
        Format::Png => png::open(source, length),
        Format::Exr => exr::open(source, length),
        Format::Jpeg => jpeg::decode(source, length).map(Texels::Whole),
        Format::Tiff => tiff::decode(source, length).map(Texels::Whole),
        _ => image_crate::decode(format, source, length).map(Texels::Whole),
    });
    texels.map(Opened)
}

impl Opened<'_> {
    pub(crate) fn facts(&self) -> &ImageFacts {
        match &self.0 {
            Texels::Whole(image) => image.facts(),
            Texels::Streamed(facts, _) => facts,
        }
    }

    /// Whether rows are decoded as they are asked for, rather than already held.
    pub(crate) fn is_streamed(&self) -> bool {
        matches!(self.0, Texels::Streamed(..))
    }

    pub(crate) fn for_each_row(self, mut each: impl FnMut(Samples<'_>)) -> Result<(), DecodeError> {
        match self.0 {
            Texels::Whole(image) => {
                image.rows().for_each(each);
                Ok(())
            }
            Texels::Streamed(facts, mut rows) => {
                for _ in 0..facts.height {
                    let rows = &mut rows;
                    each(guarded(facts.format, move || Rows::next_row(&mut **{ rows }))?);
                }
                guarded(facts.format, || rows.finish())
            }
        }
    }

    pub(crate) fn into_image(self) -> Result<Image, DecodeError> {
        if let Texels::Whole(image) = self.0 {
            return Ok(image);
        }
        let facts = *self.facts();
        let mut samples = memory::reserve(facts.decoded_bytes(), 0)
            .map(|_reserved| SampleBuffer::with_capacity(&facts, facts.height as usize))?;
        self.for_each_row(|row| samples.extend(row))?;
        Ok(Image::new(facts, samples))
    }
}

/// Reports a decoder's panic as damage: it means that the file broke an assumption of the format.
fn guarded<T>(format: Format, decode: impl FnOnce() -> Result<T, DecodeError>) -> Result<T, DecodeError> {
    catch_unwind(AssertUnwindSafe(decode))
        .unwrap_or_else(|_| Err(DecodeError::damaged(format, "its contents are inconsistent")))
}
