//! Verdicts, and the words that they come in.

use normlint_fixtures::Relief;
use serde_json::json;

use super::*;

#[test]
fn the_tangents_decide_which_map_is_right() {
    let cases: [(_, _, &[&str], &[&str]); 6] = [
        (opengl(), Tangents::None, &[], &[]),
        (opengl(), Tangents::Agreeing, &[], &[]),
        (opengl(), Tangents::Reversed, &[WRONG], &[WRONG]),
        (directx(), Tangents::None, &[WRONG], &[WRONG]),
        (directx(), Tangents::Agreeing, &[WRONG], &[WRONG]),
        (directx(), Tangents::Reversed, &[FRAGILE], &["error[viewer-dependent-decode]"]),
    ];
    for (image, tangents, as_gltf, as_usdz) in cases {
        let folder = with_glb(Gltf::embedding(&image, tangents).binary());
        assert_eq!(found(&report(&folder, "a.glb")), as_gltf);
        assert_eq!(found(&report(&folder, "a.glb --target arkit")), as_usdz);
        assert_eq!(found(&report(&folder, "a.glb --target realitykit")), as_usdz);
    }
}

#[test]
fn a_finding_names_the_material_and_the_faulty_mesh_and_points_at_its_line() {
    let mut gltf = Gltf::naming("n.png", Tangents::None);
    gltf.square("Back", 0, Tangents::Reversed, 1);
    let report = report(&with_loose_files(&gltf), "a.gltf");
    assert_eq!(found(&report), [WRONG, FRAGILE]);
    let wrong = &report["findings"][0];
    assert_says(&wrong["title"], r#"(material "Oak" on mesh "Seat")"#);
    assert_says(&report["findings"][1]["title"], r#"(material "Oak" on mesh "Back")"#);
    let line = gltf.text("a.bin").lines().position(|line| line.contains("normalTexture")).unwrap() + 1;
    assert_eq!(wrong["location"]["line"], line);
    assert_eq!(wrong["location"]["path"], "/materials/0/normalTexture");
    assert_eq!(wrong["meshes"].as_array().unwrap().len(), 1);
}

#[test]
fn no_finding_speaks_usd() {
    let images = [
        directx(),
        map(Encoding::UNSIGNED_Z).png(),
        crate::color_texture().png(),
        crate::relief().grey().png(),
    ];
    let mut files: Vec<_> = images.iter().map(|image| Gltf::embedding(image, Tangents::Agreeing)).collect();
    files.extend(
        ["gone.png", "N.PNG", "https://example.invalid/n.png"].map(|uri| Gltf::naming(uri, Tangents::None)),
    );
    for (pointer, value) in [
        ("/materials/0/normalTexture", json!({"index": 0, "texCoord": 1})),
        (
            "/materials/0/normalTexture",
            json!({"index": 0, "extensions": {"KHR_texture_transform": {"rotation": 1}}}),
        ),
        ("/textures/0", json!({})),
    ] {
        *files.push_mut(Gltf::embedding(&opengl(), Tangents::Agreeing)).json.pointer_mut(pointer).unwrap() =
            value;
    }
    let inside_out = files.push_mut(Gltf::embedding(&opengl(), Tangents::None));
    inside_out.primitive(0)["indices"] = inside_out.indices(&[0, 3, 1, 0, 2, 3]).into();
    for gltf in files {
        let text = with_loose_files(&gltf).run("check a.gltf --verbose --target arkit").out;
        assert!(text.contains("/materials/0/normalTexture"), "{text}");
        for word in ["inputs:", "primvar", "/Asset", "usda", "layer", "normalmap", "@"] {
            assert!(!text.contains(word), "{word} in {text}");
        }
    }
}

#[test]
fn a_map_whose_geometry_cannot_be_read_is_unchecked() {
    let gltf = Gltf::naming("n.png", Tangents::Reversed);
    let folder = with_loose_files(&gltf);
    let cases: [(_, &[&str], _); 3] = [
        ("gone.bin", &["error[unreadable-asset]", UNCHECKED], "gone.bin cannot be opened: no such file"),
        ("lfs.bin", &["error[unreadable-asset]", UNCHECKED], "Git LFS pointer"),
        ("https://example.invalid/a.bin", &[UNCHECKED, UNCHECKED], "never fetched"),
    ];
    folder.put("lfs.bin", "version https://git-lfs.github.com/spec/v1\n");
    for (uri, findings, cause) in cases {
        folder.put("a.gltf", gltf.text(uri));
        let report = report(&folder, "a.gltf");
        assert_eq!(
            (found(&report), status(&report)),
            (findings.iter().map(|&it| it.into()).collect(), "unchecked")
        );
        assert_says(&report["findings"][0]["title"], cause);
    }
}

#[test]
fn an_image_in_a_buffer_at_a_url_is_only_unchecked() {
    let text = Gltf::embedding(&directx(), Tangents::None).text("https://example.invalid/a.bin");
    let report = report(&Folder::of_files(&[("a.gltf".into(), text.into())]), "a.gltf");
    assert!(found(&report).iter().all(|it| it == UNCHECKED) && status(&report) == "unchecked", "{report}");
}

#[test]
fn damaged_geometry_without_a_normal_map_is_never_read() {
    let mut gltf = Gltf::embedding(&opengl(), Tangents::None);
    let plain = gltf.push("materials", json!({}));
    gltf.square("Floor", plain, Tangents::None, 1);
    let draco = json!({"bufferView": 0, "attributes": {"POSITION": 0}});
    gltf.extend("/meshes/1/primitives/0", "KHR_draco_mesh_compression", draco);
    assert_eq!(found(&report(&with_glb(gltf.binary()), "a.glb")), [""; 0]);
    gltf.primitive(1)["material"] = 0.into();
    let report = report(&with_glb(gltf.binary()), "a.glb");
    assert_eq!(status(&report), "unchecked");
    assert_says(&report["findings"][0]["title"], "Draco data does not decode");
}

#[test]
fn a_map_that_nothing_shows_draws_only_notes() {
    let changes: [fn(&mut Gltf); 3] = [
        |gltf| gltf.extend("/materials/0", "KHR_materials_unlit", json!({})),
        |gltf| gltf.primitive(0)["material"] = Value::Null,
        |gltf| {
            let info = gltf.json["materials"][0]["normalTexture"].take();
            gltf.extend("/materials/0", "KHR_materials_clearcoat", json!({"clearcoatNormalTexture": info}));
        },
    ];
    for change in changes {
        let mut gltf = Gltf::embedding(&directx(), Tangents::None);
        change(&mut gltf);
        let report = report(&with_glb(gltf.binary()), "a.glb");
        assert!(found(&report)[0].starts_with("note") && status(&report) != "verified", "{report}");
    }
}

#[test]
fn the_normal_texture_of_an_unknown_extension_is_measured_and_not_judged() {
    let mut gltf = Gltf::embedding(&directx(), Tangents::None);
    let info = gltf.json["materials"][0]["normalTexture"].take();
    gltf.extend("/materials/0", "ACME_coat", json!({"coatNormalTexture": info}));
    let report = report(&with_glb(gltf.binary()), "a.glb");
    assert_eq!((found(&report), status(&report)), (vec![UNCHECKED.into()], "unchecked"));
    assert_says(&report["findings"][0]["title"], "the extension ACME_coat");
}

#[test]
fn a_material_of_a_variant_is_judged_by_the_tangents_of_its_mesh() {
    let mut gltf = Gltf::embedding(&directx(), Tangents::Reversed);
    let texture = gltf.embedded_texture(&opengl());
    let mappings = json!({"mappings": [{"material": gltf.material("Ash", texture), "variants": [1]}]});
    gltf.extend(
        "",
        "KHR_materials_variants",
        json!({"variants": [{"name": "default"}, {"name": "default"}]}),
    );
    gltf.extend("/meshes/0/primitives/0", "KHR_materials_variants", mappings);
    let report = report(&with_glb(gltf.binary()), "a.glb");
    assert_eq!(found(&report), [WRONG, FRAGILE]);
    assert_says(&report["findings"][0]["title"], r#"material "Ash" on mesh "Seat""#);
}

#[test]
fn the_occlusion_map_shows_that_both_channels_are_reversed() {
    let relief = Relief::bumps(1, 256, 256);
    let inverted = relief.encode(Encoding { reversed_x: true, ..Encoding::DIRECTX });
    let mut gltf = Gltf::embedding(&inverted.png(), Tangents::None);
    gltf.json["materials"][0]["occlusionTexture"] =
        json!({"index": gltf.embedded_texture(&relief.grey().png())});
    let report = report(&with_glb(gltf.binary()), "a.glb");
    assert_eq!(found(&report), ["warning[inverted-relief]"]);
}

#[test]
fn a_fallback_image_is_judged_too() {
    let mut gltf = Gltf::embedding(&directx(), Tangents::None);
    gltf.embedded_texture(&opengl());
    gltf.extend("/textures/0", "EXT_texture_webp", json!({"source": 1}));
    let report = report(&with_glb(gltf.binary()), "a.glb");
    assert_eq!(report["findings"][0]["texture"], "a.glb[image0.png]");
    assert_eq!(
        report["summary"]["coverage"],
        json!({"verified": 1, "faulty": 1, "undetermined": 0, "unchecked": 0})
    );
}

#[test]
fn a_turned_texture_is_a_note_without_tangents_and_a_warning_under_them() {
    for (tangents, severity) in [(Tangents::None, "note"), (Tangents::Agreeing, "warning")] {
        let mut gltf = Gltf::embedding(&opengl(), tangents);
        gltf.extend("/materials/0/normalTexture", "KHR_texture_transform", json!({"rotation": 1}));
        assert_eq!(
            found(&report(&with_glb(gltf.binary()), "a.glb")),
            [format!("{severity}[rotated-normal-map]")]
        );
    }
}

#[test]
fn every_image_codec_is_checked_and_analyzed() {
    for (name, entry) in [("webp", "webp"), ("avif", "avif"), ("etc1s", "ktx2"), ("uastc", "ktx2")] {
        let folder = with_glb(compressed(&format!("{name}.glb")));
        assert_eq!(found(&report(&folder, "a.glb"))[0], WRONG, "{name}");
        assert_eq!(folder.analyze(&format!("a.glb[image0.{entry}]"))["handedness"], "directx", "{name}");
    }
}

#[test]
fn a_ktx2_map_that_is_tagged_as_color_is_reported() {
    let mut file = compressed("uastc.glb");
    let start = file.windows(7).position(|bytes| bytes == b"\xabKTX 20").unwrap();
    let descriptor = start + usize::from(u16::from_le_bytes([file[start + 48], file[start + 49]]));
    file[descriptor + 14] = 2;
    assert!(found(&report(&with_glb(file), "a.glb")).contains(&"warning[srgb-decode]".into()));
}

#[test]
fn a_preview_and_an_html_report_show_the_fault_and_keep_names_as_text() {
    let mut gltf = Gltf::embedding(&directx(), Tangents::None);
    gltf.json["materials"][0]["name"] = "<script>\u{1b}[2J".into();
    let folder = with_glb(gltf.binary());
    assert!(folder.succeed("preview a.glb -o a.png").contains("handedness-mismatch") && folder.has("a.png"));
    let page = folder.run("check a.glb --format html").out;
    assert!(page.contains("As declared") && page.contains("material &quot;&lt;script&gt;"));
    assert!(!folder.run("check a.glb").out.contains('\u{1b}'));
}

#[test]
fn a_preview_draws_each_mesh_of_a_material_in_its_own_frame() {
    let picture = |image: Vec<u8>, tangents: [Tangents; 2]| {
        let mut gltf = Gltf::embedding(&image, tangents[0]);
        gltf.square("Back", 0, tangents[1], 1);
        let folder = with_glb(gltf.binary());
        folder.succeed("preview a.glb -o a.png");
        folder.read("a.png")
    };
    let first_is_wrong = picture(directx(), [Tangents::None, Tangents::Reversed]);
    assert_ne!(first_is_wrong, picture(directx(), [Tangents::None, Tangents::Agreeing]));
    assert_ne!(first_is_wrong, picture(directx(), [Tangents::Reversed, Tangents::None]));
}
