//! USD's value types, reduced to what reading and writing them takes.

use half::f16;

use super::Value;

/// The type of one number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Scalar {
    Bool,
    UChar,
    Int,
    UInt,
    Int64,
    UInt64,
    Half,
    Float,
    Double,
}

/// How the numbers of one element are arranged.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Components {
    Single,
    Vector(u8),
    Quaternion,
    /// Square, with this many rows.
    Matrix(u8),
}

/// The type of a value, or of each element of an array.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Element {
    Numeric(Scalar, Components),
    /// `string`, `token` or `pathExpression`.
    Text,
    Asset,
    /// `opaque` and `group`, which hold no value.
    Valueless,
    /// A type that a plugin may define.
    Unknown,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ValueType {
    pub(crate) element: Element,
    pub(crate) is_array: bool,
}

impl Scalar {
    /// The nearest number that the type holds. OpenUSD reaches `half` by way of `float`.
    pub(crate) fn round(self, number: f64) -> f64 {
        match self {
            Self::Double => number,
            Self::Float => f64::from(number as f32),
            Self::Half => f16::from_f32(number as f32).to_f64(),
            Self::Bool => f64::from(number != 0.0),
            _ => number.trunc(),
        }
    }

    /// The values of an integer type.
    pub(crate) fn range(self) -> Option<std::ops::RangeInclusive<i128>> {
        match self {
            Self::UChar => Some(0..=u8::MAX.into()),
            Self::Int => Some(i32::MIN.into()..=i32::MAX.into()),
            Self::UInt => Some(0..=u32::MAX.into()),
            Self::Int64 => Some(i64::MIN.into()..=i64::MAX.into()),
            Self::UInt64 => Some(0..=u64::MAX.into()),
            Self::Bool | Self::Half | Self::Float | Self::Double => None,
        }
    }

    /// One number of this type as a value.
    pub(crate) fn value(self, number: f64) -> Value {
        match self {
            Self::Bool => Value::Bool(number != 0.0),
            Self::Half | Self::Float | Self::Double => Value::Float(number),
            _ => Value::Int(number as i128),
        }
    }
}

impl Components {
    /// Numbers in one element.
    pub(crate) fn width(self) -> usize {
        match self {
            Self::Single => 1,
            Self::Vector(width) => width.into(),
            Self::Quaternion => 4,
            Self::Matrix(rows) => usize::from(rows * rows),
        }
    }
}

impl ValueType {
    /// The type that usda spells this way, such as `point3f[]`.
    pub(crate) fn named(name: &str) -> Self {
        let element = name.strip_suffix("[]");
        Self { element: Element::named(element.unwrap_or(name)), is_array: element.is_some() }
    }
}

impl Element {
    fn named(name: &str) -> Self {
        use {Components::*, Scalar::*};
        let (scalar, shape) = match current_name(name) {
            "token" | "string" | "pathExpression" => return Self::Text,
            "asset" => return Self::Asset,
            "opaque" | "group" => return Self::Valueless,
            "bool" => (Bool, Single),
            "uchar" => (UChar, Single),
            "int" | "PointIndex" | "EdgeIndex" | "FaceIndex" => (Int, Single),
            "uint" => (UInt, Single),
            "int64" => (Int64, Single),
            "uint64" => (UInt64, Single),
            "half" => (Half, Single),
            "float" => (Float, Single),
            "double" | "timecode" | "duration" => (Double, Single),
            "int2" => (Int, Vector(2)),
            "int3" => (Int, Vector(3)),
            "int4" => (Int, Vector(4)),
            "half2" | "texCoord2h" => (Half, Vector(2)),
            "half3" | "point3h" | "normal3h" | "vector3h" | "color3h" | "texCoord3h" => (Half, Vector(3)),
            "half4" | "color4h" => (Half, Vector(4)),
            "float2" | "texCoord2f" => (Float, Vector(2)),
            "float3" | "point3f" | "normal3f" | "vector3f" | "color3f" | "texCoord3f" => (Float, Vector(3)),
            "float4" | "color4f" => (Float, Vector(4)),
            "double2" | "texCoord2d" => (Double, Vector(2)),
            "double3" | "point3d" | "normal3d" | "vector3d" | "color3d" | "texCoord3d" => (Double, Vector(3)),
            "double4" | "color4d" => (Double, Vector(4)),
            "quath" => (Half, Quaternion),
            "quatf" => (Float, Quaternion),
            "quatd" => (Double, Quaternion),
            "matrix2d" => (Double, Matrix(2)),
            "matrix3d" => (Double, Matrix(3)),
            "matrix4d" | "frame4d" | "Transform" => (Double, Matrix(4)),
            _ => return Self::Unknown,
        };
        Self::Numeric(scalar, shape)
    }
}

/// Today's spelling of a type name from before USD was published, which OpenUSD still reads.
pub(crate) fn current_name(name: &str) -> &str {
    if !name.starts_with(|first: char| first.is_ascii_uppercase()) {
        return name;
    }
    match name {
        "Vec2i" => "int2",
        "Vec3i" => "int3",
        "Vec4i" => "int4",
        "Vec2h" => "half2",
        "Vec3h" => "half3",
        "Vec4h" => "half4",
        "Vec2f" => "float2",
        "Vec3f" => "float3",
        "Vec4f" => "float4",
        "Vec2d" => "double2",
        "Vec3d" => "double3",
        "Vec4d" => "double4",
        "Point" => "point3d",
        "PointFloat" => "point3f",
        "Normal" => "normal3d",
        "NormalFloat" => "normal3f",
        "Vector" => "vector3d",
        "VectorFloat" => "vector3f",
        "Color" => "color3d",
        "ColorFloat" => "color3f",
        "Quath" => "quath",
        "Quatf" => "quatf",
        "Quatd" => "quatd",
        "Matrix2d" => "matrix2d",
        "Matrix3d" => "matrix3d",
        "Matrix4d" => "matrix4d",
        "Frame" => "frame4d",
        _ => name,
    }
}
