//! Keeps text from being taken for a command to the CI runner that shows it.
//!
//! GitHub's runner obeys a line that starts with `::` after any spaces, and `##[` anywhere; Azure's obeys
//! `##vso[`.

use std::io::{self, Write};

/// Disarms each inline command by replacing its `[` with `bracket`.
pub(crate) fn without_inline_commands(text: &str, bracket: &str) -> String {
    text.replace("##[", &format!("##{bracket}")).replace("##vso[", &format!("##vso{bracket}"))
}

/// Passes on what `write` writes, with a backslash in whatever would be a command.
///
/// Escaping is done last and on whole lines, since wrapping can move any word of a name to the start of a
/// line.
pub(crate) fn as_text(
    out: &mut dyn Write,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let mut lines = Lines { out, pending: Vec::new() };
    write(&mut lines)?;
    lines.end_line()
}

struct Lines<'a> {
    out: &'a mut dyn Write,
    pending: Vec<u8>,
}

impl Lines<'_> {
    fn end_line(&mut self) -> io::Result<()> {
        let line = without_inline_commands(&String::from_utf8_lossy(&self.pending), "\\[");
        self.pending.clear();
        let (indent, rest) = line.split_at(line.len() - line.trim_start().len());
        write!(self.out, "{indent}{}{rest}", if rest.starts_with("::") { "\\" } else { "" })
    }
}

impl Write for Lines<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let end = bytes.iter().position(|byte| b"\n\r".contains(byte));
        let taken = end.map_or(bytes.len(), |at| at + 1);
        self.pending.extend_from_slice(&bytes[..taken]);
        if end.is_some() {
            self.end_line()?;
        }
        Ok(taken)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_command_is_broken_even_if_it_is_written_in_pieces() {
        let mut text = Vec::new();
        let pieces = ["a::b #", "#[x\n :", ":y\r::z ##vso", "["];
        as_text(&mut text, |out| pieces.iter().try_for_each(|piece| write!(out, "{piece}"))).unwrap();
        assert_eq!(text, b"a::b ##\\[x\n \\::y\r\\::z ##vso\\[");
    }
}
