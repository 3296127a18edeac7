use crate::{Scene, errors, stage};

fn refusal(root: &str) -> String {
    Scene::new(&[("root", root)]).open().err().expect("the stage is refused").to_string()
}

#[test]
fn a_long_chain_of_references_stops_at_the_limit() {
    let chain: String =
        (0..130).map(|i| format!("over \"P{i}\" (references = </P{}>) {{}}\n", i + 1)).collect();
    assert!(errors(&stage(&[("root", &chain)]))[0].contains("limit of 128 nested arcs"));
}

#[test]
fn references_that_double_at_each_step_are_refused() {
    let step = |i| format!("over \"P{i}\" (references = </P{0}>; payload = </P{0}>) {{}}\n", i + 1);
    assert!(refusal(&(0..60).map(step).collect::<String>()).contains("arcs on one prim"));
}

#[test]
fn nesting_that_references_add_up_is_refused() {
    let step = |i| {
        format!(
            "over \"P{i}\" {{{} def \"C\" (references = </P{}>) {{}} {}}}\n",
            " def \"C\" {".repeat(9),
            i + 1,
            "}\n".repeat(9)
        )
    };
    assert!(refusal(&(0..40).map(step).collect::<String>()).contains("limit of 256 nested prims"));
}

#[test]
fn instances_that_double_at_each_step_are_cheap() {
    let child = |name, i| format!("def \"{name}\" (references = </P{i}>; instanceable = true) {{}}\n");
    let step = |i| format!("def \"P{i}\" {{\n{}{}}}\n", child("L", i + 1), child("R", i + 1));
    let stage = stage(&[("root", &((0..40).map(step).collect::<String>() + "def Mesh \"P40\" {}"))]);
    assert!(stage.top().walk().count() < 1000);
    assert!(stage.bindings().is_empty());
}
