//! Which meshes a normal map lies on, and whether they have its texture coordinates.

use normlint_usd::{Binding, Path, Prim, Stage};
use rustc_hash::FxHashMap;

use super::Surveyor;
use crate::declared::{Declared, Obstacle, Problem, Uv, uv};

impl Surveyor<'_> {
    /// Names each map's meshes, and looks for its coordinates on them.
    pub(super) fn bind(&mut self, stage: &Stage, maps: &mut [Declared]) {
        let base = self.base_bindings.get_or_insert_with(|| by_material(self.base.bindings()));
        let varied =
            if stage.selections().is_empty() { FxHashMap::default() } else { by_material(stage.bindings()) };
        let is_varied = |path: &Path| !stage.selections().is_empty() && path.has_prefix(stage.top().path());
        for map in maps {
            let of_material = |all| {
                map.material.as_ref().and_then(|material| FxHashMap::get(all, material)).into_iter().flatten()
            };
            let unchanged = of_material(base).filter(|binding: &&Binding| !is_varied(&binding.path));
            let bound: Vec<&Binding> = unchanged.chain(of_material(&varied)).collect();
            map.meshes = bound.iter().map(|binding| binding.path.clone()).collect();
            map.meshes.dedup();
            map.bindings = bound.iter().copied().cloned().collect();
            self.survey.obstacles.extend(coordinates_fault(stage, map, &bound));
        }
        // A variant may also bind its meshes to a material that it leaves alone.
        for (material, bound) in varied.iter().filter(|(material, _)| !is_varied(material)) {
            for &index in self.base_maps.get(material).into_iter().flatten() {
                let fault =
                    coordinates_fault(stage, &self.survey.maps[index], &bound.iter().collect::<Vec<_>>());
                self.survey.obstacles.extend(fault);
            }
        }
    }
}

fn by_material(bindings: Vec<Binding>) -> FxHashMap<Path, Vec<Binding>> {
    let mut grouped = FxHashMap::<_, Vec<_>>::default();
    for binding in bindings {
        grouped.entry(binding.material.path().clone()).or_default().push(binding);
    }
    grouped
}

fn coordinates_fault(stage: &Stage, map: &Declared, bound: &[&Binding]) -> Option<Obstacle> {
    let mut affected = bound.to_vec();
    let problem = match &map.uv {
        Uv::Other => return None,
        Uv::Missing { site, why } => Problem::NoCoordinates { site: site.clone(), why: why.clone() },
        Uv::Primvar { name, site, .. } => {
            // A mesh with no points is a placeholder that another layer fills.
            let lacks = |mesh: &Prim| {
                mesh.type_name() == "Mesh"
                    && mesh.property("points").is_some()
                    && !uv::has_primvar(stage, mesh, name)
            };
            affected.retain(|binding| lacks(&binding.geometry));
            let others = uv::coordinate_sets(&affected.first()?.geometry);
            Problem::NoPrimvar { site: site.clone(), primvar: name.clone(), others }
        }
    };
    let meshes = affected.iter().map(|binding| binding.path.clone()).collect();
    Some(Obstacle { variants: stage.selections().to_vec(), meshes, ..map.obstacle(problem) })
}
