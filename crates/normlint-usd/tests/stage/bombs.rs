//! Small files whose arcs multiply. Each is refused by a limit on counted work, so none of these tests is timed.

use crate::{Scene, stage};

const PRIMS: &str = "limit of 1000000 composed prims";
const STEPS: &str = "steps of composition";

#[track_caller]
fn assert_refused(layers: &[(impl AsRef<str>, impl AsRef<str>)], limit: &str) {
    let layers: Vec<_> = layers.iter().map(|(name, text)| (name.as_ref(), text.as_ref())).collect();
    let refusal = Scene::new(&layers).open().err().expect("the stage is refused").to_string();
    assert!(refusal.contains(limit), "{refusal}");
}

fn each(count: usize, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect()
}

fn list(count: usize, item: impl Fn(usize) -> String) -> String {
    format!("[{}]", (0..count).map(item).collect::<Vec<_>>().join(", "))
}

fn children(count: usize, metadata: &str) -> String {
    each(count, |n| format!("def \"C{n}\" ({metadata}) {{}}\n"))
}

/// `levels` prims, each with `width` children that have an arc to the next. `last` follows the name of the last.
fn fan(arc: &str, levels: usize, width: usize, last: &str) -> String {
    let level = |n| format!("def \"P{n}\" {{\n{}}}\n", children(width, &format!("{arc} = </P{}>", n + 1)));
    each(levels, level) + &format!("def \"P{levels}\" {last}")
}

/// What follows the name of a prim that has `count` variant sets, each with `variant` selected.
fn variant_sets(count: usize, variant: &str) -> String {
    let names = list(count, |n| format!("\"s{n}\""));
    let selections = each(count, |n| format!("string s{n} = \"a\"\n"));
    let sets = each(count, |n| format!("variantSet \"s{n}\" = {{\n\"a\" {variant}\n}}\n"));
    format!("(variantSets = {names}; variants = {{\n{selections}}}) {{\n{sets}}}\n")
}

/// A root layer that has `last` as a sublayer 2^`levels` times over.
fn doubling_sublayers(levels: usize, last: &str) -> Vec<(String, String)> {
    let text =
        |n| if n == levels { last.to_owned() } else { format!("(subLayers = [@./a{0}@, @./b{0}@])", n + 1) };
    (0..=levels).flat_map(|n| ["a", "b"].map(|side| (format!("{side}{n}"), text(n)))).collect()
}

#[test]
fn children_that_multiply_through_any_arc_are_refused() {
    for arc in ["references", "payload", "inherits", "specializes"] {
        assert_refused(&[("root", fan(arc, 9, 8, "{}"))], PRIMS);
    }
}

#[test]
fn a_large_stage_under_the_limits_is_composed_whole() {
    assert_eq!(stage(&[("root", &fan("references", 5, 8, "{}"))]).top().walk().count(), 1 + 42_798);
}

#[test]
fn few_prims_with_hundreds_of_payloads_each_are_refused() {
    let last = format!("(payload = {}) {{}}\n", list(300, |n| format!("</C{n}>")));
    assert_refused(&[("root", fan("payload", 3, 60, &last) + &children(300, ""))], STEPS);
}

#[test]
fn classes_that_are_implied_through_many_layers_are_refused() {
    for arc in ["inherits", "specializes"] {
        let layer = |n: usize| {
            let inside = children(if n < 9 { 4 } else { 0 }, &format!("references = @./l{}@</P>", n + 1));
            let class = format!("class \"K{n}\" ({arc} = </Base>) {{}}");
            (format!("l{n}"), format!("{class}\ndef \"P\" ({arc} = [</K{n}>, </Q>]) {{\n{inside}}}"))
        };
        assert_refused(&(0..10).map(layer).collect::<Vec<_>>(), STEPS);
    }
}

#[test]
fn classes_below_the_root_that_double_at_each_step_are_refused() {
    let level =
        |n| format!("def \"P{n}\" (inherits = [</P{0}/C0>, </P{0}/C1>]) {{\n{1}}}\n", n + 1, children(2, ""));
    assert_refused(&[("root", each(40, level))], STEPS);
}

#[test]
fn variants_that_double_at_each_step_are_refused() {
    let level =
        |n| format!("def \"P{n}\" {}", variant_sets(2, &format!("(references = </P{}>) {{}}", n + 1)));
    assert_refused(&[("root", each(40, level))], STEPS);
}

#[test]
fn many_variants_of_a_large_subtree_are_cut_short() {
    let variants = each(200, |n| format!("\"v{n}\" {{ def \"X\" {{}} }}\n"));
    let owner = format!(
        "def \"A\" (references = </P0>; variantSets = \"s\") {{ variantSet \"s\" = {{\n{variants}}} }}\n"
    );
    let scene = Scene::new(&[("root", &(owner + &fan("references", 4, 10, "{}")))]);
    let (mut composition, stage) = scene.open().unwrap();
    assert!(composition.vary(&stage, |_| Vec::new()).unwrap_err().to_string().contains(STEPS));
}

#[test]
fn sublayers_that_double_at_each_step_are_refused() {
    assert_refused(&doubling_sublayers(40, ""), "layers in one layer stack");
}

#[test]
fn thousands_of_sublayers_on_thousands_of_prims_are_refused() {
    assert_refused(&doubling_sublayers(12, &fan("references", 3, 60, "{}")), STEPS);
}

#[test]
fn arcs_that_lead_nowhere_count_too() {
    let last = format!("(references = {}) {{}}", list(100, |n| format!("@./absent{n}@")));
    assert_refused(&[("root", fan("references", 3, 60, &last))], STEPS);
}

#[test]
fn a_mixture_of_all_arcs_is_refused() {
    let level = |n: usize| {
        let inside = |arc: &str, target: &str| {
            format!("{{\n{}}}\n", children(3, &format!("{arc} = </{target}{}>", n + 1)))
        };
        format!(
            "def \"P{n}\" (inherits = </K{n}>; specializes = </S{n}>) {}class \"K{n}\" {}class \"S{n}\" {}",
            inside("payload", "P"),
            variant_sets(2, &inside("inherits", "S")),
            inside("specializes", "K")
        )
    };
    assert_refused(&[("root", each(9, level))], STEPS);
}
