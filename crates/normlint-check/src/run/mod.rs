//! The pipeline: from paths and settings to a report. This is the only stage that knows all the others.

mod asset_result;
mod changed;
mod check;
mod checker;
mod fix;
mod fragments;
mod live;
mod merge;
mod occurrence;
mod offer;
mod session;

pub use checker::Checker;
pub use live::{LiveFix, LiveStage};
