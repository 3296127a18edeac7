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

    /// The last prim's name.
    pub fn name(&self) -> &str {
        let prim = self.split_property().0;
        prim.bytes().rposition(|byte| matches!(byte, b'/' | b'}')).map_or(prim, |at| &prim[at + 1..])
    }

    /// Whether this is the path of a prim with that name. Quicker than finding its own.
    pub(crate) fn is_named(&self, name: &str) -> bool {
        self.0.strip_suffix(name).is_some_and(|parent| parent.ends_with(['/', '}']))
    }

    /// Whether this is `prefix` or lies below it.
    pub fn has_prefix(&self, prefix: &Self) -> bool {
        self.below(prefix).is_some()
    }

    /// The same place below `new` that this is below `old`.
    pub(crate) fn replace_prefix(&self, old: &Self, new: &Self) -> Option<Self> {
        let rest = self.below(old)?;
        Some(match rest.as_bytes().first() {
            _ if old == new => self.clone(),
            None => new.clone(),
            Some(b'.' | b'{') => Self([&new.0, rest].concat().into()),
            Some(_) => new.child(rest),
        })
    }

    /// The path one element up. A variant selection counts as an element.
    pub fn parent(&self) -> Option<Self> {
        let end = match self.split_property() {
            _ if self.is_root() => return None,
            (prim, Some(_)) => prim.len(),
            (prim, None) if prim.ends_with('}') => prim.rfind('{')?,
            (prim, None) => match prim.rfind(['/', '}'])? {
                at if at == 0 || prim.as_bytes()[at] == b'}' => at + 1,
                at => at,
            },
        };
        Some(Self::new(&self.0[..end]))
    }

    /// The prim's path and the property's name.
    pub(crate) fn split_property(&self) -> (&str, Option<&str>) {
        // Variant names may hold dots.
        let from = memchr::memrchr(b'}', self.0.as_bytes()).unwrap_or(0);
        match memchr::memchr(b'.', &self.0.as_bytes()[from..]) {
            Some(at) => (&self.0[..from + at], Some(&self.0[from + at + 1..])),
            None => (&self.0, None),
        }
    }

    /// What follows `prefix`, without a leading slash.
    fn below(&self, prefix: &Self) -> Option<&str> {
        let rest = self.0.strip_prefix(&*prefix.0)?;
        match rest.as_bytes().first() {
            Some(b'/') => Some(&rest[1..]),
            None | Some(b'.' | b'{') => Some(rest),
            Some(_) => prefix.0.ends_with(['/', '}']).then_some(rest),
        }
    }

    /// The number of prim names; variant selections do not count.
    pub(crate) fn depth(&self) -> usize {
        self.0.as_bytes().windows(2).filter(|pair| opens_name(pair)).count()
    }

    /// The first `depth` prim names, with the variant selections on them.
    pub(crate) fn truncated(&self, depth: usize) -> Self {
        match self.0.as_bytes().windows(2).enumerate().filter(|(_, pair)| opens_name(pair)).nth(depth) {
            Some((at, pair)) if at == 0 || pair[0] == b'}' => Self::new(&self.0[..=at]),
            Some((at, _)) => Self::new(&self.0[..at]),
            None => self.clone(),
        }
    }

    /// The number of prim names and variant selections.
    pub(crate) fn element_count(&self) -> usize {
        self.depth() + self.0.matches('{').count()
    }

    pub(crate) fn is_variant(&self) -> bool {
        self.0.ends_with('}')
    }

    /// The set and the variant, if the path ends in a selection.
    pub(crate) fn selection(&self) -> Option<(&str, &str)> {
        self.0.strip_suffix('}')?.rsplit_once('{')?.1.split_once('=')
    }

    /// Puts this path's variant selections back into `plain`, as far as the two agree.
    pub(crate) fn lend_variants(&self, plain: Self) -> Self {
        let Some(end) = self.0.rfind('}') else { return plain };
        let selected = Self::new(&self.0[..=end]);
        plain.replace_prefix(&selected.without_variants(), &selected).unwrap_or(plain)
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

    /// The path of this prim's property.
    #[doc(hidden)]
    pub fn property(&self, name: &str) -> Self {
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

/// Whether a prim's name starts at the second of two bytes.
fn opens_name(pair: &[u8]) -> bool {
    matches!(pair[0], b'/' | b'}') && !matches!(pair[1], b'{' | b'.')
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn parents_step_through_properties_and_variants() {
        let chain: Vec<_> =
            std::iter::successors(Some(Path::new("/A{v=x.1}B/C.size")), Path::parent).collect();
        let expected = ["/A{v=x.1}B/C.size", "/A{v=x.1}B/C", "/A{v=x.1}B", "/A{v=x.1}", "/A", "/"];
        assert_eq!(chain, expected.map(Path::new));
        assert_eq!(chain.iter().map(Path::depth).collect::<Vec<_>>(), [3, 3, 2, 1, 1, 0]);
        assert_eq!(
            [3, 2, 1, 0].map(|depth| chain[1].truncated(depth)),
            [1, 2, 3, 5].map(|at| chain[at].clone())
        );
    }

    #[test]
    fn a_prefix_ends_at_an_element() {
        let replace = |path, old, new| Path::new(path).replace_prefix(&Path::new(old), &Path::new(new));
        assert_eq!(replace("/Arm", "/A", "/X"), None);
        assert_eq!(replace("/A/B.c", "/A", "/X{v=y}"), Some(Path::new("/X{v=y}B.c")));
        assert_eq!(replace("/A{v=y}B", "/A{v=y}", "/X"), Some(Path::new("/X/B")));
        assert_eq!(replace("/A", "/", "/X"), Some(Path::new("/X/A")));
    }
}
