use normlint_usd::Path;

use crate::Scene;

fn set(name: &str, variants: &[(&str, &str)]) -> String {
    let each: String = variants.iter().map(|(variant, body)| format!("\"{variant}\" {body}\n")).collect();
    format!("variantSet \"{name}\" = {{\n{each}}}\n")
}

const SHADING: &str = "{ float inputs:x = 1 }";

/// The selections of each visit. Every visit claims to have changed `changed`.
fn visits(root: &str, changed: &[&str]) -> Vec<String> {
    let scene = Scene::new(&[("root", root)]);
    let (mut composition, stage) = scene.open().unwrap();
    let mut seen = Vec::new();
    let visit = |varied: &normlint_usd::Stage| {
        seen.push(varied.selections().iter().map(ToString::to_string).collect::<String>());
        changed.iter().map(|path| Path::new(path)).collect()
    };
    composition.vary(&stage, visit).unwrap();
    seen
}

fn many_sets(count: usize) -> String {
    let names: Vec<_> = (0..count).map(|i| format!("s{i}")).collect();
    let sets: String = names.iter().map(|name| set(name, &[("a", SHADING), ("b", SHADING)])).collect();
    let selected: String = names.iter().map(|name| format!("string {name} = \"a\"\n")).collect();
    format!("def \"A\" (variantSets = {names:?}\nvariants = {{ {selected} }}) {{\n{sets}}}")
}

#[test]
fn independent_sets_cost_their_sum_and_not_their_product() {
    assert_eq!(visits(&many_sets(40), &[]).len(), 40);
}

#[test]
fn sets_that_change_one_material_are_also_tried_in_pairs() {
    assert_eq!(visits(&many_sets(2), &["/A"]), ["/A{s0=b}", "/A{s1=b}", "/A{s0=b}/A{s1=b}"]);
}

#[test]
fn three_sets_that_change_one_material_are_tried_all_at_once() {
    let seen = visits(&many_sets(3), &["/A"]);
    assert_eq!((seen.len(), seen[6].as_str()), (7, "/A{s0=b}/A{s1=b}/A{s2=b}"));
}

#[test]
fn combinations_past_the_limit_are_reported() {
    let scene = Scene::new(&[("root", &many_sets(10))]);
    let (mut composition, stage) = scene.open().unwrap();
    let cut_short = composition.vary(&stage, |_| vec![Path::new("/A")]).unwrap_err();
    assert!(cut_short.to_string().contains("512 combinations"));
}

#[test]
fn a_set_inside_an_unselected_variant_is_reached() {
    let inner = format!("(variantSets = \"inner\") {{ {} }}", set("inner", &[("x", SHADING)]));
    let root = format!("def \"A\" (variantSets = \"outer\") {{ {} }}", set("outer", &[("b", &inner)]));
    assert_eq!(visits(&root, &[]), ["/A{outer=b}", "/A{outer=b}/A{inner=x}"]);
}

#[test]
fn a_set_that_cannot_touch_shading_is_skipped() {
    let root = format!(
        "def \"A\" (variantSets = \"size\") {{ {} }}",
        set("size", &[("big", "{ float radius = 2 }")])
    );
    assert!(visits(&root, &[]).is_empty());
}

#[test]
fn copies_of_one_model_are_varied_once() {
    let model = format!("over \"M\" (variantSets = \"v\") {{ {} }}\n", set("v", &[("a", SHADING)]));
    let copies: String =
        (0..50).map(|i| format!("def \"C{i}\" (references = </M>) {{ float size = {i} }}\n")).collect();
    assert_eq!(visits(&(copies + &model), &[]), ["/C0{v=a}"]);
}
