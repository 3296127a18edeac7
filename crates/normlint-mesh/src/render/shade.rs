//! The color of a point on a triangle.

use glam::{DMat3, DVec2, Vec2, Vec3};

use super::camera::View;
use super::material::MappedNormal;
use super::project::{Placed, TriangleId};
use super::texture::Footprint;
use crate::geometry::{Frame, blend};

/// Light that reaches every surface, and light from the camera that shapes the unlit side.
const AMBIENT: f32 = 0.025;
const FILL: f32 = 0.075;
const KEY: f32 = 1.1;
/// Black and white paint are drawn as these, so that relief shows on both.
const ALBEDO_RANGE: (f32, f32) = (0.09, 0.85);

/// [`Picture::MARK`](super::Picture::MARK) in linear light. It is light enough to show relief.
const MARK: Vec3 = Vec3::new(1.0, 0.26, 0.0);

/// A triangle in view space, ready to be shaded at any pixel.
pub(super) struct Surface<'a> {
    pub id: TriangleId,
    placed: &'a Placed<'a>,
    /// Takes a pixel's (x, y, 1) to perspective-correct barycentric weights, up to scale.
    pixel_to_weights: DMat3,
    frames: [Frame; 3],
    uvs: [Vec2; 3],
    color_uvs: [Vec2; 3],
    seen_from_behind: bool,
}

/// The barycentric weights at a point, and a pixel to its right and below it.
struct Weights([Vec3; 3]);

impl Weights {
    fn footprint(&self, uvs: [Vec2; 3]) -> Footprint {
        let [here, right, below] = self.0;
        Footprint { uv: blend(uvs, here), steps: [blend(uvs, right - here), blend(uvs, below - here)] }
    }
}

impl<'a> Surface<'a> {
    pub(super) fn new(id: TriangleId, instances: &'a [Placed<'a>], view: &View) -> Self {
        let (placed, triangle) = (&instances[id.instance as usize], id.triangle as usize);
        let vertices = placed.instance.mesh.triangle(triangle);
        let frames = vertices.map(|vertex| Frame {
            tangent: (placed.tangents * vertex.frame.tangent).normalize_or_zero(),
            bitangent: (placed.tangents * vertex.frame.bitangent).normalize_or_zero(),
            normal: (placed.normals * vertex.frame.normal).normalize_or_zero(),
        });
        let corners = placed.corners(triangle);
        let [a, b, c] = corners.map(|corner| view.homogeneous(corner));
        // The normals say which side is the front, so that mirroring and wrong winding do not matter.
        let plane = (corners[1] - corners[0]).cross(corners[2] - corners[0]);
        let normals = frames.iter().map(|frame| frame.normal).sum::<Vec3>().as_dvec3();
        let uvs = vertices.map(|vertex| vertex.uv);
        Self {
            id,
            placed,
            pixel_to_weights: DMat3::from_cols(b.cross(c), c.cross(a), a.cross(b)).transpose(),
            frames,
            uvs,
            color_uvs: placed.instance.mesh.color_uvs.get(triangle).copied().unwrap_or(uvs),
            seen_from_behind: plane.dot(normals) * plane.dot(view.toward_viewer(corners[0])) < 0.0,
        }
    }

    pub(super) fn is_cut_out(&self, pixel: DVec2) -> bool {
        self.placed.instance.material.cutout.as_ref().is_some_and(|cutout| {
            let opacity = cutout.opacity.value(self.weights(pixel).footprint(self.color_uvs));
            opacity.is_some_and(|opacity| opacity.x < cutout.threshold)
        })
    }

    /// Adds `coverage` of this surface's linear color to the pixel of each view.
    pub(super) fn shade(&self, pixel: DVec2, light: Vec3, coverage: f32, views: &mut [Vec3]) {
        let material = &self.placed.instance.material;
        let weights = self.weights(pixel);
        let color = material.color_map.as_ref().and_then(|map| map.value(weights.footprint(self.color_uvs)));
        let color = color.unwrap_or(material.color.into()).clamp(Vec3::ZERO, Vec3::ONE);
        let (frame, at) = (Frame::between(&self.frames, weights.0[0]), weights.footprint(self.uvs));
        let mark = material.marks.as_ref().and_then(|marks| marks.value(at)).map_or(0.0, |mark| mark.x);
        let albedo = color.lerp(MARK, mark) * (ALBEDO_RANGE.1 - ALBEDO_RANGE.0) + ALBEDO_RANGE.0;
        for (view, sum) in views.iter_mut().enumerate() {
            let map = material.readings.get(view).and_then(Option::as_ref);
            let normal = self.normal(frame, map.and_then(|map| map.normal(at)));
            *sum +=
                albedo * (AMBIENT + FILL * normal.z.max(0.0) + KEY * normal.dot(light).max(0.0)) * coverage;
        }
    }

    fn normal(&self, frame: Frame, mapped: Option<MappedNormal>) -> Vec3 {
        let surface = frame.normal.normalize_or(Vec3::Z);
        let normal = match mapped {
            Some(MappedNormal::Tangent(vector)) => frame.to_object(vector).normalize_or(surface),
            Some(MappedNormal::Object(vector)) => (self.placed.normals * vector).normalize_or(surface),
            None => surface,
        };
        // From behind only the surface normal turns round, so bumps stay bumps, as they do in Storm.
        if self.seen_from_behind { normal.reflect(surface) } else { normal }
    }

    fn weights(&self, pixel: DVec2) -> Weights {
        let matrix = &self.pixel_to_weights;
        let here = *matrix * pixel.extend(1.0);
        Weights(
            [here, here + matrix.x_axis, here + matrix.y_axis].map(|raw| (raw / raw.element_sum()).as_vec3()),
        )
    }
}
