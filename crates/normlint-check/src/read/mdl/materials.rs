//! The table of the MDL materials whose normal maps are understood.

use normlint_mesh::render::Wrap;

use crate::read::nodes::Step::{self, Flip, Read, Signed, Strength};
use crate::read::nodes::{Color, Port, Reader, Tiling};

/// One normal map of a material.
pub(crate) struct Map {
    /// From the file to a tangent-space vector.
    pub(crate) steps: [Step; 5],
    /// A flag without which the map has no effect.
    pub(crate) switch: Option<Port>,
}

/// While any of these is set, a material does not read the mesh's first coordinates.
pub(crate) const PROJECTIONS: [Port; 2] =
    [Port("inputs:project_uvw", 0.0), Port("inputs:uv_space_index", 0.0)];

const BASE: Reader = Reader {
    file: "inputs:normalmap_texture",
    color: Color::ExpressSrgb,
    coordinates: "",
    wrap: (["", ""], Some(Wrap::Repeat)),
    has_black_border: false,
    tiling: Tiling::MovedBy(&[
        Port("inputs:texture_scale", 1.0),
        Port("inputs:texture_rotate", 0.0),
        Port("inputs:texture_translate", 0.0),
    ]),
};
const DETAIL: Reader = Reader {
    file: "inputs:detail_normalmap_texture",
    tiling: Tiling::MovedBy(&[
        Port("inputs:detail_texture_scale", 1.0),
        Port("inputs:detail_texture_rotate", 0.0),
        Port("inputs:detail_texture_translate", 0.0),
    ]),
    ..BASE
};
const COAT: Reader = Reader {
    file: "inputs:clearcoat_normalmap_texture",
    tiling: Tiling::MovedBy(&[
        Port("inputs:clearcoat_texture_scale", 1.0),
        Port("inputs:clearcoat_texture_rotate", 0.0),
        Port("inputs:clearcoat_texture_translate", 0.0),
    ]),
    ..BASE
};
const GLASS: Reader = Reader { file: "inputs:normal_map_texture", ..BASE };

/// `flip_tangent_v` is set by default, so these materials read DirectX maps.
const fn map(reader: &'static Reader, strength: Port, switch: Option<Port>) -> Map {
    let (u, v) = (Port("inputs:flip_tangent_u", 0.0), Port("inputs:flip_tangent_v", 1.0));
    Map { steps: [Read(reader), Signed, Flip(0, u), Flip(1, v), Strength(strength)], switch }
}

const OMNI_PBR: &[Map] = &[
    map(&BASE, Port("inputs:bump_factor", 1.0), None),
    map(&DETAIL, Port("inputs:detail_bump_factor", 0.3), None),
    map(&COAT, Port("inputs:clearcoat_bump_factor", 1.0), Some(Port("inputs:enable_clearcoat", 0.0))),
];
const OMNI_GLASS: &[Map] = &[map(&GLASS, Port("inputs:normal_map_strength", 1.0), None)];

const MATERIALS: [(&str, &[Map]); 6] = [
    ("OmniPBR", OMNI_PBR),
    ("OmniPBR_Opacity", OMNI_PBR),
    ("OmniPBR_ClearCoat", OMNI_PBR),
    ("OmniPBR_ClearCoat_Opacity", OMNI_PBR),
    ("OmniGlass", OMNI_GLASS),
    ("OmniGlass_Opacity", OMNI_GLASS),
];

pub(super) fn maps_of(material: &str) -> Option<&'static [Map]> {
    MATERIALS.iter().find(|(name, _)| *name == material).map(|(_, maps)| *maps)
}
