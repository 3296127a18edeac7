//! What bound faces show about themselves and their map.

mod blender;
mod faults;
mod mask;
mod space;
mod sphere;
mod surfaces;
mod witness;
