//! Scene paths.

use std::fmt;
use std::sync::Arc;

/// An absolute scene path, such as `/Chair/Mat.inputs:scale` or `/Chair{look=oak}Seat`.
#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Path(Arc<str>);

impl Default for Path {
    fn default() -> Self {
        static ROOT: std::sync::LazyLock<Path> = std::sync::LazyLock::new(|| Path::new("/"));
        ROOT.clone()
    }
}

impl Path {
    /// Wraps the text of an absolute path.
    pub fn new(text: &str) -> Self {
        Self(text.into())
    }

    /// The path as text.
    pub fn as_str(&self) -> &str {
        &self.0
    }

    pub(crate) fn is_root(&self) -> bool {
        self.0.len() <= 1
    }

    pub(crate) fn child(&self, name: &str) -> Self {
        let separator = if self.0.ends_with(['/', '}']) { "" } else { "/" };
        Self([&self.0, separator, name].concat().into())
    }

    pub(crate) fn variant(&self, set: &str, variant: &str) -> Self {
        Self([&self.0, "{", set, "=", variant, "}"].concat().into())
    }

    pub(crate) fn property(&self, name: &str) -> Self {
        Self([&self.0, ".", name].concat().into())
    }

    pub(crate) fn without_variants(&self) -> Self {
        if !self.0.contains('{') {
            return self.clone();
        }
        let mut plain = String::with_capacity(self.0.len());
        for (i, part) in self.0.split('{').enumerate() {
            let rest = if i == 0 { part } else { part.split_once('}').map_or("", |(_, rest)| rest) };
            if i > 0 && !rest.is_empty() && !rest.starts_with(['.', '/']) {
                plain.push('/');
            }
            plain.push_str(rest);
        }
        Self(plain.into())
    }
}

impl fmt::Display for Path {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl fmt::Debug for Path {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "<{}>", self.0)
    }
}
