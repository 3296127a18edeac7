//! Gathers the sample of the texels in use, as rows go by.

use super::Classification;
use super::sample::Sampler;
use crate::ImageFacts;
use crate::decode::Samples;
use crate::measure::{Options, Spans};

/// A part of an image that is under this share of it may be one feature, such as the flank of a bevel.
const SMALL_SHARE: f64 = 0.125;

/// So may a part of fewer texels than this, however small the image is.
const FEW_TEXELS: u64 = 1024;

pub(in crate::measure) struct Classifier<'a> {
    facts: ImageFacts,
    spans: &'a Spans,
    row: usize,
    used: Sampler,
    /// Of every texel, if only a small part is in use.
    whole: Option<Sampler>,
}

impl<'a> Classifier<'a> {
    pub(in crate::measure) fn new(facts: &ImageFacts, spans: &'a Spans) -> Self {
        let (used, all) = (spans.texel_count(), facts.texel_count());
        let is_small = used < all.min(FEW_TEXELS) || (used as f64) < SMALL_SHARE * all as f64;
        let whole = is_small.then(|| Sampler::new(facts, all));
        Self { facts: *facts, spans, row: 0, used: Sampler::new(facts, used), whole }
    }

    pub(in crate::measure) fn add_row(&mut self, row: Samples<'_>) {
        for span in self.spans.row(self.row) {
            self.used.add_span(row, self.row, span.clone());
        }
        if let Some(whole) = &mut self.whole {
            whole.add_span(row, self.row, 0..self.facts.width as usize);
        }
        self.row += 1;
    }

    pub(in crate::measure) fn finish(self, options: &Options) -> Classification {
        let whole = self.whole.map(|whole| Classification::new(&whole.finish(), None, &self.facts, options));
        Classification::new(&self.used.finish(), whole, &self.facts, options)
    }
}
