use crate::graph::*;
use crate::*;

#[test]
fn each_network_is_verified_on_its_own_map_and_faulty_on_the_other() {
    for (name, reads_directx, _, nodes) in right_networks() {
        let (right, wrong) = if reads_directx { (directx(), opengl()) } else { (opengl(), directx()) };
        let report = network(right, &nodes).check();
        assert!(report.findings.is_empty() && statuses(&report) == [Status::Verified], "{name}: {report:#?}");
        let report = network(wrong, &nodes).check();
        assert_eq!((faults(&report), statuses(&report)), (vec![MISMATCH], vec![Status::Faulty]), "{name}");
    }
}

#[test]
fn a_fix_turns_a_knob_where_there_is_one_and_else_writes_pixels() {
    for (name, reads_directx, has_knob, nodes) in right_networks() {
        let project = network(if reads_directx { opengl() } else { directx() }, &nodes);
        let offered = project.check().findings[0].fix.as_ref().unwrap().safety;
        assert_eq!(offered == Safety::Safe, has_knob, "{name}");
        assert_eq!(project.fix(false).written.len(), usize::from(has_knob), "{name}");
        assert_eq!(statuses(&project.fix(true)), [Status::Verified], "{name}");
        assert_eq!(project.files().contains_key("n_fixed.png"), !has_knob, "{name}");
    }
}

#[test]
fn a_single_operand_becomes_a_vector_along_with_its_node() {
    let (.., nodes) = right_networks().into_iter().find(|(name, ..)| *name == "times two less one").unwrap();
    let project = network(directx(), &nodes);
    let expected = (project.text("a.usda").replace("vector3FA", "vector3"))
        .replace("float inputs:in2 = 2", "float3 inputs:in2 = (2, -2, 2)")
        .replace("float inputs:in2 = 1", "float3 inputs:in2 = (1, -1, 1)");
    project.fix(false);
    assert_eq!(project.text("a.usda"), expected);
}

#[test]
fn a_vector_in_the_wrong_space_or_of_one_channel_is_a_wrong_output() {
    let decode = node("Decode", "ND_normal_map_decode", &["float3 in <- Image"]);
    for nodes in [
        vec![standard("Image"), image()],
        vec![standard("Decode"), decode, image()],
        vec![standard("Map"), node("Map", "ND_normalmap_float", &["float3 normal <- Image"]), image()],
        vec![tangent("Map"), normalmap("Image"), image()],
        vec![standard("Map"), normalmap("Image"), image().replace("vector3", "float")],
    ] {
        let report = network(opengl(), &nodes).check();
        assert_eq!(
            (faults(&report), statuses(&report)),
            (vec!["wrong-output"], vec![Status::Faulty]),
            "{nodes:?}"
        );
    }
}

#[test]
fn a_second_decode_is_taken_away() {
    let texture = node(
        "Image",
        "ND_UsdUVTexture",
        &[FILE, "color4f scale = (2, -2, 2, 1)", "color4f bias = (-1, 1, -1, 0)"],
    );
    let project = network(directx(), &[standard("Map"), normalmap("Image.rgb"), texture]);
    assert!(project.check().findings[0].title.contains("decoded twice"));
    assert_eq!(statuses(&project.fix(false)), [Status::Verified]);
    assert!(project.text("a.usda").contains("scale = (1, -1, 1, 1)\ncolor4f inputs:bias = (0, 1, 0, 0)"));
}

#[test]
fn behind_what_is_not_understood_the_image_is_still_measured() {
    let through =
        |id: &str, inputs: &[&str]| vec![standard("Map"), normalmap("Odd"), node("Odd", id, inputs), image()];
    let other = node("Other", "ND_image_vector3", &[FILE]);
    for nodes in [
        through("ND_sin_vector3", &["float3 in <- Image"]),
        through("ND_multiply_vector3", &["float3 in1 <- Image", "float3 in2 <- Image"]),
        through("ND_normalize_vector3", &["float3 in <- Image"]),
        through("ND_swizzle_vector3_vector3", &["float3 in <- Image", "string channels = \"xzy\""]),
        [through("ND_add_vector3", &["float3 in1 <- Image", "float3 in2 <- Other"]), vec![other]].concat(),
        through("ND_clamp_vector3FA", &["float3 in <- Image", "float high = 0.8"]),
        through("ND_range_vector3FA", &["float3 in <- Image", "float gamma = 2.2"]),
        vec![
            standard("Odd"),
            node("Odd", "ND_transformnormal_vector3", &["float3 in <- Map"]),
            normalmap("Image"),
            image(),
        ],
        vec![
            node("Surface", "arnold:standard_surface", &["vector3f normal <- Map"]),
            node("Map", "arnold:normal_map", &["vector3f input <- Image"]),
            node("Image", "arnold:image", &["asset filename = @./n.png@"]),
        ],
        vec![
            node("Surface", "PxrSurface", &["normal3f bumpNormal <- Map"]),
            node("Map", "PxrNormalMap", &["string filename = \"./n.png\""]),
        ],
    ] {
        let report = network(directx(), &nodes).check();
        assert!(!report.findings.is_empty() && !statuses(&report).is_empty(), "{nodes:?}");
        assert!(statuses(&report).iter().all(|status| *status == Status::Unchecked), "{nodes:?}");
        let says_what =
            |it: &Finding| it.rule == "unchecked-material" && it.title.contains("measures as DirectX");
        assert!(report.findings.iter().all(says_what), "{report:#?}");
    }
}

#[test]
fn another_renderers_own_formats_and_tokens_are_no_fault() {
    for file in ["./n.tex", "$HIP/n.png", "./n.<udim>.png"] {
        let surface = node("Surface", "PxrSurface", &["normal3f bumpNormal <- Map"]);
        let map = node("Map", "PxrNormalMap", &[&format!("asset filename = @{file}@")]);
        let project = network(opengl(), &[surface, map]).with("n.tex", "a format of its own");
        assert_eq!((project.faults(), project.notes()), (vec![], vec!["unchecked-material"]), "{file}");
    }
}

#[test]
fn a_network_that_splits_and_joins_again_and_again_is_verified_or_over_the_limit() {
    for (levels, status) in [(40, vec![Status::Verified]), (200, vec![])] {
        let level = |at: usize| {
            let inputs = [format!("float3 fg <- N{}", at + 1), format!("float3 bg <- N{}", at + 1)];
            node(&format!("N{at}"), "ND_mix_vector3", &inputs.each_ref().map(String::as_str))
        };
        let ends = [standard("Map"), normalmap("N0"), image().replace("Image", &format!("N{levels}"))];
        let report = network(opengl(), &(0..levels).map(level).chain(ends).collect::<Vec<_>>()).check();
        assert_eq!(statuses(&report), status);
        assert_eq!(report.findings.iter().any(|finding| finding.title.contains("limit")), status.is_empty());
    }
}

fn color_image(file: &str) -> Project {
    let convert = node("Vector", "ND_convert_color3_vector3", &["color3f in <- Image"]);
    network(
        opengl(),
        &[standard("Map"), normalmap("Vector"), convert, node("Image", "ND_image_color3", &[file])],
    )
}

#[test]
fn any_color_space_but_the_working_one_spoils_a_color_image() {
    for (space, is_fault) in [
        ("srgb_texture", true),
        ("g18_rec709", true),
        ("acescg", true),
        ("lin_rec709", false),
        ("Raw", false),
    ] {
        let own = color_image(&format!("{FILE} (colorSpace = \"{space}\")"));
        let inherited = color_image(FILE).edited(|layer| {
            layer.replace("def Mesh", &format!("uniform token colorSpace:name = \"{space}\"\ndef Mesh"))
        });
        for project in [own, inherited] {
            assert_eq!(project.faults(), if is_fault { vec!["srgb-decode"] } else { vec![] }, "{space}");
            assert_eq!(statuses(&project.fix(false)), [Status::Verified], "{space}");
        }
    }
    let vector = node("Image", "ND_image_vector3", &[&format!("{FILE} (colorSpace = \"srgb_texture\")")]);
    assert_eq!(network(opengl(), &[standard("Map"), normalmap("Image"), vector]).faults(), CLEAN);
}

#[test]
fn an_image_node_with_no_file_is_no_fault() {
    let project =
        network(opengl(), &[standard("Map"), normalmap("Image"), node("Image", "ND_image_vector3", &[])]);
    assert!(project.check().findings.is_empty());
}

#[test]
fn a_normal_map_that_feeds_nothing_is_reported_unless_something_else_feeds_the_normal() {
    let bare = || node("Surface", "ND_standard_surface_surfaceshader", &[]);
    assert_eq!(
        network(opengl(), &[bare(), normalmap("Image"), image()]).faults(),
        ["unconnected-normal-map"]
    );
    assert_eq!(network(relief().grey(), &[bare(), image()]).faults(), CLEAN);
    let spare = node("Spare", "ND_image_vector3", &[FILE]);
    assert_eq!(network(opengl(), &[standard("Map"), normalmap("Image"), image(), spare]).faults(), CLEAN);

    let connected = "over \"Material\" { over \"Surface\" { float3 inputs:normal.connect = </Asset/Material/Map.outputs:out>\n}\n}";
    let variants = format!("variantSet \"bumps\" = {{\n\"off\" {{}}\n\"on\" {{\n{connected}\n}}\n}}");
    let user =
        referring("./lib.usda", "variantSets = \"bumps\"\nvariants = { string bumps = \"off\" }", &variants);
    let project = network(opengl(), &[]).with("lib.usda", material(&[bare(), normalmap("Image"), image()]));
    assert_eq!(project.with("a.usda", user).faults(), CLEAN);
}

#[test]
fn a_network_that_exchanges_red_and_green_suits_only_a_map_that_has_them_exchanged() {
    let exchanged = || opengl().map(|[red, green, blue]| [green, red, blue]);
    let swizzle =
        node("Swap", "ND_swizzle_vector3_vector3", &["float3 in <- Image", "string channels = \"yxz\""]);
    let (plain, exchanging) = (
        [standard("Map"), normalmap("Image"), image()],
        [standard("Map"), normalmap("Swap"), swizzle, image()],
    );
    assert_eq!(statuses(&network(exchanged(), &exchanging).check()), [Status::Verified]);
    for project in [network(opengl(), &exchanging), network(exchanged(), &plain)] {
        assert_eq!(project.faults(), ["swapped-channels"]);
        assert_eq!(statuses(&project.fix(true)), [Status::Verified]);
    }
}
