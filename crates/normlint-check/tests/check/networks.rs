use crate::*;

fn normal_from(project: Project, source: &str, more: &str) -> Project {
    project.edited(|layer| {
        in_material(
            &layer.replace(&format!("{TEXTURE}.outputs:rgb"), &format!("/Asset/Material/{source}")),
            more,
        )
    })
}

fn node(name: &str, id: &str, lines: &str) -> String {
    format!("def Shader \"{name}\" {{\nuniform token info:id = \"{id}\"\nfloat3 outputs:out\n{lines}\n}}\n")
}

/// An image node and a remapping node in front of a surface.
pub(crate) fn materialx(map: Pixels, surface: &str, remap: &str, inputs: &str) -> Project {
    let image = node("Image", "ND_image_vector3", "asset inputs:file = @./n.png@");
    let remap = node(
        "Map",
        remap,
        &format!("float3 inputs:in.connect = </Asset/Material/Image.outputs:out>\n{inputs}"),
    );
    normal_from(Project::of(map, ""), "Map.outputs:out", &(image + &remap))
        .edited(|layer| layer.replace("UsdPreviewSurface", surface))
}

pub(crate) const STANDARD_SURFACE: &str = "ND_standard_surface_surfaceshader";

#[test]
fn materialx_and_realitykit_nodes_are_decodes_too() {
    let preview = "ND_UsdPreviewSurface_surfaceshader";
    let flipped = "float2 inputs:scale = (1, -1)";
    assert_eq!(materialx(opengl(), STANDARD_SURFACE, "ND_normalmap", "").faults(), CLEAN);
    assert_eq!(materialx(directx(), STANDARD_SURFACE, "ND_normalmap_vector2", flipped).faults(), CLEAN);
    assert_eq!(
        materialx(directx(), STANDARD_SURFACE, "ND_normalmap_float", "").faults(),
        ["handedness-mismatch"]
    );
    assert_eq!(materialx(directx(), preview, "ND_normal_map_decode", "").faults(), ["handedness-mismatch"]);
    assert_eq!(materialx(opengl(), preview, "ND_normalmap", "").faults(), ["wrong-output"]);
}

#[test]
fn a_node_that_is_not_understood_is_a_note() {
    let project = materialx(directx(), STANDARD_SURFACE, "StudioBlend", "");
    assert_eq!((project.faults(), project.notes()), (vec![], vec!["unchecked-material"]));
}

#[test]
fn an_mdl_material_is_told_what_its_map_measures_as() {
    let mdl = "#usda 1.0\ndef Shader \"S\" {\nasset info:mdl:sourceAsset = @OmniPBR.mdl@\nasset inputs:normalmap_texture = @./n.png@\n}";
    let report = Project::of(directx(), "").with("a.usda", mdl).check();
    assert!(faults(&report).is_empty() && report.findings[0].title.contains("measures as DirectX"));
}

#[test]
fn connections_that_give_no_vector_are_errors() {
    let graph = "def NodeGraph \"G\" { float3 outputs:a.connect = <.outputs:b>\nfloat3 outputs:b.connect = <.outputs:a>\nfloat3 outputs:c\n}";
    let circle = node("C", "ND_convert_color3_vector3", "color3f inputs:in.connect = <.outputs:out>");
    for source in
        ["Gone.outputs:rgb", "NormalMap.outputs:normal", "G.outputs:a", "G.outputs:c", "C.outputs:out"]
    {
        let project = normal_from(Project::of(opengl(), &as_opengl()), source, &format!("{graph}\n{circle}"));
        assert_eq!(project.faults(), ["broken-connection"], "{source}");
    }
    let project = Project::of(opengl(), &(as_opengl() + "\nfloat outputs:g"));
    assert_eq!(normal_from(project, "NormalMap.outputs:g", "").faults(), ["wrong-output"]);
}

#[test]
fn a_texture_with_no_file_is_fine_if_it_falls_back_to_flat() {
    let without_file = |inputs: String| Project::new().with("a.usda", one_material("", &inputs)).faults();
    assert_eq!(without_file(as_opengl()), ["missing-texture"]);
    assert_eq!(without_file(as_opengl() + "\nfloat4 inputs:fallback = (0.5, 0.5, 1, 1)"), CLEAN);
}

#[test]
fn every_time_sample_is_checked() {
    let animated = format!(
        "float4 inputs:scale.timeSamples = {{ 1: (2, 2, 2, 1), 9: (2, -2, 2, 1) }}
        float4 inputs:bias.timeSamples = {{ 1: (-1, -1, -1, 0), 9: (-1, 1, -1, 0) }}\n{RAW}"
    );
    let project = Project::of(opengl(), &animated);
    assert_eq!(project.faults(), ["handedness-mismatch"]);
    assert_eq!(faults(&project.fix(false)), CLEAN);
    assert!(project.text("a.usda").contains("{ 1: (2, 2, 2, 1), 9: (2, 2, 2, 1) }"));
}

pub(crate) fn udim(first: Pixels, second: Pixels) -> Project {
    let layer = one_material("./n.<UDIM>.png", &as_opengl());
    Project::new().with("a.usda", layer).with("n.1001.png", first.png()).with("n.1024.png", second.png())
}

#[test]
fn every_udim_tile_is_checked_and_a_set_gives_one_finding() {
    let report = udim(opengl(), directx()).check();
    assert!(report.findings[0].texture.as_ref().unwrap().ends_with("n.1024.png"));
    assert_eq!(udim(directx(), directx()).faults(), ["handedness-mismatch"]);
}

#[test]
fn a_missing_primvar_names_the_mesh_and_what_it_has_instead() {
    let report = Project::of(opengl(), &as_opengl())
        .edited(|layer| layer.replace("primvars:st", "primvars:UVMap"))
        .check();
    let finding = &report.findings[0];
    assert_eq!((finding.rule, &finding.meshes[..]), ("missing-uv", &["/Asset/Shape".to_owned()][..]));
    assert!(finding.help.contains("UVMap"));
}

#[test]
fn what_could_hide_a_normal_map_is_never_passed_in_silence() {
    let clips =
        "def Xform \"Asset\" (clips = { dictionary default = { asset[] assetPaths = [@./c.usda@] } })";
    for (old, new) in [
        ("def Xform \"Asset\"", clips),
        ("def Xform \"Asset\"", "def Xform \"Asset\" (references = @./look.mtlx@)"),
        ("upAxis", "relocates = { </Asset/A>: </Asset/B> }\nupAxis"),
        ("./n.png", "https://example.com/n.png"),
    ] {
        let project =
            Project::of(opengl(), &as_opengl()).with("look.mtlx", "").edited(|layer| layer.replace(old, new));
        assert_eq!((project.faults(), project.notes()), (vec![], vec!["unchecked-material"]), "{new}");
    }
}
