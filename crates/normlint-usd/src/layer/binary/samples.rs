//! Time samples: a list of times, which attributes share, and one value for each.

use std::borrow::Cow;

use super::rep::{Rep, kind};
use super::values::Decoder;
use super::{CrateFile, damaged};
use crate::{LayerError, Lazy, Value};

/// A set of time samples, with nothing decoded.
pub(crate) struct StoredSamples<'a> {
    pub(crate) times: Rep,
    values: Cow<'a, [u8]>,
}

impl StoredSamples<'_> {
    pub(crate) fn values(&self) -> impl ExactSizeIterator<Item = Rep> {
        self.values.as_chunks().0.iter().map(|&bytes| Rep(u64::from_le_bytes(bytes)))
    }
}

impl CrateFile {
    pub(crate) fn stored_samples(&self, rep: Rep) -> Result<StoredSamples<'_>, LayerError> {
        let mut input = self.cursor(rep)?;
        input.jump()?;
        let times = Rep(input.u64()?);
        input.jump()?;
        let count = input.count(size_of::<Rep>())?;
        Ok(StoredSamples { times, values: input.take(count * size_of::<Rep>())? })
    }

    pub(crate) fn times(&self, samples: &StoredSamples) -> Result<Vec<f64>, LayerError> {
        let times = if samples.times.kind() == kind::DOUBLE_VECTOR {
            Decoder::new(self, self.budget()).vector(samples.times, |_, input| input.f64())?
        } else {
            self.numeric_array(samples.times, &mut self.budget())?.values
        };
        if times.len() != samples.values().len() {
            return Err(damaged("time samples have more or fewer values than times"));
        }
        Ok(times)
    }

    /// Time samples in the order stored.
    pub(crate) fn samples(&self, block: Lazy) -> Result<Vec<(f64, Value)>, LayerError> {
        let samples = self.stored_samples(block.try_into()?)?;
        let mut decoder = Decoder::new(self, self.budget());
        let sample = |(time, rep)| Ok((time, decoder.attribute_value(rep)?));
        self.times(&samples)?.into_iter().zip(samples.values()).map(sample).collect()
    }
}
