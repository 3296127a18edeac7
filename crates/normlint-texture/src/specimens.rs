//! Surfaces with known normals, and ways to store them, for the tests of decoding and measuring.

use std::io::Cursor;

use image::{DynamicImage, ImageFormat, Rgba32FImage};

use crate::{Image, Measured, Options, measure};

/// A repeatable number in 0..1 for each key.
pub(crate) fn noise(key: [u32; 3]) -> f32 {
    let mix = |state: u64, part: u32| {
        let mixed = (state ^ u64::from(part)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        mixed ^ (mixed >> 29)
    };
    (mix(key.into_iter().fold(1, mix), 0) >> 40) as f32 / (1 << 24) as f32
}

/// Waves running every way, steep enough for the two ranges of Z to differ.
pub(crate) struct Bumps([[f32; 3]; 12]);

impl Bumps {
    pub(crate) fn new(seed: u32) -> Self {
        Self(std::array::from_fn(|wave| {
            let random = |part| noise([seed, wave as u32, part]);
            let (angle, frequency) = ((wave as f32 + random(0)) * 0.26, 0.15 + 0.3 * random(1));
            [frequency * angle.cos(), frequency * angle.sin(), 6.3 * random(2)]
        }))
    }

    /// In texels, at a column and a row from the top.
    pub(crate) fn height(&self, x: f32, y: f32) -> f32 {
        self.0.iter().map(|[across, down, phase]| (across * x + down * y + phase).sin()).sum()
    }

    /// The height, scaled to about 0..1.
    pub(crate) fn gray(&self, x: u32, y: u32) -> f32 {
        0.5 + self.height(x as f32, y as f32) / 16.0
    }

    pub(crate) fn normal(&self, x: u32, y: u32) -> [f32; 3] {
        normal_of(|x, y| self.height(x, y), x, y)
    }

    pub(crate) fn opengl(&self, x: u32, y: u32) -> [f32; 4] {
        encode(self.normal(x, y))
    }

    pub(crate) fn directx(&self, x: u32, y: u32) -> [f32; 4] {
        invert(self.opengl(x, y), 1)
    }
}

pub(crate) fn normal_of(height: impl Fn(f32, f32) -> f32, x: u32, y: u32) -> [f32; 3] {
    let (x, y) = (x as f32, y as f32);
    let (right, up) = (height(x + 0.5, y) - height(x - 0.5, y), height(x, y - 0.5) - height(x, y + 0.5));
    [-right, -up, 1.0].map(|c| c / (right * right + up * up + 1.0).sqrt())
}

pub(crate) fn encode(vector: [f32; 3]) -> [f32; 4] {
    let [red, green, blue] = vector.map(|c| c / 2.0 + 0.5);
    [red, green, blue, 1.0]
}

pub(crate) fn invert(mut texel: [f32; 4], channel: usize) -> [f32; 4] {
    texel[channel] = 1.0 - texel[channel];
    texel
}

pub(crate) fn picture(width: u32, height: u32, texel: impl Fn(u32, u32) -> [f32; 4]) -> DynamicImage {
    Rgba32FImage::from_fn(width, height, |x, y| texel(x, y).into()).into()
}

pub(crate) fn file(picture: impl Into<DynamicImage>, format: ImageFormat) -> Vec<u8> {
    let mut bytes = Cursor::new(Vec::new());
    picture.into().write_to(&mut bytes, format).unwrap();
    bytes.into_inner()
}

/// A square 8-bit RGBA PNG.
pub(crate) fn png(side: u32, texel: impl Fn(u32, u32) -> [f32; 4]) -> Vec<u8> {
    file(picture(side, side, texel).to_rgba8(), ImageFormat::Png)
}

pub(crate) fn decoded(bytes: &[u8]) -> Image {
    Image::decode(Cursor::new(bytes)).unwrap()
}

pub(crate) fn measured(bytes: &[u8]) -> Measured {
    measure(Cursor::new(bytes), &Options::default()).unwrap()
}

/// The same few cases on every run.
pub(crate) fn seeded(cases: u32) -> proptest::test_runner::Config {
    use proptest::test_runner::{Config, RngSeed};
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}
