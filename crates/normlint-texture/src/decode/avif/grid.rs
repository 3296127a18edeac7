//! How the color or the alpha of an image is cut into coded tiles, as the container declares it.

use std::ops::Range;

use super::boxes::{Fields, read_ranges};
use super::items::{Item, Items, byte_count};
use super::{damaged, unsupported};
use crate::decode::{DecodeError, ImageFile};

/// The properties that may be marked as essential. Like OpenUSD, this reader leaves the texels as they
/// are stored under a crop (`clap`), a rotation (`irot`) or a mirror (`imir`).
const UNDERSTOOD: [&[u8; 4]; 11] =
    [b"av1C", b"ispe", b"pixi", b"colr", b"auxC", b"pasp", b"clli", b"mdcv", b"clap", b"irot", b"imir"];

/// A version, flags, the counts of rows and columns, and two 32-bit sides.
const LONGEST_GRID: u64 = 12;

/// libavif refuses a grid of smaller tiles.
const MIN_TILE_SIDE: u32 = 64;

/// Four layers for each tile of the largest grid.
const MAX_EXTENTS: usize = 4 << 16;

/// The planes of a coded picture.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Sampling {
    pub(super) bit_depth: u8,
    pub(super) is_monochrome: bool,
    /// 1 where chroma has half the resolution, across and down.
    pub(super) chroma_shift: [u32; 2],
}

/// An image that is not stored as a grid is a grid of one tile.
pub(super) struct Grid {
    pub(super) size: [u32; 2],
    pub(super) tile_size: [u32; 2],
    pub(super) sampling: Sampling,
    /// Where each tile's bytes lie in the file, row by row.
    pub(super) tiles: Vec<Vec<Range<u64>>>,
}

impl Sampling {
    /// From an `av1C` property.
    fn parse(mut av1c: Fields<'_>) -> Result<Self, DecodeError> {
        let bits = av1c.bytes(3)?[2];
        let [is_deep, is_twelve, is_monochrome, across, down] =
            [6, 5, 4, 3, 2].map(|bit| bits >> bit & 1 == 1);
        let bit_depth = if is_twelve {
            12
        } else if is_deep {
            10
        } else {
            8
        };
        Ok(Self {
            bit_depth,
            is_monochrome,
            chroma_shift: [across, down].map(|half| (half && !is_monochrome).into()),
        })
    }

    /// For luma and then any chroma, by how many bits its sides are shifted down.
    pub(super) fn plane_shifts(self) -> impl Iterator<Item = [u32; 2]> {
        [[0, 0], self.chroma_shift, self.chroma_shift].into_iter().take(if self.is_monochrome {
            1
        } else {
            3
        })
    }

    pub(super) fn sample_bytes(self) -> usize {
        self.bit_depth.div_ceil(8).into()
    }

    /// What the planes of a picture of this size take.
    pub(super) fn bytes(self, [width, height]: [u32; 2]) -> u64 {
        let samples = self.plane_shifts().map(|[x, y]| (u64::from(width) * u64::from(height)) >> (x + y));
        samples.sum::<u64>() * self.sample_bytes() as u64
    }
}

impl Grid {
    /// `unstated_size` stands in for a missing size, which early encoders left out for alpha.
    pub(super) fn of(
        items: &Items<'_>,
        item: &Item,
        unstated_size: Option<[u32; 2]>,
        source: &mut dyn ImageFile,
    ) -> Result<Self, DecodeError> {
        if &item.kind != b"grid" {
            return Self::of_tiles(items, &[item], None, unstated_size);
        }
        check_properties(items, item)?;
        let ranges = items.ranges(item)?;
        if byte_count(&ranges) > LONGEST_GRID {
            return Err(damaged("the description of its grid is too long"));
        }
        let bytes = read_ranges(source, ranges)?;
        let mut fields = Fields(&bytes);
        let side_width = if fields.number(2)? & 1 == 0 { 2 } else { 4 };
        let (rows, columns) = (fields.number(1)? as u32 + 1, fields.number(1)? as u32 + 1);
        let size = [fields.number(side_width)? as u32, fields.number(side_width)? as u32];
        if item.inputs.len() != (rows * columns) as usize {
            return Err(damaged("its grid has the wrong number of tiles"));
        }
        let tiles = item.inputs.iter().map(|&id| items.get(id)).collect::<Result<Vec<_>, _>>()?;
        let grid = Self::of_tiles(items, &tiles, Some(size), None)?;
        if grid.counts() != [columns, rows] || grid.tile_size.iter().any(|&side| side < MIN_TILE_SIDE) {
            return Err(damaged("its tiles do not fit its grid"));
        }
        Ok(grid)
    }

    /// Tiles across and down.
    pub(super) fn counts(&self) -> [u32; 2] {
        [0, 1].map(|axis| self.size[axis].div_ceil(self.tile_size[axis]))
    }

    /// The first tile speaks for all. Any that differs is found out when it is decoded.
    fn of_tiles(
        items: &Items<'_>,
        tiles: &[&Item],
        size: Option<[u32; 2]>,
        unstated_size: Option<[u32; 2]>,
    ) -> Result<Self, DecodeError> {
        let mut extents = 0;
        let locate = |tile: &&Item| {
            if &tile.kind != b"av01" {
                return Err(unsupported(format_args!("an image of the type `{}`", tile.kind.escape_ascii())));
            }
            check_properties(items, tile)?;
            let ranges = items.ranges(tile)?;
            extents += ranges.len();
            if extents > MAX_EXTENTS {
                return Err(unsupported(format_args!("an image in over {MAX_EXTENTS} pieces")));
            }
            Ok(ranges)
        };
        let ranges = tiles.iter().map(locate).collect::<Result<_, _>>()?;
        let tile_size = match items.property(tiles[0], b"ispe", &[0; 4]) {
            Some(mut ispe) => [ispe.number(4)? as u32, ispe.number(4)? as u32],
            None => unstated_size.ok_or_else(|| damaged("it does not state its size"))?,
        };
        if tile_size.contains(&0) {
            return Err(damaged("it has no texels"));
        }
        let av1c = items
            .property(tiles[0], b"av1C", &[])
            .ok_or_else(|| damaged("it does not state its bit depth"))?;
        Ok(Self {
            size: size.unwrap_or(tile_size),
            tile_size,
            sampling: Sampling::parse(av1c)?,
            tiles: ranges,
        })
    }
}

/// Refuses what would make the image another than the one that is decoded here.
fn check_properties(items: &Items<'_>, item: &Item) -> Result<(), DecodeError> {
    for (name, content, is_essential) in items.properties(item) {
        let is_understood = match &name {
            // These choose the first operating point and the last layer, as the decoder does unasked.
            b"a1op" => content.0 == [0],
            b"lsel" => content.0 == [0xff, 0xff],
            _ => !is_essential || UNDERSTOOD.contains(&&name),
        };
        if !is_understood {
            return Err(unsupported(format_args!("the property `{}`", name.escape_ascii())));
        }
    }
    Ok(())
}
