//! The modules of `src` depend one way.

use std::collections::HashMap;
use std::fs;
use std::path::Path;

/// Each may import only from those before it.
const ORDER: [&str; 14] = [
    "limits",
    "extensions",
    "udim",
    "path",
    "cache",
    "contents",
    "layer",
    "package",
    "resolve",
    "compose",
    "stage",
    "shade",
    "geometry",
    "edit",
];
const LIB: &str = include_str!("../../src/lib.rs");

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|letter: char| !letter.is_alphanumeric() && letter != '_').filter(|word| !word.is_empty())
}

/// The place in `ORDER` of each module, and of each item that `lib.rs` exports from one.
fn places() -> HashMap<&'static str, usize> {
    let mut places: HashMap<_, _> = ORDER.into_iter().zip(0..).collect();
    for export in LIB.split("\npub use ").skip(1) {
        let (module, items) = export.split(';').next().unwrap().split_once("::").unwrap();
        let place = places[module];
        places.extend(words(items).map(|item| (item, place)));
    }
    places
}

/// The modules and items that `code` takes from the crate's root, and that come after `place` in `ORDER`.
fn later_names(code: &str, place: usize) -> Vec<&str> {
    let mut names = Vec::new();
    for path in code.split("crate::").skip(1) {
        let group = path.strip_prefix('{').and_then(|group| group.split(';').next()).unwrap_or_default();
        names.extend(words(path).take(1).chain(words(group).skip(1)));
    }
    let places = places();
    names.retain(|name| places.get(name).is_some_and(|&other| other > place));
    names
}

fn assert_in_order(path: &Path, place: usize) {
    if path.is_dir() {
        path.read_dir().unwrap().for_each(|entry| assert_in_order(&entry.unwrap().path(), place));
    } else if !path.ends_with("tests.rs") {
        let text = fs::read_to_string(path).unwrap();
        let lines = text.split("#[cfg(test)]\nmod tests {").next().unwrap().lines();
        let code: String = lines.filter(|line| !line.trim().starts_with("//")).collect();
        assert_eq!(later_names(&code, place), [""; 0], "in {}", path.display());
    }
}

#[test]
fn no_module_imports_a_later_one() {
    for entry in Path::new(env!("CARGO_MANIFEST_DIR")).join("src").read_dir().unwrap() {
        let path = entry.unwrap().path();
        let module = path.file_stem().unwrap();
        match ORDER.iter().position(|name| module == *name) {
            Some(place) => assert_in_order(&path, place),
            None => assert_eq!(module, "lib", "every module needs a place in ORDER"),
        }
    }
}

#[test]
fn an_item_counts_as_the_module_that_exports_it() {
    let compose = places()["compose"];
    assert_eq!(later_names("use crate::{Path, Prim}; use crate::edit::x;", compose), ["Prim", "edit"]);
    assert_eq!(later_names("use crate::{Library, Site};", compose), [""; 0]);
}
