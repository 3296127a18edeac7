//! Asset paths that stand for a set of numbered tiles.

use std::ops::RangeInclusive;

/// What a tile's number replaces. OpenUSD knows no other token.
pub const TOKEN: &str = "<UDIM>";
/// The tiles that OpenUSD looks for.
pub const TILES: RangeInclusive<u32> = 1001..=1100;

/// The same number as Arnold, RenderMan and Houdini spell it.
const NUMBER_TOKENS: [&str; 4] = [TOKEN, "<udim>", "_MAPID_", "%(UDIM)d"];
/// Tokens for a column and a row that count from 1, as in `u1_v1`: MaterialX's, and then Arnold's.
const GRID_TOKENS: [&str; 2] = ["<UVTILE>", "<uvtile>"];

/// The tile token in a path, in the spelling of any renderer.
#[doc(hidden)]
pub fn token_in(pattern: &str) -> Option<&'static str> {
    NUMBER_TOKENS.into_iter().chain(GRID_TOKENS).find(|token| pattern.contains(token))
}

/// The path of one tile.
pub fn tile_path(pattern: &str, tile: u32) -> String {
    let Some(token) = token_in(pattern) else { return pattern.to_owned() };
    let index = tile.saturating_sub(*TILES.start());
    let name = if GRID_TOKENS.contains(&token) {
        format!("u{}_v{}", index % 10 + 1, index / 10 + 1)
    } else {
        tile.to_string()
    };
    pattern.replace(token, &name)
}
