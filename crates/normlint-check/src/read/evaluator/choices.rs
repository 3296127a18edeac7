//! The nodes that choose between their inputs, or weigh them: `mix` and `switch`.
//!
//! Blending two maps makes neither more right or wrong, so each map is judged by the decode that it would
//! have if the node passed that map alone.

use super::steps::{At, SEVERAL_IMAGES, joined};
use super::{End, Evaluator, Signal, copy_of};
use crate::model::Arithmetic::{Add, Multiply, Subtract};
use crate::model::Role;
use crate::read::graph::Feed;
use crate::read::nodes::{Port, SWITCHED};

impl Evaluator<'_> {
    pub(super) fn mix(&mut self, at: At, foreground: Signal, background: Port, share: Port) -> Signal {
        let background = self.operand(at, background, Role::Fixed);
        let are_finished = (foreground.is_world() || background.is_world())
            && !foreground.is_open()
            && !background.is_open();
        let are_two_maps =
            foreground.is_open() && background.is_open() && !foreground.shares_an_image_with(&background);
        if are_finished || are_two_maps {
            self.inputs.push((at.node.prim.path().clone(), share.0.into()));
            return match self.graph.steady_number(at.node, share) {
                Some(0.0) => self.choice(at, vec![background], vec![foreground]),
                Some(1.0) => self.choice(at, vec![foreground], vec![background]),
                _ => self.choice(at, vec![foreground, background], Vec::new()),
            };
        }
        let share = self.amount(at, share, Role::Blend);
        let difference = self.combine(at, Subtract, foreground, background.clone());
        let part = self.combine(at, Multiply, difference, share);
        self.combine(at, Add, part, background)
    }

    pub(super) fn switch(&mut self, at: At, which: Port) -> Signal {
        self.inputs.push((at.node.prim.path().clone(), which.0.into()));
        let chosen = self.graph.steady_number(at.node, which).map(|number| number as usize);
        let (mut on, mut off) = (Vec::new(), Vec::new());
        for (index, name) in SWITCHED.into_iter().enumerate() {
            if chosen != Some(index) && !matches!(self.graph.feed(at.node, name), Feed::Output(_)) {
                continue;
            }
            let faults = self.faults.len();
            let signal = self.operand(at, Port(name, 0.0), Role::Fixed);
            if chosen.is_none_or(|chosen| chosen == index) {
                on.push(signal);
            } else {
                self.faults.truncate(faults);
                off.push(signal);
            }
        }
        self.choice(at, on, off)
    }

    /// Merges the inputs into one signal: `on` show in the result, and `off` are switched off.
    fn choice(&mut self, at: At, on: Vec<Signal>, off: Vec<Signal>) -> Signal {
        let first = on.first().cloned().unwrap_or_else(|| self.constant(0.0));
        let first_term = first.term;
        let mut all = Signal { sources: Vec::new(), whole: None, ..first };
        all.term = self.push(copy_of(first_term));
        let mut is_followed = true;
        for input in on {
            let mixes_spaces = (all.is_world() && input.is_open()) || (all.is_open() && input.is_world());
            is_followed &= !mixes_spaces && !all.shares_an_image_with(&input);
            all.components = all.components.max(input.components);
            if input.is_world() && !all.is_world() {
                all.space = input.space.clone();
            }
            let input = as_branch(input, all.term);
            all = joined(all, input);
        }
        for mut input in off {
            input.sources.iter_mut().for_each(|source| source.is_off = true);
            all.join(as_branch(input, all.term).sources);
        }
        if is_followed { all } else { at.unknown(all, SEVERAL_IMAGES) }
    }
}

/// Notes that the open images of `input` reach the term `choice` through this input.
fn as_branch(mut input: Signal, choice: usize) -> Signal {
    for source in input.sources.iter_mut().filter(|source| matches!(source.end, End::Open)) {
        source.branches.push((choice, input.term));
    }
    input
}
