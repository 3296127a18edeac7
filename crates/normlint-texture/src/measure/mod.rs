//! From rows of texels to verdicts.
//!
//! A `survey` of a sample of texels decides how the channels are to be read. A `scan` of every texel
//! under that reading then counts faults and sums the curl, from which `handedness` is judged.

mod grade;
mod handedness;
mod options;
mod overlap;
mod reading;
mod scan;
mod survey;
#[cfg(test)]
mod tests;

use std::io::{BufRead, Seek};

pub use options::Options;
pub(crate) use reading::Reading;

use self::handedness::HandednessVerdict;
use self::scan::{Scan, Scanner};
use self::survey::{Sampler, Survey};
use crate::decode::{self, Source};
use crate::{Confidence, DecodeError, Handedness, Image, ImageFacts, Kind, Measured, Quality, Reasons};

/// Changes whenever the same image could measure differently, so that it can be part of a cache key.
pub const ANALYSER_VERSION: u32 = 3;

/// An image this small stays in the processor's cache, so holding it costs less than the risk of
/// having to decode it twice.
const HELD_BYTES: u64 = 1 << 20;

/// Measures how an image is encoded, recognising its format by content.
///
/// The reader is rewound first. PNG and EXR are measured as they are decoded, in a few rows of memory.
///
/// # Errors
/// If the file is not a readable image, or is over a limit.
pub fn measure(mut reader: impl BufRead + Seek + Send, options: &Options) -> Result<Measured, DecodeError> {
    measure_source(&mut reader, options)
}

fn measure_source(source: &mut dyn Source, options: &Options) -> Result<Measured, DecodeError> {
    let _running = overlap::Running::start();
    let opened = decode::open(source)?;
    let facts = *opened.facts();
    if !opened.is_streamed() || facts.decoded_bytes() <= HELD_BYTES {
        return Ok(measure_image(&opened.into_image()?, options));
    }

    // The survey needs the last row, so the scan goes ahead on the reading that nearly every map has.
    let usual = Reading::usual(&facts, options);
    let mut sampler = Sampler::new(&facts);
    let mut scanner = (facts.channels >= 3).then(|| Scanner::new(&facts, usual, options));
    overlap::for_each_row(opened, options.overlap, |row| {
        sampler.add_row(row);
        if let Some(scanner) = &mut scanner {
            scanner.add_row(row);
        }
    })?;
    let survey = Survey::new(&sampler.finish(), &facts, options);

    let scan = match (survey.reading_to_scan(), scanner) {
        (None, _) => None,
        (Some(reading), Some(scanner)) if reading == usual => Some(scanner.finish()),
        (Some(reading), _) => {
            let opened = decode::open(source)?;
            if *opened.facts() != facts {
                return Err(std::io::Error::other("the file changed while it was being read").into());
            }
            let mut scanner = Scanner::new(&facts, reading, options);
            overlap::for_each_row(opened, options.overlap, |row| scanner.add_row(row))?;
            Some(scanner.finish())
        }
    };
    Ok(conclude(facts, &survey, scan))
}

pub(crate) fn measure_image(image: &Image, options: &Options) -> Measured {
    let facts = image.facts();
    let mut sampler = Sampler::new(facts);
    image.rows().for_each(|row| sampler.add_row(row));
    let survey = Survey::new(&sampler.finish(), facts, options);
    let scan = survey.reading_to_scan().map(|reading| {
        let mut scanner = Scanner::new(facts, reading, options);
        image.rows().for_each(|row| scanner.add_row(row));
        scanner.finish()
    });
    conclude(*facts, &survey, scan)
}

fn conclude(image: ImageFacts, survey: &Survey, scan: Option<Scan>) -> Measured {
    let scanned = scan.map(|scan| (handedness::judge(&scan.curl, &image), scan.counts));
    let is_gradient = scanned.as_ref().is_some_and(|(verdict, _)| verdict.confidence >= Confidence::Medium);
    let kind = survey.kind(is_gradient);
    let has_xy = matches!(kind.kind, Kind::Tangent | Kind::XyOnly);
    let (mut hand, counts) =
        scanned.filter(|_| has_xy).unwrap_or_else(|| (HandednessVerdict::none(), Quality::default()));
    if kind.space_in_doubt {
        hand.doubt_space();
    }
    let undetermined = hand.handedness == Handedness::Undetermined;
    let flat = has_xy && undetermined && survey.is_flat();
    let z = survey.z_range(kind.kind);
    let (quality, quality_reason) =
        grade::judge(counts, kind.kind, survey.lengths(), survey.share_below(), image.lossy);

    Measured {
        kind: kind.kind,
        z_range: z.range,
        handedness: hand.handedness,
        confidence: if undetermined { kind.confidence } else { hand.confidence },
        kind_confidence: kind.confidence,
        z_range_confidence: z.confidence,
        handedness_confidence: hand.confidence,
        xy_layout: kind.xy_layout,
        gamma_encoded: survey.reading().gamma && matches!(kind.kind, Kind::Tangent | Kind::ObjectSpace),
        signed_values: survey.reading().signed_values,
        alpha_masks: survey.reading().alpha_masks,
        flat,
        space_in_doubt: kind.space_in_doubt,
        mean_texel: survey.mean_texel(),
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
    }
}
