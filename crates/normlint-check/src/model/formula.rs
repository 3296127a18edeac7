//! A decode as a function of its knobs, so that other values can be tried in them.

use super::Decode;

/// The weights of a texel's red, green, blue and alpha, and of 1.
type Affine = [f64; 5];
/// A value of a shader network. A scalar is in all four components.
type Vector = [Affine; 4];

const ALPHA: usize = 3;
const ONE: usize = 4;

/// One step of a formula. The numbers in `Arithmetic` and `Pick` are those of earlier terms.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Term {
    Texel,
    Knob(usize),
    Constant(f64),
    /// A product has one constant side and a divisor is constant, so the result stays affine.
    Arithmetic(Arithmetic, [usize; 2]),
    /// For each component, a term and a component of it.
    Pick([(usize, usize); 4]),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
}

/// Terms in the order of their evaluation. The last is the result.
#[derive(Clone, Debug, Default)]
pub(crate) struct Formula(pub(crate) Vec<Term>);

impl Formula {
    pub(crate) fn decode(&self, knobs: &[[f64; 4]]) -> Decode {
        let result = self.evaluate(knobs);
        Decode([0, 1, 2].map(|axis| [0, 1, 2, ONE].map(|column| result[axis][column])))
    }

    /// Whether alpha reaches the result, which a [`Decode`] cannot say.
    pub(crate) fn reads_alpha(&self, knobs: &[[f64; 4]]) -> bool {
        self.evaluate(knobs)[..3].iter().any(|axis| axis[ALPHA] != 0.0)
    }

    /// The formula reduced to the terms that `last` needs, and the original index of each term kept.
    pub(crate) fn up_to(&self, last: usize) -> (Self, Vec<usize>) {
        let mut is_needed = vec![false; last + 1];
        is_needed[last] = true;
        for at in (0..=last).rev() {
            if is_needed[at] {
                self.0[at].clone().operands().for_each(|operand| is_needed[*operand] = true);
            }
        }
        let kept: Vec<usize> = (0..=last).filter(|&at| is_needed[at]).collect();
        let mut terms: Vec<Term> = kept.iter().map(|&at| self.0[at]).collect();
        for operand in terms.iter_mut().flat_map(Term::operands) {
            *operand = kept.partition_point(|at| at < operand);
        }
        (Self(terms), kept)
    }

    fn evaluate(&self, knobs: &[[f64; 4]]) -> Vector {
        let constant = |number| [0.0, 0.0, 0.0, 0.0, number];
        let mut values: Vec<Vector> = Vec::with_capacity(self.0.len());
        for term in &self.0 {
            values.push(std::array::from_fn(|i| match *term {
                Term::Texel => std::array::from_fn(|channel| f64::from(channel == i)),
                Term::Knob(knob) => constant(knobs[knob][i]),
                Term::Constant(number) => constant(number),
                Term::Arithmetic(operation, [a, b]) => operation.apply(values[a][i], values[b][i]),
                Term::Pick(from) => values[from[i].0][from[i].1],
            }));
        }
        values.pop().unwrap_or_default()
    }
}

impl Term {
    fn operands(&mut self) -> impl Iterator<Item = &mut usize> {
        let (pair, picks): (&mut [usize], &mut [(usize, usize)]) = match self {
            Self::Arithmetic(_, pair) => (pair, &mut []),
            Self::Pick(picks) => (&mut [], picks),
            _ => (&mut [], &mut []),
        };
        pair.iter_mut().chain(picks.iter_mut().map(|(term, _)| term))
    }
}

impl Arithmetic {
    fn apply(self, a: Affine, b: Affine) -> Affine {
        // A channel that is not read stays unread, even under a factor that is not finite.
        let times =
            |of: Affine, factor: f64| of.map(|weight| if weight == 0.0 { 0.0 } else { weight * factor });
        match self {
            Self::Add => std::array::from_fn(|i| a[i] + b[i]),
            Self::Subtract => std::array::from_fn(|i| a[i] - b[i]),
            Self::Multiply if b[..ONE] == [0.0; ONE] => times(a, b[ONE]),
            Self::Multiply => times(b, a[ONE]),
            Self::Divide => times(a, b[ONE].recip()),
        }
    }
}
