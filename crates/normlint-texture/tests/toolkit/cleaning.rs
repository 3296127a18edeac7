use normlint_texture::convert::{Encoding, FileFormat, Normals, Repair};
use normlint_texture::texels::Texel;
use normlint_texture::{Image, Options};
use proptest::prelude::*;

use crate::{FORMATS, every_level, image_of, levels, seeded, texels_of, with, written};

const REPAIRS: [Repair; 2] = [Repair::DeriveZ, Repair::Renormalize];

fn cleaned(texel: [u8; 3], repair: Repair, keep_negative_z: bool) -> [u8; 3] {
    let image = image_of(1, [texel]);
    let normals = Normals::decode(&image, Encoding::OPENGL).repaired(repair);
    let normals = if keep_negative_z { normals.keeping_negative_z() } else { normals };
    levels(&written(normals, Encoding::OPENGL, FileFormat::Png8))[0]
}

proptest! {
    #![proptest_config(seeded(2000))]

    #[test]
    fn cleaning_twice_changes_nothing(
        colours in prop::collection::vec(prop::array::uniform4(0f32..=1.0), 64),
        repair in prop::sample::select(&REPAIRS[..]),
        format in prop::sample::select(&FORMATS[..]),
        (unsigned_z, keep_negative_z, object_space) in any::<(bool, bool, bool)>(),
    ) {
        let object_space = object_space && repair == Repair::Renormalize && !unsigned_z;
        let encoding = with(Encoding::DIRECTX, |e| e.unsigned_z = unsigned_z);
        let clean = |image: &Image| {
            let normals = Normals::decode(image, encoding).repaired(repair);
            let normals = if keep_negative_z { normals.keeping_negative_z() } else { normals };
            written(if object_space { normals.in_object_space() } else { normals }, encoding, format)
        };
        let once = clean(&Image::from_texels(8, 8, colours));
        for (once, twice) in texels_of(&once).into_iter().zip(texels_of(&clean(&once))) {
            prop_assert_eq!(once, twice);
        }
    }
}

#[test]
fn cleaning_leaves_no_faulty_texel() {
    let image = every_level();
    for (repair, format) in REPAIRS.into_iter().flat_map(|repair| FORMATS.map(|format| (repair, format))) {
        let clean =
            written(Normals::decode(&image, Encoding::OPENGL).repaired(repair), Encoding::OPENGL, format);
        for stored in texels_of(&clean) {
            let texel = Texel::decode(stored, Encoding::OPENGL, &Options::default());
            assert_eq!(
                (texel.faults().next(), texel.z_error),
                (None, 0),
                "{repair:?} as {format}: {stored:?}"
            );
        }
    }
}

#[test]
fn deriving_z_keeps_x_and_y_and_renormalising_keeps_the_direction() {
    // Half of (0.6, 0, 0.8).
    let short = [166, 128, 178];
    assert_eq!(cleaned(short, Repair::DeriveZ, false), [166, 128, 249]);
    assert_eq!(cleaned(short, Repair::Renormalize, false), [205, 129, 229]);
}

#[test]
fn negative_z_is_mirrored_unless_it_is_to_be_kept() {
    for repair in REPAIRS {
        assert_eq!(cleaned([204, 128, 26], repair, false), [204, 128, 229]);
        assert_eq!(cleaned([204, 128, 26], repair, true), [204, 128, 26]);
    }
}

#[test]
fn a_vector_with_no_direction_becomes_flat() {
    assert_eq!(cleaned([128, 127, 127], Repair::Renormalize, false), [128, 128, 255]);
}

#[test]
fn an_object_space_normal_stays_on_the_horizon() {
    let normals =
        Normals::from_fn(1, 1, |_, _| [0.9, 0.0, 0.0]).repaired(Repair::Renormalize).in_object_space();
    assert_eq!(levels(&written(normals, Encoding::OPENGL, FileFormat::Png8)), [[255, 128, 128]]);
}
