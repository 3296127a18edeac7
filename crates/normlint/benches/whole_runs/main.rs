//! Times whole runs of the `normlint` command, each as a ratio to something else in the same run.
//!
//! `cargo bench -p normlint --bench whole_runs -- [WORKLOAD...]`; see `docs/performance.md`.

mod gltf;
mod inputs;

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use normlint_fixtures::Encoding;

const NORMLINT: &str = env!("CARGO_BIN_EXE_normlint");
const VALIDATOR: &str = "
import sys
from pxr import Usd, UsdValidation as V
rule = V.ValidationRegistry().GetOrLoadValidatorByName('usdShadeValidators:NormalMapTextureValidator')
stage = Usd.Stage.Open(sys.argv[1])
V.ValidationContext([rule]).Validate(stage)
";

/// Prints the seconds of a second validation, when Python is up and the plugins are loaded.
const VALIDATOR_AGAIN: &str = "
import time
del stage
start = time.perf_counter()
stage = Usd.Stage.Open(sys.argv[1])
V.ValidationContext([rule]).Validate(stage)
print(time.perf_counter() - start)
";

type Workload = (&'static str, fn(&Path));
const WORKLOADS: [Workload; 8] = [
    ("decode", decode),
    ("openusd", openusd),
    ("memory", memory),
    ("jobs", jobs),
    ("cache", cache),
    ("scale", scale),
    ("fault", fault),
    ("gltf", gltf::run),
];

fn main() {
    let arguments: Vec<_> = std::env::args().skip(1).filter(|argument| argument != "--bench").collect();
    if let [flag, image] = &arguments[..]
        && flag == "--peak"
    {
        return print_peak(image);
    }
    for (_, run) in
        WORKLOADS.iter().filter(|(name, _)| arguments.is_empty() || arguments.iter().any(|a| a == name))
    {
        run(tempfile::tempdir().unwrap().path());
    }
}

fn seconds(work: impl FnOnce()) -> f64 {
    let start = Instant::now();
    work();
    start.elapsed().as_secs_f64()
}

fn succeed(command: &mut Command) {
    assert!(command.stdout(Stdio::null()).status().unwrap().success(), "{command:?} failed");
}

fn normlint(options: &str, paths: &[impl AsRef<OsStr>]) {
    succeed(Command::new(NORMLINT).args(options.split(' ')).args(paths));
}

/// Cargo's configuration turns the cache off for whatever it runs.
fn with_cache(folder: &Path) -> [(&str, &OsStr); 2] {
    [("NORMLINT_CACHE_DIR", folder.as_os_str()), ("NORMLINT_NO_CACHE", "0".as_ref())]
}

/// Runs the two in turn and prints the round with the median ratio.
fn compare(title: &str, rounds: usize, mut first: impl FnMut(), mut second: impl FnMut()) {
    print_median(title, (0..rounds).map(|_| (seconds(&mut first), seconds(&mut second))).collect());
}

fn print_median(title: &str, mut times: Vec<(f64, f64)>) {
    times.sort_by(|a, b| (a.0 / a.1).total_cmp(&(b.0 / b.1)));
    let (first, second) = times[times.len() / 2];
    println!("{title:58} {:7.2}x  ({:.1} ms / {:.1} ms)", first / second, first * 1e3, second * 1e3);
}

/// On the images in `NORMLINT_BENCH_MAPS`, or else on generated ones.
fn decode(folder: &Path) {
    for extension in ["png", "jpg"] {
        let maps: Vec<PathBuf> = match std::env::var_os("NORMLINT_BENCH_MAPS") {
            Some(given) => {
                let paths = Path::new(&given).read_dir().unwrap().map(|entry| entry.unwrap().path());
                paths.filter(|path| path.extension().is_some_and(|found| found == extension)).collect()
            }
            None => inputs::maps(folder, extension),
        };
        let decode =
            |path| image::ImageReader::open(path).unwrap().with_guessed_format().unwrap().decode().unwrap();
        let title = format!("analyze --jobs 1 / decoding alone, {} {extension} maps", maps.len());
        compare(&title, 5, || normlint("analyze --jobs 1", &maps), || maps.iter().map(decode).for_each(drop));
    }
}

/// Needs usd-core in `NORMLINT_BENCH_PYTHON`, or in `python3`.
fn openusd(folder: &Path) {
    let python = std::env::var_os("NORMLINT_BENCH_PYTHON").unwrap_or("python3".into());
    if !Command::new(&python).args(["-c", "import pxr"]).output().is_ok_and(|output| output.status.success())
    {
        return println!(
            "OpenUSD's validator was not timed: set NORMLINT_BENCH_PYTHON to a Python that has usd-core"
        );
    }
    for (name, asset) in [
        ("three cubes", Path::new(env!("CARGO_MANIFEST_DIR")).join("../../fixtures/cubes/cubes.usdz")),
        ("21 maps", inputs::many_maps(&folder.join("maps"))),
        ("7,000 prims", inputs::many_prims(&folder.join("prims"), 7000, Encoding::OPENGL)),
        ("34 MB usda", inputs::dense_text(&folder.join("dense"))),
    ] {
        let validate = || succeed(Command::new(&python).args(["-c", VALIDATOR]).arg(&asset));
        compare(&format!("OpenUSD's validator / check, {name}"), 9, validate, || {
            normlint("check --no-cache", &[&asset])
        });
        let in_process = || -> f64 {
            let output = Command::new(&python)
                .args(["-c", &[VALIDATOR, VALIDATOR_AGAIN].concat()])
                .arg(&asset)
                .output();
            String::from_utf8(output.unwrap().stdout).unwrap().trim().parse().unwrap()
        };
        let cache = folder.join("cache");
        let warm = || succeed(Command::new(NORMLINT).arg("check").arg(&asset).envs(with_cache(&cache)));
        warm();
        let cold = || normlint("check --no-cache", &[&asset]);
        let rounds: Vec<_> = (0..5).map(|_| [in_process(), seconds(cold), seconds(warm)]).collect();
        for (check, at) in [("check", 1), ("check with a warm cache", 2)] {
            print_median(
                &format!("    with no start-up / {check}"),
                rounds.iter().map(|round| (round[0], round[at])).collect(),
            );
        }
    }
}

/// A child's peak counts its parent's size at the fork, so the parent is a fresh, small copy of this program.
fn memory(folder: &Path) {
    Command::new(std::env::current_exe().unwrap())
        .arg("--peak")
        .arg(inputs::huge_map(folder))
        .status()
        .unwrap();
}

#[cfg(unix)]
fn print_peak(image: &str) {
    normlint("analyze", &[image]);
    // SAFETY: `rusage` is plain data, for which zero is valid, and the call only fills it in.
    let usage = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        libc::getrusage(libc::RUSAGE_CHILDREN, &raw mut usage);
        usage
    };
    let unit = if cfg!(target_os = "macos") { 1 << 20 } else { 1 << 10 };
    println!("{:58} {:7} MiB", "peak memory of analyze, 8K PNG", usage.ru_maxrss / unit);
}

#[cfg(not(unix))]
fn print_peak(_: &str) {
    println!("peak memory is measured on Unix only");
}

fn jobs(folder: &Path) {
    let repository = [inputs::repository(folder, 1000, 1024)];
    let with = |jobs: usize| normlint(&format!("check --no-cache --jobs {jobs}"), &repository);
    compare("one job / two jobs, 1,000 assets with 1K maps", 3, || with(1), || with(2));
}

fn cache(folder: &Path) {
    let (repository, store) = (inputs::repository(&folder.join("assets"), 1000, 1024), folder.join("cache"));
    let check = || succeed(Command::new(NORMLINT).arg("check").arg(&repository).envs(with_cache(&store)));
    check();
    compare(
        "no cache / warm cache, 1,000 assets with 1K maps",
        3,
        || normlint("check --no-cache", &[&repository]),
        check,
    );
}

fn scale(folder: &Path) {
    let [large, small] =
        [10_000, 1000].map(|assets| inputs::repository(&folder.join(assets.to_string()), assets, 256));
    let check = |repository: &PathBuf| normlint("check --no-cache", &[repository]);
    compare("10,000 assets / 1,000 assets, 256-texel maps", 3, || check(&large), || check(&small));
}

fn fault(folder: &Path) {
    let [faulty, sound] = [("faulty", Encoding::DIRECTX), ("sound", Encoding::OPENGL)]
        .map(|(name, encoding)| inputs::many_prims(&folder.join(name), 36_000, encoding));
    let check = |scene: &PathBuf| normlint("check --no-cache --exit-zero", &[scene]);
    compare("36,000 prims with a fault / with none", 9, || check(&faulty), || check(&sound));
}
