//! Globs over files and prims. Each covers everything below what it names.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use globset::{GlobBuilder, GlobSet};
use normlint_usd::AssetId;
use schemars::JsonSchema;
use serde::Deserialize;

use super::folder::Folder;

/// Globs relative to the configuration's folder. One with no slash matches a name at any depth.
#[derive(Clone, Debug, Default, Deserialize, JsonSchema)]
#[serde(try_from = "Vec<String>")]
#[schemars(with = "Vec<String>")]
pub(crate) struct Patterns(Globs);

/// Globs over prim paths. One with no slash matches a name at any depth.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(try_from = "Vec<String>")]
#[schemars(with = "Vec<String>")]
pub(crate) struct PrimPatterns(Globs);

#[derive(Clone, Debug, Default)]
struct Globs {
    set: GlobSet,
    /// Each pattern as it was written, and whether it has matched anything.
    patterns: Arc<[(String, AtomicBool)]>,
}

#[derive(Debug, thiserror::Error)]
#[error("\"{pattern}\" is no pattern: {fault}")]
pub(crate) struct PatternError {
    pattern: String,
    fault: PatternFault,
}

#[derive(Debug, thiserror::Error)]
enum PatternFault {
    #[error("it is empty")]
    Empty,
    #[error("a pattern cannot be negated with !")]
    Negated,
    #[error("{}", .0.kind())]
    Glob(globset::Error),
}

impl Patterns {
    pub(crate) fn covers(&self, folder: &Folder, file: &AssetId) -> bool {
        if self.0.set.is_empty() {
            return false;
        }
        let packages = std::iter::successors(Some(file.clone()), AssetId::package);
        let mut parts: Vec<_> = packages.filter_map(|id| id.entry().map(str::to_owned)).collect();
        parts.push(folder.way_to(file.file()));
        parts.reverse();
        self.0.covers(&parts.join("/"))
    }

    pub(crate) fn unmatched(&self) -> impl Iterator<Item = &str> {
        self.0.unmatched()
    }
}

impl PrimPatterns {
    pub(crate) fn covers(&self, prim: &str) -> bool {
        self.0.covers(prim.trim_start_matches('/'))
    }

    pub(crate) fn unmatched(&self) -> impl Iterator<Item = &str> {
        self.0.unmatched()
    }
}

impl TryFrom<Vec<String>> for Patterns {
    type Error = PatternError;

    fn try_from(patterns: Vec<String>) -> Result<Self, PatternError> {
        compile(&patterns, |pattern| packages_as_folders(&pattern.replace('\\', "/"))).map(Self)
    }
}

impl TryFrom<Vec<String>> for PrimPatterns {
    type Error = PatternError;

    fn try_from(patterns: Vec<String>) -> Result<Self, PatternError> {
        compile(&patterns, str::to_owned).map(Self)
    }
}

impl Globs {
    /// Whether a pattern matches `path` or something above it.
    fn covers(&self, path: &str) -> bool {
        let parts = path.match_indices('/').map(|(at, _)| &path[..at]).chain([path]);
        let matching: Vec<usize> = parts.flat_map(|part| self.set.matches(part)).collect();
        for &index in &matching {
            self.patterns[index].1.store(true, Ordering::Relaxed);
        }
        !matching.is_empty()
    }

    fn unmatched(&self) -> impl Iterator<Item = &str> {
        self.patterns
            .iter()
            .filter(|(_, has_matched)| !has_matched.load(Ordering::Relaxed))
            .map(|(text, _)| &**text)
    }
}

fn compile(patterns: &[String], respell: fn(&str) -> String) -> Result<Globs, PatternError> {
    let mut globs = GlobSet::builder();
    for pattern in patterns {
        let refuse = |fault| PatternError { pattern: pattern.clone(), fault };
        if pattern.is_empty() {
            return Err(refuse(PatternFault::Empty));
        } else if pattern.starts_with('!') {
            return Err(refuse(PatternFault::Negated));
        }
        let whole = respell(pattern.trim_end_matches(['/', '\\']));
        let outer = pattern.split(".usdz[").next().unwrap_or_default().trim_end_matches(['/', '\\']);
        let glob = match whole.trim_start_matches("./").trim_start_matches('/') {
            "" | "." => "**".to_owned(),
            anchored if outer.contains(['/', '\\']) || pattern.starts_with("./") => anchored.to_owned(),
            name => format!("**/{name}"),
        };
        globs.add(
            GlobBuilder::new(&glob)
                .literal_separator(true)
                .build()
                .map_err(|error| refuse(PatternFault::Glob(error)))?,
        );
    }
    let set = globs
        .build()
        .map_err(|error| PatternError { pattern: patterns.join(", "), fault: PatternFault::Glob(error) })?;
    Ok(Globs { set, patterns: patterns.iter().map(|text| (text.clone(), AtomicBool::new(false))).collect() })
}

/// Turns `a.usdz[n.png]`, as reports spell it, into `a.usdz/n.png`.
fn packages_as_folders(pattern: &str) -> String {
    match pattern.strip_suffix(']').and_then(|open| open.split_once(".usdz[")) {
        Some((package, entry)) => format!("{package}.usdz/{}", packages_as_folders(entry)),
        None => pattern.to_owned(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[track_caller]
    fn assert_covers(pattern: &str, covered: &[&str], others: &[&str]) {
        let Patterns(globs) = vec![pattern.to_owned()].try_into().unwrap();
        let all = covered.iter().chain(others).copied();
        assert_eq!(all.filter(|path| globs.covers(path)).collect::<Vec<_>>(), covered);
    }

    #[test]
    fn a_name_matches_at_any_depth_and_a_path_only_from_the_top() {
        assert_covers("old/", &["old/a.usda", "props/old/b/a.usda"], &["older/a.usda"]);
        assert_covers("*.png", &["n.png", "a/n.png", "a.usdz/n.png"], &["n.png.usda"]);
        for anchored in ["/old", "./old", ".\\old\\"] {
            assert_covers(anchored, &["old/a.usda"], &["props/old/a.usda"]);
        }
        assert_covers("a/*.png", &["a/n.png"], &["a/b/n.png", "b/a/n.png"]);
        assert_covers("../lib/**/n.png", &["../lib/n.png", "../lib/a/b/n.png"], &["lib/n.png"]);
    }

    #[test]
    fn entries_of_packages_are_spelled_as_in_reports() {
        assert_covers("*.usdz[0/n[12].png]", &["a.usdz/0/n1.png", "b/a.usdz/0/n2.png"], &["a.usdz/n1.png"]);
        assert_covers("x/a.usdz[b.usdz[n.png]]", &["x/a.usdz/b.usdz/n.png"], &["x/a.usdz/n.png"]);
    }
}
