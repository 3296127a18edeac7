//! Why arrays make no mesh.

use crate::Interpolation;

/// Arrays that contradict each other.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its fields")]
pub enum MeshError {
    /// A face has fewer than no vertices.
    #[error("face {face} has a vertex count of {count}")]
    NegativeCount { face: usize, count: i32 },
    /// The faces do not use up the vertex indices exactly.
    #[error("the face vertex counts add up to {expected}, but there are {found} face vertex indices")]
    CornerCount { expected: usize, found: usize },
    /// An index points outside the array that it indexes.
    #[error("{what} index {index} is out of range for {length} elements")]
    IndexOutOfRange { what: &'static str, index: i32, length: usize },
    /// A primvar has the wrong length for its interpolation.
    #[error("{interpolation} interpolation needs {expected} {what} values, but there are {found}")]
    PrimvarLength { what: &'static str, interpolation: Interpolation, expected: usize, found: usize },
}

/// Checks that every index addresses one of `length` elements.
pub(super) fn check_indices(what: &'static str, indices: &[i32], length: usize) -> Result<(), MeshError> {
    let is_outside = |index: i32| index as u32 >= length.min(1 << 31) as u32;
    // A loop that cannot end early vectorizes.
    if !indices.iter().fold(false, |any, &index| any | is_outside(index)) {
        return Ok(());
    }
    match indices.iter().find(|&&index| is_outside(index)) {
        Some(&index) => Err(MeshError::IndexOutOfRange { what, index, length }),
        None => Ok(()),
    }
}
