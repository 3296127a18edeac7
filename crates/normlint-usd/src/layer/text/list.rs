//! List edits, such as `prepend references = [...]`.

use super::error::{Parsed, invalid};
use super::lexical::{SQUARE, identifier, sequence};
use crate::layer::ListEdit;

/// The edit that a keyword stands for.
pub(super) fn list_edit(word: &str) -> Option<ListEdit> {
    match word {
        "delete" => Some(ListEdit::Delete),
        "add" => Some(ListEdit::Add),
        "prepend" => Some(ListEdit::Prepend),
        "append" => Some(ListEdit::Append),
        "reorder" => Some(ListEdit::Reorder),
        _ => None,
    }
}

/// `None`, one item, or a list of items.
pub(super) fn list_items<'a, T>(
    input: &'a str,
    edit: ListEdit,
    mut item: impl FnMut(&'a str) -> Parsed<'a, T>,
) -> Parsed<'a, Vec<T>> {
    let (rest, items) = match identifier(input) {
        Ok((rest, "None")) => (rest, Vec::new()),
        _ if input.starts_with('[') => sequence(input, SQUARE, item)?,
        _ => item(input).map(|(rest, item)| (rest, vec![item]))?,
    };
    if items.is_empty() && edit != ListEdit::Explicit {
        return Err(invalid(input, "a list edit needs at least one item; only a plain `=` can clear a list"));
    }
    Ok((rest, items))
}
