//! The table of the nodes that are understood. A new node is one row.

use normlint_mesh::render::Wrap;
use normlint_usd::gltf;

use self::Step::*;
use crate::model::Arithmetic::{self, Add, Divide, Multiply, Subtract};
use crate::model::Frame;
use crate::model::Role::{self, Bias, Divisor, Factor, Offset, Scale};

/// An input's name, and the default value of each of its components.
#[derive(Clone, Copy, Debug)]
pub(super) struct Port(pub(super) &'static str, pub(super) f64);

/// A node works on one value, which its first step makes and each further step changes.
#[derive(Clone, Copy, Debug)]
pub(super) enum Step {
    Read(&'static Reader),
    Take(Port, Role),
    Apply(Arithmetic, Port, Role),
    /// From 0..1 to -1..1.
    Signed,
    /// Reverses an axis while a flag is set.
    Flip(usize, Port),
    /// Multiplies X and Y.
    Strength(Port),
    /// From the range of the first two ports to that of the last two.
    Remap([Port; 4]),
    /// Blends the value with the first port by the share in the second. A share of 0 gives the first port.
    Mix(Port, Port),
    /// Takes the input of [`SWITCHED`] whose zero-based index is in this port.
    Switch(Port),
    /// Keeps the value between the two ports, if there is no flag or the flag is set.
    Clamp([Port; 2], Option<Port>),
    /// Does nothing while this port has its default, and otherwise something that is not followed.
    Requires(Port),
    /// From heights to their normals, in 0..1.
    Slopes,
    Extract(Port),
    /// Appends a port's components.
    Append(Port),
    Swizzle(&'static str),
    /// Converts to the number of components that the node's type has.
    Convert,
    Normalize,
    /// Converts from tangent space to world space.
    ToWorld,
}

/// How a node opens an image.
#[derive(Debug)]
pub(super) struct Reader {
    pub(super) file: &'static str,
    pub(super) color: Color,
    pub(super) coordinates: &'static str,
    /// The wrap inputs for U and V, and the mode that applies if they are not authored.
    pub(super) wrap: ([&'static str; 2], Option<Wrap>),
    /// Whether the border mode gives black, rather than a value of the author's choice.
    pub(super) has_black_border: bool,
    pub(super) tiling: Tiling,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Color {
    /// By `inputs:sourceColorSpace`.
    Token,
    /// By the color space of the file input.
    Named,
    /// As `Named` if the node's type is a color; otherwise no transform.
    NamedForColors,
    /// Only a file that is expressly sRGB is transformed.
    ExpressSrgb,
}

/// What a reader does to its coordinates.
#[derive(Clone, Copy, Debug)]
pub(super) enum Tiling {
    /// The tiling of MaterialX's `tiledimage`.
    Repeats,
    /// glTF's texture transform.
    Gltf,
    /// Nothing while these ports have their defaults, and else something that is not followed.
    MovedBy(&'static [Port]),
    /// Hexagonal tiles, each moved and turned at random.
    Scattered { turns_its_vectors: bool },
}

/// Where the tangents of a surface come from. A node that ends in [`ToWorld`] has the mesh's, or those of its
/// inputs.
#[derive(Clone, Copy, Debug)]
pub(super) enum Tangents {
    FollowPlacement,
    FollowMesh,
    /// Those that a glTF primitive supplies.
    Supplied,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Kind {
    Operation(&'static [Step]),
    /// A graph that turns one surface's inputs into another's. The steps give its output
    /// [`TRANSLATED_NORMAL`].
    Translation(&'static [Step]),
    /// A surface whose normal inputs take a tangent-space vector in -1..1.
    TangentSurface(Tangents),
    /// A surface whose normal inputs take a world-space vector.
    WorldSurface,
    GeometricNormal,
    GeometricTangent,
    GeometricBitangent,
    /// Gives the mesh's primvar of the name in this input.
    Primvar(&'static str),
    /// Gives the mesh's set of coordinates with the index in this input.
    CoordinateSet(&'static str),
    Transform2d,
    Place2d,
    Rotate2d,
    Rotate3d,
    CrossProduct,
    /// Takes a direction from one space to another.
    ChangeOfSpace,
}

pub(super) const TRANSLATED_NORMAL: &str = "normal_out";
pub(super) const IN: &str = "inputs:in";
pub(super) const BASE_NORMAL: &str = "inputs:normal";

const IMAGE: Reader = Reader {
    file: "inputs:file",
    color: Color::NamedForColors,
    coordinates: "inputs:texcoord",
    wrap: (["inputs:uaddressmode", "inputs:vaddressmode"], Some(Wrap::Repeat)),
    has_black_border: false,
    tiling: Tiling::MovedBy(&[]),
};
const TILED: Reader = Reader { tiling: Tiling::Repeats, ..IMAGE };
const HEXTILED: Reader = Reader { tiling: Tiling::Scattered { turns_its_vectors: false }, ..IMAGE };
const HEXTILED_NORMALS: Reader = Reader { tiling: Tiling::Scattered { turns_its_vectors: true }, ..IMAGE };
const GLTF: Reader = Reader { tiling: Tiling::Gltf, ..IMAGE };
const REALITYKIT: Reader = Reader {
    wrap: (["inputs:u_wrap_mode", "inputs:v_wrap_mode"], Some(Wrap::Repeat)),
    has_black_border: true,
    tiling: Tiling::MovedBy(&[Port("inputs:no_flip_v", 0.0)]),
    ..IMAGE
};
const UV_TEXTURE: Reader = Reader {
    color: Color::Token,
    coordinates: "inputs:st",
    wrap: (["inputs:wrapS", "inputs:wrapT"], None),
    has_black_border: true,
    ..IMAGE
};
const MATERIALX_UV_TEXTURE: Reader = Reader {
    color: Color::Named,
    wrap: (UV_TEXTURE.wrap.0, Some(Wrap::Repeat)),
    has_black_border: false,
    ..UV_TEXTURE
};

/// A normal texture of a glTF file, whose texels are linear whatever the image says.
const GLTF_NORMALS: Reader = Reader { color: Color::NamedForColors, ..MATERIALX_UV_TEXTURE };

const INPUT: Step = Take(Port(IN, 0.0), Offset);
const SCALE: Step = Apply(Multiply, Port("inputs:scale", 1.0), Scale);
const BIAS: Step = Apply(Add, Port("inputs:bias", 0.0), Bias);
pub(super) const IN1: Port = Port("inputs:in1", 0.0);
pub(super) const IN2: Port = Port("inputs:in2", 0.0);
const IN3: Port = Port("inputs:in3", 0.0);
const IN4: Port = Port("inputs:in4", 0.0);
const RANGES: [Port; 4] = [
    Port("inputs:inlow", 0.0),
    Port("inputs:inhigh", 1.0),
    Port("inputs:outlow", 0.0),
    Port("inputs:outhigh", 1.0),
];

pub(super) const SWITCHED: [&str; 10] = [
    IN1.0,
    IN2.0,
    IN3.0,
    IN4.0,
    "inputs:in5",
    "inputs:in6",
    "inputs:in7",
    "inputs:in8",
    "inputs:in9",
    "inputs:in10",
];

/// What a `normalmap` of MaterialX 1.38 is while its `space` is `object`.
pub(super) const DECODE_ONLY: Kind = Kind::Operation(&[INPUT, Signed]);
/// The identifier of a `normalmap` of MaterialX 1.38, which has no suffix.
pub(super) const OLD_NORMALMAP: &str = "ND_normalmap";

/// An identifier is one of these names, alone or followed by `_` and the node's types.
const NODES: &[(&str, Kind)] = &[
    ("UsdPreviewSurface", Kind::TangentSurface(Tangents::FollowPlacement)),
    ("UsdUVTexture", Kind::Operation(&[Read(&UV_TEXTURE), SCALE, BIAS])),
    ("UsdPrimvarReader", Kind::Primvar("inputs:varname")),
    ("UsdTransform2d", Kind::Transform2d),
    (gltf::SURFACE, Kind::TangentSurface(Tangents::Supplied)),
    (
        gltf::NORMAL_TEXTURE,
        Kind::Operation(&[Read(&GLTF_NORMALS), Signed, Strength(Port("inputs:scale", 1.0))]),
    ),
    (gltf::TEXTURE, Kind::Operation(&[Read(&UV_TEXTURE), SCALE])),
    ("ND_UsdPreviewSurface", Kind::TangentSurface(Tangents::FollowMesh)),
    ("ND_UsdUVTexture", Kind::Operation(&[Read(&MATERIALX_UV_TEXTURE), SCALE, BIAS])),
    ("ND_UsdPrimvarReader", Kind::Primvar("inputs:varname")),
    ("ND_UsdTransform2d", Kind::Transform2d),
    ("ND_realitykit_pbr", Kind::TangentSurface(Tangents::FollowMesh)),
    ("ND_RealityKitTexture2D", Kind::Operation(&[Read(&REALITYKIT)])),
    ("ND_RealityKitTexture2DLOD", Kind::Operation(&[Read(&REALITYKIT)])),
    ("ND_normal_map_decode", DECODE_ONLY),
    ("ND_standard_surface_surfaceshader", Kind::WorldSurface),
    ("ND_open_pbr_surface_surfaceshader", Kind::WorldSurface),
    ("ND_gltf_pbr_surfaceshader", Kind::WorldSurface),
    ("ND_oren_nayar_diffuse_bsdf", Kind::WorldSurface),
    ("ND_burley_diffuse_bsdf", Kind::WorldSurface),
    ("ND_dielectric_bsdf", Kind::WorldSurface),
    ("ND_conductor_bsdf", Kind::WorldSurface),
    ("ND_generalized_schlick_bsdf", Kind::WorldSurface),
    ("ND_subsurface_bsdf", Kind::WorldSurface),
    ("ND_sheen_bsdf", Kind::WorldSurface),
    ("ND_translucent_bsdf", Kind::WorldSurface),
    ("ND_chiang_hair_bsdf", Kind::WorldSurface),
    ("ND_lama", Kind::WorldSurface),
    (
        "ND_standard_surface_to_UsdPreviewSurface",
        Kind::Translation(&[Take(Port(BASE_NORMAL, 0.0), Offset), Signed]),
    ),
    ("ND_standard_surface_to_gltf_pbr", Kind::Translation(&[Take(Port(BASE_NORMAL, 0.0), Offset)])),
    ("ND_image", Kind::Operation(&[Read(&IMAGE)])),
    ("ND_tiledimage", Kind::Operation(&[Read(&TILED)])),
    ("ND_hextiledimage", Kind::Operation(&[Read(&HEXTILED)])),
    (
        "ND_gltf_image",
        Kind::Operation(&[Read(&GLTF), Apply(Multiply, Port("inputs:factor", 1.0), Role::Fixed)]),
    ),
    ("ND_normalmap", Kind::Operation(&[INPUT, Signed, Strength(Port("inputs:scale", 1.0)), ToWorld])),
    ("ND_gltf_normalmap", Kind::Operation(&[Read(&GLTF), Signed, ToWorld])),
    (
        "ND_hextilednormalmap",
        Kind::Operation(&[
            Read(&HEXTILED_NORMALS),
            Signed,
            Flip(1, Port("inputs:flip_g", 0.0)),
            Strength(Port("inputs:strength", 1.0)),
            ToWorld,
        ]),
    ),
    ("ND_heighttonormal", Kind::Operation(&[INPUT, Slopes])),
    ("ND_bump", Kind::Operation(&[Take(Port("inputs:height", 0.0), Offset), Slopes, Signed, ToWorld])),
    ("ND_constant", Kind::Operation(&[Take(Port("inputs:value", 0.0), Factor)])),
    ("ND_dot", Kind::Operation(&[INPUT])),
    ("ND_add", Kind::Operation(&[Take(IN1, Offset), Apply(Add, IN2, Offset)])),
    ("ND_subtract", Kind::Operation(&[Take(IN1, Offset), Apply(Subtract, IN2, Offset)])),
    ("ND_multiply", Kind::Operation(&[Take(IN1, Factor), Apply(Multiply, Port(IN2.0, 1.0), Factor)])),
    ("ND_divide", Kind::Operation(&[Take(IN1, Factor), Apply(Divide, Port(IN2.0, 1.0), Divisor)])),
    (
        "ND_invert",
        Kind::Operation(&[Take(Port("inputs:amount", 1.0), Offset), Apply(Subtract, Port(IN, 0.0), Offset)]),
    ),
    ("ND_remap", Kind::Operation(&[INPUT, Remap(RANGES)])),
    (
        "ND_mix",
        Kind::Operation(&[
            Take(Port("inputs:fg", 0.0), Role::Fixed),
            Mix(Port("inputs:bg", 0.0), Port("inputs:mix", 0.0)),
        ]),
    ),
    (
        "ND_range",
        Kind::Operation(&[
            INPUT,
            Remap(RANGES),
            Requires(Port("inputs:gamma", 1.0)),
            Clamp([RANGES[2], RANGES[3]], Some(Port("inputs:doclamp", 0.0))),
        ]),
    ),
    ("ND_clamp", Kind::Operation(&[INPUT, Clamp([Port("inputs:low", 0.0), Port("inputs:high", 1.0)], None)])),
    ("ND_switch", Kind::Operation(&[Switch(Port("inputs:which", 0.0))])),
    ("ND_separate2", Kind::Operation(&[INPUT])),
    ("ND_separate3", Kind::Operation(&[INPUT])),
    ("ND_separate4", Kind::Operation(&[INPUT])),
    ("ND_extract", Kind::Operation(&[INPUT, Extract(Port("inputs:index", 0.0))])),
    ("ND_combine2", Kind::Operation(&[Take(IN1, Offset), Append(IN2)])),
    ("ND_combine3", Kind::Operation(&[Take(IN1, Offset), Append(IN2), Append(IN3)])),
    ("ND_combine4", Kind::Operation(&[Take(IN1, Offset), Append(IN2), Append(IN3), Append(IN4)])),
    ("ND_swizzle", Kind::Operation(&[INPUT, Swizzle("inputs:channels")])),
    ("ND_convert", Kind::Operation(&[INPUT, Convert])),
    ("ND_normalize", Kind::Operation(&[INPUT, Normalize])),
    ("ND_normal_vector3", Kind::GeometricNormal),
    ("ND_tangent_vector3", Kind::GeometricTangent),
    ("ND_bitangent_vector3", Kind::GeometricBitangent),
    ("ND_geompropvalue", Kind::Primvar("inputs:geomprop")),
    ("ND_texcoord", Kind::CoordinateSet("inputs:index")),
    ("ND_place2d", Kind::Place2d),
    ("ND_rotate2d", Kind::Rotate2d),
    ("ND_rotate3d", Kind::Rotate3d),
    ("ND_crossproduct", Kind::CrossProduct),
    ("ND_transformvector", Kind::ChangeOfSpace),
    ("ND_transformnormal", Kind::ChangeOfSpace),
];

/// Nodes that have a second form with a vector in place of a number, besides those that differ by a final
/// `FA`.
///
/// In most releases of MaterialX 1.38, [`OLD_NORMALMAP`] has no such form.
pub(super) const WIDE_FORMS: [(&str, &str); 1] = [("ND_normalmap_float", "ND_normalmap_vector2")];

/// A node's kind, and the types that follow its name.
pub(super) fn look_up(id: &str) -> Option<(Kind, &str)> {
    NODES.iter().find_map(|(name, kind)| match id.strip_prefix(name)? {
        "" => Some((*kind, "")),
        rest => Some((*kind, rest.strip_prefix('_')?)),
    })
}

impl Tangents {
    pub(super) fn frame(self) -> Frame {
        match self {
            Self::FollowPlacement => Frame::Placed,
            Self::FollowMesh => Frame::MESH_UVS,
            Self::Supplied => Frame::Supplied,
        }
    }
}

impl Kind {
    pub(super) fn steps(self) -> &'static [Step] {
        if let Self::Operation(steps) | Self::Translation(steps) = self { steps } else { &[] }
    }

    pub(super) fn reader(self) -> Option<&'static Reader> {
        if let [Read(reader), ..] = self.steps() { Some(reader) } else { None }
    }

    pub(super) fn gives_world_space(self) -> bool {
        matches!(self.steps(), [.., ToWorld])
    }
}

/// Whether an input of this name takes a normal, rather than a setting such as the normal's strength.
pub(super) fn takes_normal(name: &str) -> bool {
    const SETTINGS: [&str; 9] =
        ["normaliz", "strength", "scale", "factor", "amount", "weight", "intensity", "height", "depth"];
    let has =
        |word: &str| name.as_bytes().windows(word.len()).any(|at| at.eq_ignore_ascii_case(word.as_bytes()));
    (has("normal") || has("bump")) && !SETTINGS.into_iter().any(has)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_row_hides_another() {
        for (name, kind) in NODES {
            assert_eq!(format!("{:?}", look_up(name)), format!("{:?}", Some((kind, ""))), "{name}");
        }
        assert!(look_up("ND_dotproduct_vector3").is_none());
    }
}
