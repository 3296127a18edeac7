use crate::*;

pub(crate) fn variants(right: &str, other: &str) -> String {
    let set = format!(
        "variantSet \"look\" = {{\n\"oak\" {{\n{}\n}}\n\"elm\" {{\n{}\n}}\n}}",
        over(right),
        over(other)
    );
    referring("./lib.usda", "variantSets = \"look\"\nvariants = { string look = \"oak\" }", &set)
}

/// `lib.usda` reads a DirectX map with these inputs.
pub(crate) fn library(inputs: &str) -> Project {
    Project::new().with("n.png", directx().png()).with("lib.usda", one_material("./n.png", inputs))
}

#[test]
fn a_fault_in_a_variant_that_nobody_selected_is_named_with_its_selection() {
    let report = library("").with("a.usda", variants(&as_directx(), &as_opengl())).check();
    assert_eq!(faults(&report), ["handedness-mismatch"]);
    assert_eq!(report.findings[0].variants, ["/Asset{look=elm}"]);
    assert_eq!(
        report.findings[0].location.path.as_deref(),
        Some("/Asset{look=elm}Material/NormalMap.inputs:scale")
    );
}

#[test]
fn a_fault_in_a_shared_layer_is_reported_once_with_every_asset() {
    let user = referring("./lib.usda", "", "");
    let project = library(&as_opengl())
        .with("a.usda", &user)
        .with("z.usda", &user)
        .checking(&["a.usda", "lib.usda", "z.usda"]);
    let report = project.check();
    assert_eq!(faults(&report), ["handedness-mismatch"]);
    assert!(report.findings[0].asset.ends_with("lib.usda"));
    assert_eq!(report.findings[0].affects.len(), 3);
}

#[test]
fn what_a_fragment_lacks_is_no_fault_if_its_asset_supplies_it() {
    let project = library("").with("a.usda", referring("./lib.usda", "", &over(&as_directx())));
    let whole = project.checking(&["a.usda", "lib.usda"]);
    assert_eq!((whole.faults(), whole.notes()), (vec![], vec!["viewer-dependent-decode"]));
    assert_eq!(statuses(&whole.check()), [Status::Verified, Status::Unchecked]);
}

#[test]
fn a_check_does_not_depend_on_the_files_that_lie_near() {
    let project = library("").checking(&["lib.usda"]);
    let report = |project: &Project| serde_json::to_string(&project.check()).unwrap();
    let alone = report(&project);
    assert_eq!(report(&project.with("a.usda", referring("./lib.usda", "", &over(&as_directx())))), alone);
}

#[test]
fn what_a_layer_lacks_stays_a_fault_if_its_user_does_not_supply_it() {
    let project = library(RAW).with("a.usda", referring("./lib.usda", "", "")).checking(&["lib.usda"]);
    assert_eq!(project.faults(), ["handedness-mismatch", "missing-scale-bias"]);
}

#[test]
fn under_an_over_only_contradictions_are_faults() {
    let under_over = |inputs: &str| {
        Project::of(directx(), inputs).edited(|layer| layer.replace("def Xform", "over")).faults()
    };
    assert_eq!(under_over(""), CLEAN);
    assert_eq!(under_over(&as_opengl()), ["handedness-mismatch"]);
}

#[test]
fn a_connection_into_a_missing_reference_is_that_references_fault() {
    let project = Project::of(opengl(), &as_opengl()).edited(|layer| {
        layer
            .replace("NormalMap.outputs", "Gone.outputs")
            .replace("Material \"Material\"", "Material \"Material\" (references = @./gone.usda@)")
    });
    assert_eq!(project.faults(), ["composition-error"]);
}

#[test]
fn a_damaged_asset_does_not_stop_the_run() {
    let project = Project::of(directx(), &as_opengl())
        .with("0.usda", "#usda 1.0\ndef \"A\" {\n  int = 1\n}")
        .checking(&["0.usda", "a.usda"]);
    let report = project.check();
    assert_eq!(faults(&report), ["unreadable-asset", "handedness-mismatch"]);
    assert_eq!(report.findings[0].location.line, Some(3));
}

#[test]
fn a_configuration_names_groups_wherever_it_names_rules() {
    let severities = |config: &str| {
        let project = Project::of(directx(), &as_opengl()).with("normlint.toml", config);
        let project = project.edited(|layer| {
            layer.replace("\"st\"", "\"uv\"") + "def \"B\" (references = @./gone.usda@) {}\n"
        });
        let mut findings = normlint_check::Configs::nearest().into_checker().check(&project.assets).findings;
        findings.sort_by_key(|finding| finding.rule);
        findings.iter().map(|finding| format!("{} {}", finding.rule, finding.severity)).collect::<Vec<_>>()
    };
    assert_eq!(severities("select = [\"meshes\"]"), ["missing-uv warning"]);
    assert_eq!(severities("ignore = [\"maps\", \"missing-uv\"]"), ["composition-error error"]);
    assert_eq!(
        severities("[[suppress]]\npaths = [\"*\"]\nrules = [\"files\", \"meshes\"]"),
        ["handedness-mismatch error"]
    );
    assert_eq!(
        severities("[severity]\nfiles = \"note\"\nmaps = \"note\"\nhandedness-mismatch = \"warning\""),
        ["composition-error note", "handedness-mismatch warning", "missing-uv warning"]
    );
}
