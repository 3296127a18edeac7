//! From an asset path that may hold `<UDIM>` to its files.

use super::{Anchor, AssetId, Library, Unresolved};
use crate::udim;

/// One image that an asset path stands for.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Tile {
    /// `None` if the path holds no `<UDIM>`.
    pub number: Option<u32>,
    /// The file, or why what has its name cannot be opened, such as a symbolic link to nothing.
    pub file: Result<AssetId, Unresolved>,
}

impl Library {
    /// Finds the file that `authored` names, or each tile with its number if it holds `<UDIM>`. Tiles that cannot
    /// be opened are left out; [`tiles`](Self::tiles) gives them too.
    pub fn resolve_tiles(
        &self,
        anchor: &Anchor,
        authored: &str,
    ) -> Result<Vec<(Option<u32>, AssetId)>, Unresolved> {
        let tiles = self.tiles(anchor, authored)?;
        let found: Vec<_> =
            tiles.iter().filter_map(|tile| Some((tile.number, tile.file.clone().ok()?))).collect();
        match tiles.into_iter().next() {
            Some(Tile { file: Err(why), .. }) if found.is_empty() => Err(why),
            _ => Ok(found),
        }
    }

    /// The file that `authored` names, or each tile that is there, whether or not it can be opened. A fault of the
    /// path as a whole is an error.
    pub fn tiles(&self, anchor: &Anchor, authored: &str) -> Result<Vec<Tile>, Unresolved> {
        self.tiles_by(anchor, authored, udim::TOKEN)
    }

    /// As [`tiles`](Self::tiles), for a renderer that expands `token`, which is one that [`udim::token_in`] finds.
    #[doc(hidden)]
    pub fn tiles_by(&self, anchor: &Anchor, authored: &str, token: &str) -> Result<Vec<Tile>, Unresolved> {
        if !authored.contains(token) {
            return Ok(vec![Tile { number: None, file: Ok(self.resolve(anchor, authored)?) }]);
        }
        let present =
            self.find_tiles(anchor, authored).filter(|(_, file)| !matches!(file, Err(Unresolved::Absent(_))));
        let tiles: Vec<_> = present.map(|(number, file)| Tile { number, file }).collect();
        // What befalls every number, such as a locked folder, befalls the path.
        if tiles.is_empty() || tiles.iter().filter(|tile| tile.file.is_err()).count() == udim::TILES.count() {
            self.resolve(anchor, &udim::tile_path(authored, *udim::TILES.start()))?;
        }
        Ok(tiles)
    }

    /// Looks for each file that a path can stand for.
    pub(super) fn find_tiles(
        &self,
        anchor: &Anchor,
        authored: &str,
    ) -> impl Iterator<Item = (Option<u32>, Result<AssetId, Unresolved>)> {
        let numbers =
            if udim::token_in(authored).is_some() { udim::TILES.map(Some).collect() } else { vec![None] };
        numbers.into_iter().map(move |number| {
            let path = number.map(|number| udim::tile_path(authored, number));
            (number, self.find(anchor, path.as_deref().unwrap_or(authored)))
        })
    }
}
