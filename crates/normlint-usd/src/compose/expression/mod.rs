//! Variable expressions: the text between backticks in asset paths and variant selections.

mod datum;
mod syntax;

use std::cell::Cell;
use std::collections::BTreeMap;
use std::slice;

use regex_lite::RegexBuilder;

pub(crate) use datum::Datum;
use syntax::Term;

use crate::{Token, limits};

/// Variables can multiply one another, so the bytes that one expression parses and copies are bounded, as is its text.
const MAX_HANDLED_BYTES: usize = 1 << 20;
const MAX_TEXT_BYTES: usize = 1 << 16;

/// Why a variable expression has no value.
#[derive(Clone, Debug, PartialEq, Eq, Hash, thiserror::Error)]
#[non_exhaustive]
pub enum ExpressionError {
    /// It breaks the grammar.
    #[error("it is not a well-formed expression")]
    Malformed,
    /// It gives a number, a boolean or a list.
    #[error("its value is not a string")]
    NotAString,
    /// Its variables form a cycle, or multiply past a limit.
    #[error("its variables refer to one another without end")]
    Endless,
    /// It names a variable that no layer sets.
    #[error("the variable {0} has no value")]
    Unset(Token),
    /// `if` is given something else than a boolean.
    #[error("the condition of if is not a boolean")]
    Condition,
    /// Its text grows past a limit.
    #[error("its text is over the limit of {MAX_TEXT_BYTES} bytes")]
    TooLong,
    /// A variable inside a string is no string.
    #[error("only strings can be put into a string")]
    Substitution,
    /// `at` is given an index past the end.
    #[error("the index of at is out of range")]
    Index,
    /// `matches_regex` is given a pattern that is empty, malformed or too large.
    #[error("the pattern of matches_regex is not a usable regular expression")]
    Pattern,
    /// The function is unknown, or takes other arguments.
    #[error("there is no function {0} for these arguments")]
    Function(Token),
}

/// The `expressionVariables` in force in a layer stack.
pub(crate) type Variables = BTreeMap<Token, Datum>;

/// `text` itself, or the string that it evaluates to if it is an expression. `None` gives an empty string.
pub(crate) fn evaluate(text: &Token, variables: &Variables) -> Result<Token, ExpressionError> {
    evaluate_counting(text, variables).0
}

/// As [`evaluate`], with the number of bytes that it parsed and copied.
pub(super) fn evaluate_counting(
    text: &Token,
    variables: &Variables,
) -> (Result<Token, ExpressionError>, usize) {
    let Some(source) = between_backticks(text) else { return (Ok(text.clone()), 0) };
    let scope = Scope { variables, handled: Cell::new(0) };
    let value = scope.run(source, 0).and_then(|datum| match datum {
        Datum::Text(text) => Ok(text.into()),
        Datum::None => Ok(Token::default()),
        _ => Err(ExpressionError::NotAString),
    });
    (value, scope.handled.get())
}

fn between_backticks(text: &str) -> Option<&str> {
    text.strip_prefix('`')?.strip_suffix('`')
}

struct Scope<'a> {
    variables: &'a Variables,
    handled: Cell<usize>,
}

impl Scope<'_> {
    fn handle(&self, bytes: usize) -> Result<(), ExpressionError> {
        self.handled.update(|handled| handled + bytes);
        if self.handled.get() > MAX_HANDLED_BYTES { Err(ExpressionError::Endless) } else { Ok(()) }
    }

    fn run(&self, source: &str, depth: usize) -> Result<Datum, ExpressionError> {
        self.handle(source.len())?;
        self.value(&syntax::parse(source, depth).ok_or(ExpressionError::Malformed)?, depth)
    }

    fn value(&self, term: &Term, depth: usize) -> Result<Datum, ExpressionError> {
        if depth >= limits::VALUE_DEPTH {
            return Err(ExpressionError::Endless);
        }
        let all =
            |terms: &[Term]| terms.iter().map(|t| self.value(t, depth + 1)).collect::<Result<Vec<_>, _>>();
        match term {
            Term::Literal(datum) => Ok(datum.clone()),
            Term::List(items) => all(items).map(Datum::List),
            Term::Variable(name) => match self.variables.get(*name) {
                Some(Datum::Text(text)) if let Some(source) = between_backticks(text) => {
                    self.run(source, depth + 1)
                }
                Some(datum) => self.handle(datum.size()).map(|()| datum.clone()),
                None => Err(ExpressionError::Unset((*name).into())),
            },
            Term::Joined(pieces) => self.join(pieces, depth).map(Datum::Text),
            Term::Call("if", arguments) if matches!(arguments.len(), 2 | 3) => {
                let Datum::Bool(holds) = self.value(&arguments[0], depth + 1)? else {
                    return Err(ExpressionError::Condition);
                };
                arguments.get(if holds { 1 } else { 2 }).map_or(Ok(Datum::None), |t| self.value(t, depth + 1))
            }
            Term::Call(function, arguments) => self.call(function, &all(arguments)?),
        }
    }

    fn join(&self, pieces: &[Term], depth: usize) -> Result<String, ExpressionError> {
        let mut joined = String::new();
        for piece in pieces {
            match piece {
                // Inside a string, OpenUSD leaves a variable with no value as it is written.
                Term::Variable(name) if !self.variables.contains_key(*name) => {
                    joined += &format!("${{{name}}}")
                }
                _ => match self.value(piece, depth + 1)? {
                    Datum::Text(text) if joined.len() + text.len() <= MAX_TEXT_BYTES => joined += &text,
                    Datum::Text(_) => {
                        return Err(ExpressionError::TooLong);
                    }
                    Datum::None => {}
                    _ => return Err(ExpressionError::Substitution),
                },
            }
        }
        Ok(joined)
    }

    fn call(&self, function: &str, arguments: &[Datum]) -> Result<Datum, ExpressionError> {
        use Datum::{Bool, Int, List, Text};
        let flags = || arguments.iter().all(|argument| matches!(argument, Bool(_)));
        let index = |at: i64, length: usize| {
            let from_start = if at < 0 { at + length as i64 } else { at };
            usize::try_from(from_start).ok().filter(|&at| at < length).ok_or(ExpressionError::Index)
        };
        let defined =
            |argument: &Datum| matches!(argument, Text(name) if self.variables.contains_key(name.as_str()));
        Ok(match (function, arguments) {
            ("and", [_, _, ..]) if flags() => Bool(!arguments.contains(&Bool(false))),
            ("or", [_, _, ..]) if flags() => Bool(arguments.contains(&Bool(true))),
            ("not", [Bool(flag)]) => Bool(!flag),
            ("eq", [a, b]) => Bool(a == b),
            ("neq", [a, b]) => Bool(a != b),
            ("lt", [a, b]) => Bool(a < b),
            ("leq", [a, b]) => Bool(a <= b),
            ("gt", [a, b]) => Bool(a > b),
            ("geq", [a, b]) => Bool(a >= b),
            ("contains", [List(items), item]) => Bool(items.contains(item)),
            ("contains", [Text(text), Text(part)]) => Bool(text.contains(part)),
            ("at", [List(items), Int(at)]) => items[index(*at, items.len())?].clone(),
            ("at", [Text(text), Int(at)]) => {
                Text(text.chars().skip(index(*at, text.chars().count())?).take(1).collect())
            }
            ("matches_regex", [text @ Text(_), Text(pattern)]) => {
                Bool(self.matches_any(slice::from_ref(text), pattern)?)
            }
            ("matches_regex", [List(items), Text(pattern)])
                if items.iter().all(|item| matches!(item, Text(_))) =>
            {
                Bool(self.matches_any(items, pattern)?)
            }
            ("len", [List(items)]) => Int(items.len() as i64),
            ("len", [Text(text)]) => Int(text.len() as i64),
            ("defined", [_, ..]) => Bool(arguments.iter().all(defined)),
            _ => return Err(ExpressionError::Function(function.into())),
        })
    }

    /// Whether the pattern occurs anywhere in one of the texts.
    fn matches_any(&self, texts: &[Datum], pattern: &str) -> Result<bool, ExpressionError> {
        // Each part of a pattern may be tried at each byte.
        self.handle(pattern.len() * texts.iter().map(Datum::size).sum::<usize>())?;
        let regex = RegexBuilder::new(pattern).size_limit(MAX_TEXT_BYTES).build();
        let regex = regex.ok().filter(|_| !pattern.is_empty()).ok_or(ExpressionError::Pattern)?;
        Ok(texts.iter().any(|text| matches!(text, Datum::Text(text) if regex.is_match(text))))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn run(text: &str) -> Result<Token, ExpressionError> {
        let texts = [("LOOK", "oak"), ("FILE", "`'${LOOK}.usda'`"), ("LOOP", "`${LOOP}`")];
        let mut variables: Variables =
            texts.map(|(name, text)| (name.into(), Datum::Text(text.into()))).into();
        variables.insert("LOD".into(), Datum::Int(2));
        evaluate(&text.into(), &variables)
    }

    #[test]
    fn expressions_give_strings() {
        for (text, expected) in [
            ("plain ${LOOK}", "plain ${LOOK}"),
            (r#"`"./${FILE}"`"#, "./oak.usda"),
            ("`if(and(gt(${LOD}, 1), defined('LOOK')), 'low', ${UNSET})`", "low"),
            ("`at(['a', 'b', 'c'], -1)`", "c"),
            ("`if(contains(${LOOK}, 'elm'), 'x')`", ""),
            ("`if(matches_regex(${LOOK}, 'a[[:lower:]]$'), 'yes', 'no')`", "yes"),
            ("`if(matches_regex(['elm', ${LOOK}], '^a'), 'yes', 'no')`", "no"),
        ] {
            assert_eq!(run(text).as_deref(), Ok(expected), "{text}");
        }
    }

    #[test]
    fn a_long_variable_that_is_copied_over_and_over_is_refused() {
        let variables = Variables::from([("LONG".into(), Datum::Text("x".repeat(100_000)))]);
        let text = format!("`at([{}], 0)`", ["${LONG}"; 100].join(","));
        assert_eq!(evaluate(&text.into(), &variables), Err(ExpressionError::Endless));
    }

    #[test]
    fn faults_are_named() {
        assert!(run("`${UNSET}`").unwrap_err().to_string().contains("UNSET"));
        assert_eq!(run("`matches_regex('oak', '(')`"), Err(ExpressionError::Pattern));
        assert!(run("`${LOOP}`").unwrap_err().to_string().contains("without end"));
        assert!(run(&format!("`{}`", "[".repeat(100_000))).unwrap_err().to_string().contains("well-formed"));
    }
}
