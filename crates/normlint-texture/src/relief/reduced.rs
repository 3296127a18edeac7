//! Averages an image down to a small grid as its rows are decoded.

use crate::DecodeError;
use crate::decode::{Opened, Samples};

/// The mean RGBA of each cell of a grid laid over the image, row by row.
///
/// A texel on the line between two cells is shared between them, so grids over images of different
/// sizes line up.
pub(super) fn reduce(image: Opened<'_>, columns: usize, rows: usize) -> Result<Vec<[f32; 4]>, DecodeError> {
    let facts = *image.facts();
    let (width, height, channels) =
        (facts.width as usize, facts.height as usize, usize::from(facts.channels));
    let mut cells = Vec::with_capacity(columns * rows);
    let mut sums = vec![0.0; facts.row_length()];
    let across: Vec<Vec<_>> = (0..columns).map(|column| overlaps(column, columns, width).collect()).collect();
    let mut y = 0;
    image.for_each_row(|row| {
        for (cell_row, weight) in overlaps(y, height, rows) {
            match row {
                Samples::U8(values) => add(&mut sums, values, weight / 255.0),
                Samples::U16(values) => add(&mut sums, values, weight / 65535.0),
                Samples::F32(values) => add(&mut sums, values, weight),
            }
            if (cell_row + 1) * height <= (y + 1) * rows {
                cells.extend(across.iter().map(|texels| mean(&sums, channels, texels)));
                sums.fill(0.0);
            }
        }
        y += 1;
    })?;
    Ok(cells)
}

/// With one length cut into `parts` and also into `others`: each of the others that part `index`
/// overlaps, and by what share of the length.
fn overlaps(index: usize, parts: usize, others: usize) -> impl Iterator<Item = (usize, f32)> {
    let (start, end) = (index * others, (index + 1) * others);
    (start / parts..end.div_ceil(parts)).map(move |other| {
        let shared = end.min((other + 1) * parts) - start.max(other * parts);
        (other, shared as f32 / parts.max(others) as f32)
    })
}

fn add<T: Copy + Into<f32>>(sums: &mut [f32], values: &[T], weight: f32) {
    for (sum, &value) in sums.iter_mut().zip(values) {
        *sum += value.into() * weight;
    }
}

fn mean(row: &[f32], channels: usize, texels: &[(usize, f32)]) -> [f32; 4] {
    let mut sum = [0.0; 4];
    for &(x, weight) in texels {
        let texel = Samples::F32(row).texel(channels, x);
        sum.iter_mut().zip(&texel).for_each(|(sum, channel)| *sum += channel * weight);
    }
    sum
}
