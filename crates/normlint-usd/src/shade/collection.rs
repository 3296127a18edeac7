//! Membership of collections, as far as material bindings need it.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::{Path, Site, Stage, Value};

#[derive(Clone, Copy, PartialEq)]
enum Rule {
    Subtree,
    PrimOnly,
    Excluded,
}

/// The paths that a collection names.
pub(super) struct Collection {
    rules: FxHashMap<Path, Rule>,
    /// A `membershipExpression` that gives it further members, which are not known.
    pub(super) expression: Option<Site>,
}

impl Collection {
    /// `path` is like `/Set.collection:chairs`.
    pub(super) fn at(stage: &Stage, path: &Path) -> Self {
        let (mut rules, mut expression) = (FxHashMap::default(), None);
        let (mut waiting, mut seen) = (vec![path.clone()], FxHashSet::default());
        while let Some(path) = waiting.pop() {
            let (Some(prim), Some(name)) = (stage.prim(&path), path.split_property().1) else { continue };
            if !seen.insert(path.clone()) {
                continue;
            }
            let value = |field: &str| prim.value(&format!("{name}:{field}"));
            let targets = |field: &str| {
                prim.property(&format!("{name}:{field}")).map(|p| p.targets()).unwrap_or_default()
            };
            let explicit = value("expansionRule").and_then(Value::as_str) == Some("explicitOnly");
            let root = (value("includeRoot").and_then(Value::as_bool) == Some(true)).then(Path::default);
            if root.is_none() && targets("includes").is_empty() && targets("excludes").is_empty() {
                let authored =
                    prim.property(&format!("{name}:membershipExpression")).and_then(|it| it.authored());
                let given = authored.filter(|it| !it.is_blocked() && it.value().as_str() != Some(""));
                expression = expression.or(given.map(|it| it.site));
            }
            // The including collection has the last word, and it is read first.
            for excluded in targets("excludes") {
                rules.entry(excluded).or_insert(Rule::Excluded);
            }
            for included in targets("includes").into_iter().chain(root) {
                if included.split_property().1.is_some() {
                    waiting.push(included);
                } else {
                    rules.entry(included).or_insert(if explicit { Rule::PrimOnly } else { Rule::Subtree });
                }
            }
        }
        Self { rules, expression }
    }

    pub(super) fn contains(&self, path: &Path) -> bool {
        let mut rules =
            std::iter::successors(Some(path.clone()), Path::parent).map(|at| self.rules.get(&at).copied());
        let own = rules.next().flatten();
        own.or_else(|| rules.flatten().find(|rule| *rule != Rule::PrimOnly))
            .is_some_and(|rule| rule != Rule::Excluded)
    }

    pub(super) fn names_inside(&self, prim: &Path) -> bool {
        self.rules.keys().any(|path| path != prim && path.has_prefix(prim))
    }
}
