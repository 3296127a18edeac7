//! The normals that a mesh would have under each common export setting.

use glam::Vec3;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::Shape;
use crate::geometry::direction;

/// A larger fan is cut short, since each of its corners looks at all of it.
const MAX_FACES_AT_POINT: usize = 64;

/// A way to make a mesh's normals.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Shading {
    /// Each face has its own normal.
    Flat,
    /// Each point has the mean of the faces around it, by their angles.
    Smooth,
    /// Smooth, but for edges that are sharper than 30°.
    HardAbove30,
    /// Smooth, but for edges that are sharper than 60°.
    HardAbove60,
    /// Each point has the mean of the faces around it, by their areas.
    Weighted,
}

impl Shading {
    pub(super) const ALL: [Self; 5] =
        [Self::Flat, Self::Smooth, Self::HardAbove30, Self::HardAbove60, Self::Weighted];
}

/// A face, as one of its corners sees it.
struct Blade {
    normal: Vec3,
    angle: f32,
    area: f32,
}

/// The faces around each position. Points in the same place count as one, as they did before an export split them.
pub(super) struct Fans(FxHashMap<[u32; 3], Vec<Blade>>);

fn key(position: Vec3) -> [u32; 3] {
    (position + 0.0).to_array().map(f32::to_bits)
}

impl Fans {
    /// The fans at the corners of `faces`, which are in rising order.
    pub(super) fn new(shape: &Shape, faces: &[usize]) -> Self {
        let mut fans = FxHashMap::<_, Vec<Blade>>::default();
        for face in shape.neighborhood(faces) {
            let area = shape.area_vector(face);
            let Some(normal) = direction(area) else { continue };
            let points: Vec<Vec3> = shape.corners(face).map(|corner| shape.position(corner)).collect();
            for (at, &point) in points.iter().enumerate() {
                let [next, last] =
                    [1, points.len() - 1].map(|step| points[(at + step) % points.len()] - point);
                let (fan, angle) = (fans.entry(key(point)).or_default(), next.angle_between(last));
                if fan.len() < MAX_FACES_AT_POINT && angle.is_finite() {
                    fan.push(Blade { normal, angle, area: area.length() });
                }
            }
        }
        Self(fans)
    }

    /// The normal at one corner of a face, under each of [`Shading::ALL`].
    pub(super) fn normals(&self, position: Vec3, face_normal: Vec3) -> [Vec3; Shading::ALL.len()] {
        let fan = self.0.get(&key(position)).map_or(&[][..], Vec::as_slice);
        let within = |blade: &Blade, cosine: f32| {
            if blade.normal.dot(face_normal) > cosine { blade.angle } else { 0.0 }
        };
        Shading::ALL.map(|shading| {
            let weight = |blade: &Blade| match shading {
                Shading::Flat => 0.0,
                Shading::Smooth => blade.angle,
                // Just past each angle, so that rounding does not split the edges of a prism of 12 or 6 sides.
                Shading::HardAbove30 => within(blade, 0.86),
                Shading::HardAbove60 => within(blade, 0.49),
                Shading::Weighted => blade.area,
            };
            fan.iter().map(|blade| blade.normal * weight(blade)).sum::<Vec3>().normalize_or(face_normal)
        })
    }
}
