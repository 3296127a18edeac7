//! Scores the handedness verdict on maps whose file names state their convention.
//!
//! `cargo run --release -p normlint-texture --example accuracy -- FOLDER...`
//!
//! Each map is scored as it is, and again with its green inverted. Names are only the answer key:
//! the measurement never sees them. The exit code is 1 if any verdict is wrong.

use std::collections::BTreeMap;
use std::error::Error;
use std::fs::File;
use std::io::BufReader;
use std::path::Path;
use std::process::ExitCode;

use normlint_texture::{Handedness, Image, Kind, Measured, Options, linear_to_srgb, srgb_to_linear};

/// What vendors put before the convention, once a name is reduced to lower-case letters.
const PREFIXES: [&str; 5] = ["nor", "nrm", "normal", "normals", "normalmap"];

const CONVENTIONS: [(&str, Handedness); 5] = [
    ("gl", Handedness::OpenGl),
    ("ogl", Handedness::OpenGl),
    ("opengl", Handedness::OpenGl),
    ("dx", Handedness::DirectX),
    ("directx", Handedness::DirectX),
];

/// The convention that a name such as `rock_nor_gl_1k` or `Wood_NormalDX` states.
fn label(path: &Path) -> Option<Handedness> {
    let name = path.file_stem()?.to_string_lossy().to_lowercase().replace(['_', '-', ' '], "");
    let states = |convention: &str| {
        PREFIXES.iter().any(|prefix| {
            let endings =
                name.split(&format!("{prefix}{convention}")).skip(1).map(str::to_owned).collect::<Vec<_>>();
            // "normal_glass" states nothing.
            endings.iter().any(|rest| !rest.starts_with(char::is_alphabetic))
        })
    };
    CONVENTIONS.into_iter().find(|(convention, _)| states(convention)).map(|(_, handedness)| handedness)
}

fn with_green_inverted(image: &Image, measured: &Measured) -> Image {
    Image::from_fn(image.width(), image.height(), |x, y| {
        let [red, green, blue, alpha] = image.texel(x, y);
        let inverted = match (measured.signed_values, measured.gamma_encoded) {
            (true, _) => -green,
            (_, true) => linear_to_srgb(1.0 - srgb_to_linear(green)),
            _ => 1.0 - green,
        };
        [red, inverted, blue, alpha]
    })
}

fn outcome(measured: &Measured, label: Handedness) -> String {
    match measured.handedness {
        _ if measured.kind != Kind::Tangent => "wrong kind".to_owned(),
        _ if measured.flat => "flat".to_owned(),
        Handedness::Mixed | Handedness::Undetermined => measured.handedness.to_string(),
        verdict if verdict == label => format!("right, {} confidence", measured.confidence),
        _ => format!("wrong, {} confidence", measured.confidence),
    }
}

fn main() -> Result<ExitCode, Box<dyn Error>> {
    let mut outcomes: BTreeMap<String, [u32; 2]> = BTreeMap::new();
    for folder in std::env::args_os().skip(1) {
        for entry in
            ignore::WalkBuilder::new(folder).standard_filters(false).sort_by_file_path(Path::cmp).build()
        {
            let path = entry?.into_path();
            let Some(label) = label(&path).filter(|_| path.is_file()) else { continue };
            let image = match Image::decode(BufReader::new(File::open(&path)?)) {
                Ok(image) => image,
                Err(error) => {
                    println!("{}: skipped: {error}", path.display());
                    continue;
                }
            };
            let original = image.measure(&Options::default());
            let twin = with_green_inverted(&image, &original).measure(&Options::default());
            for (column, (measured, label)) in [(original, label), (twin, label.flipped())].iter().enumerate()
            {
                let outcome = outcome(measured, *label);
                if !outcome.starts_with("right") {
                    println!("{}{}: {outcome}", path.display(), ["", " (green inverted)"][column]);
                }
                outcomes.entry(outcome).or_default()[column] += 1;
            }
        }
    }
    if outcomes.is_empty() {
        return Err("name a folder that holds maps named like `_nor_gl` or `_NormalDX`".into());
    }
    println!("\n{:26} {:>8} {:>15}", "", "as named", "green inverted");
    for (outcome, [named, inverted]) in &outcomes {
        println!("{outcome:26} {named:8} {inverted:15}");
    }
    Ok(ExitCode::from(u8::from(outcomes.keys().any(|outcome| outcome.starts_with("wrong")))))
}
