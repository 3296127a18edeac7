//! PNG, a row at a time unless it is interlaced.

use png::{BitDepth, ColorType, DecodingError, Reader, Transformations};

use super::limits::{self, DEFLATE_EXPANSION};
use super::{DecodeError, Header, Rows, Samples, Source};
use crate::{Format, ImageFacts};

struct PngRows<'r> {
    reader: Reader<&'r mut dyn Source>,
    /// The whole image and the offset of its next row, when no row is complete until the last pass.
    deinterlaced: Option<(Vec<u8>, usize)>,
    row_bytes: usize,
    /// The current row in native byte order; empty at 8 bits and below.
    wide_row: Vec<u16>,
}

pub(super) fn header(source: &mut dyn Source, length: u64) -> Result<Header<'_>, DecodeError> {
    let mut decoder = png::Decoder::new(source);
    decoder.set_transformations(Transformations::EXPAND);
    decoder.set_ignore_text_chunk(true);
    decoder.set_ignore_iccp_chunk(true);
    let header = decoder.read_header_info().map_err(sort)?;
    let (channels, bits) = (header.color_type.samples() as u8, header.bit_depth as u8);
    let stored = ImageFacts::new(Format::Png, header.width, header.height, channels, bits);
    limits::check_claim(&stored, length, DEFLATE_EXPANSION)?;

    let mut reader = decoder.read_info().map_err(sort)?;
    let (color, depth) = reader.output_color_type();
    let info = reader.info();
    let facts = ImageFacts {
        channels: color.samples() as u8,
        bit_depth: if info.color_type == ColorType::Indexed { 8 } else { bits },
        png_gamma: info.gama_chunk.map(|gamma| gamma.into_value()),
        ..stored
    };
    let wide_row = vec![0; if depth == BitDepth::Sixteen { facts.row_length() } else { 0 }];
    let row_bytes = facts.row_length() + wide_row.len();

    let interlaced = info.interlaced;
    Header::streamed(facts, if interlaced { facts.decoded_bytes() } else { 0 }, 0, move || {
        let mut deinterlaced = None;
        if interlaced {
            let mut whole = vec![0; row_bytes * facts.height as usize];
            reader.next_frame(&mut whole).map_err(sort)?;
            deinterlaced = Some((whole, 0));
        }
        Ok(PngRows { reader, deinterlaced, row_bytes, wide_row })
    })
}

impl Rows for PngRows<'_> {
    fn next_row(&mut self) -> Result<Samples<'_>, DecodeError> {
        let bytes = match &mut self.deinterlaced {
            Some((whole, offset)) => {
                *offset += self.row_bytes;
                &whole[*offset - self.row_bytes..*offset]
            }
            None => self.reader.next_row().map_err(sort)?.map(|row| row.data()).unwrap_or_default(),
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
        self.reader.finish().map_err(sort)
    }
}

fn sort(error: DecodingError) -> DecodeError {
    match error {
        DecodingError::IoError(error) => DecodeError::reading(Format::Png, error),
        other => DecodeError::damaged(Format::Png, other),
    }
}
