use std::path::Path;

use crate::Folder;

#[test]
fn the_published_schemas_are_current() {
    for name in ["check", "analyze", "config"] {
        let file = format!("docs/schemas/{name}.schema.json");
        let published =
            std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(&file)).unwrap();
        let current = Folder::with(&[]).succeed(&format!("schema {name}"));
        assert!(
            published.lines().eq(current.lines()),
            "run: cargo run -p normlint -- schema {name} > {file}"
        );
    }
}

#[test]
fn completions_and_manual_pages_know_the_options() {
    let folder = Folder::with(&[]);
    for shell in ["bash", "zsh", "fish", "powershell"] {
        assert!(folder.succeed(&format!("completions {shell}")).contains("write-baseline"), "{shell}");
    }
    assert!(folder.succeed("man").contains("normlint\\-check(1)"));
    let page = folder.succeed("man check");
    assert!(page.contains("write\\-baseline"));
    folder.succeed("man --output-dir man1");
    assert_eq!(folder.read("man1/normlint-check.1"), page.as_bytes());
    folder.fail("man chek", 2, "there is no command");
}

#[test]
fn the_rule_reference_is_current() {
    let generated = Folder::with(&[]).succeed("rule --format markdown");
    assert!(
        generated == include_str!("../../../../../docs/rules.md"),
        "run `normlint rule --format markdown > docs/rules.md`"
    );
}
