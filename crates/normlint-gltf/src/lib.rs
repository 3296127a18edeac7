//! Reads and rewrites glTF 2.0, and unpacks its geometry. It knows nothing of USD, and opens no file.
//!
//! A [`Document`] is the JSON of a `.gltf` or a `.glb`, checked against its buffers. Images and geometry stay
//! in those buffers until they are asked for. `edit` writes the file anew, and keeps every byte that it need not
//! change.
//!
//! ```
//! use std::sync::Arc;
//!
//! use normlint_gltf::{BufferError, Document};
//!
//! let file = bytes::Bytes::from(r#"{"asset": {"version": "2.0"}, "materials": [{"name": "Oak"}]}"#);
//! let document = Document::parse(Arc::new(file), |_path| Err(BufferError::Remote))?;
//! assert_eq!(&document.json()[document.span("/materials/0/name")], r#""name": "Oak""#);
//! # Ok::<(), normlint_gltf::ParseError>(())
//! ```

mod buffers;
mod container;
mod document;
mod edit;
mod error;
mod geometry;
mod json;
mod limits;
#[doc(hidden)]
pub mod schema;
mod source;
mod textures;
mod uri;
mod validate;

pub use document::Document;
pub use error::{BufferError, EditError, ParseError, ReadError};
pub use source::Source;
// For normlint-usd.
#[doc(hidden)]
pub use {
    edit::{Edits, NewImage},
    geometry::PrimitiveId,
    textures::NormalSlot,
    uri::Uri,
};
