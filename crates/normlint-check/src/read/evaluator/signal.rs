//! What flows along a connection, and which images it comes from.

use std::rc::Rc;

use normlint_usd::Token;

use crate::model::{Frame, Place};
use crate::read::image::Image;

#[derive(Clone)]
pub(crate) struct Signal {
    /// The index of the signal's term in the evaluator's formula.
    pub(super) term: usize,
    pub(crate) components: usize,
    pub(crate) space: Space,
    pub(crate) sources: Vec<ImageSource>,
    /// Something upstream that is not followed.
    pub(crate) gap: Option<Rc<Gap>>,
    /// For one channel of a texture node, the term of all its channels.
    pub(super) whole: Option<usize>,
}

#[derive(Clone, PartialEq)]
pub(crate) enum Space {
    /// Texels, or what arithmetic has made of them.
    Local,
    /// A local vector that was normalized. Its length is unknown, so a later offset cannot be followed.
    Normalized,
    /// A world-space normal, with the identifier of the node that converted it from tangent space; `None` for
    /// the geometry's own normal.
    World(Option<Token>),
}

#[derive(Clone)]
pub(crate) struct ImageSource {
    pub(crate) image: Rc<Image>,
    pub(crate) end: End,
    /// For each `mix` or `switch` of several images on the way, its term and the term of the input that this
    /// image is on.
    pub(super) branches: Vec<(usize, usize)>,
    /// Whether a `mix` or a `switch` leaves the image out.
    pub(crate) is_off: bool,
    /// The texels were taken for heights, and the signal holds the normals of their slopes.
    pub(crate) is_height: bool,
}

impl ImageSource {
    pub(super) fn open(image: Image) -> Self {
        Self { image: Rc::new(image), end: End::Open, branches: Vec::new(), is_off: false, is_height: false }
    }
}

/// How far the evaluator has followed an image's texels.
#[derive(Clone)]
pub(crate) enum End {
    /// Still being followed: the signal's term is the arithmetic applied so far.
    Open,
    /// This term was taken for a tangent-space vector, in this frame.
    Decoded(usize, Frame),
    Unknown(Rc<Gap>),
    Miswired,
}

/// A part of a network that is not followed. `what` describes it as a noun phrase.
pub(crate) struct Gap {
    pub(crate) place: Place,
    pub(crate) what: String,
}

impl Signal {
    pub(super) fn of(term: usize, components: usize) -> Self {
        Self { term, components, space: Space::Local, sources: Vec::new(), gap: None, whole: None }
    }

    pub(crate) fn term(&self) -> usize {
        self.term
    }

    pub(super) fn is_world(&self) -> bool {
        matches!(self.space, Space::World(_))
    }

    pub(super) fn is_open(&self) -> bool {
        self.open_sources().next().is_some()
    }

    pub(super) fn open_sources(&self) -> impl Iterator<Item = &ImageSource> {
        self.sources.iter().filter(|source| matches!(source.end, End::Open))
    }

    /// Whether the term of one signal can be combined with the other's: one is constant, or both vary with
    /// the same images in the same way.
    pub(super) fn varies_as(&self, other: &Self) -> bool {
        let [ours, theirs] = [self, other].map(|signal| {
            signal.open_sources().map(|it| (Rc::as_ptr(&it.image), &it.branches, it.is_height))
        });
        !self.is_open() || !other.is_open() || ours.eq(theirs)
    }

    pub(super) fn shares_an_image_with(&self, other: &Self) -> bool {
        self.open_sources()
            .any(|ours| other.open_sources().any(|theirs| Rc::ptr_eq(&ours.image, &theirs.image)))
    }

    /// Sets `end` on each image that is still open.
    pub(crate) fn ending(mut self, end: &End) -> Self {
        for source in self.sources.iter_mut().filter(|source| matches!(source.end, End::Open)) {
            source.end = end.clone();
        }
        self
    }

    /// The signal after passing through `gap`, which is not followed: all its images become unknown.
    pub(super) fn behind(mut self, gap: Rc<Gap>) -> Self {
        let sources = std::mem::take(&mut self.sources);
        self.join(sources.into_iter().map(|source| ImageSource { end: End::Unknown(gap.clone()), ..source }));
        Self { gap: Some(gap), space: Space::Local, whole: None, ..self }
    }

    /// Adds the sources that the signal lacks. Skipping duplicates keeps networks that split and rejoin
    /// small.
    pub(super) fn join(&mut self, sources: impl IntoIterator<Item = ImageSource>) {
        for source in sources {
            let is_same = |known: &ImageSource| {
                Rc::ptr_eq(&known.image, &source.image)
                    && match (&known.end, &source.end) {
                        (End::Decoded(a, _), End::Decoded(b, _)) => a == b,
                        (a, b) => std::mem::discriminant(a) == std::mem::discriminant(b),
                    }
            };
            match self.sources.iter().position(is_same) {
                Some(known) => self.sources[known].is_off &= source.is_off,
                None => self.sources.push(source),
            }
        }
    }
}
