//! Keeps text from an asset from being taken for markup, or for a command to the CI runner that shows it.
//!
//! GitHub's runner obeys a line that starts with `::` after any spaces, and `##[` anywhere; Azure's obeys `##vso[`.

use std::fmt::Write as _;
use std::io::{self, Write};

use serde::Serialize;

use crate::terminal::{inert, is_active};

/// Spells the bracket of each inline command in another way.
pub(super) fn without_inline_commands(text: &str, bracket: &str) -> String {
    text.replace("##[", &format!("##{bracket}")).replace("##vso[", &format!("##vso{bracket}"))
}

/// Passes on what `write` writes, with a backslash in whatever would be a command.
///
/// This is done last and to whole lines, since wrapping can bring any word of a name to the start of one.
pub(super) fn log(
    out: &mut dyn Write,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let mut bytes = Vec::new();
    write(&mut bytes)?;
    for line in without_inline_commands(&String::from_utf8_lossy(&bytes), "\\[").split_inclusive(['\n', '\r'])
    {
        let (indent, rest) = line.split_at(line.len() - line.trim_start().len());
        write!(out, "{indent}{}{rest}", if rest.starts_with("::") { "\\" } else { "" })?;
    }
    Ok(())
}

/// Indented JSON that is also safe to print.
pub(super) fn json(out: &mut dyn Write, value: &impl Serialize) -> io::Result<()> {
    printable_json(out, &serde_json::to_string_pretty(value)?)?;
    writeln!(out)
}

/// What is escaped here occurs only in strings, so the value is the same.
pub(crate) fn printable_json(out: &mut dyn Write, json: &str) -> io::Result<()> {
    let text = without_inline_commands(json, "\\u005b");
    let mut done = 0;
    for (at, active) in text.char_indices().filter(|&(_, c)| c > '~' && is_active(c)) {
        write!(out, "{}\\u{:04x}", &text[done..at], u32::from(active))?;
        done = at + active.len_utf8();
    }
    write!(out, "{}", &text[done..])
}

/// One line of text for an XML element or attribute.
pub(super) fn xml(text: &str) -> String {
    let mut escaped = String::new();
    for c in inert(text).chars() {
        let _ = match c {
            '<' => write!(escaped, "&lt;"),
            '>' => write!(escaped, "&gt;"),
            '&' => write!(escaped, "&amp;"),
            '"' => write!(escaped, "&quot;"),
            ':' if escaped.trim_start().is_empty() => write!(escaped, "&#58;"),
            // XML has no way to hold these two.
            '\u{fffe}' | '\u{ffff}' => write!(escaped, "{}", c.escape_default()),
            _ => write!(escaped, "{c}"),
        };
    }
    without_inline_commands(&escaped, "&#91;")
}
