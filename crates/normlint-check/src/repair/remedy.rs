//! The ways to make a use's changes, best first: values for its inputs, and new pixels where those do not
//! suffice.

use normlint_texture::{Confidence, ZRange};
use normlint_usd::{Site, Token, Value};

use super::Refusal;
use super::knobs::{self, Turn};
use super::pixels::Pixels;
use crate::evidence::{Evidence, MeasuredUse};
use crate::model::{
    self, ColorSpace, Conversion, Decode, Input, Knob, Network, Role, Safety, Target, Use, ValueType,
};
use crate::rules::{Change, Reliance, right_decode};

#[derive(Clone, Default)]
pub(super) struct Remedy {
    pub(super) assignments: Vec<Assignment>,
    /// The decode that the use must have afterward, unless that is left to another remedy.
    pub(super) decode: Option<Decode>,
    /// Whether the use must read its image with no color transform afterward.
    pub(super) reads_raw: bool,
    pub(super) pixels: Option<Pixels>,
    /// Whether the remedy gives a UsdUVTexture a negative scale, which not every viewer follows.
    pub(super) writes_negative_scale: bool,
    /// In glTF, how the frame of every mesh must lie against the image afterward; `None` if each stays as it is.
    pub(super) flip: Option<model::Turn>,
    /// Why the remedy cannot be made, where that is known before it is tried.
    pub(super) refusal: Option<Refusal>,
}

#[derive(Clone)]
pub(super) enum Assignment {
    Value {
        input: Input,
        type_name: Token,
        value: Value,
    },
    /// The `colorSpace` of this property.
    ColorSpace(Site, &'static str),
}

/// The remedy that reads a map as raw data. The color space is independent of the decode.
pub(super) fn for_color_space(usage: &Use) -> Option<Remedy> {
    let assignments = match &usage.color_space {
        ColorSpace::Token(input) => Vec::from_iter(text(input, "raw")),
        ColorSpace::Named { conversion, tagged, raw_name, .. } if *conversion != Conversion::None => {
            vec![Assignment::ColorSpace(tagged.clone()?, raw_name)]
        }
        _ => Vec::new(),
    };
    Some(Remedy { assignments, reads_raw: true, ..Remedy::default() })
}

/// The remedy that only sets knobs; `None` if that cannot make all the changes.
pub(super) fn by_knobs(measured: &MeasuredUse, changes: &[Change]) -> Option<Remedy> {
    let sets_signs = changes.iter().any(|change| matches!(change, Change::Signs(_)));
    if changes.iter().any(|change| change.needs_pixels()) || (sets_signs && measured.tiles_disagree()) {
        return None;
    }
    let evidence = measured.evidence(Target::Usd).next()?;
    let decode = evidence.without_flip(right_decode(&evidence, changes));
    let assignments = declare(&measured.usage.network, &decode, changes.contains(&Change::Retype))?;
    let [x, y, _] = decode.scale();
    let writes_negative_scale = measured.usage.is_preview_texture() && (x < 0.0 || y < 0.0);
    Some(Remedy { assignments, decode: Some(decode), writes_negative_scale, ..Remedy::default() })
}

/// The remedies that write new images: first an OpenGL map under the standard decode, then a map that suits
/// the current decode.
///
/// The only pixels that are safe to make are those of a lossless image with a channel reversed.
pub(super) fn by_pixels(
    measured: &MeasuredUse,
    changes: &[Change],
    target: Target,
    allowed: Safety,
) -> Vec<Remedy> {
    let (network, Some(evidence)) = (&measured.usage.network, measured.evidence(target).next()) else {
        return Vec::new();
    };
    let Some(raw) = for_color_space(&measured.usage).filter(|_| !measured.is_incomplete) else {
        return Vec::new();
    };
    let mut right = right_decode(&evidence, changes);
    if allowed == Safety::Safe && evidence.ignores_declaration() {
        // Other viewers still honor the declared strength, so a safe fix keeps it.
        let declared = Evidence { target: Target::Usd, ..evidence }.intended_decode();
        right = right.times(declared.strength(evidence.center()).map(f64::abs));
    }
    let is_baked = target != Target::Usd && measured.usage.is_preview_texture();
    // The strength stays in the declaration where the viewers honor it, and where the pixels must not be
    // rounded.
    let strength = if is_baked && allowed == Safety::Unsafe {
        [1.0; 2]
    } else {
        right.strength(evidence.center()).map(f64::abs)
    };
    // New pixels hold Z in -1..1. No declaration removes a blend, so keep it and change only the Z range.
    let declared = if network.blends() {
        evidence.with_z_range(evidence.decode(), ZRange::Signed)
    } else {
        evidence.decode()
    };
    let as_it_is = Some(declared).filter(|decode| {
        let is_sound = decode.is_centered(0.5) && decode.flat(0.5)[2] > 0.0;
        // Under tangents that reverse X the new map would have red pointing left, which no check could tell
        // from a fault.
        let is_checkable = decode.scale()[0] > 0.0 || evidence.flip().0.x_axis.x == 1.0;
        is_sound && is_checkable && !is_baked && (decode.z_range() == ZRange::Signed || network.blends())
    });
    let remedy = |kept: Decode| {
        let decode = evidence.without_flip(kept);
        let assignments = [declare(network, &decode, true)?, raw.assignments.clone()].concat();
        let pixels = Pixels::new(measured, changes, right, kept);
        (pixels.safety <= allowed).then(|| Remedy {
            assignments,
            decode: Some(decode),
            pixels: Some(pixels),
            ..raw.clone()
        })
    };
    let standard = Some(Decode::STANDARD.times(strength)).filter(|_| !network.blends());
    let standard = standard.map(|decode| if is_baked { evidence.flip().after(decode) } else { decode });
    let other = as_it_is.filter(|decode| standard.is_none_or(|standard| !decode.is_near(&standard)));
    // Mending some islands is no reason to convert the rest of the map.
    let order = if changes == [Change::TurnIslands] { [other, standard] } else { [standard, other] };
    order.into_iter().flatten().filter_map(remedy).collect()
}

/// What the decode would rely on after `changes` that Apple's viewers ignore, if anything.
pub(super) fn reliance_after(measured: &MeasuredUse, changes: &[Change]) -> Option<Reliance> {
    let of_tile = |evidence: Evidence| {
        let (reliance, confidence) = Reliance::under(right_decode(&evidence, changes), &evidence)?;
        (confidence > Confidence::Low).then_some(reliance)
    };
    measured.evidence(Target::Arkit).filter_map(of_tile).min()
}

/// The assignments that make `network` give `decode`; `None` if there are none.
fn declare(network: &Network, decode: &Decode, retype: bool) -> Option<Vec<Assignment>> {
    let turns = knobs::solve(network, decode)?;
    let widened = |knob: &Knob| {
        let is_beside = |turn: &Turn| {
            turn.widens && network.knobs[turn.knob].input.shader.path() == knob.input.shader.path()
        };
        knob.widening.clone().filter(|_| turns.iter().any(is_beside))
    };
    let mut assignments = Vec::new();
    let mut renamed = Vec::new();
    for (index, knob) in network.knobs.iter().enumerate() {
        let (turn, wide) = (turns.iter().find(|turn| turn.knob == index), widened(knob));
        if let Some(wide) = wide.as_ref().filter(|_| !renamed.contains(&knob.input.shader.path())) {
            renamed.push(knob.input.shader.path());
            assignments.extend(text(&wide.id, &wide.wide_id));
        }
        let must_retype =
            (retype && knob.is_ignored_for_its_type()) || (wide.is_some() && knob.input.value().is_some());
        if turn.is_some() || must_retype {
            let value = turn.map_or(knob.value(), |turn| turn.value);
            assignments.push(numbers(knob, wide.map(|wide| wide.value_type), value));
        }
    }
    Some(assignments)
}

fn numbers(knob: &Knob, wide: Option<ValueType>, numbers: [f64; 4]) -> Assignment {
    let value_type = wide.unwrap_or(knob.value_type);
    let is_flag = matches!(knob.role, Role::Flip(_));
    let own_type =
        knob.input.type_name().filter(|_| wide.is_none() && !is_flag && !knob.is_ignored_for_its_type());
    let value = match value_type.components {
        _ if is_flag => Value::Bool(numbers[0] != 0.0),
        1 => Value::Float(numbers[0]),
        components => Value::Tuple(numbers[..components].into()),
    };
    Assignment::Value {
        input: knob.input.clone(),
        type_name: own_type.unwrap_or(value_type.type_name).into(),
        value,
    }
}

/// Sets a token input to `text`; `None` if it has that value already. A `string` input keeps its type.
fn text(input: &Input, text: &str) -> Option<Assignment> {
    let type_name = input.type_name().filter(|name| *name == "string").unwrap_or("token").into();
    (input.text() != Some(text)).then(|| Assignment::Value {
        input: input.clone(),
        type_name,
        value: Value::String(text.into()),
    })
}
