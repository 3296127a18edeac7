//! New image files for the faults that no knob mends.

use std::io::{self, Cursor, Read};
use std::sync::Arc;

use normlint_mesh::Permutation;
use normlint_texture::convert::{
    EncodeError, Encoding, FileFormat, HeightOptions, Normals, Repair, is_marked,
};
use normlint_texture::{Confidence, DecodeError, Image, Kind, ZRange};
use normlint_usd::{AssetId, ContentHash, Library, udim};
use rustc_hash::FxHashMap;

use crate::evidence::{ConversionError, Evidence, MeasuredUse, MeshEvidence, SharedAtlas, decode_image};
use crate::model::{Decode, Safety, Target};
use crate::rules::{Change, right_decode};

/// A recipe for each file of a use.
#[derive(Clone, Debug)]
pub(super) struct Pixels {
    recipes: Vec<Recipe>,
    changes: Vec<Change>,
    /// The decode that is right for the old pixels.
    pub(super) right: Decode,
    /// Safe if the recipes only reverse channels of lossless images.
    pub(super) safety: Safety,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Recipe {
    pub(super) source: AssetId,
    /// The hash of the bytes that the evidence came from.
    content: ContentHash,
    format: FileFormat,
    /// Whether the image is then compressed as a JPEG, of about the size of the source.
    is_jpeg: bool,
    holds: Stored,
    /// The islands to rewrite first, so that all of them need this one reading.
    islands: Option<(Arc<SharedAtlas>, Permutation)>,
    /// Maps the source's X and Y to the red and green of the new image.
    matrix: [[f32; 2]; 2],
}

/// What the source holds.
#[derive(Clone, Debug, PartialEq)]
enum Stored {
    Normals { encoding: Encoding, repair: Option<Repair> },
    Heights,
    ObjectSpace { encoding: Encoding, tile: Option<u32>, mesh: Arc<MeshEvidence> },
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum PixelError {
    #[error(transparent)]
    Read(#[from] io::Error),
    #[error(transparent)]
    Decode(#[from] DecodeError),
    #[error(transparent)]
    Convert(#[from] ConversionError),
    #[error(transparent)]
    Encode(#[from] EncodeError),
    #[error("{0} has changed since it was measured; fix again")]
    Changed(String),
}

impl Pixels {
    /// Plans new images that, decoded by `kept`, give the normals that the old images give under `right`.
    pub(super) fn new(measured: &MeasuredUse, changes: &[Change], right: Decode, kept: Decode) -> Self {
        let recipe = |evidence| Recipe::new(&evidence, changes, right, kept);
        let mut recipes: Vec<_> = measured.evidence(Target::Usd).filter_map(recipe).collect();
        // The tiles of a set share one name, and so one extension.
        let any_float = recipes.iter().map(|recipe| recipe.format).find(|format| format.extension() == "exr");
        recipes.iter_mut().for_each(|recipe| recipe.format = any_float.unwrap_or(recipe.format));
        let is_exact = measured.evidence(Target::Usd).all(|evidence| evidence.is_exactly_reversible())
            && recipes.iter().all(Recipe::only_reverses);
        Self {
            recipes,
            changes: changes.to_vec(),
            right,
            safety: if is_exact { Safety::Safe } else { Safety::Unsafe },
        }
    }

    /// The same for a glTF file, which is downloaded whole: a lossy image stays lossy, so that the file stays small.
    /// `evidence` is on the one image that a glTF texture has.
    pub(super) fn for_gltf(mut self, evidence: &Evidence) -> Self {
        self.recipes.truncate(1);
        // A JPEG has no alpha to mark the texels that are in use.
        let is_jpeg =
            evidence.measured().is_some_and(|measured| measured.image.lossy && !measured.alpha_masks);
        self.recipes.iter_mut().for_each(|recipe| recipe.is_jpeg = is_jpeg);
        self
    }

    /// Whether the new images would hold what the old ones do.
    pub(super) fn change_nothing(&self) -> bool {
        self.recipes.iter().all(|recipe| recipe.only_reverses() && recipe.matrix == [[1.0, 0.0], [0.0, 1.0]])
    }

    /// Runs each conversion from object space and discards the result, since only that shows whether the mesh
    /// allows the conversion.
    pub(super) fn try_conversion(&self, library: &Library) -> Result<(), PixelError> {
        for recipe in &self.recipes {
            if let Stored::ObjectSpace { encoding, tile, mesh } = &recipe.holds {
                mesh.to_tangent_space(&decode_image(library, &recipe.source)?, *tile, *encoding)?;
            }
        }
        Ok(())
    }

    /// The pixels that the same changes would make for another use, `measured`.
    pub(super) fn made_anew(&self, measured: &MeasuredUse, kept: Decode) -> Self {
        let right =
            measured.evidence(Target::Usd).next().map_or(self.right, |it| right_decode(&it, &self.changes));
        Self::new(measured, &self.changes, right, kept)
    }
}

impl PartialEq for Pixels {
    fn eq(&self, other: &Self) -> bool {
        self.recipes == other.recipes
    }
}

impl Recipe {
    fn new(evidence: &Evidence, changes: &[Change], right: Decode, kept: Decode) -> Option<Self> {
        let texture = evidence.texture?;
        let measured = &texture.measured;
        let mut wanted = right.strength(evidence.center());
        let holds = if measured.kind == Kind::Height && changes.contains(&Change::NormalsFromHeight) {
            wanted = wanted.map(f64::abs);
            Stored::Heights
        } else if texture.axes().is_some() && changes.contains(&Change::ToTangentSpace) {
            wanted = wanted.map(f64::abs);
            Stored::ObjectSpace {
                encoding: texture.object_space_encoding(),
                tile: texture.tile,
                mesh: texture.mesh.clone()?,
            }
        } else {
            // Where tiles disagree, each gets the signs of its own evidence, and one that has none keeps the
            // declared ones.
            if texture.tile.is_some()
                && changes.iter().any(|change| matches!(change, Change::Signs(_)))
                && evidence.known_handedness().is_some()
            {
                wanted = [0, 1].map(|axis| wanted[axis].abs() * evidence.true_signs()[axis]);
            }
            let mut encoding = Encoding::of(measured);
            (encoding.reversed_x, encoding.reversed_y) = (false, false);
            if measured.z_range_confidence == Confidence::Low {
                encoding.unsigned_z = right.z_range() == ZRange::Unsigned && !measured.signed_values;
            }
            Stored::Normals {
                encoding,
                repair: changes.contains(&Change::Renormalize).then_some(Repair::Renormalize),
            }
        };
        let left = kept.strength(0.5);
        let factor =
            |axis: usize| if left[axis] == 0.0 { wanted[axis].signum() } else { wanted[axis] / left[axis] };
        let mut matrix = [[0.0; 2]; 2];
        let is_made_anew = !matches!(holds, Stored::Normals { .. });
        let from = if is_made_anew { [0, 1, 2] } else { right.channels() };
        (0..2).for_each(|axis| matrix[kept.channels()[axis]][from[axis]] = factor(axis) as f32);
        let atlas =
            texture.shared_atlas.clone().filter(|_| !is_made_anew && changes.contains(&Change::TurnIslands));
        Some(Self {
            islands: atlas.map(|atlas| (atlas, Permutation::new(right.exchanges_xy(), wanted))),
            source: texture.id.clone(),
            content: texture.content,
            format: FileFormat::lossless_for(&measured.image),
            is_jpeg: false,
            holds,
            matrix,
        })
    }

    fn extension(&self) -> &'static str {
        if self.is_jpeg { "jpg" } else { self.format.extension() }
    }

    fn only_reverses(&self) -> bool {
        self.holds == Stored::Normals { encoding: Encoding::OPENGL, repair: None }
            && self.islands.is_none()
            && self.matrix.map(|row| row.map(f32::abs)) == [[1.0, 0.0], [0.0, 1.0]]
    }

    /// Whether an earlier fix left this very image in `file`.
    fn is_already_in(&self, file: &AssetId, library: &Library) -> bool {
        let is_same = || {
            let made = self.make(library).ok()?;
            Some(
                ContentHash::of_stream(&made[..]).ok()?
                    == library.stream(file).and_then(ContentHash::of_stream).ok()?,
            )
        };
        library.stream(file).and_then(is_marked).unwrap_or(false) && is_same() == Some(true)
    }

    /// The new file's bytes.
    pub(super) fn make(&self, library: &Library) -> Result<Vec<u8>, PixelError> {
        let mut bytes = Vec::new();
        library.stream(&self.source)?.read_to_end(&mut bytes)?;
        if ContentHash::of_stream(&bytes[..])? != self.content {
            return Err(PixelError::Changed(self.source.file_name()));
        }
        let source_bytes = bytes.len();
        let image = Image::decode(Cursor::new(bytes))?;
        let converted;
        let normals = match self.holds {
            Stored::Normals { encoding, repair: Some(repair) } => {
                Normals::decode(&image, encoding).repaired(repair)
            }
            Stored::Normals { encoding, repair: None } => Normals::decode(&image, encoding),
            Stored::Heights => Normals::from_height(&image, HeightOptions::default()),
            Stored::ObjectSpace { encoding, tile, ref mesh } => {
                converted = mesh.to_tangent_space(&image, tile, encoding)?;
                converted.normals()
            }
        };
        let normals = match &self.islands {
            Some((atlas, reading)) => {
                let corrections = atlas.corrections(*reading).with_padding();
                normals.transformed_at(move |x, y| corrections.matrix_at(x, y))
            }
            None => normals,
        };
        let normals = normals.transformed(self.matrix).marked();
        Ok(if self.is_jpeg {
            normals.encode_jpeg(source_bytes)
        } else {
            normals.encode(Encoding::OPENGL, self.format)
        }?)
    }
}

/// The new files that the repairs of a plan have named so far.
#[derive(Default)]
pub(super) struct NewNames(FxHashMap<AssetId, Recipe>);

impl NewNames {
    /// Picks a file name, beside the old image or else beside `beside`, that no different image has. Returns the name and the new
    /// file for each tile.
    pub(super) fn free_for(
        &self,
        library: &Library,
        measured: &MeasuredUse,
        pixels: &Pixels,
        beside: Option<&AssetId>,
    ) -> (String, Vec<(AssetId, Recipe)>) {
        let old = measured
            .usage
            .asset_path
            .trim_end_matches(']')
            .rsplit(['/', '\\', '['])
            .next()
            .unwrap_or_default();
        let extension = pixels.recipes.first().map_or("png", Recipe::extension);
        let named = |attempt| {
            let name = marked(old, attempt, extension);
            let ids = measured.textures.iter().map(|texture| {
                beside
                    .unwrap_or(&texture.id)
                    .with_file_name(&texture.tile.map_or(name.clone(), |tile| udim::tile_path(&name, tile)))
            });
            let files: Vec<_> = ids.zip(pixels.recipes.iter().cloned()).collect();
            let is_free = |(id, recipe): &(AssetId, Recipe)| {
                self.0.get(id).map_or_else(
                    || !library.is_taken(id) || recipe.is_already_in(id, library),
                    |other| other == recipe,
                )
            };
            files.iter().all(is_free).then_some((name, files))
        };
        (1..).find_map(named).expect("a folder holds only so many files")
    }

    pub(super) fn claim(&mut self, files: &[(AssetId, Recipe)]) {
        self.0.extend(files.iter().cloned());
    }
}

/// `name` with a mark before its extension, or before its tile number: `oak.<UDIM>.jpg` becomes
/// `oak_fixed.<UDIM>.png`.
fn marked(name: &str, attempt: usize, extension: &str) -> String {
    let stem = name.rsplit_once('.').map_or(name, |(stem, _)| stem);
    let mark = if attempt == 1 { "_fixed".to_owned() } else { format!("_fixed{attempt}") };
    match stem.strip_suffix(udim::TOKEN).and_then(|base| base.strip_suffix('.')) {
        Some(base) => format!("{base}{mark}.{}.{extension}", udim::TOKEN),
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
