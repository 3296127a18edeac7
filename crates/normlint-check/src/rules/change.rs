//! What a rule wants done about its fault.

use normlint_texture::ZRange;

use crate::model::Safety;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Change {
    /// Make a flat texel come out flat.
    Recenter,
    /// Write scale and bias as four floats.
    Retype,
    TurnZOut,
    ZRange(ZRange),
    /// Give the scale of X and Y these signs.
    Signs([f64; 2]),
    /// As `Signs`, where both axes reverse. Unsafe, since the inverted relief may be intended.
    InvertRelief([f64; 2]),
    /// Exchange red and green, and then give X and Y these signs.
    Exchange([f64; 2]),
    /// Rewrite the UV islands that are wrong and fully decided.
    TurnIslands,
    ReadRaw,
    UndoGamma,
    DeriveZ,
    Renormalize,
    NormalsFromHeight,
    /// Convert from object space, using the bound meshes.
    ToTangentSpace,
    /// Put the whole decode into the pixels, and declare the standard one.
    Bake,
    /// As `Bake`, where baking only reverses a channel of a lossless image.
    BakeSigns,
    /// Rewrite the package that is at fault.
    Repack,
    /// Rewrite the layer that is at fault.
    SaveAsUtf8,
}

impl Change {
    pub(crate) fn safety(self) -> Safety {
        match self {
            Self::BakeSigns => Safety::Safe,
            // An inverted relief may be intended, and a legacy code page has to be guessed.
            Self::InvertRelief(_) | Self::SaveAsUtf8 => Safety::Unsafe,
            _ if self.needs_pixels() => Safety::Unsafe,
            _ => Safety::Safe,
        }
    }

    pub(crate) fn bakes(self) -> bool {
        matches!(self, Self::Bake | Self::BakeSigns)
    }

    /// Whether the change asks for other weights in the decode.
    pub(crate) fn is_of_the_decode(self) -> bool {
        matches!(
            self,
            Self::Recenter | Self::TurnZOut | Self::ZRange(_) | Self::Signs(_) | Self::InvertRelief(_)
        )
    }

    pub(crate) fn needs_pixels(self) -> bool {
        matches!(
            self,
            Self::Exchange(_)
                | Self::TurnIslands
                | Self::UndoGamma
                | Self::DeriveZ
                | Self::Renormalize
                | Self::NormalsFromHeight
                | Self::ToTangentSpace
                | Self::Bake
                | Self::BakeSigns
        )
    }
}
