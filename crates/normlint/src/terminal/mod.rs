//! Standard output and error, color and progress.

mod ci_commands;
pub(crate) mod page;

use std::io::{self, BufWriter, ErrorKind, IsTerminal, Write};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
pub(crate) use normlint_check::plain::{inert, is_active};

use crate::exit::{Refusal, Result};
pub(crate) use ci_commands::{as_text, without_inline_commands};

pub(crate) fn wants_color() -> bool {
    let set = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty() && value != "0");
    let forbidden = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
    !forbidden && (set("CLICOLOR_FORCE") || io::stdout().is_terminal())
}

/// The width of the terminal that standard output goes to, if it does.
pub(crate) fn columns() -> Option<usize> {
    terminal_size::terminal_size_of(io::stdout()).map(|(width, _)| width.0.into())
}

/// Breaks lines between words only, so that paths stay whole.
pub(crate) fn wrapping<'a>(columns: usize) -> textwrap::Options<'a> {
    textwrap::Options::new(columns)
        .break_words(false)
        .word_separator(textwrap::WordSeparator::AsciiSpace)
        .word_splitter(textwrap::WordSplitter::NoHyphenation)
}

/// Like [`print`], for text that holds names: nothing in it is a command to a CI runner.
pub(crate) fn print_text(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    print(|out| as_text(out, write))
}

/// Writes to standard output. A reader that has gone away is not an error, and does not change the exit code.
pub(crate) fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let mut out = BufWriter::new(io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Refusal::new(format!("cannot write the report: {error}")))
        }
        _ => Ok(()),
    }
}

/// Writes an error, a warning or a note to standard error.
pub(crate) fn remark(level: &str, text: &str) {
    eprint_text(&format!("{level}: {}", inert(text)));
}

/// Writes lines to standard error, with nothing in them that a terminal or a CI runner would act on.
pub(crate) fn eprint_text(text: &str) {
    let _ = as_text(&mut io::stderr().lock(), |out| {
        text.lines().try_for_each(|line| writeln!(out, "{}", inert(line)))
    });
}

/// A bar on standard error, drawn only on a terminal and only for more than one file.
pub(crate) fn progress(files: usize) -> ProgressBar {
    if files < 2 || !io::stderr().is_terminal() {
        return ProgressBar::hidden();
    }
    let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} {eta}").expect("the template is valid");
    let bar =
        ProgressBar::new(files as u64).with_style(style).with_finish(indicatif::ProgressFinish::AndClear);
    bar.enable_steady_tick(Duration::from_millis(200));
    bar
}
