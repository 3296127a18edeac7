use glam::{Vec2, Vec3, Vec3Swizzles};
use normlint_fixtures::Relief;
use normlint_mesh::{
    BoundFaces, ImageLayout, Interpolation, Normals, Polygons, Primvar, Probes, Shape, Signs, UsedCells,
    UvTransform, Uvs, Votes, Wrap,
};
use normlint_texture::{Confidence, Handedness, Image};
use proptest::prelude::*;

use crate::surfaces::{Model, SIZE, layout, read, vector};

#[track_caller]
pub(crate) fn assert_tells_every_pair_of_signs(probes: &Probes, bake: &Image) {
    for signs in Signs::ALL {
        let factors = [signs.red_reversed, signs.green_reversed, false].map(|is| if is { -1.0 } else { 1.0 });
        let verdict = read(probes, |x, y| vector(bake, x, y) * Vec3::from(factors)).verdict();
        assert_eq!(verdict.signs, Some((signs, Confidence::High)), "{}", verdict.reason);
        assert_eq!(verdict.handedness, Some((signs.handedness(), Confidence::High)));
    }
}

#[test]
fn a_bake_that_undoes_smooth_shading_shows_both_signs_whichever_way_its_uvs_wind() {
    let model = Model::tetrahedron();
    let mirrored = model.moved(|uv| uv.with_x((uv.x * 2.0).floor() + 0.5 - uv.x));
    for model in [model, mirrored] {
        assert_tells_every_pair_of_signs(&model.probes(), &model.bake());
    }
}

#[test]
fn orientation_and_a_wrong_winding_do_not_change_the_signs() {
    let mut model = Model::tetrahedron();
    let bake = model.bake();
    model.polygons.face_vertex_indices.chunks_mut(3).for_each(<[_]>::reverse);
    model.uvs.values.chunks_mut(3).for_each(<[_]>::reverse);
    model.polygons.left_handed = true;
    assert_tells_every_pair_of_signs(&model.probes(), &bake);

    let outward = Primvar::new(Interpolation::Vertex, model.polygons.points.clone());
    let mut right = Model::tetrahedron();
    right.polygons.normals = Normals::Authored(outward.clone());
    (model.polygons.left_handed, model.polygons.normals) = (false, Normals::Authored(outward));
    assert_tells_every_pair_of_signs(&model.probes(), &right.bake());
}

#[test]
fn frames_follow_a_placement_that_turns_mirrors_and_shifts() {
    let model = Model::tetrahedron();
    let stored = model.moved(|uv| Vec2::new(uv.y, uv.x) / 4.0);
    let mut uvs = Uvs::from(&stored.uvs);
    uvs.transform = UvTransform::new([4.0, -4.0], 90.0, [3.0, -2.0]);
    assert_tells_every_pair_of_signs(&stored.probes_with(None, uvs, layout(Wrap::Repeat)), &model.bake());
}

#[test]
fn a_mirrored_copy_of_the_image_speaks_for_the_image() {
    let model = Model::tetrahedron();
    let on_copy = model.moved(|uv| uv.with_x(2.0 - uv.x));
    let probes = on_copy.probes_with(None, (&on_copy.uvs).into(), layout(Wrap::Mirror));
    assert_tells_every_pair_of_signs(&probes, &model.bake());
}

#[test]
fn only_the_subset_is_probed() {
    let model = Model::tetrahedron();
    let probes = model.probes_with(Some(&[1]), (&model.uvs).into(), layout(Wrap::Black));
    assert!(probes.points().iter().flatten().all(|&at| at > SIZE as f32 / 2.0));
    assert_tells_every_pair_of_signs(&probes, &model.bake());
}

#[test]
fn votes_of_udim_tiles_add_up_and_survive_a_cache() {
    let model = Model::tetrahedron();
    let (bake, spread) = (model.bake(), model.moved(|uv| uv + (uv * 2.0).floor()));
    let tile = |udim| {
        let probes = spread.probes_with(None, (&spread.uvs).into(), ImageLayout::tile([SIZE; 2], udim));
        read(&probes, |x, y| vector(&bake, x, y) * Vec3::new(1.0, -1.0, 1.0))
    };
    assert_eq!(tile(1003), Votes::default());
    assert_ne!(tile(1012), Votes::default());
    assert_eq!(tile(1012), tile(1012), "the same faces must give the same votes");
    let sum = [1001, 1002, 1011, 1012].map(tile).into_iter().fold(Votes::default(), |sum, tile| sum + tile);
    let cached: Votes = serde_json::from_str(&serde_json::to_string(&sum).unwrap()).unwrap();
    assert_eq!(cached.verdict(), sum.verdict());
    assert_eq!(sum.verdict().signs.unwrap().0.to_string(), "+x-y");
}

#[test]
fn exchanged_channels_are_named_and_not_taken_for_signs() {
    let model = Model::tetrahedron();
    let bake = model.bake();
    let verdict = read(&model.probes(), |x, y| vector(&bake, x, y).yxz()).verdict();
    assert_eq!((verdict.swapped, verdict.handedness, verdict.signs), (Some(Confidence::High), None, None));
}

#[test]
fn a_tiling_map_draws_no_false_claim_at_any_strength() {
    let probes = Model::tetrahedron().probes();
    let mut handedness = Vec::new();
    for (seed, strength) in (1..).zip([0.0, 0.01, 0.03, 0.1, 0.3, 1.0]) {
        let normals = Relief::bumps(seed, SIZE as usize, SIZE as usize).scaled(strength).normals();
        let verdict = read(&probes, |x, y| normals[(y * SIZE + x) as usize].into()).verdict();
        assert_eq!((verdict.signs, verdict.swapped), (None, None), "at {strength}");
        handedness.extend(verdict.handedness.map(|(handedness, _)| handedness));
    }
    assert!(handedness.iter().all(|&found| found == Handedness::OpenGl));
}

#[test]
fn flat_shading_and_unusable_texels_cast_no_votes() {
    let mut model = Model::tetrahedron();
    let probes = model.probes();
    let unusable = probes.vote(probes.points().iter().map(|_| Some([f32::NAN; 3])));
    assert_eq!((unusable, unusable.verdict().handedness), (probes.vote([None]), None));
    let bake = model.bake();
    model.polygons.normals = Normals::Flat;
    assert!(read(&model.probes(), |x, y| vector(&bake, x, y)).verdict().reason.contains("flat-shaded"));
}

#[test]
fn normals_of_the_wrong_count_give_way_as_in_a_renderer() {
    let mut model = Model::tetrahedron();
    let bake = model.bake();
    model.polygons.normals = Normals::Authored(Primvar::new(Interpolation::Vertex, vec![[0.0, 0.0, 1.0]]));
    assert_tells_every_pair_of_signs(&model.probes(), &bake);
}

fn awkward() -> impl Strategy<Value = f32> {
    let extremes = [f32::NAN, f32::INFINITY, f32::MAX, f32::MIN, 1e17, -1e9, 3e4, 1e-30];
    prop_oneof![12 => (-4..8).prop_map(|i| i as f32 / 4.0), 1 => prop::sample::select(extremes.to_vec())]
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn any_mesh_is_probed_inside_the_image(
        points in prop::collection::vec((prop::array::uniform3(awkward()), prop::array::uniform2(awkward())), 6),
        faces in prop::collection::vec(prop::collection::vec(0..6, 0..7), 0..5),
        wrap in prop::array::uniform2(prop::sample::select(vec![Wrap::Repeat, Wrap::Mirror, Wrap::Clamp, Wrap::Black])),
        size in prop::array::uniform2(1..300_u32),
    ) {
        let (points, uvs) = points.into_iter().unzip();
        let counts = faces.iter().map(|face| face.len() as i32).collect();
        let mut polygons = Polygons::new(points, counts, faces.concat());
        polygons.normals = Normals::Smooth;
        let (shape, uvs) = (Shape::new(polygons).unwrap(), Primvar::new(Interpolation::Vertex, uvs));
        let faces = BoundFaces::new(&shape, None).unwrap();
        let (parts, layout) = (Vec::from_iter(faces.mapped((&uvs).into())), ImageLayout::wrapped(size, wrap));
        prop_assert!(parts.iter().all(|part| part.reach(size).outside <= 1.0));
        prop_assert!(UsedCells::new(&parts, layout).is_none_or(|mask| mask.used.len() == mask.columns * mask.rows));
        let probes = Probes::new(&parts, layout);
        prop_assert!(probes.points().iter().all(|at| (0..2).all(|axis| (0.0..size[axis] as f32).contains(&at[axis]))));
        let votes = read(&probes, |_, _| Vec3::Z);
        prop_assert_eq!(votes.verdict().handedness, None);
        prop_assert!(serde_json::from_str::<Votes>(&serde_json::to_string(&votes).unwrap()).is_ok());
    }
}
