//! What a camera sees.

use super::arrays::{number, token, value};
use crate::Prim;

/// Apertures and the focal length are in tenths of a scene unit.
const APERTURE_UNIT: f64 = 0.1;

/// A camera's projection. It looks down its own -Z axis, with +Y up.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Lens {
    /// Orthographic rather than perspective.
    pub orthographic: bool,
    /// The width and height of what is seen; for a perspective camera, at a distance of 1.
    pub window: [f64; 2],
    /// How far the window's center is from the axis, in the same units.
    pub offset: [f64; 2],
    /// The nearest and farthest distance that is seen.
    pub clipping: [f64; 2],
}

impl Prim {
    /// The projection of a `Camera`, with the schema's defaults.
    #[doc(hidden)]
    pub fn lens(&self) -> Lens {
        let orthographic = token(self, "projection").as_deref() == Some("orthographic");
        let scale = if orthographic { APERTURE_UNIT } else { number(self, "focalLength", 50.0).recip() };
        let read = |(name, default)| number(self, name, default) * scale;
        Lens {
            orthographic,
            window: [("horizontalAperture", 20.955), ("verticalAperture", 15.2908)].map(read),
            offset: [("horizontalApertureOffset", 0.0), ("verticalApertureOffset", 0.0)].map(read),
            clipping: value(self, "clippingRange").and_then(|range| range.as_tuple()).unwrap_or([1.0, 1e6]),
        }
    }
}
