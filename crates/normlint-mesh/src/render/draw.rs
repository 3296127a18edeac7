//! Rasterizes a band of rows at a time, then shades it for every view.
//!
//! Coverage and depth are found for each sample, but a triangle is shaded only once in a pixel.

use std::ops::Range;

use glam::{DVec2, Vec3};
use normlint_texture::linear_to_srgb;
use rayon::prelude::*;

use super::camera::View;
use super::project::{Placed, Projected, SAMPLES, TriangleId, project};
use super::shade::Surface;
use super::{Instance, Picture, Settings};
use crate::raster;

/// Rows of pixels in one piece of parallel work; their samples stay in the processor's cache.
const BAND_ROWS: usize = 8;
/// Linear; darker than a surface in shadow.
const BACKGROUND: Vec3 = Vec3::new(0.014, 0.016, 0.021);

/// The nearest surface so far.
#[derive(Clone, Copy)]
struct Sample {
    nearness: f32,
    id: TriangleId,
}

const NOTHING: Sample =
    Sample { nearness: f32::NEG_INFINITY, id: TriangleId { instance: u32::MAX, triangle: u32::MAX } };

/// One picture for each view, or `None` if no triangle is in view.
pub(super) fn draw(instances: &[Instance], view: &View, settings: &Settings) -> Option<Vec<Picture>> {
    let placed: Vec<Placed<'_>> = instances.iter().map(|instance| Placed::new(instance, view)).collect();
    let projected = project(&placed, view);
    if projected.is_empty() {
        return None;
    }
    let members = raster::bands(
        projected.iter().map(|piece| piece.outline),
        view.height * SAMPLES,
        BAND_ROWS * SAMPLES,
    );
    let draw_band = |(index, members): (usize, &Vec<u32>)| {
        let band =
            Band { placed: &placed, view, rows: index * BAND_ROWS..view.height.min((index + 1) * BAND_ROWS) };
        band.shade(&band.rasterize(members.iter().map(|&member| &projected[member as usize])), settings)
    };
    let interleaved: Vec<[u8; 3]> = members.par_iter().enumerate().flat_map_iter(draw_band).collect();
    let picture = |index| Picture {
        width: view.width,
        pixels: interleaved.iter().skip(index).step_by(settings.views).copied().collect(),
    };
    Some((0..settings.views).map(picture).collect())
}

struct Band<'a> {
    placed: &'a [Placed<'a>],
    view: &'a View,
    rows: Range<usize>,
}

impl Band<'_> {
    fn rasterize<'p>(&self, pieces: impl Iterator<Item = &'p Projected>) -> Vec<Sample> {
        let (width, rows) = (self.view.width * SAMPLES, self.rows.start * SAMPLES..self.rows.end * SAMPLES);
        let mut samples = vec![NOTHING; width * rows.len()];
        for piece in pieces {
            let has_holes = self.placed[piece.id.instance as usize].instance.material.cutout.is_some();
            let perforated = has_holes.then(|| Surface::new(piece.id, self.placed, self.view));
            piece.outline.cover(width, rows.clone(), |x, y, weights| {
                let (sample, nearness) =
                    (&mut samples[(y - rows.start) * width + x], weights.dot(piece.nearness));
                let is_hole = |surface: &Surface<'_>| surface.is_cut_out(in_pixels(x, y));
                if nearness > sample.nearness && !perforated.as_ref().is_some_and(is_hole) {
                    *sample = Sample { nearness, id: piece.id };
                }
            });
        }
        samples
    }

    /// For each pixel, its color in each view.
    fn shade(&self, samples: &[Sample], settings: &Settings) -> Vec<[u8; 3]> {
        let (light, background) = (settings.light.direction(), encode(BACKGROUND));
        let mut pixels = Vec::with_capacity(self.view.width * self.rows.len() * settings.views);
        let mut sums = vec![Vec3::ZERO; settings.views];
        let mut shares = Vec::with_capacity(SAMPLES * SAMPLES);
        let mut last: Option<Surface<'_>> = None;
        for (x, y) in self.rows.clone().flat_map(|y| (0..self.view.width).map(move |x| (x, y))) {
            self.share_out(samples, x, y, &mut shares);
            if shares.is_empty() {
                pixels.extend(std::iter::repeat_n(background, settings.views));
                continue;
            }
            sums.fill(BACKGROUND * (1.0 - shares.iter().map(Share::coverage).sum::<f32>()));
            for share in &shares {
                last.take_if(|surface| surface.id != share.id);
                let surface = last.get_or_insert_with(|| Surface::new(share.id, self.placed, self.view));
                surface.shade(
                    share.position_sum / f64::from(share.samples),
                    light,
                    share.coverage(),
                    &mut sums,
                );
            }
            pixels.extend(sums.iter().map(|&sum| encode(sum)));
        }
        pixels
    }

    /// Groups a pixel's samples by the triangle that they show.
    fn share_out(&self, samples: &[Sample], x: usize, y: usize, shares: &mut Vec<Share>) {
        shares.clear();
        for row in y * SAMPLES..(y + 1) * SAMPLES {
            let in_row = &samples[(row - self.rows.start * SAMPLES) * self.view.width * SAMPLES..];
            for (column, &Sample { id, .. }) in in_row.iter().enumerate().skip(x * SAMPLES).take(SAMPLES) {
                match shares.iter_mut().find(|share| share.id == id) {
                    Some(share) => {
                        share.samples += 1;
                        share.position_sum += in_pixels(column, row);
                    }
                    None if id == NOTHING.id => {}
                    None => shares.push(Share { id, samples: 1, position_sum: in_pixels(column, row) }),
                }
            }
        }
    }
}

/// One triangle's part of a pixel. It is shaded at the centroid, which is never outside the triangle.
struct Share {
    id: TriangleId,
    samples: u8,
    position_sum: DVec2,
}

impl Share {
    fn coverage(&self) -> f32 {
        f32::from(self.samples) / (SAMPLES * SAMPLES) as f32
    }
}

fn in_pixels(column: usize, row: usize) -> DVec2 {
    (DVec2::new(column as f64, row as f64) + 0.5) / SAMPLES as f64
}

fn encode(linear: Vec3) -> [u8; 3] {
    linear.to_array().map(|channel| (linear_to_srgb(channel) * 255.0 + 0.5) as u8)
}
