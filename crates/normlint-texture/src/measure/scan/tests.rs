//! The tuned pass against a short scalar statement of what it computes.

use super::cells::HALF_WEIGHT;
use super::curl::PAIRED_FROM;
use super::tally::MIN_Z;
use super::*;
use crate::specimens::{Bumps, decoded, file, noise, picture};
use crate::{Format, Image, ZRange};

/// Tall enough for paired rows and wide enough for two runs, with padding, flat rows and every color.
fn varied(sixteen_bit: bool) -> Image {
    let bumps = Bumps::new(3);
    let source = picture(531, PAIRED_FROM as u32 + 5, |x, y| match y / 64 {
        0 => [0.5, 0.5, 1.0, 1.0],
        1 if x > 200 => [0.0, 0.0, 0.0, 1.0],
        2 | 3 => [0, 1, 2, 3].map(|channel| noise([x, y, channel])),
        _ => bumps.opengl(x, y).map(|c| c + (noise([x, y, 0]) - 0.5) / 50.0),
    });
    let png = image::ImageFormat::Png;
    decoded(&if sixteen_bit { file(source.to_rgba16(), png) } else { file(source.to_rgba8(), png) })
}

fn scan(image: &Image, options: &Options, add_row: fn(&mut Scanner<'_>, Samples<'_>)) -> Scan {
    let spans = Spans::new(None, image.facts());
    let mut scanner =
        Scanner::new(image.facts(), &spans, ChannelLayout::usual(image.facts(), options), options);
    image.rows().for_each(|row| add_row(&mut scanner, row));
    scanner.finish()
}

fn tuned(scanner: &mut Scanner<'_>, row: Samples<'_>) {
    scanner.add_row(row);
}

fn portable(scanner: &mut Scanner<'_>, row: Samples<'_>) {
    scanner.add_row_portable(row);
}

/// Each texel as X, Y and Z, or `None` if it is left out.
fn vectors(image: &Image, options: &Options) -> Vec<Vec<Option<[f64; 3]>>> {
    let layout = ChannelLayout::usual(image.facts(), options);
    let vector = |texel| {
        let [x, y, blue] = layout.vector(texel);
        (!layout.leaves_out(texel)).then(|| [x, y, layout.z(blue)].map(f64::from))
    };
    (0..image.height()).map(|y| (0..image.width()).map(|x| vector(image.texel(x, y))).collect()).collect()
}

fn implied_z([x, y, _]: [f64; 3]) -> f64 {
    (1.0 - x * x - y * y).max(0.0).sqrt()
}

fn reference_counts(image: &Image, options: &Options) -> [u64; 7] {
    let level = [2.0, 2.0, if options.assume_z_range == Some(ZRange::Unsigned) { 1.0 } else { 2.0 }]
        .map(|r| r / 255.0);
    let mut counts = [0; 7];
    for vector @ [x, y, z] in vectors(image, options).into_iter().flatten().flatten() {
        let moved = |by: f64| (0..3).map(|c| (vector[c].abs() + by * level[c]).max(0.0).powi(2)).sum::<f64>();
        let tolerance = f64::from(options.z_tolerance);
        let invalid = moved(-tolerance) > 1.0 || moved(tolerance) < 1.0;
        let overlong = x.hypot(y) > 1.0 + f64::from(options.xy_tolerance);
        let off = ((z - implied_z(vector)) / level[2]).abs().round();
        let hits = [true, invalid, overlong, z < -0.75 * level[2], off == 1.0, off == 2.0, off > 2.0];
        counts = std::array::from_fn(|i| counts[i] + u64::from(hits[i]));
    }
    counts
}

fn reference_blocks(slopes: &[Vec<[f64; 2]>], block_size: usize, columns: usize) -> Vec<[f64; 2]> {
    let mut blocks = vec![[0.0; 2]; columns * slopes.len().div_ceil(block_size)];
    let step = if slopes.len() < PAIRED_FROM { 1 } else { 2 };
    for y in (1..slopes.len()).step_by(step) {
        for x in 0..slopes[y].len() - 1 {
            let (nw, ne, sw, se) = (slopes[y - 1][x], slopes[y - 1][x + 1], slopes[y][x], slopes[y][x + 1]);
            let (a, b) = (nw[0] + ne[0] - sw[0] - se[0], ne[1] + se[1] - nw[1] - sw[1]);
            let weight = step as f64 / (f64::from(HALF_WEIGHT) + a * a + b * b);
            if !weight.is_nan() {
                let block = &mut blocks[y / block_size * columns + x / block_size];
                *block = [block[0] + weight * 2.0 * a * b, block[1] + weight * (a * a + b * b)];
            }
        }
    }
    blocks
}

#[test]
fn counts_match_the_reference() {
    let loose = Options { z_tolerance: 6.0, xy_tolerance: 0.05, ..Options::default() };
    let unsigned = Options { assume_z_range: Some(ZRange::Unsigned), ..Options::default() };
    for image in [varied(false), varied(true)] {
        for options in [&Options::default(), &loose, &unsigned] {
            let q = scan(&image, options, tuned).counts;
            let got = [
                q.texels,
                q.invalid,
                q.overlong_xy,
                q.negative_z,
                q.z_off_by_one,
                q.z_off_by_two,
                q.z_off_by_more,
            ];
            let expected = reference_counts(&image, options);
            // Single and double precision part on a few texels that lie on a boundary.
            let close =
                got.iter().zip(expected).all(|(got, expected)| got.abs_diff(expected) <= expected / 1000);
            assert!(
                close && expected.iter().filter(|&&count| count > 100).count() >= 6,
                "{got:?} against {expected:?}"
            );
            assert_eq!(q.texels + q.ignored, image.facts().texel_count());
        }
    }
}

#[test]
fn the_short_test_of_validity_is_exact_on_8_bit_texels() {
    // Every blue, against X and Y from flat to overlong.
    let texel = |x: u32, y: u32| [128 + y % 128, 127 - y / 128 * 9, x, 255].map(|level| level as f32 / 255.0);
    let image = decoded(&file(picture(256, 128 * 14, texel).to_rgb8(), image::ImageFormat::Png));
    let options = Options::default();
    assert_eq!(scan(&image, &options, tuned).counts.invalid, reference_counts(&image, &options)[1]);
}

#[test]
fn block_sums_match_the_reference_at_every_scale() {
    let (image, options) = (varied(false), Options::default());
    let curl = scan(&image, &options, tuned).curl;
    let slope = |vector: Option<[f64; 3]>| {
        vector.map_or([f64::NAN; 2], |v| [v[0], v[1]].map(|c| c / implied_z(v).max(MIN_Z.into())))
    };
    let mut slopes: Vec<Vec<_>> =
        vectors(&image, &options).into_iter().map(|row| row.into_iter().map(slope).collect()).collect();

    assert_eq!(curl.scales.len(), 5);
    for (level, ScaleSums { blocks, .. }) in curl.scales.iter().enumerate() {
        for (got, [product, energy]) in
            blocks.iter().zip(reference_blocks(&slopes, curl.block_size >> level, curl.columns))
        {
            let error = (f64::from(got.product) - product).abs() + (f64::from(got.energy) - energy).abs();
            assert!(error <= 1e-3 * (1.0 + energy), "scale {level}: {got:?} against {product} and {energy}");
        }
        let halve = |rows: &[Vec<[f64; 2]>]| -> Vec<_> {
            let mean = |x: usize, c: usize| {
                rows.iter().map(|row| row[2 * x][c] + row[2 * x + 1][c]).sum::<f64>() / 4.0
            };
            (0..rows[0].len() / 2).map(|x| [mean(x, 0), mean(x, 1)]).collect()
        };
        slopes = slopes.chunks_exact(2).map(halve).collect();
    }
}

#[test]
fn the_portable_path_gives_the_same_bits() {
    let (image, options) = (varied(false), Options::default());
    assert_eq!(scan(&image, &options, tuned), scan(&image, &options, portable));
}

/// Each run of 32 texels is compared by itself, so that errors cannot cancel.
#[test]
fn the_portable_path_gives_the_same_counts_and_slopes_for_every_blue() {
    let (facts, options) = (ImageFacts::new(Format::Memory, 32, 2, 3, 8), Options::default());
    let spans = Spans::new(None, &facts);
    let second_row = [90, 150, 240].repeat(32);
    for red in 0..=255u8 {
        // Near the gray diagonal, where padding is, and scattered over the rest.
        for green in [0, 3, 8, 9, 61, red / 2, 255 - red].map(|gap| red.wrapping_add(gap)) {
            for first_blue in (0..=255u8).step_by(32) {
                let first_row: Vec<_> = (0..32).flat_map(|step| [red, green, first_blue + step]).collect();
                let scan = |add_row: fn(&mut Scanner<'_>, Samples<'_>)| {
                    let mut scanner = Scanner::new(&facts, &spans, ChannelLayout::default(), &options);
                    add_row(&mut scanner, Samples::U8(&first_row));
                    add_row(&mut scanner, Samples::U8(&second_row));
                    scanner.finish()
                };
                assert_eq!(scan(tuned), scan(portable), "{red}, {green}, from {first_blue}");
            }
        }
    }
}
