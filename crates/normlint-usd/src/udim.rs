//! Asset paths that stand for a set of numbered tiles.

use std::ops::RangeInclusive;

/// What a tile's number replaces.
pub const TOKEN: &str = "<UDIM>";
/// The tiles that OpenUSD looks for.
pub const TILES: RangeInclusive<u32> = 1001..=1100;

/// The path of one tile.
pub fn tile_path(pattern: &str, tile: u32) -> String {
    pattern.replace(TOKEN, &tile.to_string())
}
