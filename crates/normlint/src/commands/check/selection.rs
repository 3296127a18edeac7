//! Which assets a run checks.

use std::path::PathBuf;

use normlint_usd::extensions;

use super::deleted;
use crate::discover::has_extension;
use crate::exit::{Refusal, Result};
use crate::{Request, Shard};

#[derive(clap::Args, Debug)]
pub(super) struct Selection {
    /// Assets, or folders to search for .usd, .usda, .usdc, .usdz and .mtlx files [default: .]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Search folders for .gltf and .glb files too. One that is named, or that a layer refers to, is always checked
    #[arg(long)]
    gltf: bool,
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

impl Selection {
    pub(super) fn paths(&self) -> &[PathBuf] {
        &self.paths
    }

    /// A request for these assets, with no other option.
    pub(super) fn request(&self) -> Result<Request> {
        let mut request =
            Request { paths: self.paths.clone(), gltf: self.gltf, shard: self.shard, ..Request::default() };
        if self.changed {
            if let Some(folder) = self.paths.iter().find(|path| path.is_dir()) {
                return Err(Refusal::new(format!(
                    "--changed takes files, and {} is a folder",
                    folder.display()
                )));
            }
            let deleted = if self.deleted { deleted::files().map_err(Refusal::new)? } else { Vec::new() };
            request.changed = Some([self.paths.clone(), deleted].concat());
            // A changed asset counts even where a search would skip it, as in a hidden folder.
            let is_asset = |path: &PathBuf| {
                has_extension(path, &extensions::ASSETS) || has_extension(path, &extensions::GLTF)
            };
            request.paths.retain(|path| is_asset(path) && path.is_file());
        }
        if self.changed || self.paths.is_empty() {
            request.paths.insert(0, ".".into());
        }
        Ok(request)
    }
}
