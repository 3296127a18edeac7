//! Finds values for a network's knobs that give a wanted decode.

use crate::model::{Decode, Knob, Network, Role};

/// A decode is linear in each knob, so one round fits a single knob, and the next ones a product of two.
const ROUNDS: usize = 4;
/// An unknown whose effect on the decode, apart from the other unknowns', is below this is ignored.
const NO_EFFECT: f64 = 1e-9;
/// Networks with more knobs than this have only the last ones tried.
const MAX_KNOBS: usize = 16;

/// A new value for a knob.
#[derive(Clone, Copy, Debug)]
pub(super) struct Turn {
    pub(super) knob: usize,
    pub(super) value: [f64; 4],
    /// Whether the knob's node must change to its wide form, which takes a value per component.
    pub(super) widens: bool,
}

/// Finds the fewest knob changes (at most two) that give `wanted`. Among equals, prefers those that widen no
/// node, and then those that author no new input.
pub(super) fn solve(network: &Network, wanted: &Decode) -> Option<Vec<Turn>> {
    if network.decode().is_near(wanted) {
        return Some(Vec::new());
    }
    let can_turn = |knob: &Knob| {
        !matches!(knob.role, Role::Blend | Role::Fixed)
            && knob.input.can_be_authored()
            && !knob.is_converted()
    };
    let knobs = network.knobs.iter().enumerate().rev().filter(|(_, knob)| can_turn(knob)).take(MAX_KNOBS);
    let ways: Vec<Turn> = knobs
        .flat_map(|(index, knob)| {
            let forms = [false, true].into_iter().filter(|&widens| !widens || knob.widening.is_some());
            forms.map(move |widens| Turn { knob: index, value: knob.value(), widens })
        })
        .collect();
    let pairs = ways.iter().enumerate().flat_map(|(at, a)| ways[..at].iter().map(|b| vec![*a, *b]));
    let pairs = pairs.filter(|pair| pair[0].knob != pair[1].knob);
    let mut choices: Vec<Vec<Turn>> = ways.iter().map(|way| vec![*way]).chain(pairs).collect();
    choices.sort_by_key(|turns| {
        let count = |is: &dyn Fn(&Turn) -> bool| turns.iter().filter(|turn| is(turn)).count();
        (
            turns.len(),
            count(&|turn| turn.widens),
            count(&|turn| network.knobs[turn.knob].input.value().is_none()),
        )
    });
    choices.into_iter().find_map(|turns| fit(network, turns, wanted))
}

/// Solves for the values of the knobs in `turns`; `None` if no values give `wanted`.
fn fit(network: &Network, mut turns: Vec<Turn>, wanted: &Decode) -> Option<Vec<Turn>> {
    // Each unknown is some components of one knob, which move together.
    let mut unknowns = Vec::new();
    let mut values = network.values();
    for turn in &turns {
        let (knob, value) = (&network.knobs[turn.knob], &mut values[turn.knob]);
        let value_type =
            knob.widening.as_ref().filter(|_| turn.widens).map_or(knob.value_type, |wide| wide.value_type);
        *value = value.map(|number| if number.is_finite() { number } else { knob.default });
        match (knob.role, value_type.components) {
            (Role::Flip(_), _) => *value = [f64::from(value[0] == 0.0); 4],
            (_, 1) => unknowns.push((turn.knob, 0..4)),
            (_, components) => unknowns.extend((0..components.min(3)).map(|at| (turn.knob, at..at + 1))),
        }
    }
    let weights = |values: &[[f64; 4]]| network.formula.decode(values).0.as_flattened().to_vec();
    let less = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a - b).collect::<Vec<_>>();
    let advance = |values: &mut [[f64; 4]], (knob, components): &(usize, std::ops::Range<usize>), by: f64| {
        let is_divisor = network.knobs[*knob].role == Role::Divisor;
        for number in &mut values[*knob][components.clone()] {
            *number = if is_divisor { (number.recip() + by).recip() } else { *number + by };
        }
    };
    for _ in 0..ROUNDS {
        let now = weights(&values);
        if now == wanted.0.as_flattened() {
            break;
        }
        let effect = |unknown| {
            let mut moved = values.clone();
            advance(&mut moved, unknown, 1.0);
            less(&weights(&moved), &now)
        };
        let steps = least_squares(unknowns.iter().map(effect).collect(), less(wanted.0.as_flattened(), &now));
        unknowns.iter().zip(steps).for_each(|(unknown, step)| advance(&mut values, unknown, step));
    }
    for turn in &mut turns {
        values[turn.knob] = values[turn.knob].map(tidy);
        turn.value = values[turn.knob];
    }
    turns.sort_by_key(|turn| turn.knob);
    network.formula.decode(&values).is_near(wanted).then_some(turns)
}

/// The multiples of `columns` whose sum is nearest to `target`, by Gram-Schmidt. A column that adds nothing
/// gets 0.
fn least_squares(mut columns: Vec<Vec<f64>>, mut target: Vec<f64>) -> Vec<f64> {
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let count = columns.len();
    // Row i holds how much of the i-th orthogonal column is in each later column, and last in the target.
    let mut shares = vec![vec![0.0; count + 1]; count];
    for i in 0..count {
        let (done, later) = columns.split_at_mut(i + 1);
        let (axis, length) = (&done[i], dot(&done[i], &done[i]));
        if length > NO_EFFECT {
            for (vector, share) in later.iter_mut().chain([&mut target]).zip(&mut shares[i][i + 1..]) {
                *share = dot(axis, vector) / length;
                vector.iter_mut().zip(axis).for_each(|(number, along)| *number -= *share * along);
            }
        }
    }
    let mut multiples = vec![0.0; count];
    for i in (0..count).rev() {
        multiples[i] = shares[i][count] - dot(&shares[i][i + 1..count], &multiples[i + 1..]);
    }
    multiples
}

/// Rounds to `f32` precision, and snaps rounding residue to zero.
fn tidy(number: f64) -> f64 {
    if number.abs() < NO_EFFECT { 0.0 } else { f64::from(number as f32) }
}
