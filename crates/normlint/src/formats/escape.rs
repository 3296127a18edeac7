//! Keeps text from an asset from being taken for markup, or for a command to the CI runner that shows it.

use std::fmt::Write as _;
use std::io::{self, Write};

use serde::Serialize;

use crate::terminal::{inert, is_active, without_inline_commands};

/// Indented JSON that is also safe to print.
pub(crate) fn json(out: &mut dyn Write, value: &impl Serialize) -> io::Result<()> {
    printable_json(out, &serde_json::to_string_pretty(value)?)?;
    writeln!(out)
}

/// Writes JSON with active characters and CI commands escaped. Those occur only in strings, so the parsed
/// value is unchanged.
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
            // XML cannot hold these two characters, even as references.
            '\u{fffe}' | '\u{ffff}' => write!(escaped, "{}", c.escape_default()),
            _ => write!(escaped, "{c}"),
        };
    }
    without_inline_commands(&escaped, "&#91;")
}
