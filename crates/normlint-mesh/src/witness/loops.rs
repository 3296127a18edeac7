//! Closed loops inside triangles, and the circulation of the shaded normal around them.

use std::array;

use glam::{DMat2, DVec2, Vec2, Vec3, Vec4};

use super::sites::Site;
use crate::ImageLayout;
use crate::geometry::{Frame, Vertex, blend, plane_normal};
use crate::sampling::spread_over_triangle;

/// Texels across. Small loops see grain, and large ones see gentle curves that rounding hides from small ones.
const SIZES: [f64; 3] = [8.0, 32.0, 128.0];
const PROBES_PER_SIDE: usize = 4;
pub(super) const PROBES: usize = 3 * PROBES_PER_SIDE;
/// Texels between a loop and its triangle's edges. Over half a diagonal, so the nearest centers are inside too.
const CLEARANCE: f64 = 0.75;
/// In texels. A loop around a smaller circle is too thin to hold anything but rounding.
const MIN_INRADIUS: f64 = 0.5;
/// Bounds the slope of a normal that is near or below the face's horizon.
const MIN_UPRIGHT_COSINE: f32 = 0.2;

/// The corners of a loop, in texels before wrapping.
pub(super) type Outline = [DVec2; 3];

/// Smaller copies of a site's triangle: one for each draw, but no more of a size than cover it once.
///
/// Loops that overlap more would repeat each other's votes.
pub(super) fn outlines(site: &Site) -> Vec<Outline> {
    let [a, b, c] = site.texels;
    let opposite = [b.distance(c), c.distance(a), a.distance(b)];
    let (doubled_area, perimeter) = ((b - a).perp_dot(c - a).abs(), opposite.iter().sum::<f64>());
    let inradius = doubled_area / perimeter;
    if inradius.is_nan() || inradius < CLEARANCE + MIN_INRADIUS {
        return Vec::new();
    }
    let incenter = (a * opposite[0] + b * opposite[1] + c * opposite[2]) / perimeter;
    let shrink = 1.0 - CLEARANCE / inradius;
    let inner = site.texels.map(|corner| incenter.lerp(corner, shrink));
    let scales = SIZES.map(|size| (size / (doubled_area.sqrt() * shrink)).min(1.0));
    let mut covered = [0.0; SIZES.len()];
    let outline = |draw: usize| {
        let scale = scales[draw % SIZES.len()];
        let covered = &mut covered[scales.iter().position(|&other| other == scale)?];
        (*covered < 1.0).then(|| {
            *covered += scale * scale;
            let anchor = point_at(inner, spread_over_triangle(draw));
            inner.map(|corner| anchor.lerp(corner, scale))
        })
    };
    site.draws.clone().filter_map(outline).collect()
}

pub(crate) fn point_at([a, b, c]: [DVec2; 3], weights: Vec3) -> DVec2 {
    a + (b - a) * f64::from(weights.y) + (c - a) * f64::from(weights.z)
}

/// Two directions in the frame of one probe. Each is dotted with the texel as it is stored.
#[derive(Clone, Copy, Debug)]
struct Probe {
    /// The part of the loop that the probe stands for, over the loop's length.
    step: Vec3,
    face_normal: Vec3,
}

/// A loop on the surface.
#[derive(Clone, Debug)]
pub(super) struct Loop([Probe; PROBES]);

impl Loop {
    /// The loop, and the texels to read for it. `None` if it leaves the image.
    pub(super) fn new(
        outline: Outline,
        site: &Site,
        corners: &[Vertex; 3],
        layout: ImageLayout,
    ) -> Option<(Self, [[f32; 2]; PROBES])> {
        // The loop runs through texel centers, so no texel needs filtering and the trapezoid rule stays exact.
        let centers: [DVec2; PROBES] = array::from_fn(|probe| {
            let (side, along) = (probe / PROBES_PER_SIDE, probe % PROBES_PER_SIDE);
            outline[side].lerp(outline[(side + 1) % 3], along as f64 / PROBES_PER_SIDE as f64).floor() + 0.5
        });
        let mut texels = [([0.0; 2], Vec2::ONE); PROBES];
        for (texel, &center) in texels.iter_mut().zip(&centers) {
            *texel = layout.texel(center)?;
        }
        let [a, b, c] = site.texels;
        let to_weights = DMat2::from_cols(b - a, c - a).inverse();
        let weights = centers.map(|center| {
            let along = (to_weights * (center - a)).as_vec2();
            Vec3::new(1.0 - along.element_sum(), along.x, along.y)
        });
        let positions = corners.map(|corner| corner.position - corners[0].position);
        let path = weights.map(|weights| blend(positions, weights));
        let length: f32 = (0..PROBES).map(|i| path[i].distance(path[(i + 1) % PROBES])).sum();
        let frames = corners.map(|corner| corner.frame);
        let face_normal = plane_normal(positions);
        let probes = array::from_fn(|i| {
            let Frame { tangent, bitangent, normal } = Frame::between(&frames, weights[i]);
            let scale = texels[i].1.extend(1.0) / normal.length();
            let in_frame = |v: Vec3| Vec3::new(tangent.dot(v), bitangent.dot(v), normal.dot(v)) * scale;
            let step = (path[(i + 1) % PROBES] - path[(i + PROBES - 1) % PROBES]) / (2.0 * length);
            Probe { step: in_frame(step), face_normal: in_frame(face_normal) }
        });
        Some((Self(probes), texels.map(|(texel, _)| texel)))
    }

    /// The mean slope along the loop under each of [`Signs::ALL`](super::Signs::ALL), from unit normals.
    ///
    /// It is zero on any real surface, since a loop ends at the height where it began.
    pub(super) fn circulations(&self, normals: [Vec3; PROBES]) -> [f32; 4] {
        let (red, green) = (Vec4::new(1.0, 1.0, -1.0, -1.0), Vec4::new(1.0, -1.0, 1.0, -1.0));
        let rise = |(probe, normal): (&Probe, Vec3)| {
            let dot =
                |other: Vec3| red * (normal.x * other.x) + green * (normal.y * other.y) + normal.z * other.z;
            dot(probe.step) / dot(probe.face_normal).max(Vec4::splat(MIN_UPRIGHT_COSINE))
        };
        self.0.iter().zip(normals).map(rise).sum::<Vec4>().abs().into()
    }
}
