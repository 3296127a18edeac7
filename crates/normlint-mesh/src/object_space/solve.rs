//! Correlates a map's texels with the mesh normals at the same texture coordinates.

use std::ops::{Add, RangeInclusive};

use glam::{DMat3, DVec2, DVec3, Vec2, Vec3};

use super::{Axes, MapOnMesh};
use crate::geometry::{Vertex, blend};

/// Points spread over the meshes for each image. The sampling error of a fit is then about 0.002.
const SAMPLES: usize = 1 << 16;
/// Points for a first look, and five times the sampling error of so few.
const ROUGH_SAMPLES: usize = 1 << 12;
const ROUGH_MARGIN: f32 = 0.04;
/// With fewer usable points than this, chance could favour a convention.
const MIN_SAMPLES: u32 = 64;
/// Leaves out grey (length 0) and black or white (length 1.73) padding.
const NORMAL_LENGTHS: RangeInclusive<f32> = 0.5..=1.4;
/// Texels that are on average over 45° from the mesh's normals were not baked for it.
const MIN_FIT: f32 = 0.7;
/// Five times the sampling error. Normals that spread by 4° along an axis give its sign this margin.
const MIN_MARGIN: f32 = 0.01;
/// One space beats the other when its misfit, 1 - fit, is at most this share of the other's.
const MAX_MISFIT_RATIO: f32 = 0.6;

/// Sums over points of a surface, from which all 48 conventions are scored. Add those of UDIM tiles.
#[derive(Clone, Copy, Debug)]
pub struct Evidence {
    /// Column `i` sums the decoded texel times component `i` of the mesh normal.
    products: DMat3,
    blue: f64,
    area: f64,
    samples: u32,
}

impl Default for Evidence {
    fn default() -> Self {
        Self { products: DMat3::ZERO, blue: 0.0, area: 0.0, samples: 0 }
    }
}

impl Add for Evidence {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            products: self.products + other.products,
            blue: self.blue + other.blue,
            area: self.area + other.area,
            samples: self.samples + other.samples,
        }
    }
}

impl Evidence {
    /// Samples the map evenly over the meshes' area in texture space.
    pub fn gather(map: &MapOnMesh<'_>) -> Self {
        // Only a map that may be in object space needs a precise margin.
        let rough = Self::sample(map, ROUGH_SAMPLES);
        let is_plainly_not =
            |solution: Solution| solution.fit + ROUGH_MARGIN < solution.tangent_fit.max(MIN_FIT);
        if rough.solve().is_ok_and(is_plainly_not) { rough } else { Self::sample(map, SAMPLES) }
    }

    fn sample(map: &MapOnMesh<'_>, samples: usize) -> Self {
        let triangles = || map.meshes.iter().flat_map(|mesh| mesh.each_triangle());
        let spacing = triangles().map(uv_area).sum::<f64>() / samples as f64;
        let mut evidence = Self::default();
        let (mut area_so_far, mut taken) = (0.0, 0);
        for corners in triangles() {
            area_so_far += uv_area(corners);
            while taken < samples && (taken as f64 + 0.5) * spacing < area_so_far {
                let weights = spread_over_triangle(taken);
                let normal = blend(corners.map(|corner| corner.frame.normal), weights).normalize_or_zero();
                if let Some(texel) = unit_texel(map, blend(corners.map(|corner| corner.uv), weights)) {
                    evidence = evidence + Self::of_point(texel.as_dvec3(), normal.as_dvec3(), spacing);
                }
                taken += 1;
            }
        }
        evidence
    }

    /// Scores every convention.
    pub fn solve(&self) -> Result<Solution, Undecided> {
        if self.samples < MIN_SAMPLES {
            return Err(Undecided::NoCoverage);
        }
        let means = [0, 1, 2].map(|axis| (self.products.col(axis) / self.area).as_vec3().to_array());
        let fit = |axes: Axes| (0..3).map(|axis| axes.to_object(means[axis])[axis]).sum::<f32>();
        let mut ranked: Vec<(Axes, f32)> = Axes::all().map(|axes| (axes, fit(axes))).collect();
        ranked.sort_by(|a, b| b.1.total_cmp(&a.1));
        let ((best, fit), (runner_up, next_fit)) = (ranked[0], ranked[1]);
        Ok(Solution {
            best,
            fit,
            runner_up,
            margin: fit - next_fit,
            tangent_fit: (self.blue / self.area) as f32,
        })
    }

    fn of_point(texel: DVec3, normal: DVec3, area: f64) -> Self {
        let products = DMat3::from_cols(texel * normal.x, texel * normal.y, texel * normal.z) * area;
        Self { products, blue: texel.z * area, area, samples: 1 }
    }
}

fn uv_area(corners: [&Vertex; 3]) -> f64 {
    let [a, b, c] = corners.map(|corner| corner.uv.as_dvec2());
    (b - a).perp_dot(c - a).abs() / 2.0
}

/// Barycentric weights from the R2 low-discrepancy sequence, folded into the triangle.
fn spread_over_triangle(index: usize) -> Vec3 {
    const R2: DVec2 = DVec2::new(0.754_877_666_246_692_7, 0.569_840_290_998_053_2);
    let point = (R2 * index as f64 + 0.5).fract().as_vec2();
    let point = if point.element_sum() > 1.0 { 1.0 - point } else { point };
    point.extend(1.0 - point.element_sum())
}

fn unit_texel(map: &MapOnMesh<'_>, uv: Vec2) -> Option<Vec3> {
    let position = map.placement.locate(uv)?;
    let index = |fraction: f32, size: u32| Some(((fraction * size as f32) as u32).min(size.checked_sub(1)?));
    let vector =
        map.vector(index(position.x, map.image.width())?, index(1.0 - position.y, map.image.height())?);
    NORMAL_LENGTHS.contains(&vector.length()).then(|| vector.normalize())
}

/// How well each reading of a map agrees with its mesh. A fit is a mean cosine, so 1 is exact.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Solution {
    /// The object-space convention that fits best, however narrowly. See [`Solution::axes`].
    pub best: Axes,
    /// Its fit.
    pub fit: f32,
    /// The next best convention.
    pub runner_up: Axes,
    /// The best fit less the runner-up's.
    pub margin: f32,
    /// The fit when the map is read as tangent space.
    pub tangent_fit: f32,
}

/// The space that a map's vectors are in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Space {
    /// They follow the mesh's normals.
    Object,
    /// They stay near +Z wherever the mesh turns.
    Tangent,
}

impl Solution {
    /// The convention, if the mesh decides it.
    pub fn axes(&self) -> Result<Axes, Undecided> {
        if self.fit < MIN_FIT {
            Err(Undecided::NoFit { fit: self.fit })
        } else if self.margin < MIN_MARGIN {
            Err(Undecided::Tie { best: self.best, runner_up: self.runner_up, margin: self.margin })
        } else {
            Ok(self.best)
        }
    }

    /// The space, if the mesh decides it. A flat mesh cannot tell a tangent-space map from one in object space.
    pub fn space(&self) -> Option<Space> {
        let beats = |fit: f32, other: f32| {
            fit >= MIN_FIT && fit - other >= MIN_MARGIN && 1.0 - fit <= MAX_MISFIT_RATIO * (1.0 - other)
        };
        if beats(self.fit, self.tangent_fit) {
            Some(Space::Object)
        } else {
            beats(self.tangent_fit, self.fit).then_some(Space::Tangent)
        }
    }
}

/// Why the mesh does not settle the convention.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the fields are those of `Solution`")]
pub enum Undecided {
    /// There is nothing to compare.
    #[error("the mesh's texture coordinates cover too few of the map's normals")]
    NoCoverage,
    /// The map belongs to another mesh, or is not in object space.
    #[error("no order and signs of the channels follow the mesh's normals (the best fit is {fit:.2} of 1)")]
    NoFit { fit: f32 },
    /// Two conventions fit alike.
    #[error("the mesh is too flat or too symmetric to tell {best} from {runner_up} (margin {margin:.3})")]
    Tie { best: Axes, runner_up: Axes, margin: f32 },
}
