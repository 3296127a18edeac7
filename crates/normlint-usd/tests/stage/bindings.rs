use normlint_usd::{ConnectionFault, Source};

use crate::{prim, stage};

/// Each binding as `geometry[subset]=material`, in a stage that has the materials Red and Blue.
fn bindings(body: &str) -> Vec<String> {
    let root = format!("def Material \"Red\" {{}}\ndef Material \"Blue\" {{}}\n{body}");
    let describe = |binding: normlint_usd::Binding| {
        let subset = binding.subset.map(|subset| format!("[{}]", subset.path().name())).unwrap_or_default();
        format!("{}{subset}={}", binding.path, binding.material.path().name())
    };
    stage(&[("root", &root)]).bindings().into_iter().map(describe).collect()
}

#[test]
fn the_nearest_binding_wins_and_subsets_have_their_own() {
    let body = r#"def "Set" {
        rel material:binding = </Red>
        def Mesh "A" { def GeomSubset "Top" { rel material:binding = </Blue> } }
        def Mesh "B" { rel material:binding = </Blue> }
    }"#;
    assert_eq!(bindings(body), ["/Set/A=Red", "/Set/A[Top]=Blue", "/Set/B=Blue"]);
}

#[test]
fn an_ancestor_can_overrule_its_descendants() {
    let body = r#"def "Set" {
        rel material:binding = </Red> (bindMaterialAs = "strongerThanDescendants")
        def Mesh "A" { rel material:binding = </Blue> }
    }"#;
    assert_eq!(bindings(body), ["/Set/A=Red"]);
}

#[test]
fn a_collection_beats_a_direct_binding_on_the_same_prim() {
    let body = r#"def "Set" {
        rel material:binding = </Red>
        rel material:binding:collection:some = [</Set.collection:some>, </Blue>]
        rel collection:some:includes = </Set/Group>
        rel collection:some:excludes = </Set/Group/B>
        def "Group" { def Mesh "A" {}
            def Mesh "B" {} }
    }"#;
    assert_eq!(bindings(body), ["/Set/Group/A=Blue", "/Set/Group/B=Red"]);
}

#[test]
fn both_purposes_are_listed() {
    let body = "def Mesh \"A\" { rel material:binding = </Red>\nrel material:binding:preview = </Blue> }";
    assert_eq!(bindings(body), ["/A=Blue", "/A=Red"]);
}

#[test]
fn an_instance_is_listed_again_only_with_another_material() {
    let instance = |name, material| {
        format!(
            "def \"{name}\" (references = </M>; instanceable = true) {{ rel material:binding = </{material}> }}\n"
        )
    };
    let body = instance("A", "Red")
        + &instance("B", "Red")
        + &instance("C", "Blue")
        + r#"over "M" { def Mesh "Leg" {} }"#;
    assert_eq!(bindings(&body), ["/A/Leg=Red", "/C/Leg=Blue"]);
}

#[test]
fn inputs_are_followed_through_interfaces() {
    let root = r#"def Material "M" {
        float inputs:set = 1
        float inputs:unset
        float inputs:loop.connect = </M.inputs:loop>
        def NodeGraph "G" { float outputs:out.connect = </M/S.outputs:r> }
        def Shader "S" {
            float inputs:a = 2
            float inputs:a.connect = </M.inputs:set>
            float inputs:b = 3
            float inputs:b.connect = </M.inputs:unset>
            float inputs:c.connect = </M/G.outputs:out>
            float inputs:d.connect = </M.inputs:loop>
        }
    }"#;
    let stage = stage(&[("root", root)]);
    let source = |name| stage.source(prim(&stage, "/M/S"), name);
    assert!(matches!(source("inputs:a"), Source::Value(won) if won.value().as_f64() == Some(1.0)));
    assert!(matches!(source("inputs:b"), Source::Value(won) if won.value().as_f64() == Some(3.0)));
    assert!(matches!(source("inputs:c"), Source::Output(output) if output.name == "r"));
    assert!(matches!(source("inputs:d"), Source::Broken(broken) if broken.fault == ConnectionFault::Cycle));
    assert!(matches!(source("inputs:e"), Source::Unauthored));
}
