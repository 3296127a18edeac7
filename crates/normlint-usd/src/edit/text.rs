//! The smallest replacements that make changes in a text layer.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::change::{Change, Writable};
use super::lines::{Splice, indentation, line_before};
use crate::layer::SpecId;
use crate::layer::display::{Number, joined};
use crate::layer::text::outline::{Part, Statement};
use crate::layer::text::{Text, spaces};
use crate::layer::value_type::Scalar;
use crate::{LayerError, Value};

/// One level of indentation in a file that shows none.
const USUAL_INDENT: &str = "    ";

pub(super) fn apply(source: &Text, changes: &[Change]) -> Result<Vec<u8>, LayerError> {
    let text = source.as_str();
    let outline = source.outline()?;
    let bodies: FxHashMap<SpecId, usize> = outline.bodies.into_iter().collect();
    let mut statements: FxHashMap<SpecId, Vec<Statement>> = FxHashMap::default();
    for statement in outline.statements {
        statements.entry(statement.prim).or_default().push(statement);
    }
    let mut splices = Vec::new();
    let mut additions = Vec::new();
    for change in changes {
        let neighbors = statements.get(&change.spec).map_or(&[][..], Vec::as_slice);
        let own: Vec<&Statement> =
            neighbors.iter().filter(|statement| statement.name == *change.name).collect();
        if change.changes_type() {
            splices.extend(
                own.iter().map(|statement| (statement.type_span.clone(), change.type_name.to_string())),
            );
        }
        splices.extend(replace_samples(source, change, &own)?);
        splices.extend(set_color_space(text, change, &own, &outline.color_spaces));
        let Some(value) = change.value(None) else { continue };
        let spelled = spell(value, change.writable);
        let last = |wanted: fn(&Part) -> bool| {
            own.iter().map(|statement| &statement.part).rfind(|part| wanted(part))
        };
        match last(|part| matches!(part, Part::Default(_)))
            .or(last(|part| matches!(part, Part::Declaration(_))))
        {
            Some(Part::Default(_))
                if change.existing.is_some_and(|old| old.default.as_ref() == Some(value)) => {}
            Some(Part::Default(span)) => splices.push((span.clone(), spelled)),
            Some(&Part::Declaration(end)) => splices.push((end..end, format!(" = {spelled}"))),
            _ => {
                // OpenUSD refuses statements about one attribute that disagree on `uniform`.
                let qualifiers =
                    own.first().map_or("", |first| &text[first.qualifiers_start..first.type_span.start]);
                let line = format!("{qualifiers}{} {} = {spelled}", change.type_name, change.name);
                additions.push(match own.last().copied().or_else(|| predecessor(neighbors, change.name)) {
                    Some(statement) => insert_after(text, &statement.span, &line),
                    None => insert_first(text, bodies[&change.spec], &line),
                });
            }
        }
    }
    // The sort is stable, so a value given to a bare declaration stays before a statement added at the same place.
    splices.append(&mut additions);
    splices.sort_by_key(|(range, _)| range.start);
    Ok(source.spliced(&splices))
}

fn replace_samples(source: &Text, change: &Change, own: &[&Statement]) -> Result<Vec<Splice>, LayerError> {
    let block = own.iter().rev().find_map(|statement| match statement.part {
        Part::Samples(block) if change.sets_samples() => Some(block),
        _ => None,
    });
    let samples = block.map(|block| source.samples(block)).transpose()?.unwrap_or_default();
    let replacements = samples.into_iter().filter_map(|sample| {
        let value = change.value(Some(sample.time)).filter(|value| **value != sample.value)?;
        Some((sample.value_span, spell(value, change.writable)))
    });
    Ok(replacements.collect())
}

fn set_color_space(
    text: &str,
    change: &Change,
    own: &[&Statement],
    fields: &[Range<usize>],
) -> Option<Splice> {
    let space = Value::String(change.color_space?.clone());
    let is_own = |field: &&Range<usize>| own.iter().any(|statement| statement.span.contains(&field.start));
    if let Some(field) = fields.iter().rfind(is_own) {
        return Some((field.clone(), space.to_string()));
    }
    let field = format!("colorSpace = {space}");
    // Only a statement that declares the attribute can carry metadata.
    Some(
        match own.iter().rfind(|statement| matches!(statement.part, Part::Default(_) | Part::Declaration(_)))
        {
            Some(Statement { metadata: Some(bracket), .. }) => insert_first(text, *bracket, &field),
            Some(Statement { span, .. }) => (span.end..span.end, format!(" ({field})")),
            None => {
                let last = own.last()?;
                let declaration = &text[last.qualifiers_start..last.type_span.end];
                insert_after(text, &last.span, &format!("{declaration} {} ({field})", change.name))
            }
        },
    )
}

fn spell(value: &Value, writable: Writable) -> String {
    let number = |value| Number { value, is_single: !matches!(writable, Writable::Reals(Scalar::Double, _)) };
    match value {
        Value::Float(value) => number(*value).to_string(),
        Value::Tuple(values) => {
            std::fmt::from_fn(|f| joined(f, ["(", ", ", ")"], values.iter().copied().map(number))).to_string()
        }
        _ => value.to_string(),
    }
}

/// The statement that a new attribute follows: the last of its namespace, or else the last before the outputs.
fn predecessor<'a>(neighbors: &'a [Statement], name: &str) -> Option<&'a Statement> {
    fn namespace(name: &str) -> &str {
        name.split_once(':').map_or("", |(namespace, _)| namespace)
    }
    let mut statements = neighbors.iter().rev();
    statements
        .clone()
        .find(|statement| namespace(&statement.name) == namespace(name))
        .or_else(|| statements.find(|statement| namespace(&statement.name) != "outputs"))
}

/// Where the line ends and with what, if only spaces and comments are left of it.
fn line_end(text: &str, rest: &str) -> Option<(usize, &'static str)> {
    let rest = spaces(rest);
    ["\r\n", "\n"].into_iter().find(|end| rest.starts_with(end)).map(|end| (text.len() - rest.len(), end))
}

fn insert_after(text: &str, statement: &Range<usize>, line: &str) -> Splice {
    let before = line_before(text, statement.start);
    let rest = spaces(&text[statement.end..]);
    let semicolon = if rest.starts_with(';') { ";" } else { "" };
    match line_end(text, &rest[semicolon.len()..]) {
        Some((at, end)) if indentation(before) == before => {
            (at..at, format!("{end}{before}{line}{semicolon}"))
        }
        _ => (statement.end..statement.end, format!("; {line}")),
    }
}

/// One level of indentation, as the first indented line has it.
pub(super) fn indent_level(text: &str) -> &str {
    let mut indents = text.lines().filter(|line| !line.trim().is_empty()).map(indentation);
    indents.find(|indent| !indent.is_empty()).unwrap_or(USUAL_INDENT)
}

fn insert_first(text: &str, brace: usize, line: &str) -> Splice {
    let inside = brace + "{".len();
    let Some((at, end)) = line_end(text, &text[inside..]) else {
        return (inside..inside, format!(" {line};"));
    };
    let is_filled = |line: &&str| !line.trim().is_empty();
    let indent = match text[at..].lines().find(is_filled) {
        Some(next) if !next.trim_start().starts_with(['}', ')']) => indentation(next).to_owned(),
        _ => [indentation(line_before(text, brace)), indent_level(text)].concat(),
    };
    (at..at, format!("{end}{indent}{line}"))
}
