//! The one directional light.

use std::fmt;
use std::str::FromStr;

use glam::Vec3;

/// Where the light comes from, relative to the view. Both angles are zero at the camera.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Light {
    /// Degrees to the right of the camera; negative is to the left.
    pub azimuth: f32,
    /// Degrees above the camera; negative is below.
    pub elevation: f32,
}

/// Low enough to rake across relief, while a face that looks at the camera stays well lit.
const RAKING_DEGREES: f32 = 48.0;

const NAMED: [(&str, Light); 4] =
    [("above", Light::ABOVE), ("left", Light::LEFT), ("right", Light::RIGHT), ("below", Light::BELOW)];

impl Light {
    /// From the top of the picture.
    pub const ABOVE: Self = Self { azimuth: 0.0, elevation: RAKING_DEGREES };
    /// From the left of the picture.
    pub const LEFT: Self = Self { azimuth: -RAKING_DEGREES, elevation: 0.0 };
    /// From the right of the picture.
    pub const RIGHT: Self = Self { azimuth: RAKING_DEGREES, elevation: 0.0 };
    /// From the bottom of the picture.
    pub const BELOW: Self = Self { azimuth: 0.0, elevation: -RAKING_DEGREES };

    /// The unit vector toward the light: +X right, +Y up, +Z toward the viewer.
    pub(super) fn direction(self) -> Vec3 {
        let (azimuth, elevation) = (self.azimuth.to_radians(), self.elevation.to_radians());
        Vec3::new(azimuth.sin() * elevation.cos(), elevation.sin(), azimuth.cos() * elevation.cos())
    }
}

impl fmt::Display for Light {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match NAMED.iter().find(|(_, light)| light == self) {
            Some((name, _)) => f.write_str(name),
            None => write!(f, "{},{}", self.azimuth, self.elevation),
        }
    }
}

/// Text that does not place a light.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("expected above, left, right, below, or AZ,EL in degrees with AZ in -360..360 and EL in -90..90")]
#[non_exhaustive]
pub struct ParseLightError;

impl FromStr for Light {
    type Err = ParseLightError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        if let Some(&(_, light)) = NAMED.iter().find(|(name, _)| name.eq_ignore_ascii_case(text)) {
            return Ok(light);
        }
        let degrees = |text: &str, limit: f32| {
            text.trim().parse().ok().filter(|angle: &f32| angle.abs() <= limit).ok_or(ParseLightError)
        };
        let (azimuth, elevation) = text.split_once(',').ok_or(ParseLightError)?;
        Ok(Self { azimuth: degrees(azimuth, 360.0)?, elevation: degrees(elevation, 90.0)? })
    }
}
