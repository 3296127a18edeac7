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

#[cfg(unix)]
#[test]
fn a_tile_that_is_a_dangling_link_is_listed_with_its_fault() {
    let scene = scene(&["lib/n.1001.png"]);
    for name in ["lib/n.1002.png", "lib/m.1002.png"] {
        std::os::unix::fs::symlink("gone", scene.folder.path().join(name)).unwrap();
    }
    let anchor = prim(&scene.open().unwrap().1, "/A").property("file").unwrap().authored().unwrap().anchor();
    let tiles = scene.library.tiles(&anchor, "./n.<UDIM>.png").unwrap();
    let found: Vec<_> = tiles.iter().map(|tile| (tile.number, tile.file.is_ok())).collect();
    assert_eq!(found, [(Some(1001), true), (Some(1002), false)]);
    assert_eq!(resolve(&scene, "./n.<UDIM>.png").unwrap(), ["lib/n.1001.png"]);
    assert!(resolve(&scene, "./m.<UDIM>.png").unwrap_err().to_string().contains("link to nothing"));
}

#[test]
fn another_tile_token_and_a_path_into_a_model_are_named() {
    let scene = scene(&["lib/n.u1_v1.png", "lib/car.glb"]);
    assert_eq!(resolve(&scene, "./n.<UVTILE>.png"), Err(Unresolved::TileToken("<UVTILE>".into())));
    assert_eq!(resolve(&scene, "./car.glb[n.png]"), Err(Unresolved::ForeignPackage("glb".into())));
}

#[test]
fn a_layer_is_never_offered_as_a_near_miss_for_its_own_arc() {
    for missing in ["./geo/chair.usda", "./chair.usdc", "/art/chair.usda"] {
        let root = format!("def \"A\" (references = @{missing}@) {{}}");
        let errors = crate::errors(&crate::stage(&[("chair.usda", &root)]));
        assert!(errors[0].ends_with("no such file"), "{errors:?}");
    }
}

#[test]
fn every_file_that_a_layer_names_is_listed() {
    let root = r#"(subLayers = [@a@]; customLayerData = { dictionary d = { asset x = @b@ } })
        def "A" (references = @c@) {
            asset one = @d@ (customData = { asset[] x = [@e@] })
            asset[] many.timeSamples = { 1: [@f@, @gone@] }
            variantSet "v" = { "off" { asset tiles = @g.<UDIM>@ } }
        }"#;
    let named = ["a", "b", "c", "d", "e", "f", "g.1001", "g.1012"];
    let others = named.iter().chain(&["unused"]).map(|name| (*name, ""));
    let layers = [("root", root), ("varied", "def \"A\" { asset x = @`${X}`@ }")];
    let scene = Scene::new(&layers.into_iter().chain(others).collect::<Vec<_>>());
    let referenced = |name| {
        scene.library.referenced_files(&scene.library.layer(&scene.root.with_file_name(name)).unwrap())
    };
    assert_eq!(referenced("root").files.iter().map(|id| id.file_name()).collect::<Vec<_>>(), named);
    assert!(referenced("root").is_complete && !referenced("varied").is_complete);
}
