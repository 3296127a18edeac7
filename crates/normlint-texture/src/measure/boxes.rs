//! Averages squares of texels while an image's rows go by.

use crate::ImageFacts;
use crate::decode::Samples;

pub(super) struct Boxes {
    side: usize,
    channels: usize,
    /// The sum of each sample down the rows so far of the current row of boxes.
    sums: Vec<f32>,
    rows: usize,
    pub(super) means: Vec<[f32; 4]>,
}

impl Boxes {
    pub(super) fn new(side: u32, facts: &ImageFacts) -> Self {
        let (side, channels) = (side.max(1) as usize, facts.channels.into());
        Self { side, channels, sums: vec![0.0; facts.row_length()], rows: 0, means: Vec::new() }
    }

    pub(super) fn add_row(&mut self, row: Samples<'_>) {
        fn add<T: Copy + Into<f32>>(sums: &mut [f32], values: &[T], full: f32) -> f32 {
            sums.iter_mut().zip(values).for_each(|(sum, &value)| *sum += value.into());
            full
        }
        let full = match row {
            Samples::U8(values) => add(&mut self.sums, values, u8::MAX.into()),
            Samples::U16(values) => add(&mut self.sums, values, u16::MAX.into()),
            Samples::F32(values) => add(&mut self.sums, values, 1.0),
        };
        self.rows += 1;
        if self.rows == self.side {
            let scale = 1.0 / (full * (self.side * self.side) as f32);
            for columns in self.sums.chunks_exact(self.side * self.channels) {
                let mut mean = [0.0; 4];
                for texel in columns.chunks_exact(self.channels) {
                    mean.iter_mut().zip(texel).for_each(|(mean, sum)| *mean += sum * scale);
                }
                self.means.push(Samples::F32(&mean).texel(self.channels, 0));
            }
            self.sums.fill(0.0);
            self.rows = 0;
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::{Image, Options, Usage};

    #[test]
    fn whole_boxes_follow_the_probes_and_the_rest_is_left_out() {
        let image = Image::from_fn(5, 3, |x, y| [x as f32, y as f32, 0.0, 1.0]);
        let usage = Usage { probes: vec![[4.5, 2.5]], box_side: Some(2), ..Usage::default() };
        let (_, values) = image.measure_in_use(&Options::default(), &usage);
        assert_eq!(values, [[4.0, 2.0, 0.0, 1.0], [0.5, 0.5, 0.0, 1.0], [2.5, 0.5, 0.0, 1.0]]);
    }
}
