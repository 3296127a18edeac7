//! Correlates a map's texels with the mesh normals at the same texture coordinates.

use std::array;
use std::ops::{Add, RangeInclusive};

use glam::{Vec2, Vec3};
use serde::{Deserialize, Serialize};

use super::{Axes, MapOnMesh};
use crate::geometry::{Frame, Vertex, blend, plane_normal, uv_area};
use crate::sampling::{deal, spread_over_triangle};

/// Leaves out gray (length 0) and black or white (length 1.73) padding.
const NORMAL_LENGTHS: RangeInclusive<f32> = 0.5..=1.4;

/// What the surface is like at one point.
///
/// A bake's normals lie between two references: a rounded model follows the shading normal, and a hard-edged
/// one under smooth shading follows the face's own.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SurfacePoint {
    /// The shading normal, then the face's.
    references: [Vec3; 2],
    /// The face's normal in tangent space.
    upright: Vec3,
    is_mirrored: bool,
}

impl SurfacePoint {
    pub(crate) fn on(corners: [&Vertex; 3], weights: Vec3) -> Self {
        let frame = Frame::between(&corners.map(|corner| corner.frame), weights);
        let face_normal = plane_normal(corners.map(|corner| corner.position));
        Self {
            references: [frame.normal.normalize_or_zero(), face_normal],
            upright: frame.to_tangent(face_normal),
            is_mirrored: uv_area(corners.map(|corner| corner.uv)) < 0.0,
        }
    }

    /// Where the two references are nearly one, no frame is needed.
    pub(crate) fn facing(normal: Vec3, is_mirrored: bool) -> Self {
        Self { references: [normal.normalize_or_zero(); 2], upright: Vec3::Z, is_mirrored }
    }
}

/// Sums over the points of one UV winding, each weighted by its area.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Sums {
    /// For each reference and each of its components, the texel times that component.
    products: [[[f64; 3]; 3]; 2],
    /// The texel times the face's tangent-space normal, component by component.
    upright: [f64; 3],
    texels: [f64; 3],
    /// The shading normals.
    normals: [f64; 3],
    pub area: f64,
    pub samples: u32,
}

impl Add for Sums {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let sum = |a: [f64; 3], b: [f64; 3]| array::from_fn(|channel| a[channel] + b[channel]);
        Self {
            products: array::from_fn(|i| array::from_fn(|j| sum(self.products[i][j], other.products[i][j]))),
            upright: sum(self.upright, other.upright),
            texels: sum(self.texels, other.texels),
            normals: sum(self.normals, other.normals),
            area: self.area + other.area,
            samples: self.samples.saturating_add(other.samples),
        }
    }
}

impl Sums {
    /// The mean cosine to each reference, when the map is read as object space.
    pub(super) fn object_fits(&self, axes: Axes) -> [f32; 2] {
        self.products.map(|products| {
            (0..3).map(|axis| axes.to_object(products[axis].map(|sum| (sum / self.area) as f32))[axis]).sum()
        })
    }

    /// The part of an object-space fit that the mean texel and the mean normal would give alone.
    pub(super) fn fit_of_means(&self, axes: Axes) -> f32 {
        let mean = |sums: [f64; 3]| sums.map(|sum| (sum / self.area) as f32);
        Vec3::from(axes.to_object(mean(self.texels))).dot(mean(self.normals).into())
    }

    /// The mean cosine to the better reference, when the map is read as tangent space with its best signs.
    pub(super) fn tangent_fit(&self) -> f32 {
        let [x, y, z] = self.upright;
        (self.texels[2].max(x.abs() + y.abs() + z) / self.area) as f32
    }
}

/// Sums over points of a surface, from which all 48 conventions are scored. Add those of UDIM tiles.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Evidence {
    pub(super) unmirrored: Sums,
    pub(super) mirrored: Sums,
}

impl Add for Evidence {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { unmirrored: self.unmirrored + other.unmirrored, mirrored: self.mirrored + other.mirrored }
    }
}

impl Evidence {
    /// Counts a texel that stands for this much of texture space, unless it is padding.
    pub(crate) fn count(&mut self, texel: Vec3, point: &SurfacePoint, area: f64) {
        if !NORMAL_LENGTHS.contains(&texel.length()) {
            return;
        }
        let texel = texel.normalize().as_dvec3() * area;
        let times = |reference: Vec3| reference.to_array().map(|part| (texel * f64::from(part)).into());
        let sums = if point.is_mirrored { &mut self.mirrored } else { &mut self.unmirrored };
        let (products, upright) = (point.references.map(times), (texel * point.upright.as_dvec3()).into());
        let normals = (point.references[0].as_dvec3() * area).into();
        *sums = *sums + Sums { products, upright, texels: texel.into(), normals, area, samples: 1 };
    }

    pub(super) fn sample(map: &MapOnMesh<'_>, samples: usize) -> Self {
        let triangles: Vec<_> = map.meshes.iter().flat_map(|mesh| mesh.each_triangle()).collect();
        let uvs = |corners: &[&Vertex; 3]| corners.map(|corner| corner.uv);
        let areas: Vec<f32> = triangles.iter().map(|corners| uv_area(uvs(corners)).abs() as f32).collect();
        let area = areas.iter().filter(|area| area.is_finite()).map(|&area| f64::from(area)).sum::<f64>();
        let mut evidence = Self::default();
        for (index, draws) in deal(&areas, 0..samples) {
            for weights in draws.map(spread_over_triangle) {
                if let Some(texel) = texel_at(map, blend(uvs(&triangles[index]), weights)) {
                    evidence.count(
                        texel,
                        &SurfacePoint::on(triangles[index], weights),
                        area / samples as f64,
                    );
                }
            }
        }
        evidence
    }
}

fn texel_at(map: &MapOnMesh<'_>, uv: Vec2) -> Option<Vec3> {
    let position = map.placement.locate(uv)?;
    let index = |fraction: f32, size: u32| Some(((fraction * size as f32) as u32).min(size.checked_sub(1)?));
    Some(map.vector(index(position.x, map.image.width())?, index(1.0 - position.y, map.image.height())?))
}
