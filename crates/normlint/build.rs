//! Links an optimized program for Linux so that it starts sooner; see `link/README.md`.

use std::collections::HashSet;
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

/// The functions that a check runs, as mangled names, in groups with an empty line between them.
const ORDER: &str = include_str!("link/order.txt");
/// `17h`, sixteen digits and `E`.
const HASH_BYTES: usize = 20;

fn main() {
    println!("cargo::rerun-if-changed=link/order.txt");
    if !variable("TARGET").ends_with("-linux-gnu") || variable("PROFILE") != "release" {
        return;
    }
    let folder = PathBuf::from(env::var_os("OUT_DIR").expect("Cargo sets it"));
    let script = folder.join("order.ld");
    fs::write(&script, linker_script()).expect("the output folder can be written");
    // With the unwinder inside, there is one shared library fewer to load.
    let unwinder = "-Wl,--whole-archive,-lgcc_eh,--no-whole-archive";
    for argument in [&format!("-T{}", script.display()), unwinder] {
        if links_with(argument, &folder) {
            println!("cargo::rustc-link-arg-bins={argument}");
        }
    }
}

fn variable(name: &str) -> String {
    env::var(name).unwrap_or_default()
}

/// Each group by its exact names, and then without their hashes, which change with the compiler and the dependencies.
fn linker_script() -> String {
    let exact = ORDER.split("\n\n").map(|group| group.lines().collect());
    let loose = ORDER.split("\n\n").map(|group| group.lines().map(without_hash).collect());
    let (mut rules, mut seen) = (String::new(), HashSet::new());
    for mut names in exact.chain(loose).collect::<Vec<Vec<_>>>() {
        names.retain(|name| !name.is_empty() && seen.insert(*name));
        let patterns: String =
            names.iter().map(|name| format!(" .text.{name}* .text.unlikely.{name}*")).collect();
        if !patterns.is_empty() {
            let _ = writeln!(rules, "*({patterns})");
        }
    }
    format!("SECTIONS {{ .text.hot : {{\n{rules}}} }} INSERT BEFORE .text;\n")
}

fn without_hash(name: &str) -> &str {
    let split = name.split_at_checked(name.len().saturating_sub(HASH_BYTES));
    split.filter(|(_, hash)| hash.starts_with("17h")).map_or(name, |(path, _)| path)
}

/// Whether an empty program links with this argument, by the user's own linker and flags.
fn links_with(argument: &str, folder: &Path) -> bool {
    let source = folder.join("probe.rs");
    let mut rustc = Command::new(variable("RUSTC"));
    rustc.arg(&source).arg("--out-dir").arg(folder).args(["--target", &variable("TARGET")]);
    rustc.args(env::var("RUSTC_LINKER").map(|linker| format!("-Clinker={linker}")));
    rustc.args(variable("CARGO_ENCODED_RUSTFLAGS").split('\x1f').filter(|flag| !flag.is_empty()));
    rustc.arg(format!("-Clink-arg={argument}"));
    fs::write(source, "fn main() {}").is_ok() && rustc.output().is_ok_and(|output| output.status.success())
}
