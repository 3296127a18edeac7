use crate::graph::material;
use crate::*;

const GRAPH: &str = r#"  <nodegraph name="Bumps">
    <image name="image" type="vector3"><input name="file" type="filename" value="n.png" /></image>
    <normalmap name="map" type="vector3">
      <input name="in" type="vector3" nodename="image" />
    </normalmap>
    <output name="normal" type="vector3" nodename="map" />
  </nodegraph>
"#;
const MATERIAL: &str = r#"  <standard_surface name="Surface" type="surfaceshader">
    <input name="normal" type="vector3" nodegraph="Bumps" output="normal" />
  </standard_surface>
  <surfacematerial name="Oak" type="material">
    <input name="surfaceshader" type="surfaceshader" nodename="Surface" />
  </surfacematerial>
"#;

fn document(version: &str, body: &str) -> String {
    format!(
        "<?xml version=\"1.0\"?>\n<materialx version=\"{version}\" colorspace=\"lin_rec709\">\n{body}</materialx>\n"
    )
}

/// A layer whose material is the one in `oak.mtlx`.
fn referenced(map: Pixels, text: &str) -> Project {
    let layer = material(&[]).replace(
        "\"Material\" {\ntoken outputs:mtlx:surface.connect = </Asset/Material/Surface.outputs:out>",
        "\"Material\" (references = @./oak.mtlx@</MaterialX/Materials/Oak>) {",
    );
    Project::new().with("n.png", map.png()).with("oak.mtlx", text).with("a.usda", layer)
}

#[test]
fn a_document_is_checked_referenced_sublayered_or_alone_and_counts_once() {
    let mut project = referenced(directx(), &document("1.39", &format!("{GRAPH}{MATERIAL}")))
        .with("under.usda", "#usda 1.0\n(subLayers = [@./oak.mtlx@])\n");
    for assets in [&["a.usda"][..], &["under.usda"], &["oak.mtlx"], &["a.usda", "oak.mtlx", "under.usda"]] {
        project = project.checking(assets);
        let report = project.check();
        let location = &report.findings[0].location;
        assert_eq!((faults(&report), report.summary.coverage.faulty), (vec![MISMATCH], 1), "{assets:?}");
        assert!(location.layer.ends_with("oak.mtlx") && location.line == Some(5), "{location:?}");
    }
}

#[test]
fn a_graph_with_no_material_is_checked_too() {
    assert_eq!(referenced(directx(), &document("1.39", GRAPH)).checking(&["oak.mtlx"]).faults(), [MISMATCH]);
}

#[test]
fn a_fix_adds_one_line_to_the_document_that_holds_the_node() {
    let (graph, main) = (
        document("1.39", GRAPH),
        document("1.39", &format!("<xi:include href=\"graph.mtlx\" />\n{MATERIAL}")),
    );
    let project = referenced(directx(), &main).with("graph.mtlx", &graph);
    let line = r#"<input name="scale" type="vector2" value="1, -1" />"#;
    assert!(project.check().findings[0].help.ends_with(line));
    assert_eq!(statuses(&project.fix(false)), [Status::Verified]);
    assert_eq!(
        project.text("graph.mtlx"),
        graph.replace("    </normalmap>", &format!("      {line}\n    </normalmap>"))
    );
    assert_eq!(project.text("oak.mtlx"), main);
}

#[test]
fn an_older_document_gets_new_pixels_in_place_of_a_vector_scale() {
    let text = document("1.38", &format!("{GRAPH}{MATERIAL}"));
    let project = referenced(directx(), &text);
    assert!(project.fix(false).written.is_empty());
    assert_eq!(statuses(&project.fix(true)), [Status::Verified]);
    assert_eq!(project.text("oak.mtlx"), text.replace("n.png", "n_fixed.png"));
}

#[test]
fn a_color_space_is_inherited_from_enclosing_elements_and_mended_on_the_file() {
    let graph = GRAPH
        .replace("\"Bumps\">", "\"Bumps\" colorspace=\"srgb_texture\">")
        .replace("<image name=\"image\" type=\"vector3\">", "<convert name=\"image\" type=\"vector3\"><input name=\"in\" type=\"color3\" nodename=\"color\" /></convert>\n<image name=\"color\" type=\"color3\">");
    let project = referenced(opengl(), &document("1.39", &format!("{graph}{MATERIAL}")));
    assert_eq!(project.faults(), ["srgb-decode"]);
    assert_eq!(statuses(&project.fix(false)), [Status::Verified]);
    assert!(project.text("oak.mtlx").contains("colorspace=\"none\""));
}

#[test]
fn broken_xml_and_looping_includes_are_findings() {
    for text in [
        "<materialx version=\"1.39\"><image".to_owned(),
        document("1.39", "<xi:include href=\"oak.mtlx\" />\n"),
    ] {
        let report = referenced(opengl(), &text).check();
        assert!(
            faults(&report) == ["unreadable-asset"] && report.findings[0].location.line.is_some(),
            "{text}"
        );
    }
}

#[test]
fn a_changed_document_include_or_map_affects_the_asset() {
    let main = document("1.39", &format!("<xi:include href=\"graph.mtlx\" />\n{MATERIAL}"));
    let project =
        referenced(opengl(), &main).with("graph.mtlx", document("1.39", GRAPH)).with("other.mtlx", &main);
    let affects =
        |name| Checker::new(Settings::default()).affected_by(&project.assets, &[project.path(name)]).len();
    assert_eq!(["oak.mtlx", "graph.mtlx", "n.png", "other.mtlx"].map(affects), [1, 1, 1, 0]);
    fs::remove_file(project.path("graph.mtlx")).unwrap();
    assert_eq!(affects("graph.mtlx"), 1);
}

#[test]
fn a_preview_draws_a_documents_map() {
    let project = referenced(directx(), &document("1.39", &format!("{GRAPH}{MATERIAL}")));
    for asset in ["a.usda", "oak.mtlx"] {
        let preview =
            Checker::new(Settings::default()).preview(&project.path(asset), &Default::default()).unwrap();
        assert!(preview.normal_maps == 1 && preview.corrected.contains(MISMATCH), "{asset}");
    }
}

#[test]
fn a_documents_own_color_space_reaches_its_color_images() {
    let body = format!("{GRAPH}{MATERIAL}")
        .replace("<image name=\"image\" type=\"vector3\">", "<image name=\"image\" type=\"color3\">");
    let in_space = |name| referenced(opengl(), &document("1.39", &body).replace("lin_rec709", name));
    assert_eq!(in_space("srgb_texture").faults(), ["srgb-decode"]);
    assert_eq!((in_space("acescg").faults(), in_space("acescg").notes()), (vec![], vec!["srgb-decode"]));
    assert!(in_space("lin_rec709_scene").check().findings.is_empty());
}

#[test]
fn an_absent_texture_is_one_finding() {
    let body = format!("{GRAPH}{MATERIAL}").replace("n.png", "gone.png");
    for body in [body.replace("normalmap", "sin"), body] {
        let report = referenced(opengl(), &document("1.39", &body)).checking(&["a.usda", "oak.mtlx"]).check();
        assert_eq!(
            report.findings.iter().map(|finding| finding.rule).collect::<Vec<_>>(),
            ["missing-texture"]
        );
    }
}
