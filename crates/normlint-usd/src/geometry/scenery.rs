//! What a renderer draws, and where.

use std::sync::Arc;

use glam::DMat4;

use super::arrays::token;
use super::{GeometryError, instancer, xform};
use crate::shade::GEOMETRY;
use crate::{Path, Prim, Stage, Value, limits};

/// A prim in the world. One prim is placed once for each instance that holds it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Placed {
    /// Its path on the stage, under its own instance if it is in one.
    pub path: Path,
    /// The prim.
    pub prim: Arc<Prim>,
    /// From its own space to the world.
    pub transform: [[f64; 4]; 4],
}

/// The visible contents of a stage, in the order of its prims.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Scenery {
    /// Geometry that is visible, and whose purpose is `default` or `render`; failing that, the proxies.
    pub geometry: Vec<Placed>,
    /// Cameras, visible or not.
    pub cameras: Vec<Placed>,
    /// Prims that were left out, with everything below them, and why.
    pub skipped: Vec<(Path, GeometryError)>,
    /// The stage's `upAxis` is Z rather than Y.
    pub z_up: bool,
}

impl Stage {
    /// Finds the geometry at or below `under`, and every camera. No mesh array is read.
    ///
    /// # Errors
    /// If instancing expands the stage past a limit.
    #[doc(hidden)]
    pub fn scenery(&self, under: &Path) -> Result<Scenery, GeometryError> {
        let root = self.lineage(&Path::default())[0];
        let mut walk = Walk { stage: self, under, visits: 0, found: Scenery::default(), proxies: Vec::new() };
        walk.visit(root, root.path().clone(), Inherited::default())?;
        let Walk { mut found, proxies, .. } = walk;
        if found.geometry.is_empty() {
            found.geometry = proxies;
        }
        found.z_up = root.field("upAxis").and_then(Value::as_str) == Some("Z");
        Ok(found)
    }
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Purpose {
    #[default]
    Render,
    Proxy,
    Guide,
}

#[derive(Clone, Copy, Default)]
struct Inherited {
    transform: DMat4,
    purpose: Purpose,
    invisible: bool,
    wanted: bool,
    /// A point instancer draws its prototypes even when they lie under an `over` or a class.
    in_prototype: bool,
    depth: usize,
}

struct Walk<'a> {
    stage: &'a Stage,
    under: &'a Path,
    visits: usize,
    found: Scenery,
    proxies: Vec<Placed>,
}

impl Walk<'_> {
    fn visit(&mut self, prim: &Arc<Prim>, path: Path, above: Inherited) -> Result<(), GeometryError> {
        self.visits += 1;
        if self.visits > limits::COMPOSED_PRIMS || above.depth > limits::PRIM_DEPTH {
            return Err(GeometryError::TooManyInstances);
        }
        if prim.is_shading() || !(prim.is_concrete() || above.in_prototype && prim.is_active()) {
            return Ok(());
        }
        let here = match self.inherit(prim, &path, above) {
            Ok(here) => here,
            Err(error) => {
                self.found.skipped.push((path, error));
                return Ok(());
            }
        };
        let placed = || Placed {
            path: path.clone(),
            prim: prim.clone(),
            transform: here.transform.to_cols_array_2d(),
        };
        match prim.type_name() {
            "Camera" => self.found.cameras.push(placed()),
            "PointInstancer" => return self.visit_instances(prim, path, here),
            name if GEOMETRY.contains(&name) && here.wanted && !here.invisible => match here.purpose {
                Purpose::Render => self.found.geometry.push(placed()),
                Purpose::Proxy => self.proxies.push(placed()),
                Purpose::Guide => {}
            },
            _ => {}
        }
        prim.children().iter().try_for_each(|child| self.visit(child, path.child(child.path().name()), here))
    }

    fn inherit(&self, prim: &Prim, path: &Path, above: Inherited) -> Result<Inherited, GeometryError> {
        Ok(Inherited {
            transform: xform::to_world(prim, above.transform)?,
            purpose: match token(prim, "purpose").as_deref() {
                None => above.purpose,
                Some("proxy") => Purpose::Proxy,
                Some("guide") => Purpose::Guide,
                Some(_) => Purpose::Render,
            },
            invisible: above.invisible || token(prim, "visibility").as_deref() == Some("invisible"),
            wanted: above.wanted || path == self.under,
            depth: above.depth + 1,
            ..above
        })
    }

    fn visit_instances(
        &mut self,
        instancer: &Prim,
        path: Path,
        here: Inherited,
    ) -> Result<(), GeometryError> {
        let prototypes =
            instancer.property("prototypes").map(|property| property.targets()).unwrap_or_default();
        let instances = instancer::instances(instancer, prototypes.len()).unwrap_or_else(|error| {
            self.found.skipped.push((path, error));
            Vec::new()
        });
        for (prototype, transform) in instances {
            if let Some(prim) = self.stage.prim(&prototypes[prototype]) {
                let above = Inherited { transform: here.transform * transform, in_prototype: true, ..here };
                self.visit(prim, prototypes[prototype].clone(), above)?;
            }
        }
        Ok(())
    }
}
