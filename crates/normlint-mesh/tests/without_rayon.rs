//! Whether rayon's pool has started is a fact of the process, so this test has one of its own.

use std::f32::consts::TAU;

use normlint_mesh::{
    BoundFaces, ImageLayout, Interpolation, Normals, Polygons, Primvar, Probes, Shape, Wrap,
};

/// A caller holds a lock while it probes, and a thread that waits on rayon may take up work that needs that lock.
#[test]
fn probing_faces_with_many_corners_waits_on_no_other_thread() {
    const SIDE: usize = 24;
    const CORNERS: usize = 16;
    let corner = |index: usize| {
        let (face, angle) = (index / CORNERS, (index % CORNERS) as f32 * TAU / CORNERS as f32);
        [((face % SIDE) as f32, angle.cos()), ((face / SIDE) as f32, angle.sin())]
            .map(|(cell, offset)| (cell + 0.5 + offset / 2.0) / SIDE as f32)
    };
    let uvs: Vec<[f32; 2]> = (0..SIDE * SIDE * CORNERS).map(corner).collect();
    let points = uvs.iter().map(|&[u, v]| [u, v, 0.0]).collect();
    let mut polygons =
        Polygons::new(points, vec![CORNERS as i32; SIDE * SIDE], (0..uvs.len() as i32).collect());
    polygons.normals = Normals::Authored(Primvar::new(Interpolation::Constant, vec![[0.6, 0.0, 0.8]]));
    let (shape, uvs) = (Shape::new(polygons).unwrap(), Primvar::new(Interpolation::Vertex, uvs));
    let faces = BoundFaces::new(&shape, None).unwrap();

    let layout = ImageLayout::wrapped([4096; 2], [Wrap::Repeat; 2]);
    assert!(Probes::new(&[faces.mapped((&uvs).into()).unwrap()], layout).has_loops());
    assert!(rayon::ThreadPoolBuilder::new().build_global().is_ok(), "the probes started rayon's pool");
}
