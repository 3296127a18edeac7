//! Interleaved channel values at the precision of the file.

use crate::ImageFacts;

/// A borrowed run of whole texels.
#[derive(Clone, Copy)]
pub(crate) enum Samples<'a> {
    U8(&'a [u8]),
    U16(&'a [u16]),
    F32(&'a [f32]),
}

/// An owned run of whole texels.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum SampleBuffer {
    U8(Vec<u8>),
    U16(Vec<u16>),
    F32(Vec<f32>),
}

impl Samples<'_> {
    /// The number of channel values.
    pub(crate) fn len(self) -> usize {
        match self {
            Self::U8(values) => values.len(),
            Self::U16(values) => values.len(),
            Self::F32(values) => values.len(),
        }
    }

    #[inline]
    pub(crate) fn slice(self, start: usize, length: usize) -> Self {
        match self {
            Self::U8(values) => Self::U8(&values[start..][..length]),
            Self::U16(values) => Self::U16(&values[start..][..length]),
            Self::F32(values) => Self::F32(&values[start..][..length]),
        }
    }

    /// Whether every value equals the one `period` places before it.
    #[inline]
    pub(crate) fn repeats_every(self, period: usize) -> bool {
        match self {
            Self::U8(values) => values.starts_with(&values[period..]),
            Self::U16(values) => values.starts_with(&values[period..]),
            Self::F32(values) => values.starts_with(&values[period..]),
        }
    }

    /// The texel at an index, as RGBA in 0..1 for integers, with gray expanded as USD does.
    #[inline(always)]
    pub(crate) fn texel(self, channels: usize, index: usize) -> [f32; 4] {
        #[inline(always)]
        fn expand<T: Copy>(texel: &[T], value: impl Fn(T) -> f32) -> [f32; 4] {
            match *texel {
                [gray] => [value(gray), value(gray), value(gray), 1.0],
                [gray, alpha] => [value(gray), value(gray), value(gray), value(alpha)],
                [r, g, b] => [value(r), value(g), value(b), 1.0],
                _ => [value(texel[0]), value(texel[1]), value(texel[2]), value(texel[3])],
            }
        }
        let range = index * channels..(index + 1) * channels;
        match self {
            Self::U8(values) => expand(&values[range], |v| f32::from(v) / 255.0),
            Self::U16(values) => expand(&values[range], |v| f32::from(v) / 65535.0),
            Self::F32(values) => expand(&values[range], |v| v),
        }
    }
}

impl SampleBuffer {
    /// An empty buffer with room for some rows of an image.
    pub(crate) fn with_capacity(facts: &ImageFacts, rows: usize) -> Self {
        let length = facts.row_length() * rows;
        match facts.sample_bytes() {
            1 => Self::U8(Vec::with_capacity(length)),
            2 => Self::U16(Vec::with_capacity(length)),
            _ => Self::F32(Vec::with_capacity(length)),
        }
    }

    /// A buffer for a whole image, whose pages take no memory until they are written.
    pub(super) fn zeroed(facts: &ImageFacts) -> Self {
        let length = facts.row_length() * facts.height as usize;
        match facts.sample_bytes() {
            1 => Self::U8(vec![0; length]),
            2 => Self::U16(vec![0; length]),
            _ => Self::F32(vec![0.0; length]),
        }
    }

    pub(super) fn bytes_mut(&mut self) -> &mut [u8] {
        match self {
            Self::U8(values) => values,
            Self::U16(values) => bytemuck::cast_slice_mut(values),
            Self::F32(values) => bytemuck::cast_slice_mut(values),
        }
    }

    /// Appends samples, which must be of the buffer's precision.
    pub(crate) fn extend(&mut self, samples: Samples<'_>) {
        match (self, samples) {
            (Self::U8(all), Samples::U8(more)) => all.extend_from_slice(more),
            (Self::U16(all), Samples::U16(more)) => all.extend_from_slice(more),
            (Self::F32(all), Samples::F32(more)) => all.extend_from_slice(more),
            _ => unreachable!("the rows of one image share a precision"),
        }
    }

    /// Appends values in 0..1, which an integer buffer rounds and clamps to its levels.
    pub(super) fn extend_from_fractions(&mut self, values: &[f32]) {
        match self {
            Self::U8(all) => all.extend(values.iter().map(|value| (value * 255.0 + 0.5) as u8)),
            Self::U16(all) => all.extend(values.iter().map(|value| (value * 65535.0 + 0.5) as u16)),
            Self::F32(all) => all.extend_from_slice(values),
        }
    }

    /// The `index`th run of `length` values.
    pub(crate) fn row(&self, length: usize, index: usize) -> Samples<'_> {
        let all = match self {
            Self::U8(values) => Samples::U8(values),
            Self::U16(values) => Samples::U16(values),
            Self::F32(values) => Samples::F32(values),
        };
        all.slice(index * length, length)
    }
}
