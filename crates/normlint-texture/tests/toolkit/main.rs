//! Conversions, heights and single texels, through the public API.

mod cleaning;
mod encodings;
mod heights;
mod texels;

use std::io::Cursor;

use normlint_fixtures::{Pixels, Relief};
use normlint_texture::Image;
use normlint_texture::convert::{Encoding, FileFormat, Normals};
use proptest::test_runner::{Config, RngSeed};

const FORMATS: [FileFormat; 3] = [FileFormat::Png8, FileFormat::Png16, FileFormat::Exr];

fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

fn read(bytes: Vec<u8>) -> Image {
    Image::decode(Cursor::new(bytes)).unwrap()
}

fn written(normals: Normals<'_>, target: Encoding, format: FileFormat) -> Image {
    read(normals.encode(target, format).unwrap())
}

fn with(mut encoding: Encoding, change: impl FnOnce(&mut Encoding)) -> Encoding {
    change(&mut encoding);
    encoding
}

/// An 8-bit RGB image.
fn image_of(width: usize, levels: impl IntoIterator<Item = [u8; 3]>) -> Image {
    let colours: Vec<_> =
        levels.into_iter().map(|texel| texel.map(|level| f32::from(level) / 255.0)).collect();
    read(Pixels { width, height: colours.len() / width, colours }.png())
}

/// Every pair of red and green, with every level of blue among them.
fn every_level() -> Image {
    let blue = |red: u8, green: u8| red.wrapping_mul(7).wrapping_add(green.wrapping_mul(13));
    image_of(256, (0..=255).flat_map(|green| (0..=255).map(move |red| [red, green, blue(red, green)])))
}

fn bumps(encoding: normlint_fixtures::Encoding) -> Pixels {
    Relief::bumps(1, 96, 80).encode(encoding)
}

fn texels_of(image: &Image) -> Vec<[f32; 4]> {
    (0..image.height()).flat_map(|y| (0..image.width()).map(move |x| image.texel(x, y))).collect()
}

fn levels(image: &Image) -> Vec<[u8; 3]> {
    texels_of(image).iter().map(|texel| [0, 1, 2].map(|c| (texel[c] * 255.0).round() as u8)).collect()
}

/// The most that a channel differs between two images, in 8-bit levels.
fn largest_difference(a: &Image, b: &Image) -> u8 {
    levels(a).as_flattened().iter().zip(levels(b).as_flattened()).map(|(a, b)| a.abs_diff(*b)).max().unwrap()
}
