//! The table of the nodes that are understood. A new node is one row.

use normlint_mesh::render::Wrap;

use self::Step::*;
use crate::model::Arithmetic::{self, Add, Divide, Multiply, Subtract};
use crate::model::Role::{self, Bias, Divisor, Factor, Offset, Scale};

/// An input's name, and each of its components while nothing is authored.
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
    /// Takes this port's value where the next one is 0.
    Mix(Port, Port),
    Extract(Port),
    /// Appends a port's components.
    Append(Port),
    Swizzle(&'static str),
    /// To the number of components that the node's type has.
    Convert,
    Normalize,
    /// From tangent space.
    ToWorld,
}

/// How a node opens an image.
#[derive(Debug)]
pub(super) struct Reader {
    pub(super) file: &'static str,
    pub(super) color: Color,
    pub(super) coordinates: &'static str,
    /// The inputs for across and up, and the mode that applies without them.
    pub(super) wrap: ([&'static str; 2], Option<Wrap>),
    pub(super) tiling: Tiling,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Color {
    /// By `inputs:sourceColorSpace`.
    Token,
    /// By the color space of the file input.
    Named,
    /// The same if the node's type is a color, and else none.
    NamedForColors,
    /// Only a file that is expressly sRGB is transformed.
    ExpressSrgb,
}

/// What a reader does to its coordinates.
#[derive(Clone, Copy, Debug)]
pub(super) enum Tiling {
    /// `coordinates × the first port - the second`.
    Repeats(Port, Port),
    /// Nothing while these ports have their defaults, and else something that is not followed.
    MovedBy(&'static [Port]),
    Scattered,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Kind {
    Operation(&'static [Step]),
    /// Its normal inputs take a tangent-space vector in -1..1.
    TangentSurface,
    /// They take a world-space vector.
    WorldSurface,
    GeometricNormal,
    /// Gives the mesh's coordinates of the name in this input.
    Primvar(&'static str),
    /// Gives the mesh's set of coordinates with the index in this input.
    CoordinateSet(&'static str),
    /// Scales, rotates and translates `inputs:in`.
    Transform2d,
    /// Moves the coordinates in this input in a way that is not followed.
    Moves(&'static str),
}

pub(super) const IN: &str = "inputs:in";
pub(super) const BASE_NORMAL: &str = "inputs:normal";

const IMAGE: Reader = Reader {
    file: "inputs:file",
    color: Color::NamedForColors,
    coordinates: "inputs:texcoord",
    wrap: (["inputs:uaddressmode", "inputs:vaddressmode"], Some(Wrap::Repeat)),
    tiling: Tiling::MovedBy(&[]),
};
const TILED: Reader =
    Reader { tiling: Tiling::Repeats(Port("inputs:uvtiling", 1.0), Port("inputs:uvoffset", 0.0)), ..IMAGE };
const HEXTILED: Reader = Reader { tiling: Tiling::Scattered, ..IMAGE };
const GLTF: Reader = Reader {
    tiling: Tiling::MovedBy(&[
        Port("inputs:scale", 1.0),
        Port("inputs:rotate", 0.0),
        Port("inputs:offset", 0.0),
    ]),
    ..IMAGE
};
const UV_TEXTURE: Reader = Reader {
    color: Color::Token,
    coordinates: "inputs:st",
    wrap: (["inputs:wrapS", "inputs:wrapT"], None),
    ..IMAGE
};
const MATERIALX_UV_TEXTURE: Reader =
    Reader { color: Color::Named, wrap: (UV_TEXTURE.wrap.0, Some(Wrap::Repeat)), ..UV_TEXTURE };

const INPUT: Step = Take(Port(IN, 0.0), Offset);
const SCALE: Step = Apply(Multiply, Port("inputs:scale", 1.0), Scale);
const BIAS: Step = Apply(Add, Port("inputs:bias", 0.0), Bias);
const IN1: Port = Port("inputs:in1", 0.0);
const IN2: Port = Port("inputs:in2", 0.0);
const IN3: Port = Port("inputs:in3", 0.0);
const IN4: Port = Port("inputs:in4", 0.0);
const RANGES: [Port; 4] = [
    Port("inputs:inlow", 0.0),
    Port("inputs:inhigh", 1.0),
    Port("inputs:outlow", 0.0),
    Port("inputs:outhigh", 1.0),
];

/// An identifier is one of these names, alone or followed by `_` and the node's types.
const NODES: &[(&str, Kind)] = &[
    ("UsdPreviewSurface", Kind::TangentSurface),
    ("UsdUVTexture", Kind::Operation(&[Read(&UV_TEXTURE), SCALE, BIAS])),
    ("UsdPrimvarReader", Kind::Primvar("inputs:varname")),
    ("UsdTransform2d", Kind::Transform2d),
    ("ND_UsdPreviewSurface", Kind::TangentSurface),
    ("ND_UsdUVTexture", Kind::Operation(&[Read(&MATERIALX_UV_TEXTURE), SCALE, BIAS])),
    ("ND_UsdPrimvarReader", Kind::Primvar("inputs:varname")),
    ("ND_UsdTransform2d", Kind::Transform2d),
    ("ND_realitykit_pbr", Kind::TangentSurface),
    ("ND_RealityKitTexture2D", Kind::Operation(&[Read(&IMAGE)])),
    ("ND_normal_map_decode", Kind::Operation(&[INPUT, Signed])),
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
            Read(&HEXTILED),
            Signed,
            Flip(1, Port("inputs:flip_g", 0.0)),
            Strength(Port("inputs:strength", 1.0)),
            ToWorld,
        ]),
    ),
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
    ("ND_geompropvalue_vector2", Kind::Primvar("inputs:geomprop")),
    ("ND_texcoord", Kind::CoordinateSet("inputs:index")),
    ("ND_place2d", Kind::Moves("inputs:texcoord")),
    ("ND_rotate2d", Kind::Moves(IN)),
];

/// Nodes that have a second form with a vector in place of a number, besides those that differ by a final `FA`.
///
/// `ND_normalmap`, with no suffix, is that of MaterialX 1.38, most releases of which have no such form.
pub(super) const WIDE_FORMS: [(&str, &str); 1] = [("ND_normalmap_float", "ND_normalmap_vector2")];

/// A node's kind, and the types that follow its name.
pub(super) fn look_up(id: &str) -> Option<(Kind, &str)> {
    NODES.iter().find_map(|(name, kind)| match id.strip_prefix(name)? {
        "" => Some((*kind, "")),
        rest => Some((*kind, rest.strip_prefix('_')?)),
    })
}

impl Kind {
    pub(super) fn steps(self) -> &'static [Step] {
        if let Self::Operation(steps) = self { steps } else { &[] }
    }

    pub(super) fn reader(self) -> Option<&'static Reader> {
        if let [Read(reader), ..] = self.steps() { Some(reader) } else { None }
    }

    pub(super) fn gives_world_space(self) -> bool {
        matches!(self.steps(), [.., ToWorld])
    }
}

/// Whether an input of this name takes a normal, and is not one that only sets how strong the normal is.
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
