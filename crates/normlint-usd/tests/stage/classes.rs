//! Inherits and specializes where they meet other arcs. Each expected order is that of OpenUSD 26.11.

use crate::{order, prim, stage};

#[test]
fn a_class_under_a_variant_is_implied_beside_it() {
    let root = r#"def "A" (references = @./lib@</M>) {
            over "K" {}
        }"#;
    let lib = r#"def "M" (variantSets = "v"; variants = { string v = "x" }) {
            class "K" {}
            variantSet "v" = { "x" {
                class "K" {}
                def "B" (inherits = </M/K>) {}
            } }
        }"#;
    let stage = stage(&[("root", root), ("lib", lib)]);
    assert_eq!(order(&stage, "/A/B"), ["root/A/K", "lib/M{v=x}B", "lib/M/K", "lib/M{v=x}K"]);
}

#[test]
fn a_specialize_behind_a_specialize_is_weaker_however_deep_it_is_authored() {
    let root = r#"def "A" (specializes = </K>) {}
        over "K" (specializes = </L>) {}
        class "L" { def "Y" (references = @./lib@</M>) {} }"#;
    let lib = r#"def "M" {
            def "Y" (specializes = </M/Z>) {}
            over "Z" {}
        }"#;
    let stage = stage(&[("root", root), ("lib", lib)]);
    assert_eq!(order(&stage, "/A/Y/Y"), ["lib/M/Y", "lib/M/Z"]);
}

#[test]
fn a_specialize_that_two_references_share_counts_once() {
    let root = r#"def "A" (references = [@./lib@</M/X>, @./lib@</M/Y>]) {}
        class "S" {}"#;
    let lib = r#"def "M" {
            def "X" (specializes = </S>) {}
            def "Y" (specializes = [</T>, </S>]) {}
        }
        class "S" {}
        class "T" {}"#;
    let stage = stage(&[("root", root), ("lib", lib)]);
    assert_eq!(order(&stage, "/A"), ["root/A", "lib/M/X", "lib/M/Y", "root/S", "lib/S", "lib/T"]);
}

#[test]
fn a_class_that_is_reached_twice_stays_where_it_was_first_met() {
    let root = r#"def "A" (inherits = [</K>, </L>]; references = @./lib@</M>) {}
        class "K" (inherits = </L>) {}
        class "L" {}"#;
    let lib = r#"def "M" (inherits = </K>) {}
        class "K" (specializes = </L>) {}
        class "L" {}"#;
    let stage = stage(&[("root", root), ("lib", lib)]);
    assert_eq!(order(&stage, "/A"), ["root/A", "root/K", "root/L", "lib/M", "lib/K", "lib/L"]);
}

#[test]
fn an_instance_that_a_class_points_into_keeps_its_local_opinions_if_it_shares_nothing() {
    let root = r#"def "A" (inherits = </C>) {
            class "Z" (references = [</B/X>, </K>]) { over "Y" {} }
        }
        def "B" (specializes = </L>) {}
        over "C" {
            def "Y" { over "Y" (inherits = </C/Z/X>) {} }
            over "Z" (instanceable = true) {}
        }
        def "K" { def "X" (inherits = </K/Y>) {} }
        over "L" { over "X" {} }"#;
    let stage = stage(&[("root", root)]);
    assert_eq!(order(&stage, "/A/Y/Y"), ["root/A/Z/Y", "root/K/X", "root/C/Y/Y"]);
}

#[test]
fn a_variant_is_selected_before_the_variants_of_a_specialize_that_it_leads_to() {
    let root = r#"def "A" {
            def "X" (specializes = [</L>, </A/Y>]) {}
            over "Y" (references = [@./one@</A>, @./two@</A>]) {}
        }
        def "C" (variantSets = "v"; variants = { string v = "p" }) {
            variantSet "v" = { "p" (variants = { string u = "p" }) {} }
        }"#;
    let one = r#"def "A" { over "Y" (specializes = </C>) {} }"#;
    let two = r#"def "A" (references = </C>) {}
        def "C" {
            over "Y" (variantSets = "u"; variants = { string u = "q" }) { variantSet "u" = { "q" {} } }
        }"#;
    let stage = stage(&[("root", root), ("one", one), ("two", two)]);
    assert_eq!(order(&stage, "/A/X/Y"), ["root/C", "root/C{v=p}", "one/A/Y", "two/C/Y", "two/C/Y{u=q}"]);
}

#[test]
fn a_class_behind_an_inherit_leaves_a_prim_concrete_and_one_that_is_specialized_does_not() {
    let root = r#"class "K" {}
        def "D" {}
        over "Detour" (references = </K>) {}
        over "Inherits" (inherits = </Detour>; references = </D>) {}
        over "Specializes" (specializes = [</K>, </D>]) {}"#;
    let stage = stage(&[("root", root)]);
    assert!(prim(&stage, "/Inherits").is_concrete());
    assert!(!prim(&stage, "/Specializes").is_concrete());
}

#[test]
fn a_prim_whose_opinions_a_specialize_displaces_is_there_and_empty() {
    let root = r#"over "L" { def "Y" (specializes = </L/Z/X>) {} }
        def "B" { over "Y" (references = [</K>, </C>]) {} }
        def "K" { def "X" (specializes = </L>) {} }
        def "C" { over "Y" (inherits = </K>) {} }"#;
    let stage = stage(&[("root", root)]);
    assert!(order(&stage, "/B/Y/Y/X/Y").is_empty());
    assert_eq!(prim(&stage, "/B/Y/Y/X/Y").site(), prim(&stage, "/B/Y/Y/X").site());
}

#[test]
fn a_class_implied_across_two_arcs_selects_its_ancestors_variant_anew() {
    let root = r#"def "B" (payload = @./one@</B>) {}"#;
    let one = r#"def "K" (payload = @./two@</K>; variants = { string v = "p" }) {
            def "Z" (variantSets = "v"; variants = { string v = "q" }) {
                variantSet "v" = {
                    "p" {}
                    "q" { def "X" {} }
                }
            }
        }
        over "B" (inherits = </K>) { class "Z" (inherits = </K>) {} }"#;
    let two = r#"class "L" (inherits = </K>) {}
        over "K" { def "Y" (payload = </L/X>) {} }"#;
    let stage = stage(&[("root", root), ("one", one), ("two", two)]);
    assert_eq!(order(&stage, "/B/Z/Y"), ["one/K/Z{v=q}X", "two/K/Y"]);
}
