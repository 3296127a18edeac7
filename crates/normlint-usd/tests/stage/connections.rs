use std::sync::Arc;

use normlint_usd::{Source, Stage};

use crate::{prim, stage};

fn fed_by(stage: &Stage, shader: &Arc<normlint_usd::Prim>) -> String {
    match stage.source(shader, "inputs:x") {
        Source::Value(authored) => authored.value().to_string(),
        Source::Output(output) => output.shader.path().to_string(),
        Source::Broken(broken) => format!("broken at {}", broken.target),
        _ => "nothing".into(),
    }
}

#[test]
fn connections_that_lead_nowhere_are_skipped() {
    for (targets, expected) in [
        ("</Gone.outputs:a>, </T.outputs:a>", "/T"),
        ("</G.outputs:dead>, </G.inputs:empty>, </S.inputs:x>, </G.inputs:set>, </T.outputs:a>", "2"),
        ("</Gone.outputs:a>, </G.inputs:empty>", "nothing"),
        ("</Gone.outputs:a>, </G.outputs:dead>", "broken at /Gone.outputs:a"),
    ] {
        let layer = format!(
            r#"def Shader "S" {{ float inputs:x.connect = [{targets}] }}
            def Shader "T" {{ float outputs:a }}
            def NodeGraph "G" {{ float outputs:dead; float inputs:empty; float inputs:set = 2 }}"#
        );
        let stage = stage(&[("root", &layer)]);
        assert_eq!(fed_by(&stage, prim(&stage, "/S")), expected, "{targets}");
    }
}

#[test]
fn a_path_as_a_value_is_no_connection() {
    let stage = stage(&[("root", r#"def Shader "S" { token inputs:x = </T.outputs:a> }"#)]);
    assert_eq!(fed_by(&stage, prim(&stage, "/S")), "</T.outputs:a>");
}

#[test]
fn each_instance_of_a_material_has_its_own_inputs() {
    let instance =
        |(name, body)| format!("def \"{name}\" (instanceable = true; references = </M>) {{ {body} }}\n");
    let material = r#"class Material "M" { float inputs:x = 1
        def Shader "S" { float inputs:x.connect = </M.inputs:x> } }"#;
    let instances =
        [("A", "float inputs:x = 2"), ("B", ""), ("C", "float inputs:x = 3"), ("D", "")].map(instance);
    let stage = stage(&[("root", &(instances.concat() + material))]);
    let shaders = ["/A/S", "/B/S", "/C/S", "/D/S"].map(|path| prim(&stage, path));
    assert_eq!(shaders.map(|shader| fed_by(&stage, shader)), ["2", "1", "3", "1"]);
    assert!(Arc::ptr_eq(shaders[1], shaders[3]));
}
