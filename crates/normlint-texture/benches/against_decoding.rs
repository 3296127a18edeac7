//! Times `measure` against decoding alone with the image crate, which is its floor.
//!
//! `cargo bench -p normlint-texture --bench against_decoding -- FOLDER...`
//!
//! Files are read into memory first, and each time is the least of several runs. Give folders as
//! absolute paths, because cargo runs a benchmark in its crate's folder.

use std::collections::BTreeMap;
use std::hint::black_box;
use std::io::Cursor;
use std::time::{Duration, Instant};

use normlint_texture::{Options, measure};

const RUNS: usize = 3;

#[derive(Default)]
struct Totals {
    files: u32,
    texels: f64,
    decoding: Duration,
    measuring: Duration,
}

fn time<T>(work: impl Fn() -> T) -> Duration {
    let start = Instant::now();
    black_box(work());
    start.elapsed()
}

fn main() {
    let options = Options::default();
    let mut by_format: BTreeMap<String, Totals> = BTreeMap::new();
    let folders = std::env::args().skip(1).filter(|argument| !argument.starts_with("--"));
    for entry in
        folders.flat_map(|folder| ignore::WalkBuilder::new(folder).standard_filters(false).build()).flatten()
    {
        let Ok(bytes) = std::fs::read(entry.path()) else { continue };
        let (decode, measure) =
            (|| image::load_from_memory(&bytes), || measure(Cursor::new(&bytes), &options));
        let (Ok(_), Ok(measured)) = (decode(), measure()) else { continue };

        let (decoding, measuring): (Vec<_>, Vec<_>) =
            (0..RUNS).map(|_| (time(decode), time(measure))).unzip();
        let totals = by_format.entry(measured.image.format.to_string()).or_default();
        totals.files += 1;
        totals.texels += f64::from(measured.image.width) * f64::from(measured.image.height);
        totals.decoding += decoding.into_iter().min().unwrap_or_default();
        totals.measuring += measuring.into_iter().min().unwrap_or_default();
    }

    if by_format.is_empty() {
        eprintln!("no images found: name a folder after `--`, by its absolute path");
        return;
    }
    println!("format  files  megatexels  decode ns/texel  measure ns/texel  ratio");
    for (format, Totals { files, texels, decoding, measuring }) in by_format {
        let [decoding, measuring] = [decoding, measuring].map(|total| total.as_secs_f64() * 1e9 / texels);
        let ratio = measuring / decoding;
        println!("{format:6} {files:6} {:11.1} {decoding:16.2} {measuring:17.2} {ratio:6.2}", texels / 1e6);
    }
}
