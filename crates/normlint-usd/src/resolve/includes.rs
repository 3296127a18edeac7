//! Opens the documents that a MaterialX document includes.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::{Anchor, AssetId, LayerFile, Library, Unresolved};
use crate::layer::materialx::is_library_file;
use crate::limits::INCLUDE_DEPTH;
use crate::{LayerError, Token};

#[derive(Debug, thiserror::Error)]
enum IncludeError {
    #[error("the include `{0}` does not resolve: {1}")]
    Unresolved(String, Unresolved),
    #[error("the include `{0}` cannot be read{line}: {1}", line = line_of(.1))]
    Unreadable(String, LayerError),
    #[error("the include `{0}` leads back to itself, in a cycle")]
    Cycle(String),
    #[error("the include `{0}` is past the limit of {INCLUDE_DEPTH} nested includes")]
    TooDeep(String),
}

fn line_of(error: &LayerError) -> String {
    match error {
        LayerError::Syntax { text, offset, .. } => {
            format!(" at line {}", text[..*offset].matches('\n').count() + 1)
        }
        LayerError::LfsPointer { .. } | LayerError::Unreadable(_) => String::new(),
    }
}

struct Includes<'a> {
    library: &'a Library,
    /// Each document once, with its includer: 0 for the outermost, and otherwise its place here plus one.
    found: Vec<(Arc<LayerFile>, usize)>,
    known: FxHashSet<AssetId>,
    /// The chain of includers, outermost first.
    above: Vec<AssetId>,
}

impl Library {
    /// A layer as composition uses it. A document is joined with its includes, and like MaterialX, fails with any.
    pub(super) fn linked(&self, file: LayerFile) -> Result<LayerFile, LayerError> {
        let Some(document) = file.layer.document() else { return Ok(file) };
        let mut includes = Includes {
            library: self,
            found: Vec::new(),
            known: FxHashSet::default(),
            above: vec![file.id.clone()],
        };
        for (element, href) in document.includes() {
            includes
                .follow(href, 0, file.file_prefix())
                .map_err(|error| document.text.error_at(element.start_tag.start, error))?;
        }
        file.including(includes.found)
    }
}

impl Includes<'_> {
    fn follow(&mut self, href: &str, includer: usize, prefix: Token) -> Result<(), IncludeError> {
        let (root, here) = (self.above[0].clone(), self.above[self.above.len() - 1].clone());
        let anchor = Anchor { layer: here, root: root.clone(), document: Some(root) };
        let id = match self.library.resolve(&anchor, href) {
            Ok(id) => id,
            Err(_) if is_library_file(href) => return Ok(()),
            Err(why) => return Err(IncludeError::Unresolved(href.into(), why)),
        };
        if self.above.contains(&id) {
            return Err(IncludeError::Cycle(href.into()));
        }
        if self.above.len() > INCLUDE_DEPTH {
            return Err(IncludeError::TooDeep(href.into()));
        }
        if !self.known.insert(id.clone()) {
            return Ok(());
        }
        // Not through the cache, where two threads that enter a cycle at different ends would wait for each other.
        let contents = self.library.contents(&id).map_err(LayerError::io);
        let opened = contents.and_then(|contents| LayerFile::open(id.clone(), contents, true));
        let mut file = opened.map_err(|why| IncludeError::Unreadable(href.into(), why))?;
        file.outer_prefix = prefix;
        let file = Arc::new(file);
        self.found.push((file.clone(), includer));
        let index = self.found.len();
        self.above.push(id);
        for (_, inner) in file.layer.document().into_iter().flat_map(|document| document.includes()) {
            self.follow(inner, index, file.file_prefix())?;
        }
        self.above.pop();
        Ok(())
    }
}
