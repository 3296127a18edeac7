//! Which way red and green point, judged against a companion height or occlusion map.

use normlint_texture::{Agreement, ChannelRelief, Confidence, Measured};
use normlint_usd::AssetId;

use super::texture::holds_relief;
use super::{Sources, tiles};
use crate::model::{Use, Witness};

#[derive(Clone, Debug)]
pub(crate) struct CompanionEvidence {
    pub(super) witness: Witness,
    file_name: String,
    /// The sense of X and of Y; `None` for an axis with no evidence.
    pub(super) axes: [Option<Sense>; 2],
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Sense {
    /// The sign that the scale needs: 1 or -1.
    pub(super) sign: f64,
    pub(super) confidence: Confidence,
    correlation: f32,
}

impl CompanionEvidence {
    /// The evidence of the first companion that gives any. An unreadable companion is skipped, not reported.
    pub(super) fn gather(
        usage: &Use,
        (own_tile, normal): (Option<u32>, &AssetId),
        measured: &Measured,
        sources: Sources,
    ) -> Option<Self> {
        if !holds_relief(measured) {
            return None;
        }
        usage.companions.iter().find_map(|companion| {
            let (_, id) = tiles(sources.library, &companion.file).find(|(tile, _)| *tile == own_tile)?;
            let relief =
                sources.textures.relief(sources.library, (normal, measured), &id, companion.holds)?;
            let up = if companion.is_depth { -1.0 } else { 1.0 };
            let sense = |channel: &ChannelRelief| {
                let sign = match channel.agreement {
                    _ if channel.confidence == Confidence::Low => return None,
                    Agreement::Agrees => up,
                    Agreement::Opposes => -up,
                    _ => return None,
                };
                Some(Sense {
                    sign,
                    confidence: channel.confidence,
                    correlation: channel.correlation * up as f32,
                })
            };
            let axes = [sense(&relief.red), sense(&relief.green)];
            axes.iter().any(Option::is_some).then(|| Self {
                witness: companion.witness(),
                file_name: id.file_name(),
                axes,
            })
        })
    }

    /// The lowest confidence among the axes that have evidence.
    pub(crate) fn confidence(&self) -> Option<Confidence> {
        self.axes.iter().flatten().map(|sense| sense.confidence).min()
    }

    pub(crate) fn reason(&self) -> String {
        let words = [("red", "right", "left"), ("green", "up", "down")];
        let describe = |(sense, (channel, forward, back)): (&Option<Sense>, _)| {
            let Sense { sign, correlation, .. } = (*sense)?;
            Some(format!(
                "{channel} points {} (correlation {correlation:+.2})",
                if sign > 0.0 { forward } else { back }
            ))
        };
        let each: Vec<_> = self.axes.iter().zip(words).filter_map(describe).collect();
        format!("By the {} {}, {}.", self.witness, self.file_name, each.join(" and "))
    }
}
