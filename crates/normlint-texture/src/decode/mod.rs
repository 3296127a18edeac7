//! From the bytes of a file to rows of texels.

#[cfg(feature = "avif")]
mod avif;
mod error;
mod exr;
mod image_crate;
mod jpeg;
#[cfg(feature = "ktx2")]
mod ktx2;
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

use self::memory::Reservation;
use crate::{Format, Image, ImageFacts};

/// A file's bytes. A trait object, so that each decoder is compiled once, and in this crate.
pub(crate) trait ImageFile: BufRead + Seek {}

impl<R: BufRead + Seek> ImageFile for R {}

/// A decoder that hands out rows from the top, reusing its buffers.
trait Rows {
    /// Called once for each row of the image.
    fn next_row(&mut self) -> Result<Samples<'_>, DecodeError>;

    /// Checks what follows the last row.
    fn finish(&mut self) -> Result<(), DecodeError> {
        Ok(())
    }
}

/// An image whose header has been read and found to be within the limits. It holds next to no memory.
pub(crate) struct Header<'r> {
    /// The size is final. The rest is as far as the header tells.
    facts: ImageFacts,
    /// The memory that decoding takes at its peak.
    peak_bytes: u64,
    /// Whether `start` gives rows, rather than a whole image.
    is_streamed: bool,
    start: Box<dyn FnOnce() -> Result<Texels<'r>, DecodeError> + 'r>,
}

/// An image that is being decoded, with its share of the memory budget. While it lives, its thread must
/// not open another or wait for other work.
pub(crate) struct Opened<'r> {
    texels: Texels<'r>,
    /// Last, so that the memory is freed before it is offered to others.
    _reserved: Reservation<'static>,
}

enum Texels<'r> {
    Whole(Image),
    Streamed(ImageFacts, Box<dyn Rows + 'r>),
}

/// Reads the header of the image that starts at the beginning of `source`.
pub(crate) fn header(source: &mut dyn ImageFile) -> Result<Header<'_>, DecodeError> {
    let length = source.seek(SeekFrom::End(0))?;
    let format = sniff_format(&mut *source)?;
    guarded(format, move || match format {
        Format::Png => png::header(source, length),
        Format::Exr => exr::header(source, length),
        Format::Jpeg => jpeg::header(source, length),
        Format::Tiff => tiff::header(source, length),
        #[cfg(feature = "avif")]
        Format::Avif => avif::header(source, length),
        #[cfg(not(feature = "avif"))]
        Format::Avif => Err(DecodeError::unsupported("AVIF, in a build without the `avif` feature,")),
        #[cfg(feature = "ktx2")]
        Format::Ktx2 => ktx2::header(source, length),
        #[cfg(not(feature = "ktx2"))]
        Format::Ktx2 => Err(DecodeError::unsupported("KTX2, in a build without the `ktx2` feature,")),
        _ => image_crate::header(format, source, length),
    })
}

/// Opens the image that starts at the beginning of `source`.
pub(crate) fn open(source: &mut dyn ImageFile) -> Result<Opened<'_>, DecodeError> {
    header(source)?.open()
}

impl<'r> Header<'r> {
    /// For a decoder that gives a whole image, and takes `working` bytes besides while it runs.
    fn whole(
        facts: ImageFacts,
        working: u64,
        decode: impl FnOnce() -> Result<Image, DecodeError> + 'r,
    ) -> Result<Self, DecodeError> {
        limits::check_held(facts.decoded_bytes())?;
        let peak_bytes = facts.decoded_bytes().saturating_add(working);
        Ok(Self { facts, peak_bytes, is_streamed: false, start: Box::new(|| decode().map(Texels::Whole)) })
    }

    /// For a decoder that gives rows from a buffer of `held` bytes, and takes `working` bytes besides.
    fn streamed<R: Rows + 'r>(
        facts: ImageFacts,
        held: u64,
        working: u64,
        start: impl FnOnce() -> Result<R, DecodeError> + 'r,
    ) -> Result<Self, DecodeError> {
        limits::check_held(held)?;
        let start = Box::new(move || Ok(Texels::Streamed(facts, Box::new(start()?))));
        Ok(Self { facts, peak_bytes: held.saturating_add(working), is_streamed: true, start })
    }

    /// The width and height.
    pub(crate) fn size(&self) -> [u32; 2] {
        [self.facts.width, self.facts.height]
    }

    /// Waits for the memory, then starts to decode.
    pub(crate) fn open(self) -> Result<Opened<'r>, DecodeError> {
        let mut reserved = memory::PROCESS.reserve(self.peak_bytes)?;
        let texels = guarded(self.facts.format, self.start)?;
        if let Texels::Whole(image) = &texels {
            reserved.shrink_to(image.facts().decoded_bytes());
        }
        Ok(Opened { texels, _reserved: reserved })
    }

    /// The image is the caller's to keep for any time, so it no longer counts against the budget.
    pub(crate) fn into_image(mut self) -> Result<Image, DecodeError> {
        if self.is_streamed {
            limits::check_held(self.facts.decoded_bytes())?;
            self.peak_bytes = self.peak_bytes.saturating_add(self.facts.decoded_bytes());
        }
        self.open()?.with_image(|image| image)
    }
}

impl Opened<'_> {
    pub(crate) fn facts(&self) -> &ImageFacts {
        match &self.texels {
            Texels::Whole(image) => image.facts(),
            Texels::Streamed(facts, _) => facts,
        }
    }

    /// Whether rows are decoded as they are asked for, rather than already held.
    pub(crate) fn is_streamed(&self) -> bool {
        matches!(self.texels, Texels::Streamed(..))
    }

    pub(crate) fn for_each_row(self, each: impl FnMut(Samples<'_>)) -> Result<(), DecodeError> {
        self.texels.for_each_row(each)
    }

    /// Keeps the share of the budget until `consume` returns. Rows are gathered without adding to it.
    pub(crate) fn with_image<T>(self, consume: impl FnOnce(Image) -> T) -> Result<T, DecodeError> {
        match self.texels {
            Texels::Whole(image) => Ok(consume(image)),
            streamed @ Texels::Streamed(facts, _) => {
                let mut samples = SampleBuffer::with_capacity(&facts, facts.height as usize);
                streamed.for_each_row(|row| samples.extend(row))?;
                Ok(consume(Image::new(facts, samples)))
            }
        }
    }
}

impl Texels<'_> {
    fn for_each_row(self, mut each: impl FnMut(Samples<'_>)) -> Result<(), DecodeError> {
        match self {
            Self::Whole(image) => {
                image.rows().for_each(each);
                Ok(())
            }
            Self::Streamed(facts, mut rows) => {
                for _ in 0..facts.height {
                    let rows = &mut rows;
                    each(guarded(facts.format, move || Rows::next_row(&mut **{ rows }))?);
                }
                guarded(facts.format, || rows.finish())
            }
        }
    }
}

/// Reads a file of `length` bytes into memory, for a decoder that needs it all at once.
fn read_whole(source: &mut dyn ImageFile, length: u64) -> Result<Vec<u8>, DecodeError> {
    let mut bytes = Vec::with_capacity(length as usize);
    source.rewind()?;
    source.read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// Reports a decoder's panic as damage: it means that the file broke an assumption of the format.
fn guarded<T>(format: Format, decode: impl FnOnce() -> Result<T, DecodeError>) -> Result<T, DecodeError> {
    catch_unwind(AssertUnwindSafe(decode))
        .unwrap_or_else(|_| Err(DecodeError::damaged(format, "its contents are inconsistent")))
}
