//! MaterialX's types and values in USD's terms, and back.

use crate::Value;
use crate::layer::display::{Number, joined};
use crate::layer::value_type::{Components, Element, Scalar, ValueType};

/// Each MaterialX type with the USD type that usdMtlx gives it.
const TYPES: [(&str, &str); 17] = [
    ("boolean", "bool"),
    ("integer", "int"),
    ("float", "float"),
    ("vector2", "float2"),
    ("vector3", "float3"),
    ("vector4", "float4"),
    ("color3", "color3f"),
    ("color4", "color4f"),
    ("matrix33", "matrix3d"),
    ("matrix44", "matrix4d"),
    ("string", "string"),
    ("filename", "asset"),
    ("geomname", "string"),
    ("color2", "float2"),
    ("integerarray", "int[]"),
    ("floatarray", "float[]"),
    ("stringarray", "string[]"),
];

/// Shaders and other types that USD lacks are tokens.
pub(crate) fn usd_type(materialx: &str) -> &'static str {
    TYPES.iter().find(|(name, _)| *name == materialx).map_or("token", |(_, usd)| usd)
}

/// The MaterialX type that holds a USD type's values.
pub(crate) fn materialx_type(usd: &str) -> Option<&'static str> {
    let usd = match usd {
        "token" => "string",
        "normal3f" | "vector3f" => "float3",
        other => other,
    };
    TYPES.iter().find(|(_, name)| *name == usd).map(|(materialx, _)| *materialx)
}

/// What a `value` attribute says: `None` if nothing, and [`Value::Opaque`] if it is not of its type.
pub(crate) fn parse(materialx: &str, text: &str) -> Option<Value> {
    let usd = usd_type(materialx);
    let of = ValueType::named(usd);
    let parsed = match of.element {
        Element::Asset => Some(Value::Asset(text.into())),
        Element::Text if usd == "string" => Some(Value::String(text.into())),
        _ if text.trim().is_empty() => return None,
        Element::Numeric(Scalar::Bool, _) => text.trim().parse().ok().map(Value::Bool),
        Element::Numeric(scalar, shape) if !of.is_array => numbers(text, scalar, shape),
        _ => None,
    };
    Some(parsed.unwrap_or(Value::Opaque))
}

/// MaterialX parts numbers by commas or spaces, and passes over a C-style `f`.
pub(super) fn components(text: &str) -> impl Iterator<Item = &str> {
    text.split([',', ' ']).filter(|part| !part.is_empty()).map(|part| part.strip_suffix('f').unwrap_or(part))
}

fn numbers(text: &str, scalar: Scalar, shape: Components) -> Option<Value> {
    let numbers: Box<[f64]> =
        components(text).map(|part| Some(scalar.round(part.parse().ok()?))).collect::<Option<_>>()?;
    match shape {
        _ if numbers.len() != shape.width() => None,
        Components::Single => Some(scalar.value(numbers[0])),
        _ => Some(Value::Tuple(numbers)),
    }
}

/// A value as a `value` attribute holds it, before escaping.
pub(crate) fn spell(value: &Value) -> String {
    match value {
        Value::String(text) | Value::Asset(text) => text.to_string(),
        Value::Tuple(numbers) => {
            let numbers = || numbers.iter().map(|&value| Number { value, is_single: true });
            std::fmt::from_fn(|f| joined(f, ["", ", ", ""], numbers())).to_string()
        }
        other => other.to_string(),
    }
}
