//! The indices by which the parts of a plan refer to one another.

/// An index into `Plan::repairs`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct RepairId(pub(super) usize);

/// An index into `Planner::subjects`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct SubjectId(pub(super) usize);

/// An index into the uses of one subject, as they are before any edit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct UseId(pub(super) usize);
