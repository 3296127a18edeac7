//! The JSON and CSV reports.

use std::borrow::Cow;
use std::io::{self, Write};

use normlint_texture::Measured;
use schemars::JsonSchema;
use serde::Serialize;
use serde_json::Value;

use super::Entry;
use super::class::{Class, Decode, Headline};
use crate::formats;
use crate::terminal::inert;

/// Each CSV column, and where its value is in the JSON record.
const COLUMNS: [(&str, &str); 33] = [
    ("path", "/path"),
    ("class", "/class"),
    ("kind", "/kind"),
    ("z_range", "/z_range"),
    ("handedness", "/handedness"),
    ("confidence", "/confidence"),
    ("xy_layout", "/xy_layout"),
    ("gamma_encoded", "/gamma_encoded"),
    ("signed_values", "/signed_values"),
    ("flat", "/flat"),
    ("format", "/image/format"),
    ("width", "/image/width"),
    ("height", "/image/height"),
    ("bit_depth", "/image/bit_depth"),
    ("correlation", "/curl/correlation"),
    ("unnormalized", "/quality/unnormalized"),
    ("texels", "/quality/texels"),
    ("ignored", "/quality/ignored"),
    ("invalid", "/quality/invalid"),
    ("overlong_xy", "/quality/overlong_xy"),
    ("z_off_by_one", "/quality/z_off_by_one"),
    ("z_off_by_two", "/quality/z_off_by_two"),
    ("z_off_by_more", "/quality/z_off_by_more"),
    ("negative_z", "/quality/negative_z"),
    ("median_length", "/quality/median_length"),
    ("scale", "/decode/scale"),
    ("bias", "/decode/bias"),
    ("source_color_space", "/decode/source_color_space"),
    ("error", "/error"),
    ("confidence_in", "/confidence_in"),
    ("swap", "/swap/kind"),
    ("swap_confidence", "/swap/confidence"),
    ("fine_handedness", "/fine_handedness"),
];

/// How each image is encoded.
#[derive(Serialize, JsonSchema)]
pub(crate) struct Report<'a> {
    /// The version of this format. Fields may be added without changing it.
    version: u32,
    /// The images, in the order given.
    textures: Vec<Record<'a>>,
}

/// One image. The measurement's fields are absent if it could not be read.
#[derive(Serialize, JsonSchema)]
struct Record<'a> {
    /// The path as it was given.
    path: Cow<'a, str>,
    #[serde(flatten)]
    measured: Option<&'a Measured>,
    /// The field that `confidence` is about.
    #[serde(skip_serializing_if = "Option::is_none")]
    confidence_in: Option<Headline>,
    class: Class,
    decode: Option<Decode>,
    /// The pictures that were written.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    heatmaps: Vec<Cow<'a, str>>,
    /// Why the image could not be read.
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<String>,
}

impl<'a> From<&'a Entry> for Record<'a> {
    fn from(entry: &'a Entry) -> Self {
        Self {
            path: entry.input.path.to_string_lossy(),
            measured: entry.measured.as_ref().ok(),
            confidence_in: entry.measured.as_ref().ok().map(Headline::of),
            class: entry.class,
            decode: entry.measured.as_ref().ok().and_then(Decode::of),
            heatmaps: entry.heatmaps.iter().map(|path| path.to_string_lossy()).collect(),
            error: entry.measured.as_ref().err().map(ToString::to_string),
        }
    }
}

pub(super) fn write_json(out: &mut dyn Write, entries: &[Entry]) -> io::Result<()> {
    let report = Report { version: 1, textures: entries.iter().map(Record::from).collect() };
    formats::write_json(out, &report)
}

pub(super) fn write_csv(out: &mut dyn Write, entries: &[Entry]) -> io::Result<()> {
    writeln!(out, "{}", COLUMNS.map(|(name, _)| name).join(","))?;
    for entry in entries {
        // Serialize to text first, since `to_value` widens each f32 and would print its binary noise.
        let record: Value = serde_json::from_slice(&serde_json::to_vec(&Record::from(entry))?)?;
        let cell = |(_, pointer)| match record.pointer(pointer) {
            None | Some(Value::Null) => String::new(),
            Some(Value::String(text)) => text_cell(text),
            Some(Value::Array(items)) => {
                text_cell(&format!("({})", items.iter().map(Value::to_string).collect::<Vec<_>>().join(", ")))
            }
            Some(other) => other.to_string(),
        };
        writeln!(out, "{}", COLUMNS.map(cell).join(","))?;
    }
    Ok(())
}

/// A CSV cell that a spreadsheet shows as text, even if it starts like a formula.
pub(super) fn text_cell(text: &str) -> String {
    let guard = if text.trim_start().starts_with(['=', '+', '-', '@']) { "'" } else { "" };
    let text = format!("{guard}{}", inert(text));
    // Spreadsheets in many locales split at semicolons.
    if text.contains([',', ';', '"']) { format!("\"{}\"", text.replace('"', "\"\"")) } else { text }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_cannot_start_a_formula_a_cell_or_a_row() {
        assert_eq!(text_cell("n.png"), "n.png");
        assert_eq!(text_cell("=1+1.png"), "'=1+1.png");
        assert_eq!(text_cell(" @SUM(A1,\"x\")"), "\"' @SUM(A1,\"\"x\"\")\"");
        assert_eq!(text_cell("a;=1\n=2"), "\"a;=1\\n=2\"");
    }
}
