//! The files of `fixtures/gltf`: squares that are all meant to show one relief.

use std::f64::consts::FRAC_PI_2;

use serde_json::{Value, json};

use crate::{Encoding, Gltf, Relief, Tangents};

const OPENGL: &str = "opengl.png";
const DIRECTX: &str = "directx.png";

fn transformed(image: &str, tangents: Tangents, transform: Value) -> Gltf {
    let mut gltf = Gltf::naming(image, tangents);
    gltf.extend("/materials/0/normalTexture", "KHR_texture_transform", transform);
    gltf
}

/// One DirectX map on two squares. It is right on the one whose tangents are reversed.
fn shared(has_one_material: bool) -> Gltf {
    let mut gltf = Gltf::naming(DIRECTX, Tangents::None);
    let material = if has_one_material { 0 } else { gltf.material("Ash", 0) };
    gltf.square("Back", material, Tangents::Reversed, 1);
    gltf
}

fn coated() -> Gltf {
    let mut gltf = Gltf::naming(OPENGL, Tangents::Agreeing);
    let coat = json!({"clearcoatFactor": 1, "clearcoatNormalTexture": {"index": gltf.texture_at(DIRECTX)}});
    gltf.extend("/materials/0", "KHR_materials_clearcoat", coat);
    gltf
}

/// Each file of `fixtures/gltf`, by name.
pub fn gltf_files() -> Vec<(String, Vec<u8>)> {
    let turned = || json!({"rotation": FRAC_PI_2});
    let mirrored = || json!({"scale": [1, -1]});
    let documents = [
        ("opengl", Gltf::naming(OPENGL, Tangents::None)),
        ("directx", Gltf::naming(DIRECTX, Tangents::None)),
        ("agreeing_opengl", Gltf::naming(OPENGL, Tangents::Agreeing)),
        ("agreeing_directx", Gltf::naming(DIRECTX, Tangents::Agreeing)),
        ("reversed_opengl", Gltf::naming(OPENGL, Tangents::Reversed)),
        ("reversed_directx", Gltf::naming(DIRECTX, Tangents::Reversed)),
        ("shared_texture", shared(false)),
        ("shared_material", shared(true)),
        ("clearcoat", coated()),
        ("turned", transformed(OPENGL, Tangents::None, turned())),
        ("turned_under_tangents", transformed(OPENGL, Tangents::Agreeing, turned())),
        ("mirrored", transformed(OPENGL, Tangents::None, mirrored())),
        ("mirrored_under_tangents", transformed(OPENGL, Tangents::Agreeing, mirrored())),
    ];
    let relief = Relief::bumps(1, 128, 128);
    let images = [(OPENGL, Encoding::OPENGL), (DIRECTX, Encoding::DIRECTX)]
        .map(|(name, encoding)| (name.to_owned(), relief.encode(encoding).png_with(png::Compression::High)));
    let texts = documents.map(|(name, gltf)| (format!("{name}.gltf"), gltf.inline().into_bytes()));
    texts.into_iter().chain(images).collect()
}
