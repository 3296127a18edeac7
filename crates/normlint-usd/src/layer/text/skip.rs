//! Passes over bulk data without reading it.

use super::error::{Parsed, invalid};
use super::lexical::{asset, path_text, raw_string, spaces};

/// Bytes tested at once: four SSE2 or NEON registers.
const LANES: usize = 64;

/// Whether a byte is a square or curly bracket, or may open text in which brackets do not count.
fn is_landmark(byte: u8) -> bool {
    // Setting bit 5 folds `[]` onto `{}`, and setting bit 0 folds `"` onto `#`. With no branch, this vectorizes.
    let bracket = byte | 0x20;
    (bracket == b'{')
        | (bracket == b'}')
        | (byte | 1 == b'#')
        | (byte == b'\'')
        | (byte == b'/')
        | (byte == b'@')
        | (byte == b'<')
}

fn next_landmark(bytes: &[u8]) -> Option<usize> {
    let is_plain =
        |chunk: &&[u8; LANES]| chunk.iter().fold(0, |seen, &byte| seen | u8::from(is_landmark(byte))) == 0;
    let plain = bytes.as_chunks().0.iter().take_while(is_plain).count() * LANES;
    bytes[plain..].iter().position(|&byte| is_landmark(byte)).map(|at| plain + at)
}

/// Skips from a `[` or `{` to just past its partner.
pub(super) fn bracketed(input: &str) -> Parsed<'_, ()> {
    let (open, close) = if input.starts_with('[') { (b'[', b']') } else { (b'{', b'}') };
    let mut depth = 1_usize;
    let mut rest = &input[1..];
    while let Some(at) = next_landmark(rest.as_bytes()) {
        rest = &rest[at..];
        rest = match rest.as_bytes()[0] {
            b'"' | b'\'' => raw_string(rest)?.0,
            b'@' => asset(rest)?.0,
            b'<' => path_text(rest)?.0,
            b'#' | b'/' => match spaces(rest) {
                beyond if beyond.len() < rest.len() => beyond,
                _ => break,
            },
            bracket => {
                depth = depth + usize::from(bracket == open) - usize::from(bracket == close);
                if depth == 0 {
                    return Ok((&rest[1..], ()));
                }
                &rest[1..]
            }
        };
    }
    Err(invalid(input, format!("this `{}` is never closed", char::from(open))))
}
