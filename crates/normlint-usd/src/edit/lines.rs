//! Lines and their indentation, in usda and XML alike.

use std::ops::Range;

/// A range of the text, and what takes its place.
pub(super) type Splice = (Range<usize>, String);

/// What precedes an offset on its line.
pub(super) fn line_before(text: &str, offset: usize) -> &str {
    text[..offset].rsplit('\n').next().unwrap_or("")
}

pub(super) fn indentation(line: &str) -> &str {
    &line[..line.len() - line.trim_start_matches([' ', '\t']).len()]
}
