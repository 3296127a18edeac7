//! Reads, composes and edits USD layers and packages.

mod layer;
pub mod limits;
mod package;
mod path;

pub use layer::{EncodingFault, Layer, LayerError, Lazy, Numbers, Value};
pub use package::{LayoutFault, Package, PackageError};
pub use path::Path;

/// A name or a short string; cheap to clone.
pub type Token = smol_str::SmolStr;
