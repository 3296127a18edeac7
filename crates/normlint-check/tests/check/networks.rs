use crate::*;

fn normal_from(project: Project, source: &str, more: &str) -> Project {
    project.edited(|layer| {
        in_material(
            &layer.replace(&format!("{TEXTURE}.outputs:rgb"), &format!("/Asset/Material/{source}")),
            more,
        )
    })
}

#[test]
fn connections_that_give_no_vector_are_errors() {
    let graph = "def NodeGraph \"G\" { float3 outputs:a.connect = <.outputs:b>\nfloat3 outputs:b.connect = <.outputs:a>\nfloat3 outputs:c\n}";
    let circle = crate::graph::node("C", "ND_convert_color3_vector3", &["color3f in <- C"]);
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
fn a_texture_with_no_file_draws_a_note_unless_it_falls_back_to_flat() {
    let without_file = |inputs: String| Project::new().with("a.usda", one_material("", &inputs)).notes();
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
        ("def Xform \"Asset\"", "def Xform \"Asset\" (references = @./look.abc@)"),
        ("upAxis", "relocates = { </Asset/A>: </Asset/B> }\nupAxis"),
        ("./n.png", "https://example.com/n.png"),
    ] {
        let project =
            Project::of(opengl(), &as_opengl()).with("look.abc", "").edited(|layer| layer.replace(old, new));
        assert_eq!((project.faults(), project.notes()), (vec![], vec!["unchecked-material"]), "{new}");
    }
}

#[test]
fn of_several_connections_those_that_lead_nowhere_are_skipped() {
    let both = format!("[</Asset/Material/Gone.outputs:rgb>, <{TEXTURE}.outputs:rgb>]");
    let project = Project::of(directx(), &as_opengl());
    assert_eq!(
        project.edited(|layer| layer.replace(&format!("<{TEXTURE}.outputs:rgb>"), &both)).faults(),
        [MISMATCH]
    );
}

#[test]
fn an_unreadable_texture_hides_no_missing_decode_unless_it_may_hold_floats() {
    let project = Project::of(opengl(), RAW).with("n.png", "").with("n.exr", "");
    assert_eq!(project.faults(), ["unreadable-texture", "missing-scale-bias"]);
    assert_eq!(project.edited(|layer| layer.replace("n.png", "n.exr")).faults(), ["unreadable-texture"]);
}

#[test]
fn each_instance_of_a_material_has_its_own_inputs() {
    let connected = as_opengl() + "\nasset inputs:file.connect = </Asset/Material.inputs:file>";
    let instance = |name: &str| {
        format!(
            "def Material \"{name}\" (instanceable = true\nreferences = @./lib.usda@</Asset/Material>) {{\nasset inputs:file = @./{name}.png@\n}}\n"
        )
    };
    let project =
        Project::new().with("lib.usda", one_material("", &connected)).with("gl.png", opengl().png());
    let project = project
        .with("dx.png", directx().png())
        .with("a.usda", format!("#usda 1.0\n{}{}", instance("gl"), instance("dx")));
    assert_eq!(statuses(&project.check()), [Status::Verified, Status::Faulty]);
    assert_eq!(statuses(&project.fix(true)), [Status::Verified; 2]);
}

#[cfg(unix)]
#[test]
fn a_tile_that_is_a_link_to_nothing_is_a_finding() {
    let project = udim(opengl(), opengl());
    std::os::unix::fs::symlink("gone.png", project.path("n.1002.png")).unwrap();
    let report = project.check();
    assert!(faults(&report) == ["missing-texture"] && report.findings[0].title.contains("n.1002.png"));
}
