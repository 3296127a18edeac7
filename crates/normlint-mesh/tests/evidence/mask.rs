use normlint_mesh::{BoundFaces, ImageLayout, Shape, UsedCells, Wrap};

use crate::surfaces::{rectangle, square};

const SIZE: [u32; 2] = [8, 4];

/// The mask of rectangles in texture space, as rows of `#` and `.`.
fn drawn(rectangles: &[([f32; 2], [f32; 2])], layout: ImageLayout) -> Option<String> {
    let shape = Shape::new(square()).unwrap();
    let faces = BoundFaces::new(&shape, None).unwrap();
    let uvs: Vec<_> = rectangles.iter().map(|&(low, high)| rectangle(low, high)).collect();
    let parts: Vec<_> = uvs.iter().map(|uvs| faces.mapped(uvs.into()).unwrap()).collect();
    let mask = UsedCells::new(&parts, layout)?;
    let row = |row: &[bool]| row.iter().map(|&used| if used { '#' } else { '.' }).collect::<String>();
    Some(mask.used.chunks(mask.columns).map(row).collect::<Vec<_>>().join(" "))
}

fn wrapped(low: [f32; 2], high: [f32; 2], wrap: Wrap) -> Option<String> {
    drawn(&[(low, high)], ImageLayout::wrapped(SIZE, [wrap; 2]))
}

#[test]
fn an_island_marks_its_own_cells_with_row_zero_on_top() {
    assert_eq!(wrapped([0.0, 0.5], [0.4, 1.0], Wrap::Black).unwrap(), "###..... ###..... ........ ........");
}

#[test]
fn each_wrap_mode_leads_to_its_own_texels() {
    let outside = |wrap| wrapped([-0.375, 2.0], [0.125, 2.5], wrap).unwrap();
    assert_eq!(outside(Wrap::Repeat), "........ ........ #....### #....###");
    assert_eq!(outside(Wrap::Mirror), "........ ........ ###..... ###.....");
    assert_eq!(outside(Wrap::Black), "........ ........ ........ ........");
}

#[test]
fn a_udim_tile_sees_only_its_own_square() {
    let tile = |udim| drawn(&[([0.0, 1.0], [1.5, 2.0])], ImageLayout::tile(SIZE, udim));
    assert_eq!(tile(1011), None);
    assert_eq!(tile(1012).unwrap(), ["####...."; 4].join(" "));
}

#[test]
fn thin_and_tiny_islands_are_kept() {
    assert_eq!(wrapped([0.26, 0.0], [0.27, 1.0], Wrap::Repeat).unwrap(), ["..#....."; 4].join(" "));
    assert_eq!(
        wrapped([0.9, 0.9], [0.91, 0.91], Wrap::Repeat).unwrap(),
        ".......# ........ ........ ........"
    );
}

#[test]
fn a_long_trim_marks_its_band_and_a_tiled_floor_needs_no_mask() {
    assert_eq!(
        wrapped([-5e3, 0.25], [5e3, 0.75], Wrap::Repeat).unwrap(),
        "........ ######## ######## ........"
    );
    assert_eq!(wrapped([0.0; 2], [1e6; 2], Wrap::Repeat), None);
}

#[test]
fn an_island_after_many_stacked_ones_is_still_drawn() {
    let mut rectangles = vec![([0.0, 0.0], [0.5, 1.0]); 100];
    rectangles.push(([0.75, 0.0], [1.0, 1.0]));
    let layout = ImageLayout::wrapped(SIZE, [Wrap::Repeat; 2]);
    assert_eq!(drawn(&rectangles, layout).unwrap(), ["####..##"; 4].join(" "));
}
