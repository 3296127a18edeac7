//! The largest faces with their exact frames, and points on either side of the edges between them.

use glam::{DMat2, DVec2, Vec2, Vec3};
use rustc_hash::FxHashMap;

use super::islands::{Face, Islands, are_plainly_tiling, faces};
use super::other_normals::{Fans, Shading};
use crate::geometry::{Frame, Threads, Vertex, blend, direction, own_tangent, plane_normal};
use crate::witness::area_on_image;
use crate::{ImageLayout, MappedFaces};

/// Most of a low-polygon mesh, and few enough that their tangents take only milliseconds.
const MAX_FACES: usize = 2048;
/// A face with more corners is left out, so that the triangles are bounded too.
const MAX_CORNERS: usize = 64;
/// If those faces cover less of the map than this, the mesh is so dense that its edges show nothing.
const MIN_SHARE: f32 = 0.25;
/// In images. Two mirrored halves of a bake cover less, so a single island that covers more is under a tiling map.
const MAX_BAKED_AREA: f32 = 2.5;
/// Texels from an edge to a point beside it. Over half a diagonal, so the nearest center is on the same side.
const CLEARANCE: f64 = 0.75;
/// Points along an edge are at least this many texels apart, since nearer ones repeat each other.
const SPACING: f64 = 6.0;
const MAX_POINTS_PER_EDGE: usize = 6;
const MAX_CROSSINGS: usize = 3072;
/// 5°. A gentler edge that is no UV seam looks the same under any normals.
const MIN_GENTLE_COSINE: f32 = 0.996;

#[derive(Clone, Debug)]
pub(super) struct LargeTriangle {
    pub part: usize,
    pub face: usize,
    pub island: usize,
    pub corners: [Vertex; 3],
    /// The corners in texels, before wrapping.
    pub texels: [DVec2; 3],
    /// The corners' frames under each of [`Shading::ALL`].
    other_frames: [[Frame; 3]; Shading::ALL.len()],
}

#[derive(Clone, Debug, Default)]
pub(super) struct LargeFaces {
    /// In the order of their faces' numbers.
    pub triangles: Vec<LargeTriangle>,
    /// Each edge between exactly two triangles, as the triangle and its corner opposite the edge, for both.
    pub edges: Vec<[(usize, usize); 2]>,
}

/// The center of a texel on a triangle.
#[derive(Clone, Copy, Debug)]
pub(super) struct Spot {
    pub triangle: usize,
    pub weights: Vec3,
    /// An index into [`Points::all`].
    pub point: usize,
}

/// The texels to read.
#[derive(Clone, Debug)]
pub(super) struct Points {
    pub layout: ImageLayout,
    pub all: Vec<[f32; 2]>,
}

/// Two texels that face each other across an edge.
#[derive(Clone, Copy, Debug)]
pub(super) struct Crossing {
    pub sides: [Spot; 2],
    /// On a seam, a texel a little further from the edge on each side, where both triangles have room for one.
    pub beyond: Option<[Spot; 2]>,
    /// The corner of each side's triangle that is opposite the edge.
    pub apexes: [usize; 2],
    pub is_seam: bool,
}

impl LargeTriangle {
    /// The frame under the mesh's own normals, or under other ones.
    pub(super) fn frame(&self, weights: Vec3, shading: Option<Shading>) -> Frame {
        match shading {
            Some(shading) => Frame::between(&self.other_frames[shading as usize], weights),
            None => Frame::between(&self.corners.map(|corner| corner.frame), weights),
        }
    }

    /// The normal of that frame, which is not of unit length.
    pub(super) fn normal(&self, weights: Vec3, shading: Option<Shading>) -> Vec3 {
        let frames =
            shading.map_or(self.corners.map(|corner| corner.frame), |it| self.other_frames[it as usize]);
        blend(frames.map(|frame| frame.normal), weights)
    }

    pub(super) fn plane_normal(&self) -> Vec3 {
        plane_normal(self.corners.map(|corner| corner.position))
    }

    /// In texels.
    pub(super) fn area(&self) -> f32 {
        let [a, b, c] = self.texels;
        (b - a).perp_dot(c - a).abs() as f32 / 2.0
    }
}

/// The barycentric weights of a point in a triangle of texels.
pub(super) fn weights_in([a, b, c]: [DVec2; 3], point: DVec2) -> Vec3 {
    let along = (DMat2::from_cols(b - a, c - a).inverse() * (point - a)).as_vec2();
    Vec3::new(1.0 - along.element_sum(), along.x, along.y)
}

impl Points {
    /// Asks for the texel at `near`. `None` if that is off the image, mirrored, or outside the triangle.
    pub(super) fn spot(&mut self, large: &LargeFaces, triangle: usize, near: DVec2) -> Option<Spot> {
        let center = near.floor() + 0.5;
        let (texel, signs) = self.layout.texel(center)?;
        let weights = weights_in(large.triangles[triangle].texels, center);
        (signs == Vec2::ONE && weights.cmpge(Vec3::splat(-1e-4)).all()).then(|| {
            self.all.push(texel);
            Spot { triangle, weights, point: self.all.len() - 1 }
        })
    }
}

impl LargeFaces {
    pub(super) fn new(parts: &[MappedFaces<'_>], layout: ImageLayout, islands: &Islands) -> Self {
        let chosen = largest(parts, layout, islands.count);
        let mut triangles = Vec::new();
        for of_part in chosen.chunk_by(|a, b| a.part == b.part) {
            let MappedFaces { bound, uvs } = parts[of_part[0].part];
            let indices: Vec<usize> = of_part.iter().map(|face| face.index).collect();
            let (mesh, fans) = (
                bound.shape.framed(&indices, Some(uvs), None, Threads::Current),
                Fans::new(bound.shape, &indices),
            );
            let mut framed = mesh.each_triangle();
            for &face in of_part {
                let count =
                    bound.shape.polygon(face.index, None).map_or(0, |polygon| polygon.triangles.len());
                let face_normal = direction(bound.shape.area_vector(face.index)).unwrap_or(Vec3::Z);
                for corners in framed.by_ref().take(count).map(|corners| corners.map(|&corner| corner)) {
                    let (own, sign) = own_tangent(corners.map(|it| it.position), corners.map(|it| it.uv));
                    let normals = corners.map(|corner| fans.normals(corner.position, face_normal));
                    let frames = |shading: Shading| {
                        [0, 1, 2].map(|corner| {
                            let tangent =
                                if shading == Shading::Flat { own } else { corners[corner].frame.tangent };
                            Frame::orthonormal(tangent, sign, normals[corner][shading as usize])
                        })
                    };
                    triangles.push(LargeTriangle {
                        part: face.part,
                        face: face.number,
                        island: islands.of(face),
                        corners,
                        texels: corners.map(|corner| layout.unwrapped(corner.uv) * layout.texels()),
                        other_frames: Shading::ALL.map(frames),
                    });
                }
            }
        }
        Self { edges: shared_edges(&triangles), triangles }
    }

    pub(super) fn triangle(&self, face: Face, triangle: usize) -> Option<&LargeTriangle> {
        let first = self.triangles.partition_point(|it| it.face < face.number);
        self.triangles.get(first + triangle).filter(|it| it.face == face.number)
    }

    /// Pairs of texels along the edges that are UV seams or creases.
    pub(super) fn crossings(&self, points: &mut Points) -> Vec<Crossing> {
        let mut places = Vec::new();
        for &edge in &self.edges {
            let [a, b] = edge.map(|(triangle, _)| &self.triangles[triangle]);
            let [on_a, on_b] = self.ends(edge);
            let is_seam = on_a != on_b;
            if is_seam || a.plane_normal().dot(b.plane_normal()) < MIN_GENTLE_COSINE {
                let length = on_a[0].distance(on_a[1]).min(on_b[0].distance(on_b[1]));
                let count = ((length / SPACING) as usize).clamp(1, MAX_POINTS_PER_EDGE);
                places.extend((0..count).map(|step| (edge, is_seam, (step as f64 + 0.5) / count as f64)));
            }
        }
        let count = places.len().min(MAX_CROSSINGS);
        let crossing = |index: usize| {
            let (edge, is_seam, along) = places[index * places.len() / count];
            let ends = self.ends(edge);
            let mut at_depth = |depth: f64| {
                let [a, b] = [0, 1].map(|side| {
                    let ((triangle, apex), [from, to]) = (edge[side], ends[side]);
                    let across = (to - from).perp().try_normalize()?;
                    let inward = across * across.dot(self.triangles[triangle].texels[apex] - from).signum();
                    points.spot(self, triangle, from.lerp(to, along) + inward * depth)
                });
                Some([a?, b?])
            };
            let sides = at_depth(CLEARANCE)?;
            let beyond = if is_seam { at_depth(3.0 * CLEARANCE) } else { None };
            Some(Crossing { sides, beyond, apexes: edge.map(|(_, apex)| apex), is_seam })
        };
        (0..count).filter_map(crossing).collect()
    }

    /// The texels at the two ends of an edge, in the same order for both of its triangles.
    pub(super) fn ends(&self, [(a, apex_a), (b, apex_b)]: [(usize, usize); 2]) -> [[DVec2; 2]; 2] {
        [
            [1, 2].map(|step| self.triangles[a].texels[(apex_a + step) % 3]),
            [2, 1].map(|step| self.triangles[b].texels[(apex_b + step) % 3]),
        ]
    }
}

/// The `MAX_FACES` faces with the most area on the image, in the order of their numbers.
fn largest(parts: &[MappedFaces<'_>], layout: ImageLayout, islands: usize) -> Vec<Face> {
    if are_plainly_tiling(parts, layout) {
        return Vec::new();
    }
    let area = |face: Face| {
        let part = &parts[face.part];
        if part.bound.shape.corners(face.index).len() > MAX_CORNERS {
            0.0
        } else {
            area_on_image(part, face.index, layout)
        }
    };
    let areas: Vec<f32> = faces(parts).map(area).collect();
    let mut order: Vec<usize> = (0..areas.len()).filter(|&face| areas[face] > 0.0).collect();
    let total = |faces: &[usize]| faces.iter().map(|&face| areas[face]).sum::<f32>();
    let all = total(&order);
    if islands == 1 && all > MAX_BAKED_AREA {
        return Vec::new();
    }
    if order.len() > MAX_FACES {
        order.select_nth_unstable_by(MAX_FACES, |&a, &b| areas[b].total_cmp(&areas[a]).then(a.cmp(&b)));
        order.truncate(MAX_FACES);
        order.sort_unstable();
    }
    if total(&order) < MIN_SHARE * all {
        return Vec::new();
    }
    let mut rest = order.into_iter().peekable();
    faces(parts).filter(|face| rest.next_if_eq(&face.number).is_some()).collect()
}

/// The edges that two triangles of one part run along in opposite directions, and no third triangle does.
fn shared_edges(triangles: &[LargeTriangle]) -> Vec<[(usize, usize); 2]> {
    let ends = |triangle: usize, apex: usize| {
        [1, 2].map(|step| {
            (triangles[triangle].corners[(apex + step) % 3].position + 0.0).to_array().map(f32::to_bits)
        })
    };
    let all = || (0..triangles.len()).flat_map(|triangle| (0..3).map(move |apex| (triangle, apex)));
    let mut directed = FxHashMap::default();
    for side @ (triangle, apex) in all() {
        directed
            .entry((triangles[triangle].part, ends(triangle, apex)))
            .and_modify(|it| *it = None)
            .or_insert(Some(side));
    }
    let edge = |(triangle, apex)| {
        let ([from, to], part) = (ends(triangle, apex), triangles[triangle].part);
        let sides = [directed[&(part, [from, to])]?, (*directed.get(&(part, [to, from]))?)?];
        // A face and its back share their edges, and show nothing of each other.
        let is_back = triangles[sides[0].0].plane_normal().dot(triangles[sides[1].0].plane_normal())
            < -MIN_GENTLE_COSINE;
        (sides[0] < sides[1] && !is_back).then_some(sides)
    };
    all().filter_map(edge).collect()
}
