//! Changes to the buffers that a file holds itself: its binary chunk and its data URIs.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use bytes::Bytes;

use super::patch::Patch;
use crate::buffers::Storage;
use crate::{Document, EditError, uri};

/// Views must start at a multiple of the size of their components, of which floats are the largest.
const ALIGNMENT: usize = 4;
/// The `target` of a view that holds vertex attributes.
const ARRAY_BUFFER: u32 = 34962;
const MEDIA_TYPE: &str = "application/octet-stream";

pub(super) struct BufferEdits<'a> {
    document: &'a Document,
    /// By buffer, the elements to write over old ones.
    overwritten: BTreeMap<usize, Vec<Strided>>,
    /// By view, its new contents, which may have another length.
    replaced: BTreeMap<usize, Bytes>,
    added: Vec<(Bytes, Holds)>,
}

/// Elements of `size` bytes, the first of which goes at `start`, and each next one `stride` bytes further.
pub(super) struct Strided {
    pub(super) start: usize,
    pub(super) stride: usize,
    pub(super) size: usize,
    pub(super) packed: Vec<u8>,
}

/// What a new view is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Holds {
    Image,
    Vertices,
}

impl<'a> BufferEdits<'a> {
    pub(super) fn new(document: &'a Document) -> Self {
        Self { document, overwritten: BTreeMap::new(), replaced: BTreeMap::new(), added: Vec::new() }
    }

    pub(super) fn has_binary_chunk(&self) -> bool {
        self.document.buffers.storage(0) == Some(Storage::BinaryChunk)
    }

    /// Whether a view lies uncompressed in this file, and shares no byte with another view.
    pub(super) fn is_writable(&self, index: usize) -> bool {
        let views = &self.document.root.buffer_views;
        let (buffer, own) = views[index].stored();
        let overlaps = |(other, range): (usize, Range<usize>)| {
            other == buffer && range.start < own.end && own.start < range.end
        };
        matches!(self.document.buffers.storage(buffer), Some(Storage::BinaryChunk | Storage::DataUri))
            && views[index].meshopt().is_none()
            && !views.iter().enumerate().any(|(at, view)| at != index && overlaps(view.stored()))
    }

    /// Whether the views behind a resized one can be moved. An unknown extension of a view may hold an offset
    /// into its buffer, as meshopt's do.
    pub(super) fn can_move_views(&self) -> bool {
        let mut views = self.document.root.buffer_views.iter().enumerate();
        views.all(|(at, view)| {
            let mut extensions = self.document.json.members(&format!("/bufferViews/{at}/extensions"));
            extensions.all(|(name, _)| {
                view.meshopt().is_some_and(|(known, stream)| known == name && stream.buffer != view.buffer)
            })
        })
    }

    /// Writes over some bytes of a [writable](Self::is_writable) view.
    pub(super) fn overwrite(&mut self, view: usize, elements: Strided) {
        let (buffer, range) = self.document.root.buffer_views[view].stored();
        self.overwritten
            .entry(buffer)
            .or_default()
            .push(Strided { start: range.start + elements.start, ..elements });
    }

    /// Gives a [writable](Self::is_writable) view new contents. The old bytes leave the file.
    pub(super) fn replace(&mut self, view: usize, bytes: Bytes) {
        self.replaced.insert(view, bytes);
    }

    /// Adds a view, to the binary chunk or else in a data URI, and returns its index.
    pub(super) fn add(&mut self, bytes: Bytes, holds: Holds) -> usize {
        self.added.push((bytes, holds));
        self.document.root.buffer_views.len() + self.added.len() - 1
    }

    /// Puts the new offsets, lengths and data URIs in `patch`. Returns the binary chunk, if that has changed.
    pub(super) fn finish(self, patch: &mut Patch) -> Result<Option<Vec<u8>>, EditError> {
        let root = &self.document.root;
        let mut changed: BTreeSet<usize> = self.overwritten.keys().copied().collect();
        changed.extend(self.replaced.keys().map(|&view| root.buffer_views[view].buffer.0));
        if !self.added.is_empty() && self.has_binary_chunk() {
            changed.insert(0);
        } else if !self.added.is_empty() {
            let mut bytes = Vec::new();
            self.append_views(root.buffers.len(), &mut bytes, patch)?;
            let uri = uri::of_data(MEDIA_TYPE, &bytes);
            patch.push("/buffers", format!(r#"{{"byteLength":{},"uri":{uri}}}"#, bytes.len()))?;
        }
        let mut chunk = None;
        for buffer in changed {
            let (mut bytes, pointer) = (self.rebuilt(buffer, patch)?, format!("/buffers/{buffer}"));
            let is_chunk = self.document.buffers.storage(buffer) == Some(Storage::BinaryChunk);
            if is_chunk {
                self.append_views(buffer, &mut bytes, patch)?;
            } else {
                patch.set(&pointer, "uri", uri::of_data(MEDIA_TYPE, &bytes))?;
            }
            if bytes.len() != root.buffers[buffer].byte_length.0 {
                patch.set(&pointer, "byteLength", bytes.len())?;
            }
            chunk = chunk.or(is_chunk.then_some(bytes));
        }
        Ok(chunk)
    }

    /// A buffer with its bytes overwritten and its views replaced. The views behind those are moved in `patch`.
    fn rebuilt(&self, buffer: usize, patch: &mut Patch) -> Result<Vec<u8>, EditError> {
        let root = &self.document.root;
        let mut old = Vec::from(self.document.buffers.read(buffer, 0..root.buffers[buffer].byte_length.0)?);
        for Strided { start, stride, size, packed } in self.overwritten.get(&buffer).into_iter().flatten() {
            for (place, element) in old[*start..].chunks_mut(*stride).zip(packed.chunks_exact(*size)) {
                place[..*size].copy_from_slice(element);
            }
        }
        let mut views: Vec<_> =
            root.buffer_views.iter().enumerate().filter(|(_, view)| view.stored().0 == buffer).collect();
        views.sort_by_key(|(_, view)| (view.stored().1.start, view.stored().1.end));
        // `old[..done]` has become `new`, and what follows it moves by the difference in their lengths.
        let (mut new, mut done) = (Vec::with_capacity(old.len()), 0);
        for (index, view) in views {
            let (range, pointer) = (view.stored().1, format!("/bufferViews/{index}"));
            if new.len() != done {
                let holder = view
                    .meshopt()
                    .map_or(pointer.clone(), |(name, _)| format!("{pointer}/extensions/{name}"));
                patch.set(&holder, "byteOffset", range.start - done + new.len())?;
            }
            let Some(bytes) = self.replaced.get(&index) else { continue };
            patch.set(&pointer, "byteLength", bytes.len())?;
            new.extend(&old[done..range.start]);
            new.extend(bytes);
            done = range.end;
            while new.len() % ALIGNMENT != done % ALIGNMENT {
                new.push(0);
            }
        }
        new.extend(&old[done..]);
        Ok(new)
    }

    fn append_views(&self, buffer: usize, bytes: &mut Vec<u8>, patch: &mut Patch) -> Result<(), EditError> {
        for (contents, holds) in &self.added {
            bytes.resize(bytes.len().next_multiple_of(ALIGNMENT), 0);
            let target = if *holds == Holds::Vertices {
                format!(r#","target":{ARRAY_BUFFER}"#)
            } else {
                String::new()
            };
            let (offset, length) = (bytes.len(), contents.len());
            let view =
                format!(r#"{{"buffer":{buffer},"byteOffset":{offset},"byteLength":{length}{target}}}"#);
            patch.push("/bufferViews", view)?;
            bytes.extend(contents);
        }
        Ok(())
    }
}
