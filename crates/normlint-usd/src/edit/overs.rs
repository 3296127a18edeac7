//! Adds the empty `over`s that lead to prims of which a layer says nothing yet.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::lines::{Splice, indentation, line_before};
use super::text::indent_level;
use super::{no_specs, refused, reread, verify};
use crate::layer::binary::CrateFile;
use crate::layer::binary::draft::Draft;
use crate::layer::binary::rep::{Rep, kind};
use crate::layer::text::{Text, is_identifier};
use crate::layer::{Backing, SpecId};
use crate::{Layer, LayerError, Path};

/// The binary format's number for the specifier `over`.
const OVER: u32 = 1;

/// The prims to add under each prim, old or new.
type Additions = BTreeMap<Path, BTreeSet<Path>>;

impl Layer {
    pub(super) fn specs_by_path(&self) -> FxHashMap<&Path, SpecId> {
        self.specs().iter().zip(0..).map(|(spec, id)| (&spec.path, SpecId(id))).collect()
    }

    /// The layer with a spec at each of these paths, or `None` if it has them all.
    pub(super) fn with_overs<'a>(
        &self,
        prims: impl Iterator<Item = &'a Path>,
    ) -> Result<Option<Self>, LayerError> {
        let known = self.specs_by_path();
        let mut additions = Additions::new();
        for prim in prims {
            for absent in std::iter::successors(Some(prim.clone()), Path::parent)
                .take_while(|at| !known.contains_key(at))
            {
                let is_prim = absent.split_property().1.is_none() && is_identifier(absent.name());
                let parent = absent.parent().filter(|_| is_prim);
                let parent =
                    parent.ok_or_else(|| refused(format_args!("no `over` can be added at <{absent}>")))?;
                additions.entry(parent).or_default().insert(absent);
            }
        }
        if additions.is_empty() {
            return Ok(None);
        }
        let new = reread(match &self.source {
            Backing::Text(text) => in_text(text, &known, &additions)?,
            Backing::Binary(file) => in_binary(file, &known, &additions)?,
            Backing::MaterialX(..) | Backing::Gltf(_) => return Err(no_specs()),
        })?;
        verify::only_overs(self, &new, &additions.values().flatten().collect())?;
        Ok(Some(new))
    }
}

/// New prims come last in their parent, behind a blank line.
fn in_text(
    source: &Text,
    known: &FxHashMap<&Path, SpecId>,
    additions: &Additions,
) -> Result<Vec<u8>, LayerError> {
    let text = source.as_str();
    let closings: FxHashMap<SpecId, usize> = source.outline()?.closings.into_iter().collect();
    let end = if text.split('\n').next().is_some_and(|first| first.ends_with('\r')) { "\r\n" } else { "\n" };
    let level = indent_level(text);
    let mut splices: Vec<Splice> = Vec::new();
    for (parent, spec) in additions.keys().filter_map(|parent| Some((parent, known.get(parent)?))) {
        let brace = closings.get(spec).copied();
        let at = brace.unwrap_or(text.len());
        let before = line_before(text, at);
        let outer = if brace.is_some() { indentation(before) } else { "" };
        let mut block = String::new();
        write_overs(&mut block, additions, parent, &[outer, brace.map_or("", |_| level)].concat(), level);
        splices.push(match before == outer {
            true => (at - before.len()..at - before.len(), format!("\n{block}").replace('\n', end)),
            false => (at..at, format!("\n{block}{outer}").replace('\n', end)),
        });
    }
    splices.sort_by_key(|(range, _)| range.start);
    Ok(source.spliced(&splices))
}

fn write_overs(out: &mut String, additions: &Additions, parent: &Path, indent: &str, level: &str) {
    for prim in additions.get(parent).into_iter().flatten() {
        *out += &format!("{indent}over \"{}\"\n{indent}{{\n", prim.name());
        write_overs(out, additions, prim, &[indent, level].concat(), level);
        *out += &format!("{indent}}}\n");
    }
}

fn in_binary(
    file: &CrateFile,
    known: &FxHashMap<&Path, SpecId>,
    additions: &Additions,
) -> Result<Vec<u8>, LayerError> {
    let mut draft = Draft::of(file)?;
    let mut rows = FxHashMap::default();
    // A parent's path sorts before its children's.
    for (parent, prims) in additions {
        let row = known.get(parent).map_or_else(|| rows[parent], |spec| file.rows[spec.0 as usize]);
        let mut names = Vec::new();
        for prim in prims {
            let added = draft.add_prim(row, prim.name());
            draft.set_fields(added, &[("specifier", Rep::inlined(kind::SPECIFIER, OVER))]);
            rows.insert(prim, added);
            names.push(draft.token(prim.name()));
        }
        draft.extend_list(row, "primChildren", &names)?;
    }
    Ok(draft.finish())
}
