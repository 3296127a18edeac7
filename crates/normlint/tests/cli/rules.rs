//! Each rule's fixture, and the examples in its explanation.

use normlint_check::Rule;
use normlint_fixtures::{example, rule_files};
use serde_json::Value;

use crate::Folder;

/// What follows this in a finding is the figures of a measurement, which the analyzer's own tests cover.
const BEFORE_FIGURES: &str = "confidence.";

fn fixtures() -> Folder {
    Folder::of_files(&rule_files())
}

fn report(folder: &Folder, asset: &str) -> Value {
    serde_json::from_str(&folder.run(&format!("check {asset} --format json")).out).unwrap()
}

fn findings(report: &Value) -> &[Value] {
    report["findings"].as_array().unwrap()
}

pub(crate) fn text_without_figures(text: &str) -> String {
    let mut is_measurement = false;
    let mut lines = Vec::new();
    for line in text.lines() {
        if line.contains("measured:") {
            is_measurement = true;
            lines.extend(line.split_inclusive(BEFORE_FIGURES).next());
        } else if !(is_measurement && line.trim_start().chars().skip(1).take(3).all(|c| c == ' ')) {
            is_measurement = false;
            lines.push(line);
        }
    }
    lines.join("\n")
}

fn json_without_figures(mut report: Value) -> String {
    for map in report["assets"][0]["normal_maps"].as_array_mut().unwrap() {
        for texture in map["textures"].as_array_mut().unwrap() {
            let verdicts = ["path", "kind", "z_range", "handedness"];
            texture.as_object_mut().unwrap().retain(|key, _| verdicts.contains(&key.as_str()));
        }
    }
    for finding in report["findings"].as_array_mut().unwrap() {
        let Some(measured) = finding["measured"].as_str().map(str::to_owned) else { continue };
        let verdict = measured.split_inclusive(BEFORE_FIGURES).next().unwrap();
        finding["message"] = finding["message"].as_str().unwrap().replace(&measured, verdict).into();
        finding["measured"] = verdict.into();
    }
    format!("{report:#}")
}

#[test]
fn each_rule_reports_its_fixture_as_before() {
    let folder = fixtures();
    for Rule { name, .. } in Rule::all() {
        let asset = format!("{name}.usda");
        let report = report(&folder, &asset);
        assert!(findings(&report).iter().any(|finding| finding["rule"] == *name), "{name}: {report:#}");
        let text = text_without_figures(&folder.run(&format!("check {asset}")).out);
        insta::with_settings!({ prepend_module_to_snapshot => false, snapshot_path => "snapshots/rules" }, {
            insta::assert_snapshot!(format!("{name}.text"), text);
            insta::assert_snapshot!(format!("{name}.json"), json_without_figures(report));
        });
    }
}

/// The usda under a heading of a rule's explanation.
fn lines_under<'a>(explanation: &'a str, heading: &str) -> Option<&'a str> {
    let section = explanation.split_once(heading)?.1.split("###").next()?;
    Some(section.split_once("```usda\n")?.1.split_once("\n```")?.0)
}

#[test]
fn each_bad_example_breaks_its_rule_and_each_good_one_no_rule() {
    let folder = fixtures();
    for Rule { name, explanation, .. } in Rule::all() {
        let [bad, good] = ["### Bad", "### Good"].map(|heading| {
            lines_under(explanation, heading).unwrap_or_else(|| panic!("{name}: no {heading}"))
        });
        folder.write("bad.usda", example(bad, good).as_bytes());
        folder.write("good.usda", example(good, bad).as_bytes());
        let (bad, good) = (report(&folder, "bad.usda"), report(&folder, "good.usda"));
        assert!(findings(&bad).iter().any(|finding| finding["rule"] == *name), "{name}: {bad:#}");
        let is_harmless = |finding: &Value| finding["rule"] != *name && finding["severity"] == "note";
        assert!(findings(&good).iter().all(is_harmless), "{name}: {good:#}");
    }
}
