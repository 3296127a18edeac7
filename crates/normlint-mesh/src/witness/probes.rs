//! The texels to read, and what their normals then say.

use glam::{Vec2, Vec3, Vec3Swizzles};
use rustc_hash::FxHashSet;

use super::Votes;
use super::loops::{self, Loop, Outline, PROBES};
use super::sites::{self, Site};
use crate::geometry::blend;
use crate::object_space::SurfacePoint;
use crate::sampling::spread_over_triangle;
use crate::{ImageLayout, MappedFaces};

/// Places that are picked by area. Many hold no loop, since their faces are flat or small.
const DRAWS: usize = 2048;
/// Every so many draws is also a point that tells object space from tangent space.
const DRAWS_PER_POINT: usize = 2;
/// With no loops, the space is all that is asked, and of most maps it is plain.
const DRAWS_PER_POINT_ALONE: usize = 8;
/// Enough for margins that chance cannot reach, and few enough to cost less than decoding a small image.
const MAX_LOOPS: usize = 384;
/// A face whose normals are within 1° of its own is flat. It has the image's curl, so loops on it add nothing.
const MIN_FLAT_COSINE: f32 = 0.999_85;
/// Within 15°, the shading normal stands in for the face's well enough to tell the two spaces apart.
const MIN_GENTLE_COSINE: f32 = 0.966;

/// Places on the meshes that share an image, at which its normals are tested.
///
/// Read the normal at each of [`Probes::points`], and hand them to [`Probes::vote`].
#[derive(Clone, Debug)]
pub struct Probes {
    /// Those of `loops`, then those of `surface`.
    points: Vec<[f32; 2]>,
    loops: Vec<Loop>,
    /// Each with the signs that undo a mirrored copy of the image.
    surface: Vec<(SurfacePoint, Vec2)>,
    /// The area that a point of `surface` stands for, in images.
    point_area: f64,
    /// The draws that fell on triangles which hold a loop, and all draws.
    draws: [u32; 2],
}

impl Probes {
    /// Samples the faces. The same faces and layout always give the same probes.
    pub fn new(parts: &[MappedFaces<'_>], layout: ImageLayout) -> Self {
        let (sites, draw_area) = sites::pick(parts, layout, DRAWS);
        let flatness: Vec<f32> = sites.iter().map(Site::flatness).collect();
        let bent = (0..sites.len()).filter(|&site| flatness[site] < MIN_FLAT_COSINE);
        let mut of_sites: Vec<_> = bent.map(|site| (site, loops::outlines(&sites[site]))).collect();
        of_sites.retain(|(_, outlines)| !outlines.is_empty());
        let voting = of_sites.iter().map(|&(site, _)| sites[site].draws.len()).sum();
        let draws =
            [voting, sites.iter().map(|site| site.draws.len()).sum()].map(|count: usize| count as u32);
        let outlines = choose_outlines(of_sites, layout);
        let stride = if outlines.is_empty() { DRAWS_PER_POINT_ALONE } else { DRAWS_PER_POINT };
        let point_draws = |site: &Site| site.draws.clone().filter(|draw| draw % stride == 0);
        let mut needs_frames: Vec<bool> = std::iter::zip(&sites, flatness)
            .map(|(site, flatness)| flatness < MIN_GENTLE_COSINE && point_draws(site).next().is_some())
            .collect();
        outlines.iter().for_each(|&(site, _)| needs_frames[site] = true);
        let framed = sites::frames(parts, &sites, &needs_frames);

        let point_area = draw_area * stride as f64;
        let mut probes =
            Self { points: Vec::new(), loops: Vec::new(), surface: Vec::new(), point_area, draws };
        let on_surface = |(site, outline): (usize, Outline)| {
            Loop::new(outline, &sites[site], framed[site].as_ref()?, layout)
        };
        for (path, texels) in outlines.into_iter().filter_map(on_surface) {
            probes.loops.push(path);
            probes.points.extend(texels);
        }
        for (site, corners) in sites.iter().zip(&framed) {
            for weights in point_draws(site).map(spread_over_triangle) {
                let Some((texel, signs)) = layout.texel(loops::point_at(site.texels, weights)) else {
                    continue;
                };
                let point = match corners {
                    Some(corners) => SurfacePoint::on(corners.each_ref(), weights),
                    None => SurfacePoint::facing(blend(site.normals(), weights), site.is_mirrored()),
                };
                probes.surface.push((point, signs));
                probes.points.push(texel);
            }
        }
        probes
    }

    /// Texel centers, as x from the left and y from the top. They are in no order, and may recur.
    pub fn points(&self) -> &[[f32; 2]] {
        &self.points
    }

    /// Whether any face is smooth and large enough to vote on signs.
    pub fn has_loops(&self) -> bool {
        !self.loops.is_empty()
    }

    /// Takes the normal at each point in turn, decoded as if the map were OpenGL.
    ///
    /// A texel that holds no normal is `None` or NaN, and silences its loop. So does one that is left off the end.
    pub fn vote(&self, normals: impl IntoIterator<Item = Option<[f32; 3]>>) -> Votes {
        let mut normals = normals.into_iter().map(|normal| normal.map_or(Vec3::NAN, Vec3::from));
        let mut next = || normals.next().unwrap_or(Vec3::NAN);
        let mut votes = Votes { draws: self.draws, ..Votes::default() };
        for path in &self.loops {
            let normals = [(); PROBES].map(|()| next().normalize());
            if normals.iter().all(|normal| normal.is_finite()) {
                votes.cast(path.circulations(normals), path.circulations(normals.map(Vec3::yxz)));
            }
        }
        for (point, signs) in &self.surface {
            votes.space.count(next() * signs.extend(1.0), point, self.point_area);
        }
        votes
    }
}

/// At most `MAX_LOOPS` outlines, evenly spread over those of all the sites, each with the index of its site.
fn choose_outlines(of_sites: Vec<(usize, Vec<Outline>)>, layout: ImageLayout) -> Vec<(usize, Outline)> {
    // Stacked copies of a face would cast the same vote many times over.
    let mut seen = FxHashSet::default();
    let mut is_new = |outline: &Outline| {
        let mut texels = outline.map(|corner| layout.texel(corner).map(|(texel, _)| texel.map(f32::to_bits)));
        texels.sort_unstable();
        !texels.contains(&None) && seen.insert(texels)
    };
    let all: Vec<(usize, Outline)> = of_sites
        .into_iter()
        .flat_map(|(site, outlines)| outlines.into_iter().map(move |outline| (site, outline)))
        .filter(|(_, outline)| is_new(outline))
        .collect();
    let count = all.len().min(MAX_LOOPS);
    (0..count).map(|index| all[index * all.len() / count]).collect()
}
