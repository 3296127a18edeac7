//! Compares how USD assets declare their normal maps with what the pixels hold, and repairs the difference.
//!
//! ```
//! use normlint_check::{Checker, Settings};
//!
//! let report = Checker::new(Settings::default()).check(&["../../fixtures/cubes/cubes_broken.usdz".into()]);
//! assert_eq!(report.findings[0].rule, "handedness-mismatch");
//! assert_eq!(report.summary.errors, 1);
//! ```

// The steps of a check, in order. Each imports only those before it, and `tests/module_order.rs` sees to that.
mod text;

mod files;

mod model;

mod read;

mod evidence;

mod rules;

mod config;

mod repair;

mod report;

mod preview;

mod run;

pub use config::{Configs, Settings};
pub use evidence::Cache;
pub use files::FileError;
pub use model::{Safety, Severity, Target, Witness, WrongIsland};
pub use normlint_texture::{Confidence, Measured};
pub use normlint_usd::Host;
pub use preview::{Preview, PreviewOptions, Viewpoint};
pub use read::geometry::SceneError;
pub use repair::{FixOptions, Resized};
pub use report::{
    AssetReport, Baseline, Coverage, Edit, Excerpt, Finding, Fix, Location, NormalMap, Report, Status,
    Summary, TextureReport,
};
pub use rules::{Rule, RuleId, UnknownRule};
pub use run::Checker;

// For the command line and the Python module.
#[doc(hidden)]
pub use {
    files::{remove_temporary_files, temporary_file_in, write_atomically},
    preview::{Illustration, Illustrations, IslandPictures, Patch, Thumbnail},
    report::DistinctMap,
    rules::{FaultyFile, FileFault},
    run::{LiveFix, LiveStage},
};

/// Keeps names and other text from an asset from acting on the terminal or the log that shows them.
#[doc(hidden)]
pub mod plain {
    pub use crate::text::{inert, is_active};
}
