//! Solves for the heights whose slopes come closest to those given.
//!
//! The least-squares answer satisfies a Poisson equation, which a change of basis makes diagonal: the
//! Hartley transform for edges that wrap, and the cosine transform for free borders. Both are real and
//! separable, so the solve needs one `f32` for each texel.

use std::f64::consts::PI;
use std::sync::Arc;

use rayon::prelude::*;
use rustdct::num_complex::Complex;
use rustdct::rustfft::{Fft, FftPlanner};
use rustdct::{DctPlanner, TransformType2And3};

use super::Edges;

/// Central differences cannot see a pattern that alternates at every texel, so undoing them exactly would
/// blow up its noise. At 1 this gives the five-point Laplacian, which blurs; a quarter keeps most detail.
const DAMPING: f64 = 0.25;

/// Columns are transformed in strips this wide, to use whole cache lines.
const STRIP: usize = 16;

/// Heights with a mean of zero, row by row, from each texel's slopes to the right and down.
pub(super) fn solve(
    width: usize,
    height: usize,
    edges: Edges,
    slopes: impl Fn(usize, usize) -> [f32; 2] + Sync,
) -> Vec<f32> {
    if width == 0 || height == 0 {
        return Vec::new();
    }
    let (across, down) = (Basis::new(width, edges), Basis::new(height, edges));
    let mut field = vec![0.0; width * height];
    field.par_chunks_mut(width).enumerate().for_each(|(y, row)| {
        let right: Vec<_> = (0..width).map(|x| slopes(x, y)[0]).collect();
        for (x, divergence) in row.iter_mut().enumerate() {
            *divergence = across.derivative(x, |x| right[x]) + down.derivative(y, |y| slopes(x, y)[1]);
        }
        across.forward(row);
    });

    let mut strips: Vec<Vec<&mut [f32]>> = (0..width.div_ceil(STRIP)).map(|_| Vec::new()).collect();
    for row in field.chunks_mut(width) {
        strips.iter_mut().zip(row.chunks_mut(STRIP)).for_each(|(strip, piece)| strip.push(piece));
    }
    let round_trip = across.gain() * down.gain();
    strips.into_par_iter().enumerate().for_each(|(index, mut strip)| {
        for offset in 0..strip[0].len() {
            let mut column: Vec<_> = strip.iter().map(|piece| piece[offset]).collect();
            down.forward(&mut column);
            for (coefficient, stiffness) in column.iter_mut().zip(&down.stiffness) {
                let stiffness = stiffness + across.stiffness[index * STRIP + offset];
                *coefficient = if stiffness > 0.0 { -*coefficient / (stiffness * round_trip) } else { 0.0 };
            }
            down.inverse(&mut column);
            strip.iter_mut().zip(column).for_each(|(piece, value)| piece[offset] = value);
        }
    });

    field.par_chunks_mut(width).for_each(|row| across.inverse(row));
    field
}

enum Transform {
    Hartley(Arc<dyn Fft<f32>>),
    Cosine(Arc<dyn TransformType2And3<f32>>),
}

/// The waves along one axis.
struct Basis {
    transform: Transform,
    /// Minus the second derivative of each wave, over the wave.
    stiffness: Vec<f32>,
}

impl Basis {
    fn new(size: usize, edges: Edges) -> Self {
        let (transform, period) = match edges {
            Edges::Wrap => (Transform::Hartley(FftPlanner::new().plan_fft_forward(size)), size),
            Edges::Border => (Transform::Cosine(DctPlanner::new().plan_dct2(size)), 2 * size),
        };
        let stiffness = |wave: usize| {
            let half = (PI * wave as f64 / period as f64).sin().powi(2);
            (4.0 * half * (1.0 - (1.0 - DAMPING) * half)) as f32
        };
        Self { transform, stiffness: (0..size).map(stiffness).collect() }
    }

    /// The central difference of a slope. Past a border the relief is mirrored, so its slope is negated.
    fn derivative(&self, index: usize, slope: impl Fn(usize) -> f32) -> f32 {
        let (last, wraps) = (self.stiffness.len() - 1, matches!(self.transform, Transform::Hartley(_)));
        let outside = |opposite| if wraps { slope(opposite) } else { -slope(index) };
        let before = if index > 0 { slope(index - 1) } else { outside(last) };
        let after = if index < last { slope(index + 1) } else { outside(0) };
        (after - before) / 2.0
    }

    fn forward(&self, line: &mut [f32]) {
        match &self.transform {
            Transform::Hartley(fft) => hartley(fft.as_ref(), line),
            Transform::Cosine(dct) => dct.process_dct2(line),
        }
    }

    fn inverse(&self, line: &mut [f32]) {
        match &self.transform {
            Transform::Hartley(fft) => hartley(fft.as_ref(), line),
            Transform::Cosine(dct) => dct.process_dct3(line),
        }
    }

    /// What `forward` and then `inverse` multiply by.
    fn gain(&self) -> f32 {
        self.stiffness.len() as f32 / if matches!(self.transform, Transform::Hartley(_)) { 1.0 } else { 2.0 }
    }
}

fn hartley(fft: &dyn Fft<f32>, line: &mut [f32]) {
    let mut spectrum: Vec<Complex<f32>> = line.iter().map(Complex::from).collect();
    fft.process(&mut spectrum);
    line.iter_mut().zip(spectrum).for_each(|(value, term)| *value = term.re - term.im);
}
