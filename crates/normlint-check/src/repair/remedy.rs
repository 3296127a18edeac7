//! The ways to make a use's changes, best first: values for its inputs, and new pixels where those do not suffice.

use normlint_texture::{Confidence, ZRange};
use normlint_usd::{Site, Token, Value};

use super::goal::right_decode;
use super::knobs::{self, Turn};
use super::pixels::Pixels;
use crate::evidence::{Evidence, MeasuredUse};
use crate::model::{ColorSpace, Decode, Input, Knob, Network, Role, Shape, Target, Use};
use crate::rules::{self, Change};

#[derive(Clone, Default)]
pub(super) struct Remedy {
    pub(super) assignments: Vec<Assignment>,
    /// The decode that the use must have afterward, unless that is left to another remedy.
    pub(super) decode: Option<Decode>,
    /// It must pass through no color transform afterward.
    pub(super) reads_raw: bool,
    pub(super) pixels: Option<Pixels>,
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

/// Reading a map raw, which is independent of its decode.
pub(super) fn for_color_space(usage: &Use) -> Option<Remedy> {
    let assignments = match &usage.color_space {
        ColorSpace::Token(input) => Vec::from_iter(text(input, "raw")),
        ColorSpace::Named { is_working_space: false, tagged, .. } => {
            let site = tagged.clone()?;
            let name = if site.file().layer.materialx_version().is_some() { "none" } else { "raw" };
            vec![Assignment::ColorSpace(site, name)]
        }
        _ => Vec::new(),
    };
    Some(Remedy { assignments, reads_raw: true, ..Remedy::default() })
}

/// Turning knobs alone, if that can do it.
pub(super) fn by_knobs(measured: &MeasuredUse, changes: &[Change]) -> Option<Remedy> {
    let sets_signs = changes.iter().any(|change| matches!(change, Change::Signs(_)));
    if changes.iter().any(|change| change.needs_pixels()) || (sets_signs && measured.tiles_disagree()) {
        return None;
    }
    let decode = right_decode(&measured.evidence(Target::Usd).next()?, changes);
    let assignments = declare(&measured.usage.network, &decode, changes.contains(&Change::Retype))?;
    Some(Remedy { assignments, decode: Some(decode), ..Remedy::default() })
}

/// New pixels: an OpenGL map under the standard decode, or else whatever map suits the decode as it is.
pub(super) fn by_pixels(measured: &MeasuredUse, changes: &[Change], target: Target) -> Vec<Remedy> {
    let (network, Some(evidence)) = (&measured.usage.network, measured.evidence(target).next()) else {
        return Vec::new();
    };
    let Some(raw) = for_color_space(&measured.usage).filter(|_| !measured.is_incomplete) else {
        return Vec::new();
    };
    let right = right_decode(&evidence, changes);
    // The strength stays in the declaration, where the viewers honor it.
    let is_baked = target != Target::Usd && measured.usage.is_preview_texture();
    let strength = if is_baked { [1.0; 2] } else { right.strength(evidence.center()).map(f64::abs) };
    let as_it_is = Some(network.decode()).filter(|decode| {
        let is_sound = decode.is_centered(0.5) && decode.flat(0.5)[2] > 0.0;
        is_sound && !is_baked && (decode.z_range() == ZRange::Signed || network.blends())
    });
    let remedy = |kept: Decode| {
        let assignments = [declare(network, &kept, true)?, raw.assignments.clone()].concat();
        let pixels = Some(Pixels::new(measured, changes, right, kept));
        Some(Remedy { assignments, decode: Some(kept), reads_raw: true, pixels })
    };
    let standard = Some(Decode::STANDARD.times(strength)).filter(|_| !network.blends());
    let other = as_it_is.filter(|decode| standard.is_none_or(|standard| !decode.is_near(&standard)));
    standard.into_iter().chain(other).filter_map(remedy).collect()
}

/// Whether the decode that these changes lead to is one that only some viewers honor.
pub(super) fn would_depend_on_viewer(measured: &MeasuredUse, changes: &[Change]) -> bool {
    let depends = |evidence: Evidence| {
        rules::viewer_dependence(&evidence, right_decode(&evidence, changes))
            .is_some_and(|it| it.confidence > Confidence::Low)
    };
    !measured.is_incomplete && measured.evidence(Target::Arkit).any(depends)
}

/// The values that make a network give `decode`, if it can give it.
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
            assignments.push(numbers(knob, wide.map(|wide| wide.shape), value));
        }
    }
    Some(assignments)
}

fn numbers(knob: &Knob, wide: Option<Shape>, numbers: [f64; 4]) -> Assignment {
    let shape = wide.unwrap_or(knob.shape);
    let is_flag = matches!(knob.role, Role::Flip(_));
    let own_type =
        knob.input.type_name().filter(|_| wide.is_none() && !is_flag && !knob.is_ignored_for_its_type());
    let value = match shape.components {
        _ if is_flag => Value::Bool(numbers[0] != 0.0),
        1 => Value::Float(numbers[0]),
        components => Value::Tuple(numbers[..components].into()),
    };
    Assignment::Value {
        input: knob.input.clone(),
        type_name: own_type.unwrap_or(shape.type_name).into(),
        value,
    }
}

/// `None` if the input says so already. A value that is typed as a string stays one.
fn text(input: &Input, text: &str) -> Option<Assignment> {
    let type_name = input.type_name().filter(|name| *name == "string").unwrap_or("token").into();
    (input.text() != Some(text)).then(|| Assignment::Value {
        input: input.clone(),
        type_name,
        value: Value::String(text.into()),
    })
}
