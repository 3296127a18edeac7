//! Absolute signs for red and green, from a height or occlusion map of the same surface.

mod reduced;
#[cfg(test)]
mod tests;

use std::io::{BufRead, Seek};

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use self::reduced::reduce;
use crate::agreement::agreement;
use crate::decode::{self, ImageFile};
use crate::measure::ChannelLayout;
use crate::{Confidence, DecodeError, Measured};

/// Both maps are averaged down to at most this many cells a side, which also averages out JPEG noise
/// and any small shift between them.
const MAX_CELLS: u32 = 256;

/// The maps are divided into this many districts each way, which vote independently.
const DISTRICTS: usize = 8;

/// The least agreement of districts for a verdict; chance reaches it once in fifteen thousand.
const MIN_AGREEMENT: f32 = 4.0;

/// The least correlation for medium and for high confidence. Height maps of real materials give 0.3
/// and more.
const HEIGHT_CORRELATION: (f32, f32) = (0.15, 0.3);

/// Occlusion also darkens where other parts of the model are near, which the normal map does not show.
const OCCLUSION_CORRELATION: (f32, f32) = (0.25, 0.5);

/// One channel of an image.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Channel {
    /// Red, or the gray of a gray image.
    Red,
    /// Green.
    Green,
    /// Blue.
    Blue,
    /// Alpha.
    Alpha,
}

/// What a companion map holds, and in which channel. In both kinds, brighter is higher.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Companion {
    /// Height or displacement.
    Height(Channel),
    /// Ambient occlusion, which follows the relief only loosely and so must show more to be believed.
    Occlusion(Channel),
}

/// Whether a stored channel, read as OpenGL reads it, describes the companion's relief.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Agreement {
    /// Red points right, or green points up the image.
    Agrees,
    /// Red points left, or green points down the image.
    Opposes,
    /// The two maps show no common relief along this axis.
    NoEvidence,
}

/// How one stored channel of a normal map relates to a companion map.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct ChannelRelief {
    /// The verdict.
    pub agreement: Agreement,
    /// From +1 (agrees) to -1 (opposes).
    pub correlation: f32,
    /// How sure the verdict is; low when there is no evidence.
    pub confidence: Confidence,
}

/// How a normal map relates to a companion map.
///
/// Both channels agree in an OpenGL map, green opposes in a DirectX map, and both oppose where bumps
/// have become dents.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Relief {
    /// The channel that holds X.
    pub red: ChannelRelief,
    /// The channel that holds Y.
    pub green: ChannelRelief,
}

/// Compares a normal map with a companion that covers the same texture coordinates, at any size.
///
/// `measured` is the measurement of `normal`.
///
/// # Errors
/// If either file is not a readable image, or is over a limit.
pub fn compare_relief(
    mut normal: impl BufRead + Seek + Send,
    measured: &Measured,
    mut companion: impl BufRead + Seek + Send,
    holds: Companion,
) -> Result<Relief, DecodeError> {
    compare(&mut normal, measured, &mut companion, holds)
}

fn compare(
    normal: &mut dyn ImageFile,
    measured: &Measured,
    companion: &mut dyn ImageFile,
    holds: Companion,
) -> Result<Relief, DecodeError> {
    let (channel, bars) = match holds {
        Companion::Height(channel) => (channel, HEIGHT_CORRELATION),
        Companion::Occlusion(channel) => (channel, OCCLUSION_CORRELATION),
    };
    // A grid no finer than the smaller map, and with about square cells.
    let companion = decode::open(companion)?;
    let (first, second) = (&measured.image, companion.facts());
    let (width, height) = (first.width.min(second.width), first.height.min(second.height));
    let shrink = width.max(height).div_ceil(MAX_CELLS).max(1);
    let (columns, rows) = (width.div_ceil(shrink) as usize, height.div_ceil(shrink) as usize);

    let heights: Vec<f32> =
        reduce(companion, columns, rows)?.iter().map(|cell| cell[channel as usize]).collect();
    let layout = ChannelLayout::of(measured);
    let vector = |cell| if layout.leaves_out(cell) { [f32::NAN; 3] } else { layout.vector(cell) };
    let vectors: Vec<_> = reduce(decode::open(normal)?, columns, rows)?.into_iter().map(vector).collect();

    // On a crest the height stands above its two neighbors, and their normals tilt apart.
    let along = |axis: usize, step: isize| {
        let inner =
            (1..rows.saturating_sub(1)).flat_map(|row| (1..columns.saturating_sub(1)).map(move |c| (row, c)));
        let cells = inner.map(|(row, column)| {
            let here = row * columns + column;
            let (ahead, behind) = (here.wrapping_add_signed(step), here.wrapping_add_signed(-step));
            Cell {
                spread: vectors[ahead][axis] - vectors[behind][axis],
                crest: 2.0 * heights[here] - heights[ahead] - heights[behind],
                district: row * DISTRICTS / rows * DISTRICTS + column * DISTRICTS / columns,
            }
        });
        verdict(&cells.filter(|cell| (cell.spread * cell.crest).is_finite()).collect::<Vec<_>>(), bars)
    };
    Ok(Relief { red: along(0, 1), green: along(1, -(columns as isize)) })
}

/// How convex the surface is along one axis, by each map's account.
struct Cell {
    spread: f32,
    crest: f32,
    district: usize,
}

fn verdict(cells: &[Cell], (medium, high): (f32, f32)) -> ChannelRelief {
    let unit = |value: fn(&Cell) -> f32| {
        let mean_square = cells.iter().map(|cell| value(cell).powi(2)).sum::<f32>() / cells.len() as f32;
        if mean_square.is_normal() { mean_square.sqrt().recip() } else { 0.0 }
    };
    let (spread_unit, crest_unit) = (unit(|cell| cell.spread), unit(|cell| cell.crest));
    let mut products = [0.0; DISTRICTS * DISTRICTS];
    let (mut spreads, mut crests) = (f32::EPSILON, f32::EPSILON);
    for cell in cells {
        let (spread, crest) = (cell.spread * spread_unit, cell.crest * crest_unit);
        // Bounded, so that UV seams, where both maps jump, cannot outvote the relief.
        let weight = 1.0 / (1.0 + spread * spread + crest * crest);
        products[cell.district] += weight * spread * crest;
        spreads += weight * spread * spread;
        crests += weight * crest * crest;
    }
    let correlation = products.iter().sum::<f32>() / (spreads * crests).sqrt();

    if correlation.abs() < medium || agreement(products).abs() < MIN_AGREEMENT {
        return ChannelRelief { agreement: Agreement::NoEvidence, correlation, confidence: Confidence::Low };
    }
    ChannelRelief {
        agreement: if correlation > 0.0 { Agreement::Agrees } else { Agreement::Opposes },
        correlation,
        confidence: if correlation.abs() >= high { Confidence::High } else { Confidence::Medium },
    }
}
