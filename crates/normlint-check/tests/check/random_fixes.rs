//! Random networks, decodes and sharing: a fix leaves each use right or untouched.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::graph::{FILE, material, node, right_networks, tangent};
use crate::*;

const MAPS: [&str; 4] = ["gl.png", "dx.png", "xy.png", "ridges.png"];
const SCALES: [(&str, &str); 6] = [
    ("2, 2, 2, 1", "-1, -1, -1, 0"),
    ("2, -2, 2, 1", "-1, 1, -1, 0"),
    ("1, -1, 2, 1", "-0.5, 0.5, -1, 0"),
    ("1, 1, 1, 1", "0, 0, 0, 0"),
    ("2, -2, 2, 1", "-1, -1, -1, 0"),
    ("2, 2, 1, 1", "-1, -1, 0, 0"),
];

#[derive(Clone, Debug)]
struct User {
    /// The map that it gives the library in place of its own.
    map: Option<usize>,
    /// It refers to the user before it, and not to the library.
    is_chained: bool,
    is_fixed: bool,
    is_instance: bool,
}

fn users() -> impl Strategy<Value = Vec<User>> {
    let user = (prop::option::of(0..MAPS.len()), any::<[bool; 2]>(), prop::bool::weighted(0.15));
    let user = user.prop_map(|(map, [is_chained, is_fixed], is_instance)| User {
        map,
        is_chained,
        is_fixed,
        is_instance,
    });
    prop::collection::vec(user, 1..4)
}

fn library(choice: usize) -> String {
    let Some((scale, bias)) = SCALES.get(choice) else {
        return material(&right_networks()[choice - SCALES.len()].3);
    };
    let (scale, bias) = (format!("color4f scale = ({scale})"), format!("color4f bias = ({bias})"));
    material(&[tangent("Image.rgb"), node("Image", "ND_UsdUVTexture", &[FILE, &scale, &bias])])
}

/// What a viewer shows of an asset's one map, as far as a report tells.
fn look(project: &Project, name: &str) -> (Status, String) {
    let checker = Checker::new(Settings::default());
    let report = checker.check(&[project.path(name)]);
    let map = &report.assets[0].normal_maps[0];
    let faults = report.findings.iter().map(|finding| (finding.rule, &finding.declared)).collect::<Vec<_>>();
    let preview = checker.preview(&project.path(name), &Default::default()).unwrap();
    (map.status, format!("{:?} {faults:?} {:?}", map.textures[0].path, preview.scene.instances[0].material))
}

proptest! {
    #![proptest_config(Config { cases: 96, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn after_a_fix_each_use_is_right_or_untouched(
        choice in 0..SCALES.len() + right_networks().len(),
        own_map in 0..MAPS.len(),
        users in users(),
        is_library_fixed: bool,
        unsafe_fixes: bool,
    ) {
        let small = Relief::bumps(7, 96, 96);
        let (gl, dx) = (small.encode(Encoding::OPENGL), small.encode(Encoding::DIRECTX));
        let ridges = Relief::from_fn(96, 96, |_, y| (y as f32 / 6.0).sin() * 3.0).encode(Encoding::OPENGL);
        let mut project = Project::new().with("lib/lib.usda", library(choice).replace("./n.png", &format!("../{}", MAPS[own_map])));
        for (name, map) in MAPS.iter().zip([gl.clone(), dx, gl.map(|[r, g, _]| [r, g, 0.0]), ridges]) {
            project = project.with(name, map.png());
        }
        let (mut names, mut fixed) = (vec!["lib/lib.usda".to_owned()], Vec::from_iter(is_library_fixed.then_some(0)));
        for (at, user) in users.iter().enumerate() {
            let used = format!("../{}", names[if user.is_chained { at } else { 0 }]);
            let file = user.map.map(|map| format!("over \"Material\" {{ over \"Image\" {{ asset inputs:file = @../{}@\n}}\n}}", MAPS[map]));
            let layer = referring(&used, &format!("instanceable = {}", user.is_instance), &file.unwrap_or_default());
            names.push(format!("user{at}/a.usda"));
            project = project.with(&names[at + 1], layer.replacen('\n', "\n(defaultPrim = \"Asset\")\n", 1));
            fixed.extend(user.is_fixed.then_some(at + 1));
        }
        prop_assume!(!fixed.is_empty());
        let project = project.checking(&fixed.iter().map(|&at| names[at].as_str()).collect::<Vec<_>>());
        let before: Vec<_> = names.iter().map(|name| look(&project, name)).collect();
        let report = project.fix(unsafe_fixes);
        for (name, was) in names.iter().zip(before) {
            let is = look(&project, name);
            let checker = Checker::new(Settings::default());
            let left = checker.check(&[project.path(name)]).findings;
            // A fault that needs new pixels may be left beside one that a knob mends, and ridges show no handedness.
            let is_right = left.iter().all(|finding| finding.severity == Severity::Note || finding.rule == "xy-only-map");
            prop_assert!(is == was || (is_right && was.0 == Status::Faulty), "{name}: {left:#?}");
        }
        let is_promised = |finding: &&Finding| finding.fix.as_ref().is_some_and(|fix| fix.refused.is_none() && (unsafe_fixes || fix.safety == Safety::Safe));
        prop_assert_eq!(report.findings.iter().filter(is_promised).count(), 0);
    }
}
