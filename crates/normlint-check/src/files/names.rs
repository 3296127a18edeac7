//! Spells files the way that the user spelled the asset.

use std::path::{Path, PathBuf};

use normlint_usd::AssetId;

#[derive(Clone)]
pub(crate) struct Names {
    given: PathBuf,
    asset: AssetId,
    /// The working folder, if the asset was named relative to it.
    base: Option<PathBuf>,
}

impl Names {
    pub(crate) fn new(given: &Path, asset: &AssetId) -> Self {
        let base = (given.is_relative() && asset.file().is_absolute())
            .then(std::env::current_dir)
            .and_then(Result::ok);
        Self { given: given.to_owned(), asset: asset.clone(), base }
    }

    pub(crate) fn asset(&self) -> String {
        self.given.display().to_string()
    }

    pub(crate) fn of(&self, id: &AssetId) -> String {
        id.spelled(&self.on_disk(id))
    }

    pub(crate) fn on_disk(&self, id: &AssetId) -> PathBuf {
        let file = id.file();
        let Some(base) = self.base.as_ref().filter(|_| file != self.asset.file()) else {
            return if file == self.asset.file() { self.given.clone() } else { file.to_owned() };
        };
        let relative = |(up, above): (usize, &Path)| {
            Some(PathBuf::from("../".repeat(up)).join(file.strip_prefix(above).ok()?))
        };
        base.ancestors().enumerate().find_map(relative).unwrap_or_else(|| file.to_owned())
    }
}
