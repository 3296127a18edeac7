//! Reading and rewriting documents.

mod damage;
mod editing;
mod geometry;

use std::sync::Arc;

use bytes::Bytes;
use normlint_fixtures::{Gltf, Tangents};
use normlint_gltf::{BufferError, Document, ParseError, PrimitiveId};

const FIRST: PrimitiveId = PrimitiveId { mesh: 0, index: 0 };
const IMAGE: &[u8] = b"\x89PNG old image";

fn parse(file: impl Into<Bytes>) -> Result<Document, ParseError> {
    Document::parse(Arc::new(file.into()), |_| Err(BufferError::Remote))
}

fn open(gltf: &Gltf) -> Document {
    parse(gltf.binary()).unwrap()
}

fn square() -> Gltf {
    Gltf::embedding(IMAGE, Tangents::Reversed)
}

fn compressed(name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/../../fixtures/gltf/compressed/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}
