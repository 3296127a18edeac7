//! Grades how badly a map's texels depart from unit normals.

use super::Classification;
use super::cloud::share;
use super::kind::percent;
use crate::measure::layout::LEVEL;
use crate::{Grade, Kind, Quality};

/// A length this far from 1 is more than rounding and light filtering explain.
const FAR: f32 = 0.05;

/// Shares of texels far from unit length from which a map is mildly and severely unnormalized. Seams
/// alone reach the first; the second takes a fault in the whole map.
const FAR_SHARES: (f32, f32) = (0.05, 0.35);

/// The same for texels that no renderer can mend: below the surface, or overlong in an XY-only map.
const BROKEN_SHARES: (f32, f32) = (0.005, 0.05);

/// Under this median tilt (the sine of 18 degrees) a vector is nearly all Z, so its length says little
/// about its direction. Vendors ship such maps with lengths down to 0.7.
const STEEP: f32 = 0.3;

/// Rounding to 8 bits changes a length by less than this.
const ROUNDING: f32 = 1.5 * LEVEL;

/// Compression scatters lengths to both sides of 1, and at least this share to each. Filtering only
/// shortens them, and a filled blue only lengthens them.
const SCATTERED_SHARE: f32 = 0.01;

/// A median length this far from 1 is severe on any map.
const GROSS: f32 = 0.35;

impl Classification {
    /// Completes the counts with a grade, and gives the reason for it.
    pub(in crate::measure) fn quality(&self, counts: Quality, kind: Kind) -> (Quality, String) {
        let (mut quality, reason) = match kind {
            Kind::Tangent if !self.cloud.vectors.is_empty() => self.by_length(counts),
            Kind::Tangent => (counts, "No texel holds a vector.".to_owned()),
            Kind::XyOnly => by_overlong_xy(counts),
            _ => (counts, "Texels are graded only in a tangent-space map.".to_owned()),
        };
        // A small part may lie wholly on a seam or a crease.
        if let Some(whole) = &self.whole {
            let of_whole = whole.quality(Quality::default(), kind).0.unnormalized;
            quality.unnormalized = quality.unnormalized.min(of_whole.max(Grade::Mild));
        }
        (quality, reason)
    }

    fn by_length(&self, counts: Quality) -> (Quality, String) {
        let length = |&[x, y, blue]: &[f32; 3]| (x * x + y * y + self.layout.z(blue).powi(2)).sqrt();
        let mut lengths: Vec<f32> = self.cloud.vectors.iter().map(length).collect();
        let far = share(&lengths, |length| (length - 1.0).abs() > FAR);
        let below = if self.layout.unsigned_z { 0.0 } else { self.cloud.below };

        let tilt = |(&[x, y, _], length): (&[f32; 3], &f32)| (x * x + y * y).sqrt() / length.max(LEVEL);
        let is_steep =
            median(&mut self.cloud.vectors.iter().zip(&lengths).map(tilt).collect::<Vec<_>>()) >= STEEP;
        let to_side = |side: f32| share(&lengths, |length| (length - 1.0) * side > ROUNDING);
        let is_scattered = to_side(1.0).min(to_side(-1.0)) >= SCATTERED_SHARE;
        let median_length = median(&mut lengths);
        let (by_length, remark) = match grade(far, FAR_SHARES) {
            Grade::Severe if (median_length - 1.0).abs() >= GROSS => (Grade::Severe, ""),
            Grade::Severe if is_scattered => {
                (Grade::Mild, " The lengths scatter to both sides, as after compression.")
            }
            Grade::Severe if !is_steep => (Grade::Mild, " The relief is too gentle for that to matter much."),
            other => (other, ""),
        };
        let unnormalized = by_length.max(grade(below, BROKEN_SHARES));
        let reason = format!(
            "{} of texels are more than {} from unit length (median {median_length:.2}), and {} point below the surface.{remark}",
            percent(far),
            percent(FAR),
            percent(below)
        );
        (Quality { unnormalized, median_length, ..counts }, reason)
    }
}

fn by_overlong_xy(Quality { texels, ignored, overlong_xy, .. }: Quality) -> (Quality, String) {
    let overlong = overlong_xy as f32 / texels.max(1) as f32;
    let quality = Quality {
        unnormalized: grade(overlong, BROKEN_SHARES),
        texels,
        ignored,
        invalid: overlong_xy,
        overlong_xy,
        ..Quality::default()
    };
    (quality, format!("{} of texels have an X and Y too long for any Z.", percent(overlong)))
}

/// Of values of which there is at least one.
fn median(values: &mut [f32]) -> f32 {
    *values.select_nth_unstable_by(values.len() / 2, f32::total_cmp).1
}

fn grade(share: f32, (mild, severe): (f32, f32)) -> Grade {
    if share >= severe {
        Grade::Severe
    } else if share >= mild {
        Grade::Mild
    } else {
        Grade::None
    }
}
