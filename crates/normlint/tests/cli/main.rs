//! The commands, run as a user would.

mod analyze;
mod check;
mod ci;
mod convert;
#[cfg(unix)]
mod names;
mod object_space;
mod preview;
mod rules;

use std::fs;
use std::process::Command;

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

impl Folder {
    fn with(images: &[(&str, Pixels)]) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        images.iter().for_each(|(name, pixels)| folder.write(name, &pixels.png()));
        folder
    }

    fn write(&self, name: &str, bytes: &[u8]) {
        let path = self.0.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, bytes).unwrap();
    }

    fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.0.path().join(name)).unwrap()
    }

    fn has(&self, name: &str) -> bool {
        self.0.path().join(name).exists()
    }

    fn run(&self, line: &str) -> Run {
        let mut command = Command::new(env!("CARGO_BIN_EXE_normlint"));
        let output =
            command.args(line.split(' ')).current_dir(&self.0).env("NO_COLOR", "1").output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Run { code: output.status.code().unwrap(), out: text(output.stdout), err: text(output.stderr) }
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
