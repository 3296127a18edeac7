//! Which assets a run checks.

use std::path::PathBuf;

use normlint_check::{Checker, Configs};
use normlint_usd::extensions;

use super::deleted;
use super::shard::Shard;
use crate::discover::{self, has_extension};
use crate::exit::{Refusal, Result};

#[derive(clap::Args, Debug)]
pub(super) struct Selection {
    /// Assets, or folders to search for .usd, .usda, .usdc, .usdz and .mtlx files [default: .]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Take the paths as changed layers, packages and images, and check the assets under the working folder that are,
    /// or use, any of them
    #[arg(long)]
    changed: bool,
    /// With --changed, also take the files that the staged Git changes delete or rename
    #[arg(long, requires = "changed")]
    deleted: bool,
    /// Check only the Ith of N even parts of the assets
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
}

pub(super) struct Selected {
    pub(super) checker: Checker,
    pub(super) assets: Vec<PathBuf>,
    pub(super) excluded: usize,
    /// The step that left no assets.
    pub(super) why_empty: Option<String>,
}

impl Selection {
    pub(super) fn paths(&self) -> &[PathBuf] {
        &self.paths
    }

    pub(super) fn select(&self, configs: Configs) -> Result<Selected> {
        let mut assets = discover::files(&self.roots(), &extensions::ASSETS)?;
        let mut why_empty = assets.is_empty().then(|| "no USD file was found".to_owned());
        let mut unless_any = |left: &[PathBuf], why: String| {
            why_empty = why_empty.take().or(left.is_empty().then_some(why));
        };
        let excluded = configs.drop_excluded(&mut assets).map_err(Refusal::new)?;
        unless_any(&assets, "the configuration excludes every asset".into());
        let mut checker = configs.into_checker();
        if self.changed {
            if let Some(folder) = self.paths.iter().find(|path| path.is_dir()) {
                return Err(Refusal::new(format!(
                    "--changed takes files, and {} is a folder",
                    folder.display()
                )));
            }
            let mut changed = self.paths.clone();
            if self.deleted {
                changed.extend(deleted::files().map_err(Refusal::new)?);
            }
            // A hook runs on every commit, and most change no asset.
            assets = if changed.is_empty() { Vec::new() } else { checker.affected_by(&assets, &changed) };
            unless_any(&assets, "no asset is, or uses, a changed file".into());
        }
        if let Some(shard) = self.shard {
            let share = shard.share_of(&mut assets);
            unless_any(&share, format!("shard {shard} is empty, since there are fewer assets than shards"));
            checker = checker.as_part_of(std::mem::replace(&mut assets, share));
        }
        Ok(Selected { checker, assets, excluded, why_empty })
    }

    fn roots(&self) -> Vec<PathBuf> {
        if !self.changed && !self.paths.is_empty() {
            return self.paths.clone();
        }
        // A changed asset counts even where a search would skip it, as in a hidden folder.
        let named =
            self.paths.iter().filter(|path| has_extension(path, &extensions::ASSETS) && path.is_file());
        [".".into()].into_iter().chain(named.cloned()).collect()
    }
}
