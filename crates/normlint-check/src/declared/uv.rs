//! Where a texture gets its coordinates.

use std::sync::Arc;

use normlint_usd::{Prim, Site, Source, Stage, Token, Value};

use super::Slot;
use super::nodes::Node;

/// Longer chains of placement nodes are taken for a cycle.
const MAX_PLACEMENTS: usize = 32;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Uv {
    Primvar {
        name: Token,
        /// The opinion that names it.
        site: Site,
        /// The rows of the affine map from the primvar to the texture, after every UsdTransform2d.
        transform: [[f64; 3]; 2],
    },
    /// The renderer's default coordinates, or ones computed by nodes that are not followed.
    Other,
    /// Every point of the surface reads the same texel, for this reason.
    Missing { site: Site, why: String },
}

impl Uv {
    pub(crate) fn of(stage: &Stage, texture: &Arc<Prim>) -> Self {
        let node = Node::of(texture);
        let mut input = if matches!(node, Node::Image { .. }) { "inputs:texcoord" } else { "inputs:st" };
        let mut shader = texture.clone();
        let mut transform = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0]];
        for _ in 0..MAX_PLACEMENTS {
            let missing =
                |site, why| if node == Node::UvTexture { Self::Missing { site, why } } else { Self::Other };
            shader = match stage.source(&shader, input) {
                Source::Output(output) => output.shader,
                Source::Broken(broken) => {
                    return missing(broken.connection.clone(), format!("{input} is connected to {broken}"));
                }
                _ => return missing(shader.site(), format!("{input} is not connected")),
            };
            match Node::of(&shader) {
                Node::Transform2d => transform = placed(stage, &shader, transform),
                Node::PrimvarReader { name_input } => {
                    let Ok(slot) = Slot::read(stage, &shader, name_input) else { return Self::Other };
                    return match slot.text().filter(|name| !name.is_empty()) {
                        Some(name) => Self::Primvar { name: name.into(), site: slot.site(), transform },
                        None => missing(
                            slot.site(),
                            format!("{name_input} of {} names no primvar", shader.path()),
                        ),
                    };
                }
                _ => break,
            }
            input = "inputs:in";
        }
        Self::Other
    }

    /// Whether two textures lie over the surface in the same way.
    pub(super) fn matches(&self, other: &Self) -> bool {
        match (self, other) {
            (
                Self::Primvar { name, transform, .. },
                Self::Primvar { name: theirs, transform: placed, .. },
            ) => name == theirs && transform == placed,
            _ => false,
        }
    }
}

/// `outer` applied after this UsdTransform2d, which scales, then rotates, then translates.
fn placed(stage: &Stage, node: &Arc<Prim>, outer: [[f64; 3]; 2]) -> [[f64; 3]; 2] {
    let read = |name, default| {
        Slot::read(stage, node, name).ok().and_then(|slot| slot.vector(default)).unwrap_or([default; 4])
    };
    let (scale, shift) = (read("inputs:scale", 1.0), read("inputs:translation", 0.0));
    let (sin, cos) = read("inputs:rotation", 0.0)[0].to_radians().sin_cos();
    outer.map(|[a, b, c]| {
        [(a * cos + b * sin) * scale[0], (b * cos - a * sin) * scale[1], a * shift[0] + b * shift[1] + c]
    })
}

/// Whether a mesh has the primvar, of its own or from a prim above it.
pub(super) fn has_primvar(stage: &Stage, mesh: &Prim, name: &str) -> bool {
    let attribute = format!("primvars:{name}");
    let has = |prim: &Prim| match prim.property(&attribute) {
        Some(property) => {
            property.default().is_some_and(|value| *value != Value::Blocked)
                || property.authored().is_some_and(|authored| !authored.is_blocked())
                || !property.targets().is_empty()
        }
        None => false,
    };
    // Value clips may hold what no layer does.
    has(mesh) || stage.lineage(mesh.path()).iter().any(|prim| has(prim) || prim.field("clips").is_some())
}

/// The names of a mesh's primvars that could be texture coordinates.
pub(crate) fn coordinate_sets(mesh: &Prim) -> Vec<String> {
    let mut primvars = mesh.properties("primvars:");
    primvars
        .retain(|primvar| primvar.type_name().starts_with("texCoord2") || primvar.type_name() == "float2[]");
    primvars.iter().map(|primvar| primvar.name()["primvars:".len()..].to_owned()).collect()
}
