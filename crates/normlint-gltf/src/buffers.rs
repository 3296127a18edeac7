//! The bytes of buffers and of their views.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use bytes::Bytes;

use crate::container::Container;
use crate::schema::Root;
use crate::{BufferError, Document, ReadError, Source, Uri, geometry};

pub(crate) struct Buffers {
    each: Vec<Result<Buffer, BufferError>>,
    /// The buffers that are files of their own, by path.
    files: BTreeMap<String, Result<Arc<dyn Source>, BufferError>>,
    /// Each compressed view, once it has been decompressed.
    decompressed: Vec<OnceLock<Result<Bytes, ReadError>>>,
}

struct Buffer {
    source: Arc<dyn Source>,
    /// Where the buffer starts in `source`.
    start: usize,
    storage: Storage,
}

/// Where a buffer is kept.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Storage {
    BinaryChunk,
    DataUri,
    OtherFile,
}

impl Buffers {
    pub(crate) fn open(
        root: &Root,
        file: &Arc<dyn Source>,
        container: &Container,
        mut open: impl FnMut(&str) -> Result<Arc<dyn Source>, BufferError>,
    ) -> Self {
        // The fallback buffer of a compressed view need not exist, so only buffers that hold something are opened.
        let used: BTreeSet<usize> = root.buffer_views.iter().map(|view| view.stored().0).collect();
        let mut files = BTreeMap::new();
        let each = root.buffers.iter().enumerate().map(|(index, buffer)| {
            let whole = |source: Arc<dyn Source>, storage| (0..source.size(), source, storage);
            let (range, source, storage) = match (buffer.uri.as_deref().map(Uri::parse), &container.binary) {
                (None, Some(chunk)) if index == 0 => (chunk.clone(), file.clone(), Storage::BinaryChunk),
                (Some(Uri::Remote(_)), _) => return Err(BufferError::Remote),
                (Some(Uri::Path(path)), _) if used.contains(&index) => whole(
                    files.entry(path).or_insert_with_key(|path| open(path)).clone()?,
                    Storage::OtherFile,
                ),
                (Some(data @ Uri::Data { .. }), _) => {
                    whole(Arc::new(data.bytes().ok_or(BufferError::DataUri)?), Storage::DataUri)
                }
                _ => return Err(BufferError::Empty),
            };
            if range.len() < buffer.byte_length.0 {
                return Err(BufferError::CutShort { expected: buffer.byte_length.0, found: range.len() });
            }
            Ok(Buffer { source, start: range.start, storage })
        });
        Self {
            each: each.collect(),
            files,
            decompressed: root.buffer_views.iter().map(|_| OnceLock::new()).collect(),
        }
    }

    /// The size of the buffers that are files of their own.
    pub(crate) fn external_bytes(&self) -> usize {
        self.files.values().flatten().map(|file| file.size()).fold(0, usize::saturating_add)
    }

    /// The file that was opened for a buffer with this path.
    pub(crate) fn file(&self, path: &str) -> Option<Arc<dyn Source>> {
        self.files.get(path)?.clone().ok()
    }

    /// `None` if the buffer is not at hand.
    pub(crate) fn storage(&self, buffer: usize) -> Option<Storage> {
        Some(self.each.get(buffer)?.as_ref().ok()?.storage)
    }

    /// `range` must lie within the buffer's `byteLength`.
    pub(crate) fn read(&self, index: usize, range: Range<usize>) -> Result<Bytes, ReadError> {
        let buffer = self.each[index].as_ref().map_err(|error| ReadError::Buffer(index, error.clone()))?;
        Ok(buffer.source.read(buffer.start + range.start..buffer.start + range.end)?)
    }
}

impl Document {
    /// The buffers that hold some view and are not at hand, each with its index.
    #[doc(hidden)]
    pub fn buffer_errors(&self) -> impl Iterator<Item = (usize, &BufferError)> {
        let used: BTreeSet<usize> = self.root.buffer_views.iter().map(|view| view.stored().0).collect();
        used.into_iter().filter_map(|index| Some((index, self.buffers.each[index].as_ref().err()?)))
    }

    /// The bytes of a view as its buffer holds them, compressed if the view is.
    pub(crate) fn stored_view(&self, view: usize) -> Result<Bytes, ReadError> {
        let (buffer, range) = self.root.buffer_views[view].stored();
        self.buffers.read(buffer, range)
    }

    pub(crate) fn whole_view(&self, view: usize) -> Result<Bytes, ReadError> {
        self.view(view, 0..self.root.buffer_views[view].byte_length.0)
    }

    /// Some bytes of a view. `range` must lie within the view's `byteLength`.
    pub(crate) fn view(&self, index: usize, range: Range<usize>) -> Result<Bytes, ReadError> {
        self.check_extensions(|| format!("/bufferViews/{index}"))?;
        let view = &self.root.buffer_views[index];
        let Some((_, stream)) = view.meshopt() else {
            let start = view.byte_offset.0;
            return self.buffers.read(view.buffer.0, start + range.start..start + range.end);
        };
        let decompress = || geometry::meshopt::decode(stream, &self.stored_view(index)?, view.byte_length.0);
        Ok(self.buffers.decompressed[index].get_or_init(decompress).clone()?.slice(range))
    }

    /// Refuses the object at `pointer` if it has an extension that the file requires and that is not known here.
    /// Such an extension may store the object's data in another way.
    pub(crate) fn check_extensions(&self, pointer: impl Fn() -> String) -> Result<(), ReadError> {
        const KNOWN: [&str; 6] = [
            "EXT_meshopt_compression",
            "KHR_draco_mesh_compression",
            "KHR_materials_variants",
            "KHR_mesh_quantization",
            "KHR_meshopt_compression",
            "KHR_texture_transform",
        ];
        let mut unknown = self.root.extensions_required.iter().filter(|name| !KNOWN.contains(&name.as_str()));
        match unknown.find(|name| self.json.get(&format!("{}/extensions/{name}", pointer())).is_some()) {
            Some(name) => Err(ReadError::Unsupported(name.clone())),
            None => Ok(()),
        }
    }
}
