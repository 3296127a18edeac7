//! Wording that several rules share.

use normlint_texture::{Handedness, Measured, ZRange};

use super::{Diagnostic, gltf};
use crate::evidence::Evidence;
use crate::model::{ColorSpace, Knob, PathNode, Place, Role, Turn, Use, tuple};

pub(super) const NORMAL_IGNORED: &str =
    "the normal map is ignored, so the surface looks smooth or wrongly lit";

pub(super) fn convention(handedness: Handedness) -> &'static str {
    match handedness {
        Handedness::OpenGl => "OpenGL (green up)",
        Handedness::DirectX => "DirectX (green down)",
        Handedness::Mixed => "mixed handedness",
        _ => "undetermined handedness",
    }
}

pub(super) fn z_span(range: ZRange) -> &'static str {
    if range == ZRange::Unsigned { "0..1" } else { "-1..1" }
}

/// The decode in the terms that it is written in, and how the tangents lie if they do not follow the image.
pub(super) fn decode(evidence: &Evidence) -> String {
    if evidence.usage.is_gltf() {
        return gltf::decode(evidence);
    }
    let network = &evidence.usage.network;
    let own = |knob: &Knob| match (knob.input.port(), knob.input.value()) {
        (port, Some(value)) => format!("{port} {value}"),
        (port, None) => format!("no {port}, so {}", tuple(&[knob.default; 4])),
    };
    let setting = |knob: &Knob| match (knob.input.port(), knob.input.value(), knob.role) {
        (_, _, Role::Scale | Role::Bias) => None,
        (port, Some(value), _) => Some(format!("{port} {value}")),
        (port, None, Role::Flip(_)) if knob.default != 0.0 => Some(format!("{port} true by default")),
        _ => None,
    };
    let describe = |node: &PathNode| {
        let knobs = network.knobs.iter().filter(|knob| knob.input.shader.path() == node.shader.path());
        match knobs.filter_map(setting).collect::<Vec<_>>().join(" and ") {
            settings if settings.is_empty() => node.computes.then(|| node.id.to_string()),
            settings => Some(format!("{} with {settings}", node.id)),
        }
    };
    let texture = network.scale_and_bias().map(|both| both.map(own).join(", "));
    let all: Vec<_> = texture.into_iter().chain(network.nodes.iter().filter_map(describe)).collect();
    let written = if all.is_empty() { "no decode".to_owned() } else { all.join(", then ") };
    match evidence.turn {
        Some(turn) if turn.mirrors() => format!("{written}; the image lies mirrored against the tangents"),
        Some(turn) if turn.degrees_from(Turn::NONE) >= 1.0 => {
            format!(
                "{written}; the image lies turned by {:.0}° against the tangents",
                turn.degrees_from(Turn::NONE)
            )
        }
        _ => written,
    }
}

pub(super) fn color_space(usage: &Use) -> String {
    match (&usage.color_space, usage.color_space.name()) {
        _ if usage.is_gltf() => "linear data, as every normal texture in glTF is".to_owned(),
        (ColorSpace::Token(_), None) => "no sourceColorSpace, so \"auto\"".to_owned(),
        (ColorSpace::Token(_), Some(name @ ("raw" | "sRGB" | "auto"))) => {
            format!("sourceColorSpace \"{name}\"")
        }
        (ColorSpace::Token(_), Some(name)) => {
            format!(
                "sourceColorSpace \"{name}\", which is not one of \"raw\", \"sRGB\" and \"auto\", so \"auto\""
            )
        }
        (ColorSpace::Named { inherited: Some(site), .. }, Some(name)) => {
            format!("colorSpace \"{name}\", inherited from {}", site.prim().path())
        }
        (_, Some(name)) => format!("colorSpace \"{name}\""),
        (_, None) => "no color space, so the values are read as they are".to_owned(),
    }
}

/// Where the color space is written, or would be.
pub(super) fn color_space_place(usage: &Use) -> Place {
    usage.color_space.input().unwrap_or(&usage.file).place()
}

/// A fault in what the image is, pointing at the file and giving the measured reason.
pub(super) fn wrong_kind(
    evidence: &Evidence,
    measured: &Measured,
    title: String,
    verdict: &str,
) -> Diagnostic {
    Diagnostic::new(title, evidence.usage.file.place(), verdict)
        .declared("a tangent-space normal map")
        .measured(verdict, measured.kind_confidence, &measured.reasons.kind)
}

/// What a fix assumes about a map when only the product of its signs is known.
pub(super) fn assumed_signs(signs: [f64; 2]) -> &'static str {
    match signs {
        [..0.0, _] => "red is the reversed channel, as declared",
        [_, ..0.0] => "green is the reversed channel, and not red",
        _ => "green points up and red right, and not both the other way",
    }
}
