//! The vocabulary: a [`Use`] of a normal map, with its decode, the knobs that set that decode, its placement,
//! its frame and its meshes; and the [`Problem`]s that need no pixels to be seen.

mod color;
mod decode;
mod digest;
mod formula;
mod frame;
mod grades;
mod input;
mod island;
mod knob;
mod mesh;
mod place;
mod placement;
mod problem;
mod usage;
mod witness;

pub(crate) use color::{ColorSpace, Conversion};
pub(crate) use decode::{Decode, degrees_between, tilt_degrees, tuple};
pub(crate) use digest::digest;
pub(crate) use formula::{Arithmetic, Formula, Term};
pub(crate) use frame::{Axis, Frame, MeshVector, Turn};
pub use grades::{Safety, Severity, Target};
pub(crate) use input::{Input, Literal, usda_line};
pub use island::WrongIsland;
pub(crate) use knob::{Knob, Role, ValueType, Widening};
pub(crate) use mesh::{BoundMesh, MeshFaults, Outside, PrimvarFaultKind};
pub(crate) use place::{Address, Place};
pub(crate) use placement::{Coordinates, Placement};
pub(crate) use problem::{Cause, Context, Idle, Problem};
pub(crate) use usage::{CompanionMap, Decoding, Network, PathNode, Use};
pub use witness::Witness;
