//! OpenEXR, a band of blocks at a time where the file stores them from the top.

use exr::block::UncompressedBlock;
use exr::block::reader::{ChunksReader, FilteredChunksReader};
use exr::compression::Compression;
use exr::error::Error;
use exr::math::Vec2;
use exr::meta::attribute::{ChannelList, LineOrder, SampleType};
use exr::meta::header::Header as PartHeader;
use half::f16;
use half::slice::HalfFloatSliceExt;

use super::{DecodeError, Header, ImageFile, Rows, Samples, limits};
use crate::{Format, ImageFacts};

/// DWA reduces an 8 x 8 block to a few values, and then deflates those.
const EXPANSION: u64 = 64 * limits::DEFLATE_EXPANSION;

/// A block is held as it is stored, as it is inflated, and as it is reordered.
const BLOCK_COPIES: u64 = 3;

/// The names under which three components are stored, in order of preference.
const TRIPLES: [[&str; 3]; 3] = [["r", "g", "b"], ["x", "y", "z"], ["red", "green", "blue"]];

struct ExrRows<'r> {
    chunks: FilteredChunksReader<&'r mut dyn ImageFile>,
    channels: ChannelList,
    /// For each channel of a texel, its index in the file's list; `None` is filled with zero.
    selection: Vec<Option<usize>>,
    width: usize,
    height: usize,
    band: Vec<f32>,
    band_height: usize,
    next_row: usize,
}

pub(super) fn header(source: &mut dyn ImageFile, length: u64) -> Result<Header<'_>, DecodeError> {
    let reader = exr::block::read(source, false).map_err(sort)?;
    let (part, selection) = select(reader.headers())?;
    let header = reader.headers()[part].clone();
    let Vec2(width, height) = header.layer_size;

    let first = selection.iter().flatten().next().map(|&index| header.channels.list[index].sample_type);
    let bits = if first == Some(SampleType::F16) { 16 } else { 32 };
    let side = |texels: usize| u32::try_from(texels).unwrap_or(u32::MAX);
    let mut facts = ImageFacts::new(Format::Exr, side(width), side(height), selection.len() as u8, bits);
    facts.float = true;
    facts.lossy = header.compression.may_loose_data() && header.compression != Compression::PXR24;
    limits::check_claim(&facts, length, EXPANSION)?;
    // Every chunk has an eight-byte entry in the offset table, which is allocated next.
    if reader.headers().iter().map(|header| header.chunk_count as u64 * 8).sum::<u64>() > length {
        return Err(DecodeError::Truncated { format: Format::Exr });
    }

    let Vec2(block_width, block_height) = header.max_block_pixel_size();
    let (block_width, block_height) = (block_width.min(width), block_height.min(height));
    let band_height = if header.line_order == LineOrder::Increasing { block_height } else { height };
    let block_bytes = (block_width * block_height) as u64 * header.channels.bytes_per_pixel as u64;
    let band_bytes = (band_height * facts.row_length()) as u64 * 4;

    Header::streamed(
        facts,
        band_bytes.max(block_bytes),
        block_bytes.saturating_mul(BLOCK_COPIES),
        move || {
            let chunks =
                reader.filter_chunks(false, |_, _, block| block.layer == part && block.level == Vec2(0, 0));
            Ok(ExrRows {
                chunks: chunks.map_err(sort)?,
                channels: header.channels,
                selection,
                width,
                height,
                band: vec![0.0; band_height * facts.row_length()],
                band_height,
                next_row: 0,
            })
        },
    )
}

/// Chooses the first part that has three components, or else the first that has any channel.
fn select(headers: &[PartHeader]) -> Result<(usize, Vec<Option<usize>>), DecodeError> {
    let parts = headers.iter().enumerate().filter(|(_, header)| !header.deep).map(|(part, header)| {
        let names: Vec<_> = header.channels.list.iter().map(|c| c.name.to_string().to_lowercase()).collect();
        (part, select_channels(&names))
    });
    parts.min_by_key(|(_, selection)| selection.len() < 3).ok_or_else(|| DecodeError::unsupported("deep EXR"))
}

/// Prefers unlayered channels, as renderers do, then a layer named for normals, then any layer.
fn select_channels(names: &[String]) -> Vec<Option<usize>> {
    let find = |layer: &str, leaf: &str| names.iter().position(|name| name.strip_prefix(layer) == Some(leaf));
    let mut layers: Vec<&str> =
        names.iter().map(|name| &name[..name.rfind('.').map_or(0, |dot| dot + 1)]).collect();
    layers.dedup();
    layers.sort_by_key(|layer| (!layer.is_empty(), !layer.contains("normal") && *layer != "n."));

    let color =
        layers.iter().flat_map(|layer| TRIPLES.map(|triple| (layer, triple))).find_map(|(layer, triple)| {
            let [x, y, z] = triple.map(|leaf| find(layer, leaf));
            (x.is_some() && y.is_some()).then(|| (*layer, vec![x, y, z]))
        });
    let (layer, mut selection) = color.unwrap_or_else(|| {
        ("", vec![find("", "y").or_else(|| names.iter().position(|name| name != "a")).or(Some(0))])
    });
    selection.extend(find(layer, "a").filter(|alpha| !selection.contains(&Some(*alpha))).map(Some));
    selection
}

impl ExrRows<'_> {
    fn next_block(&mut self) -> Option<Result<UncompressedBlock, Error>> {
        let chunk = self.chunks.next()?;
        Some(
            chunk
                .and_then(|chunk| UncompressedBlock::decompress_chunk(chunk, self.chunks.meta_data(), false)),
        )
    }

    fn fill_band(&mut self) -> Result<(), DecodeError> {
        let rows = self.next_row..self.height.min(self.next_row + self.band_height);
        let mut missing = rows.len() * self.width;
        while missing > 0 {
            let block =
                self.next_block().ok_or(DecodeError::Truncated { format: Format::Exr })?.map_err(sort)?;
            let (Vec2(left, top), size) = (block.index.pixel_position, block.index.pixel_size);
            if top < rows.start || top + size.height() > rows.end || left + size.width() > self.width {
                return Err(DecodeError::damaged(Format::Exr, "its blocks are out of order"));
            }
            self.copy_into_band(&block).map_err(sort)?;
            missing = missing.saturating_sub(size.area());
        }
        Ok(())
    }

    fn copy_into_band(&mut self, block: &UncompressedBlock) -> Result<(), Error> {
        let mut values = vec![0.0; block.index.pixel_size.width()];
        let mut halves = vec![f16::ZERO; values.len()];
        for line in block.lines(&self.channels) {
            let Some(component) = self.selection.iter().position(|&c| c == Some(line.location.channel))
            else {
                continue;
            };
            match self.channels.list[line.location.channel].sample_type {
                SampleType::F32 => line.read_samples_into_slice(&mut values)?,
                SampleType::F16 => {
                    line.read_samples_into_slice(&mut halves)?;
                    halves.convert_to_f32_slice(&mut values);
                }
                SampleType::U32 => {
                    values =
                        line.read_samples().map(|v| v.map(|v: u32| v as f32)).collect::<Result<_, _>>()?;
                }
            }
            let Vec2(x, y) = line.location.position;
            let start = ((y - self.next_row) * self.width + x) * self.selection.len();
            for (texel, &value) in self.band[start..].chunks_exact_mut(self.selection.len()).zip(&values) {
                texel[component] = value;
            }
        }
        Ok(())
    }
}

impl Rows for ExrRows<'_> {
    fn next_row(&mut self) -> Result<Samples<'_>, DecodeError> {
        let row_in_band = self.next_row % self.band_height;
        if row_in_band == 0 {
            self.fill_band()?;
        }
        self.next_row += 1;
        let length = self.width * self.selection.len();
        Ok(Samples::F32(&self.band[row_in_band * length..][..length]))
    }
}

fn sort(error: Error) -> DecodeError {
    match error {
        Error::Io(error) => DecodeError::reading(Format::Exr, error),
        Error::NotSupported(what) => DecodeError::unsupported_variant(Format::Exr, what),
        // The decoder's words for running out of bytes.
        Error::Invalid(what) if what.contains("missing bytes") => {
            DecodeError::Truncated { format: Format::Exr }
        }
        other => DecodeError::damaged(Format::Exr, other),
    }
}
