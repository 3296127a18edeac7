//! Judges how badly a map's texels depart from unit normals.

use super::survey::{percent, share};
use crate::{Grade, Kind, Quality};

/// A length this far from 1 is more than rounding and light filtering explain.
const FAR: f32 = 0.05;

/// Shares of texels far from unit length from which a map is mildly and severely unnormalised. Seams
/// alone reach the first; the second takes a fault in the whole map.
const FAR_SHARES: (f32, f32) = (0.05, 0.35);

/// The same for texels that no renderer can mend: below the surface, or overlong in an XY-only map.
const BROKEN_SHARES: (f32, f32) = (0.005, 0.05);

/// Completes the counts with a grade, and gives the reason for it. `lengths` are those of a sample,
/// of which the share `below` points under the surface by more than noise.
pub(super) fn judge(
    counts: Quality,
    kind: Kind,
    mut lengths: Vec<f32>,
    below: f32,
    lossy: bool,
) -> (Quality, String) {
    match kind {
        Kind::Tangent if !lengths.is_empty() => {
            let far = share(&lengths, |length| (length - 1.0).abs() > FAR);

            let middle = lengths.len() / 2;
            let median_length = *lengths.select_nth_unstable_by(middle, f32::total_cmp).1;
            // Lossy compression moves every texel off the sphere, and cleaning the file cannot last.
            let by_length = grade(far, FAR_SHARES).min(if lossy { Grade::Mild } else { Grade::Severe });
            let reason = format!(
                "{} of texels are more than {} from unit length (median {median_length:.2}), and {} point below the surface.",
                percent(far),
                percent(FAR),
                percent(below)
            );
            (
                Quality { unnormalized: by_length.max(grade(below, BROKEN_SHARES)), median_length, ..counts },
                reason,
            )
        }
        Kind::XyOnly => {
            let Quality { texels, ignored, overlong_xy, .. } = counts;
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
        _ => (counts, "Texels are graded only in a tangent-space map.".to_owned()),
    }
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
