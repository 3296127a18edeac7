//! Wording that several rules share.

use normlint_texture::{Handedness, Measured, ZRange};

use super::Fault;
use crate::declared::{Declared, Reader, Remap, Slot};
use crate::decode::tuple;
use crate::evidence::Sample;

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

/// The decode in the terms that it is written in.
pub(super) fn decode(declared: &Declared) -> String {
    let input = |word: &str, slot: &Slot, default: f64| match slot.value() {
        Some(value) => format!("{word} {value}"),
        None => format!("no {word}, so {}", tuple(&[default; 4])),
    };
    let own = declared
        .scale_and_bias()
        .map(|[scale, bias]| format!("{}, {}", input("scale", scale, 1.0), input("bias", bias, 0.0)));
    let remap = match &declared.remap {
        Remap::None => None,
        Remap::Fixed => Some("ND_normal_map_decode".to_owned()),
        Remap::NormalMap { scale, id } => {
            let node = id.text().unwrap_or_default();
            Some(scale.value().map_or(node.to_owned(), |value| format!("{node} with scale {value}")))
        }
    };
    match (own, remap) {
        (Some(own), Some(remap)) => format!("{own}, then {remap}"),
        (own, remap) => own.or(remap).unwrap_or_else(|| "no decode".to_owned()),
    }
}

pub(super) fn color_space(declared: &Declared) -> String {
    match (&declared.reader, declared.color_space()) {
        (Reader::Preview { .. }, None) => "no sourceColorSpace, so \"auto\"".to_owned(),
        (Reader::Preview { .. }, Some(name @ ("raw" | "sRGB" | "auto"))) => {
            format!("sourceColorSpace \"{name}\"")
        }
        (Reader::Preview { .. }, Some(name)) => {
            format!(
                "sourceColorSpace \"{name}\", which is not one of \"raw\", \"sRGB\" and \"auto\", so \"auto\""
            )
        }
        (_, Some(name)) => format!("colorSpace \"{name}\""),
        (_, None) => "no colour space, so the values are read as they are".to_owned(),
    }
}

/// A fault in what the image is, pointing at the file and giving the measured reason.
pub(super) fn wrong_kind(sample: &Sample, measured: &Measured, title: String, verdict: &str) -> Fault {
    Fault::new(title, sample.declared.file.site(), verdict).declared("a tangent-space normal map").measured(
        verdict,
        measured.kind_confidence,
        &measured.reasons.kind,
    )
}
