//! From the changes that rules ask for to the values and pixels that make them.

use normlint_texture::{Confidence, Handedness, ZRange};

use super::edit::SlotEdit;
use super::pixels::Pixels;
use crate::declared::{Declared, Remap, Slot};
use crate::decode::Decode;
use crate::evidence::{Map, Sample};
use crate::{Rule, Safety, Target};

/// What a rule wants done about its fault.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Change {
    /// Make a flat texel come out flat.
    Recentre,
    /// Write scale and bias as four floats.
    Retype,
    TurnZOut,
    ZRange(ZRange),
    /// Give the scale of X and Y these signs.
    Signs([f64; 2]),
    /// The same, on the word of a companion map alone.
    InvertRelief([f64; 2]),
    ReadRaw,
    /// In the pixels if that is allowed, and else by declaring the curve.
    UndoGamma,
    DeriveZ,
    Renormalise,
    NormalsFromHeight,
    /// From object space, by the bound meshes.
    ToTangentSpace,
    /// Put the whole decode into the pixels, and declare the standard one.
    Bake,
    /// Rewrite the package around the asset.
    Repack,
}

impl Change {
    pub(crate) fn safety(self) -> Safety {
        if self.needs_pixels() || matches!(self, Self::InvertRelief(_)) {
            Safety::Unsafe
        } else {
            Safety::Safe
        }
    }

    fn needs_pixels(self) -> bool {
        matches!(
            self,
            Self::DeriveZ | Self::Renormalise | Self::NormalsFromHeight | Self::ToTangentSpace | Self::Bake
        )
    }

    pub(crate) fn concerns_color_space(self) -> bool {
        matches!(self, Self::ReadRaw | Self::UndoGamma)
    }
}

/// The repair of one map.
pub(crate) struct Plan {
    pub(crate) decode: Vec<SlotEdit>,
    pub(crate) color_space: Vec<SlotEdit>,
    pub(super) new_pixels: Option<Pixels>,
}

/// The changes cannot be made by declaration, and new pixels are not allowed or cannot be made.
#[derive(Debug)]
pub(crate) struct NeedsPixels;

impl Plan {
    pub(crate) fn writes_pixels(&self) -> bool {
        self.new_pixels.is_some()
    }

    /// Whether the declaration that these changes lead to is one that only some viewers honour.
    pub(super) fn would_depend_on_viewer(map: &Map, changes: &[Change]) -> bool {
        let Ok(Self { decode: edits, .. }) = Self::new(map, changes, None) else { return false };
        let mut after = map.clone();
        for slot in after.declared.slots_mut() {
            if let Some(edit) = edits.iter().find(|edit| edit.is_for(slot)) {
                edit.preview(slot);
            }
        }
        let rule = Rule::named("viewer-dependent-decode").expect("the rule exists");
        let mut faults = after.samples(Target::Arkit).filter_map(|sample| (rule.on_sample)(&sample));
        !map.is_incomplete && faults.any(|fault| fault.confidence > Confidence::Low)
    }

    /// `pixels_for` allows new pixels, and says which viewers they are for.
    pub(crate) fn new(
        map: &Map,
        changes: &[Change],
        pixels_for: Option<Target>,
    ) -> Result<Self, NeedsPixels> {
        let declared = &map.declared;
        let wants = |change| changes.contains(&change);
        let sample = map.samples(Target::Usd).next().expect("a map has at least one sample");
        let tiles_disagree =
            tiles_disagree(map) && changes.iter().any(|change| matches!(change, Change::Signs(_)));
        let decode = repaired(&sample, changes, tiles_disagree);
        let color_space = declared.color_space_slot();
        let by_declaration = declare(declared, decode, wants(Change::Retype))
            .filter(|_| !tiles_disagree && !changes.iter().any(|change| change.needs_pixels()))
            .filter(|_| !wants(Change::UndoGamma) || (pixels_for.is_none() && color_space.is_some()));
        let read_as = |name: &str| {
            color_space.and_then(|slot| SlotEdit::text(slot, "token", name)).into_iter().collect()
        };

        if let Some(edits) = by_declaration {
            let space = if wants(Change::UndoGamma) {
                read_as("sRGB")
            } else if wants(Change::ReadRaw) {
                read_as("raw")
            } else {
                Vec::new()
            };
            return Ok(Self { decode: edits, color_space: space, new_pixels: None });
        }
        let target = pixels_for.filter(|_| !map.is_incomplete).ok_or(NeedsPixels)?;
        // New pixels are always an OpenGL map with Z in -1..1. The strength stays in the declaration, where it can.
        let [x, y] = decode.strength(sample.centre()).map(f64::abs);
        let strength = if target == Target::Arkit { [1.0; 2] } else { [x, y] };
        let mut standard = Decode::STANDARD.times(strength);
        (standard.scale[3], standard.bias[3]) = (decode.scale[3], decode.bias[3]);
        let (kept, edits) = match declare(declared, standard, true) {
            Some(edits) => (standard, edits),
            None if declared.decode().is_centred(0.5) && declared.decode().z_range() == ZRange::Signed => {
                (declared.decode(), Vec::new())
            }
            None => return Err(NeedsPixels),
        };
        let pixels = Pixels::new(map, changes, decode, kept);
        Ok(Self { decode: edits, color_space: read_as("raw"), new_pixels: Some(pixels) })
    }
}

pub(crate) fn tiles_disagree(map: &Map) -> bool {
    let verdicts = || {
        map.samples(Target::Usd)
            .filter_map(|sample| sample.handedness())
            .filter(|v| v.confidence > Confidence::Low)
    };
    [Handedness::OpenGl, Handedness::DirectX]
        .iter()
        .all(|&hand| verdicts().any(|verdict| verdict.value == hand))
}

/// The decode that is right for the pixels as they are stored.
pub(crate) fn repaired(sample: &Sample, changes: &[Change], keep_signs: bool) -> Decode {
    let is_as_declared =
        changes.iter().all(|change| change.concerns_color_space() || *change == Change::Retype);
    let mut decode = if is_as_declared { sample.declared.decode() } else { sample.intended_decode() };
    if changes.contains(&Change::TurnZOut) {
        // A negative scale is a reversed axis; a positive one was pulled under by its bias.
        let (scale, bias) = (decode.scale[2], decode.bias[2]);
        (decode.scale[2], decode.bias[2]) = match scale {
            ..0.0 if scale + bias < 0.0 => (-scale, -bias),
            _ => (1.0 / (1.0 - sample.centre()), -2.0 * sample.centre()),
        };
    }
    for change in changes {
        match *change {
            Change::ZRange(range) => decode = decode.with_z_range(range),
            Change::Signs(signs) | Change::InvertRelief(signs) if !keep_signs => {
                decode = decode.times([0, 1].map(|axis| signs[axis] * decode.scale[axis].signum()));
            }
            _ => {}
        }
    }
    decode
}

/// The edits that make the map's nodes give `decode`, if they can give it.
fn declare(declared: &Declared, decode: Decode, retype: bool) -> Option<Vec<SlotEdit>> {
    let current = declared.decode();
    match (&declared.remap, declared.scale_and_bias()) {
        (Remap::None, Some([scale, bias])) => {
            let kind = if declared.color_space_slot().is_some() { "float4" } else { "color4f" };
            let edit = |slot: &Slot, old: [f64; 4], new: [f64; 4]| {
                let must_retype = slot.is_ignored_for_its_type() && (retype || old != new);
                let kind = slot.type_name().filter(|_| !slot.is_ignored_for_its_type()).unwrap_or(kind);
                (must_retype || old != new).then(|| SlotEdit::numbers(slot, kind, &new))
            };
            let edits = [edit(scale, current.scale, decode.scale), edit(bias, current.bias, decode.bias)];
            Some(edits.into_iter().flatten().collect())
        }
        _ if decode == current => Some(Vec::new()),
        (Remap::NormalMap { scale, id }, _) => {
            let factors = [0, 1].map(|axis| decode.scale[axis] / current.scale[axis]);
            let old = scale.vector(1.0).unwrap_or([1.0; 4]);
            // Only the vector2 form of the node can reverse an axis. A value that is animated or shared keeps its type.
            let is_own =
                scale.time().is_none() && scale.shader.sites().any(|site| site == scale.site().prim());
            (current.times(factors) == decode && (is_own || scale.type_name() == Some("float2"))).then(|| {
                let new = SlotEdit::numbers(scale, "float2", &[old[0] * factors[0], old[1] * factors[1]]);
                SlotEdit::text(id, "token", "ND_normalmap_vector2").into_iter().chain([new]).collect()
            })
        }
        _ => None,
    }
}
