//! Rewrites `fixtures/cubes`.

use std::path::Path;
use std::{fs, io};

fn main() -> io::Result<()> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../fixtures/cubes");
    fs::create_dir_all(&folder)?;
    for (name, bytes) in normlint_fixtures::cube_files() {
        fs::write(folder.join(&name), bytes)?;
        println!("wrote fixtures/cubes/{name}");
    }
    Ok(())
}
