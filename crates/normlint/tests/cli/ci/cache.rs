use std::fs;
use std::path::PathBuf;
use std::process::Stdio;

use super::{layer, repository, with_height};
use crate::{Folder, relief};

fn assets() -> Folder {
    let folder = repository();
    folder.write("height.png", &relief().grey().png());
    folder.put("a.usda", with_height("./dx.png", "./height.png"));
    folder.put("b.usda", layer("./gl.png"));
    folder
}

fn entries(folder: &Folder) -> Vec<PathBuf> {
    let folders = folder
        .at(".cache/measurements")
        .read_dir()
        .unwrap()
        .flat_map(|entry| entry.unwrap().path().read_dir());
    folders.flatten().map(|entry| entry.unwrap().path()).collect()
}

#[test]
fn a_warm_run_measures_nothing_and_says_the_same() {
    let folder = assets();
    let plain = folder.check("--format json --no-cache").out;
    assert!(!folder.has(".cache"));
    assert_eq!(folder.check("--format json").out, plain);
    let kept = entries(&folder);
    assert_eq!(kept.len(), 5, "two maps, the faces under each, and one comparison");
    // A run that measured would write the entry again.
    let long_ago = std::time::SystemTime::UNIX_EPOCH;
    kept.iter()
        .for_each(|path| fs::File::options().write(true).open(path).unwrap().set_modified(long_ago).unwrap());
    assert_eq!(folder.check("--format json").out, plain);
    assert!(entries(&folder).iter().all(|path| path.metadata().unwrap().modified().unwrap() == long_ago));
}

#[test]
fn new_pixels_under_an_old_name_and_time_are_measured() {
    let folder = assets();
    assert_eq!(folder.check("b.usda").code, 0);
    let time = folder.at("gl.png").metadata().unwrap().modified().unwrap();
    folder.write("gl.png", &folder.read("dx.png"));
    fs::File::options().write(true).open(folder.at("gl.png")).unwrap().set_modified(time).unwrap();
    assert_eq!(folder.check("b.usda").code, 1);
}

#[test]
fn a_damaged_or_unwritable_cache_changes_nothing() {
    let folder = assets();
    let expected = folder.check("--format json").out;
    let assert_same = || {
        let run = folder.check("--format json");
        assert!(run.out == expected && run.err.is_empty(), "{run:?}");
    };
    let damages: [fn(String) -> String; 3] =
        [|entry| entry.replace("directx", "opengl"), |entry| entry[..40].to_owned(), |_| "\0".repeat(99_999)];
    for damage in damages {
        entries(&folder)
            .iter()
            .for_each(|path| fs::write(path, damage(fs::read_to_string(path).unwrap())).unwrap());
        assert_same();
    }
    // A file in the folder's place stops even root.
    fs::remove_dir_all(folder.at(".cache")).unwrap();
    folder.put(".cache", "");
    assert_same();
}

#[test]
fn runs_can_fill_one_cache_together() {
    let folder = assets();
    let expected = folder.check("--no-cache").out;
    let runs = [(); 6].map(|()| folder.check_command("", "").stdout(Stdio::piped()).spawn().unwrap());
    for run in runs {
        assert_eq!(run.wait_with_output().unwrap().stdout, expected.as_bytes());
    }
    assert_eq!(entries(&folder).len(), 5);
}
