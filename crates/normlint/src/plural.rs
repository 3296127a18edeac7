//! Numbers with their nouns.

/// "1 map" or "2 maps", for a noun with a regular plural.
pub(crate) fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
