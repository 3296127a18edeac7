use normlint_usd::Path;

use crate::{errors, order, prim, stage, value};

#[test]
fn opinions_come_in_livrps_order() {
    let root = r#"(subLayers = [@./sub@])
        def "A" (
            specializes = </S>; payload = </P>; references = </R>; inherits = </I>
            variantSets = "v"; variants = { string v = "x" }
        ) { variantSet "v" = { "x" {} } }
        over "S" {}
        over "P" {}
        over "R" {}
        class "I" {}"#;
    let stage = stage(&[("root", root), ("sub", r#"over "A" {}"#)]);
    assert_eq!(
        order(&stage, "/A"),
        ["root/A", "sub/A", "root/I", "root/A{v=x}", "root/R", "root/P", "root/S"]
    );
}

#[test]
fn classes_are_implied_in_the_referring_layer_and_specializes_stay_weakest() {
    let root = r#"def "A" (references = [@./lib@</M>, @./lib@</Other>]) {}
        class "I" {}
        class "S" {}"#;
    let lib = r#"def "M" (inherits = </I>; specializes = </S>) {}
        def "Other" {}
        class "I" {}
        class "S" {}"#;
    let stage = stage(&[("root", root), ("lib", lib)]);
    assert_eq!(order(&stage, "/A"), ["root/A", "root/I", "lib/M", "lib/I", "lib/Other", "root/S", "lib/S"]);
}

#[test]
fn a_class_inside_a_variant_does_not_overrule_its_own_instance() {
    let lib = r#"def "M" (variantSets = "v") { variantSet "v" = { "x" {
            def "Class" { int n = 1 }
            def "Instance" (inherits = </M/Class>) { int n = 2 }
        } } }"#;
    let root = r#"def "A" (references = @./lib@</M>; variants = { string v = "x" }) {}"#;
    assert_eq!(value(&stage(&[("root", root), ("lib", lib)]), "/A/Instance.n"), "2");
}

#[test]
fn a_sub_root_reference_brings_the_variants_of_its_ancestors() {
    let lib = r#"def "M" (variantSets = "v"; variants = { string v = "y" }) { variantSet "v" = {
            "x" { def "Part" { int n = 1 } }
            "y" { def "Part" { int n = 2 } }
        } }"#;
    let stage = stage(&[("root", r#"def "A" (references = @./lib@</M/Part>) {}"#), ("lib", lib)]);
    assert_eq!((value(&stage, "/A.n").as_str(), errors(&stage).len()), ("2", 0));
}

#[test]
fn a_delete_matches_a_reference_spelled_from_another_folder() {
    let stage = stage(&[
        ("root", "(subLayers = [@./shots/sub@])\nover \"A\" (delete references = @./lib@</M>) {}"),
        ("shots/sub", r#"def "A" (prepend references = [@../lib@</M>, @../lib@</N>]) {}"#),
        ("lib", "def \"M\" { int n = 1 }\ndef \"N\" { int n = 2 }"),
    ]);
    assert_eq!(value(&stage, "/A.n"), "2");
}

#[test]
fn targets_move_with_a_reference_and_those_outside_it_are_dropped() {
    let lib = r#"def "M" { rel r = [</M/Leg.size>, </Elsewhere>] }"#;
    let stage =
        stage(&[("root", r#"def "A" (references = @./lib@</M>) { prepend rel r = </B> }"#), ("lib", lib)]);
    assert_eq!(stage.property(&Path::new("/A.r")).unwrap().targets(), ["/B", "/A/Leg.size"].map(Path::new));
}

#[test]
fn instances_share_their_children_and_ignore_local_overrides_of_them() {
    let root = r#"def "A" (references = </M>; instanceable = true) { over "Leg" { int n = 9 } }
        def "B" (references = </M>; instanceable = true) {}
        over "M" { def "Leg" { int n = 1 } }"#;
    let stage = stage(&[("root", root)]);
    assert_eq!(value(&stage, "/A/Leg.n"), "1");
    assert_eq!(prim(&stage, "/B/Leg").path().as_str(), "/A/Leg");
}

#[test]
fn only_active_defined_prims_outside_classes_are_concrete() {
    let root = r#"def "Off" (active = false) { def "Child" {} }
        class "Class" { def "Child" {} }
        over "Over" { def "Child" {} }
        def "On" (inherits = </Class>) {}"#;
    let stage = stage(&[("root", root)]);
    let concrete: Vec<_> =
        stage.top().walk().filter(|prim| prim.is_concrete()).map(|prim| prim.path().as_str()).collect();
    assert_eq!(concrete, ["/", "/On", "/On/Child"]);
    assert!(stage.prim(&Path::new("/Off/Child")).is_none());
}

#[test]
fn a_stronger_default_hides_weaker_time_samples_and_a_block_hides_all() {
    let root = "(subLayers = [@./sub@])\nover \"A\" { float a = 1; float b = None }";
    let sub = r#"def "A" { float a.timeSamples = { 1: 5 }; float b = 2; float c = 3; float c.timeSamples = { 2: 7, 1: 6 } }"#;
    let stage = stage(&[("root", root), ("sub", sub)]);
    let won = |name| prim(&stage, "/A").property(name).unwrap().authored().unwrap();
    assert_eq!(
        (won("a").value().as_f64(), won("b").is_blocked(), won("c").value().as_f64()),
        (Some(1.0), true, Some(6.0))
    );
}

#[test]
fn the_referring_layer_sets_expression_variables() {
    let stage = stage(&[
        (
            "root",
            "(expressionVariables = { string LOOK = \"elm\" })\ndef \"A\" (references = @./lib@</M>) {}",
        ),
        (
            "lib",
            "(expressionVariables = { string LOOK = \"oak\" })\ndef \"M\" (references = @`\"./${LOOK}\"`@</L>) {}",
        ),
        ("elm", r#"def "L" { int n = 2 }"#),
    ]);
    assert_eq!(value(&stage, "/A.n"), "2");
}

#[test]
fn each_arc_that_fails_is_named_and_the_rest_is_composed() {
    let root = r#"(subLayers = [@./root@])
        def "A" (references = [@./gone@, @./lib@, @./lib@</Gone>, @./look.abc@, </A/Child>, @./lib@</M>]) {}"#;
    let stage = stage(&[("root", root), ("lib", r#"def "M" { int n = 1 }"#), ("look.abc", "")]);
    let expected = [
        "the sublayer @./root@ leads back to itself, in a cycle",
        "the reference @./gone@ does not resolve: no such file",
        "the reference @./lib@ names no prim, and its layer has no defaultPrim",
        "the reference @./look.abc@ is a .abc file, which normlint does not read",
        "the reference </A/Child> leads back to itself, in a cycle",
        "the reference @./lib@</Gone> does not resolve: there is no prim at /Gone",
    ];
    assert_eq!(errors(&stage), expected);
    assert_eq!(value(&stage, "/A.n"), "1");
}

#[test]
fn a_reference_into_an_instance_does_not_see_its_local_overrides() {
    let root = r#"def "A" (references = </I/Leg>) {}
        def "I" (references = </M>; instanceable = true) { over "Leg" { int n = 9 } }
        over "M" { def "Leg" { int n = 1 } }"#;
    assert_eq!(value(&stage(&[("root", root)]), "/A.n"), "1");
}

#[test]
fn a_class_named_like_the_referring_prim_is_not_implied() {
    let root = "def \"A\" (references = @./lib@</M>) {}\ndef \"M\" {}";
    let stage = stage(&[("root", root), ("lib", "def \"M\" (inherits = </A>) {}\nclass \"A\" {}")]);
    assert_eq!(order(&stage, "/A"), ["root/A", "lib/M", "lib/A"]);
}
