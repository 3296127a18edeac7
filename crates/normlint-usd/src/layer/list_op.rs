//! List editing: `prepend`, `append`, `delete` and their kin.

use std::hash::Hash;

use rustc_hash::{FxHashMap, FxHashSet};

/// One layer's edits to a list that several layers build together.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct ListOp<T> {
    /// At most one entry for each kind of edit. Most list ops have one entry or none.
    edits: Vec<(ListEdit, Vec<T>)>,
}

/// The keyword before a list, in the order that OpenUSD applies them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum ListEdit {
    /// No keyword: replaces the whole list.
    Explicit,
    Delete,
    Add,
    Prepend,
    Append,
    Reorder,
}

impl<T> Default for ListOp<T> {
    fn default() -> Self {
        Self { edits: Vec::new() }
    }
}

impl<T> ListOp<T> {
    /// Records an edit. An explicit list and the other edits displace each other.
    pub(crate) fn set(&mut self, edit: ListEdit, items: Vec<T>) {
        let explicit = edit == ListEdit::Explicit;
        self.edits.retain(|(kind, _)| *kind != edit && (*kind == ListEdit::Explicit) == explicit);
        let at = self.edits.partition_point(|(kind, _)| *kind < edit);
        self.edits.insert(at, (edit, items));
    }

    /// Every item that any edit names.
    pub(crate) fn items(&self) -> impl Iterator<Item = &T> {
        self.edits.iter().flat_map(|(_, items)| items)
    }

    pub(crate) fn edits(&self) -> &[(ListEdit, Vec<T>)] {
        &self.edits
    }

    pub(crate) fn is_authored(&self) -> bool {
        !self.edits.is_empty()
    }

    /// Edits the list that weaker layers built. `translate` maps an item into the list's terms, or drops it.
    pub(crate) fn apply<'a, U: Clone + Eq + Hash>(
        &'a self,
        list: &mut Vec<U>,
        mut translate: impl FnMut(ListEdit, &'a T) -> Option<U>,
    ) {
        for (edit, items) in &self.edits {
            let mut items: Vec<U> = items.iter().filter_map(|item| translate(*edit, item)).collect();
            if list.is_empty() && items.len() == 1 && !matches!(edit, ListEdit::Delete | ListEdit::Reorder) {
                *list = items;
                continue;
            }
            let mut named = FxHashSet::default();
            items.retain(|item| named.insert(item.clone()));
            match edit {
                ListEdit::Explicit => *list = items,
                ListEdit::Delete => list.retain(|item| !named.contains(item)),
                ListEdit::Add => {
                    let present: FxHashSet<U> = list.iter().cloned().collect();
                    list.extend(items.into_iter().filter(|item| !present.contains(item)));
                }
                ListEdit::Prepend | ListEdit::Append => {
                    // A fresh copy replaces the old one, so that it carries this layer's anchor.
                    list.retain(|item| !named.contains(item));
                    let at = if *edit == ListEdit::Prepend { 0 } else { list.len() };
                    list.splice(at..at, items);
                }
                ListEdit::Reorder => reorder(list, &items),
            }
        }
    }
}

/// The items that edits would leave in an empty list. Metadata such as `apiSchemas` is kept in this form.
pub(super) fn surviving<T>(mut edits: Vec<(ListEdit, Vec<T>)>) -> Box<[T]> {
    edits.retain(|(edit, _)| !matches!(edit, ListEdit::Delete | ListEdit::Reorder));
    edits.sort_by_key(|(edit, _)| (*edit != ListEdit::Prepend, *edit));
    edits.into_iter().flat_map(|(_, items)| items).collect()
}

/// Sorts the items that `order` names; each other item stays behind the named one that it followed.
pub(crate) fn reorder<U: Clone + Eq + Hash>(list: &mut Vec<U>, order: &[U]) {
    let ranks: FxHashMap<&U, usize> = order.iter().enumerate().rev().map(|(i, item)| (item, i + 1)).collect();
    let mut rank = 0;
    let mut ranked: Vec<_> = std::mem::take(list)
        .into_iter()
        .map(|item| {
            rank = ranks.get(&item).copied().unwrap_or(rank);
            (rank, item)
        })
        .collect();
    ranked.sort_by_key(|(rank, _)| *rank);
    list.extend(ranked.into_iter().map(|(_, item)| item));
}

#[cfg(test)]
mod tests {
    use super::*;

    fn edited(start: &str, edits: &[(ListEdit, &str)]) -> String {
        let mut op = ListOp::default();
        for (edit, items) in edits {
            op.set(*edit, items.chars().collect());
        }
        let mut list: Vec<char> = start.chars().collect();
        op.apply(&mut list, |_, item| Some(*item));
        list.into_iter().collect()
    }

    #[test]
    fn edits_apply_in_openusd_order_not_the_authored_one() {
        let edits = [(ListEdit::Append, "a"), (ListEdit::Prepend, "d"), (ListEdit::Delete, "ab")];
        assert_eq!(edited("abc", &edits), "dca");
    }

    #[test]
    fn an_explicit_list_replaces_weaker_opinions() {
        assert_eq!(edited("abc", &[(ListEdit::Prepend, "x"), (ListEdit::Explicit, "")]), "");
    }

    #[test]
    fn add_leaves_present_items_where_they_are() {
        assert_eq!(edited("abc", &[(ListEdit::Add, "da")]), "abcd");
    }

    #[test]
    fn unnamed_items_travel_with_their_predecessor() {
        assert_eq!(edited("xaybz", &[(ListEdit::Reorder, "ba")]), "xbzay");
    }
}
