//! What a fix does to the files around it, and what they do to the fix.

use std::sync::atomic::{AtomicBool, Ordering};

use normlint_check::Configs;
use normlint_fixtures::usdz;

use crate::*;

fn unsafely() -> FixOptions {
    let mut options = FixOptions::default();
    options.unsafe_fixes = true;
    options
}

fn read_only(project: Project) -> Project {
    let mut permissions = project.path("a.usda").metadata().unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(project.path("a.usda"), permissions).unwrap();
    project
}

fn without_z() -> Project {
    Project::of(opengl().map(|[r, g, _]| [r, g, 0.0]), &as_opengl())
}

#[test]
fn an_edit_that_is_saved_during_a_fix_is_kept_and_no_new_file_is_left() {
    let project = without_z();
    let (path, saved) = (project.path("a.usda"), project.text("a.usda") + "# saved\n");
    let (text, is_first) = (saved.clone(), AtomicBool::new(true));
    let save_once = move || {
        if is_first.swap(false, Ordering::SeqCst) {
            fs::write(&path, &text).unwrap();
        }
    };
    let report = Checker::new(Settings::default()).with_progress(save_once).fix(&project.assets, &unsafely());
    assert!(report.written.is_empty() && report.findings[0].help.contains("changed it meanwhile"));
    assert_eq!((project.text("a.usda"), project.files().len()), (saved, 2));
}

#[test]
fn fixes_at_once_leave_one_right_result() {
    let project = without_z();
    std::thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| Checker::new(Settings::default()).fix(&project.assets, &unsafely()));
        }
    });
    assert_eq!(statuses(&project.check()), [Status::Verified]);
    assert_eq!(project.files().into_keys().collect::<Vec<_>>(), ["a.usda", "n.png", "n_fixed.png"]);
}

#[cfg(unix)]
#[test]
fn a_hard_link_is_not_split_and_a_check_says_so() {
    let project = Project::of(directx(), &as_opengl());
    fs::hard_link(project.path("a.usda"), project.path("twin.txt")).unwrap();
    for report in [project.check(), project.fix(false)] {
        assert!(report.written.is_empty() && report.findings[0].help.contains("hard link"));
        assert!(report.findings[0].fix.as_ref().unwrap().refused.is_some());
    }
}

#[test]
fn what_a_configuration_states_of_a_source_is_not_said_of_the_map_made_from_it() {
    let config = "target = \"arkit\"\n[[texture]]\npaths = [\"*.png\"]\nhandedness = \"directx\"\n";
    let project = Project::of(directx(), &as_opengl()).with("normlint.toml", config);
    let fix = || Configs::nearest().into_checker().fix(&project.assets, &unsafely());
    assert_eq!(statuses(&fix()), [Status::Verified]);
    assert!(fix().written.is_empty());
}

#[test]
fn a_replaced_map_is_named_in_place_and_left_out_of_another_output_unless_it_is_still_used() {
    assert!(without_z().fix(true).replaced[0].ends_with("n.png"));
    for (more, entries) in [("", 2), ("def \"Card\" { asset picture = @./n.png@\n}", 3)] {
        let project = without_z();
        let layer = project.text("a.usda") + more;
        let package = usdz(&[("a.usda", layer.as_bytes()), ("n.png", &project.files()["n.png"])]);
        let (project, mut options) = (project.with("a.usdz", package).checking(&["a.usdz"]), unsafely());
        options.output = Some(project.path("out.usdz"));
        assert_eq!(faults(&Checker::new(Settings::default()).fix(&project.assets, &options)), CLEAN);
        let written = normlint_usd::Package::open(project.files()["out.usdz"].clone().into()).unwrap();
        assert_eq!(written.names().count(), entries);
    }
}

#[test]
fn fixing_a_package_writes_nothing_outside_it() {
    let project = without_z();
    let root = referring(project.path("a.usda").to_str().unwrap(), "", "");
    let project = project.with("p.usdz", usdz(&[("root.usda", root.as_bytes())])).checking(&["p.usdz"]);
    let before = project.files();
    assert_eq!(faults(&project.fix(true)), ["usdz-layout", "xy-only-map"]);
    assert_eq!(project.files(), before);
    let pictures = Checker::new(Settings::default()).illustrate(&project.check().findings);
    assert!(pictures.thumbnails.is_empty());
}

#[test]
fn a_layer_is_saved_as_utf8_only_by_an_unsafe_fix() {
    let text = one_material("./n.png", &as_opengl());
    let utf16: Vec<u8> = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let project = Project::of(directx(), "").with("a.usda", utf16);
    assert_eq!(faults(&project.fix(false)), ["layer-encoding"]);
    assert_eq!(faults(&project.fix(true)), CLEAN);
    assert_eq!(project.text("a.usda"), one_material("./n.png", &as_directx()));
}

#[test]
fn a_read_only_layer_is_not_counted_as_fixable_and_its_finding_still_says_what_to_write() {
    let project = read_only(Project::of(directx(), &as_opengl()));
    let finding = &project.check().findings[0];
    let fix = finding.fix.as_ref().unwrap();
    assert!(fix.refused.as_ref().unwrap().contains("read-only") && fix.edits.len() == 2);
    assert!(finding.help.contains("float4 inputs:scale = (2, -2, 2, 1)"), "{}", finding.help);
}

#[test]
fn a_layer_that_cannot_be_written_gets_no_new_texture_either() {
    let project = read_only(without_z());
    let before = project.files();
    assert!(project.fix(true).findings[0].help.contains("read-only"));
    assert_eq!(project.files(), before);
}
