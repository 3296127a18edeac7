//! The inflated image data of a PNG, still filtered. The png crate reads and checks the chunks.

use png::{Decoded, DecodingError, Limits, StreamingDecoder, UnfilterRegion, chunk};

use super::sort;
use crate::Format;
use crate::decode::{DecodeError, ImageFile};

/// How far back deflate may refer, and so what is moved whenever the buffer is full.
const WINDOW_BYTES: usize = 32 << 10;

/// Room beyond the window and one request: enough that the window is seldom moved.
const SPARE_BYTES: usize = 64 << 10;

pub(super) struct Inflater<'r> {
    source: &'r mut dyn ImageFile,
    decoder: StreamingDecoder,
    buffer: Vec<u8>,
    region: UnfilterRegion,
    /// Where the bytes that have not been taken start in `buffer`.
    start: usize,
    /// The bytes of the image from the start of `buffer` on. Any past them are not inflated.
    remaining: u64,
}

impl<'r> Inflater<'r> {
    /// For `total` bytes, which are taken at most `longest` at a time. The source must be at its start.
    pub(super) fn new(source: &'r mut dyn ImageFile, total: u64, longest: usize) -> Self {
        let mut decoder = StreamingDecoder::new();
        decoder.set_ignore_text_chunk(true);
        decoder.set_ignore_iccp_chunk(true);
        let buffer = vec![0; total.min((WINDOW_BYTES + longest + SPARE_BYTES) as u64) as usize];
        Self { source, decoder, buffer, region: UnfilterRegion::default(), start: 0, remaining: total }
    }

    pub(super) fn take(&mut self, count: usize) -> Result<&[u8], DecodeError> {
        if self.start + count > self.buffer.len() {
            self.drop_taken();
        }
        while self.region.filled < self.start + count {
            let has_ended = matches!(self.advance(true)?, Decoded::ImageDataFlushed);
            if has_ended && self.region.filled < self.start + count {
                return Err(DecodeError::damaged(Format::Png, "it has too little data for its size"));
            }
        }
        self.start += count;
        Ok(&self.buffer[self.start - count..self.start])
    }

    /// Checks the chunks that follow the image.
    pub(super) fn finish(&mut self) -> Result<(), DecodeError> {
        loop {
            match self.advance(false)? {
                Decoded::ChunkComplete(chunk::IEND) => return Ok(()),
                // This one is held whole, and only the crate's own reader applies its limit.
                Decoded::ChunkBegin(length, chunk::eXIf) if length as usize > Limits::default().bytes => {
                    return Err(sort(DecodingError::LimitsExceeded));
                }
                _ => {}
            }
        }
    }

    fn drop_taken(&mut self) {
        let UnfilterRegion { available, filled } = self.region;
        let dropped = self.start.min(available);
        self.buffer.copy_within(dropped..filled, 0);
        self.region = UnfilterRegion { available: available - dropped, filled: filled - dropped };
        self.start -= dropped;
        self.remaining -= dropped as u64;
        self.buffer.truncate(self.remaining.try_into().unwrap_or(usize::MAX));
    }

    fn advance(&mut self, wants_data: bool) -> Result<Decoded, DecodeError> {
        let input = self.source.fill_buf().map_err(|error| DecodeError::reading(Format::Png, error))?;
        if input.is_empty() {
            return Err(DecodeError::Truncated { format: Format::Png });
        }
        let mut output = wants_data.then(|| self.region.as_buf(&mut self.buffer));
        let (consumed, decoded) = self.decoder.update(input, output.as_mut()).map_err(sort)?;
        self.source.consume(consumed);
        Ok(decoded)
    }
}
