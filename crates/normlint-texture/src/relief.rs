//! Absolute signs for red and green, from a height or occlusion map of the same surface.

use std::io::{BufRead, Seek};

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::{Confidence, DecodeError, Image, Measured};

/// One channel of an image.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Channel {
    /// Red, or the grey of a grey image.
    Red,
    /// Green.
    Green,
    /// Blue.
    Blue,
    /// Alpha.
    Alpha,
}

/// What a companion map holds, and in which channel. In both kinds, brighter is higher.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Companion {
    /// Height or displacement.
    Height(Channel),
    /// Ambient occlusion, which follows the relief only loosely and so must show more to be believed.
    Occlusion(Channel),
}

/// Whether a stored channel, read as OpenGL reads it, describes the companion's relief.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Agreement {
    /// Red points right, or green points up the image.
    Agrees,
    /// Red points left, or green points down the image.
    Opposes,
    /// The two maps show no common relief along this axis.
    NoEvidence,
}

/// How one stored channel of a normal map relates to a companion map.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct ChannelRelief {
    /// The verdict.
    pub agreement: Agreement,
    /// From +1 (agrees) to -1 (opposes).
    pub correlation: f32,
    /// How sure the verdict is; low when there is no evidence.
    pub confidence: Confidence,
}

/// How a normal map relates to a companion map.
///
/// Both channels agree in an OpenGL map, green opposes in a DirectX map, and both oppose where bumps
/// have become dents.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Relief {
    /// The channel that holds X.
    pub red: ChannelRelief,
    /// The channel that holds Y.
    pub green: ChannelRelief,
}

/// Compares a normal map with a companion that covers the same texture coordinates, at any size.
///
/// `measured` is the measurement of `normal`.
///
/// # Errors
/// If either file is not a readable image, or is over a limit.
pub fn compare_relief(
    normal: impl BufRead + Seek + Send,
    measured: &Measured,
    companion: impl BufRead + Seek + Send,
    holds: Companion,
) -> Result<Relief, DecodeError> {
    let (normal, companion) = (Image::decode(normal)?, Image::decode(companion)?);
    let (Companion::Height(channel) | Companion::Occlusion(channel)) = holds;
    let (width, height) = (normal.width(), normal.height());
    let level = |x: u32, y: u32| {
        companion.texel(x * companion.width() / width, y * companion.height() / height)[channel as usize]
    };
    let [red, green] = [0, 1].map(|axis| {
        let mut sums = [0.0, 1e-9, 1e-9];
        for (x, y) in (1..height - 1).flat_map(|y| (1..width - 1).map(move |x| (x, y))) {
            let tilt = f64::from(normal.texel(x, y)[axis] - measured.mean_texel[axis]);
            let fall =
                f64::from([level(x - 1, y) - level(x + 1, y), level(x, y + 1) - level(x, y - 1)][axis]);
            sums = [sums[0] + tilt * fall, sums[1] + tilt * tilt, sums[2] + fall * fall];
        }
        let correlation = (sums[0] / (sums[1] * sums[2]).sqrt()) as f32;
        let (agreement, confidence) = match correlation {
            0.3.. => (Agreement::Agrees, Confidence::High),
            ..-0.3 => (Agreement::Opposes, Confidence::High),
            _ => (Agreement::NoEvidence, Confidence::Low),
        };
        ChannelRelief { agreement, correlation, confidence }
    });
    Ok(Relief { red, green })
}
