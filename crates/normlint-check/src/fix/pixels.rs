//! New image files for the faults that no declaration mends.

use std::sync::Arc;

use normlint_texture::convert::{Encoding, FileFormat, HeightOptions, Normals, Repair};
use normlint_texture::{Confidence, Handedness, Kind, ZRange};
use normlint_usd::{AssetId, Library};

use super::Change;
use crate::Target;
use crate::decode::Decode;
use crate::evidence::{Map, MeshEvidence, Sample, decode_image};

/// A recipe for each file of a map.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Pixels(pub(super) Vec<Recipe>);

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Recipe {
    pub(super) source: AssetId,
    pub(super) format: FileFormat,
    reading: Reading,
    /// What X and Y are multiplied by.
    factors: [f32; 2],
}

#[derive(Clone, Debug, PartialEq)]
enum Reading {
    Normals { encoding: Encoding, repair: Option<Repair> },
    Heights,
    ObjectSpace { encoding: Encoding, tile: Option<u32>, mesh: Arc<MeshEvidence> },
}

impl Pixels {
    /// Pixels that give under `kept` the normals that the stored ones give under `right`.
    pub(super) fn new(map: &Map, changes: &[Change], right: Decode, kept: Decode) -> Self {
        let recipes: Vec<_> = map
            .samples(Target::Usd)
            .filter_map(|sample| Recipe::new(&sample, changes, right, kept))
            .collect();
        // The tiles of a set share one name, and so one extension.
        let any_float = recipes.iter().map(|recipe| recipe.format).find(|format| format.extension() == "exr");
        Self(
            recipes
                .into_iter()
                .map(|recipe| Recipe { format: any_float.unwrap_or(recipe.format), ..recipe })
                .collect(),
        )
    }
}

impl Recipe {
    fn new(sample: &Sample, changes: &[Change], right: Decode, kept: Decode) -> Option<Self> {
        let texture = sample.texture?;
        let measured = &texture.measured;
        let mut wanted = right.strength(sample.centre());
        let reading = if measured.kind == Kind::Height && changes.contains(&Change::NormalsFromHeight) {
            wanted = wanted.map(f64::abs);
            Reading::Heights
        } else if texture.axes().is_some() && changes.contains(&Change::ToTangentSpace) {
            wanted = wanted.map(f64::abs);
            Reading::ObjectSpace {
                encoding: texture.object_space_encoding(),
                tile: texture.tile,
                mesh: texture.mesh.clone()?,
            }
        } else {
            let is_odd_tile = sample.handedness().is_some_and(|verdict| {
                let is_known = matches!(verdict.value, Handedness::OpenGl | Handedness::DirectX);
                is_known
                    && verdict.confidence > Confidence::Low
                    && verdict.value == right.handedness().flipped()
            });
            if is_odd_tile && texture.tile.is_some() {
                wanted[1] = -wanted[1];
            }
            let mut encoding = Encoding::of(measured);
            (encoding.reversed_x, encoding.reversed_y) = (false, false);
            if measured.z_range_confidence == Confidence::Low {
                encoding.unsigned_z = right.z_range() == ZRange::Unsigned && !measured.signed_values;
            }
            Reading::Normals {
                encoding,
                repair: changes.contains(&Change::Renormalise).then_some(Repair::Renormalize),
            }
        };
        let left = kept.strength(0.5);
        let factors = [0, 1].map(|axis| {
            let factor = if left[axis] == 0.0 { wanted[axis].signum() } else { wanted[axis] / left[axis] };
            factor as f32
        });
        Some(Self {
            source: texture.id.clone(),
            format: FileFormat::lossless_for(&measured.image),
            reading,
            factors,
        })
    }

    /// The new file's bytes.
    pub(super) fn make(&self, library: &Library) -> Result<Vec<u8>, String> {
        let image = decode_image(library, &self.source)?;
        let converted;
        let normals = match self.reading {
            Reading::Normals { encoding, repair: Some(repair) } => {
                Normals::decode(&image, encoding).repaired(repair)
            }
            Reading::Normals { encoding, repair: None } => Normals::decode(&image, encoding),
            Reading::Heights => Normals::from_height(&image, HeightOptions::default()),
            Reading::ObjectSpace { encoding, tile, ref mesh } => {
                converted = mesh.to_tangent_space(&image, tile, encoding)?;
                converted.normals()
            }
        };
        normals
            .scaled(self.factors[0], self.factors[1])
            .encode(Encoding::OPENGL, self.format)
            .map_err(|error| error.to_string())
    }
}

/// `name` with a mark before its extension, or before its tile number: `oak.<UDIM>.jpg` becomes `oak_fixed.<UDIM>.png`.
pub(super) fn marked(name: &str, attempt: usize, extension: &str) -> String {
    let stem = name.rsplit_once('.').map_or(name, |(stem, _)| stem);
    let mark = if attempt == 1 { "_fixed".to_owned() } else { format!("_fixed{attempt}") };
    match stem.strip_suffix(".<UDIM>") {
        Some(base) => format!("{base}{mark}.<UDIM>.{extension}"),
        None => format!("{stem}{mark}.{extension}"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tile_number_stays_where_tools_expect_it() {
        assert_eq!(marked("oak.<UDIM>.jpg", 1, "png"), "oak_fixed.<UDIM>.png");
        assert_eq!(marked("oak.v2.tga", 3, "png"), "oak.v2_fixed3.png");
    }
}
