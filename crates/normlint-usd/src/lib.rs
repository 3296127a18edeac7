//! Reads, composes and edits USD layers and packages, MaterialX documents and glTF files.
//!
//! The modules depend one way: `contents` holds bytes, `layer` and `package` store, `resolve` finds and opens
//! files, `compose` orders opinions, `stage` answers queries, `shade` follows connections and bindings,
//! `geometry` reads meshes, and `edit` writes.
//!
//! ```
//! use normlint_usd::{AssetId, Composition, Library, Path};
//!
//! let library = Library::default();
//! let (_, stage) = Composition::open(&library, &AssetId::new("../../fixtures/cubes/cubes.usdz".as_ref()))?;
//! let root = stage.prim(&Path::default()).unwrap();
//! assert_eq!(root.walk().filter(|prim| prim.type_name() == "Material").count(), 3);
//! # Ok::<(), normlint_usd::OpenError>(())
//! ```

mod cache;
mod compose;
mod contents;
mod edit;
#[doc(hidden)]
pub mod extensions;
mod geometry;
mod layer;
mod limits;
mod package;
mod path;
mod resolve;
mod shade;
mod stage;
#[doc(hidden)]
pub mod udim;

#[doc(hidden)]
pub use cache::BoundedCache;
pub use compose::{ArcFault, ArcKind, CompositionError, ExpressionError, OverLimit, Selection};
#[doc(hidden)]
pub use contents::ContentHash;
pub use edit::{Revision, RevisionError};
pub use geometry::{GeometryError, MeshArrays, Primvar};
#[doc(hidden)]
pub use geometry::{Lens, MESH_ATTRIBUTES, Placed, Scenery};
#[doc(hidden)]
pub use layer::gltf::names as gltf;
pub use layer::{EncodingFault, Layer, LayerError, Lazy, Numbers, Value};
pub use package::{LayoutFault, Package, PackageError};
pub use path::Path;
pub use resolve::{Anchor, AssetId, Host, LayerFile, Library, NearMiss, Site, Stream, Tile, Unresolved};
#[doc(hidden)]
pub use resolve::{GltfBuffer, Overlay, ReferencedFiles};
pub use shade::{Binding, BrokenConnection, ConnectionFault, Gap, Output, Source};
pub use stage::{Authored, Composition, OpenError, Prim, Property, Stage};

/// A name or a short string; cheap to clone.
pub type Token = smol_str::SmolStr;
