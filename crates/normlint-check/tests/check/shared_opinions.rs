use crate::repositories::{library, variants};
use crate::*;

/// The reason why a fix was left undone, which must leave every file as it was.
fn refusal(project: &Project) -> String {
    let before = project.files();
    let report = project.fix(true);
    assert_eq!(project.files(), before);
    report.findings[0].fix.as_ref().unwrap().refused.clone().expect("the fix is refused")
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
fn a_material_input_that_also_scales_a_colour_is_left() {
    let colour =
        format!("def Shader \"Colour\" {{\nuniform token info:id = \"UsdUVTexture\"\n{CONNECTED}\n}}");
    assert!(
        refusal(&with_interface().edited(|layer| in_material(layer, &colour)))
            .contains("/Asset/Material/Colour")
    );
}

#[test]
fn a_texture_that_also_feeds_another_input_is_left() {
    let also = format!("float inputs:roughness.connect = <{TEXTURE}.outputs:g>\nnormal3f");
    assert!(
        refusal(&Project::of(directx(), &as_opengl()).edited(|layer| layer.replace("normal3f", &also)))
            .contains("also feeds")
    );
}

#[test]
fn a_decode_that_is_right_in_another_variant_is_left() {
    let project = library(&as_directx())
        .with("gl.png", opengl().png())
        .with("a.usda", variants("", "asset inputs:file = @./gl.png@"));
    assert!(refusal(&project).contains("could break"));
}

#[test]
fn a_layer_that_is_right_by_itself_is_not_bent_for_one_user() {
    let user = referring("./lib.usda", "", &over("asset inputs:file = @./gl.png@"));
    assert!(
        refusal(&library(&as_directx()).with("gl.png", opengl().png()).with("a.usda", user))
            .contains("lib.usda")
    );
}

#[test]
fn a_layer_is_not_mended_at_the_cost_of_a_neighbour_outside_the_run() {
    let user = referring("./lib.usda", "", &over("asset inputs:file = @./gl.png@"));
    let project = library(&as_opengl()).with("gl.png", opengl().png()).with("a.usda", user);
    assert!(refusal(&project.checking(&["lib.usda"])).contains("a.usda"));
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
    assert!(refusal(&project).contains("through a link"));
}
