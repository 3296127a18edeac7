//! Tangent frames, mesh evidence, the object-space solver and lit previews, from plain arrays.
//!
//! [`Shape`] checks polygons and turns them into a [`Mesh`] with tangent frames.
//! [`MapOnMesh`] converts a map between object and tangent space, [`Evidence`] works out which of the
//! two it is in and with which [`Axes`], and [`render`] draws it.
//!
//! ```
//! use normlint_mesh::{Evidence, MapOnMesh, Mesh};
//! use normlint_texture::Image;
//!
//! let sphere = Mesh::sphere();
//! let flat = Image::from_fn(64, 64, |_, _| [0.5, 0.5, 1.0, 1.0]);
//! let baked = MapOnMesh::new(&flat, &[&sphere]).to_object_space("-r+b-g".parse()?)?;
//!
//! let solution = Evidence::gather(&MapOnMesh::new(baked.image(), &[&sphere])).solve()?;
//! assert_eq!(solution.axes()?.to_string(), "-r+b-g");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod atlas;
mod decode;
mod faces;
mod geometry;
mod layout;
mod mask;
mod object_space;
mod padding;
mod raster;
pub mod render;
mod sampling;
mod witness;

pub use decode::TexelDecode;
pub use geometry::{Interpolation, Mesh, MeshError, Normals, Polygons, Primvar, Shape, UvTransform, Uvs};
pub use layout::{Placement, Wrap};
pub use object_space::{
    Axes, ConvertError, Converted, Evidence, MapOnMesh, ParseAxesError, Solution, Space, Undecided,
};

// For normlint-check. `BoundFaces` finds the faults of the faces that a map lies on, `UsedCells` the texels
// that they use, and `Probes` lets them show the signs of its red and green. `AtlasProbes` does so for each island.
#[doc(hidden)]
pub use self::{
    atlas::{
        Atlas, AtlasProbes, BakedFor, Island, Mismatch, Outlines, Permutation, Permutations, Regions, Shading,
    },
    faces::{AuthoredAxis, BoundFaces, MappedFaces, NormalsFault, UvFault, UvReach},
    layout::ImageLayout,
    mask::UsedCells,
    witness::{MeshVerdict, Probes, Signs, Votes},
};
