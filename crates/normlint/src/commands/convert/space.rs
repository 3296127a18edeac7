//! Conversion between object and tangent space, which takes the mesh.

use std::path::PathBuf;

use normlint_check::Configs;
use normlint_mesh::{Axes, Converted, Evidence, MapOnMesh, Mesh, Placement, Space};
use normlint_texture::convert::Encoding;
use normlint_texture::{Image, Kind};

use super::request::Request;
use super::source::{Source, unreadable};
use crate::commands::images::Input;
use crate::exit;

#[derive(clap::Args, Debug)]
pub(super) struct MeshOptions {
    /// The USD asset that the maps belong to. Object-space maps become tangent-space ones, or with
    /// --to object-space the reverse
    #[arg(long, value_name = "ASSET", help_heading = "Object space")]
    pub(super) mesh: Option<PathBuf>,
    /// Use only the meshes at or below this prim
    #[arg(long, value_name = "PATH", requires = "mesh", help_heading = "Object space")]
    prim: Option<String>,
    /// The channels that hold X, Y and Z, such as -r+b-g [default: solved from the mesh when reading,
    /// +r+g+b when writing]
    #[arg(
        long,
        value_name = "AXES",
        requires = "mesh",
        allow_hyphen_values = true,
        help_heading = "Object space"
    )]
    axes: Option<Axes>,
}

impl MeshOptions {
    pub(super) fn check(&self) -> exit::Result<()> {
        let Some(asset) = &self.mesh else { return Ok(()) };
        Configs::nearest().settings_for(asset).map_err(exit::Refusal::new)?;
        let refuse = |error| exit::Refusal::new(format!("cannot find {}: {error}", asset.display()));
        asset.metadata().map(drop).map_err(refuse)
    }
}

/// A change of space for one image.
pub(super) struct SpaceChange {
    meshes: Vec<Mesh>,
    placement: Placement,
    source: Encoding,
    axes: Axes,
    to: Space,
    /// What is done, in words.
    pub(super) step: String,
}

impl SpaceChange {
    /// `None` without `--mesh`.
    pub(super) fn plan(input: &Input, source: &Source, request: &Request) -> Result<Option<Self>, String> {
        let options = &request.geometry;
        let (Some(asset), Some(to)) = (&options.mesh, request.new_space()) else { return Ok(None) };
        let name = input.path.file_name().unwrap_or_default().to_string_lossy();
        let (meshes, placement) = Configs::nearest()
            .into_checker()
            .meshes_for(asset, options.prim.as_deref(), &name)
            .map_err(|error| format!("cannot use {}: {error}", asset.display()))?;
        let axes = options.axes.unwrap_or(Axes::IDENTITY);
        let mut change = Self { meshes, placement, source: source.encoding, axes, to, step: String::new() };
        change.step = match (to, options.axes) {
            (Space::Object, _) => {
                let caveat = source.require_z_range().and(source.require_handedness())?;
                [format!("tangent space to object space {axes}").as_str()]
                    .into_iter()
                    .chain(caveat)
                    .collect::<Vec<_>>()
                    .join(", ")
            }
            (Space::Tangent, Some(_)) => format!("object space {axes} to tangent space"),
            (Space::Tangent, None) => {
                let margin = change.solve(&input.open().and_then(Image::decode).map_err(unreadable)?)?;
                format!("object space {} (margin {margin:.2}) to tangent space", change.axes)
            }
        };
        Ok(Some(change))
    }

    /// The kind of map that comes out.
    pub(super) fn result(&self) -> Kind {
        if self.to == Space::Object { Kind::ObjectSpace } else { Kind::Tangent }
    }

    /// Sets the axes, and returns their margin.
    fn solve(&mut self, image: &Image) -> Result<f32, String> {
        let ask = |why| format!("{why}; if you know its axes, pass --axes");
        let solution = self.laying(image, Evidence::gather).solve().map_err(ask)?;
        if solution.space() == Some(Space::Tangent) {
            return Err(
                "by the mesh it is in tangent space already; for the reverse, pass --to object-space".into(),
            );
        }
        self.axes = solution.axes().map_err(ask)?;
        Ok(solution.margin)
    }

    pub(super) fn apply(&self, image: &Image) -> Result<Converted, String> {
        let convert = |map: &MapOnMesh| match self.to {
            Space::Object => map.to_object_space(self.axes),
            Space::Tangent => map.to_tangent_space(self.axes),
        };
        self.laying(image, convert).map_err(|error| error.to_string())
    }

    fn laying<T>(&self, image: &Image, work: impl FnOnce(&MapOnMesh) -> T) -> T {
        let meshes: Vec<&Mesh> = self.meshes.iter().collect();
        let mut map = MapOnMesh::new(image, &meshes);
        (map.placement, map.decode) = (self.placement, self.source.into());
        work(&map)
    }
}
