//! Meshes, transforms and cameras. The expected numbers are what OpenUSD computes.

use normlint_usd::{GeometryError, Path, Placed, Scenery, Stage};

fn stage(body: &str) -> Stage {
    crate::stage(&[("scene.usda", body)])
}

fn scenery(body: &str) -> Scenery {
    stage(body).scenery(&Path::default()).unwrap()
}

fn paths(scenery: &Scenery) -> Vec<&str> {
    scenery.geometry.iter().map(|placed| placed.path.as_str()).collect()
}

/// Where the point (1, 2, 3) lands, to two decimals.
fn probe(placed: &Placed) -> [f64; 3] {
    let m = placed.transform;
    [0, 1, 2].map(|i| ((m[0][i] + 2.0 * m[1][i] + 3.0 * m[2][i] + m[3][i]) * 100.0).round() / 100.0)
}

#[test]
fn transform_operations_apply_from_the_last_to_the_first() {
    let scenery = scenery(
        r#"def Xform "A" {
            double3 xformOp:translate = (10, 0, 0)
            float3 xformOp:translate:pivot = (1, 1, 1)
            float3 xformOp:rotateZXY = (90, 0, 90)
            float xformOp:scaleY = 2
            uniform token[] xformOpOrder = ["xformOp:translate", "xformOp:translate:pivot", "xformOp:rotateZXY", "xformOp:scaleY", "!invert!xformOp:translate:pivot"]
            def Mesh "Inherits" {}
            def Mesh "Resets" {
                quatf xformOp:orient.timeSamples = { 5: (0.7071068, 0, 0, 0.7071068), 9: (1, 0, 0, 0) }
                matrix4d xformOp:transform = ((1, 0, 0, 0), (1, 1, 0, 0), (0, 0, 1, 0), (0, 0, 5, 1))
                uniform token[] xformOpOrder = ["!resetXformStack!", "xformOp:orient", "xformOp:transform"]
            }
        }"#,
    );
    assert_eq!(scenery.geometry.iter().map(probe).collect::<Vec<_>>(), [[9.0, -1.0, 1.0], [-2.0, 3.0, 8.0]]);
}

#[test]
fn hidden_inactive_abstract_and_guide_geometry_is_left_out() {
    let scenery = scenery(
        r#"def Xform "Hidden" { token visibility = "invisible"; def Mesh "M" { token visibility = "inherited" } }
        def Mesh "Off" (active = false) {}
        class Mesh "Class" {}
        def Xform "Guides" { uniform token purpose = "guide"; def Mesh "M" {} }
        def Mesh "Proxy" { uniform token purpose = "proxy" }
        def Mesh "Final" { uniform token purpose = "render" }"#,
    );
    assert_eq!(paths(&scenery), ["/Final"]);
}

#[test]
fn each_instance_is_placed_under_its_own_path() {
    let stage = stage(
        r#"class Xform "Tree" { def Mesh "Trunk" {} }
        def "A" (instanceable = true; references = </Tree>) {}
        def Xform "B" (instanceable = true; references = </Tree>) {
            double3 xformOp:translate = (5, 0, 0)
            uniform token[] xformOpOrder = ["xformOp:translate"]
        }"#,
    );
    assert_eq!(paths(&stage.scenery(&Path::default()).unwrap()), ["/A/Trunk", "/B/Trunk"]);
    let second = stage.scenery(&Path::new("/B")).unwrap();
    assert_eq!(second.geometry.iter().map(probe).collect::<Vec<_>>(), [[6.0, 2.0, 3.0]]);
}

#[test]
fn a_point_instancer_places_its_visible_instances() {
    let scenery = scenery(
        r#"def PointInstancer "P" {
            rel prototypes = [</P/Library/M>]
            int[] protoIndices = [0, 0, 0]
            point3f[] positions = [(0, 0, 0), (10, 0, 0), (20, 0, 0)]
            quath[] orientations = [(1, 0, 0, 0), (1, 0, 0, 0), (0, 0, 0, 1)]
            float3[] scales = [(1, 1, 1), (1, 1, 1), (2, 1, 1)]
            int64[] invisibleIds = [1]
            over "Library" { def Mesh "M" {} }
        }"#,
    );
    assert_eq!(scenery.geometry.iter().map(probe).collect::<Vec<_>>(), [[1.0, 2.0, 3.0], [18.0, -2.0, 3.0]]);
}

#[test]
fn a_point_instancer_of_itself_is_refused() {
    let stage = stage(r#"def PointInstancer "P" { rel prototypes = </P>; int[] protoIndices = [0, 0] }"#);
    assert!(matches!(stage.scenery(&Path::default()), Err(GeometryError::TooManyInstances)));
}

#[test]
fn primvar_normals_win_and_keep_their_indices() {
    let scenery = scenery(
        r#"def Mesh "M" {
            point3f[] points.timeSamples = { 1: [(0, 0, 0), (1, 0, 0), (0, 1, 0)] }
            normal3f[] normals = [(1, 0, 0)]
            normal3f[] primvars:normals = [(0, 0, 1)] (interpolation = "faceVarying")
            int[] primvars:normals:indices = [0, 0, 0]
            float[] primvars:st = [1, 2]
            uniform token orientation = "leftHanded"
        }"#,
    );
    let prim = &scenery.geometry[0].prim;
    let mesh = prim.mesh().unwrap();
    assert!(mesh.left_handed && mesh.smooth && mesh.points.len() == 3);
    let normals = mesh.normals.unwrap();
    assert_eq!((normals.values, normals.indices), (vec![[0.0, 0.0, 1.0]], Some(vec![0; 3])));
    assert_eq!(
        prim.primvar::<2>("st").unwrap_err().to_string(),
        "primvars:st is not an array with 2 numbers in each element"
    );
}

#[test]
fn implicit_shapes_fill_their_extents() {
    let scenery = scenery(
        r#"def Cube "A" { double size = 4 }
        def Sphere "B" {}
        def Cylinder "C" { double height = 6; uniform token axis = "X" }
        def Cone "D" { double height = 6; uniform token axis = "Y" }
        def Capsule "E" {}
        def Plane "F" { double width = 6; uniform token axis = "Y" }
        def Plane "G" { double width = 6; uniform token axis = "X" }"#,
    );
    let reach = |placed: &Placed| {
        let points = placed.prim.mesh().unwrap().points;
        [0, 1, 2]
            .map(|axis| (points.iter().map(|point| point[axis]).fold(0.0, f32::max) * 10.0).round() / 10.0)
    };
    assert_eq!(
        scenery.geometry.iter().map(reach).collect::<Vec<_>>(),
        [
            [2.0; 3],
            [1.0; 3],
            [3.0, 1.0, 1.0],
            [1.0, 3.0, 1.0],
            [0.5, 0.5, 1.0],
            [3.0, 0.0, 1.0],
            [0.0, 1.0, 3.0]
        ]
    );
}

#[test]
fn a_lens_is_given_as_a_window() {
    let scenery = scenery(
        r#"(upAxis = "Z")
        def Camera "Wide" { float focalLength = 10; float horizontalAperture = 20; float verticalAperture = 5 }
        def Camera "Plan" { token projection = "orthographic"; float horizontalAperture = 20; float verticalAperture = 40 }"#,
    );
    assert!(scenery.z_up);
    assert_eq!(
        scenery.cameras.iter().map(|camera| camera.prim.lens().window).collect::<Vec<_>>(),
        [[2.0, 0.5], [2.0, 4.0]]
    );
}

#[test]
fn whatever_changes_a_mesh_changes_its_hash() {
    let read = |lines: &str| {
        let stage = stage(&format!("def Mesh \"M\" {{\n{lines}\n}}"));
        let prim = stage.prim(&Path::new("/M")).unwrap();
        (prim.mesh().unwrap(), prim.mesh_hash().unwrap())
    };
    let mut lines = String::new();
    for line in [
        "point3f[] points = [(0, 0, 1)]",
        "point3f[] points.timeSamples = { 1: [(0, 0, 2)] }",
        "int[] faceVertexCounts = [3]",
        "int[] faceVertexIndices = [3]",
        "int[] holeIndices = [3]",
        "uniform token orientation = \"leftHanded\"",
        "uniform token subdivisionScheme = \"none\"",
        "normal3f[] normals = [(0, 0, 1)]",
        "normal3f[] normals (interpolation = \"uniform\")",
        "int[] normals:indices = [0]",
        "normal3f[] primvars:normals = [(0, 0, 1)]",
        "int[] primvars:normals:indices = [0]",
    ] {
        let before = read(&lines);
        lines = format!("{lines}\n{line}");
        let after = read(&lines);
        assert!(before.0 != after.0 && before.1 != after.1, "{line}");
    }
    assert_eq!(read(&format!("int size = 2\n{lines}")).1, read(&lines).1);
}
