//! Scenes in which OpenUSD's result is an accident of its implementation.

use crate::{errors, stage, value};

fn gaps(layers: &[(&str, &str)]) -> Vec<String> {
    stage(layers).composition_gaps().iter().map(ToString::to_string).collect()
}

const TWO_SETS: &str = r#"def "A" (references = @./a@</Set>) {}
    def "B" (references = @./b@</Set>) {}"#;
const SET: &str = r#"def "Set" { def "Chair" (references = @./chair@</Chair>; instanceable = true) {} }"#;
const CHAIR: &str = r#"def "Chair" { def "Seat" (inherits = </Wood>) {} }"#;

#[test]
fn instances_whose_class_is_overridden_around_one_are_each_composed_and_noted() {
    let oak = format!("{SET}\nclass \"Wood\" {{ int grain = 2 }}");
    let layers = [("root", TWO_SETS), ("a", SET), ("b", &oak), ("chair", CHAIR)];
    let stage = stage(&layers);
    assert_eq!([value(&stage, "/A/Chair/Seat.grain"), value(&stage, "/B/Chair/Seat.grain")], ["", "2"]);
    let [gap] = &gaps(&layers)[..] else { panic!("one gap is expected") };
    assert!(gap.starts_with("/B/Chair ") && gap.contains("another instance"));
}

#[test]
fn instances_with_a_class_share_their_prims_where_no_layer_between_overrides_it() {
    let root = format!("{TWO_SETS}\nclass \"Wood\" {{ int grain = 2 }}");
    let stage = stage(&[("root", &root), ("a", SET), ("b", SET), ("chair", CHAIR)]);
    assert_eq!(stage.top().walk().filter(|prim| prim.path().name() == "Seat").count(), 1);
    assert!(stage.composition_gaps().is_empty());
}

#[test]
fn an_instance_inside_the_class_that_its_child_inherits_differs_from_one_outside() {
    let root = r#"def "Outside" (references = </Model>; instanceable = true) {}
        def "Class" { def "Inside" (references = </Model>; instanceable = true) {} }
        over "Model" { def "Child" (inherits = </Class>) {} }"#;
    assert!(gaps(&[("root", root)]).iter().any(|gap| gap.contains("another instance")));
}

#[test]
fn a_cycle_that_openusd_does_not_see_is_an_error_and_is_noted() {
    let root = r#"def "A" (references = </K>) {}
        def "K" { def "X" (specializes = </L>) {} }
        def "L" (references = </K>) {}"#;
    assert!(errors(&stage(&[("root", root)]))[0].contains("in a cycle"));
    assert!(gaps(&[("root", root)])[0].contains("its own ancestor"));
}

#[test]
fn a_class_implied_under_an_arc_that_had_no_opinions_is_noted() {
    let root = r#"def "K" (specializes = </L>) { class "Z" { over "X" {} } }
        over "L" (references = @./lib@</L>) {}
        over "B" (inherits = </K>) {}"#;
    let lib = r#"def "L" { def "X" { over "X" (inherits = </L/Z>) {} } }"#;
    assert!(gaps(&[("root", root), ("lib", lib)])[0].contains("has dropped"));
}

#[test]
fn a_cycle_whose_path_grows_at_each_turn_is_noted() {
    let root = r#"def "X" (references = </C/Z>) {}
        def "C" (variantSets = "v"; variants = { string v = "p" }) {
            variantSet "v" = { "p" (references = </A/Y>) {} }
        }
        over "A" (specializes = </C/X>) {}"#;
    assert!(gaps(&[("root", root)])[0].contains("its own ancestor"));
}
