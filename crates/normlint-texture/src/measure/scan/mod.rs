//! The one pass over every texel.
//!
//! The kernels sum floats in a fixed order and use no fused multiply-add, so they give the same bits on
//! every processor. All but `avx2` are plain loops that vectorize at any width.

#[cfg(target_arch = "x86_64")]
mod avx2;
mod cells;
mod curl;
mod load;
mod sums;
#[expect(dead_code, reason = "`Tally::join` has no caller")]
mod tally;
#[cfg(test)]
mod tests;

pub(super) use sums::{BlockSums, CurlSums, ScaleSums};

use self::curl::Pyramid;
use self::load::Vectors;
use self::tally::Tally;
use super::{ChannelLayout, Options, Spans};
use crate::decode::Samples;
use crate::{ImageFacts, Quality};

/// What a pass found.
#[derive(Debug, PartialEq)]
pub(super) struct Scan {
    pub(super) counts: Quality,
    pub(super) curl: CurlSums,
}

pub(super) struct Scanner<'a> {
    spans: &'a Spans,
    row: usize,
    layout: ChannelLayout,
    channels: usize,
    vectors: Vectors,
    tally: Tally,
    pyramid: Pyramid,
}

impl<'a> Scanner<'a> {
    pub(super) fn new(
        facts: &ImageFacts,
        spans: &'a Spans,
        layout: ChannelLayout,
        options: &Options,
    ) -> Self {
        Self {
            spans,
            row: 0,
            layout,
            channels: facts.channels.into(),
            vectors: Vectors::new(),
            tally: Tally::new(facts, layout, options),
            pyramid: Pyramid::new(facts),
        }
    }

    pub(super) fn add_row(&mut self, row: Samples<'_>) {
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("avx2") && is_x86_feature_detected!("popcnt") {
            // SAFETY: the processor has both features, which is all that the function requires.
            return unsafe { self.add_row_avx2(row) };
        }
        self.add_row_portable(row);
    }

    pub(super) fn finish(self) -> Scan {
        Scan { counts: self.tally.totals, curl: self.pyramid.finish() }
    }

    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx2,popcnt")]
    fn add_row_avx2(&mut self, row: Samples<'_>) {
        let (channels, alpha_masks, applies) =
            (self.channels, self.layout.alpha_masks, self.tally.is_usual());
        self.add_row_with(row, |texels, p, q, totals| match (texels, channels) {
            (Samples::U8(texels), 3) if applies => avx2::add::<3>(texels, alpha_masks, p, q, totals),
            (Samples::U8(texels), 4) if applies => avx2::add::<4>(texels, alpha_masks, p, q, totals),
            _ => 0,
        });
    }

    fn add_row_portable(&mut self, row: Samples<'_>) {
        self.add_row_with(row, |_, _, _, _| 0);
    }

    /// `shortcut` may take the first texels of each run, and says how many it took.
    ///
    /// Inlined, with all that it calls, so that it is compiled again for each instruction set.
    #[inline(always)]
    fn add_row_with(
        &mut self,
        row: Samples<'_>,
        shortcut: impl Fn(Samples<'_>, &mut [f32], &mut [f32], &mut Quality) -> usize,
    ) {
        let (slopes, channels) = (self.pyramid.incoming(), self.channels);
        let mut written = 0;
        for span in self.spans.row(self.row) {
            // Like padding, a texel outside the mask takes every cell that touches it out of the sums.
            slopes.p[written..span.start].fill(f32::NAN);
            written = span.end;
            let runs = slopes.p[span.clone()]
                .chunks_mut(load::RUN)
                .zip(slopes.q[span.clone()].chunks_mut(load::RUN));
            for (run, (p, q)) in runs.enumerate() {
                let texels = row.slice((span.start + run * load::RUN) * channels, p.len() * channels);
                // Flat areas decode many times faster than relief does, so they must measure faster too.
                let uniform = texels.repeats_every(channels);
                let (rest, copies) = if uniform {
                    (0..1, p.len())
                } else {
                    (shortcut(texels, p, q, &mut self.tally.totals)..p.len(), 1)
                };
                if !rest.is_empty() {
                    self.vectors.load(
                        texels.slice(rest.start * channels, rest.len() * channels),
                        channels,
                        self.layout,
                    );
                    self.tally.add(&mut self.vectors, copies, &mut p[rest.clone()], &mut q[rest]);
                }
                if uniform {
                    p.fill(p[0]);
                    q.fill(q[0]);
                }
            }
        }
        slopes.p[written..].fill(f32::NAN);
        self.row += 1;
        self.pyramid.advance();
    }
}
