//! Conversion between object and tangent space, which takes the mesh.

use normlint_check::Configs;
use normlint_mesh::{Axes, Converted, Evidence, MapOnMesh, Mesh, Placement, Space};
use normlint_texture::convert::Encoding;
use normlint_texture::{Image, Kind};

use super::error::ImageError;
use super::request::Request;
use super::source::MeasuredInput;
use crate::commands::images::Input;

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
    pub(super) fn plan(
        input: &Input,
        source: &MeasuredInput,
        request: &Request,
    ) -> Result<Option<Self>, ImageError> {
        let options = &request.geometry;
        let (Some(asset), Some(to)) = (&options.mesh, request.new_space()) else { return Ok(None) };
        let name = input.relative.file_name().unwrap_or_default().to_string_lossy();
        let (meshes, placement) = Configs::nearest()
            .into_checker()
            .meshes_for(asset, options.prim.as_deref(), &name)
            .map_err(|cause| ImageError::Mesh { asset: asset.clone(), cause })?;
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
                let margin = change.solve(&input.open().and_then(Image::decode)?)?;
                format!("object space {} (margin {margin:.2}) to tangent space", change.axes)
            }
        };
        Ok(Some(change))
    }

    /// The kind of map that comes out.
    pub(super) fn result(&self) -> Kind {
        if self.to == Space::Object { Kind::ObjectSpace } else { Kind::Tangent }
    }

    /// Finds the map's axes from the mesh and stores them. Returns their margin over the runner-up.
    fn solve(&mut self, image: &Image) -> Result<f32, ImageError> {
        let solution = self.laying(image, Evidence::gather).solve()?;
        if solution.space() == Some(Space::Tangent) {
            return Err(ImageError::TangentAlready);
        }
        self.axes = solution.axes()?;
        Ok(solution.margin)
    }

    pub(super) fn apply(&self, image: &Image) -> Result<Converted, ImageError> {
        let convert = |map: &MapOnMesh| match self.to {
            Space::Object => map.to_object_space(self.axes),
            Space::Tangent => map.to_tangent_space(self.axes),
        };
        Ok(self.laying(image, convert)?)
    }

    fn laying<T>(&self, image: &Image, work: impl FnOnce(&MapOnMesh) -> T) -> T {
        let meshes: Vec<&Mesh> = self.meshes.iter().collect();
        let mut map = MapOnMesh::new(image, &meshes);
        (map.placement, map.decode) = (self.placement, self.source.into());
        work(&map)
    }
}
