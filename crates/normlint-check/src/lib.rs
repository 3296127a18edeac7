//! Compares how USD assets declare their normal maps with what the pixels hold, and repairs the difference.
//!
//! Data goes one way: `declared` reads the asset, `evidence` measures its images, `rules` compare the two, and the
//! findings become a `report` or, through `fix`, edits.
//!
//! ```
//! use normlint_check::{Checker, Settings};
//!
//! let report = Checker::new(Settings::default()).check(&["../../fixtures/cubes/cubes_broken.usdz".into()]);
//! assert_eq!(report.findings[0].rule, "handedness-mismatch");
//! assert_eq!(report.summary.errors, 1);
//! ```

mod atomic;
mod baseline;
mod cache;
mod changed;
mod checker;
mod config;
mod declared;
mod decode;
mod evidence;
mod extensions;
mod fix;
mod folder;
mod geometry;
mod judge;
pub mod plain;
mod preview;
mod report;
mod rules;
mod run;
mod settings;
mod spelling;
mod text_file;
mod users;

pub use atomic::write_atomically;
pub use baseline::Baseline;
pub use cache::Cache;
pub use checker::Checker;
pub use config::Configs;
pub use fix::FixOptions;
pub use geometry::SceneError;
pub use normlint_texture::{Confidence, Measured};
pub use normlint_usd::Host;
pub use preview::{Illustration, Illustrations, Patch, Preview, PreviewOptions, Thumbnail, Viewpoint};
pub use report::{
    AssetReport, Edit, Excerpt, Finding, Fix, Location, NormalMap, Report, Safety, Severity, Summary,
    TextureReport,
};
pub use rules::Rule;
pub use settings::{Settings, Target};
pub use text_file::FileError;
