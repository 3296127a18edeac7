use crate::*;

const DECODED: &str = "ND_normalmap_float(in: ND_image_vector3(file: @n.png@))";

fn using(usda: &str, document: String) -> Stage {
    Files::new(&[("root.usda", format!("#usda 1.0\n{usda}\n")), ("oak.mtlx", document)]).stage()
}

#[test]
fn a_reference_at_any_level_brings_the_whole_network() {
    for (target, material) in
        [(OAK, "/A"), ("/MaterialX/Materials", "/A/Oak"), ("/MaterialX", "/A/Materials/Oak")]
    {
        let stage = using(&format!("def \"A\" (references = @oak.mtlx@<{target}>) {{}}"), oak());
        let surface = network(&stage, &format!("{material}.outputs:mtlx:surface"));
        assert_eq!(surface, format!("ND_standard_surface_surfaceshader(normal: {DECODED})"));
        assert_eq!((shaders(&stage).len(), stage.errors().len()), (3, 0));
    }
}

#[test]
fn a_graph_can_be_referenced_where_usdmtlx_defines_it() {
    let stage = using("def \"A\" (references = @oak.mtlx@</MaterialX/NodeGraphs/G>) {}", oak());
    assert_eq!(network(&stage, "/A.outputs:normal"), DECODED);
}

#[test]
fn overrides_on_the_material_reach_the_surface() {
    let overs = "(subLayers = [@oak.mtlx@])\nover \"MaterialX\" { over \"Materials\" { over \"Oak\" {
        float inputs:base = 0.25\nfloat3 inputs:coat_normal = (0, 1, 0)
        over \"G\" { over \"tex\" { asset inputs:file = @m.png@\n}\n}\n}\n}\n}";
    let based = oak()
        .replace("</standard_surface>", r#"<input name="base" type="float" value="1"/></standard_surface>"#);
    let surface = network(&using(overs, based), &format!("{OAK}.outputs:mtlx:surface"));
    assert!(
        surface.contains("(base: 0.25, coat_normal: (0, 1, 0), ") && surface.contains("@m.png@"),
        "{surface}"
    );
}

#[test]
fn what_feeds_no_material_is_on_the_stage_once() {
    let alone = Files::one(document(GRAPH)).stage();
    assert_eq!(shaders(&alone), ["/MaterialX/NodeGraphs/G/map", "/MaterialX/NodeGraphs/G/tex"]);
    let body = r#"<image name="tex" type="vector3"/><image name="spare" type="float"/><look name="L"/>
        <gltf_pbr name="S" type="surfaceshader"><input name="normal" type="vector3" nodename="tex"/></gltf_pbr>"#;
    let expected = ["/MaterialX/NodeGraphs/spare", "/MaterialX/NodeGraphs/tex", "/MaterialX/Shaders/S"];
    assert_eq!(shaders(&Files::one(document(body)).stage()), expected);
}

#[test]
fn copies_of_a_node_have_one_site() {
    let second = MATERIAL.replace("Oak", "Elm").replace("\"Surface", "\"Other");
    let stage = Files::one(document(&[GRAPH, MATERIAL, &second].join("\n"))).stage();
    let [oak, elm] = ["Oak", "Elm"]
        .map(|name| authored(&stage, &format!("/MaterialX/Materials/{name}/G/tex.inputs:file")));
    assert_eq!(oak.site, elm.site);
    assert_eq!(oak.site.path().as_str(), "/MaterialX/NodeGraphs/G/tex.inputs:file");
    assert_eq!(
        (oak.site.line_and_column(), oak.site.prim().line_and_column()),
        (Some((3, 36)), Some((3, 3)))
    );
}

#[test]
fn a_graph_may_hold_its_own_material() {
    let inner = MATERIAL.replace(r#"nodegraph="G" output="normal""#, r#"nodename="map""#);
    let stage = Files::one(document(&GRAPH.replace("</nodegraph>", &(inner + "</nodegraph>")))).stage();
    assert!(network(&stage, &format!("{OAK}.outputs:mtlx:surface")).contains(DECODED));
}

#[test]
fn a_material_from_before_1_38_is_followed() {
    let material = r#"<material name="Oak"><shaderref name="Surface" node="standard_surface">
        <bindinput name="normal" type="vector3" nodegraph="G" output="normal"/></shaderref></material>"#;
    let stage = Files::one(document(&[GRAPH, material].concat())).stage();
    assert!(network(&stage, &format!("{OAK}.outputs:mtlx:surface")).contains(DECODED));
}

#[test]
fn identifiers_follow_the_types_and_the_version() {
    let input = |name, kind| format!(r#"<input name="{name}" type="{kind}"/>"#);
    for (version, node, inputs, id) in [
        ("1.38", r#"normalmap type="vector3""#, String::new(), "ND_normalmap"),
        ("1.39", r#"normalmap type="vector3""#, input("scale", "vector2"), "ND_normalmap_vector2"),
        ("1.39", r#"convert type="vector3""#, input("in", "color3"), "ND_convert_color3_vector3"),
        ("1.39", r#"separate3 type="multioutput""#, input("in", "color3"), "ND_separate3_color3"),
        ("1.39", r#"UsdUVTexture type="multioutput""#, String::new(), "ND_UsdUVTexture"),
        ("1.39", r#"add type="vector3" nodedef="ND_add_vector3FA""#, String::new(), "ND_add_vector3FA"),
    ] {
        let category = node.split(' ').next().unwrap();
        let stage = Files::one(
            document(&format!("<{node} name=\"n\">{inputs}</{category}>")).replace("1.39", version),
        )
        .stage();
        assert_eq!(prim(&stage, "/MaterialX/NodeGraphs/n").value("info:id").unwrap().as_str(), Some(id));
    }
}

#[test]
fn channels_become_a_swizzle() {
    let swizzled = oak()
        .replace("\"tex\" />", "\"tex\" channels=\"yxz\" />")
        .replace("\"map\" />", "\"map\" channels=\"zyx\" />");
    let expected = "ND_swizzle_vector3_vector3(channels: \"zyx\", in: ND_normalmap_float(in: \
                    ND_swizzle_vector3_vector3(channels: \"yxz\", in: ND_image_vector3(file: @n.png@))))";
    assert_eq!(normal(&Files::one(swizzled).stage()), expected);
}

#[test]
fn a_top_level_output_leads_to_its_node() {
    let loose = GRAPH.replace("<nodegraph name=\"G\">", "").replace("</nodegraph>", "");
    assert_eq!(
        normal(&Files::one(document(&(loose + &MATERIAL.replace("nodegraph=\"G\"", "")))).stage()),
        DECODED
    );
}

#[test]
fn a_connection_to_something_absent_stays_broken() {
    for (old, new, expected) in [
        ("nodegraph=\"G\"", "nodegraph=\"H\"", "NoPrim"),
        ("output=\"normal\"", "output=\"other\"", "NoAttribute"),
        ("nodename=\"tex\"", "nodename=\"gone\"", "ND_normalmap_float(in: NoPrim)"),
        ("nodename=\"tex\"", "interfacename=\"gone\"", "ND_normalmap_float(in: NoAttribute)"),
    ] {
        assert_eq!(normal(&Files::one(oak().replace(old, new)).stage()), expected);
    }
}

#[test]
fn values_have_their_usd_types_or_are_opaque() {
    for (kind, text, usd, value) in [
        ("vector3", "1 2,3.0f", "float3", "(1, 2, 3)"),
        ("color3", "0.1, 0, 1", "color3f", "(0.1, 0, 1)"),
        ("boolean", "true", "bool", "true"),
        ("integer", "2", "int", "2"),
        ("string", "a &amp; b & c", "string", "\"a & b & c\""),
        ("vector3", "1, 2", "float3", "..."),
        ("boolean", "1", "bool", "..."),
    ] {
        let node =
            format!(r#"<constant name="n"><input name="value" type="{kind}" value="{text}"/></constant>"#);
        let found = authored(&Files::one(document(&node)).stage(), "/MaterialX/NodeGraphs/n.inputs:value");
        assert_eq!((found.type_name.as_str(), found.value().to_string().as_str()), (usd, value));
    }
}

#[test]
fn a_file_name_takes_the_nearest_prefix_and_its_tokens() {
    let prefixed = oak().replace("1.39\"", "1.39\" fileprefix=\"far/\"").replace(
        "name=\"G\">",
        "name=\"G\" fileprefix=\"near/\"><token name=\"res\" type=\"string\" value=\"2k\"/>",
    );
    for written in ["n_[res][x].<UDIM>.png", "n_[res][x].&lt;UDIM&gt;.png"] {
        assert!(
            normal(&Files::one(prefixed.replace("n.png", written)).stage())
                .contains("@near/n_2k[x].<UDIM>.png@")
        );
    }
}

#[test]
fn a_color_space_is_inherited_and_kept_unless_it_is_the_working_one() {
    let space = |working: &str, graph: &str| {
        let text = oak()
            .replace("1.39\"", &format!("1.39\" {working}"))
            .replace("name=\"G\"", &format!("name=\"G\" {graph}"));
        let stage = Files::one(text).stage();
        stage
            .property(&Path::new(&format!("{OAK}/G/tex.inputs:file")))
            .unwrap()
            .field("colorSpace")
            .map(ToString::to_string)
    };
    assert_eq!(space("", "colorspace='acescg'").as_deref(), Some("\"acescg\""));
    assert_eq!(space("", "colorspace='lin_rec709'"), None);
    assert_eq!(space("colorspace='acescg'", ""), None);
}

#[test]
fn a_long_chain_of_nodes_is_no_deep_recursion() {
    let link = |i| {
        format!(
            r#"<dot name="n{i}" type="float"><input name="in" type="float" nodename="n{}"/></dot>"#,
            i + 1
        )
    };
    assert_eq!(
        shaders(&Files::one(document(&(0..20_000).map(link).collect::<String>())).stage()).len(),
        20_000
    );
}
