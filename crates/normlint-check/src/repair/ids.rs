//! The numbers by which the parts of a plan refer to one another.

/// A place in the repairs of a plan.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct RepairId(pub(super) usize);

/// A place in the subjects of a planner.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct SubjectId(pub(super) usize);

/// A place in the uses of one subject, as the subject is before any edit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct UseId(pub(super) usize);
