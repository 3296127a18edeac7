//! The one pass over every texel.
//!
//! The kernels sum floats in a fixed order and use no fused multiply-add, so they give the same bits on
//! every processor. They are plain loops that vectorize at any width.

mod cells;
mod curl;
mod load;
mod sums;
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
        self.add_row_portable(row);
    }

    /// Inlined, with all that it calls, so that it is compiled again for each instruction set.
    #[inline(always)]
    fn add_row_portable(&mut self, row: Samples<'_>) {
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
                let (count, copies) = if uniform { (1, p.len()) } else { (p.len(), 1) };
                self.vectors.load(texels.slice(0, count * channels), channels, self.layout);
                self.tally.add(&mut self.vectors, copies, &mut p[..count], &mut q[..count]);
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
