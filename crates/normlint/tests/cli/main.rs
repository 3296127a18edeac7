//! The commands, run as a user would.

mod analyze;
mod check;
mod ci;
mod convert;
mod gltf;
mod inspect;
#[cfg(unix)]
mod islands;
mod names;
mod object_space;
mod preview;
mod rules;

use std::fs;
use std::path::PathBuf;
use std::process::{Command, Output};

use normlint_fixtures::{Encoding, Pixels, Relief};
use serde_json::Value;

fn relief() -> Relief {
    Relief::bumps(1, 128, 128)
}

fn map(encoding: Encoding) -> Pixels {
    relief().encode(encoding)
}

/// A map whose vectors have 70% of their length.
fn shortened() -> Pixels {
    map(Encoding::OPENGL).map(|colour| colour.map(|channel| 0.5 + 0.7 * (channel - 0.5)))
}

fn color_texture() -> Pixels {
    relief().grey().map(|[grey, ..]| [0.5 + 0.4 * grey, 0.4 * grey, 0.1 * grey])
}

/// A temporary folder to run in.
struct Folder(tempfile::TempDir);

#[derive(Debug)]
struct Run {
    code: i32,
    out: String,
    err: String,
}

impl From<Output> for Run {
    fn from(output: Output) -> Self {
        let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Self { code: output.status.code().unwrap(), out, err }
    }
}

impl Folder {
    fn of_files(files: &[(String, Vec<u8>)]) -> Self {
        let folder = Self::with(&[]);
        files.iter().for_each(|(name, bytes)| folder.write(name, bytes));
        folder
    }

    fn with(images: &[(&str, Pixels)]) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        images.iter().for_each(|(name, pixels)| folder.write(name, &pixels.png()));
        folder
    }

    fn write(&self, name: &str, bytes: &[u8]) {
        let path = self.at(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, bytes).unwrap();
    }

    fn put(&self, name: &str, text: impl AsRef<str>) {
        self.write(name, text.as_ref().as_bytes());
    }

    fn at(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.at(name)).unwrap()
    }

    fn has(&self, name: &str) -> bool {
        self.at(name).exists()
    }

    fn run(&self, line: &str) -> Run {
        let mut command = Command::new(env!("CARGO_BIN_EXE_normlint"));
        command.args(line.split(' ')).current_dir(&self.0).env("NO_COLOR", "1").output().unwrap().into()
    }

    #[track_caller]
    fn succeed(&self, line: &str) -> String {
        let run = self.run(line);
        assert_eq!(run.code, 0, "{line}: {run:?}");
        run.out
    }

    #[track_caller]
    fn fail(&self, line: &str, code: i32, message: &str) {
        let run = self.run(line);
        assert!(run.code == code && run.err.contains(message), "{line}: {run:?}");
    }

    /// The JSON record of the first image.
    fn analyze(&self, arguments: &str) -> Value {
        let report: Value =
            serde_json::from_str(&self.succeed(&format!("analyze --format json {arguments}"))).unwrap();
        report["textures"][0].clone()
    }
}
