//! Rewrites `fixtures/cubes`, `fixtures/rules` and `fixtures/gltf`. Run it from the top of the repository.

use std::path::Path;
use std::{fs, io};

use normlint_fixtures::{cube_files, gltf_files, rule_files};

fn main() -> io::Result<()> {
    for (set, files) in [("cubes", cube_files()), ("rules", rule_files()), ("gltf", gltf_files())] {
        let folder = Path::new("fixtures").join(set);
        if !folder.is_dir() {
            return Err(io::Error::other(format!("there is no fixtures/{set} in this folder")));
        }
        for (name, bytes) in files {
            fs::write(folder.join(&name), bytes)?;
            println!("wrote fixtures/{set}/{name}");
        }
    }
    Ok(())
}
