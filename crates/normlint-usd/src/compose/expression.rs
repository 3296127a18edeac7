//! Variable expressions: the text between backticks in asset paths and variant selections.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::slice;

use nom::branch::alt;
use nom::bytes::complete::{tag, take_while1};
use nom::character::complete::{char, i64 as integer, multispace0};
use nom::combinator::{all_consuming, fail, value};
use nom::multi::separated_list0;
use nom::sequence::delimited;
use nom::{IResult, Parser};
use regex_lite::RegexBuilder;

use crate::{Token, Value, limits};

/// Variables can multiply one another, so the work and the text of one expression are bounded.
const MAX_STEPS: usize = 10_000;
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

/// A value in the expression language.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Datum {
    None,
    Bool(bool),
    Int(i64),
    Text(String),
    List(Vec<Datum>),
}

impl From<&Value> for Datum {
    fn from(value: &Value) -> Self {
        match value {
            Value::Bool(flag) => Self::Bool(*flag),
            Value::Int(number) => i64::try_from(*number).map_or(Self::None, Self::Int),
            Value::String(text) => Self::Text(text.to_string()),
            Value::List(items) => Self::List(items.iter().map(Self::from).collect()),
            _ => Self::None,
        }
    }
}

/// `text` itself, or the string that it evaluates to if it is an expression. `None` gives an empty string.
pub(crate) fn evaluate(text: &Token, variables: &Variables) -> Result<Token, ExpressionError> {
    let Some(source) = between_backticks(text) else { return Ok(text.clone()) };
    match (Scope { variables, steps: Cell::new(0) }).run(source, 0)? {
        Datum::Text(text) => Ok(text.into()),
        Datum::None => Ok(Token::default()),
        _ => Err(ExpressionError::NotAString),
    }
}

fn between_backticks(text: &str) -> Option<&str> {
    text.strip_prefix('`')?.strip_suffix('`')
}

#[derive(Clone)]
enum Term<'a> {
    Literal(Datum),
    Variable(&'a str),
    /// A quoted string's literal pieces and variables.
    Joined(Vec<Term<'a>>),
    List(Vec<Term<'a>>),
    Call(&'a str, Vec<Term<'a>>),
}

fn name(input: &str) -> IResult<&str, &str> {
    take_while1(|c: char| c.is_alphanumeric() || c == '_').parse(input)
}

fn variable(input: &str) -> IResult<&str, Term<'_>> {
    delimited(tag("${"), name, char('}')).map(Term::Variable).parse(input)
}

fn quoted(input: &str) -> IResult<&str, Term<'_>> {
    let (mut rest, quote) = alt((char('"'), char('\''))).parse(input)?;
    let mut pieces = Vec::new();
    loop {
        if let Ok((after, piece)) = variable(rest) {
            pieces.push(piece);
            rest = after;
            continue;
        }
        let mut chars = rest.chars();
        let literal = match chars.next() {
            Some(c) if c == quote => return Ok((chars.as_str(), Term::Joined(pieces))),
            Some('\\') => chars.next(),
            other => other,
        };
        let Some(literal) = literal else { return fail().parse(rest) };
        match pieces.last_mut() {
            Some(Term::Literal(Datum::Text(text))) => text.push(literal),
            _ => pieces.push(Term::Literal(Datum::Text(literal.into()))),
        }
        rest = chars.as_str();
    }
}

fn term<'a>(input: &'a str, depth: usize) -> IResult<&'a str, Term<'a>> {
    if depth > limits::VALUE_DEPTH {
        return fail().parse(input);
    }
    let items = |open, close| {
        let inner = separated_list0(char(','), move |rest: &'a str| term(rest, depth + 1));
        delimited((multispace0, char(open)), inner, (multispace0, char(close)))
    };
    let literal = alt((
        value(Datum::Bool(true), alt((tag("True"), tag("true")))),
        value(Datum::Bool(false), alt((tag("False"), tag("false")))),
        value(Datum::None, alt((tag("None"), tag("none")))),
        integer.map(Datum::Int),
    ));
    let call = (name, items('(', ')')).map(|(function, arguments)| Term::Call(function, arguments));
    let any = alt((variable, quoted, items('[', ']').map(Term::List), call, literal.map(Term::Literal)));
    delimited(multispace0, any, multispace0).parse(input)
}

struct Scope<'a> {
    variables: &'a Variables,
    steps: Cell<usize>,
}

impl Scope<'_> {
    fn run(&self, source: &str, depth: usize) -> Result<Datum, ExpressionError> {
        let parsed = all_consuming(|input| term(input, depth)).parse(source);
        self.value(&parsed.map_err(|_| ExpressionError::Malformed)?.1, depth)
    }

    fn value(&self, term: &Term, depth: usize) -> Result<Datum, ExpressionError> {
        self.steps.set(self.steps.get() + 1);
        if depth >= limits::VALUE_DEPTH || self.steps.get() > MAX_STEPS {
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
                Some(datum) => Ok(datum.clone()),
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
                Bool(matches_any(slice::from_ref(text), pattern)?)
            }
            ("matches_regex", [List(items), Text(pattern)])
                if items.iter().all(|item| matches!(item, Text(_))) =>
            {
                Bool(matches_any(items, pattern)?)
            }
            ("len", [List(items)]) => Int(items.len() as i64),
            ("len", [Text(text)]) => Int(text.len() as i64),
            ("defined", [_, ..]) => Bool(arguments.iter().all(defined)),
            _ => return Err(ExpressionError::Function(function.into())),
        })
    }
}

/// Whether the pattern occurs anywhere in one of the texts.
fn matches_any(texts: &[Datum], pattern: &str) -> Result<bool, ExpressionError> {
    let regex = RegexBuilder::new(pattern).size_limit(MAX_TEXT_BYTES).build();
    let regex = regex.ok().filter(|_| !pattern.is_empty()).ok_or(ExpressionError::Pattern)?;
    Ok(texts.iter().any(|text| matches!(text, Datum::Text(text) if regex.is_match(text))))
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
    fn faults_are_named() {
        assert!(run("`${UNSET}`").unwrap_err().to_string().contains("UNSET"));
        assert_eq!(run("`matches_regex('oak', '(')`"), Err(ExpressionError::Pattern));
        assert!(run("`${LOOP}`").unwrap_err().to_string().contains("without end"));
        assert!(run(&format!("`{}`", "[".repeat(100_000))).unwrap_err().to_string().contains("well-formed"));
    }
}
