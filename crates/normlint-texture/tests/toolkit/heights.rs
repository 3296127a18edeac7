use normlint_fixtures::{Encoding as Fixture, Relief};
use normlint_texture::Image;
use normlint_texture::convert::{Edges, Encoding, FileFormat, HeightOptions, Heights, Normals, SlopeFilter};
use proptest::prelude::*;

use crate::{image_of, largest_difference, levels, read, seeded, texels_of, written};

const FILTERS: [SlopeFilter; 2] = [SlopeFilter::CentralDifference, SlopeFilter::BestFitPlane];

fn grey(width: u32, height: u32, at: impl Fn(f32, f32) -> f32) -> Image {
    Image::from_fn(width, height, |x, y| {
        let value = at(x as f32, y as f32);
        [value, value, value, 1.0]
    })
}

fn normals_of(heights: &Image, strength: f32, edges: Option<Edges>, filter: SlopeFilter) -> Image {
    let mut options = HeightOptions::default();
    (options.strength, options.edges, options.filter) = (Some(strength), edges, filter);
    written(Normals::from_height(heights, options), Encoding::OPENGL, FileFormat::Png8)
}

fn heights_of(map: &Image, edges: Edges) -> (Image, f32) {
    let normals = Normals::decode(map, Encoding::OPENGL);
    let heights = Heights::solve(&normals, edges);
    (read(heights.encode(FileFormat::Png16).unwrap()), heights.depth())
}

fn correlation(a: &Image, b: &Image) -> f32 {
    let centered = |image| {
        let values: Vec<_> = texels_of(image).iter().map(|texel| texel[0]).collect();
        let mean = values.iter().sum::<f32>() / values.len() as f32;
        values.iter().map(|value| value - mean).collect::<Vec<_>>()
    };
    let (a, b) = (centered(a), centered(b));
    let dot = |a: &[f32], b: &[f32]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f32>();
    dot(&a, &b) / (dot(&a, &a) * dot(&b, &b)).sqrt()
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn tiling_relief_survives_the_trip_to_normals_and_back(
        seed: u64,
        (width, height) in (48usize..130, 48usize..130),
        strength in 2f32..30.0,
        filter in prop::sample::select(&FILTERS[..]),
    ) {
        let original = read(Relief::bumps(seed, width, height).grey().png());
        let map = normals_of(&original, strength, None, filter);
        prop_assert_eq!([Edges::of(&original), Edges::of(&map)], [Edges::Wrap; 2]);
        let (solved, depth) = heights_of(&map, Edges::Wrap);
        prop_assert!(correlation(&original, &solved) > 0.99);
        prop_assert!((depth / strength - 1.0).abs() < 0.1, "depth {}", depth);
    }

    #[test]
    fn relief_that_does_not_tile_survives_too(seed: u64, lean in -1f32..1.0) {
        let whole = read(Relief::bumps(seed, 200, 200).grey().png());
        let original = grey(101, 75, |x, y| whole.texel(x as u32, y as u32)[0] + lean * (x + y) / 100.0);
        let map = normals_of(&original, 10.0, None, SlopeFilter::CentralDifference);
        prop_assert_eq!(Edges::of(&original), Edges::Border);
        prop_assert!(correlation(&original, &heights_of(&map, Edges::Border).0) > 0.99);
    }
}

#[test]
fn a_plane_has_one_normal_right_up_to_its_border() {
    // Rising to the right and down the image, so it faces left and up: (-0.75, 0.5, 1) normalized.
    let plane = grey(5, 4, |x, y| 0.075 * x + 0.05 * y);
    for filter in FILTERS {
        assert_eq!(levels(&normals_of(&plane, 10.0, Some(Edges::Border), filter)), [[56, 175, 222]; 20]);
    }
}

#[test]
fn wrapped_edges_see_the_opposite_side() {
    let spike = grey(4, 1, |x, _| if x == 3.0 { 1.0 } else { 0.0 });
    let first_red = |edges| levels(&normals_of(&spike, 2.0, Some(edges), FILTERS[0]))[0][0];
    assert_eq!([first_red(Edges::Wrap), first_red(Edges::Border)], [218, 128]);
}

#[test]
fn the_best_fit_plane_spreads_a_spike_over_its_diagonals() {
    let spike = grey(5, 5, |x, y| if (x, y) == (2.0, 2.0) { 1.0 } else { 0.0 });
    let above_left = |filter| levels(&normals_of(&spike, 6.0, None, filter))[6];
    assert_eq!(FILTERS.map(above_left), [[128, 128, 255], [54, 201, 201]]);
}

#[test]
fn the_depth_is_the_strength_that_gives_the_same_normals() {
    let map = read(Relief::bumps(3, 96, 80).encode(Fixture::OPENGL).png());
    let (heights, depth) = heights_of(&map, Edges::Wrap);
    assert!(largest_difference(&normals_of(&heights, depth, None, FILTERS[0]), &map) <= 3);
}

#[test]
fn a_flat_map_of_any_size_is_level_ground() {
    for (width, height) in [(1, 1), (1, 7), (2, 1), (33, 20)] {
        for edges in [Edges::Wrap, Edges::Border] {
            let (heights, depth) = heights_of(&image_of(width, vec![[128, 127, 255]; width * height]), edges);
            assert_eq!((levels(&heights), depth), (vec![[128; 3]; width * height], 0.0));
        }
    }
}
