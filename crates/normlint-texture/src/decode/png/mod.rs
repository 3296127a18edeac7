//! PNG, a few rows at a time unless it is interlaced.

mod bands;
mod inflate;
#[cfg(test)]
mod tests;
mod unfilter;

use png::{ColorType, DecodingError, Reader, Transformations};

use self::bands::Bands;
use super::limits::{self, DEFLATE_EXPANSION};
use super::{DecodeError, Header, ImageFile, Rows, Samples};
use crate::{Format, ImageFacts};

struct PngRows<'r> {
    bytes: RowBytes<'r>,
    row_bytes: usize,
    /// The current row in native byte order; empty at 8 bits and below.
    wide_row: Vec<u16>,
}

enum RowBytes<'r> {
    /// The file stores its texels as they are wanted, as nearly every normal map does.
    Direct(Box<Bands<'r>>),
    /// The png crate expands a palette, a transparent color or samples of under 8 bits.
    Expanded(Box<Reader<&'r mut dyn ImageFile>>),
    /// The whole image and the offset of its next row, since no row is complete until the last pass.
    Deinterlaced(Vec<u8>, usize),
}

pub(super) fn header(source: &mut dyn ImageFile, length: u64) -> Result<Header<'_>, DecodeError> {
    let mut decoder = decoder(source);
    let header = decoder.read_header_info().map_err(sort)?;
    let (channels, bits) = (header.color_type.samples() as u8, header.bit_depth as u8);
    let stored = ImageFacts::new(Format::Png, header.width, header.height, channels, bits);
    limits::check_claim(&stored, length, DEFLATE_EXPANSION)?;

    let reader = decoder.read_info().map_err(sort)?;
    let info = reader.info();
    let facts = ImageFacts {
        channels: reader.output_color_type().0.samples() as u8,
        bit_depth: if info.color_type == ColorType::Indexed { 8 } else { bits },
        png_gamma: info.gama_chunk.map(|gamma| gamma.into_value()),
        ..stored
    };
    let is_direct = facts.channels == channels && bits >= 8 && info.frame_control.is_none();
    let interlaced = info.interlaced;
    Header::streamed(facts, if interlaced { facts.decoded_bytes() } else { 0 }, 0, move || {
        source.rewind()?;
        let bytes = match (interlaced, is_direct) {
            (true, _) => RowBytes::Deinterlaced(deinterlace(source, &facts)?, 0),
            (false, true) => RowBytes::Direct(Box::new(Bands::new(source, &facts))),
            (false, false) => RowBytes::Expanded(Box::new(self::decoder(source).read_info().map_err(sort)?)),
        };
        let wide_row = vec![0; if facts.bit_depth == 16 { facts.row_length() } else { 0 }];
        Ok(PngRows { bytes, row_bytes: facts.row_bytes(), wide_row })
    })
}

fn decoder(source: &mut dyn ImageFile) -> png::Decoder<&mut dyn ImageFile> {
    let mut decoder = png::Decoder::new(source);
    decoder.set_transformations(Transformations::EXPAND);
    decoder.set_ignore_text_chunk(true);
    decoder.set_ignore_iccp_chunk(true);
    decoder
}

fn deinterlace(source: &mut dyn ImageFile, facts: &ImageFacts) -> Result<Vec<u8>, DecodeError> {
    let mut reader = decoder(source).read_info().map_err(sort)?;
    let mut whole = vec![0; facts.decoded_bytes() as usize];
    reader.next_frame(&mut whole).map_err(sort)?;
    reader.finish().map_err(sort)?;
    Ok(whole)
}

impl Rows for PngRows<'_> {
    fn next_row(&mut self) -> Result<Samples<'_>, DecodeError> {
        let bytes = match &mut self.bytes {
            RowBytes::Direct(bands) => bands.next_row()?,
            RowBytes::Expanded(reader) => {
                reader.next_row().map_err(sort)?.map(|row| row.data()).unwrap_or_default()
            }
            RowBytes::Deinterlaced(whole, offset) => {
                *offset += self.row_bytes;
                &whole[*offset - self.row_bytes..*offset]
            }
        };
        if bytes.len() != self.row_bytes {
            return Err(DecodeError::damaged(Format::Png, "its rows do not match its header"));
        }
        if self.wide_row.is_empty() {
            return Ok(Samples::U8(bytes));
        }
        for (value, pair) in self.wide_row.iter_mut().zip(bytes.as_chunks().0) {
            *value = u16::from_be_bytes(*pair);
        }
        Ok(Samples::U16(&self.wide_row))
    }

    fn finish(&mut self) -> Result<(), DecodeError> {
        match &mut self.bytes {
            RowBytes::Direct(bands) => bands.finish(),
            RowBytes::Expanded(reader) => reader.finish().map_err(sort),
            RowBytes::Deinterlaced(..) => Ok(()),
        }
    }
}

fn sort(error: DecodingError) -> DecodeError {
    match error {
        DecodingError::IoError(error) => DecodeError::reading(Format::Png, error),
        other => DecodeError::damaged(Format::Png, other),
    }
}
