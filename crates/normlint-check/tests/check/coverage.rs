use normlint_fixtures::Relief;

use crate::*;

#[test]
fn each_use_has_the_first_status_that_applies() {
    let ridges = Relief::from_fn(192, 192, |x, _| (x as f32 / 6.0).sin() * 3.0).encode(Encoding::OPENGL);
    for (project, status) in [
        (Project::of(opengl(), &as_opengl()), Status::Verified),
        (Project::of(relief().scaled(0.0).encode(Encoding::OPENGL), &as_directx()), Status::Verified),
        (Project::of(ridges, &as_opengl()), Status::Undetermined),
        (Project::of(directx(), &as_opengl()), Status::Faulty),
        (Project::of(opengl(), &as_opengl()).with("n.png", ""), Status::Faulty),
        (
            Project::of(opengl(), &as_opengl()).edited(|layer| layer.replace("UsdUVTexture", "Own")),
            Status::Unchecked,
        ),
        (Project::of(opengl(), "").edited(|layer| layer.replace("def Xform", "over")), Status::Unchecked),
    ] {
        assert_eq!(statuses(&project.check()), [status], "{}", project.text("a.usda"));
    }
}

#[test]
fn a_fault_that_is_ignored_or_lowered_does_not_make_a_map_verified() {
    let mut project = Project::of(directx(), &as_opengl());
    project.settings.ignored_rules.insert(MISMATCH);
    assert_eq!((project.faults(), statuses(&project.check())), (vec![], vec![Status::Faulty]));
    project.settings.severities.insert(MISMATCH, Severity::Note);
    assert_eq!(statuses(&project.check()), [Status::Undetermined]);
}

#[test]
fn a_texture_node_counts_once_for_each_decode_and_image() {
    let uses = ["", "", &over("asset inputs:file = @./dx.png@"), &over(&as_directx())];
    let prims = uses
        .iter()
        .enumerate()
        .map(|(at, body)| format!("def \"P{at}\" (references = @./a.usda@) {{\n{body}\n}}\n"));
    let project = Project::of(opengl(), &as_opengl()).with("dx.png", directx().png());
    let project = project.with("set.usda", format!("#usda 1.0\n{}", prims.collect::<String>()));
    let summary = project.checking(&["a.usda", "set.usda"]).check().summary;
    assert_eq!((summary.normal_maps, summary.coverage.verified, summary.coverage.faulty), (5, 1, 2));
}
