//! The types that the numbers of an array are read into.

use bytemuck::Pod;

/// Any stored number can be read as any of these, as by `as`.
pub(crate) trait Component: Pod + Send {
    fn of(number: f64) -> Self;

    /// Indices are the longest arrays of a mesh, and a way round through `f64` would take most of their time.
    fn of_int(number: i32) -> Self {
        Self::of(number.into())
    }
}

impl Component for f64 {
    fn of(number: f64) -> Self {
        number
    }
}

impl Component for f32 {
    fn of(number: f64) -> Self {
        number as f32
    }
}

impl Component for i32 {
    fn of(number: f64) -> Self {
        number as i32
    }

    fn of_int(number: i32) -> Self {
        number
    }
}
