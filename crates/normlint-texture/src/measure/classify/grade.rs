//! Grades how badly a map's texels depart from unit normals.

use super::Classification;
use super::cloud::share;
use super::kind::percent;
use crate::{Grade, Kind, Quality};

/// A length this far from 1 is more than rounding and light filtering explain.
const FAR: f32 = 0.05;

/// Shares of texels far from unit length from which a map is mildly and severely unnormalized. Seams
/// alone reach the first; the second takes a fault in the whole map.
const FAR_SHARES: (f32, f32) = (0.05, 0.35);

/// The same for texels that no renderer can mend: below the surface, or overlong in an XY-only map.
const BROKEN_SHARES: (f32, f32) = (0.005, 0.05);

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

        let middle = lengths.len() / 2;
        let median_length = *lengths.select_nth_unstable_by(middle, f32::total_cmp).1;
        let unnormalized = grade(far, FAR_SHARES).max(grade(below, BROKEN_SHARES));
        let reason = format!(
            "{} of texels are more than {} from unit length (median {median_length:.2}), and {} point below the surface.",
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

fn grade(share: f32, (mild, severe): (f32, f32)) -> Grade {
    if share >= severe {
        Grade::Severe
    } else if share >= mild {
        Grade::Mild
    } else {
        Grade::None
    }
}
