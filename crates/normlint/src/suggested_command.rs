//! A command line, which can be changed and written out for a shell.

use std::ffi::{OsStr, OsString};
use std::fmt;

use clap::parser::ValueSource;
use clap::{ArgMatches, Command};

use crate::terminal::{is_active, without_inline_commands};

#[derive(Clone, Debug, Default)]
pub(crate) struct Invocation {
    subcommand: String,
    paths: Vec<OsString>,
    /// The options by long name, each with its value. A flag has no value.
    options: Vec<(String, Option<OsString>)>,
}

impl Invocation {
    pub(crate) fn new(subcommand: &str, paths: impl Iterator<Item = impl Into<OsString>>) -> Self {
        Self {
            subcommand: subcommand.to_owned(),
            paths: paths.map(Into::into).collect(),
            options: Vec::new(),
        }
    }

    /// What was given to the subcommand of `command`, without the defaults.
    pub(crate) fn of(command: &Command, matches: &ArgMatches) -> Self {
        let Some((name, matches)) = matches.subcommand() else { return Self::default() };
        let mut given = Self { subcommand: name.to_owned(), ..Self::default() };
        for argument in command.find_subcommand(name).into_iter().flat_map(Command::get_arguments) {
            let id = argument.get_id().as_str();
            if !matches.ids().any(|known| known == id)
                || matches.value_source(id) != Some(ValueSource::CommandLine)
            {
                continue;
            }
            let mut values: Vec<_> = matches.get_raw(id).into_iter().flatten().map(OsStr::to_owned).collect();
            if let Some(delimiter) = argument.get_value_delimiter() {
                values = vec![values.join(OsStr::new(&delimiter.to_string()))];
            }
            match argument.get_long() {
                None => given.paths.extend(values),
                Some(long) if argument.get_action().takes_values() => {
                    given.options.extend(values.into_iter().map(|value| (long.to_owned(), Some(value))));
                }
                Some(long) => given.options.push((long.to_owned(), None)),
            }
        }
        given
    }

    pub(crate) fn has(&self, option: &str) -> bool {
        self.options.iter().any(|(name, _)| name == option)
    }

    pub(crate) fn with(self, flag: &str) -> Self {
        let mut changed = self.without(flag);
        changed.options.push((flag.to_owned(), None));
        changed
    }

    pub(crate) fn with_value(self, option: &str, value: &str) -> Self {
        let mut changed = self.without(option);
        changed.options.push((option.to_owned(), Some(value.into())));
        changed
    }

    pub(crate) fn without(mut self, option: &str) -> Self {
        self.options.retain(|(name, _)| name != option);
        self
    }

    pub(crate) fn renamed(mut self, old: &str, new: &str) -> Self {
        self.options.iter_mut().filter(|(name, _)| name == old).for_each(|(name, _)| *name = new.to_owned());
        self
    }
}

impl fmt::Display for Invocation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let is_dashed = |word: &OsString| word.as_encoded_bytes().starts_with(b"-");
        let paths: String = self.paths.iter().map(|path| format!(" {}", quoted(path))).collect();
        let are_paths_last = self.paths.iter().any(is_dashed);
        write!(f, "normlint {}{}", self.subcommand, if are_paths_last { "" } else { &paths })?;
        for (name, value) in &self.options {
            write!(f, " --{name}")?;
            if let Some(value) = value {
                write!(f, "{}{}", if is_dashed(value) { '=' } else { ' ' }, quoted(value))?;
            }
        }
        if are_paths_last { write!(f, " --{paths}") } else { Ok(()) }
    }
}

/// One word for a POSIX shell, or on Windows for PowerShell, that is also safe to print.
fn quoted(word: &OsStr) -> String {
    let is_bare = |c: char| c.is_alphanumeric() || "_-./:,+".contains(c) || cfg!(windows) && c == '\\';
    match word.to_str() {
        Some(text) if !text.is_empty() && text.chars().all(is_bare) => text.to_owned(),
        _ if cfg!(windows) => format!("'{}'", word.to_string_lossy().replace('\'', "''")),
        Some(text) if !text.contains(is_active) => {
            format!("'{}'", without_inline_commands(&text.replace('\'', r"'\''"), "''["))
        }
        _ => without_inline_commands(&format!("$'{}'", word.as_encoded_bytes().escape_ascii()), r"\x5b"),
    }
}

#[cfg(all(test, unix))]
mod tests {
    use std::os::unix::ffi::OsStrExt;

    use super::*;

    #[test]
    fn a_shell_reads_back_each_quoted_word() {
        let words: [&[u8]; 7] = [
            b"a/b.usda",
            b"",
            b"it's $HOME `x` *",
            b"~a",
            b"##[error]",
            b"a\n'\x1b\\##vso[",
            b"\xff\xc3\xa9",
        ];
        for word in words {
            let text = quoted(OsStr::from_bytes(word));
            assert!(!text.contains(is_active) && without_inline_commands(&text, "") == text, "{text}");
            let script = format!("printf '<%s>' {text}");
            let echoed = std::process::Command::new("bash").args(["-c", &script]).output().unwrap().stdout;
            assert_eq!(echoed, [b"<", word, b">"].concat(), "{text}");
        }
    }
}
