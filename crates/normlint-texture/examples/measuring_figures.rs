//! Draws the pictures of `docs/handedness.md` and `docs/kind-and-quality.md`.
//!
//! `cargo run --release -p normlint-texture --example measuring_figures -- docs/images/measuring`

use std::error::Error;
use std::path::PathBuf;

use image::{Rgb, RgbImage};
use normlint_texture::{Image, Options, linear_to_srgb};

const SIDE: u32 = 160;

type Color = [f32; 3];

const BLUE: Color = [0.1, 0.35, 0.85];
const ORANGE: Color = [0.95, 0.45, 0.05];

/// Round studs in staggered rows, as a height in texels.
fn studs(x: f32, y: f32, pitch: f32) -> f32 {
    let shift = (y / pitch).floor() * pitch / 2.0;
    let [u, v] = [x + shift, y].map(|position| position.rem_euclid(pitch) / pitch - 0.5);
    pitch * 0.4 * (1.0 - (u * u + v * v) / 0.22).max(0.0).powi(2)
}

/// The slopes x/z and y/z of the studs' normal, with Y up the image.
fn slopes(x: f32, y: f32, pitch: f32) -> [f32; 2] {
    let height = |x, y| studs(x, y, pitch);
    [height(x - 0.5, y) - height(x + 0.5, y), height(x, y + 0.5) - height(x, y - 0.5)]
}

fn unit([p, q]: [f32; 2]) -> [f32; 3] {
    [p, q, 1.0].map(|c| c / (p * p + q * q + 1.0).sqrt())
}

fn encode(normal: [f32; 3]) -> Color {
    normal.map(|c| c / 2.0 + 0.5)
}

/// Blue for positive, orange for negative and white for zero.
fn signed_color(value: f32) -> Color {
    (if value > 0.0 { BLUE } else { ORANGE }).map(|c| 1.0 + (c - 1.0) * value.abs().min(1.0))
}

fn level(color: Color) -> Rgb<u8> {
    Rgb(color.map(|c| (c * 255.0).round() as u8))
}

fn draw(color: impl Fn(f32, f32) -> Color) -> RgbImage {
    RgbImage::from_fn(SIDE, SIDE, |x, y| level(color(x as f32, y as f32)))
}

fn votes(map: &RgbImage) -> RgbImage {
    let texel = |x, y| {
        let [red, green, blue] = map[(x, y)].0.map(|c| f32::from(c) / 255.0);
        [red, green, blue, 1.0]
    };
    let measured = Image::from_fn(SIDE, SIDE, texel).measure(&Options::default());
    draw(|x, y| signed_color(measured.votes.at(x as u32, y as u32)))
}

/// Plots the blue of each texel against the length of its X and Y, over the curve of each Z range.
fn blue_against_steepness(map: &RgbImage) -> RgbImage {
    let mut plot = RgbImage::from_pixel(240, 240, level([0.96; 3]));
    let mut dot = |steepness: f32, blue: f32, size: u32, color: Color| {
        let (x, y) = (6 + (steepness.min(1.0) * 226.0) as u32, 6 + ((1.0 - blue) * 226.0) as u32);
        (0..size * size)
            .for_each(|i| plot.put_pixel(x + i % size - size / 2, y + i / size - size / 2, level(color)));
    };
    for step in 0..2000 {
        let (steepness, z) = (step as f32 / 2000.0 * std::f32::consts::FRAC_PI_2).sin_cos();
        dot(steepness, z / 2.0 + 0.5, 5, BLUE.map(|c| c / 2.0 + 0.5));
        dot(steepness, z, 5, ORANGE.map(|c| c / 2.0 + 0.5));
    }
    for texel in map.pixels() {
        let [red, green, blue] = texel.0.map(|c| f32::from(c) / 255.0);
        dot((2.0 * red - 1.0).hypot(2.0 * green - 1.0), blue, 1, [0.1; 3]);
    }
    plot
}

fn curl_figures() -> Vec<(String, RgbImage)> {
    let mut figures = Vec::new();
    for (name, green) in [("opengl", 1.0), ("directx", -1.0)] {
        let stored = |x, y| [slopes(x, y, 80.0)[0], green * slopes(x, y, 80.0)[1]];
        let a = |x, y: f32| 14.0 * (stored(x, y - 0.5)[0] - stored(x, y + 0.5)[0]);
        let b = |x: f32, y| 14.0 * (stored(x + 0.5, y)[1] - stored(x - 0.5, y)[1]);
        figures.extend([
            (name.to_owned(), draw(|x, y| encode(unit(stored(x, y))))),
            (format!("{name}-a"), draw(|x, y| signed_color(a(x, y)))),
            (format!("{name}-b"), draw(|x, y| signed_color(b(x, y)))),
            (format!("{name}-product"), draw(|x, y| signed_color(a(x, y) * b(x, y)))),
        ]);
    }
    figures
}

fn other_figures() -> Vec<(&'static str, RgbImage)> {
    let normal = |x, y| unit(slopes(x, y, 40.0));
    let waves = |x: f32, y: f32| [(x / 3.0).cos() * (y / 3.0).sin(), -(x / 3.0).sin() * (y / 3.0).cos()];
    let patched = |x: f32, y: f32| if x > 70.0 && y > 50.0 { -1.0 } else { 1.0 };
    let mixed = draw(|x, y| encode(unit([waves(x, y)[0], waves(x, y)[1] * patched(x, y)])));
    let plaid = draw(|x, y| encode(unit([(x / 4.0).sin() * 0.7, (y / 6.0).sin() * 0.7])));

    let signed = draw(|x, y| encode(normal(x, y)));
    let unsigned = draw(|x, y| [encode(normal(x, y))[0], encode(normal(x, y))[1], normal(x, y)[2]]);
    let fine = draw(|x, y| encode(unit(slopes(x, y, 13.7))));
    let sphere = |x: f32, y: f32| {
        let ((sin_longitude, cos_longitude), (up, around)) =
            ((x / 25.5).sin_cos(), (1.5 - y / 53.3).sin_cos());
        [around * sin_longitude, up, around * cos_longitude]
    };
    vec![
        ("mixed-votes", votes(&mixed)),
        ("mixed", mixed),
        ("plaid-votes", votes(&plaid)),
        ("plaid", plaid),
        ("z-signed", blue_against_steepness(&signed)),
        ("z-unsigned", blue_against_steepness(&unsigned)),
        ("z-filtered", blue_against_steepness(&image::imageops::blur(&fine, 1.2))),
        ("kind-tangent", signed),
        ("kind-gamma", draw(|x, y| encode(normal(x, y)).map(linear_to_srgb))),
        ("kind-xy-only", draw(|x, y| encode([normal(x, y)[0], normal(x, y)[1], -1.0]))),
        ("kind-object-space", draw(|x, y| encode(sphere(x, y)))),
        ("kind-height", draw(|x, y| [studs(x, y, 40.0) / 16.0; 3])),
    ]
}

fn main() -> Result<(), Box<dyn Error>> {
    let folder = PathBuf::from(std::env::args_os().nth(1).ok_or("name the folder to write the pictures to")?);
    std::fs::create_dir_all(&folder)?;
    let others = other_figures().into_iter().map(|(name, figure)| (name.to_owned(), figure));
    for (name, figure) in curl_figures().into_iter().chain(others) {
        figure.save(folder.join(name).with_extension("png"))?;
    }
    Ok(())
}
