//! The 64 bits that stand for a value: flags, a type, and either the value or its offset in the file.

use crate::layer::value_type::{Components, Scalar};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Rep(pub(crate) u64);

/// The format's numbers for the types that are not plain numbers.
pub(crate) mod kind {
    pub(crate) const BOOL: u8 = 1;
    pub(crate) const STRING: u8 = 10;
    pub(crate) const TOKEN: u8 = 11;
    pub(crate) const ASSET_PATH: u8 = 12;
    pub(crate) const DICTIONARY: u8 = 31;
    pub(crate) const TOKEN_LIST_OP: u8 = 32;
    pub(crate) const STRING_LIST_OP: u8 = 33;
    pub(crate) const PATH_LIST_OP: u8 = 34;
    pub(crate) const REFERENCE_LIST_OP: u8 = 35;
    pub(crate) const INT64_LIST_OP: u8 = 37;
    pub(crate) const PATH_VECTOR: u8 = 40;
    pub(crate) const TOKEN_VECTOR: u8 = 41;
    pub(crate) const SPECIFIER: u8 = 42;
    pub(crate) const PERMISSION: u8 = 43;
    pub(crate) const VARIABILITY: u8 = 44;
    pub(crate) const VARIANT_SELECTION_MAP: u8 = 45;
    pub(crate) const TIME_SAMPLES: u8 = 46;
    pub(crate) const PAYLOAD: u8 = 47;
    pub(crate) const DOUBLE_VECTOR: u8 = 48;
    pub(crate) const STRING_VECTOR: u8 = 50;
    pub(crate) const VALUE_BLOCK: u8 = 51;
    pub(crate) const VALUE: u8 = 52;
    pub(crate) const UNREGISTERED_VALUE: u8 = 53;
    pub(crate) const PAYLOAD_LIST_OP: u8 = 55;
    pub(crate) const TIME_CODE: u8 = 56;
    pub(crate) const PATH_EXPRESSION: u8 = 57;
    pub(crate) const RELOCATES: u8 = 58;

    pub(crate) const DURATION: u8 = 61;
}

/// What a type's number stands for, if the type is made of numbers.
pub(crate) fn numeric(kind: u8) -> Option<(Scalar, Components)> {
    use Scalar::*;
    const SINGLES: [Scalar; 9] = [Bool, UChar, Int, UInt, Int64, UInt64, Half, Float, Double];
    const COMPONENTS: [Scalar; 4] = [Double, Float, Half, Int];
    let index = usize::from(kind);
    Some(match kind {
        1..=9 => (SINGLES[index - 1], Components::Single),
        13..=15 => (Double, Components::Matrix(kind - 11)),
        16..=18 => (COMPONENTS[index - 16], Components::Quaternion),
        19..=30 => (COMPONENTS[(index - 19) % 4], Components::Vector(2 + (kind - 19) / 4)),
        kind::TIME_CODE | kind::DURATION => (Double, Components::Single),
        _ => return None,
    })
}

impl Rep {
    const ARRAY: u64 = 1 << 63;
    const INLINED: u64 = 1 << 62;
    const COMPRESSED: u64 = 1 << 61;
    const ARRAY_EDIT: u64 = 1 << 60;
    const PAYLOAD_BITS: u32 = 48;

    pub(crate) fn inlined(kind: u8, bits: u32) -> Self {
        Self(Self::INLINED | u64::from(kind) << Self::PAYLOAD_BITS | u64::from(bits))
    }

    pub(crate) fn at(kind: u8, offset: usize) -> Self {
        Self(u64::from(kind) << Self::PAYLOAD_BITS | offset as u64)
    }

    pub(crate) fn kind(self) -> u8 {
        (self.0 >> Self::PAYLOAD_BITS) as u8
    }

    pub(crate) fn payload(self) -> u64 {
        self.0 & ((1 << Self::PAYLOAD_BITS) - 1)
    }

    pub(crate) fn is_array(self) -> bool {
        self.0 & Self::ARRAY != 0
    }

    pub(crate) fn is_inlined(self) -> bool {
        self.0 & Self::INLINED != 0
    }

    pub(crate) fn is_compressed(self) -> bool {
        self.0 & Self::COMPRESSED != 0
    }

    pub(crate) fn is_array_edit(self) -> bool {
        self.0 & Self::ARRAY_EDIT != 0
    }
}
