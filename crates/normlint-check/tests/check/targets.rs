//! The viewers that read a normal map their own way.

use super::*;

fn for_realitykit(map: Pixels, inputs: &str) -> Project {
    let mut project = Project::of(map, inputs);
    project.settings.target = Target::RealityKit;
    project
}

#[test]
fn realitykit_passes_an_opengl_map_whatever_is_declared() {
    let mistyped = "float3 inputs:scale = (2, 2, 2)\ntoken inputs:sourceColorSpace = \"sRGB\"";
    for inputs in ["", &as_opengl(), &as_directx(), mistyped] {
        let report = for_realitykit(opengl(), inputs).check();
        assert!(report.findings.is_empty() && statuses(&report) == [Status::Verified], "{inputs}");
    }
}

#[test]
fn realitykit_needs_new_pixels_for_any_other_map() {
    for (encoding, rule, safety) in [
        (Encoding::DIRECTX, MISMATCH, Safety::Safe),
        (Encoding::UNSIGNED_Z, "z-range-mismatch", Safety::Unsafe),
    ] {
        for inputs in [String::new(), encoding.declaration()] {
            let project = for_realitykit(relief().encode(encoding), &inputs);
            let report = project.check();
            assert_eq!(
                (faults(&report), report.findings[0].fix.as_ref().unwrap().safety),
                (vec![rule], safety)
            );
            assert_eq!(project.fix(false).written.is_empty(), safety == Safety::Unsafe);
            assert_eq!(statuses(&project.fix(true)), [Status::Verified]);
            assert!(project.for_arkit().check().findings.is_empty());
        }
    }
}

#[test]
fn realitykit_gets_the_channel_reversed_that_the_author_declared_so() {
    let reversed_red = Encoding { reversed_x: true, ..Encoding::OPENGL };
    let [red, green] = [reversed_red, Encoding::DIRECTX].map(|encoding| {
        let project = for_realitykit(relief().encode(encoding), &encoding.declaration());
        project.fix(true);
        normlint_texture::Image::decode(std::io::Cursor::new(&project.files()["n_fixed.png"])).unwrap()
    });
    let is_alike = |at| red.texel(at, at).iter().zip(green.texel(at, at)).all(|(a, b)| (a - b).abs() < 0.01);
    assert!((0..red.width()).all(is_alike));
}

#[test]
fn for_apple_a_safe_fix_reverses_green_exactly_and_keeps_the_strength() {
    let half = decode("1, 1, 2, 1", "-0.5, -0.5, -1, 0");
    let half_directx = decode("1, -1, 2, 1", "-0.5, 0.5, -1, 0");
    for inputs in [&half, &half_directx] {
        let project = Project::of(directx(), inputs).for_arkit();
        let report = project.fix(false);
        assert_eq!((faults(&report), report.fixed[0].fix.as_ref().unwrap().cost), (vec![], None));
        assert!(project.text("a.usda").contains("inputs:scale = (1, 1, 2, 1)"));
        let [old, new] =
            ["n.png", "n_fixed.png"].map(|name| crate::bakes::pixels(&project.files()[name]).colours);
        let levels = |color: [f32; 3]| color.map(|value| (value * 255.0).round() as u8);
        assert!(old.into_iter().map(levels).map(|[r, g, b]| [r, 255 - g, b]).eq(new.into_iter().map(levels)));
    }
}

#[test]
fn for_apple_no_declaration_is_called_a_fix_that_those_viewers_ignore() {
    let unsigned_directx = relief().encode(Encoding { reversed_y: true, ..Encoding::UNSIGNED_Z });
    let project = Project::of(unsigned_directx, "").for_arkit();
    let report = project.fix(false);
    assert!(
        faults(&report).contains(&MISMATCH) && report.fixed.iter().all(|finding| finding.rule != MISMATCH)
    );
    assert!(!project.text("a.usda").contains("-2"));
    assert_eq!(faults(&project.fix(true)), CLEAN);
}

#[test]
fn a_fix_that_writes_a_negative_scale_says_what_that_costs() {
    let cost = |map, inputs: String| Project::of(map, &inputs).check().findings[0].fix.as_ref().unwrap().cost;
    assert!(cost(directx(), as_opengl()).unwrap().contains("Quick Look"));
    assert_eq!(cost(opengl(), as_directx()), None);
}
