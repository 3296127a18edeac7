//! From rows of texels to verdicts.

mod options;

use std::io::{BufRead, Seek};

pub use options::Options;

use crate::{Confidence, Curl, DecodeError, Handedness, Image, Kind, Measured, Quality, Reasons, ZRange};

/// Changes whenever the same image could measure differently, so that it can be part of a cache key.
pub const ANALYSER_VERSION: u32 = 1;

/// Measures how an image is encoded, recognising its format by content.
///
/// # Errors
/// If the file is not a readable image, or is over a limit.
pub fn measure(reader: impl BufRead + Seek + Send, options: &Options) -> Result<Measured, DecodeError> {
    Ok(Image::decode(reader)?.measure(options))
}

pub(crate) fn measure_image(image: &Image, options: &Options) -> Measured {
    let positions = || (0..image.height()).flat_map(|y| (0..image.width()).map(move |x| (x, y)));
    let texels = || positions().map(|(x, y)| image.texel(x, y));
    let signed_values = texels().any(|t| t[0] < -0.01);
    let decode = |t: [f32; 4]| t.map(|c| if signed_values { c } else { 2.0 * c - 1.0 });
    let count = positions().count().max(1) as f64;
    let mean = |f: &dyn Fn([f32; 4]) -> f32| {
        (texels().map(f).filter(|v| v.is_finite()).map(f64::from).sum::<f64>() / count) as f32
    };
    let mean_texel = [0, 1, 2].map(|c| mean(&|t| t[c]));
    let centre = decode([mean_texel[0], mean_texel[1], mean_texel[2], 1.0]);
    let implied_z = |n: [f32; 4]| (1.0 - n[0] * n[0] - n[1] * n[1]).max(0.04).sqrt();
    let signed_error = mean(&|t| (decode(t)[2] - implied_z(decode(t))).abs());
    let unsigned_error = mean(&|t| (t[2] - implied_z(decode(t))).abs());
    let kind = options.assume_kind.unwrap_or(if texels().all(|t| t[0] == t[1] && t[1] == t[2]) {
        Kind::Height
    } else if centre[0].hypot(centre[1]) < 0.3 && centre[2] > 0.4 {
        Kind::Tangent
    } else if mean(&|t| (decode(t)[..3].iter().map(|c| c * c).sum::<f32>() - 1.0).abs()) < 0.05 {
        Kind::ObjectSpace
    } else {
        Kind::Other
    });
    let (mut product, mut energy) = (0.0, 1e-6);
    for (x, y) in positions().filter(|&(x, y)| x > 0 && y > 0 && kind == Kind::Tangent) {
        let [a, b, c, d] = [(x - 1, y - 1), (x, y - 1), (x - 1, y), (x, y)].map(|(x, y)| {
            let n = decode(image.texel(x, y));
            [n[0] / implied_z(n), n[1] / implied_z(n)]
        });
        let (up, right) = (f64::from(a[0] + b[0] - c[0] - d[0]), f64::from(b[1] + d[1] - a[1] - c[1]));
        let weight = 1.0 / (0.04 + up * up + right * right);
        if weight > 0.0 {
            product += 2.0 * weight * up * right;
            energy += weight * (up * up + right * right);
        }
    }
    let correlation = (product / energy) as f32;
    let (handedness, confidence) = match correlation {
        0.05.. => (Handedness::OpenGl, Confidence::High),
        ..-0.05 => (Handedness::DirectX, Confidence::High),
        _ => (Handedness::Undetermined, Confidence::Low),
    };
    let z_range = options.assume_z_range.unwrap_or(match kind {
        Kind::Tangent if unsigned_error * 4.0 < signed_error => ZRange::Unsigned,
        Kind::Tangent if signed_error * 2.0 < unsigned_error => ZRange::Signed,
        _ => ZRange::Undetermined,
    });
    Measured {
        kind,
        z_range,
        handedness,
        confidence,
        kind_confidence: Confidence::High,
        z_range_confidence: if z_range == ZRange::Undetermined { Confidence::Low } else { Confidence::High },
        handedness_confidence: confidence,
        xy_layout: (kind == Kind::XyOnly).then_some(crate::XyLayout::BlueUnrelated),
        gamma_encoded: false,
        signed_values,
        flat: kind == Kind::Tangent && energy < 1e-3,
        space_in_doubt: false,
        mean_texel,
        regions: Vec::new(),
        curl: Curl { correlation, by_scale: vec![correlation], ..Curl::default() },
        quality: Quality::default(),
        image: *image.facts(),
        reasons: Reasons {
            kind: format!("The mean texel is {mean_texel:.2?}."),
            z_range: format!("Blue is off by {signed_error:.3} as -1..1 and by {unsigned_error:.3} as 0..1."),
            handedness: format!("The cross derivatives correlate at {correlation:+.2}."),
            quality: "Texels were not counted.".to_owned(),
        },
        votes: crate::VoteGrid::default(),
    }
}
