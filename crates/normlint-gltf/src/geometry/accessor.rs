//! The elements of an accessor: interleaved, sparse or quantized.

use std::ops::Range;

use bytes::Bytes;

use crate::schema::{Accessor, Component, Int};
use crate::{Document, ReadError};

impl Document {
    /// The elements in `range` that the accessor has, end to end, with any sparse values in their places.
    pub(crate) fn packed(&self, index: usize, range: Range<usize>) -> Result<Bytes, ReadError> {
        let accessor = &self.root.accessors[index];
        let (size, count) = (accessor.element_bytes(), accessor.count.0);
        let range = range.start.min(count)..range.end.min(count);
        let dense = match accessor.buffer_view {
            _ if range.is_empty() => return Ok(Bytes::new()),
            Some(Int(index)) => {
                let view = &self.root.buffer_views[index];
                let stride = accessor.stride(view);
                let start = accessor.byte_offset.0 + range.start * stride;
                let bytes = self.view(index, start..start + accessor.extent(view, range.len()))?;
                if stride == size { bytes } else { without_gaps(&bytes, stride, size) }
            }
            None if accessor.sparse.is_some() => vec![0; range.len() * size].into(),
            // The specification lets an extension fill such an accessor, so zeros would be a guess.
            None => return Err(ReadError::NoData),
        };
        let Some(sparse) = &accessor.sparse else { return Ok(dense) };
        let part =
            |view: Int, Int(start), size: usize| self.view(view.0, start..start + sparse.count.0 * size);
        let (indices, values) = (&sparse.indices, &sparse.values);
        let places = part(indices.buffer_view, indices.byte_offset, indices.component_type.bytes())?;
        let places = whole_numbers(&places, indices.component_type).ok_or(ReadError::WrongType(index))?;
        let values = part(values.buffer_view, values.byte_offset, size)?;
        let mut elements = Vec::from(dense);
        for (&place, value) in places.iter().zip(values.chunks_exact(size)) {
            if place as usize >= count {
                return Err(ReadError::Index { index: place, count });
            } else if range.contains(&(place as usize)) {
                elements[(place as usize - range.start) * size..][..size].copy_from_slice(value);
            }
        }
        Ok(elements.into())
    }

    pub(super) fn indices(&self, index: usize) -> Result<Vec<u32>, ReadError> {
        let accessor = &self.root.accessors[index];
        let indices = whole_numbers(&self.packed(index, 0..accessor.count.0)?, accessor.component_type);
        indices.filter(|_| accessor.width() == 1).ok_or(ReadError::WrongType(index))
    }

    /// The elements in `range` as floats, before they are [normalized](normalize).
    pub(super) fn numbers<const N: usize>(
        &self,
        index: usize,
        range: Range<usize>,
    ) -> Result<Vec<[f32; N]>, ReadError> {
        Ok(self.root.accessors[index].component_type.floats(&self.packed(index, range)?))
    }
}

impl Component {
    /// Reads packed elements of `N` components each.
    pub(crate) fn floats<const N: usize>(self, packed: &[u8]) -> Vec<[f32; N]> {
        fn each<const N: usize, const BYTES: usize>(
            packed: &[u8],
            read: impl Fn([u8; BYTES]) -> f32,
        ) -> Vec<[f32; N]> {
            packed.as_chunks().0.as_chunks::<N>().0.iter().map(|element| element.map(&read)).collect()
        }
        match self {
            Self::I8 => each(packed, |bytes| i8::from_le_bytes(bytes).into()),
            Self::U8 => each(packed, |bytes| u8::from_le_bytes(bytes).into()),
            Self::I16 => each(packed, |bytes| i16::from_le_bytes(bytes).into()),
            Self::U16 => each(packed, |bytes| u16::from_le_bytes(bytes).into()),
            Self::U32 => each(packed, |bytes| u32::from_le_bytes(bytes) as f32),
            Self::F32 => each(packed, f32::from_le_bytes),
        }
    }
}

fn without_gaps(bytes: &[u8], stride: usize, size: usize) -> Bytes {
    let mut packed = Vec::with_capacity(bytes.len().div_ceil(stride) * size);
    bytes.chunks(stride).for_each(|element| packed.extend_from_slice(&element[..size]));
    packed.into()
}

/// `None` unless the components are unsigned integers.
fn whole_numbers(packed: &[u8], component: Component) -> Option<Vec<u32>> {
    Some(match component {
        Component::U8 => packed.iter().map(|&byte| byte.into()).collect(),
        Component::U16 => {
            packed.as_chunks().0.iter().map(|&bytes| u16::from_le_bytes(bytes).into()).collect()
        }
        Component::U32 => packed.as_chunks().0.iter().map(|&bytes| u32::from_le_bytes(bytes)).collect(),
        _ => return None,
    })
}

/// Maps the integers of a `normalized` accessor to 0..1, or to -1..1 if they are signed.
pub(super) fn normalize(accessor: &Accessor, numbers: &mut [f32]) {
    let top: f32 = match accessor.component_type {
        _ if !accessor.normalized => return,
        Component::I8 => i8::MAX.into(),
        Component::U8 => u8::MAX.into(),
        Component::I16 => i16::MAX.into(),
        Component::U16 => u16::MAX.into(),
        Component::U32 | Component::F32 => return,
    };
    numbers.iter_mut().for_each(|number| *number = (*number / top).max(-1.0));
}
