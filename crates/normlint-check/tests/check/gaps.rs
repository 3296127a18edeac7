//! What is not followed draws a note, but only where it can hide something.

use normlint_fixtures::usdz;

use crate::*;

fn unchecked(project: &Project) -> Vec<String> {
    let findings = project.check().findings.into_iter();
    findings.filter(|finding| finding.rule == "unchecked-material").map(|finding| finding.message).collect()
}

fn only_note(project: &Project) -> String {
    let mut notes = unchecked(project);
    assert_eq!(notes.len(), 1, "{notes:?}");
    notes.remove(0)
}

#[test]
fn an_unused_layer_in_a_package_is_noted_if_it_holds_shaders() {
    let material = one_material("./n.png", &as_opengl());
    let package = |root: &str, spare: &str| {
        let files =
            [("root.usda", root.as_bytes()), ("spare.usda", spare.as_bytes()), ("n.png", &opengl().png())];
        Project::new().with("a.usdz", usdz(&files)).checking(&["a.usdz"])
    };
    assert!(only_note(&package(&material, &material)).contains("spare.usda"));
    assert_eq!(unchecked(&package(&material, "#usda 1.0\ndef Mesh \"Proxy\" {}\n")), CLEAN);
    assert_eq!(unchecked(&package(&referring("./spare.usda", "", ""), &material)), CLEAN);
}

#[test]
fn a_binding_through_a_membership_expression_is_noted() {
    let bound = |members: &str| {
        let binding = "rel material:binding:collection:all = [</Asset.collection:all>, </Asset/Material>]";
        Project::of(opengl(), &as_opengl())
            .with("b.usda", referring("./a.usda", "", &format!("{binding}\n{members}")))
            .checking(&["b.usda"])
    };
    let expression = "uniform pathExpression collection:all:membershipExpression = \"/Asset//\"";
    assert!(only_note(&bound(expression)).contains("membershipExpression"));
    assert_eq!(unchecked(&bound(&format!("{expression}\nrel collection:all:includes = </Asset>"))), CLEAN);
}

#[test]
fn bindings_that_stop_at_the_limit_are_noted() {
    // Instances under different materials are walked one by one: here 1,001 of them, with 1,000 prims each.
    let parts: String = (0..1000).map(|n| format!("def \"P{n}\" {{}}\n")).collect();
    let instance = |n| {
        format!(
            "def \"I{n}\" (references = </Parts>; instanceable = true) {{\nrel material:binding = </I{n}>\n}}\n"
        )
    };
    let instances: String = (0..1001).map(instance).collect();
    let project = Project::of(opengl(), &as_opengl())
        .edited(|layer| format!("{layer}\nclass \"Parts\" {{\n{parts}}}\n{instances}"));
    assert!(only_note(&project).contains("limit of 1000000 prims"));
}

#[test]
fn a_materialx_variant_is_noted_if_it_can_change_an_image() {
    let document = |input: &str| {
        let set = format!(r#"<variantset name="wear"><variant name="old">{input}</variant></variantset>"#);
        Project::new()
            .with("a.mtlx", format!(r#"<materialx version="1.39">{set}</materialx>"#))
            .checking(&["a.mtlx"])
    };
    assert!(
        only_note(&document(r#"<input name="map" type="filename" value="old.png"/>"#))
            .contains("variant set")
    );
    assert_eq!(unchecked(&document(r#"<input name="tint" type="color3" value="1, 0, 0"/>"#)), CLEAN);
}

#[test]
fn a_variant_that_changes_nothing_by_itself_is_tried_with_those_that_let_it() {
    let with_sets = |layer: String, first: [&str; 2], second: [&str; 2]| {
        let set = |name, [a, b]: [&str; 2]| {
            format!("variantSet \"{name}\" = {{\n\"a\" {{\n{a}\n}}\n\"b\" {{\n{b}\n}}\n}}")
        };
        let selected = "variants = { string first = \"a\"; string second = \"a\" }\nvariantSets = [\"first\", \"second\"]";
        let root = referring(
            "./look.usda",
            selected,
            &format!("{}\n{}", set("first", first), set("second", second)),
        );
        let report = Project::new()
            .with("n.png", opengl().png())
            .with("look.usda", layer)
            .with("a.usda", root)
            .check();
        assert_eq!(faults(&report), [MISMATCH]);
        assert_eq!(report.findings[0].variants, ["/Asset{first=b}", "/Asset{second=b}"]);
    };
    let (layer, wrong) = (one_material("./n.png", &as_opengl()), over(&as_directx()));
    with_sets(layer.clone(), [&over(&as_opengl()), ""], ["", &wrong]);
    let cut = "over \"Material\" { over \"Surface\" {\nnormal3f inputs:normal.connect = None\n}\n}";
    with_sets(layer, [cut, ""], ["", &wrong]);
}
