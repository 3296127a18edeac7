//! The options that name the mesh for a change of space.

use std::path::PathBuf;

use normlint_check::Configs;
use normlint_mesh::Axes;

use crate::exit;

#[derive(clap::Args, Debug)]
pub(super) struct MeshOptions {
    /// The USD or glTF asset that the maps belong to. Object-space maps become tangent-space ones, or with
    /// --to object-space the reverse
    #[arg(long, value_name = "ASSET", help_heading = "Object space")]
    pub(super) mesh: Option<PathBuf>,
    /// Use only the meshes at or below this prim
    #[arg(long, value_name = "PATH", requires = "mesh", help_heading = "Object space")]
    pub(super) prim: Option<String>,
    /// The channels that hold X, Y and Z, such as -r+b-g [default: solved from the mesh when reading,
    /// +r+g+b when writing]
    #[arg(
        long,
        value_name = "AXES",
        requires = "mesh",
        allow_hyphen_values = true,
        help_heading = "Object space"
    )]
    pub(super) axes: Option<Axes>,
}

impl MeshOptions {
    pub(super) fn check(&self) -> exit::Result<()> {
        let Some(asset) = &self.mesh else { return Ok(()) };
        Configs::nearest().settings_for(asset).map_err(exit::Refusal::new)?;
        let refuse = |error| exit::Refusal::new(format!("cannot find {}: {error}", asset.display()));
        asset.metadata().map(drop).map_err(refuse)
    }
}
