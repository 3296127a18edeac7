//! From the text of a configuration to settings, or to an error that says what to write instead.

use std::path::Path;

use normlint_texture::Kind;
use serde::Deserialize;
use toml::Spanned;

use super::file::{ConfigFile, TextureTable, VERSION};
use super::settings::Settings;
use crate::evidence::{Stated, Statements};
use crate::files::text_file::{self, line_at, unknown_version};
use crate::files::{FileError, Folder};
use crate::rules::Rule;
use crate::text::spelling;

/// Phrases in the parser's errors, each with a replacement that an author of TOML understands.
const TOML_WORDS: [(&str, &str); 5] = [
    ("invalid type: map, expected a sequence", "expected a list: write the heading in [[double brackets]]"),
    ("a sequence", "a list in [brackets]"),
    ("missing field", "missing key"),
    ("wanted string or table", "expected a value in quotes"),
    ("i64", "a whole number"),
];

/// Parsed before the rest of the file, since a later version may have keys that this one would reject.
#[derive(Deserialize)]
struct Versioned {
    version: Option<Spanned<i64>>,
}

pub(super) fn load(path: &Path) -> Result<Settings, FileError> {
    let text = text_file::read(path)?;
    let refuse = |offset: Option<usize>, cause: &str| {
        FileError::new(path, offset.map(|offset| line_at(text.as_bytes(), offset)), cause)
    };
    let malformed =
        |error: toml::de::Error| refuse(error.span().map(|span| span.start), &reworded(error.message()));
    let Versioned { version } = toml::from_str(&text).map_err(malformed)?;
    if let Some(version) = version.filter(|version| *version.get_ref() != VERSION) {
        return Err(refuse(Some(version.span().start), &unknown_version(*version.get_ref(), VERSION)));
    }
    let file: ConfigFile = toml::from_str(&text).map_err(malformed)?;
    settings(file, path).map_err(|(offset, cause)| refuse(Some(offset), &cause.to_string()))
}

/// A file that is well formed, and makes no sense.
#[derive(Debug, thiserror::Error)]
enum Nonsense {
    #[error("the search path {} is not a folder", .0.display())]
    SearchPath(std::path::PathBuf),
    #[error("[[suppress]] needs paths or prims; to turn a rule off everywhere, list it in ignore")]
    SuppressesAll,
    #[error("[[texture]] needs at least one of handedness, z-range and kind")]
    StatesNothing,
    #[error("only the kind \"tangent\" has a z-range")]
    ZRange,
    #[error("only the kinds \"tangent\" and \"xy-only\" have a handedness")]
    Handedness,
}

/// Builds the settings. An error comes with the byte offset of the text at fault.
fn settings(file: ConfigFile, path: &Path) -> Result<Settings, (usize, Nonsense)> {
    let folder = Folder::of(path);
    let mut settings =
        Settings { target: file.target.unwrap_or_default(), gltf: file.gltf, ..Settings::default() };
    if let Some(selected) = &file.select {
        settings.select(selected.iter().map(|rule| rule.0));
    }
    settings.ignored_rules.extend(file.ignore.iter().flat_map(|name| name.rules()));
    // Apply groups first, so that a rule's own entry overrides its group's.
    let (of_groups, of_rules): (Vec<_>, Vec<_>) =
        file.severity.into_iter().partition(|(name, _)| Rule::GROUPS.contains(&name.0));
    for (name, severity) in of_groups.into_iter().chain(of_rules) {
        settings.severities.extend(name.rules().map(|rule| (rule, severity)));
    }
    for written in &file.search_paths {
        let found = folder.join(&written.get_ref().replace('\\', "/"));
        if !found.is_dir() {
            return Err((written.span().start, Nonsense::SearchPath(found)));
        }
        settings.search_paths.push(found);
    }
    settings.excluded = file.exclude;
    settings.suppressions = checked(file.suppress, |table| {
        (table.paths.is_none() && table.prims.is_none()).then_some(Nonsense::SuppressesAll)
    })?;
    let stated = |TextureTable { paths, handedness, z_range, kind }| {
        let (kind, z_range) = (kind.map(Into::into), z_range.map(Into::into));
        (paths, Stated { kind, z_range, handedness: handedness.map(Into::into) })
    };
    settings.statements = Statements {
        source: path.file_name().unwrap_or_default().to_string_lossy().into_owned(),
        folder: folder.clone(),
        tables: checked(file.texture, texture_fault)?.into_iter().map(stated).collect(),
    };
    Ok(Settings { folder, ..settings })
}

fn checked<T>(
    tables: Vec<Spanned<T>>,
    fault: fn(&T) -> Option<Nonsense>,
) -> Result<Vec<T>, (usize, Nonsense)> {
    let check = |table: Spanned<T>| match fault(table.get_ref()) {
        Some(cause) => Err((table.span().start, cause)),
        None => Ok(table.into_inner()),
    };
    tables.into_iter().map(check).collect()
}

fn texture_fault(table: &TextureTable) -> Option<Nonsense> {
    match (table.kind.map(Kind::from), table.handedness, table.z_range) {
        (None, None, None) => Some(Nonsense::StatesNothing),
        (None | Some(Kind::Tangent), ..) | (Some(Kind::XyOnly), _, None) | (_, None, None) => None,
        (_, _, Some(_)) => Some(Nonsense::ZRange),
        (_, Some(_), _) => Some(Nonsense::Handedness),
    }
}

/// Adds a suggestion to serde's "unknown field `a`, expected one of `b`, `c`", and speaks of keys and values.
fn reworded(message: &str) -> String {
    let unknown = [("unknown field `", "key"), ("unknown variant `", "value")]
        .into_iter()
        .find_map(|(lead, noun)| Some((noun, message.strip_prefix(lead)?.rsplit_once("`, expected ")?)));
    let Some((noun, (word, expected))) = unknown else {
        let reword = |text: String, (jargon, word): &(&str, &str)| text.replace(jargon, word);
        return TOML_WORDS.iter().fold(message.to_owned(), reword);
    };
    let known: Vec<_> = expected.split('`').skip(1).step_by(2).collect();
    match spelling::nearest(word, known.iter().copied()) {
        Some(meant) => format!("unknown {noun} \"{word}\"; did you mean {meant}?"),
        None => format!("unknown {noun} \"{word}\"; the {noun}s here are {}", known.join(", ")),
    }
}
