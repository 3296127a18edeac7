//! The vocabulary: a [`Use`] of a normal map, with its decode, the knobs that set that decode, its placement and its
//! meshes; and the [`Problem`]s that need no pixels to be seen.

mod color;
mod decode;
mod formula;
mod grades;
mod input;
mod knob;
mod mesh;
mod place;
mod placement;
mod problem;
mod usage;
mod witness;

pub(crate) use color::ColorSpace;
pub(crate) use decode::{Decode, tilt_degrees, tuple};
pub(crate) use formula::{Arithmetic, Formula, Term};
pub use grades::{Safety, Severity, Target};
pub(crate) use input::{Input, Literal, usda_line};
pub(crate) use knob::{Knob, Role, Shape, Widening};
pub(crate) use mesh::{BoundMesh, MeshFaults, Outside, PrimvarFaultKind};
pub(crate) use place::{Address, Place};
pub(crate) use placement::{Coordinates, IDENTITY_TRANSFORM, Placement, Transform};
pub(crate) use problem::{Cause, Context, Problem};
pub(crate) use usage::{CompanionMap, Decoding, Network, PathNode, Use};
pub use witness::Witness;
