//! Numbers, vectors and matrices, alone and in arrays.

use std::hash::{Hash, Hasher};

use half::f16;

use super::compression::{read_indices, read_integers};
use super::cursor::Cursor;
use super::rep::{self, Rep};
use super::{CrateFile, damaged};
use crate::contents::ContentHasher;
use crate::layer::Component;
use crate::layer::budget::Budget;
use crate::layer::value_type::{Components, Scalar};
use crate::{LayerError, Numbers, Value};

/// Arrays shorter than this are stored plainly, whatever their flag says.
const LEAST_COMPRESSED: usize = 16;
/// The minor version from which arrays no longer start with their rank.
const RANKLESS_ARRAYS: u8 = 5;
/// The minor version from which an array's length takes 64 bits.
const LONG_ARRAYS: u8 = 7;

/// An array is hashed in pieces that stay in the processor's cache.
const HASHED_BYTES: usize = 64 << 10;

fn size(scalar: Scalar) -> usize {
    match scalar {
        Scalar::Bool | Scalar::UChar => 1,
        Scalar::Half => 2,
        Scalar::Int | Scalar::UInt | Scalar::Float => 4,
        Scalar::Int64 | Scalar::UInt64 | Scalar::Double => 8,
    }
}

fn uncompressed<T: Component>(
    input: &mut Cursor,
    scalar: Scalar,
    count: usize,
) -> Result<Vec<T>, LayerError> {
    fn each<const N: usize, T>(bytes: &[u8], number: impl Fn([u8; N]) -> T) -> Vec<T> {
        bytes.as_chunks().0.iter().copied().map(number).collect()
    }
    let bytes = &*input.take(count.saturating_mul(size(scalar)))?;
    Ok(match scalar {
        Scalar::Bool => each(bytes, |[byte]| T::of((byte != 0).into())),
        Scalar::UChar => each(bytes, |[byte]| T::of(byte.into())),
        Scalar::Half => each(bytes, |bytes| T::of(f16::from_le_bytes(bytes).into())),
        Scalar::Int => each(bytes, |bytes| T::of_int(i32::from_le_bytes(bytes))),
        Scalar::UInt => each(bytes, |bytes| T::of(u32::from_le_bytes(bytes).into())),
        Scalar::Float => each(bytes, |bytes| T::of(f32::from_le_bytes(bytes).into())),
        Scalar::Int64 => each(bytes, |bytes| T::of(i64::from_le_bytes(bytes) as f64)),
        Scalar::UInt64 => each(bytes, |bytes| T::of(u64::from_le_bytes(bytes) as f64)),
        Scalar::Double => each(bytes, |bytes| T::of(f64::from_le_bytes(bytes))),
    })
}

fn elements<T: Component>(
    input: &mut Cursor,
    scalar: Scalar,
    shape: Components,
    count: usize,
) -> Result<Vec<T>, LayerError> {
    let mut numbers = uncompressed(input, scalar, count.saturating_mul(shape.width()))?;
    if shape == Components::Quaternion {
        // The file holds the real part last.
        numbers.as_chunks_mut::<4>().0.iter_mut().for_each(|parts| parts.rotate_right(1));
    }
    Ok(numbers)
}

fn compressed<T: Component>(
    input: &mut Cursor,
    scalar: Scalar,
    count: usize,
    budget: &mut Budget,
) -> Result<Vec<T>, LayerError> {
    match scalar {
        Scalar::Int => read_integers::<4, _>(input, count, budget, |whole| T::of_int(whole as i32)),
        Scalar::UInt => read_integers::<4, _>(input, count, budget, |whole| T::of((whole as u32).into())),
        Scalar::Int64 => read_integers::<8, _>(input, count, budget, |whole| T::of(whole as f64)),
        Scalar::UInt64 => read_integers::<8, _>(input, count, budget, |whole| T::of(whole as u64 as f64)),
        // Floating-point numbers are either all whole, or few enough to be looked up in a table.
        _ => match input.array()? {
            [b'i'] => read_integers::<4, _>(input, count, budget, |whole| {
                T::of(scalar.round((whole as i32).into()))
            }),
            [b't'] => {
                let length = input.u32()? as usize;
                let table = uncompressed(input, scalar, length)?;
                let indices = read_indices(input, count, budget)?;
                budget.spend::<T>(count)?;
                let numbers: Option<_> =
                    indices.iter().map(|&index| table.get(index as usize).copied()).collect();
                numbers.ok_or_else(|| damaged("an array points outside its table of numbers"))
            }
            _ => Err(damaged("an array is compressed in an unknown way")),
        },
    }
}

/// Passes over what [`compressed`] reads.
fn skip_compressed(input: &mut Cursor, scalar: Scalar) -> Result<(), LayerError> {
    let is_whole = matches!(scalar, Scalar::Int | Scalar::UInt | Scalar::Int64 | Scalar::UInt64);
    if !is_whole && input.array()? == [b't'] {
        let length = input.u32()? as usize;
        input.skip(length.saturating_mul(size(scalar)))?;
    }
    let length = input.claim()?;
    input.skip(length).map(drop)
}

/// What an array holds, and where.
struct NumericArray<'a> {
    scalar: Scalar,
    shape: Components,
    count: usize,
    is_compressed: bool,
    input: Cursor<'a>,
}

impl NumericArray<'_> {
    fn read<T: Component>(mut self, budget: &mut Budget) -> Result<Vec<T>, LayerError> {
        if self.is_compressed {
            compressed(&mut self.input, self.scalar, self.count, budget)
        } else {
            elements(&mut self.input, self.scalar, self.shape, self.count)
        }
    }
}

impl CrateFile {
    /// An array's length, and a cursor at its elements.
    pub(super) fn array(&self, rep: Rep) -> Result<(usize, Cursor<'_>), LayerError> {
        let mut input = self.cursor(rep)?;
        if rep.payload() == 0 {
            return Ok((0, input));
        }
        if self.minor_version < RANKLESS_ARRAYS {
            input.u32()?;
        }
        let count = if self.minor_version < LONG_ARRAYS { input.u32()? as usize } else { input.claim()? };
        Ok((count, input))
    }

    fn locate(&self, rep: Rep) -> Result<NumericArray<'_>, LayerError> {
        let (scalar, shape) =
            rep::numeric(rep.kind()).ok_or_else(|| damaged("an array should hold numbers"))?;
        let (count, input) = self.array(rep)?;
        let is_compressed = rep.is_compressed() && shape == Components::Single && count >= LEAST_COMPRESSED;
        Ok(NumericArray { scalar, shape, count, is_compressed, input })
    }

    pub(super) fn numeric_array(&self, rep: Rep, budget: &mut Budget) -> Result<Numbers, LayerError> {
        let array = self.locate(rep)?;
        Ok(Numbers { width: array.shape.width(), values: array.read(budget)? })
    }

    /// Reads an array straight into the type that is wanted; `None` if its elements do not have `N` numbers.
    pub(in crate::layer) fn elements<T: Component, const N: usize>(
        &self,
        rep: Rep,
    ) -> Result<Option<Vec<[T; N]>>, LayerError> {
        let array = self.locate(rep)?;
        if array.shape.width() != N && array.count > 0 {
            return Ok(None);
        }
        let numbers = array.read::<T>(&mut self.budget())?;
        let regrouped = bytemuck::try_cast_vec(numbers);
        Ok(Some(regrouped.unwrap_or_else(|(_, numbers)| numbers.as_chunks().0.to_vec())))
    }

    pub(in crate::layer) fn hash_stored(
        &self,
        rep: Rep,
        hasher: &mut ContentHasher,
    ) -> Result<(), LayerError> {
        let NumericArray { scalar, shape, count, is_compressed, mut input } = self.locate(rep)?;
        let mut end = input;
        if is_compressed {
            skip_compressed(&mut end, scalar)?;
        } else {
            end.skip(count.saturating_mul(shape.width() * size(scalar)))?;
        }
        (rep.kind(), count, is_compressed).hash(hasher);
        while input.position() < end.position() {
            hasher.write(&input.take(HASHED_BYTES.min(end.position() - input.position()))?);
        }
        Ok(())
    }

    /// One number, vector or matrix.
    pub(super) fn numeric_value(
        &self,
        rep: Rep,
        scalar: Scalar,
        shape: Components,
    ) -> Result<Value, LayerError> {
        let payload = (rep.payload() as u32).to_le_bytes();
        let fits_payload = size(scalar) * shape.width() <= payload.len();
        if rep.is_inlined() && !fits_payload {
            return Ok(narrowed(payload, scalar, shape));
        }
        let mut input = if rep.is_inlined() { Cursor::new(&payload) } else { self.cursor(rep)? };
        Ok(match (scalar, shape) {
            (Scalar::Int64, _) => Value::Int(i64::from_le_bytes(input.array()?).into()),
            (Scalar::UInt64, _) => Value::Int(input.u64()?.into()),
            (_, Components::Single) => scalar.value(uncompressed(&mut input, scalar, 1)?[0]),
            _ => Value::Tuple(elements::<f64>(&mut input, scalar, shape, 1)?.into()),
        })
    }
}

/// A value of a wide type that was stored in 32 bits because it lost nothing by it.
fn narrowed(payload: [u8; 4], scalar: Scalar, shape: Components) -> Value {
    let component = |i: usize| f64::from(payload[i] as i8);
    match (scalar, shape) {
        (Scalar::Int64, _) => Value::Int(i32::from_le_bytes(payload).into()),
        (Scalar::UInt64, _) => Value::Int(u32::from_le_bytes(payload).into()),
        (_, Components::Single) => Value::Float(f32::from_le_bytes(payload).into()),
        (_, Components::Matrix(rows)) => {
            let diagonal_step = usize::from(rows) + 1;
            let entry =
                |i: usize| if i.is_multiple_of(diagonal_step) { component(i / diagonal_step) } else { 0.0 };
            Value::Tuple((0..shape.width()).map(entry).collect())
        }
        _ => Value::Tuple((0..shape.width()).map(component).collect()),
    }
}
