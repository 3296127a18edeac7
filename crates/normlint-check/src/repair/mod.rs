//! From the changes that rules ask for to files on disk.
//!
//! A `remedy` says which `knobs` to turn or which `pixels` to make, and an `edit` says in which layer. The
//! `plan` takes for each fault the first remedy that does its job and no `harm` to any of the `users`, going
//! by the original evidence alone. `write` then makes all of it as one transaction, or `diff` shows it.

mod attempt;
mod diff;
mod edit;
mod gltf;
mod harm;
mod ids;
mod knobs;
mod pixels;
mod plan;
mod propose;
mod refusal;
mod remedy;
mod subject;
mod users;
mod write;

use std::path::PathBuf;

pub(crate) use attempt::Repair;
pub(crate) use diff::describe;
pub(crate) use edit::Edit;
pub(crate) use plan::{Plan, Planner};
pub(crate) use propose::Request;
pub(crate) use refusal::Refusal;
pub(crate) use subject::{Project, Purpose};
pub(crate) use users::{Reach, Users, is_package};
pub use write::Resized;
pub(crate) use write::{Written, rehearse, write};

/// How to repair. Start from `FixOptions::default()` and set fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct FixOptions {
    /// Also act at medium confidence, and write new pixels.
    pub unsafe_fixes: bool,
    /// Write nothing, and put what would change in [`Report::diff`](crate::Report::diff).
    pub diff_only: bool,
    /// Write the repaired package to this path and leave the original untouched. The asset must be a single
    /// package or `.glb`.
    pub output: Option<PathBuf>,
    /// Whether `output` may replace a file.
    pub overwrite_output: bool,
}
