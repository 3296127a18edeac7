use normlint_usd::{Library, Unresolved};

use crate::{Scene, prim};

/// Resolves `path` as if `lib/model` had authored it, and names the files relative to the scene.
fn resolve(scene: &Scene, path: &str) -> Result<Vec<String>, Unresolved> {
    let stage = scene.open().unwrap().1;
    let anchor = prim(&stage, "/A").property("file").unwrap().authored().unwrap().anchor();
    let name = |id: normlint_usd::AssetId| {
        id.file().strip_prefix(scene.folder.path()).unwrap().display().to_string()
    };
    Ok(scene.library.resolve_tiles(&anchor, path)?.into_iter().map(|(_, id)| name(id)).collect())
}

fn scene(files: &[&str]) -> Scene {
    let layers = [
        ("root", r#"def "A" (references = @./lib/model@</M>) {}"#),
        ("lib/model", r#"def "M" { asset file = @x@ }"#),
    ];
    Scene::new(&layers.into_iter().chain(files.iter().map(|name| (*name, ""))).collect::<Vec<_>>())
}

#[test]
fn a_path_is_anchored_to_the_layer_that_authors_it() {
    assert_eq!(resolve(&scene(&["n.png", "lib/n.png"]), "./n.png").unwrap(), ["lib/n.png"]);
}

#[test]
fn only_a_bare_path_is_sought_beside_the_root_and_on_the_search_path() {
    let mut scene = scene(&["n.png", "shared/m.png"]);
    scene.library = Library::new(vec![scene.folder.path().join("shared")]);
    assert_eq!(resolve(&scene, "n.png").unwrap(), ["n.png"]);
    assert_eq!(resolve(&scene, "m.png").unwrap(), ["shared/m.png"]);
    assert_eq!(resolve(&scene, "./m.png"), Err(Unresolved::Absent(None)));
}

#[test]
fn udim_tiles_may_be_sparse() {
    let scene = scene(&["lib/n.1002.png", "lib/n.1100.png", "lib/n.1101.png"]);
    assert_eq!(resolve(&scene, "./n.<UDIM>.png").unwrap(), ["lib/n.1002.png", "lib/n.1100.png"]);
}

#[test]
fn a_url_is_not_fetched() {
    assert_eq!(resolve(&scene(&[]), "https://example.com/n.png"), Err(Unresolved::Remote));
}

#[cfg(unix)]
#[test]
fn a_loop_of_links_is_named() {
    let scene = scene(&[]);
    std::os::unix::fs::symlink("n.png", scene.folder.path().join("lib/n.png")).unwrap();
    assert!(resolve(&scene, "./n.png").unwrap_err().to_string().contains("symbolic links"));
}
