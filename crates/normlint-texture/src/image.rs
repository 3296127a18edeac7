//! A whole decoded image.

use std::io::{BufRead, Seek};

use crate::decode::{self, SampleBuffer, Samples};
use crate::{DecodeError, Format, ImageFacts, Measured, Options, Usage};

/// A whole image in memory, at the precision of its file.
#[derive(Clone, Debug, PartialEq)]
pub struct Image {
    facts: ImageFacts,
    samples: SampleBuffer,
}

impl Image {
    /// Decodes an image, recognizing its format by content.
    ///
    /// It may wait while other threads decode large images. An image that is kept holds up no one.
    ///
    /// # Errors
    /// If the file is not a readable image, or is over a limit.
    pub fn decode(mut reader: impl BufRead + Seek + Send) -> Result<Self, DecodeError> {
        decode::header(&mut reader)?.into_image()
    }

    /// An RGBA float image from texels given row by row from the top.
    ///
    /// # Panics
    /// If there are not `width * height` texels.
    pub fn from_texels(width: u32, height: u32, texels: Vec<[f32; 4]>) -> Self {
        assert_eq!(
            texels.len(),
            width as usize * height as usize,
            "texel count of a {width} x {height} image"
        );
        let facts = ImageFacts { float: true, ..ImageFacts::new(Format::Memory, width, height, 4, 32) };
        Self::new(facts, SampleBuffer::F32(texels.into_flattened()))
    }

    /// An RGBA float image whose texel at each column and row is computed by a function.
    pub fn from_fn(width: u32, height: u32, mut texel: impl FnMut(u32, u32) -> [f32; 4]) -> Self {
        let positions = (0..height).flat_map(|y| (0..width).map(move |x| (x, y)));
        Self::from_texels(width, height, positions.map(|(x, y)| texel(x, y)).collect())
    }

    pub(crate) fn new(facts: ImageFacts, samples: SampleBuffer) -> Self {
        Self { facts, samples }
    }

    /// Texels across.
    pub fn width(&self) -> u32 {
        self.facts.width
    }

    /// Texels down.
    pub fn height(&self) -> u32 {
        self.facts.height
    }

    /// What the file says about itself.
    pub fn facts(&self) -> &ImageFacts {
        &self.facts
    }

    /// The RGBA texel at a column and a row from the top.
    ///
    /// Integers map to 0..1, and floats are as stored, so they may be NaN or infinite. Gray expands to
    /// (L, L, L), and a missing alpha is 1, as in USD.
    ///
    /// # Panics
    /// If the position is outside the image.
    #[inline]
    pub fn texel(&self, x: u32, y: u32) -> [f32; 4] {
        self.row(y).texel(self.facts.channels.into(), x as usize)
    }

    /// Measures the image, with the result that [`measure`](crate::measure()) gives for its file.
    pub fn measure(&self, options: &Options) -> Measured {
        self.measure_in_use(options, &Usage::default()).0
    }

    /// The same for [`measure_in_use`](crate::measure_in_use).
    pub fn measure_in_use(&self, options: &Options, usage: &Usage) -> (Measured, Vec<[f32; 4]>) {
        crate::measure::measure_image(self, options, usage)
    }

    pub(crate) fn rows(&self) -> impl Iterator<Item = Samples<'_>> {
        (0..self.height()).map(|y| self.row(y))
    }

    pub(crate) fn row(&self, y: u32) -> Samples<'_> {
        self.samples.row(self.facts.row_length(), y as usize)
    }
}
