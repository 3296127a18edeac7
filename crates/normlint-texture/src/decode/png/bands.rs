//! The rows of a PNG that needs no expanding, unfiltered a band at a time.

use super::inflate::Inflater;
use super::unfilter::Unfilter;
use crate::ImageFacts;
use crate::decode::{DecodeError, ImageFile};

pub(super) struct Bands<'r> {
    inflater: Inflater<'r>,
    unfilter: Unfilter,
    /// The last row of the band before, or zeros, and then the rows of this band.
    rows: Vec<u8>,
    row_bytes: usize,
    /// The index in `rows` of the row that was given last.
    given: usize,
    band_height: usize,
    rows_to_inflate: usize,
}

impl<'r> Bands<'r> {
    /// The source must be at its start.
    pub(super) fn new(source: &'r mut dyn ImageFile, facts: &ImageFacts) -> Self {
        let (row_bytes, height) = (facts.row_bytes(), facts.height as usize);
        let unfilter = Unfilter::new(row_bytes / facts.width as usize);
        let tallest = unfilter.band_height().min(height);
        // Each stored row starts with the number of its filter.
        let total = facts.decoded_bytes() + u64::from(facts.height);
        Self {
            inflater: Inflater::new(source, total, tallest * (1 + row_bytes)),
            unfilter,
            rows: vec![0; (1 + tallest) * row_bytes],
            row_bytes,
            given: 0,
            band_height: 0,
            rows_to_inflate: height,
        }
    }

    pub(super) fn next_row(&mut self) -> Result<&[u8], DecodeError> {
        let row_bytes = self.row_bytes;
        if self.given == self.band_height {
            self.rows.copy_within(self.given * row_bytes..(self.given + 1) * row_bytes, 0);
            (self.given, self.band_height) = (0, self.unfilter.band_height().min(self.rows_to_inflate));
            self.rows_to_inflate -= self.band_height;
            let stored = self.inflater.take(self.band_height * (1 + row_bytes))?;
            self.unfilter.band(stored, &mut self.rows[..(1 + self.band_height) * row_bytes], row_bytes)?;
        }
        self.given += 1;
        Ok(&self.rows[self.given * row_bytes..][..row_bytes])
    }

    pub(super) fn finish(&mut self) -> Result<(), DecodeError> {
        self.inflater.finish()
    }
}
