//! Compares an edited layer with its original.

use rustc_hash::{FxHashMap, FxHashSet};

use super::change::Change;
use super::refused;
use crate::layer::{Arcs, Backing, ListOp, PrimSpec, PropertySpec, Reference, SpecId, Specifier, Stored};
use crate::{Layer, LayerError, Lazy, Path, Token, Value};

struct Versions<'a> {
    old: &'a Layer,
    new: &'a Layer,
    /// The prims that only `new` has.
    added: &'a FxHashSet<&'a Path>,
}

/// Succeeds if `new` is `old` with these changes and no others.
pub(super) fn only_changes(old: &Layer, new: &Layer, changes: &[Change]) -> Result<(), LayerError> {
    Versions { old, new, added: &FxHashSet::default() }.compare(changes)
}

/// Succeeds if `new` is `old` with these prims added.
pub(super) fn only_overs(old: &Layer, new: &Layer, added: &FxHashSet<&Path>) -> Result<(), LayerError> {
    Versions { old, new, added }.compare(&[])
}

fn all_pairs<T>(a: &[T], b: &[T], same: impl Fn(&T, &T) -> bool) -> bool {
    a.len() == b.len() && a.iter().zip(b).all(|(a, b)| same(a, b))
}

fn same_number(a: &f64, b: &f64) -> bool {
    a == b || a.is_nan() && b.is_nan()
}

/// Spans move in an edit, so they are not compared.
fn same_references(a: &ListOp<Reference>, b: &ListOp<Reference>) -> bool {
    let same = |a: &Reference, b: &Reference| {
        (&a.asset, &a.prim) == (&b.asset, &b.prim)
            && all_pairs(a.timing.as_slice().as_flattened(), b.timing.as_slice().as_flattened(), same_number)
    };
    all_pairs(a.edits(), b.edits(), |a, b| a.0 == b.0 && all_pairs(&a.1, &b.1, same))
}

fn same_arcs(a: &Arcs, b: &Arcs) -> bool {
    (&a.inherits, &a.specializes) == (&b.inherits, &b.specializes)
        && (&a.variant_set_names, &a.variant_selections) == (&b.variant_set_names, &b.variant_selections)
        && same_references(&a.references, &b.references)
        && same_references(&a.payloads, &b.payloads)
}

impl Versions<'_> {
    fn compare(&self, changes: &[Change]) -> Result<(), LayerError> {
        let keeps_storage = match (&self.old.source, &self.new.source) {
            (Backing::Binary(old), Backing::Binary(new)) => new.keeps_values_of(old)?,
            (Backing::Text(_), Backing::Text(_)) => true,
            _ => false,
        };
        let (added, kept): (Vec<_>, Vec<_>) =
            self.new.specs().iter().partition(|spec| self.added.contains(&spec.path));
        if !keeps_storage
            || (kept.len(), added.len()) != (self.old.specs().len(), self.added.len())
            || added.iter().any(|spec| spec.specifier != Specifier::Over || !spec.properties.is_empty())
        {
            return Err(refused("its structure would change"));
        }
        let mut by_prim: FxHashMap<usize, Vec<&Change>> = FxHashMap::default();
        changes.iter().for_each(|change| by_prim.entry(change.spec.0 as usize).or_default().push(change));
        for (id, (before, after)) in self.old.specs().iter().zip(kept).enumerate() {
            let changes = by_prim.get(&id).map_or(&[][..], Vec::as_slice);
            if !self.same_prim(before, after) || !self.properties_follow(before, after, changes)? {
                return Err(refused(format_args!("<{}> would not read back as intended", before.path)));
            }
        }
        Ok(())
    }

    fn same_specs(&self, a: &[SpecId], b: &[SpecId]) -> bool {
        let kept = b.iter().map(|&id| &self.new.spec(id).path).filter(|path| !self.added.contains(path));
        a.iter().map(|&id| &self.old.spec(id).path).eq(kept)
    }

    fn same_prim(&self, a: &PrimSpec, b: &PrimSpec) -> bool {
        (&a.path, a.specifier, &a.type_name) == (&b.path, b.specifier, &b.type_name)
            && self.same_specs(&a.children, &b.children)
            && a.child_order == b.child_order
            && all_pairs(&a.variant_sets, &b.variant_sets, |a, b| {
                a.name == b.name && self.same_specs(&a.variants, &b.variants)
            })
            && all_pairs(a.arcs.as_slice(), b.arcs.as_slice(), |a, b| same_arcs(a, b))
            && self.same_fields(&a.metadata, &b.metadata)
    }

    fn properties_follow(
        &self,
        before: &PrimSpec,
        after: &PrimSpec,
        changes: &[&Change],
    ) -> Result<bool, LayerError> {
        let absent = PropertySpec::default();
        for change in changes {
            let Some(new) = after.property(change.name) else { return Ok(false) };
            if !self.follows(change.existing.unwrap_or(&absent), new, change)? {
                return Ok(false);
            }
        }
        let [before, after] = [before, after].map(|prim| {
            let is_untouched =
                |property: &&PropertySpec| changes.iter().all(|change| *change.name != property.name);
            prim.properties.iter().filter(is_untouched).collect::<Vec<_>>()
        });
        Ok(all_pairs(&before, &after, |a, b| {
            (&a.name, &a.type_name) == (&b.name, &b.type_name)
                && self.same_apart_from_values(a, b)
                && all_pairs(a.default.as_slice(), b.default.as_slice(), |a, b| self.same_value(a, b))
                && all_pairs(a.time_samples.as_slice(), b.time_samples.as_slice(), |a, b| {
                    self.same_stored(*a, *b)
                })
        }))
    }

    fn follows(&self, old: &PropertySpec, new: &PropertySpec, change: &Change) -> Result<bool, LayerError> {
        let default = change.value(None).or(old.default.as_ref());
        let samples_follow =
            all_pairs(&self.old.time_samples(old)?, &self.new.time_samples(new)?, |old, new| {
                same_number(&old.0, &new.0)
                    && self.same_value(change.value(Some(old.0)).unwrap_or(&old.1), &new.1)
            });
        Ok(samples_follow
            && new.type_name == *change.type_name
            && self.metadata_follows(old, new, change)
            && all_pairs(default.as_slice(), new.default.as_ref().as_slice(), |a, b| self.same_value(a, b)))
    }

    fn metadata_follows(&self, old: &PropertySpec, new: &PropertySpec, change: &Change) -> bool {
        let Some(space) = change.color_space else { return self.same_apart_from_values(old, new) };
        let [before, after] = [old, new].map(|property| {
            let mut rest = property.clone();
            rest.metadata.retain(|(name, _)| name != "colorSpace");
            rest
        });
        new.field("colorSpace").and_then(Value::as_str) == Some(space)
            && self.same_apart_from_values(&before, &after)
    }

    fn same_apart_from_values(&self, a: &PropertySpec, b: &PropertySpec) -> bool {
        (a.has_spline, &a.targets) == (b.has_spline, &b.targets) && self.same_fields(&a.metadata, &b.metadata)
    }

    fn same_fields(&self, a: &[(Token, Value)], b: &[(Token, Value)]) -> bool {
        all_pairs(a, b, |a, b| a.0 == b.0 && self.same_value(&a.1, &b.1))
    }

    fn same_value(&self, a: &Value, b: &Value) -> bool {
        match (a, b) {
            (Value::Float(a), Value::Float(b)) => same_number(a, b),
            (Value::Tuple(a), Value::Tuple(b)) => all_pairs(a, b, same_number),
            (Value::List(a), Value::List(b)) => all_pairs(a, b, |a, b| self.same_value(a, b)),
            (Value::Dictionary(a), Value::Dictionary(b)) => self.same_fields(a, b),
            (Value::Array(a), Value::Array(b)) => self.same_stored(*a, *b),
            _ => a == b,
        }
    }

    /// Bulk data is compared as stored, without being read.
    fn same_stored(&self, a: Lazy, b: Lazy) -> bool {
        match (a.0, b.0) {
            (Stored::Text { start, end, .. }, Stored::Text { start: new_start, end: new_end, .. }) => {
                self.old.text().map(|text| &text[start..end])
                    == self.new.text().map(|text| &text[new_start..new_end])
            }
            _ => a == b,
        }
    }
}
