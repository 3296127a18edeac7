//! How the reports show wrong UV islands, and a mesh that was not baked.

use std::io::Cursor;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use normlint_fixtures::BakedBox;
use normlint_texture::Image;

use super::Folder;

/// A cube whose front and back have green reversed. They are the left cells of the map.
fn folder() -> Folder {
    let mut map = BakedBox::Flat.map();
    for (_, color) in
        map.colours.iter_mut().enumerate().filter(|(at, _)| BakedBox::side_at(*at).is_multiple_of(3))
    {
        color[1] = 1.0 - color[1];
    }
    Folder::of_files(&[
        ("a.usda".into(), BakedBox::Flat.layer("./n.png").into()),
        ("n.png".into(), map.png()),
    ])
}

/// The share of the pixels in some columns that are orange.
fn orange_share(image: &Image, columns: std::ops::Range<u32>) -> f32 {
    let texels = columns.flat_map(|x| (0..image.height()).map(move |y| image.texel(x, y)));
    let is_orange: Vec<bool> =
        texels.map(|[red, green, blue, _]| red > 1.3 * green && red > 1.3 * blue).collect();
    is_orange.iter().filter(|&&it| it).count() as f32 / is_orange.len() as f32
}

#[test]
fn the_preview_marks_them_in_both_views_and_on_the_map() {
    let folder = folder();
    assert!(folder.run("preview a.usda --size 300 -o out.png").out.contains("corrects mixed-handedness"));
    let sheet = Image::decode(Cursor::new(folder.read("out.png"))).unwrap();
    let third = sheet.width() / 3;
    let [declared, measured, left_of_map, right_of_map] =
        [0..third, third..2 * third, 2 * third..2 * third + 100, 2 * third + 110..sheet.width()]
            .map(|columns| orange_share(&sheet, columns));
    assert!(declared > 0.1 && measured > 0.1 && left_of_map > 0.2 && right_of_map == 0.0);
}

#[test]
fn the_card_marks_them_on_two_sides_of_the_model_and_on_the_map() {
    let page = folder().run("check a.usda --format html").out;
    let urls = page.split(r#"<img src="data:image/png;base64,"#).skip(1);
    let png = |rest: &str| STANDARD.decode(rest.split('"').next().unwrap()).unwrap();
    let pictures: Vec<_> = urls.map(|rest| Image::decode(Cursor::new(png(rest))).unwrap()).collect();
    let shares: Vec<_> = pictures.iter().map(|picture| orange_share(picture, 0..picture.width())).collect();
    assert!(shares.len() == 3 && shares.iter().all(|share| (0.1..0.6).contains(share)), "{shares:?}");
}

#[test]
fn the_preview_does_not_call_a_mesh_right_that_was_not_baked() {
    let folder = folder();
    folder.write("n.png", &BakedBox::Smooth.map().png());
    assert!(folder.run("preview a.usda --size 128").out.contains("cannot correct bake-mismatch"));
}
