use crate::repositories::{library, variants};
use crate::*;

/// The reason why a safe fix was left undone, which must leave every file as it was.
fn refusal(project: &Project) -> String {
    let before = project.files();
    let report = project.fix(false);
    assert_eq!(project.files(), before);
    let fix = report.findings[0].fix.clone().unwrap();
    fix.refused.unwrap_or_else(|| format!("only {:?}", fix.safety))
}

const CONNECTED: &str = "float4 inputs:scale.connect = </Asset/Material.inputs:scale>
    float4 inputs:bias.connect = </Asset/Material.inputs:bias>
    token inputs:sourceColorSpace = \"raw\"";

fn with_interface() -> Project {
    Project::of(directx(), CONNECTED).edited(|layer| in_material(layer, &as_opengl()))
}

#[test]
fn the_opinion_that_wins_is_the_one_edited() {
    let project = with_interface();
    let expected = project.text("a.usda").replace(&as_opengl(), &as_directx());
    project.fix(false);
    assert_eq!(project.text("a.usda"), expected);

    let project = library("").with("a.usda", variants(&as_directx(), &as_opengl()));
    project.fix(false);
    assert_eq!(project.text("a.usda"), variants(&as_directx(), &as_directx()));
    assert_eq!(project.text("lib.usda"), one_material("./n.png", ""));
}

#[test]
fn a_referenced_layer_is_mended_for_all_who_share_the_fault() {
    let user = referring("./lib.usda", "", "");
    let project = library(&as_opengl()).with("a.usda", &user).with("b.usda", &user);
    project.fix(false);
    assert_eq!(project.text("lib.usda"), one_material("./n.png", &as_directx()));
}

#[test]
fn a_material_input_that_also_scales_a_color_is_left_and_the_pixels_change() {
    let color = format!("def Shader \"Color\" {{\nuniform token info:id = \"UsdUVTexture\"\n{CONNECTED}\n}}");
    let project = with_interface().edited(|layer| in_material(layer, &color));
    assert_eq!(project.check().findings[0].fix.as_ref().unwrap().safety, Safety::Unsafe);
    assert_eq!(refusal(&project), "only Unsafe");
    let expected = project.text("a.usda").replace("n.png", "n_fixed.png");
    assert_eq!(statuses(&project.fix(true)), [Status::Verified]);
    assert_eq!(project.text("a.usda"), expected);
}

#[test]
fn a_texture_that_also_feeds_another_input_is_left_and_a_check_says_so() {
    let also = format!("float inputs:roughness.connect = <{TEXTURE}.outputs:g>\nnormal3f");
    let project = Project::of(directx(), &as_opengl()).edited(|layer| layer.replace("normal3f", &also));
    assert!(refusal(&project).contains("also feeds /Asset/Material/Surface.inputs:roughness"));
    assert!(project.check().findings[0].fix.as_ref().unwrap().refused.is_some());
    assert!(project.fix(true).written.is_empty());
}

fn with_own_map() -> String {
    over("asset inputs:file = @./gl.png@")
}

#[test]
fn a_decode_that_is_right_in_another_variant_is_overridden_in_this_one() {
    let project = library(&as_directx()).with("gl.png", opengl().png());
    let project = project.with("a.usda", variants("", "asset inputs:file = @./gl.png@"));
    assert_eq!(statuses(&project.fix(false)), [Status::Verified; 2]);
    assert_eq!(project.text("lib.usda"), one_material("./n.png", &as_directx()));
}

#[test]
fn a_layer_that_is_right_by_itself_is_not_bent_for_one_user() {
    let project = library(&as_directx()).with("gl.png", opengl().png());
    let project = project.with("a.usda", referring("./lib.usda", "", &with_own_map()));
    assert!(project.check().findings[0].help.contains("# /Asset/Material/NormalMap in "));
    assert_eq!(statuses(&project.fix(false)), [Status::Verified]);
    assert_eq!(project.text("lib.usda"), one_material("./n.png", &as_directx()));
}

#[test]
fn a_shared_layer_is_not_mended_at_the_cost_of_a_user_anywhere_in_the_project() {
    let user = |metadata| referring("../../../lib.usda", metadata, &with_own_map());
    for (name, layer) in [
        ("sets/street/north/lamp.usda", user("")),
        (".old/street/north/lamp.usda", user("")),
        ("sets/street/north/lamp.usda", user("active = false")),
        ("sets/street/north/lamp.usda", user("").replace("def ", "class ")),
    ] {
        let project = library(&as_opengl())
            .with(name, layer)
            .with(&name.replace("lamp.usda", "gl.png"), opengl().png());
        let project = project.with("normlint.toml", "exclude = [\"sets\"]").checking(&["lib.usda"]);
        assert_eq!(refusal(&project), "only Unsafe", "{name}");

        let project = project.with("a.usda", referring("./lib.usda", "", "")).checking(&["a.usda"]);
        assert_eq!(statuses(&project.fix(false)), [Status::Verified], "{name}");
        assert_eq!(project.text("lib.usda"), one_material("./n.png", &as_opengl()));
    }
}

#[test]
fn a_template_with_no_file_does_not_hold_up_the_fix_of_its_user() {
    let user = referring("./lib.usda", "", &over("asset inputs:file = @./n.png@"));
    let project = library("").with("lib.usda", one_material("", &as_opengl())).with("a.usda", user);
    assert_eq!(faults(&project.fix(false)), CLEAN);
}

#[cfg(unix)]
#[test]
fn a_layer_that_reads_another_image_through_a_link_is_left() {
    let project = Project::new()
        .with("real/a.usda", one_material("./n.png", &as_opengl()))
        .with("real/n.png", opengl().png())
        .with("n.png", directx().png());
    std::os::unix::fs::symlink("real/a.usda", project.path("a.usda")).unwrap();
    assert!(refusal(&project).contains("real/a.usda"));
}

#[cfg(unix)]
#[test]
fn a_layer_with_two_names_and_one_fault_is_written_once() {
    let project = Project::of(directx(), &as_opengl()).checking(&["a.usda", "link.usda"]);
    std::os::unix::fs::symlink("a.usda", project.path("link.usda")).unwrap();
    let report = project.fix(false);
    assert_eq!((statuses(&report), report.written.len()), (vec![Status::Verified; 2], 1));
}

#[test]
fn a_large_scene_is_offered_the_fix_that_it_gets() {
    let placed =
        |number, body: &str| format!("def \"Item{number}\" (references = @./model.usda@) {{\n{body}\n}}\n");
    let many: String = (0..2000).map(|number| placed(number, "")).collect();
    let with_a_right_map = placed(2000, &over("asset inputs:file = @./gl.png@"));
    for (scene, layer) in [(many.clone(), "model.usda"), (many + &with_a_right_map, "a.usda")] {
        let project = Project::of(directx(), &as_opengl()).with("gl.png", opengl().png());
        let model = project.text("a.usda");
        let report = project.with("model.usda", model).with("a.usda", format!("#usda 1.0\n{scene}")).check();
        let [finding] = &report.findings[..] else { panic!("{:?}", faults(&report)) };
        assert_eq!(finding.meshes.len(), 2000);
        assert!(finding.fix.as_ref().unwrap().edits[0].layer.ends_with(layer));
    }
}
