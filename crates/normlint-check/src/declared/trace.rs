//! From a shader's normal inputs back to the textures that feed them.

use std::sync::Arc;

use normlint_usd::{ConnectionFault, Output, Path, Prim, Site, Source, Stage, Token, Value};

use super::nodes::{self, Node};
use super::{CompanionMap, Declared, Obstacle, Problem, Reader, Remap, Slot, Uv};
use crate::decode::tilt_degrees;

/// More nodes than this between a texture and a surface are taken for a cycle.
const MAX_CHAIN: usize = 16;
/// A fallback that decodes to within this of straight up leaves the surface as it is.
const FLAT_DEGREES: f64 = 1.0;

#[derive(Default)]
pub(super) struct Traced {
    pub(super) maps: Vec<Declared>,
    pub(super) obstacles: Vec<Obstacle>,
}

/// Whether an input of this name takes a normal. Texture nodes have `normalize` and the like, which do not.
pub(super) fn is_normal_input(name: &str) -> bool {
    let name = name.to_ascii_lowercase();
    name.contains("normal") && !name.contains("normaliz")
}

pub(super) fn trace(stage: &Stage, surface: &Arc<Prim>) -> Traced {
    let node = Node::of(surface);
    let mut tracer = Tracer { stage, surface, node, found: Traced::default() };
    if matches!(node, Node::TangentSurface | Node::OtherMaterialX | Node::Mdl | Node::Unknown) {
        for input in surface.properties("inputs:").iter().filter(|input| is_normal_input(input.name())) {
            if let Err(problem) = tracer.follow(input.name()) {
                tracer.obstruct(problem, surface);
            }
        }
    }
    // A module of the asset's own may name its textures in its source code.
    if let Some(module) =
        nodes::mdl_module(surface).filter(|module| module.starts_with('.') && tracer.found.maps.is_empty())
    {
        tracer.obstruct(
            Problem::Unfollowed { site: surface.site(), what: format!("the MDL module @{module}@") },
            surface,
        );
    }
    tracer.found
}

struct Tracer<'a> {
    stage: &'a Stage,
    surface: &'a Arc<Prim>,
    node: Node,
    found: Traced,
}

fn unfollowed(site: &Site, what: String) -> Problem {
    Problem::Unfollowed { site: site.clone(), what }
}

fn describe(shader: &Prim) -> String {
    match nodes::id(shader) {
        Some(id) => format!("the {id} node {}", shader.path()),
        None => format!("the shader {}, which has no info:id", shader.path()),
    }
}

impl Tracer<'_> {
    fn obstruct(&mut self, problem: Problem, shader: &Prim) {
        let is_fragment = |target: &Path| {
            self.stage.prim(target).is_some_and(|prim| prim.is_active() && !prim.is_concrete())
        };
        let leads_to_fragment = matches!(&problem, Problem::Broken(broken) if is_fragment(&broken.target));
        self.found.obstacles.push(Obstacle {
            prim: Some(shader.path().clone()),
            variants: self.stage.selections().to_vec(),
            shader: Some(shader.site()),
            concrete: shader.is_concrete() && !leads_to_fragment,
            ..problem.into()
        });
    }

    fn slot(&self, shader: &Arc<Prim>, name: &str) -> Result<Slot, Problem> {
        let computed =
            |site| unfollowed(&site, format!("{name} of {}, which is not a plain value", shader.path()));
        Slot::read(self.stage, shader, name).map_err(computed)
    }

    fn follow(&mut self, input: &str) -> Result<(), Problem> {
        let mut source = self.stage.source(self.surface, input);
        let mut remap = Remap::None;
        let mut last = None;
        for _ in 0..MAX_CHAIN {
            let output = match source {
                Source::Output(output) => output,
                Source::Broken(broken) => return Err(Problem::Broken(Box::new(broken))),
                Source::Value(authored)
                    if authored.value().as_asset().is_some_and(|path| !path.is_empty()) =>
                {
                    return match self.node {
                        Node::Mdl => self.declare(self.slot(self.surface, input)?, Reader::Mdl, Remap::None),
                        _ => Err(unfollowed(&authored.site, describe(self.surface))),
                    };
                }
                _ => return Ok(()),
            };
            let (shader, site) = (&output.shader, &output.connection);
            match (Node::of(shader), &remap) {
                (Node::GeometricNormal, _) => return Ok(()),
                (Node::Convert, _) => {}
                (Node::NormalMap, Remap::None) if self.node == Node::TangentSurface => {
                    return Err(Problem::WorldSpaceOutput { site: site.clone() });
                }
                (Node::NormalMap, Remap::None) => {
                    if self.slot(shader, "inputs:space")?.text() == Some("object") {
                        return Err(unfollowed(
                            site,
                            format!("{}, which is set to object space", describe(shader)),
                        ));
                    }
                    remap = Remap::NormalMap {
                        scale: self.slot(shader, "inputs:scale")?,
                        id: Slot::plain(shader, "info:id"),
                    };
                }
                (_, Remap::None) if self.node != Node::TangentSurface => {
                    return Err(unfollowed(
                        site,
                        format!("{} into {}", describe(shader), describe(self.surface)),
                    ));
                }
                (Node::NormalMapDecode, Remap::None) => remap = Remap::Fixed,
                (Node::UvTexture | Node::UvTextureX | Node::Image { .. } | Node::NarrowImage, _) => {
                    return self.read_texture(&output, remap);
                }
                _ => return Err(unfollowed(site, describe(shader))),
            }
            source = self.stage.source(shader, "inputs:in");
            last = Some(output);
        }
        let circle = |last: Output| Problem::Broken(Box::new(last.broken(ConnectionFault::Cycle)));
        last.map(circle).map_or(Ok(()), Err)
    }

    fn read_texture(&mut self, output: &Output, remap: Remap) -> Result<(), Problem> {
        let (shader, site) = (&output.shader, output.connection.clone());
        let node = Node::of(shader);
        let id = || nodes::id(shader).unwrap_or_default().to_owned();
        match (node, output.name.as_str()) {
            (Node::NarrowImage, _) => {
                return Err(Problem::NarrowOutput { site, output: format!("the output of {}", id()) });
            }
            (Node::Image { .. }, _) | (_, "rgb" | "rgba") => {}
            (_, channel @ ("r" | "g" | "b" | "a")) => {
                // The texture is still checked, so that mending the connection brings no new finding.
                let problem =
                    Problem::NarrowOutput { site: site.clone(), output: format!("outputs:{channel}") };
                self.obstruct(problem, self.surface);
            }
            _ => return Err(Problem::NoSuchOutput { site, id: id(), output: output.name.clone() }),
        }
        if shader.property(&format!("outputs:{}", output.name)).is_none() {
            let problem = Problem::UndeclaredOutput {
                site,
                shader: shader.path().clone(),
                output: output.name.clone(),
            };
            self.obstruct(problem, self.surface);
        }
        let file = self.slot(shader, "inputs:file")?;
        let tagged = || self.file_color_space(&file);
        let scale_and_bias = || Ok((self.slot(shader, "inputs:scale")?, self.slot(shader, "inputs:bias")?));
        let reader = match node {
            Node::Image { is_color } => Reader::Image { color_space: is_color.then(tagged).flatten() },
            Node::UvTextureX => scale_and_bias().map(|(scale, bias)| Reader::PreviewX {
                scale,
                bias,
                color_space: tagged(),
            })?,
            _ => {
                let (scale, bias) = scale_and_bias()?;
                Reader::Preview { scale, bias, color_space: self.slot(shader, "inputs:sourceColorSpace")? }
            }
        };
        self.declare(file, reader, remap)
    }

    /// The `colorSpace` metadata of the file input, or of the material input that feeds it.
    fn file_color_space(&self, file: &Slot) -> Option<Token> {
        let own = file.shader.property("inputs:file")?;
        let upstream = own.targets().into_iter().next().and_then(|target| self.stage.property(&target));
        upstream
            .and_then(|input| input.field("colorSpace"))
            .or(own.field("colorSpace"))?
            .as_str()
            .map(Token::from)
    }

    fn declare(&mut self, file: Slot, reader: Reader, remap: Remap) -> Result<(), Problem> {
        let shader = file.shader.clone();
        let uv = if matches!(reader, Reader::Mdl) { Uv::Other } else { Uv::of(self.stage, &shader) };
        let lineage = self.stage.lineage(self.surface.path());
        let declared = Declared {
            material: lineage
                .iter()
                .rfind(|prim| prim.type_name() == "Material")
                .map(|prim| prim.path().clone()),
            companions: CompanionMap::of(self.stage, self.surface, &uv),
            variants: self.stage.selections().to_vec(),
            meshes: Vec::new(),
            bindings: Vec::new(),
            concrete: self.surface.is_concrete() && shader.is_concrete(),
            asset_path: Token::default(),
            file,
            reader,
            remap,
            uv,
        };
        for mut map in declared.over_time() {
            match asset_path(&map.file) {
                Ok(path) if !path.is_empty() => {
                    map.asset_path = path;
                    self.found.maps.push(map);
                }
                Ok(_) if self.falls_back_to_flat(&map) => {}
                Ok(_) => self.obstruct(Problem::NoFile { site: map.file.site() }, &shader),
                Err(what) => self.obstruct(unfollowed(&map.file.site(), what), &shader),
            }
        }
        Ok(())
    }

    /// Template materials leave the file empty and rely on the fallback, which is scaled and biased like a texel.
    fn falls_back_to_flat(&self, map: &Declared) -> bool {
        let name =
            if matches!(map.reader, Reader::Image { .. }) { "inputs:default" } else { "inputs:fallback" };
        let [r, g, b, _] =
            self.slot(map.shader(), name).ok().and_then(|slot| slot.vector(0.0)).unwrap_or_default();

        let normal = map.rendered_decode().apply([r, g, b]);
        normal[2] > 0.0 && tilt_degrees(normal) < FLAT_DEGREES
    }
}

/// The file that a slot names; empty if it names none.
pub(crate) fn asset_path(file: &Slot) -> Result<Token, String> {
    match (file.authored.as_deref(), file.value()) {
        (Some(authored), Some(Value::Asset(path) | Value::String(path))) => {
            authored.expand(path).map_err(|why| format!("the expression {path}, since {why}"))
        }
        _ => Ok(Token::default()),
    }
}
