//! Measures each distinct image once for each distinct surface in a run, however many assets and names they
//! have.

use std::io;
use std::sync::Arc;

use normlint_texture::{
    Companion, DecodeError, Image, ImageFacts, Kind, Measured, Options, Relief, compare_relief,
    measure_in_use, sniff_format,
};
use normlint_usd::{AssetId, BoundedCache, ContentHash, Library};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::image_on_surface::{Sampling, Witnessed, needs_mesh};
use super::memo::Memo;
use super::surface::{Examination, Surface};
use super::{Cache, Sources, Stated};
use crate::model::digest;

type ImageResult<T> = Result<T, Arc<DecodeError>>;

/// Memory for the decoded images that several surfaces read: two 4K maps, or many small ones.
const HELD_BYTES: usize = 128 << 20;

/// Results by content, which stay true when files change. Each is keyed on a digest of its inputs.
pub(crate) struct Measurements {
    witnessed: Memo<u128, ImageResult<Witnessed>>,
    reliefs: Memo<u128, Option<Relief>>,
    examinations: Memo<u128, Arc<Examination>>,
    /// The header facts of each image that has been decoded.
    facts: Memo<ContentHash, ImageResult<ImageFacts>>,
    held: BoundedCache<ContentHash, ImageResult<Arc<Image>>>,
    cache: Option<Cache>,
}

impl Measurements {
    pub(crate) fn new(cache: Option<Cache>) -> Self {
        let (witnessed, reliefs, examinations, facts) = Default::default();
        Self { witnessed, reliefs, examinations, facts, held: BoundedCache::new(HELD_BYTES), cache }
    }
}

/// The inputs of one measurement.
#[derive(Clone, Copy)]
struct Question<'a> {
    library: &'a Library,
    id: &'a AssetId,
    content: ContentHash,
    options: &'a Options,
    /// The surface that reads the image, and the image's UDIM tile; `None` to measure the whole image.
    surface: Option<(&'a Surface<'a>, Option<u32>)>,
}

impl Question<'_> {
    fn key(&self) -> u128 {
        let surface = self.surface.map(|(surface, tile)| (surface.identity(), tile));
        digest(("measurement", self.content, self.options.assume_kind, self.options.assume_z_range, surface))
    }

    fn on_image(&self, size: [u32; 2]) -> Result<Option<Sampling>, DecodeError> {
        let changed = || io::Error::other("its mesh changed while it was being read").into();
        self.surface.map(|(surface, tile)| surface.on_image(size, tile).ok_or_else(changed)).transpose()
    }

    /// Measures the image while decoding it. The flag is true if the surface made no difference to the
    /// result.
    fn stream(&self) -> Result<(Witnessed, bool), DecodeError> {
        let mut sampling = Ok(None);
        let usage = |size| {
            sampling = self.on_image(size);
            sampling.iter().flatten().next().map(|it| it.usage.clone()).unwrap_or_default()
        };
        let measured = measure_in_use(self.library.stream(self.id)?, self.options, usage)?;
        let sampling = sampling?;
        let witnessed = Witnessed::new(measured, sampling.as_ref());
        let is_whole = witnessed.testimony.is_none() && sampling.is_none_or(|it| it.usage.mask.is_none());
        Ok((witnessed, is_whole))
    }
}

pub(crate) struct Textures {
    contents: Memo<AssetId, ImageResult<ContentHash>>,
    known: Arc<Measurements>,
}

impl Textures {
    pub(crate) fn new(known: Arc<Measurements>) -> Self {
        Self { contents: Memo::default(), known }
    }

    /// Measures one image on `surface`. `kind` is what the meshes have shown; a stated kind takes precedence.
    pub(super) fn measure(
        &self,
        sources: Sources,
        (tile, id): (Option<u32>, &AssetId),
        surface: &Surface,
        stated: Stated,
        kind: Option<Kind>,
    ) -> ImageResult<Witnessed> {
        let library = sources.library;
        let mut options = Options::default();
        (options.assume_kind, options.assume_z_range) = (stated.kind.or(kind), stated.z_range);
        let surface = surface.identity().map(|_| (surface, tile));
        let found = self.answer(Question {
            library,
            id,
            content: self.content(library, id)?,
            options: &options,
            surface,
        })?;
        Ok(Witnessed { measured: stated.imposed_on(found.measured, &sources.statements.source), ..found })
    }

    fn answer(&self, question: Question) -> ImageResult<Witnessed> {
        let key = question.key();
        self.known
            .witnessed
            .get(key, || self.cached(key, question.library, &[question.id], || self.compute(question)))
    }

    /// An image is streamed the first time. If other surfaces read it too, it is decoded once more and held
    /// for them.
    fn compute(&self, question: Question) -> ImageResult<Witnessed> {
        let (known, whole) = (&self.known, Question { surface: None, ..question });
        let mut first = None;
        let facts =
            known.facts.get(question.content, || Ok(first.insert(question.stream()?).0.measured.image))?;
        if let Some((witnessed, is_whole)) = first {
            if question.surface.is_some() && is_whole {
                known.witnessed.get(whole.key(), || Ok(witnessed.clone()))?;
            }
            return Ok(witnessed);
        }
        let Some(sampling) = question.on_image([facts.width, facts.height])? else {
            return Ok(question.stream()?.0);
        };
        if !sampling.always_adds() {
            let witnessed = self.answer(whole)?;
            if !needs_mesh(&witnessed.measured) {
                return Ok(witnessed);
            }
        }
        let bytes = facts.decoded_bytes() as usize;
        if bytes > HELD_BYTES / 2 {
            return Ok(question.stream()?.0);
        }
        let decode = || (decode_image(question.library, question.id).map(Arc::new).map_err(Arc::new), bytes);
        let image = known.held.get(&question.content, decode)?;
        Ok(Witnessed::new(image.measure_in_use(question.options, &sampling.usage), Some(&sampling)))
    }

    pub(super) fn relief(
        &self,
        library: &Library,
        (normal, measured): (&AssetId, &Measured),
        companion: &AssetId,
        holds: Companion,
    ) -> Option<Relief> {
        let contents = (self.content(library, normal).ok()?, self.content(library, companion).ok()?);
        // The comparison depends on the measurement only through the channel layout, so only that is in the
        // key.
        let Measured {
            kind, z_range, xy_layout, gamma_encoded, linearized, signed_values, alpha_masks, ..
        } = *measured;
        let layout = (kind, z_range, xy_layout, gamma_encoded, linearized, signed_values, alpha_masks);
        let key = digest(("relief", contents, layout, holds));
        let open = |id| library.stream(id).map_err(DecodeError::from);
        let compare = || Ok(compare_relief(open(normal)?, measured, open(companion)?, holds)?);
        self.known.reliefs.get(key, || self.cached(key, library, &[normal, companion], compare).ok())
    }

    /// The examination of the same faces from this run or, through the cache, from an earlier one.
    pub(super) fn recall(&self, key: u128) -> Option<Arc<Examination>> {
        let (examinations, cache) = (&self.known.examinations, self.known.cache.as_ref());
        examinations.known(&key).or_else(|| {
            let stored = cache?.get(key)?;
            Some(examinations.get(key, || stored))
        })
    }

    pub(super) fn remember(&self, key: u128, examination: &Arc<Examination>) {
        self.known.cache.iter().for_each(|cache| cache.put(key, examination));
        self.known.examinations.get(key, || examination.clone());
    }

    /// The value that the cache on disk has for `key`, or else the one computed, which is then kept there.
    pub(super) fn kept<T: Serialize + DeserializeOwned + PartialEq, E>(
        &self,
        key: Option<u128>,
        compute: impl FnOnce() -> Result<T, E>,
    ) -> Result<T, E> {
        let Some((cache, key)) = self.known.cache.as_ref().zip(key) else { return compute() };
        cache.get(key).map_or_else(|| compute().inspect(|value| cache.put(key, value)), Ok)
    }

    /// Tries the cache on disk before computing an answer from `files`. Errors may be temporary and are not
    /// cached.
    fn cached<T: Serialize + DeserializeOwned + PartialEq>(
        &self,
        key: u128,
        library: &Library,
        files: &[&AssetId],
        compute: impl FnOnce() -> ImageResult<T>,
    ) -> ImageResult<T> {
        if let Some(answer) = self.known.cache.as_ref().and_then(|cache| cache.get(key)) {
            return Ok(answer);
        }
        let Some(cache) = &self.known.cache else { return compute() };
        let answer = compute()?;
        // Hash the files again: if one was saved meanwhile, its new pixels would be cached under its old
        // hash.
        let is_unchanged = |id: &&AssetId| {
            library.stream(id).and_then(ContentHash::of_stream).ok() == self.content(library, id).ok()
        };
        if files.iter().all(is_unchanged) {
            cache.put(key, &answer);
        }
        Ok(answer)
    }

    pub(super) fn content(&self, library: &Library, id: &AssetId) -> ImageResult<ContentHash> {
        let hash = || {
            let mut stream = library.stream(id)?;
            // A huge file that is no image is refused before it is read to its end.
            sniff_format(io::Cursor::new(stream.fill_buf()?))?;
            Ok(ContentHash::of_stream(stream)?)
        };
        self.contents.get(id.clone(), || hash().map_err(Arc::new))
    }
}

pub(crate) fn decode_image(library: &Library, id: &AssetId) -> Result<Image, DecodeError> {
    Image::decode(library.stream(id)?)
}
