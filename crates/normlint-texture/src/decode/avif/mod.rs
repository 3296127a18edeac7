//! AVIF, decoded whole, to the texels that OpenUSD's hioAvif starts from.
//!
//! The container is read here, as the crates for it either refuse grids or guess their layout.

mod av1;
mod boxes;
mod color;
mod grid;
mod items;
mod planes;
#[cfg(test)]
mod tests;

use std::fmt::Display;

use self::color::ColorTags;
use self::grid::Grid;
use self::items::{Items, byte_count};
use self::planes::Planes;
use super::{DecodeError, Header, ImageFile, SampleBuffer, limits};
use crate::{Format, Image, ImageFacts};

const TRUNCATED: DecodeError = DecodeError::Truncated { format: Format::Avif };

/// The decoder pads each side of a picture to a multiple of this.
const DECODER_PADDING: u32 = 128;

/// Lossless noise with alpha at 12 bits takes under this many bytes for each texel.
const MAX_CODED_BYTES_PER_TEXEL: u64 = 8;

/// What the container says of the primary image.
struct Container {
    color: Grid,
    alpha: Option<Grid>,
    is_premultiplied: bool,
    /// These come before the tags in the AV1 stream.
    tags: Option<ColorTags>,
}

pub(super) fn header(source: &mut dyn ImageFile, length: u64) -> Result<Header<'_>, DecodeError> {
    let container = Container::read(source, length)?;
    let Grid { size: [width, height], sampling, .. } = container.color;
    let channels = sampling.plane_shifts().count() as u8 + u8::from(container.alpha.is_some());
    let facts = ImageFacts::new(Format::Avif, width, height, channels, sampling.bit_depth);
    // An image of one color takes next to no bits, so any size may be true.
    limits::check_claim(&facts, length, u64::MAX)?;
    let grids = std::iter::once(&container.color).chain(&container.alpha);
    let working = grids.map(|grid| working_bytes(grid, facts, length)).sum::<Result<_, _>>()?;
    Header::whole(facts, working, move || container.decode(facts, source))
}

/// The memory for a grid's planes, and for decoding one tile.
fn working_bytes(grid: &Grid, facts: ImageFacts, length: u64) -> Result<u64, DecodeError> {
    let [width, height] = grid.tile_size;
    limits::check_claim(&ImageFacts { width, height, ..facts }, length, u64::MAX)?;
    let tile_bytes = grid.sampling.bytes(grid.tile_size.map(|side| side.next_multiple_of(DECODER_PADDING)));
    limits::check_held(tile_bytes)?;
    // Equal tiles may share their bytes, so a small file could otherwise ask for endless reading.
    let coded = grid.tiles.iter().map(|ranges| byte_count(ranges));
    if coded.clone().fold(0, u64::saturating_add) > length + MAX_CODED_BYTES_PER_TEXEL * facts.texel_count() {
        return Err(damaged("its tiles claim more data than they can hold"));
    }
    // The coded bytes are copied for the decoder, and its picture is copied to add film grain.
    Ok(grid.sampling.bytes(grid.size) + 2 * (tile_bytes + coded.max().unwrap_or(0)))
}

impl Container {
    fn read(source: &mut dyn ImageFile, length: u64) -> Result<Self, DecodeError> {
        let (meta, start) = boxes::read_meta(source, length)?;
        let items = Items::parse(&meta, start, length)?;
        let primary = items.get(items.primary)?;
        let color = Grid::of(&items, primary, None, source)?;
        let first_tile = primary.inputs.first().map(|&id| items.get(id)).transpose()?;

        let alpha = items
            .alpha_of(primary)
            .map(|alpha| Grid::of(&items, alpha, Some(color.size), source))
            .transpose()?;
        match &alpha {
            Some(alpha) if alpha.size != color.size => return Err(unsupported("alpha of another size")),
            None if first_tile.is_some_and(|tile| items.alpha_of(tile).is_some()) => {
                return Err(unsupported("a grid with alpha for each tile"));
            }
            _ => {}
        }
        let nclx = std::iter::once(primary)
            .chain(first_tile)
            .find_map(|item| items.property(item, b"colr", b"nclx"));
        let tags = nclx.map(ColorTags::parse).transpose()?;
        Ok(Self { color, is_premultiplied: primary.is_premultiplied && alpha.is_some(), alpha, tags })
    }

    fn decode(&self, mut facts: ImageFacts, source: &mut dyn ImageFile) -> Result<Image, DecodeError> {
        let (mut color, sampling) = (Planes::decode(&self.color, source)?, self.color.sampling);
        let tags = self.tags.unwrap_or(color.tags);
        let channels = tags.channels(sampling)?;
        let mut alpha = match &self.alpha {
            Some(grid) => Some((Planes::decode(grid, source)?, grid.sampling.bit_depth)),
            None => None,
        };
        facts.avif_srgb = Some(tags.is_srgb_in_usd());
        facts.lossy = !(color.is_lossless && tags.keeps_values(sampling))
            || self.is_premultiplied
            || alpha.as_ref().is_some_and(|(alpha, _)| !(alpha.is_lossless && alpha.tags.is_full_range));

        let mut samples = SampleBuffer::with_capacity(&facts, facts.height as usize);
        let mut planes: [_; 3] = std::array::from_fn(|_| vec![0.0; facts.width as usize]);
        let mut opacities = vec![1.0; facts.width as usize];
        let mut row = vec![0.0; facts.row_length()];
        for y in 0..facts.height as usize {
            for (index, (plane, values)) in color.planes.iter_mut().zip(&mut planes).enumerate() {
                plane.read_row(y, values);
                tags.scale(index, sampling.bit_depth).apply(values);
            }
            if let Some((alpha, bit_depth)) = &mut alpha {
                alpha.planes[0].read_row(y, &mut opacities);
                alpha.tags.scale(0, *bit_depth).apply(&mut opacities);
            }
            self.mix(&channels, &planes, &opacities, &mut row);
            samples.extend_from_fractions(&row);
        }
        Ok(Image::new(facts, samples))
    }

    /// Fills a row of texels, with straight alpha, from a row of each plane.
    fn mix(&self, channels: &[color::Weights], planes: &[Vec<f32>; 3], opacities: &[f32], row: &mut [f32]) {
        let texels = row.chunks_exact_mut(channels.len() + usize::from(self.alpha.is_some()));
        let values = planes[0].iter().zip(&planes[1]).zip(&planes[2]);
        for ((texel, ((a, b), c)), &opacity) in texels.zip(values).zip(opacities) {
            let gain = match self.is_premultiplied {
                false => 1.0,
                true if opacity > 0.0 => 1.0 / opacity.min(1.0),
                true => 0.0,
            };
            for (value, weights) in texel.iter_mut().zip(channels) {
                *value = (weights[0] * a + weights[1] * b + weights[2] * c) * gain;
            }
            if let Some(alpha) = texel.get_mut(channels.len()) {
                *alpha = opacity;
            }
        }
    }
}

fn damaged(detail: &str) -> DecodeError {
    DecodeError::damaged(Format::Avif, detail)
}

fn unsupported(detail: impl Display) -> DecodeError {
    DecodeError::unsupported_variant(Format::Avif, detail)
}
