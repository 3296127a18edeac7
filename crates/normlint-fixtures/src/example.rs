//! Makes a whole layer of a few lines of usda, such as a rule's example.

use crate::layer::layer;
use crate::{Encoding, one_material};

/// A layer that is right but for `lines`, and reads the files of [`rule_files`](crate::rule_files).
///
/// It is [`one_material`] on `./normal.png`. Each line takes the place of the attribute of its name, in the texture
/// shader if that has one, and attributes that only `omitted` names are left out. Lines that start with a prim are the
/// whole layer instead.
pub fn example(lines: &str, omitted: &str) -> String {
    if lines.starts_with("def ") {
        return layer(lines.split('"').nth(1).unwrap_or_default(), lines);
    }
    let base = one_material("./normal.png", &Encoding::OPENGL.declaration());
    let mut all: Vec<String> = base.lines().map(str::to_owned).collect();
    let texture = all.iter().position(|line| line.contains("\"NormalMap\"")).expect("the layer has one");
    let find = |all: &[String], line: &str| {
        (texture..all.len()).chain(0..texture).find(|&at| attribute(&all[at]) == attribute(line))
    };
    for line in lines.lines() {
        let beside = if line.contains("puts:") { " inputs:st." } else { "subdivisionScheme" };
        let at = find(&all, line).unwrap_or_else(|| {
            let at = all.iter().position(|line| line.contains(beside)).expect("the layer has one");
            all.insert(at, all[at].clone());
            at
        });
        all[at] = format!("{}{line}", &all[at][..all[at].len() - all[at].trim_start().len()]);
    }
    for line in omitted.lines().filter(|line| lines.lines().all(|kept| attribute(kept) != attribute(line))) {
        if let Some(at) = find(&all, line) {
            all.remove(at);
        }
    }
    all.join("\n") + "\n"
}

/// The name of the attribute that a line declares or sets.
fn attribute(line: &str) -> Option<&str> {
    line.split(" = ").next()?.split_whitespace().last()?.split('.').next()
}
