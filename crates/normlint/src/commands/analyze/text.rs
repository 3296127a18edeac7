//! The report for people.

use std::collections::BTreeMap;
use std::io::{self, Write};

use clap::builder::styling::Style;
use indicatif::HumanCount;
use normlint_texture::{Confidence, Handedness, ImageFacts, Kind, Measured, SwapKind, XyLayout, ZRange};

use super::Entry;
use super::class::{Class, Decode, Headline};
use super::heatmaps::PICTURES;
use crate::terminal::page::{BAD, BOLD, DOUBTFUL, GOOD, PLAIN, Page};

/// The regions of a mixed map that are listed; JSON has them all.
const MOST_REGIONS: usize = 6;
/// Longer paths do not push the other rows' remarks to the right.
const WIDEST_ALIGNED_PATH: usize = 80;

pub(super) fn write(
    out: &mut dyn Write,
    entries: &[Entry],
    only_summary: bool,
    max_faulty: Option<f64>,
) -> io::Result<()> {
    let page = &mut Page::for_stdout(out);
    for entry in entries.iter().filter(|_| !only_summary) {
        write_entry(page, entry, max_faulty)?;
        page.blank()?;
    }
    if entries.iter().any(|entry| !entry.heatmaps.is_empty()) {
        for picture in PICTURES {
            page.line(BOLD, &format!("Colors in *.{}.png", picture.as_str()), "")?;
            picture
                .legend()
                .iter()
                .try_for_each(|&(color, name, meaning)| page.swatch(color, name, meaning))?;
            page.blank()?;
        }
    }
    write_groups(page, entries)
}

fn write_entry(page: &mut Page<'_>, entry: &Entry, max_faulty: Option<f64>) -> io::Result<()> {
    let path = entry.input.path.to_string_lossy();
    let measured = match &entry.measured {
        Ok(measured) => measured,
        Err(cause) => {
            page.line(BAD, &path, "")?;
            return page.paragraph("Unreadable", &cause.to_string());
        }
    };
    page.line(BOLD.underline(), &path, &describe_file(&measured.image))?;
    page.field("Kind", BOLD, &describe_kind(measured), &sureness(measured.kind_confidence))?;
    page.paragraph("", &measured.reasons.kind)?;
    if matches!(measured.kind, Kind::Tangent | Kind::XyOnly) {
        write_swap(page, measured)?;
        write_handedness(page, measured)?;
        if measured.kind == Kind::Tangent {
            write_z_range(page, measured)?;
        }
        let class = Class::of_texels(measured, max_faulty);
        page.field("Texels", style_of(class), &class.title().to_lowercase(), "")?;
        page.paragraph("", &measured.reasons.quality)?;
        write_counts(page, measured)?;
    }
    if let Some(decode) = Decode::of(measured) {
        write_decode(page, measured, &decode)?;
    }
    page.paragraph("Advice", advice(entry.class, measured))?;
    let mut heatmaps = entry.heatmaps.iter().zip(["Heatmaps", ""]);
    heatmaps.try_for_each(|(file, label)| page.field(label, PLAIN, &file.to_string_lossy(), ""))
}

fn describe_file(facts: &ImageFacts) -> String {
    let ImageFacts { width, height, bit_depth, format, .. } = facts;
    let number = if facts.float { " float" } else { "" };
    let color = if facts.channels > 2 { "RGB" } else { "gray" };
    let alpha = if facts.has_alpha() { " and alpha" } else { "" };
    format!("{format}, {width} x {height}, {bit_depth}-bit{number} {color}{alpha}")
}

fn describe_kind(measured: &Measured) -> String {
    let kind = match (measured.kind, measured.xy_layout) {
        (Kind::Tangent, _) if measured.flat => "flat tangent-space normal map",
        (Kind::Tangent, _) => "tangent-space normal map",
        (Kind::XyOnly, Some(XyLayout::XInAlpha)) => "XY-only normal map, X in alpha",
        (Kind::XyOnly, Some(XyLayout::BlueZero)) => "XY-only normal map, blue empty",
        (Kind::XyOnly, _) => "XY-only normal map, other data in blue",
        (Kind::ObjectSpace, _) => "object-space normal map",
        (Kind::Height, _) => "height map, or other gray data",
        (Kind::Other, _) => "not a normal map",
    };
    let gamma = match (measured.gamma_encoded, measured.linearized) {
        (true, _) => ", saved through the sRGB curve",
        (_, true) => ", converted from sRGB to linear",
        _ => "",
    };
    let signed = if measured.signed_values { ", stored as -1..1" } else { "" };
    let doubt = match measured.kind {
        _ if !measured.space_in_doubt => "",
        Kind::ObjectSpace => ", or tangent space",
        _ => ", or object space",
    };
    format!("{kind}{doubt}{gamma}{signed}")
}

fn sureness(confidence: Confidence) -> String {
    format!("({confidence} confidence)")
}

fn write_swap(page: &mut Page<'_>, measured: &Measured) -> io::Result<()> {
    let Some(swap) = &measured.swap else { return Ok(()) };
    let style = if swap.confidence == Confidence::Low { DOUBTFUL } else { BAD };
    page.field("Channels", style, name_of_swap(swap.kind), &sureness(swap.confidence))?;
    page.paragraph("", &swap.reason)
}

fn name_of_swap(kind: SwapKind) -> &'static str {
    match kind {
        SwapKind::Exchanged => "red and green exchanged",
        SwapKind::QuarterTurn => "turned a quarter",
    }
}

fn write_handedness(page: &mut Page<'_>, measured: &Measured) -> io::Result<()> {
    let sure = sureness(measured.handedness_confidence);
    match measured.handedness {
        Handedness::OpenGl => page.field("Handedness", BOLD, "OpenGL, green up", &sure),
        Handedness::DirectX => page.field("Handedness", BOLD, "DirectX, green down", &sure),
        Handedness::Mixed => page.field("Handedness", BAD, "mixed", &sure),
        Handedness::Undetermined => page.field("Handedness", DOUBTFUL, "undetermined", ""),
    }?;
    page.paragraph("", &measured.reasons.handedness)?;
    for region in measured.regions.iter().take(MOST_REGIONS) {
        let (name, right, bottom) =
            (name_of(region.handedness), region.x + region.width, region.y + region.height);
        let (left, top) = (region.x, region.y);
        page.paragraph("", &format!("{name:<8} from ({left}, {top}) to ({right}, {bottom})"))?;
    }
    match measured.regions.len().saturating_sub(MOST_REGIONS) {
        0 => Ok(()),
        more => page.paragraph("", &format!("and {more} smaller")),
    }
}

fn name_of(handedness: Handedness) -> &'static str {
    match handedness {
        Handedness::OpenGl => "OpenGL",
        Handedness::DirectX => "DirectX",
        Handedness::Mixed => "mixed",
        Handedness::Undetermined => "handedness undetermined",
    }
}

fn write_z_range(page: &mut Page<'_>, measured: &Measured) -> io::Result<()> {
    let sure = sureness(measured.z_range_confidence);
    match measured.z_range {
        ZRange::Signed => page.field("Z range", BOLD, "signed, -1..1", &sure),
        ZRange::Unsigned => page.field("Z range", BOLD, "unsigned, 0..1", &sure),
        ZRange::Undetermined => page.field("Z range", DOUBTFUL, "undetermined", ""),
    }?;
    page.paragraph("", &measured.reasons.z_range)
}

fn write_counts(page: &mut Page<'_>, measured: &Measured) -> io::Result<()> {
    let quality = &measured.quality;
    // With no Z, an invalid texel is just an overlong one.
    let invalid = if measured.kind == Kind::XyOnly { 0 } else { quality.invalid };
    let width = HumanCount(quality.texels.max(quality.ignored)).to_string().len();
    let mut row = |count: u64, share: &str, what: &str| {
        page.field("", PLAIN, &format!("{:>width$} {share:>6}  {what}", HumanCount(count).to_string()), "")
    };
    row(quality.texels, "", "counted")?;
    let faults = [
        (invalid, "length off by more than the tolerance"),
        (quality.overlong_xy, "X and Y too long"),
        (quality.negative_z, "negative Z"),
        (quality.z_off_by_one, "Z off by 1 level"),
        (quality.z_off_by_two, "Z off by 2 levels"),
        (quality.z_off_by_more, "Z off by 3 or more"),
    ];
    for (count, what) in faults.into_iter().filter(|&(count, _)| count > 0) {
        let percent = count as f64 * 100.0 / quality.texels as f64;
        row(count, &if percent < 0.1 { "<0.1%".into() } else { format!("{percent:.1}%") }, what)?;
    }
    match quality.ignored {
        0 => Ok(()),
        ignored => row(ignored, "", "ignored: transparent, padding or not a number"),
    }
}

fn write_decode(page: &mut Page<'_>, measured: &Measured, decode: &Decode) -> io::Result<()> {
    let tuple = |[x, y, z, w]: [i8; 4]| format!("({x}, {y}, {z}, {w})");
    page.field("Decode", PLAIN, &format!("float4 inputs:scale = {}", tuple(decode.scale)), "")?;
    page.field("", PLAIN, &format!("float4 inputs:bias = {}", tuple(decode.bias)), "")?;
    page.field("", PLAIN, &format!("token inputs:sourceColorSpace = \"{}\"", decode.source_color_space), "")?;
    match (measured.handedness, measured.z_range) {
        _ if measured.flat => Ok(()),
        (Handedness::Undetermined, _) => {
            page.paragraph("", "This assumes OpenGL. For DirectX, negate the second number of both.")
        }
        (_, ZRange::Undetermined) => page.paragraph("", "This assumes the usual, signed Z."),
        _ => Ok(()),
    }
}

fn advice(class: Class, measured: &Measured) -> &'static str {
    match class {
        Class::NeedsCleaning => "`normlint convert --clean` restores unit length.",
        Class::GammaEncoded => "Most renderers read normal maps raw. `normlint convert` undoes the curve.",
        Class::SwappedChannels => {
            "No scale and bias can exchange channels. `normlint check --fix --unsafe-fixes` mends the map in \
             an asset that uses it."
        }
        Class::MixedHandedness if measured.fine_handedness.is_some() => {
            "No scale and bias suit both. Invert green in the detail layer or in the base, and combine them again."
        }
        Class::MixedHandedness => {
            "No scale and bias suit the whole map. Bake it again, or invert green in the odd regions; \
             --heatmap shows them."
        }
        Class::XyOnly => "No scale and bias can rebuild Z. `normlint convert` derives it.",
        Class::ObjectSpace => "No scale and bias make this a tangent-space map; that takes its mesh.",
        Class::Height => "If these are heights, `normlint convert` turns them into normals.",
        Class::Pristine | Class::NearlyRight | Class::Other | Class::Unreadable => "",
    }
}

fn style_of(class: Class) -> Style {
    match class {
        Class::Pristine | Class::NearlyRight => GOOD,
        Class::NeedsCleaning | Class::GammaEncoded | Class::MixedHandedness | Class::SwappedChannels => {
            DOUBTFUL
        }
        Class::XyOnly | Class::ObjectSpace | Class::Height | Class::Other => BOLD,
        Class::Unreadable => BAD,
    }
}

fn write_groups(page: &mut Page<'_>, entries: &[Entry]) -> io::Result<()> {
    let mut groups = BTreeMap::<_, Vec<_>>::new();
    entries.iter().for_each(|entry| groups.entry(entry.class).or_default().push(entry));
    let widths = entries.iter().map(|entry| entry.input.path.to_string_lossy().chars().count());
    let width = widths.filter(|&width| width <= WIDEST_ALIGNED_PATH).max().unwrap_or(0);
    for (class, members) in groups {
        page.line(style_of(class), &format!("{} ({})", class.title(), members.len()), "")?;
        for entry in members {
            let (path, remark) = (entry.input.path.to_string_lossy(), remark(entry));
            let width = if remark.is_empty() { 0 } else { width };
            page.line(PLAIN, &format!("  {path:<width$}"), &remark)?;
        }
    }
    Ok(())
}

/// The details that follow a file's path in the list of its class.
fn remark(entry: &Entry) -> String {
    let measured = match &entry.measured {
        Ok(measured) => measured,
        Err(cause) => return cause.to_string(),
    };
    let swap = measured.swap.as_ref().filter(|_| entry.class == Class::SwappedChannels);
    let has_handedness = matches!(measured.kind, Kind::Tangent | Kind::XyOnly)
        && !matches!(entry.class, Class::MixedHandedness | Class::SwappedChannels);
    let confidence = swap.map_or(measured.confidence, |swap| swap.confidence);
    let in_kind = swap.is_none() && Headline::of(measured) == Headline::Kind;
    let doubt = format!("{confidence} confidence{}", if in_kind { " in the kind" } else { "" });
    let parts = [
        swap.map(|swap| name_of_swap(swap.kind)),
        has_handedness.then(|| if measured.flat { "flat" } else { name_of(measured.handedness) }),
        (confidence < Confidence::High).then_some(doubt.as_str()),
        (measured.z_range == ZRange::Unsigned).then_some("unsigned Z"),
        measured.signed_values.then_some("stored as -1..1"),
    ];
    parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
}
