//! A field of normals, what is done to it, and how it is stored.

use super::encoding::{implied_z, length};
use super::file::{Channels, Raster};
use super::padding::Padding;
use super::{Edges, EncodeError, Encoding, FileFormat, HeightOptions};
use crate::{Image, XyLayout};

const FLAT: [f64; 3] = [0.0, 0.0, 1.0];

/// A shorter vector is mid-gray give or take two 8-bit levels, and its direction is rounding noise.
const SHORTEST_DIRECTION: f64 = 0.03;

/// Just short of 1, so that a shader working in single precision still finds a real Z.
const LONGEST_XY_SQUARED: f64 = 1.0 - 1e-6;

/// How to restore unit length.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Repair {
    /// Trust X and Y, and derive Z. Suits a bad blue channel.
    DeriveZ,
    /// Trust the direction, and scale it to unit length. Suits a map that was resized or blurred.
    Renormalize,
}

/// What a source holds at one position.
pub(super) enum Texel {
    Normal([f64; 3]),
    /// A color that stands for no normal, and is written as it is.
    Padding([f32; 3]),
}

type TexelFn<'a> = Box<dyn Fn(u32, u32) -> (Texel, f32) + Sync + 'a>;

/// Normals, with +X right, +Y up the image and +Z out, and the changes to make as they are written.
///
/// Unless a change calls for unit length, each channel is converted by itself, so reversing one is
/// exact. Alpha is kept, black or white padding stays as it is, and texels that are not finite become
/// flat. Transparent texels are converted like any other, since filtering still blends them in.
#[must_use]
pub struct Normals<'a> {
    pub(super) width: u32,
    pub(super) height: u32,
    /// Each texel, with its alpha.
    pub(super) source: TexelFn<'a>,
    /// A shorter component is as near to zero as the source can store.
    pub(super) source_zero: f64,
    pub(super) has_alpha: bool,
    repair: Option<Repair>,
    /// Applied to X and Y, by rows.
    matrix: [[f64; 2]; 2],
    keep_negative_z: bool,
    object_space: bool,
    pub(super) software: Option<&'static str>,
}

impl<'a> Normals<'a> {
    /// The normals that an image holds. Those of an XY-only map get their Z derived.
    pub fn decode(image: &'a Image, encoding: Encoding) -> Self {
        let x_in_alpha = encoding.xy_layout == Some(XyLayout::XInAlpha);
        let padding = Padding::of(image, encoding);
        let source = move |x, y| {
            let stored @ [red, green, blue, alpha] = image.texel(x, y);
            let texel = if padding.holds(stored) {
                Texel::Padding([red, green, blue])
            } else {
                Texel::Normal(encoding.decode(stored))
            };
            (texel, alpha)
        };
        Self {
            has_alpha: image.facts().has_alpha() && !x_in_alpha,
            source_zero: 1.5 * FileFormat::lossless_for(image.facts()).step(),
            repair: encoding.xy_layout.map(|_| Repair::DeriveZ),
            ..Self::new(image.width(), image.height(), Box::new(source))
        }
    }

    /// The normals of a height map, in which white is high. A color image counts by its luminance.
    pub fn from_height(image: &'a Image, options: HeightOptions) -> Self {
        let edges = options.edges.unwrap_or_else(|| Edges::of(image));
        let source = move |x, y| (Texel::Normal(options.normal(image, edges, x, y)), image.texel(x, y)[3]);
        Self {
            has_alpha: image.facts().has_alpha(),
            repair: Some(Repair::Renormalize),
            ..Self::new(image.width(), image.height(), Box::new(source))
        }
    }

    /// Normals computed from each column and row.
    pub fn from_fn(width: u32, height: u32, normal: impl Fn(u32, u32) -> [f32; 3] + Sync + 'a) -> Self {
        Self::new(width, height, Box::new(move |x, y| (Texel::Normal(normal(x, y).map(f64::from)), 1.0)))
    }

    fn new(width: u32, height: u32, source: TexelFn<'a>) -> Self {
        Self {
            width,
            height,
            source,
            source_zero: 0.0,
            has_alpha: false,
            repair: None,
            matrix: [[1.0, 0.0], [0.0, 1.0]],
            keep_negative_z: false,
            object_space: false,
            software: None,
        }
    }

    /// Restores unit length, and mirrors normals that point below the surface back above it.
    /// Repairing the result again changes nothing.
    pub fn repaired(self, repair: Repair) -> Self {
        Self { repair: Some(repair), ..self }
    }

    /// Lets a repair leave normals below the surface, where the target's Z range can hold them.
    pub fn keeping_negative_z(self) -> Self {
        Self { keep_negative_z: true, ..self }
    }

    /// Treats the three axes alike: Z keeps its sign, and is rounded by itself instead of being derived
    /// from the rounded X and Y, which near the horizon would turn a normal by degrees.
    pub fn in_object_space(self) -> Self {
        Self { object_space: true, keep_negative_z: true, ..self }
    }

    /// Multiplies X and Y and renormalizes, as a renderer does with a strength. It applies after any
    /// repair. Factors of 1 and -1 only reverse axes, exactly.
    pub fn scaled(self, x: f32, y: f32) -> Self {
        self.transformed([[x, 0.0], [0.0, y]])
    }

    /// As [`scaled`](Self::scaled), with any matrix: the new X is the first row times the old X and Y.
    /// A matrix that only exchanges or reverses axes does so exactly.
    pub fn transformed(self, matrix: [[f32; 2]; 2]) -> Self {
        let [to_x, to_y] = self.matrix;
        let matrix =
            matrix.map(|[x, y]| [0, 1].map(|axis| f64::from(x) * to_x[axis] + f64::from(y) * to_y[axis]));
        Self { matrix, ..self }
    }

    /// Gives single texels a matrix of their own, which applies before any other change. `None` leaves a texel as
    /// it is, and so does a matrix where the texel is flat to within rounding.
    #[doc(hidden)]
    pub fn transformed_at(self, matrix_at: impl Fn(u32, u32) -> Option<[[f32; 2]; 2]> + Sync + 'a) -> Self {
        let (source, zero) = (self.source, self.source_zero);
        let transformed = move |column, row| match (source(column, row), matrix_at(column, row)) {
            ((Texel::Normal([x, y, z]), alpha), Some(matrix)) if x.abs().max(y.abs()) > zero => {
                let [x, y] = matrix.map(|[of_x, of_y]| f64::from(of_x) * x + f64::from(of_y) * y);
                (Texel::Normal([x, y, z]), alpha)
            }
            (unchanged, _) => unchanged,
        };
        Self { source: Box::new(transformed), ..self }
    }

    /// Has the file say that a fix made it.
    #[doc(hidden)]
    pub fn marked(self) -> Self {
        Self { software: Some(super::mark::SOFTWARE), ..self }
    }

    /// The bytes of an image file that holds these normals.
    ///
    /// # Errors
    /// If the format cannot hold the encoding, or the image has no texels.
    pub fn encode(&self, target: Encoding, format: FileFormat) -> Result<Vec<u8>, EncodeError> {
        if target.signed_values && format != FileFormat::Exr {
            return Err(EncodeError::SignedValuesInPng);
        }
        let texel = |x, y| self.stored(x, y, target, format);
        let channels = if self.has_alpha { Channels::Rgba } else { Channels::Rgb };
        Raster { width: self.width, height: self.height, channels, texel }.encode_by(format, self.software)
    }

    /// The RGBA texel to write at a column and a row.
    pub(super) fn stored(&self, x: u32, y: u32, target: Encoding, format: FileFormat) -> [f64; 4] {
        let (texel, alpha) = (self.source)(x, y);
        let [red, green, blue] = match texel {
            Texel::Normal(normal) => self.store(normal, target, format),
            Texel::Padding(color) => color.map(f64::from),
        };
        [red, green, blue, alpha.into()]
    }

    fn has_strength(&self) -> bool {
        ![[[1.0, 0.0], [0.0, 1.0]], [[0.0, 1.0], [1.0, 0.0]]]
            .contains(&self.matrix.map(|row| row.map(f64::abs)))
    }

    /// Applies the repair and the matrix. A vector within `slack` of unit length counts as having it.
    pub(super) fn adjust(&self, normal: [f64; 3], slack: f64) -> [f64; 3] {
        let [x, y, z] = if normal.iter().all(|component| component.is_finite()) { normal } else { FLAT };
        let upward = |z: f64| if self.keep_negative_z { z } else { z.abs() };
        let [x, y, z] = match self.repair {
            None => [x, y, z],
            Some(Repair::DeriveZ) => unit([x, y, upward(implied_z(x, y).copysign(z))], slack),
            Some(Repair::Renormalize) => unit([x, y, upward(z)], slack),
        };
        let [x, y] = self.matrix.map(|[of_x, of_y]| of_x * x + of_y * y);
        let scaled = [x, y, z];
        if self.has_strength() { unit(scaled, slack) } else { scaled }
    }

    /// The red, green and blue for a normal.
    fn store(&self, normal: [f64; 3], target: Encoding, format: FileFormat) -> [f64; 3] {
        // Rounding three channels moves a vector by up to √3 steps. Scaling that away would move it again
        // at each cleaning, except in integers with Z derived, where X and Y round back to where they were.
        let rounds_back = !self.object_space && format != FileFormat::Exr;
        let slack = if rounds_back { 0.0 } else { 3f64.sqrt() * format.step() };
        let color_of = |normal: [f64; 3]| [0, 1, 2].map(|axis| target.channel(axis, normal[axis]));
        let read_back =
            |color: [f64; 3]| [0, 1, 2].map(|axis| target.component(axis, format.round(color[axis])));
        let normal = self.adjust(normal, slack);
        let mut color = color_of(normal);
        if self.repair.is_none() && !self.has_strength() {
            return color;
        }
        if self.object_space {
            // Rounding can push a vector that was just within the slack out of it.
            return color_of(unit(read_back(color), slack));
        }
        // Z comes from X and Y as they will be read back, so that a shader that derives it agrees with blue.
        let [mut x, mut y, _] = read_back(color);
        while x * x + y * y > LONGEST_XY_SQUARED {
            let (axis, longer) = if x.abs() > y.abs() { (0, x) } else { (1, y) };
            color[axis] = target.channel(axis, longer - (2.0 * format.step()).copysign(longer));
            [x, y, _] = read_back(color);
        }
        let below = normal[2] < 0.0 && !target.unsigned_z;
        color[2] = target.channel(2, if below { -implied_z(x, y) } else { implied_z(x, y) });
        color
    }
}

fn unit(vector: [f64; 3], slack: f64) -> [f64; 3] {
    match length(vector) {
        length if (length - 1.0).abs() <= slack => vector,
        length if length >= SHORTEST_DIRECTION && length.is_finite() => {
            vector.map(|component| component / length)
        }
        _ => FLAT,
    }
}
