//! The text of scene paths, and the anchoring of relative ones.

use nom::Parser;
use nom::bytes::complete::take_till;
use nom::character::complete::char;
use nom::combinator::{opt, recognize};
use nom::multi::many0_count;
use rustc_hash::FxHashSet;

use super::error::{Parsed, excerpt, expect, invalid};
use super::lexical::{identifier, joined_name, path_text};
use super::list::list_items;
use super::reader::Reader;
use crate::Path;
use crate::layer::{ListEdit, SpecId};

/// What a path must name.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Naming {
    Prim,
    PrimOrProperty,
}

impl<'a> Reader<'a> {
    /// The paths of one list edit, written inside `prim`.
    pub(super) fn paths(
        &mut self,
        input: &'a str,
        edit: ListEdit,
        prim: SpecId,
        naming: Naming,
    ) -> Parsed<'a, Vec<Path>> {
        let anchor = &self.tree.specs[prim.0 as usize].path;
        let (rest, paths) = list_items(input, edit, |input| {
            if !input.starts_with("</") {
                self.budget.spend::<u8>(anchor.as_str().len()).map_err(|why| invalid(input, why))?;
            }
            scene_path(input, anchor, naming)
        })?;
        let mut seen = FxHashSet::default();
        if paths.len() > 1
            && let Some(twice) = paths.iter().find(|path| !seen.insert(*path))
        {
            return Err(invalid(input, format!("the list names <{}> twice", excerpt(twice.as_str()))));
        }
        Ok((rest, paths))
    }
}

/// `<path>`, made absolute against the prim that holds it.
pub(super) fn scene_path<'a>(input: &'a str, anchor: &Path, naming: Naming) -> Parsed<'a, Path> {
    let (rest, text) = expect("a path in `<` and `>`", path_text)(input)?;
    match absolute(text, anchor, naming) {
        Ok(path) => Ok((rest, path)),
        Err(why) => Err(invalid(input, format!("the path <{}> {why}", excerpt(text)))),
    }
}

fn prim_names(input: &str) -> Parsed<'_, &str> {
    joined_name('/').parse(input)
}

/// `.name`, or a relational attribute: `.name[/Target].other`.
fn property_part(input: &str) -> Parsed<'_, &str> {
    let name = || (char('.'), joined_name(':'));
    let target = (char('['), take_till(|letter| letter == ']'), char(']'));
    recognize((name(), many0_count((target, opt(name()))), opt((char('.'), identifier)))).parse(input)
}

fn absolute(text: &str, anchor: &Path, naming: Naming) -> Result<Path, &'static str> {
    let rooted = text.strip_prefix('/');
    let mut tail = rooted.unwrap_or(text);
    let mut climbs = 0;
    while rooted.is_none() && (tail == ".." || tail.starts_with("../")) {
        tail = tail.get("../".len()..).unwrap_or("");
        climbs += 1;
    }
    let (names, property) = match (opt(prim_names), opt(property_part)).parse(tail) {
        Ok(("", (names, property))) => (names.unwrap_or(""), property.unwrap_or("")),
        Ok((".", (None, None))) if text == "." => ("", ""),
        _ if text.contains('{') => return Err("may not hold a variant selection"),
        _ => return Err("is not well formed"),
    };
    if text.is_empty() || text == "/" {
        return Err("names no prim");
    }
    if naming == Naming::Prim && !property.is_empty() {
        return Err("must name a prim, not a property");
    }
    if rooted.is_some() {
        return if names.is_empty() { Err("is not well formed") } else { Ok(Path::new(text)) };
    }
    let anchor = anchor.without_variants();
    let mut base = anchor.as_str().trim_end_matches('/');
    for _ in 0..climbs {
        (base, _) = base.rsplit_once('/').ok_or("climbs above the root")?;
    }
    let separator = if names.is_empty() && !base.is_empty() { "" } else { "/" };
    match [base, separator, names, property].concat().as_str() {
        "/" => Err("names no prim"),
        path => Ok(Path::new(path)),
    }
}
