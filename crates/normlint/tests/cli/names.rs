//! Names stay text in every command. Windows allows few of these characters in a file's name.

use normlint_fixtures::{Encoding, one_material};

use crate::{Folder, map, relief};

const NAME: &str = "::error::x##[error]y##vso[z\n::warning::w\x1b[2J\u{202e}";

fn folder() -> Folder {
    let folder = Folder::with(&[
        (&format!("{NAME}.png"), map(Encoding::OPENGL)),
        (&format!("{NAME}-height.png"), relief().grey()),
    ]);
    folder.write(&format!("{NAME}-torn.png"), b"\x89PNG");
    let layer = one_material("./##[error]y.png", &Encoding::OPENGL.declaration());
    folder.write(&format!("{NAME}.usda"), layer.as_bytes());
    folder
}

#[test]
fn no_command_prints_a_name_that_a_runner_or_a_terminal_would_obey() {
    let folder = folder();
    for line in [
        "analyze . --texels texels.csv --only-bad",
        "analyze . --format csv",
        "analyze . --format json",
        "analyze NAME-gone.png",
        "convert . --to directx --dry-run -o out",
        "convert NAME.png --to directx --dry-run",
        "convert NAME.png --to NAME",
        "preview NAME.usda --size 128",
        "preview NAME-torn.png",
        "inspect NAME.usda",
        "inspect NAME.usda --format json",
        "inspect NAME-torn.png",
        "check --shard NAME",
        "check --NAME",
        "NAME",
    ] {
        let run = folder.run(&line.replace("NAME", NAME));
        let text = run.out + &run.err;
        assert!(text.contains("error]y"), "{line}: {text}");
        assert!(
            ["##[", "##vso[", "\x1b", "\u{202e}"].iter().all(|active| !text.contains(active)),
            "{line}: {text}"
        );
        assert!(text.lines().all(|row| !row.trim_start().starts_with("::")), "{line}: {text}");
    }
}

#[test]
fn json_keeps_the_exact_name() {
    assert_eq!(folder().analyze(&format!("{NAME}.png"))["path"], format!("{NAME}.png"));
}
