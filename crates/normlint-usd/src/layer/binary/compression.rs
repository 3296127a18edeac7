//! The two codings of crate files: LZ4 in chunks, and integers as small differences.

use super::cursor::{Cursor, overrun, put};
use super::damaged;
use crate::LayerError;
use crate::layer::budget::Budget;

/// One byte of LZ4 can lengthen a match by 255 bytes, and no more.
const LZ4_RATIO: usize = 255;

/// Undoes LZ4. `most` is the largest size that the result may have.
pub(super) fn decompress(input: &[u8], most: usize, budget: &mut Budget) -> Result<Vec<u8>, LayerError> {
    let capacity = most.min(input.len().saturating_mul(LZ4_RATIO));
    budget.spend::<u8>(capacity)?;
    let mut output = vec![0; capacity];
    let mut input = Cursor::new(input);
    let mut length = 0;
    // A count of zero stands for one chunk with no size before it.
    let [chunks] = input.array()?;
    for _ in 0..chunks.max(1) {
        let size = if chunks == 0 { input.remaining() } else { input.u32()? as usize };
        length += lz4_flex::block::decompress_into(&input.take(size)?, &mut output[length..])
            .map_err(|_| damaged("compressed data does not unpack"))?;
    }
    output.truncate(length);
    Ok(output)
}

/// Reads `count` integers of `WIDTH` bytes each, from behind their compressed size.
///
/// Unpacked, they are the commonest difference between neighbors, two bits for each integer that say how wide
/// its difference is, and then the differences that are not the commonest.
pub(super) fn read_integers<const WIDTH: usize, T>(
    input: &mut Cursor,
    count: usize,
    budget: &mut Budget,
    convert: impl Fn(i64) -> T,
) -> Result<Vec<T>, LayerError> {
    let compressed = input.sized()?;
    if count == 0 {
        return Ok(Vec::new());
    }
    let code_bytes = count.div_ceil(4);
    let most = count.saturating_mul(WIDTH).saturating_add(code_bytes).saturating_add(WIDTH);
    let unpacked = decompress(&compressed, most, budget)?;
    let mut rest = &unpacked[..];
    let mut take = |length: usize| rest.split_off(..length).ok_or_else(overrun);
    let commonest = signed(take(WIDTH)?);
    let codes = take(code_bytes)?;
    budget.spend::<T>(count)?;
    let mut integers = Vec::with_capacity(count);
    let mut previous = 0_i64;
    for i in 0..count {
        previous = previous.wrapping_add(match codes[i / 4] >> (i % 4 * 2) & 0b11 {
            0 => commonest,
            1 => signed(take(WIDTH / 4)?),
            2 => signed(take(WIDTH / 2)?),
            _ => signed(take(WIDTH)?),
        });
        integers.push(convert(previous));
    }
    Ok(integers)
}

/// The 32-bit integers that the structural tables are made of.
pub(super) fn read_indices(
    input: &mut Cursor,
    count: usize,
    budget: &mut Budget,
) -> Result<Vec<u32>, LayerError> {
    read_integers::<4, _>(input, count, budget, |integer| integer as u32)
}

/// A little-endian integer of one to eight bytes.
#[inline]
fn signed(bytes: &[u8]) -> i64 {
    let mut high = [0; 8];
    high[8 - bytes.len()..].copy_from_slice(bytes);
    i64::from_le_bytes(high) >> (64 - 8 * bytes.len())
}

/// Writes bytes as one chunk of LZ4, behind its size.
pub(super) fn compress(out: &mut Vec<u8>, bytes: &[u8]) {
    let block = lz4_flex::block::compress(bytes);
    put(out, 1 + block.len());
    out.push(0);
    out.extend(block);
}

/// Writes what [`read_indices`] reads.
pub(super) fn write_indices(out: &mut Vec<u8>, indices: impl Iterator<Item = u32>) {
    let difference =
        |previous: &mut u32, index: u32| Some(index.wrapping_sub(std::mem::replace(previous, index)) as i32);
    let differences: Vec<i32> = indices.scan(0, difference).collect();
    let mut sorted = differences.clone();
    sorted.sort_unstable();
    let commonest = sorted.chunk_by(i32::eq).max_by_key(|run| run.len()).map_or(0, |run| run[0]);
    let mut packed = commonest.to_le_bytes().to_vec();
    let codes = packed.len();
    packed.resize(codes + differences.len().div_ceil(4), 0);
    for (i, &difference) in differences.iter().enumerate() {
        let (code, width) = match difference {
            _ if difference == commonest => (0, 0),
            -0x80..0x80 => (1, 1),
            -0x8000..0x8000 => (2, 2),
            _ => (3, 4),
        };
        packed[codes + i / 4] |= code << (i % 4 * 2);
        packed.extend(&difference.to_le_bytes()[..width]);
    }
    compress(out, &packed);
}
