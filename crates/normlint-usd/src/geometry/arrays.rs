//! Typed reads of a prim's attributes.

use crate::layer::Component;
use crate::{Authored, LayerError, Prim, Site, Token, Value, limits};

/// Why geometry cannot be read.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum GeometryError {
    /// An array is damaged.
    #[error("{0} cannot be read: {1}")]
    Unreadable(Token, LayerError),
    /// An attribute is not an array of tuples of this width.
    #[error("{0} is not an array with {1} numbers in each element")]
    WrongType(Token, usize),
    /// One of a point instancer's arrays does not match `protoIndices`.
    #[error("{0} does not have one valid element for each instance")]
    InstanceCount(&'static str),
    /// An entry of `xformOpOrder` cannot be applied.
    #[error("the transform operation {0} is unknown, has the wrong type or cannot be inverted")]
    XformOp(Token),
    /// Curves, points, patches and volumes have no polygons.
    #[error("a {0} is not made of polygons")]
    NotPolygonal(Token),
    /// Instancing multiplies the stage past a limit, or goes round in a circle.
    #[error(
        "its instances expand to more than {} prims or {} levels",
        limits::COMPOSED_PRIMS,
        limits::PRIM_DEPTH
    )]
    TooManyInstances,
}

impl GeometryError {
    /// For the array `name`, which is written at `site`. In a glTF file the array is known by its JSON pointer.
    pub(super) fn unreadable(name: &str, site: &Site, error: LayerError) -> Self {
        Self::Unreadable(site.json_pointer().map_or(name.into(), Token::from), error)
    }
}

fn authored(prim: &Prim, name: &str) -> Option<Authored> {
    prim.property(name)?.authored().filter(|authored| *authored.value() != Value::Blocked)
}

pub(super) fn value(prim: &Prim, name: &str) -> Option<Value> {
    authored(prim, name).map(|authored| authored.value().clone())
}

pub(super) fn number(prim: &Prim, name: &str, default: f64) -> f64 {
    value(prim, name).and_then(|value| value.as_f64()).unwrap_or(default)
}

pub(super) fn token(prim: &Prim, name: &str) -> Option<Token> {
    value(prim, name)?.as_str().map(Token::from)
}

/// Empty when the attribute has no value.
pub(super) fn elements<T: Component, const N: usize>(
    prim: &Prim,
    name: &str,
) -> Result<Vec<[T; N]>, GeometryError> {
    let Some(authored) = authored(prim, name) else { return Ok(Vec::new()) };
    let elements = match authored.value() {
        Value::Array(array) => {
            let read = authored.site.file().layer.elements(*array);
            read.map_err(|error| GeometryError::unreadable(name, &authored.site, error))?
        }
        Value::List(items) if items.is_empty() => Some(Vec::new()),
        single => single.as_tuple().map(|tuple| vec![tuple.map(T::of)]),
    };
    elements.ok_or_else(|| GeometryError::WrongType(name.into(), N))
}

pub(super) fn integers(prim: &Prim, name: &str) -> Result<Vec<i32>, GeometryError> {
    elements::<_, 1>(prim, name).map(Vec::into_flattened)
}
