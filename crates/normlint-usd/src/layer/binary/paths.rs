//! The table of paths, which the file holds as a tree walked depth first.

use super::compression::{read_indices, write_indices};
use super::cursor::{Cursor, put};
use super::damaged;
use crate::LayerError;
use crate::layer::budget::Budget;
use crate::layer::tree::too_deep;
use crate::limits::PRIM_DEPTH;

/// Elements that may follow the deepest prim: a property, a target, and so on.
const PROPERTY_DEPTH: usize = 8;

/// What follows an element in the walk. A positive jump is both: the child is next, the sibling that far on.
const SIBLING_ONLY: i32 = 0;
const CHILD_ONLY: i32 = -1;
const NEITHER: i32 = -2;

/// One path, as a step from its parent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum PathNode {
    /// The empty path, which has an index but no place in the tree.
    Empty,
    Root,
    /// `token` is a prim's name, `{set=variant}` or `[target]`, unless `is_property`.
    Step {
        parent: u32,
        token: u32,
        is_property: bool,
    },
}

pub(super) fn read(
    mut input: Cursor,
    token_count: usize,
    budget: &mut Budget,
) -> Result<Vec<PathNode>, LayerError> {
    let malformed = || damaged("the paths do not form a tree");
    let (total, count) = (input.claim()?, input.claim()?);
    let indices = read_indices(&mut input, count, budget)?;
    let tokens = read_indices(&mut input, count, budget)?;
    let jumps = read_indices(&mut input, count, budget)?;
    // Only the empty path, and indices that an earlier save of the file used, are not in the tree.
    budget.spend::<PathNode>(total)?;
    let mut nodes = vec![PathNode::Empty; total];
    let mut pending = Vec::from_iter((count > 0).then_some((0, None, 0)));
    while let Some((at, parent, depth)) = pending.pop() {
        let index = *indices.get(at).ok_or_else(malformed)?;
        // Each index is filled once, so the walk ends and no path is its own ancestor.
        let node =
            nodes.get_mut(index as usize).filter(|node| **node == PathNode::Empty).ok_or_else(malformed)?;
        let (token, jump) = (tokens[at] as i32, jumps[at] as i32);
        *node = match parent {
            None if at == 0 => PathNode::Root,
            Some(parent) if (token.unsigned_abs() as usize) < token_count => {
                PathNode::Step { parent, token: token.unsigned_abs(), is_property: token < 0 }
            }
            _ => return Err(malformed()),
        };
        if depth > PRIM_DEPTH + PROPERTY_DEPTH {
            return Err(too_deep());
        }
        if jump >= SIBLING_ONLY {
            pending.push((at + jump.max(1) as usize, parent, depth));
        }
        if jump > SIBLING_ONLY || jump == CHILD_ONLY {
            pending.push((at + 1, Some(index), depth + 1));
        }
    }
    Ok(nodes)
}

/// Writes what [`read`] reads.
pub(super) fn write(out: &mut Vec<u8>, nodes: &[PathNode]) {
    let mut first_child = vec![None; nodes.len()];
    let mut next_sibling = vec![None; nodes.len()];
    for (index, node) in nodes.iter().enumerate().rev() {
        if let PathNode::Step { parent, .. } = *node {
            next_sibling[index] = first_child[parent as usize].replace(index);
        }
    }
    let mut order = Vec::with_capacity(nodes.len());
    let mut places = vec![0; nodes.len()];
    let mut pending = Vec::from_iter(nodes.iter().position(|node| *node == PathNode::Root));
    while let Some(index) = pending.pop() {
        places[index] = order.len() as i32;
        order.push(index);
        pending.extend(next_sibling[index].into_iter().chain(first_child[index]));
    }
    let token = |index: usize| match nodes[index] {
        PathNode::Step { token, is_property: true, .. } => token.wrapping_neg(),
        PathNode::Step { token, .. } => token,
        PathNode::Root | PathNode::Empty => 0,
    };
    let jump = |index: usize| match (first_child[index], next_sibling[index]) {
        (Some(_), Some(sibling)) => places[sibling] - places[index],
        (Some(_), None) => CHILD_ONLY,
        (None, Some(_)) => SIBLING_ONLY,
        (None, None) => NEITHER,
    };
    put(out, nodes.len());
    put(out, order.len());
    write_indices(out, order.iter().map(|&index| index as u32));
    write_indices(out, order.iter().map(|&index| token(index)));
    write_indices(out, order.iter().map(|&index| jump(index) as u32));
}
