//! A map, reduced until a page can hold many and still light them.

use std::ops::Range;

use normlint_texture::texels::{Heatmap, Texels};
use normlint_texture::{Image, Measured, Options, XyLayout};
use rayon::prelude::*;

/// All thumbnails together have at most this many texels, which keeps a page to some tens of megabytes.
const TEXEL_BUDGET: u64 = 8 << 20;
/// A little more than a page shows of each.
const MAX_SIDE: u32 = 384;
/// A close-up shows one of this many parts along each side.
const ZOOM: u32 = 4;
/// Texels sampled along each side of a part, to find the one with the most relief.
const PROBES: u32 = 48;
/// Float texels are clamped to this, so that one stray value cannot use up the 8 bits.
const MAX_FLOAT: f32 = 2.0;

/// A small copy of a map, and the heatmaps that were asked of it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Thumbnail {
    /// The width and height of the source image, in texels.
    pub original: [u32; 2],
    /// The stored values that levels 0 and 255 stand for. Only floats go beyond 0 to 1.
    pub range: [f32; 2],
    /// The whole map.
    pub whole: Patch,
    /// The part with the most relief, if `whole` has lost much detail and the texel budget allows.
    pub close_up: Option<Patch>,
    /// Each heatmap as a PNG. Empty for an image that holds no tangent-space normals.
    pub heatmaps: Vec<(Heatmap, Vec<u8>)>,
}

/// A part of a map, with its stored values averaged down and not decoded.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Patch {
    /// Its left, top, width and height, as shares of the map's.
    pub window: [f32; 4],
    /// Red, green and blue, as an opaque 8-bit PNG.
    pub png: Vec<u8>,
    /// Alpha as a gray PNG, if it holds X. It is separate because an HTML canvas premultiplies alpha.
    pub alpha_png: Option<Vec<u8>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Size {
    side: u32,
    close_ups: bool,
}

impl Size {
    /// The largest thumbnail size that keeps images of these widths and heights within the texel budget.
    pub(super) fn fitting(images: &[[u32; 2]]) -> Self {
        let with_close_ups = Self { side: MAX_SIDE, close_ups: true };
        let without = (1..=MAX_SIDE).rev().map(|side| Self { side, close_ups: false });
        let fits = |size: &Self| images.iter().map(|&image| size.texels(image)).sum::<u64>() <= TEXEL_BUDGET;
        [with_close_ups].into_iter().chain(without).find(fits).unwrap_or(Self { side: 1, close_ups: false })
    }

    fn texels(self, image: [u32; 2]) -> u64 {
        let patch: u64 = image.map(|side| u64::from(side.min(self.side))).iter().product();
        if self.has_close_up(image) { 2 * patch } else { patch }
    }

    fn has_close_up(self, [width, height]: [u32; 2]) -> bool {
        self.close_ups && width.min(height) > 2 * self.side
    }
}

/// Columns and rows.
type Window = [Range<u32>; 2];

impl Thumbnail {
    /// `None` for an image with no texels.
    pub(super) fn of(
        image: &Image,
        measured: &Measured,
        size: Size,
        is_wanted: impl Fn(Heatmap) -> bool,
    ) -> Option<Self> {
        let original @ [width, height] = [image.width(), image.height()];
        if original.contains(&0) {
            return None;
        }
        let whole = Reduced::of(image, [0..width, 0..height], size.side);
        let values = whole.texels.iter().flatten();
        let range = values.fold([0.0_f32, 1.0], |[low, high], &value| [low.min(value), high.max(value)]);
        let keeps_alpha = measured.xy_layout == Some(XyLayout::XInAlpha);
        let close_up =
            size.has_close_up(original).then(|| Reduced::of(image, busiest_part(image), size.side));
        Some(Self {
            original,
            range,
            whole: whole.patch(original, range, keeps_alpha)?,
            close_up: close_up.and_then(|part| part.patch(original, range, keeps_alpha)),
            heatmaps: heatmaps(image, measured, size.side, is_wanted),
        })
    }
}

fn heatmaps(
    image: &Image,
    measured: &Measured,
    side: u32,
    is_wanted: impl Fn(Heatmap) -> bool,
) -> Vec<(Heatmap, Vec<u8>)> {
    let (mut measured, mut options) = (measured.clone(), Options::default());
    options.assume_kind = Some(measured.kind);
    // Measure again, since a check discards the grid of votes that this heatmap draws.
    if is_wanted(Heatmap::Handedness) {
        measured.votes = image.measure(&options).votes;
    }
    let Some(texels) = Texels::of(image, &measured, &options) else { return Vec::new() };
    let wanted = [Heatmap::Faults, Heatmap::Handedness].into_iter().filter(|&heatmap| is_wanted(heatmap));
    wanted.filter_map(|heatmap| Some((heatmap, heatmap.png(&texels, side).ok()?))).collect()
}

fn bounded(image: &Image, x: u32, y: u32) -> [f32; 4] {
    image.texel(x, y).map(|value| if value.is_nan() { 0.0 } else { value.clamp(-MAX_FLOAT, MAX_FLOAT) })
}

/// The `index`th of `count` even parts of a range.
fn part(of: &Range<u32>, index: u32, count: u32) -> Range<u32> {
    let edge = |index: u32| of.start + (of.len() as u64 * u64::from(index) / u64::from(count)) as u32;
    edge(index)..edge(index + 1)
}

/// The part whose green varies most, since every layout keeps Y in green. Ranking by the median step keeps
/// the edge of some padding from winning.
fn busiest_part(image: &Image) -> Window {
    let window = |index| {
        [part(&(0..image.width()), index % ZOOM, ZOOM), part(&(0..image.height()), index / ZOOM, ZOOM)]
    };
    let relief = |index: &u32| {
        let [columns, rows] = window(*index);
        let green = |probe| {
            let (x, y) = (part(&columns, probe % PROBES, PROBES), part(&rows, probe / PROBES, PROBES));
            bounded(image, x.start, y.start)[1]
        };
        let greens: Vec<f32> = (0..PROBES * PROBES).map(green).collect();
        let mut steps: Vec<u32> = greens.windows(2).map(|pair| (pair[0] - pair[1]).abs().to_bits()).collect();
        // The bits of floats that are not negative are in the order of their values.
        steps.sort_unstable();
        (steps[steps.len() / 2], steps[steps.len() * 9 / 10])
    };
    window((0..ZOOM * ZOOM).max_by_key(relief).unwrap_or(0))
}

struct Reduced {
    window: Window,
    size: [u32; 2],
    texels: Vec<[f32; 4]>,
}

impl Reduced {
    fn of(image: &Image, window: Window, max_side: u32) -> Self {
        let sides = window.each_ref().map(|range| range.len() as u64);
        let longest = sides[0].max(sides[1]);
        let size @ [width, height] =
            sides.map(|side| (side * longest.min(max_side.into()) / longest).max(1) as u32);
        let mean = |index: u32| {
            let (columns, rows) =
                (part(&window[0], index % width, width), part(&window[1], index / width, height));
            let count = (columns.len() * rows.len()) as f32;
            let block = rows.flat_map(|y| columns.clone().map(move |x| bounded(image, x, y)));
            block.fold([0.0; 4], |sum, texel| [0, 1, 2, 3].map(|c| sum[c] + texel[c])).map(|sum| sum / count)
        };
        Self { texels: (0..width * height).into_par_iter().map(mean).collect(), window, size }
    }

    fn patch(&self, original: [u32; 2], range: [f32; 2], keeps_alpha: bool) -> Option<Patch> {
        let ([columns, rows], [width, height]) = (&self.window, original.map(|side| side as f32));
        Some(Patch {
            window: [
                columns.start as f32 / width,
                rows.start as f32 / height,
                columns.len() as f32 / width,
                rows.len() as f32 / height,
            ],
            png: self.png(png::ColorType::Rgb, 0..3, range)?,
            alpha_png: keeps_alpha.then(|| self.png(png::ColorType::Grayscale, 3..4, range)).flatten(),
        })
    }

    fn png(&self, color: png::ColorType, channels: Range<usize>, [low, high]: [f32; 2]) -> Option<Vec<u8>> {
        let values = self.texels.iter().flat_map(|texel| &texel[channels.clone()]);
        let levels: Vec<u8> =
            values.map(|value| ((value - low) / (high - low) * 255.0).round() as u8).collect();
        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, self.size[0], self.size[1]);
        encoder.set_color(color);
        let mut writer = encoder.write_header().ok()?;
        writer.write_image_data(&levels).and_then(|()| writer.finish()).ok()?;
        Some(bytes)
    }
}

#[cfg(test)]
mod tests {
    use std::io::Cursor;

    use super::*;

    fn thumbnail(image: &Image, side: u32) -> Thumbnail {
        let size = Size { side, close_ups: true };
        Thumbnail::of(image, &image.measure(&Options::default()), size, |_| false).unwrap()
    }

    #[test]
    fn thumbnails_shrink_to_keep_within_the_budget() {
        assert_eq!(Size::fitting(&[[4096; 2]]), Size { side: MAX_SIDE, close_ups: true });
        assert_eq!(Size::fitting(&[[4096; 2]; 1000]), Size { side: 91, close_ups: false });
        assert_eq!(Size::fitting(&[[16; 2]; 1000]).side, MAX_SIDE);
    }

    #[test]
    fn signed_floats_keep_their_values_and_a_thin_map_keeps_a_row() {
        let image = Image::from_fn(64, 1, |x, _| [if x < 32 { -1.0 } else { 1.0 }, f32::NAN, 1.0, 1.0]);
        let Thumbnail { range, whole, .. } = thumbnail(&image, 2);
        let small = Image::decode(Cursor::new(whole.png)).unwrap();
        assert_eq!((range, small.width(), small.height()), ([-1.0, 1.0], 2, 1));
        assert_eq!(
            [small.texel(0, 0), small.texel(1, 0)],
            [0.0, 1.0].map(|red| [red, 128.0 / 255.0, 1.0, 1.0])
        );
    }

    #[test]
    fn the_close_up_is_where_the_relief_is() {
        let is_rough = |x, y| (64..128).contains(&x) && (128..192).contains(&y);
        let green = |x, y| if is_rough(x, y) { 0.5 + (x as f32).sin() / 4.0 } else { 0.5 };
        let image = Image::from_fn(256, 256, |x, y| [0.5, green(x, y), 1.0, 1.0]);
        assert_eq!(thumbnail(&image, 32).close_up.unwrap().window, [0.25, 0.5, 0.25, 0.25]);
    }
}
