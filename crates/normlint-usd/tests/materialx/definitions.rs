use crate::*;

const DEFINITION: &str = r#"<nodedef name="ND_bumps" node="bumps">
  <input name="file" type="filename" value="default.png"/><input name="signs" type="vector2" value="1, -1"/>
  <output name="out" type="vector3"/>
</nodedef>
<nodegraph name="NG_bumps" nodedef="ND_bumps">
  <image name="tex" type="vector3"><input name="file" type="filename" interfacename="file"/></image>
  <normalmap name="map" type="vector3">
    <input name="in" type="vector3" nodename="tex"/><input name="scale" type="vector2" interfacename="signs"/>
  </normalmap>
  <output name="out" type="vector3" nodename="map"/>
</nodegraph>"#;
const INSTANCE: &str = r#"<nodegraph name="G">
  <bumps name="b" type="vector3"><input name="file" type="filename" value="own.png"/></bumps>
  <output name="normal" type="vector3" nodename="b"/>
</nodegraph>"#;

#[test]
fn an_instance_has_its_own_inputs_over_the_defaults() {
    let linked_apart = DEFINITION.replace(r#" nodedef="ND_bumps""#, "")
        + r#"<implementation name="IM" nodedef="ND_bumps" nodegraph="NG_bumps"/>"#;
    for definition in [DEFINITION, &linked_apart] {
        let stage = Files::one(document(&[definition, INSTANCE, MATERIAL].concat())).stage();
        assert_eq!(
            normal(&stage),
            "ND_normalmap_vector2(in: ND_image_vector3(file: @own.png@), scale: (1, -1))"
        );
        assert_eq!(shaders(&stage).len(), 3);
    }
}

#[test]
fn a_definition_alone_puts_nothing_on_the_stage() {
    assert!(shaders(&Files::one(document(DEFINITION)).stage()).is_empty());
}

#[test]
fn a_surface_can_be_defined() {
    let surface = r#"<nodedef name="ND_wood" node="wood"><input name="normal" type="vector3"/><output name="out" type="surfaceshader"/></nodedef>
        <nodegraph name="NG_wood" nodedef="ND_wood">
          <gltf_pbr name="s" type="surfaceshader"><input name="normal" type="vector3" interfacename="normal"/></gltf_pbr>
          <output name="out" type="surfaceshader" nodename="s"/>
        </nodegraph>"#;
    let stage =
        Files::one(document(&[surface, GRAPH, &MATERIAL.replace("standard_surface", "wood")].concat()))
            .stage();
    let found = network(&stage, &format!("{OAK}.outputs:mtlx:surface"));
    assert!(found.starts_with("ND_gltf_pbr_surfaceshader(normal: ND_normalmap_float("), "{found}");
}

#[test]
fn a_copy_of_a_standard_definition_is_not_expanded() {
    let standard = [DEFINITION, INSTANCE, MATERIAL].concat().replace("bumps", "tiledimage");
    assert_eq!(normal(&Files::one(document(&standard)).stage()), "ND_tiledimage_vector3(file: @own.png@)");
}

#[test]
fn a_namespace_qualifies_an_included_definition() {
    let library = document(DEFINITION).replace("1.39\"", "1.39\" namespace=\"shop\"");
    let user =
        ["<xi:include href=\"shop.mtlx\"/>", &INSTANCE.replace("bumps", "shop:bumps"), MATERIAL].concat();
    let stage = Files::new(&[("oak.mtlx", document(&user)), ("shop.mtlx", library)]).stage();
    assert!(normal(&stage).starts_with("ND_normalmap_vector2("));
}

/// Definitions each of which uses the next one twice.
fn doubling(levels: usize, next: fn(usize) -> usize) -> Files {
    let level = |i| {
        format!(
            r#"<nodedef name="D{i}" node="n{i}"/><nodegraph name="G{i}" nodedef="D{i}"><n{0} name="a"/><n{0} name="b"/></nodegraph>"#,
            next(i)
        )
    };
    Files::one(document(&((0..levels).map(level).collect::<String>() + "<n0 name=\"top\"/>")))
}

#[test]
fn recursion_and_doubling_stop_at_a_limit() {
    assert!(doubling(1, |i| i).refusal().contains("limit of 64 levels"));
    assert!(doubling(40, |i| i + 1).refusal().contains("limit of 500000 nodes and ports"));
}
