//! Picks the texels from which the kind and the range of Z are judged.

use std::ops::Range;

use crate::ImageFacts;
use crate::decode::Samples;

/// One texel in this many is sampled, which costs a few percent of decoding.
const SPACING: u64 = 256;

/// Enough to know a share to about 1%, and to find relief that covers 1% of an image.
const MIN_TEXELS: u64 = 2048;

/// More would change no verdict.
const MAX_TEXELS: u64 = 32_768;

/// The image is divided into this many zones each way, to see whether whole areas lean.
pub(super) const ZONES: usize = 8;

#[derive(Clone, Copy)]
pub(super) struct Sampled {
    pub(super) rgba: [f32; 4],
    pub(super) zone: u8,
}

/// Takes one texel from each equal stretch of those that count, at a scattered place so as not to lock
/// on to a tiling. The places do not depend on what the texels hold.
pub(super) struct Sampler {
    facts: ImageFacts,
    stretch: u64,
    /// In 32.32 fixed point, which saves a division for each texel taken.
    zones_per_texel: u64,
    /// Texels that have gone by.
    passed: u64,
    /// The place of the next one to take, among all that count.
    next: u64,
    taken: Vec<Sampled>,
}

impl Sampler {
    /// For an image of which so many texels count.
    pub(super) fn new(facts: &ImageFacts, texels: u64) -> Self {
        let wanted = (texels / SPACING).clamp(MIN_TEXELS, MAX_TEXELS);
        let stretch = (texels / wanted).max(1);
        let taken = Vec::with_capacity(texels.div_ceil(stretch) as usize);
        let zones_per_texel = ((ZONES as u64) << 32) / u64::from(facts.width.max(1));
        Self { facts: *facts, stretch, zones_per_texel, passed: 0, next: place(0, stretch), taken }
    }

    /// Takes in the next texels that count, which are these columns of row `y`.
    pub(super) fn add_span(&mut self, row: Samples<'_>, y: usize, columns: Range<usize>) {
        let (first, channels) = (self.passed, self.facts.channels.into());
        self.passed += columns.len() as u64;
        if self.next >= self.passed {
            return;
        }
        let first_zone = (y * ZONES / self.facts.height as usize * ZONES) as u64;
        while self.next < self.passed {
            let column = columns.start as u64 + self.next - first;
            let zone = (first_zone + ((column * self.zones_per_texel) >> 32)) as u8;
            self.taken.push(Sampled { rgba: row.texel(channels, column as usize), zone });
            self.next = place(self.taken.len() as u64, self.stretch);
        }
    }

    /// The sample, without texels that hold a NaN or a value too large to take statistics of.
    pub(super) fn finish(mut self) -> Vec<Sampled> {
        if self.facts.float {
            self.taken.retain(|texel| texel.rgba.iter().all(|c| c.abs() < 1e9));
        }
        self.taken
    }
}

/// The texel that is taken from the stretch with this index.
fn place(index: u64, stretch: u64) -> u64 {
    index * stretch + ((scatter(index) * stretch) >> 32)
}

/// 32 well-mixed bits, by two rounds of Fibonacci hashing.
fn scatter(index: u64) -> u64 {
    const GOLDEN: u64 = 0x9e37_79b9_7f4a_7c15;
    let mixed = index.wrapping_mul(GOLDEN);
    (mixed ^ (mixed >> 32)).wrapping_mul(GOLDEN) >> 32
}
