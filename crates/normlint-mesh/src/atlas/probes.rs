//! The texels to read of an atlas, and what they then say.

use glam::{DVec2, Vec2, Vec3};

use super::bevels::{self, Bevel};
use super::contest::unbeaten;
use super::curl::Nodes;
use super::diagonals::{self, Quad};
use super::islands::{Grid, Islands, faces};
use super::large_faces::{Crossing, LargeFaces, LargeTriangle, Points, Spot};
use super::mismatch::{Mismatch, Part};
use super::planes::{self, Plane};
use super::seams::Seams;
use super::{Atlas, Island, Permutations};
use crate::witness::area_on_image;
use crate::{ImageLayout, MappedFaces};

/// Places on the meshes that share an image, at which each island is tested, and the meshes themselves.
///
/// Read the normal at each of [`points`](Self::points), then the mean of each [box](Self::box_side), and hand them
/// to [`vote`](Self::vote).
#[derive(Clone, Debug)]
pub struct AtlasProbes {
    /// Each island, with nothing known of what it holds.
    islands: Vec<Island>,
    area: f32,
    points: Points,
    large: LargeFaces,
    /// These three are in the order of their parts.
    crossings: Vec<Crossing>,
    planes: Vec<Plane>,
    quads: Vec<Quad>,
    bevels: Vec<Bevel>,
    /// `None` for a single island, which the curl tests of the whole map have covered.
    nodes: Option<Nodes>,
}

impl AtlasProbes {
    /// Samples the faces. The same faces and layout always give the same probes.
    pub fn new(parts: &[MappedFaces<'_>], layout: ImageLayout) -> Self {
        let grid = Grid::over(layout);
        let (islands, covers) = Islands::find(parts, layout, grid);
        let (large, mut points) =
            (LargeFaces::new(parts, layout, &islands), Points { layout, all: Vec::new() });
        let crossings = large.crossings(&mut points);
        let (measured, area) =
            if islands.count > 1 { measure(parts, layout, &islands) } else { (vec![Island::whole()], 0.0) };
        Self {
            islands: measured,
            area,
            bevels: bevels::find(&large, &crossings, &mut points),
            planes: if crossings.is_empty() { Vec::new() } else { planes::find(&large, &mut points) },
            quads: diagonals::find(&large, &mut points),
            nodes: (islands.count > 1).then(|| Nodes::new(grid, covers, &islands, &large)),
            crossings,
            points,
            large,
        }
    }

    /// Texel centers, as x from the left and y from the top.
    pub fn points(&self) -> &[[f32; 2]] {
        &self.points.all
    }

    /// The side in texels of the boxes whose means are wanted, if any are.
    pub fn box_side(&self) -> Option<u32> {
        self.nodes.as_ref().map(Nodes::step)
    }

    /// Whether the faces have nothing to say: they are one island with no edges to look at.
    pub fn is_empty(&self) -> bool {
        self.points.all.is_empty() && self.nodes.is_none()
    }

    /// Takes the normal at each point, and then of each box row by row, decoded as if the map were OpenGL.
    ///
    /// A texel that holds no normal is `None`.
    pub fn vote(&self, normals: impl IntoIterator<Item = Option<[f32; 3]>>) -> Atlas {
        let mut normals = normals.into_iter().map(|it| it.map_or(Vec3::NAN, |it| Vec3::from(it).normalize()));
        let at_points: &Vec<Vec3> =
            &self.points.all.iter().map(|_| normals.next().unwrap_or(Vec3::NAN)).collect();
        let mismatches = self.mismatches(at_points);
        let count = self.islands.len();
        let mut witnesses =
            self.nodes.as_ref().map_or(vec![Vec::new(); count], |nodes| nodes.vote(normals, count));
        for (island, defeats) in bevels::vote(&self.bevels, at_points).into_iter().chain(planes::vote(
            &self.large,
            &self.planes,
            at_points,
        )) {
            witnesses[island].push(defeats);
        }
        // On a mesh that is not the one that was baked, the permutation that fits best is often wrong.
        let is_baked =
            |island: &Island| mismatches.iter().all(|it| count > 1 && !island.parts.contains(&it.part));
        let mut candidates: Vec<_> =
            witnesses.iter().map(|witnesses| unbeaten(Permutations::ALL, witnesses)).collect();
        let seams = Seams::new(&self.large, &self.crossings, at_points, count);
        seams.spread(&mut candidates, (0..count).collect());
        let mut islands: Vec<Island> = self
            .islands
            .iter()
            .zip(&candidates)
            .map(|(island, &candidates)| Island { candidates, ..island.clone() })
            .collect();
        link(&mut islands, candidates, &seams);
        islands.retain(|island| {
            island.candidates != Permutations::ALL && island.share > 0.0 && is_baked(island)
        });
        Atlas { count, area: self.area, islands, mismatches }
    }

    fn mismatches(&self, normals: &[Vec3]) -> Vec<Mismatch> {
        let part_of = |spot: Spot| self.large.triangles[spot.triangle].part;
        let of_part = |triangles: &[LargeTriangle]| {
            let number = triangles[0].part;
            let crossings = within(&self.crossings, number, |it| part_of(it.sides[0]));
            let planes = within(&self.planes, number, |it| part_of(it.0[0]));
            let area = triangles.iter().map(|triangle| triangle.area()).sum();
            diagonals::mismatch(within(&self.quads, number, |quad| quad.part), normals, area).or_else(|| {
                Part { number, large: &self.large, triangles, crossings, planes, normals }.mismatch()
            })
        };
        self.large.triangles.chunk_by(|a, b| a.part == b.part).filter_map(of_part).collect()
    }
}

/// The items of one part, from a list that is in the order of the parts.
fn within<T>(items: &[T], part: usize, part_of: impl Fn(&T) -> usize) -> &[T] {
    &items[items.partition_point(|it| part_of(it) < part)..items.partition_point(|it| part_of(it) <= part)]
}

/// Finds the groups of islands that are known but for one sign, which their seams tie together.
fn link(islands: &mut [Island], mut candidates: Vec<Permutations>, seams: &Seams) {
    let mut order: Vec<usize> = (0..islands.len()).collect();
    order.sort_by(|&a, &b| islands[b].share.total_cmp(&islands[a].share));
    for first in order {
        let Some(assumed) = candidates[first].up_to_sign().filter(|_| candidates[first].only().is_none())
        else {
            continue;
        };
        candidates[first] = Permutations::from_iter([assumed]);
        for island in seams.spread(&mut candidates, vec![first]).into_iter().chain([first]) {
            islands[island].link = candidates[island].only().map(|permutation| (first, permutation));
        }
    }
}

/// The share, the bounds and the parts of each island, and the area of them all.
fn measure(parts: &[MappedFaces<'_>], layout: ImageLayout, islands: &Islands) -> (Vec<Island>, f32) {
    let empty = |number| Island {
        number,
        share: 0.0,
        bounds: [f32::MAX, f32::MAX, f32::MIN, f32::MIN],
        ..Island::whole()
    };
    let mut all: Vec<Island> = (0..islands.count).map(empty).collect();
    for face in faces(parts).filter(|face| area_on_image(&parts[face.part], face.index, layout) > 0.0) {
        let (MappedFaces { bound, uvs }, island) = (parts[face.part], &mut all[islands.of(face)]);
        island.share +=
            Some(bound.shape.area_vector(face.index).length()).filter(|it| it.is_finite()).unwrap_or(0.0);
        if island.parts.last() != Some(&face.part) {
            island.parts.push(face.part);
        }
        // A stacked copy may be parked on another repeat of the image.
        let first = bound.shape.corners(face.index).map(|corner| uvs.at(corner).as_dvec2());
        let middle = first.sum::<DVec2>() / bound.shape.corners(face.index).len() as f64;
        let repeat = [0, 1].map(|axis| if layout.recurs()[axis] { middle[axis].floor() as f32 } else { 0.0 });
        for uv in bound.shape.corners(face.index).map(|corner| uvs.at(corner) - Vec2::from(repeat)) {
            let [left, bottom, right, top] = island.bounds;
            island.bounds = [left.min(uv.x), bottom.min(uv.y), right.max(uv.x), top.max(uv.y)];
        }
    }
    let total: f32 = all.iter().map(|island| island.share).sum();
    all.iter_mut().for_each(|island| island.share /= total);
    (all, total)
}
