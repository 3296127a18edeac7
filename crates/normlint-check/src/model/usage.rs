//! One image on its way to one normal input.

use std::sync::{Arc, OnceLock};

use normlint_texture::Companion;
use normlint_usd::{Path, Prim, Selection, Site, Token};

use super::{
    BoundMesh, ColorSpace, Context, Decode, Formula, Frame, Idle, Input, Knob, Place, Placement, Problem,
    Role, Witness, tilt_degrees,
};

/// A fallback that decodes to within this of straight up leaves the surface as it is.
const FLAT_DEGREES: f64 = 1.0;

/// A use of a normal map, at one time and under one choice of variants.
#[derive(Clone, Debug)]
pub(crate) struct Use {
    pub(crate) file: Input,
    /// The file's asset path, with any variable expression evaluated.
    pub(crate) asset_path: Token,
    pub(crate) color_space: ColorSpace,
    pub(crate) decoding: Decoding,
    pub(crate) network: Network,
    pub(crate) placement: Placement,
    pub(crate) frame: Frame,
    /// Whether the use feeds the normal of the surface itself, rather than that of a coat or a detail layer.
    pub(crate) is_base_normal: bool,
    /// The value that the texture node gives when there is no image, if the node has a fallback.
    pub(crate) fallback: Option<[f64; 4]>,
    pub(crate) material: Option<Path>,
    pub(crate) companions: Vec<CompanionMap>,
    pub(crate) variants: Vec<Selection>,
    pub(crate) meshes: Vec<BoundMesh>,
    /// What is wrong with its connections or its files.
    pub(crate) problems: Vec<Problem>,
    /// As [`Context::is_partial`].
    pub(crate) is_partial: bool,
    pub(crate) idle: Option<Idle>,
}

/// What becomes of the texels.
#[derive(Clone, Debug)]
pub(crate) enum Decoding {
    /// The network decodes the texels to a tangent-space vector.
    Tangent,
    /// The network takes the texels for heights, and makes sound normals from their slopes.
    Heights,
    /// This connection takes the network's result for a world-space normal.
    World(Site),
    /// The texels pass through something that is not followed. `what` describes it as a noun phrase.
    Unknown { place: Place, what: String },
    /// The texels do not arrive as a vector, and one of the use's problems says why.
    Miswired,
    /// The texels reach no input at all, in a material that has no normal map.
    Unconnected,
}

/// The nodes between an image and a normal input. It is empty where they are not known.
#[derive(Clone, Debug, Default)]
pub(crate) struct Network {
    pub(crate) formula: Formula,
    pub(crate) knobs: Vec<Knob>,
    /// In order of evaluation: each node comes after the nodes that feed it.
    pub(crate) nodes: Vec<PathNode>,
    /// Cached, since most rules ask for the decode, some of them several times.
    decode: OnceLock<Decode>,
}

#[derive(Clone, Debug)]
pub(crate) struct PathNode {
    pub(crate) shader: Arc<Prim>,
    pub(crate) id: Token,
    /// Whether the node does more than read, hold or pass on a value.
    pub(crate) computes: bool,
    /// An input other than a normal that the node also feeds. Filled in only when an edit is tested.
    pub(crate) other_reader: Option<Path>,
}

/// A height or occlusion map of the same surface, which knows which way is up.
#[derive(Clone, Debug)]
pub(crate) struct CompanionMap {
    pub(crate) file: Input,
    pub(crate) holds: Companion,
    /// The scale is negative, so brighter is lower.
    pub(crate) is_depth: bool,
}

impl Network {
    pub(crate) fn new(formula: Formula, knobs: Vec<Knob>, nodes: Vec<PathNode>) -> Self {
        Self { formula, knobs, nodes, decode: OnceLock::new() }
    }

    pub(crate) fn values(&self) -> Vec<[f64; 4]> {
        self.knobs.iter().map(Knob::value).collect()
    }

    /// From texel to vector as the author meant it, taking values of the wrong type at their word.
    pub(crate) fn decode(&self) -> Decode {
        *self.decode.get_or_init(|| self.formula.decode(&self.values()))
    }

    /// The decode as a renderer applies it, ignoring values of the wrong type.
    pub(crate) fn rendered_decode(&self) -> Decode {
        self.formula.decode(&self.knobs.iter().map(Knob::rendered_value).collect::<Vec<_>>())
    }

    /// The texture node's scale and bias knobs, if it has them.
    pub(crate) fn scale_and_bias(&self) -> Option<[&Knob; 2]> {
        let find = |role| self.knobs.iter().find(|knob| knob.role == role);
        Some([find(Role::Scale)?, find(Role::Bias)?])
    }

    /// Whether any node does more than the texture node's own scale and bias.
    pub(crate) fn computes(&self) -> bool {
        self.nodes.iter().any(|node| node.computes)
    }

    /// The decode that the texels would have if no `mix` weakened them with a constant.
    pub(crate) fn unblended_decode(&self) -> Decode {
        let mut values = self.values();
        for (index, _) in self.knobs.iter().enumerate().filter(|(_, knob)| knob.role == Role::Blend) {
            values[index] = [1.0; 4];
            if self.formula.decode(&values).scale() == [0.0; 3] {
                values[index] = [0.0; 4];
            }
        }
        self.formula.decode(&values)
    }

    /// Whether the texels are blended with a constant, which hides the range that blue is read in.
    pub(crate) fn blends(&self) -> bool {
        self.knobs
            .iter()
            .any(|knob| knob.role == Role::Blend && knob.value() != [0.0; 4] && knob.value() != [1.0; 4])
    }
}

impl Use {
    /// The shader that opens the file.
    pub(crate) fn shader(&self) -> &Arc<Prim> {
        &self.file.shader
    }

    /// Whether a glTF file names the image, so that findings speak of glTF and a fix writes glTF.
    pub(crate) fn is_gltf(&self) -> bool {
        self.file.authored.as_ref().is_some_and(|authored| authored.site.file().layer.is_gltf())
    }

    pub(crate) fn is_decoded(&self) -> bool {
        matches!(self.decoding, Decoding::Tangent)
    }

    /// Whether the use is a UsdUVTexture that feeds its surface with no arithmetic between, which is the only
    /// form that Apple's viewers read on a preview surface.
    pub(crate) fn is_preview_texture(&self) -> bool {
        self.color_space.input().is_some() && !self.network.computes()
    }

    /// Every input that bears on the decode, the file first.
    pub(crate) fn inputs(&self) -> impl Iterator<Item = &Input> {
        let knobs = self.network.knobs.iter().map(|knob| &knob.input);
        std::iter::once(&self.file).chain(knobs).chain(self.color_space.input())
    }

    pub(crate) fn inputs_mut(&mut self) -> impl Iterator<Item = &mut Input> {
        self.network.decode.take();
        let knobs = self.network.knobs.iter_mut().map(|knob| &mut knob.input);
        let color = if let ColorSpace::Token(input) = &mut self.color_space { Some(input) } else { None };
        std::iter::once(&mut self.file).chain(knobs).chain(color)
    }

    /// Which of scale and bias the texture lacks, in words; `None` if it has both, or other nodes compute.
    pub(crate) fn missing_decode(&self) -> Option<&'static str> {
        let is_authored = |knob: &Knob| knob.input.value().is_some();
        match self.network.scale_and_bias().map_or([false; 2], |both| both.map(is_authored)) {
            _ if self.network.computes() => None,
            [false, false] => Some("scale or bias"),
            [false, true] => Some("scale"),
            [true, false] => Some("bias"),
            [true, true] => None,
        }
    }

    /// The value to point at when the signs or the range of the decode are wrong.
    pub(crate) fn decode_place(&self) -> Place {
        let last = |roles: &[Role]| self.network.knobs.iter().rfind(|knob| roles.contains(&knob.role));
        let knob = last(&[Role::Flip(1)]).or_else(|| last(&[Role::Factor, Role::Scale, Role::Divisor]));
        knob.or(self.network.knobs.last()).map_or(&self.file, |knob| &knob.input).place()
    }

    /// Marks the use and its problems as partial: something that is not read may supply what they lack.
    pub(crate) fn mark_partial(&mut self) {
        self.is_partial = true;
        self.problems.iter_mut().for_each(|problem| problem.context.is_partial = true);
    }

    /// Says that the use has no effect on the picture.
    pub(crate) fn mark_idle(&mut self, idle: Idle) {
        self.idle = Some(idle);
        self.problems.iter_mut().for_each(|problem| problem.context.idle = Some(idle));
    }

    /// Whether the node's fallback, which is scaled and biased like a texel, gives a flat normal.
    pub(crate) fn has_flat_fallback(&self) -> bool {
        self.fallback.filter(|_| self.is_decoded()).is_some_and(|[red, green, blue, _]| {
            tilt_degrees(self.network.rendered_decode().apply([red, green, blue])) < FLAT_DEGREES
        })
    }

    pub(crate) fn context(&self) -> Context {
        // A glTF material is the same in every variant, and may have no mesh but those of a variant.
        let own = self.meshes.iter().filter(|mesh| mesh.variants == self.variants || self.is_gltf());
        Context {
            prim: Some(self.shader().path().clone()),
            variants: self.variants.clone(),
            meshes: own.map(|mesh| mesh.binding.path.clone()).collect(),
            shader: Some(self.shader().site()),
            is_partial: self.is_partial,
            idle: self.idle,
        }
    }
}

impl CompanionMap {
    pub(crate) fn witness(&self) -> Witness {
        if matches!(self.holds, Companion::Height(_)) { Witness::HeightMap } else { Witness::OcclusionMap }
    }
}
