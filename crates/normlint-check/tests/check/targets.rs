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
    for (encoding, rule) in [(Encoding::DIRECTX, MISMATCH), (Encoding::UNSIGNED_Z, "z-range-mismatch")] {
        for inputs in [String::new(), encoding.declaration()] {
            let project = for_realitykit(relief().encode(encoding), &inputs);
            let report = project.check();
            assert_eq!(
                (faults(&report), report.findings[0].fix.as_ref().unwrap().safety),
                (vec![rule], Safety::Unsafe)
            );
            assert!(project.fix(false).written.is_empty());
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
