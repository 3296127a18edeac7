//! The usda format.

mod bulk;
mod encoding;
mod error;
mod lexical;
mod list;
mod metadata;
pub(crate) mod outline;
mod path;
mod prims;
mod property;
mod reader;
mod skip;
#[cfg(test)]
mod tests;
mod values;

use std::hash::Hash;

pub(crate) use encoding::Text;
use error::syntax_error;
pub(crate) use lexical::{is_identifier, spaces};
use outline::Outline;
use reader::Reader;
pub(crate) use values::Sample;

use super::tree::Tree;
use super::value::Stored;
use super::value_type::{Components, Element, Scalar, ValueType};
use super::{Component, LayerError, Lazy, Numbers, Value};
use crate::contents::ContentHasher;

/// Reads the text that a binary layer keeps for a field that its writer did not know.
pub(super) fn unregistered(source: &str) -> Option<Value> {
    values::untyped(source, 0).ok().filter(|(rest, _)| rest.is_empty()).map(|(_, value)| value)
}

impl Text {
    pub(super) fn specs(&self) -> Result<Tree, LayerError> {
        Ok(Reader::run(self, None)?.tree)
    }

    pub(crate) fn outline(&self) -> Result<Outline, LayerError> {
        Ok(Reader::run(self, Some(Outline::default()))?.outline.unwrap_or_default())
    }

    pub(super) fn numbers(&self, array: Lazy) -> Result<Numbers, LayerError> {
        let (input, ValueType { element: Element::Numeric(scalar, shape), .. }) = self.skipped(array)? else {
            return Err(LayerError::foreign_value());
        };
        let (_, numbers) =
            values::numbers(input, scalar, shape).map_err(|error| syntax_error(self, error))?;
        Ok(numbers)
    }

    /// An array with `N` numbers in each element, if it is plainly written. [`Self::numbers`] reads any.
    pub(super) fn bulk_elements<T: Component, const N: usize>(&self, array: Lazy) -> Option<Vec<[T; N]>> {
        let Stored::Text { start, end, of: ValueType { element: Element::Numeric(scalar, shape), .. } } =
            array.0
        else {
            return None;
        };
        let is_flat = matches!(shape, Components::Single | Components::Vector(_)) && shape.width() == N;
        let text = self.as_str().get(start..end).filter(|_| is_flat)?;
        match scalar {
            Scalar::Float => bulk::reals(text, |number| T::of(f64::from(number as f32))),
            Scalar::Double => bulk::reals(text, T::of),
            Scalar::Int => bulk::integers(text, T::of_int),
            _ => None,
        }
    }

    pub(super) fn hash_stored(&self, array: Lazy, hasher: &mut ContentHasher) -> Result<(), LayerError> {
        let Stored::Text { start, end, of } = array.0 else { return Err(LayerError::foreign_value()) };
        let text = self.as_str().get(start..end).ok_or_else(LayerError::foreign_value)?;
        (of, text).hash(hasher);
        Ok(())
    }

    /// Time samples in the order written.
    pub(crate) fn samples(&self, block: Lazy) -> Result<Vec<Sample>, LayerError> {
        let text = self.as_str();
        let (input, of) = self.skipped(block)?;
        Ok(values::samples(input, of, text.len()).map_err(|error| syntax_error(self, error))?.1)
    }

    fn skipped(&self, value: Lazy) -> Result<(&str, ValueType), LayerError> {
        match value.0 {
            Stored::Text { start, of, .. } => self.as_str().get(start..).map(|input| (input, of)),
            Stored::Binary(_) | Stored::Gltf { .. } => None,
        }
        .ok_or_else(LayerError::foreign_value)
    }
}
