//! Measures each distinct image once in a run, however many assets and names it has.

use std::hash::Hash;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use normlint_texture::{
    Companion, DecodeError, Image, Kind, Measured, Options, Relief, VoteGrid, compare_relief, sniff_format,
};
use normlint_usd::{AssetId, ContentHash, Library};
use rustc_hash::FxHashMap;
use serde::Serialize;
use serde::de::DeserializeOwned;
use xxhash_rust::xxh3::xxh3_128;

use super::{Cache, Sources, Texture};

type Outcome<T> = Result<T, Arc<DecodeError>>;

/// Results by content, which stay true when files change. Each is keyed on a question that spells out its inputs.
pub(crate) struct Measurements {
    measured: Memo<String, Outcome<Arc<Measured>>>,
    reliefs: Memo<String, Option<Relief>>,
    cache: Option<Cache>,
}

impl Measurements {
    pub(crate) fn new(cache: Option<Cache>) -> Self {
        Self { measured: Memo::default(), reliefs: Memo::default(), cache }
    }
}

pub(crate) struct Textures {
    contents: Memo<AssetId, Outcome<ContentHash>>,
    known: Arc<Measurements>,
}

impl Textures {
    pub(crate) fn new(known: Arc<Measurements>) -> Self {
        Self { contents: Memo::default(), known }
    }

    /// `kind` is what the image is known to be. A configuration's word comes before it.
    pub(super) fn measure(
        &self,
        sources: Sources,
        id: &AssetId,
        kind: Option<Kind>,
    ) -> Outcome<Arc<Measured>> {
        let (library, stated) = (sources.library, sources.stated_about(id));
        let mut options = Options::default();
        (options.assume_kind, options.assume_z_range) = (stated.kind.or(kind), stated.z_range);
        let question = format!("{:x?} {options:?}", self.content(library, id)?);
        let measure = || {
            let mut measured = normlint_texture::measure(library.stream(id)?, &options)?;
            // Measurements are kept for the whole run, and no rule needs the map of votes.
            measured.votes = VoteGrid::default();
            Ok(Arc::new(measured))
        };
        let measured =
            self.known.measured.get(question.clone(), || self.cached(&question, library, &[id], measure))?;
        Ok(stated.imposed_on(measured, &sources.statements.source))
    }

    pub(super) fn relief(
        &self,
        library: &Library,
        normal: &Texture,
        companion: &AssetId,
        holds: Companion,
    ) -> Option<Relief> {
        let contents = (self.content(library, &normal.id).ok()?, self.content(library, companion).ok()?);
        let verdicts = xxh3_128(format!("{:?}", normal.measured).as_bytes());
        let question = format!("{contents:x?} {verdicts:x} {holds:?}");
        let compare = || {
            compare_relief(library.stream(&normal.id)?, &normal.measured, library.stream(companion)?, holds)
        };
        self.known
            .reliefs
            .get(question.clone(), || self.cached(&question, library, &[&normal.id, companion], compare).ok())
    }

    /// Asks the cache on disk before computing an answer from `files`. Errors may pass, so they are not kept.
    fn cached<T: Serialize + DeserializeOwned + PartialEq>(
        &self,
        question: &str,
        library: &Library,
        files: &[&AssetId],
        compute: impl FnOnce() -> Result<T, DecodeError>,
    ) -> Outcome<T> {
        let Some(cache) = &self.known.cache else { return Ok(compute()?) };
        if let Some(answer) = cache.get(question) {
            return Ok(answer);
        }
        let answer = compute()?;
        // A file that was saved again meanwhile would leave its new pixels under its old hash, for every later run.
        let is_unchanged = |id: &&AssetId| {
            library.stream(id).and_then(ContentHash::of_stream).ok() == self.content(library, id).ok()
        };
        if files.iter().all(is_unchanged) {
            cache.put(question, &answer);
        }
        Ok(answer)
    }

    pub(super) fn content(&self, library: &Library, id: &AssetId) -> Outcome<ContentHash> {
        let hash = || {
            let mut stream = library.stream(id)?;
            // A huge file that is no image is refused before it is read to its end.
            sniff_format(&mut stream)?;
            Ok(ContentHash::of_stream(stream)?)
        };
        self.contents.get(id.clone(), || hash().map_err(Arc::new))
    }
}

pub(crate) fn decode_image(library: &Library, id: &AssetId) -> Result<Image, DecodeError> {
    Image::decode(library.stream(id)?)
}

struct Memo<K, V>(Mutex<FxHashMap<K, Arc<OnceLock<V>>>>);

impl<K, V> Default for Memo<K, V> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<K: Eq + Hash, V: Clone> Memo<K, V> {
    /// Waits for another thread that is computing the same value. `compute` must not wait on rayon: the thread would
    /// take up another asset meanwhile, and could come to wait for itself.
    fn get(&self, key: K, compute: impl FnOnce() -> V) -> V {
        let slot = self.0.lock().unwrap_or_else(PoisonError::into_inner).entry(key).or_default().clone();
        slot.get_or_init(compute).clone()
    }
}
