//! Splits interleaved channels into a run of floats for each component.

use crate::decode::Samples;
use crate::measure::ChannelLayout;
use crate::measure::layout::TRANSPARENT;

/// Texels converted at a time: few enough to stay in the first-level cache.
pub(super) const RUN: usize = 512;

/// X, Y and blue, each spanning -1..1. X is NaN where the texel is transparent.
#[repr(align(64))]
pub(super) struct Vectors {
    pub(super) x: [f32; RUN],
    pub(super) y: [f32; RUN],
    pub(super) blue: [f32; RUN],
}

impl Vectors {
    pub(super) fn new() -> Self {
        Self { x: [0.0; RUN], y: [0.0; RUN], blue: [0.0; RUN] }
    }

    /// Loads up to a run of texels.
    #[inline(always)]
    pub(super) fn load(&mut self, texels: Samples<'_>, channels: usize, layout: ChannelLayout) {
        match texels {
            Samples::U8(values) => self.load_values(values, channels, 255.0, layout),
            Samples::U16(values) => self.load_values(values, channels, 65535.0, layout),
            Samples::F32(values) => self.load_values(values, channels, 1.0, layout),
        }
        if layout.curve.is_some() || layout.x_in_alpha {
            for ((x, y), blue) in
                self.x.iter_mut().zip(&mut self.y).zip(&mut self.blue).take(texels.len() / channels)
            {
                [*x, *y, *blue] = layout.adjust([*x, *y, *blue]);
            }
        }
    }

    #[inline(always)]
    fn load_values<T: Copy + Into<f32>>(
        &mut self,
        values: &[T],
        channels: usize,
        white: f32,
        layout: ChannelLayout,
    ) {
        match channels {
            1 => self.load_texels::<T, 1>(values, white, layout),
            2 => self.load_texels::<T, 2>(values, white, layout),
            3 => self.load_texels::<T, 3>(values, white, layout),
            _ => self.load_texels::<T, 4>(values, white, layout),
        }
    }

    #[inline(always)]
    fn load_texels<T: Copy + Into<f32>, const CHANNELS: usize>(
        &mut self,
        values: &[T],
        white: f32,
        layout: ChannelLayout,
    ) {
        // Subtracting before scaling makes an inverted channel give exactly the negated component.
        let (middle, scale) = if layout.signed_values { (0.0, 1.0) } else { (white / 2.0, 2.0 / white) };
        let transparent = if layout.alpha_masks { TRANSPARENT * white } else { f32::NEG_INFINITY };
        let planes = self.x.iter_mut().zip(&mut self.y).zip(&mut self.blue);
        for (((x, y), blue), texel) in planes.zip(values.as_chunks::<CHANNELS>().0) {
            let color = |channel: usize| -> f32 { texel[if CHANNELS < 3 { 0 } else { channel }].into() };
            let mut first = color(0);
            if CHANNELS.is_multiple_of(2) {
                let alpha: f32 = texel[CHANNELS - 1].into();
                first = if layout.x_in_alpha { alpha } else { first };
                first = if alpha < transparent { f32::NAN } else { first };
            }
            *x = (first - middle) * scale;
            *y = (color(1) - middle) * scale;
            *blue = (color(2) - middle) * scale;
        }
    }
}
