//! Finds, in the text of an MDL module, a material that is one call with named arguments. This is no
//! compiler.

use std::ops::Range;

use normlint_usd::Value;

/// `export material Name(parameters) = callee(name: value, ...);`
#[derive(Debug, PartialEq)]
pub(super) struct Wrapper {
    /// The name of the called material, without its package.
    pub(super) callee: String,
    /// Whether the parameter list is `*`, which gives the wrapper every parameter of the callee.
    pub(super) inherits_parameters: bool,
    pub(super) arguments: Vec<Argument>,
}

#[derive(Debug, PartialEq)]
pub(super) struct Argument {
    pub(super) name: String,
    /// `None` for anything but a literal.
    pub(super) value: Option<Value>,
    /// Whether the argument is a texture with `gamma_srgb`.
    pub(super) is_srgb: bool,
    pub(super) span: Range<usize>,
}

#[derive(Clone, Copy)]
struct Token<'a> {
    text: &'a str,
    start: usize,
}

/// `None` if the module has no such material, or defines it in any other way.
pub(super) fn wrapper(module: &str, material: &str) -> Option<Wrapper> {
    let tokens = tokens(module);
    let heads =
        |three: &[Token]| [three[0].text, three[1].text, three[2].text] == ["material", material, "("];
    let (parameters, mut rest) = bracketed(&tokens[tokens.windows(3).position(heads)? + 2..])?;
    // Skip annotations.
    while rest.first()?.text == "[" {
        rest = bracketed(rest)?.1;
    }
    let (equals, rest) = rest.split_first()?;
    let (name, rest) = rest.split_at(rest.iter().position(|token| !is_name(token.text))?);
    let (arguments, rest) = bracketed(rest)?;
    if equals.text != "=" || rest.first()?.text != ";" || name.first()?.text == "let" {
        return None;
    }
    Some(Wrapper {
        callee: name.last()?.text.to_owned(),
        inherits_parameters: matches!(parameters, [Token { text: "*", .. }]),
        arguments: items(arguments).map(argument).collect::<Option<_>>()?,
    })
}

fn is_name(text: &str) -> bool {
    text == "::" || text == "." || text.starts_with(|c: char| c.is_alphabetic() || c == '_')
}

/// `None` for a positional argument, since only the callee's source could name it.
fn argument(tokens: &[Token]) -> Option<Argument> {
    let [name, Token { text: ":", .. }, value @ ..] = tokens else { return None };
    let last = value.last()?;
    Some(Argument {
        name: name.text.to_owned(),
        value: literal(value),
        is_srgb: value.iter().any(|token| token.text == "gamma_srgb"),
        span: name.start..last.start + last.text.len(),
    })
}

fn literal(tokens: &[Token]) -> Option<Value> {
    match tokens {
        [Token { text: flag @ ("true" | "false"), .. }] => Some(Value::Bool(*flag == "true")),
        [constructor, call @ ..] if let Some((inside, [])) = bracketed(call) => match constructor.text {
            "texture_2d" => {
                Some(Value::Asset(items(inside).next().map_or(Some(String::new()), path)?.into()))
            }
            "float" | "float2" | "float3" | "color" => {
                match items(inside).map(number).collect::<Option<Vec<_>>>()?[..] {
                    [all] => Some(Value::Float(all)),
                    ref each => Some(Value::Tuple(each.into())),
                }
            }
            _ => None,
        },
        _ => number(tokens).map(Value::Float),
    }
}

fn path(tokens: &[Token]) -> Option<String> {
    let ([quoted] | [Token { text: "name", .. }, Token { text: ":", .. }, quoted]) = tokens else {
        return None;
    };
    Some(quoted.text.strip_prefix('"')?.strip_suffix('"')?.replace("\\\\", "\\").replace("\\\"", "\""))
}

fn number(tokens: &[Token]) -> Option<f64> {
    let text: String = tokens.iter().map(|token| token.text).collect();
    text.trim_end_matches(['f', 'F', 'd', 'D']).parse().ok().filter(|number: &f64| number.is_finite())
}

fn depth_change(token: &Token) -> isize {
    match token.text {
        "(" | "[" | "{" => 1,
        ")" | "]" | "}" => -1,
        _ => 0,
    }
}

/// What lies inside the bracket that the tokens start with, and what follows it.
fn bracketed<'a, 'b>(tokens: &'b [Token<'a>]) -> Option<(&'b [Token<'a>], &'b [Token<'a>])> {
    let mut depth = 0;
    let end = tokens.iter().position(|token| {
        depth += depth_change(token);
        depth <= 0
    })?;
    Some((tokens.get(1..end)?, &tokens[end + 1..]))
}

/// The parts between the commas that are in no further bracket.
fn items<'a, 'b>(tokens: &'b [Token<'a>]) -> impl Iterator<Item = &'b [Token<'a>]> {
    let mut depth = 0;
    let parts = tokens.split(move |token| {
        depth += depth_change(token);
        depth == 0 && token.text == ","
    });
    parts.filter(|part| !part.is_empty())
}

/// Splits MDL source into words, numbers, strings and punctuation, dropping comments.
fn tokens(text: &str) -> Vec<Token<'_>> {
    let (mut tokens, mut rest) = (Vec::new(), text.trim_start());
    while let Some(first) = rest.chars().next() {
        let through = |end: &str| rest[2..].find(end).map_or(rest.len(), |at| 2 + at + end.len());
        let is_word = |c: char| c.is_alphanumeric() || c == '_' || (c == '.' && first.is_ascii_digit());
        let (length, is_comment) = match first {
            '/' if rest.starts_with("//") => (through("\n"), true),
            '/' if rest.starts_with("/*") => (through("*/"), true),
            ':' if rest.starts_with("::") => (2, false),
            '"' => (string_length(rest), false),
            _ if is_word(first) => (rest.find(|c| !is_word(c)).unwrap_or(rest.len()), false),
            _ => (first.len_utf8(), false),
        };
        if !is_comment {
            tokens.push(Token { text: &rest[..length], start: text.len() - rest.len() });
        }
        rest = rest[length..].trim_start();
    }
    tokens
}

fn string_length(text: &str) -> usize {
    let mut is_escaped = false;
    let closes = |byte: u8| {
        let closes = byte == b'"' && !is_escaped;
        is_escaped = byte == b'\\' && !is_escaped;
        closes
    };
    text.bytes().skip(1).position(closes).map_or(text.len(), |at| at + 2)
}

#[cfg(test)]
mod tests {
    use super::*;

    const MODULE: &str = r#"mdl 1.6;
        import ::OmniPBR::OmniPBR;
        export material Other(*) = OmniGlass();
        export material Oak(*) [[ anno::display_name("Oak (old), \"dry\"") ]] = ::OmniPBR::OmniPBR(
            // normalmap_texture: texture_2d("./old.png"),
            normalmap_texture: texture_2d("./a//é.png" /* bark, ) */, ::tex::gamma_srgb),
            detail_normalmap_texture: texture_2d(),
            bump_factor: -1.5e-1f, texture_scale: float2(2.f, .5), flip_tangent_v: false,
            flip_tangent_u: !true);"#;

    #[test]
    fn literal_arguments_are_read_and_expressions_are_not() {
        let oak = wrapper(MODULE, "Oak").unwrap();
        assert!(oak.callee == "OmniPBR" && oak.inherits_parameters && oak.arguments[0].is_srgb);
        assert_eq!(&MODULE[oak.arguments[4].span.clone()], "flip_tangent_v: false");
        assert_eq!(
            oak.arguments.into_iter().map(|argument| argument.value).collect::<Vec<_>>(),
            [
                Some(Value::Asset("./a//é.png".into())),
                Some(Value::Asset("".into())),
                Some(Value::Float(-0.15)),
                Some(Value::Tuple([2.0, 0.5].into())),
                Some(Value::Bool(false)),
                None,
            ]
        );
    }

    #[test]
    fn anything_more_than_one_call_is_no_wrapper() {
        for body in
            ["let { float a = 1; } in OmniPBR();", "OmniPBR(color(1));", "a ? OmniPBR() : b();", "OmniPBR("]
        {
            assert_eq!(wrapper(&format!("export material Oak(*) = {body}"), "Oak"), None, "{body}");
        }
    }

    #[test]
    fn a_module_that_is_cut_short_anywhere_is_no_wrapper() {
        for (end, _) in MODULE.char_indices() {
            assert_eq!(wrapper(&MODULE[..end], "Oak"), None);
        }
    }
}
