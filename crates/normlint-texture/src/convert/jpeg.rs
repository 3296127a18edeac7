//! Writes normals as a JPEG, for a map that was lossy already and must stay small.

use jpeg_encoder::{ColorType, Encoder, SamplingFactor};
use rayon::prelude::*;

use super::{EncodeError, Encoding, FileFormat, Normals};

/// The qualities to try. Below the last, blocks show in highlights, which is worse than a larger file.
const QUALITIES: [u8; 5] = [98, 95, 92, 89, 85];
/// A file within this factor of the wanted size is not worth a lower quality.
const SIZE_TOLERANCE: f64 = 1.1;
/// An application segment that no common software uses.
const SOFTWARE_SEGMENT: u8 = 15;

impl Normals<'_> {
    /// An OpenGL map as a JPEG without alpha, at the highest quality that keeps it near `bytes` long.
    ///
    /// # Errors
    /// If the image has no texels, or is too large for a JPEG.
    #[doc(hidden)]
    pub fn encode_jpeg(&self, bytes: usize) -> Result<Vec<u8>, EncodeError> {
        let failed = EncodeError::Jpeg;
        let [width, height] = [self.width, self.height].map(u16::try_from);
        let (width, height) =
            (width.map_err(|it| failed(it.into()))?, height.map_err(|it| failed(it.into()))?);
        let row = |y| (0..self.width).map(move |x| self.stored(x, y, Encoding::OPENGL, FileFormat::Png8));
        let texels = (0..self.height).into_par_iter().flat_map_iter(row);
        let rgb: Vec<[u8; 3]> =
            texels.map(|[rgb @ .., _]| rgb.map(|value| (value * 255.0).round() as u8)).collect();
        let mut file = Vec::new();
        for quality in QUALITIES {
            file.clear();
            let mut encoder = Encoder::new(&mut file, quality);
            // X and Y lie mostly in the chroma, so it keeps its full resolution.
            encoder.set_sampling_factor(SamplingFactor::R_4_4_4);
            encoder.set_optimized_huffman_tables(true);
            let mark =
                self.software.map_or(Ok(()), |name| encoder.add_app_segment(SOFTWARE_SEGMENT, name.into()));
            mark.and_then(|()| encoder.encode(rgb.as_flattened(), width, height, ColorType::Rgb))
                .map_err(|error| failed(error.into()))?;
            if file.len() as f64 <= bytes as f64 * SIZE_TOLERANCE {
                break;
            }
        }
        Ok(file)
    }
}
