//! The grammar of variable expressions.

use nom::branch::alt;
use nom::bytes::complete::{tag, take_while1};
use nom::character::complete::{char, i64 as integer, multispace0};
use nom::combinator::{all_consuming, fail, value};
use nom::multi::separated_list0;
use nom::sequence::delimited;
use nom::{IResult, Parser};

use super::datum::Datum;
use crate::limits;

#[derive(Clone)]
pub(super) enum Term<'a> {
    Literal(Datum),
    Variable(&'a str),
    /// A quoted string's literal pieces and variables.
    Joined(Vec<Term<'a>>),
    List(Vec<Term<'a>>),
    Call(&'a str, Vec<Term<'a>>),
}

/// `depth` counts the terms around this one, in the expressions that led to it.
pub(super) fn parse(source: &str, depth: usize) -> Option<Term<'_>> {
    all_consuming(|input| term(input, depth)).parse(source).ok().map(|(_, term)| term)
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
