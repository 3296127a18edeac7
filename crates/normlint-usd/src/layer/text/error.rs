//! Syntax errors: where the parser stopped, and why.

use nom::Parser;
use nom::error::{ErrorKind, ParseError};

use super::encoding::Text;
use crate::LayerError;

/// Characters of the input that a message quotes at most.
const QUOTED_CHARS: usize = 40;

pub(super) type Parsed<'a, T> = nom::IResult<&'a str, T, Stop>;

#[derive(Debug)]
pub(super) struct Stop {
    /// Bytes from the fault to the end of the text.
    remaining: usize,
    problem: Problem,
}

#[derive(Debug)]
enum Problem {
    Expected(&'static str),
    Invalid(Box<str>),
}

impl ParseError<&str> for Stop {
    fn from_error_kind(input: &str, _: ErrorKind) -> Self {
        Self { remaining: input.len(), problem: Problem::Expected("something else") }
    }

    fn append(_: &str, _: ErrorKind, other: Self) -> Self {
        other
    }
}

/// Stops parsing because `what` does not come next.
pub(super) fn expected(at: &str, what: &'static str) -> nom::Err<Stop> {
    nom::Err::Failure(Stop { remaining: at.len(), problem: Problem::Expected(what) })
}

/// Stops parsing at something that is well formed but not allowed.
pub(super) fn invalid(at: &str, why: impl ToString) -> nom::Err<Stop> {
    nom::Err::Failure(Stop { remaining: at.len(), problem: Problem::Invalid(why.to_string().into()) })
}

/// Makes a parser compulsory, and names what it reads.
pub(super) fn expect<'a, T>(
    what: &'static str,
    mut parser: impl Parser<&'a str, Output = T, Error = Stop>,
) -> impl FnMut(&'a str) -> Parsed<'a, T> {
    move |input| match parser.parse(input) {
        Err(nom::Err::Error(_)) => Err(expected(input, what)),
        other => other,
    }
}

/// The start of some text from the layer, short and safe enough for a message.
pub(super) fn excerpt(text: &str) -> String {
    let mut short = String::new();
    for (count, letter) in text.chars().enumerate() {
        match letter {
            _ if count == QUOTED_CHARS => return short + "…",
            '"' | '\'' | '\\' => short.push(letter),
            _ => short.extend(letter.escape_debug()),
        }
    }
    short
}

pub(super) fn syntax_error(source: &Text, error: nom::Err<Stop>) -> LayerError {
    let text = source.shared();
    let stop = match error {
        nom::Err::Error(stop) | nom::Err::Failure(stop) => stop,
        nom::Err::Incomplete(_) => Stop::from_error_kind("", ErrorKind::Eof),
    };
    let offset = text.len() - stop.remaining;
    let message = match stop.problem {
        _ if has_only_cr_line_ends(&text[..offset]) => {
            "the lines end in a carriage return (CR) alone; save the file with LF or CRLF line ends".into()
        }
        Problem::Expected(what) => format!("expected {what}, found {}", found(&text[offset..])),
        Problem::Invalid(why) => why.into(),
    };
    LayerError::Syntax { message, text, offset }
}

/// USD reads a lone CR as a space, so statements that only a CR separates run together.
fn has_only_cr_line_ends(text: &str) -> bool {
    text.trim_end_matches('\r').contains('\r') && !text.contains('\n')
}

fn found(rest: &str) -> String {
    let in_word = |letter: char| letter.is_alphanumeric() || letter == '_';
    match rest.chars().next() {
        None => "the end of the file".into(),
        Some('\r' | '\n') => "the end of the line".into(),
        Some('"' | '\'') => "a string".into(),
        Some('/') if rest.starts_with("/*") => "a comment that is never closed".into(),
        Some(first) if in_word(first) => {
            format!("`{}`", excerpt(rest.split(|letter| !in_word(letter)).next().unwrap_or(rest)))
        }
        Some(first) => format!("`{}`", excerpt(&rest[..first.len_utf8()])),
    }
}
