//! Guesses what a misspelled name was meant to be.

/// Names that are less alike than this are not offered as a correction.
const LEAST_LIKENESS: f64 = 0.7;

pub(crate) fn nearest<'a>(word: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word = word.to_lowercase();
    let likeness = known.into_iter().map(|name| (strsim::jaro_winkler(&word, name), name));
    let (likeness, name) = likeness.max_by(|a, b| a.0.total_cmp(&b.0))?;
    (likeness >= LEAST_LIKENESS).then_some(name)
}
