//! Measures each distinct image once in a run, however many assets and names it has.

use std::cell::Cell;
use std::hash::Hash;
use std::io::{self, BufRead};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use normlint_texture::{Companion, DecodeError, Measured, Options, Relief, VoteGrid, compare_relief};
use normlint_usd::{AssetId, Library};
use rustc_hash::FxHashMap;
use xxhash_rust::xxh3::{Xxh3, xxh3_128};

use super::Texture;

type Outcome<T> = Result<T, Arc<DecodeError>>;
/// A hash of a file's bytes.
type Content = u128;

/// Results by content, which stay true when files change.
#[derive(Default)]
pub(crate) struct Measurements {
    measured: Memo<Content, Outcome<Arc<Measured>>>,
    reliefs: Memo<Content, Option<Relief>>,
}

pub(crate) struct Textures {
    contents: Memo<AssetId, Outcome<Content>>,
    known: Arc<Measurements>,
}

impl Textures {
    pub(crate) fn new(known: Arc<Measurements>) -> Self {
        Self { contents: Memo::default(), known }
    }

    pub(super) fn measure(&self, library: &Library, id: &AssetId) -> Outcome<Arc<Measured>> {
        self.known.measured.get(self.content(library, id)?, || {
            let mut measured = normlint_texture::measure(
                library.stream(id).map_err(DecodeError::from)?,
                &Options::default(),
            )?;
            // Measurements are kept for the whole run, and no rule needs the map of votes.
            measured.votes = VoteGrid::default();
            Ok(Arc::new(measured))
        })
    }

    pub(super) fn relief(
        &self,
        library: &Library,
        normal: &Texture,
        companion: &AssetId,
        holds: Companion,
    ) -> Option<Relief> {
        let pair = (self.content(library, &normal.id).ok()?, self.content(library, companion).ok()?, holds);
        self.known.reliefs.get(xxh3_128(format!("{pair:?}").as_bytes()), || {
            compare_relief(
                library.stream(&normal.id).ok()?,
                &normal.measured,
                library.stream(companion).ok()?,
                holds,
            )
            .ok()
        })
    }

    fn content(&self, library: &Library, id: &AssetId) -> Outcome<Content> {
        self.contents
            .get(id.clone(), || library.stream(id).and_then(hash).map_err(|error| Arc::new(error.into())))
    }
}

fn hash(mut reader: impl BufRead) -> io::Result<Content> {
    let mut hasher = Xxh3::new();
    loop {
        let chunk = reader.fill_buf()?;
        if chunk.is_empty() {
            return Ok(hasher.digest128());
        }
        hasher.update(chunk);
        let length = chunk.len();
        reader.consume(length);
    }
}

struct Memo<K, V>(Mutex<FxHashMap<K, Arc<OnceLock<V>>>>);

impl<K, V> Default for Memo<K, V> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

thread_local! {
    static IS_COMPUTING: Cell<bool> = const { Cell::new(false) };
}

impl<K: Eq + Hash, V: Clone> Memo<K, V> {
    /// Waits for another thread that is computing the same value.
    fn get(&self, key: K, compute: impl FnOnce() -> V) -> V {
        let slot = self.0.lock().unwrap_or_else(PoisonError::into_inner).entry(key).or_default().clone();
        // A thread that waits inside a measurement takes on other work, and could then wait for itself.
        if IS_COMPUTING.replace(true) {
            return slot.get().cloned().unwrap_or_else(compute);
        }
        let value = slot.get_or_init(compute).clone();
        IS_COMPUTING.set(false);
        value
    }
}
