//! Rewrites `fixtures/cubes` and `fixtures/rules`.

use std::path::Path;
use std::{fs, io};

use normlint_fixtures::{cube_files, rule_files};

fn main() -> io::Result<()> {
    for (set, files) in [("cubes", cube_files()), ("rules", rule_files())] {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../fixtures").join(set);
        fs::create_dir_all(&folder)?;
        for (name, bytes) in files {
            fs::write(folder.join(&name), bytes)?;
            println!("wrote fixtures/{set}/{name}");
        }
    }
    Ok(())
}
