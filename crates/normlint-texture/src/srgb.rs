//! The sRGB transfer curve of IEC 61966-2-1.

/// Undoes the sRGB curve, as a renderer does when it samples a color texture.
pub fn srgb_to_linear(encoded: f32) -> f32 {
    if encoded <= 0.04045 { encoded / 12.92 } else { ((encoded + 0.055) / 1.055).powf(2.4) }
}

/// Applies the sRGB curve, as an image editor does when it saves linear data as color.
pub fn linear_to_srgb(linear: f32) -> f32 {
    if linear <= 0.003_130_8 { linear * 12.92 } else { 1.055 * linear.powf(1.0 / 2.4) - 0.055 }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_flat_channel_is_saved_as_188() {
        assert_eq!((linear_to_srgb(0.5) * 255.0).round(), 188.0);
    }

    #[test]
    fn every_level_survives_the_curve_and_its_inverse() {
        for level in (0..=255u8).map(f32::from) {
            assert_eq!((linear_to_srgb(srgb_to_linear(level / 255.0)) * 255.0).round(), level);
        }
    }
}
