//! Undoes PNG's filters on several rows at once.
//!
//! A texel is predicted from those to its left and above, so one row cannot be vectorized. But if each
//! row runs a few texels behind the one above, a slanted column of texels depends only on earlier columns.

use crate::Format;
use crate::decode::DecodeError;

const NONE: u8 = 0;
const SUB: u8 = 1;
const UP: u8 = 2;
const AVERAGE: u8 = 3;
const PAETH: u8 = 4;

/// A column is one cache line. It has a lane for each row of a band, after one for the row above.
const COLUMN_BYTES: usize = 64;

/// Texels by which a row trails the one above. With fewer, a load would wait for the stores that it spans.
const LAG: usize = 4;

/// The earlier columns that are read: back to the upper left texel, which is also one lane earlier.
const HISTORY: usize = LAG + 2;

/// Columns held at a time. They fit the first-level cache, and every lane starts within the first tile.
const TILE: usize = LAG * COLUMN_BYTES;

/// Slanting a band takes about as long as averaging or Paeth takes on one row in this many.
const ROWS_PER_SLOW_ROW: usize = 5;

type Column = [u8; COLUMN_BYTES];

#[repr(align(64))]
struct Tile([Column; HISTORY + TILE]);

pub(super) struct Unfilter {
    texel_bytes: usize,
    tile: Box<Tile>,
}

impl Unfilter {
    pub(super) fn new(texel_bytes: usize) -> Self {
        Self { texel_bytes, tile: Box::new(Tile([[0; COLUMN_BYTES]; HISTORY + TILE])) }
    }

    /// The most rows in a band.
    pub(super) fn band_height(&self) -> usize {
        COLUMN_BYTES / self.texel_bytes.next_power_of_two() - 1
    }

    /// Each row of `stored` starts with its filter. `rows` holds the row above, and room for the band.
    pub(super) fn band(
        &mut self,
        stored: &[u8],
        rows: &mut [u8],
        row_bytes: usize,
    ) -> Result<(), DecodeError> {
        let band = Band { stored, rows, row_bytes };
        if let Some(filter) = band.filters().find(|&filter| filter > PAETH) {
            return Err(DecodeError::damaged(
                Format::Png,
                format_args!("a row has the unknown filter {filter}"),
            ));
        }
        match self.texel_bytes {
            1 => band.unfilter::<1, 1>(&mut self.tile),
            2 => band.unfilter::<2, 2>(&mut self.tile),
            3 => band.unfilter::<3, 4>(&mut self.tile),
            4 => band.unfilter::<4, 4>(&mut self.tile),
            6 => band.unfilter::<6, 8>(&mut self.tile),
            _ => band.unfilter::<8, 8>(&mut self.tile),
        }
        Ok(())
    }
}

struct Band<'a> {
    stored: &'a [u8],
    rows: &'a mut [u8],
    row_bytes: usize,
}

impl Band<'_> {
    fn filters(&self) -> impl ExactSizeIterator<Item = u8> {
        self.stored.iter().copied().step_by(1 + self.row_bytes)
    }

    /// A texel has `BYTES` bytes, in a lane of `LANE`.
    fn unfilter<const BYTES: usize, const LANE: usize>(self, tile: &mut Tile) {
        if self.filters().filter(|&filter| filter >= AVERAGE).count() * ROWS_PER_SLOW_ROW
            > self.filters().len()
        {
            return self.slanted::<BYTES, LANE>(tile);
        }
        for (index, stored) in self.stored.chunks_exact(1 + self.row_bytes).enumerate() {
            let (above, row) = self.rows[index * self.row_bytes..].split_at_mut(self.row_bytes);
            unfilter_row::<BYTES>(stored[0], &stored[1..], above, &mut row[..self.row_bytes]);
        }
    }

    fn slanted<const BYTES: usize, const LANE: usize>(self, tile: &mut Tile) {
        let (row_bytes, width, height) = (self.row_bytes, self.row_bytes / BYTES, self.filters().len());
        let mut filters = [NONE; COLUMN_BYTES];
        filters.chunks_mut(LANE).skip(1).zip(self.filters()).for_each(|(lane, filter)| lane.fill(filter));
        // What lies left of the image counts as zero.
        tile.0.as_flattened_mut().fill(0);
        let end = width + height * LAG;
        for first in (0..end).step_by(TILE) {
            let count = TILE.min(end - first);
            // The first column of the tile that a lane has a texel in, and the bytes of its row from there.
            let part = |lane: usize| {
                let [left, right] = [first, first + count].map(|at| at.saturating_sub(lane * LAG).min(width));
                (HISTORY + (lane * LAG).saturating_sub(first), left * BYTES..right * BYTES)
            };
            let stored = self.stored.chunks_exact(1 + row_bytes).map(|row| &row[1..]);
            for (lane, row) in std::iter::once(&self.rows[..row_bytes]).chain(stored).enumerate() {
                let (column, bytes) = part(lane);
                into_lane::<BYTES, LANE>(&row[bytes], &mut tile.0[column..], lane);
            }
            unfilter_columns(&mut tile.0[..HISTORY + count], &filters, LANE);
            for (lane, row) in self.rows.chunks_exact_mut(row_bytes).enumerate().skip(1) {
                let (column, bytes) = part(lane);
                out_of_lane::<BYTES, LANE>(&tile.0[column..], lane, &mut row[bytes]);
            }
            tile.0.copy_within(count..count + HISTORY, 0);
        }
    }
}

/// Texels moved between two checks of the bounds.
const GROUP: usize = 8;

/// Where it can, it moves a whole lane's worth, which is one instruction. The extra bytes affect no others.
fn into_lane<const BYTES: usize, const LANE: usize>(
    mut texels: &[u8],
    mut columns: &mut [Column],
    lane: usize,
) {
    let at = lane * LANE % COLUMN_BYTES;
    while texels.len() >= GROUP * BYTES + LANE {
        for (index, column) in columns[..GROUP].iter_mut().enumerate() {
            column[at..][..LANE].copy_from_slice(&texels[index * BYTES..][..LANE]);
        }
        (texels, columns) = (&texels[GROUP * BYTES..], &mut columns[GROUP..]);
    }
    for (column, texel) in columns.iter_mut().zip(texels.as_chunks::<BYTES>().0) {
        column[at..][..BYTES].copy_from_slice(texel);
    }
}

/// The reverse. The next texel overwrites the extra bytes.
fn out_of_lane<const BYTES: usize, const LANE: usize>(
    mut columns: &[Column],
    lane: usize,
    mut texels: &mut [u8],
) {
    let at = lane * LANE % COLUMN_BYTES;
    while texels.len() >= GROUP * BYTES + LANE {
        for (index, column) in columns[..GROUP].iter().enumerate() {
            texels[index * BYTES..][..LANE].copy_from_slice(&column[at..][..LANE]);
        }
        (texels, columns) = (&mut texels[GROUP * BYTES..], &columns[GROUP..]);
    }
    for (column, texel) in columns.iter().zip(texels.as_chunks_mut::<BYTES>().0) {
        texel.copy_from_slice(&column[at..][..BYTES]);
    }
}

fn unfilter_columns(columns: &mut [Column], filters: &Column, lane_bytes: usize) {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") {
        #[target_feature(enable = "avx2")]
        fn with_avx2(columns: &mut [Column], filters: &Column, lane_bytes: usize) {
            unfilter_columns_portable(columns, filters, lane_bytes);
        }
        // SAFETY: the processor has AVX2, which is all that the function requires.
        return unsafe { with_avx2(columns, filters, lane_bytes) };
    }
    unfilter_columns_portable(columns, filters, lane_bytes);
}

#[inline(always)]
fn unfilter_columns_portable(columns: &mut [Column], filters: &Column, lane_bytes: usize) {
    for index in HISTORY..columns.len() {
        let (done, rest) = columns.split_at_mut(index);
        let above =
            |back: usize| &done.as_flattened()[(index - back) * COLUMN_BYTES - lane_bytes..][..COLUMN_BYTES];
        unfilter_column(&mut rest[0], filters, &done[index - 1], above(LAG), above(LAG + 1));
    }
}

#[inline(always)]
fn unfilter_column(column: &mut Column, filters: &Column, left: &Column, above: &[u8], corner: &[u8]) {
    for i in 0..COLUMN_BYTES {
        column[i] = column[i].wrapping_add(prediction(filters[i], left[i], above[i], corner[i]));
    }
}

/// In bytes and without a branch, so that it vectorizes.
#[inline(always)]
fn prediction(filter: u8, left: u8, above: u8, corner: u8) -> u8 {
    let only_if = |test: bool, value: u8| value & 0u8.wrapping_sub(test.into());
    let average = (left & above) + ((left ^ above) >> 1);
    // With the neighbors that a simpler filter ignores set to zero, Paeth gives the one that is left.
    let left = only_if((filter == SUB) | (filter == PAETH), left);
    let above = only_if((filter == UP) | (filter == PAETH), above);
    let corner = only_if(filter == PAETH, corner);
    // Paeth takes the neighbor nearest to left + above - corner. That is the corner only if it lies in the
    // middle third between the other two, and otherwise whichever of those is further from it.
    let (low, high) = (left.min(above), left.max(above));
    let (below, beyond) = (corner.saturating_sub(low), high.saturating_sub(corner));
    let nearest = if beyond <= below.saturating_sub(beyond) { low } else { corner };
    let nearest = if below <= beyond.saturating_sub(below) { high } else { nearest };
    nearest | only_if(filter == AVERAGE, average)
}

fn unfilter_row<const BYTES: usize>(filter: u8, stored: &[u8], above: &[u8], row: &mut [u8]) {
    match filter {
        NONE => row.copy_from_slice(stored),
        UP => row.iter_mut().zip(stored).zip(above).for_each(|((byte, a), b)| *byte = a.wrapping_add(*b)),
        SUB => along_row::<BYTES>(stored, above, row, |left, _, _| left),
        AVERAGE => along_row::<BYTES>(stored, above, row, |left, above, _| left.midpoint(above)),
        _ => along_row::<BYTES>(stored, above, row, |left, above, corner| {
            prediction(PAETH, left, above, corner)
        }),
    }
}

fn along_row<const BYTES: usize>(
    stored: &[u8],
    above: &[u8],
    row: &mut [u8],
    predict: impl Fn(u8, u8, u8) -> u8,
) {
    let (mut left, mut corner) = ([0; BYTES], [0; BYTES]);
    let inputs = stored.as_chunks::<BYTES>().0.iter().zip(above.as_chunks::<BYTES>().0);
    for (texel, (stored, above)) in row.as_chunks_mut::<BYTES>().0.iter_mut().zip(inputs) {
        for i in 0..BYTES {
            left[i] = stored[i].wrapping_add(predict(left[i], above[i], corner[i]));
        }
        (*texel, corner) = (left, *above);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_prediction_is_that_of_the_specification() {
        for [left, above, corner, _] in (0..1u32 << 24).step_by(7).map(u32::to_le_bytes) {
            let estimate = i32::from(left) + i32::from(above) - i32::from(corner);
            let paeth = [left, above, corner].into_iter().min_by_key(|&it| (estimate - i32::from(it)).abs());
            let average = ((u32::from(left) + u32::from(above)) / 2) as u8;
            let got = [NONE, SUB, UP, AVERAGE, PAETH].map(|filter| prediction(filter, left, above, corner));
            assert_eq!(got, [0, left, above, average, paeth.unwrap()], "{left} {above} {corner}");
        }
    }
}
