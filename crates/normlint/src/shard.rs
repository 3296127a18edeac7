//! `--shard I/N`.

use std::fmt;
use std::path::PathBuf;
use std::str::FromStr;

use normlint_usd::AssetId;

/// One of several even parts of the assets.
#[derive(Clone, Copy, Debug)]
pub struct Shard {
    /// Which shard this is, counted from 1.
    number: usize,
    count: usize,
}

impl Shard {
    /// Puts `assets` in an order that every shard agrees on, and deals them out in turn.
    ///
    /// Neighboring assets tend to cost alike, so dealing evens out the work as well as the count.
    pub(crate) fn share_of(self, assets: &mut [PathBuf]) -> Vec<PathBuf> {
        assets.sort_by_cached_key(|path| AssetId::new(path));
        assets.iter().skip(self.number - 1).step_by(self.count).cloned().collect()
    }
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let parse = |(number, count): (&str, &str)| {
            Some(Self { number: number.trim().parse().ok()?, count: count.trim().parse().ok()? })
        };
        let shard =
            text.split_once('/').and_then(parse).filter(|shard| (1..=shard.count).contains(&shard.number));
        shard.ok_or("expected I/N with I from 1 to N, such as 2/4")
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.number, self.count)
    }
}
