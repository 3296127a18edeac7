//! From rows of texels to verdicts.
//!
//! From a sample of texels, `classify` decides how the channels are laid out. A `scan` of every texel
//! in that layout then counts faults and sums the curl, which gives the `handedness`.

mod boxes;
mod classify;
mod handedness;
mod layout;
mod mask;
mod options;
mod probes;
mod scan;
#[cfg(test)]
mod tests;
mod usage;

use std::io::{BufRead, Seek};

pub(crate) use layout::{ChannelLayout, NEGATIVE_LEVELS};
pub use mask::TexelMask;
pub use options::Options;
pub use usage::Usage;

use self::classify::{Classification, Classifier, Gradient};
use self::handedness::HandednessVerdict;
use self::layout::Curve;
use self::mask::Spans;
use self::probes::Probes;
use self::scan::{Scan, Scanner};
use crate::decode::{self, ImageFile, Opened};
use crate::{DecodeError, Handedness, Image, ImageFacts, Kind, Measured, Quality, Reasons};

/// Changes whenever the same image could measure differently, so that it can be part of a cache key.
pub const ANALYSER_VERSION: u32 = 7;

/// An image this small stays in the processor's cache, so holding it costs less than the risk of
/// having to decode it twice.
const HELD_BYTES: u64 = 1 << 20;

/// Measures how an image is encoded, recognizing its format by content.
///
/// The work is done on the calling thread, which may therefore hold a lock that other rayon tasks wait for.
///
/// The reader is rewound first. PNG and EXR are measured as they are decoded, in a few rows of memory.
/// Other images are held whole, and wait their turn while those of other threads take 1 GiB.
///
/// # Errors
/// If the file is not a readable image, or is over a limit.
pub fn measure(reader: impl BufRead + Seek + Send, options: &Options) -> Result<Measured, DecodeError> {
    measure_in_use(reader, options, |_| Usage::default()).map(|(measured, _)| measured)
}

/// Measures an image as a mesh uses it, in the memory that [`measure`] takes.
///
/// `usage` is given the width and height. Every verdict and count is of the texels in its mask alone.
/// The second result is the stored RGBA at each of its probes, as [`Image::texel`] gives it, filtered
/// bilinearly with the edges clamped. The mask does not apply to probes.
///
/// # Errors
/// If the file is not a readable image, or is over a limit.
pub fn measure_in_use(
    mut reader: impl BufRead + Seek + Send,
    options: &Options,
    usage: impl FnOnce([u32; 2]) -> Usage,
) -> Result<(Measured, Vec<[f32; 4]>), DecodeError> {
    let header = decode::header(&mut reader)?;
    // The caller's code may wait for other decoders, so it runs before this one takes any of the budget.
    let usage = usage(header.size());
    let opened = header.open()?;
    let facts = *opened.facts();
    let (spans, mut probes) = (Spans::new(usage.mask.as_ref(), &facts), Probes::new(&usage, &facts));
    let measured = if opened.is_streamed() && facts.decoded_bytes() > HELD_BYTES {
        let (classified, scan) = first_pass(opened, &spans, &mut probes, options)?;
        let scan = match classified.layout_to_scan() {
            None => None,
            Some(layout) if scan.is_some() && layout == ChannelLayout::usual(&facts, options) => scan,
            Some(layout) => Some(second_pass(&mut reader, &facts, &spans, layout, options)?),
        };
        conclude(facts, &classified, scan)
    } else {
        opened.with_image(|image| measure_held(&image, &spans, &mut probes, options))?
    };
    Ok((measured, probes.finish()))
}

/// The sample needs the last row, so the scan goes ahead in the layout that nearly every map has.
fn first_pass(
    opened: Opened<'_>,
    spans: &Spans,
    probes: &mut Probes<'_>,
    options: &Options,
) -> Result<(Classification, Option<Scan>), DecodeError> {
    let facts = *opened.facts();
    let usual = ChannelLayout::usual(&facts, options);
    let mut classifier = Classifier::new(&facts, spans);
    let mut scanner = (facts.channels >= 3).then(|| Scanner::new(&facts, spans, usual, options));
    opened.for_each_row(|row| {
        classifier.add_row(row);
        probes.add_row(row);
        if let Some(scanner) = &mut scanner {
            scanner.add_row(row);
        }
    })?;
    Ok((classifier.finish(options), scanner.map(Scanner::finish)))
}

fn second_pass(
    source: &mut dyn ImageFile,
    facts: &ImageFacts,
    spans: &Spans,
    layout: ChannelLayout,
    options: &Options,
) -> Result<Scan, DecodeError> {
    let opened = decode::open(source)?;
    if opened.facts() != facts {
        return Err(std::io::Error::other("the file changed while it was being read").into());
    }
    let mut scanner = Scanner::new(facts, spans, layout, options);
    opened.for_each_row(|row| scanner.add_row(row))?;
    Ok(scanner.finish())
}

pub(crate) fn measure_image(image: &Image, options: &Options, usage: &Usage) -> (Measured, Vec<[f32; 4]>) {
    let mut probes = Probes::new(usage, image.facts());
    let measured = measure_held(image, &Spans::new(usage.mask.as_ref(), image.facts()), &mut probes, options);
    (measured, probes.finish())
}

fn measure_held(image: &Image, spans: &Spans, probes: &mut Probes<'_>, options: &Options) -> Measured {
    let facts = image.facts();
    let mut classifier = Classifier::new(facts, spans);
    for row in image.rows() {
        classifier.add_row(row);
        probes.add_row(row);
    }
    let classified = classifier.finish(options);
    let scan = |layout| {
        let mut scanner = Scanner::new(facts, spans, layout, options);
        image.rows().for_each(|row| scanner.add_row(row));
        scanner.finish()
    };
    conclude(*facts, &classified, classified.layout_to_scan().map(scan))
}

fn conclude(image: ImageFacts, classified: &Classification, scan: Option<Scan>) -> Measured {
    let scanned = scan.map(|scan| (HandednessVerdict::new(&scan.curl, &image), scan.counts));
    let kind =
        classified.kind(scanned.as_ref().map_or(Gradient::Unproven, |(verdict, _)| verdict.gradient()));
    let has_xy = matches!(kind.kind, Kind::Tangent | Kind::XyOnly);
    let (mut hand, counts) =
        scanned.filter(|_| has_xy).unwrap_or_else(|| (HandednessVerdict::none(), Quality::default()));
    if kind.space_in_doubt {
        hand.doubt_space();
    }
    let undetermined = hand.handedness == Handedness::Undetermined;
    let flat = has_xy && undetermined && hand.swap.is_none() && classified.is_flat();
    let z = classified.z_range(kind.kind);
    let (quality, quality_reason) = classified.quality(counts, kind.kind);
    let curve = classified.layout().curve.filter(|_| matches!(kind.kind, Kind::Tangent | Kind::ObjectSpace));

    Measured {
        kind: kind.kind,
        z_range: z.range,
        handedness: hand.handedness,
        confidence: if undetermined { kind.confidence } else { hand.confidence },
        kind_confidence: kind.confidence,
        z_range_confidence: z.confidence,
        handedness_confidence: hand.confidence,
        swap: hand.swap,
        fine_handedness: hand.fine_handedness,
        xy_layout: kind.xy_layout,
        gamma_encoded: curve == Some(Curve::Srgb),
        linearized: curve == Some(Curve::InverseSrgb),
        signed_values: classified.layout().signed_values,
        alpha_masks: classified.layout().alpha_masks,
        flat,
        space_in_doubt: kind.space_in_doubt,
        mean_texel: classified.mean_texel(),
        regions: hand.regions,
        curl: hand.curl,
        quality,
        image,
        reasons: Reasons {
            kind: kind.reason,
            z_range: z.reason,
            handedness: if flat {
                "The map is flat, so either handedness is right.".to_owned()
            } else {
                hand.reason
            },
            quality: quality_reason,
        },
        votes: hand.votes,
        sample: if has_xy { classified.kept_texels() } else { Vec::new() },
    }
}
