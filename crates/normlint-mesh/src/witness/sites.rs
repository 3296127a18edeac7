//! Picks triangles by their area on the image, and builds frames for just those that need them.

use std::ops::Range;

use glam::{DVec2, Vec3};

use crate::geometry::{Input, Threads, Vertex, area_vector, plane_normal, uv_area};
use crate::sampling::deal;
use crate::{ImageLayout, MappedFaces};

/// A triangle that some draws fell on.
pub(super) struct Site {
    part: usize,
    face: usize,
    /// Its place among the triangles of its face, and their count.
    triangle: (usize, usize),
    pub inputs: [Input; 3],
    /// Its corners in texels, before wrapping.
    pub texels: [DVec2; 3],
    pub draws: Range<usize>,
}

impl Site {
    /// The cosine of the widest angle between a shading normal and the triangle's own.
    pub(super) fn flatness(&self) -> f32 {
        let face_normal = plane_normal(self.inputs.map(|input| input.position));
        self.inputs.iter().map(|input| input.normal.dot(face_normal)).fold(1.0, f32::min)
    }

    pub(super) fn normals(&self) -> [Vec3; 3] {
        self.inputs.map(|input| input.normal)
    }

    pub(super) fn is_mirrored(&self) -> bool {
        uv_area(self.inputs.map(|input| input.uv)) < 0.0
    }
}

/// Spreads `draws` over the parts. Also gives the area that each stands for, in images.
pub(super) fn pick(parts: &[MappedFaces<'_>], layout: ImageLayout, draws: usize) -> (Vec<Site>, f64) {
    let mut areas = Vec::with_capacity(parts.iter().map(|part| part.bound.faces.len()).sum());
    let mut starts = Vec::new();
    for part in parts {
        starts.push(areas.len());
        areas.extend(part.bound.faces.iter().map(|&face| area_on_image(part, face, layout)));
    }
    let mut sites = Vec::new();
    for (index, draws) in deal(&areas, 0..draws) {
        let part = starts.partition_point(|&start| start <= index) - 1;
        let MappedFaces { bound, uvs } = parts[part];
        let face = bound.faces[index - starts[part]];
        let Some(polygon) = bound.shape.polygon(face, Some(uvs)) else { continue };
        let inputs = |triangle: usize| polygon.triangles[triangle].map(|corner| polygon.inputs[corner]);
        let count = polygon.triangles.len();
        let areas: Vec<f32> =
            (0..count).map(|triangle| uv_area(inputs(triangle).map(|input| input.uv)).abs() as f32).collect();
        for (triangle, draws) in deal(&areas, draws) {
            let inputs = inputs(triangle);
            let texels = inputs.map(|input| layout.unwrapped(input.uv) * layout.texels());
            sites.push(Site { part, face, triangle: (triangle, count), inputs, texels, draws });
        }
    }
    (sites, areas.iter().map(|&area| f64::from(area)).sum::<f64>() / draws as f64)
}

/// Zero for a face that misses the image, and at most 1, so that one tiled floor does not take every draw.
#[inline(always)]
pub(crate) fn area_on_image(part: &MappedFaces<'_>, face: usize, layout: ImageLayout) -> f32 {
    part.bound.shape.with_values(
        face,
        #[inline(always)]
        |corner| part.uvs.at(corner).extend(0.0),
        #[inline(always)]
        |corners| {
            let misses = |axis: usize| {
                let along = || corners.iter().map(|uv| layout.unwrapped(uv.truncate())[axis]);
                along().all(|at| at <= 0.0) || along().all(|at| at >= 1.0)
            };
            let [recurs_across, recurs_down] = layout.recurs();
            if (!recurs_across && misses(0)) || (!recurs_down && misses(1)) {
                return 0.0;
            }
            (area_vector(corners).z.abs() / 2.0).min(1.0)
        },
    )
}

/// The corners, with their frames, of the sites that are `wanted`.
pub(super) fn frames(parts: &[MappedFaces<'_>], sites: &[Site], wanted: &[bool]) -> Vec<Option<[Vertex; 3]>> {
    let mut framed = vec![None; sites.len()];
    let wanted: Vec<usize> = (0..sites.len()).filter(|&site| wanted[site]).collect();
    for of_part in wanted.chunk_by(|&a, &b| sites[a].part == sites[b].part) {
        let MappedFaces { bound, uvs } = parts[sites[of_part[0]].part];
        let by_face = || of_part.chunk_by(|&a, &b| sites[a].face == sites[b].face);
        let faces: Vec<usize> = by_face().map(|of_face| sites[of_face[0]].face).collect();
        let mesh = bound.shape.framed(&faces, Some(uvs), None, Threads::Current);
        let mut first_triangle = 0;
        for of_face in by_face() {
            for &site in of_face {
                framed[site] =
                    Some(mesh.triangle(first_triangle + sites[site].triangle.0).map(|&vertex| vertex));
            }
            first_triangle += sites[of_face[0]].triangle.1;
        }
    }
    framed
}
