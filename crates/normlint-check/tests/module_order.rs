//! The folders of `src` are steps that depend one way.

use std::fs;
use std::path::{Path, PathBuf};

fn source_folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("src")
}

/// In the order that `lib.rs` declares them.
fn steps() -> Vec<String> {
    let text = fs::read_to_string(source_folder().join("lib.rs")).unwrap();
    text.lines().filter_map(|line| line.strip_prefix("mod ")?.strip_suffix(';')).map(String::from).collect()
}

fn files_in(folder: &Path) -> Vec<PathBuf> {
    let entries = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    entries.flat_map(|path| if path.is_dir() { files_in(&path) } else { vec![path] }).collect()
}

/// The lines that name anything but an `allowed` step. `depth` is how many modules lie between the file and its step.
fn forbidden_lines<'a>(text: &'a str, allowed: &[String], depth: usize) -> Vec<&'a str> {
    let is_allowed = |path: &str| allowed.iter().any(|step| path.split([':', ';']).next() == Some(step));
    let way_out = "super::".repeat(depth + 1);
    let is_forbidden =
        |line: &&str| !line.split("crate::").skip(1).all(is_allowed) || line.contains(&way_out);
    let code =
        text.split("#[cfg(test)]").next().unwrap().lines().filter(|line| !line.trim().starts_with("//"));
    code.filter(is_forbidden).collect()
}

#[test]
fn the_top_level_is_the_steps_in_their_order() {
    let order = [
        "text", "files", "model", "read", "evidence", "rules", "config", "repair", "report", "preview", "run",
    ];
    assert_eq!(steps(), order);
    assert_eq!(source_folder().read_dir().unwrap().count(), order.len() + 1);
}

#[test]
fn no_step_imports_a_later_one() {
    let steps = steps();
    for (place, step) in steps.iter().enumerate() {
        let folder = source_folder().join(step);
        for file in files_in(&folder) {
            let depth =
                file.strip_prefix(&folder).unwrap().iter().count() - usize::from(file.ends_with("mod.rs"));
            let text = fs::read_to_string(&file).unwrap();
            assert_eq!(forbidden_lines(&text, &steps[..=place], depth), [""; 0], "in {}", file.display());
        }
    }
}

#[test]
fn every_way_to_name_a_later_step_is_seen() {
    let allowed = ["model".to_owned()];
    for line in ["use crate::run::Checker;", "use crate::{Checker, model::Use};", "use super::super::run;"] {
        assert_eq!(forbidden_lines(line, &allowed, 1), [line]);
    }
    assert!(forbidden_lines("use crate::model::Use;\nuse super::Knob;", &allowed, 1).is_empty());
}
