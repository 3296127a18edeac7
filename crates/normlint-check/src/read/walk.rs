//! Walks one asset, in each of its variants, for every normal input.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

use normlint_usd::{ArcFault, Path, Prim, Site, Stage, Unresolved};
use rustc_hash::{FxHashMap, FxHashSet};

use super::bindings::{Bindings, Varied};
use super::graph::{Graph, Node};
use super::mdl::Modules;
use super::network::{Found, material_of};
use super::variant_groups::Interplay;
use super::{Contents, Scope, consumers};
use crate::model::{Cause, Context, Idle, Problem, Use};

pub(super) struct Walk<'a> {
    scope: Scope,
    modules: &'a Modules<'a>,
    contents: Contents,
    bindings: Bindings<'a>,
    pub(super) interplay: Interplay<'a>,
    /// The numbers of the uses on the stage as authored, by material.
    authored_uses: FxHashMap<Path, Vec<usize>>,
    /// The number of each use, by its identity.
    known_uses: FxHashMap<u64, usize>,
    /// Images that feed nothing under some choice of variants.
    loose: Vec<Use>,
    /// The specs of the shaders that feed a normal under some choice.
    feeding: FxHashSet<Site>,
    /// Prims with an arc that was not followed. True if a renderer might follow all such arcs of the prim.
    incomplete: FxHashMap<Path, bool>,
    pub(super) has_shaders: bool,
}

impl<'a> Walk<'a> {
    pub(super) fn new(base: &'a Stage, modules: &'a Modules, scope: Scope) -> Self {
        Self {
            scope,
            modules,
            contents: Contents::default(),
            bindings: Bindings::new(base),
            interplay: Interplay::new(base),
            authored_uses: FxHashMap::default(),
            known_uses: FxHashMap::default(),
            loose: Vec::new(),
            feeding: FxHashSet::default(),
            incomplete: FxHashMap::default(),
            has_shaders: false,
        }
    }

    /// Gathers the uses under one choice of variants. Returns the materials that have a use not seen before.
    pub(super) fn visit(&mut self, stage: &Stage) -> Vec<Path> {
        self.take_errors(stage);
        let graph = Graph { stage, modules: self.modules };
        let (nodes, mut found) = self.follow_shaders(graph);
        self.loose.extend(consumers::loose_images(graph, &nodes, &found));
        if self.scope == Scope::Everything {
            self.contents.other_inputs.extend(consumers::other_inputs(graph, &nodes, &mut found));
        }
        self.interplay.note_inputs(&mut found);
        self.feeding.extend(found.shaders);
        found.problems.retain(|problem| !self.is_caused_by_an_arc(problem));
        self.contents.problems.append(&mut found.problems);
        if found.uses.is_empty() && self.authored_uses.is_empty() {
            return Vec::new();
        }

        let (varied, mut changed) = (Varied::of(stage), FxHashSet::default());
        for (normal_input, mut usage) in found.uses {
            let (occurrence, uses) = (occurrence(&normal_input, &usage), &self.contents.uses);
            let number = *self.known_uses.entry(identity(&usage)).or_insert(uses.len());
            if number == uses.len() {
                usage.is_partial |= self.arc_over(usage.shader().path()) == Some(true);
                usage.problems.retain(|problem| !self.is_caused_by_an_arc(problem));
                changed.extend(usage.material.clone());
                if let Some(material) = usage.material.clone().filter(|_| stage.selections().is_empty()) {
                    self.authored_uses.entry(material).or_default().push(number);
                }
                self.contents.uses.push(usage);
            }
            self.bindings.give(stage, &varied, number, &mut self.contents.uses[number]);
            self.contents.occurrences.push((occurrence, number));
        }
        // A variant may also bind its meshes to a material outside the prims that it changes.
        for material in varied.materials().filter(|material| !material.has_prefix(stage.top().path())) {
            for &number in self.authored_uses.get(material).into_iter().flatten() {
                self.bindings.give(stage, &varied, number, &mut self.contents.uses[number]);
            }
        }
        changed.into_iter().collect()
    }

    pub(super) fn finish(mut self) -> Contents {
        let mut seen = FxHashSet::default();
        self.loose
            .retain(|usage| !self.feeding.contains(&usage.shader().site()) && seen.insert(usage.file.site()));
        self.contents.uses.append(&mut self.loose);
        for usage in &mut self.contents.uses {
            // Without a mesh, nothing shows a glTF material, and nothing says which tangents it is meant for.
            if usage.is_gltf() && usage.meshes.is_empty() && usage.idle.is_none() {
                usage.mark_idle(Idle::OnNoMesh);
            }
            // These problems were found before the use's meshes were known.
            let meshes = usage.context().meshes;
            for problem in
                usage.problems.iter_mut().filter(|it| matches!(it.cause, Cause::NoCoordinates { .. }))
            {
                problem.context.meshes = meshes.clone();
                problem.context.is_partial |= usage.is_partial;
            }
        }
        self.contents
    }

    fn take_errors(&mut self, stage: &Stage) {
        for error in stage.errors() {
            let is_only_unread = super::is_into_gltf(error)
                || matches!(
                    error.fault,
                    ArcFault::ForeignFormat(_)
                        | ArcFault::Unresolved(Unresolved::Remote | Unresolved::ForeignPackage(_))
                );
            *self.incomplete.entry(error.prim.clone().unwrap_or_default()).or_insert(true) &= is_only_unread;
            let context = Context {
                prim: error.prim.clone(),
                variants: stage.selections().to_vec(),
                ..Context::default()
            };
            self.contents.problems.push(Cause::Composition(Box::new(error.clone())).within(context));
        }
    }

    /// The entry of `incomplete` for the nearest prim at or above `path`.
    fn arc_over(&self, path: &Path) -> Option<bool> {
        if self.incomplete.is_empty() {
            return None;
        }
        let mut above = std::iter::successors(Some(path.clone()), Path::parent);
        above.find_map(|path| self.incomplete.get(&path).copied())
    }

    /// Whether `problem` is a broken connection into an unfollowed arc, which is reported on the arc instead.
    fn is_caused_by_an_arc(&self, problem: &Problem) -> bool {
        matches!(&problem.cause, Cause::Broken(broken) if self.arc_over(&broken.target).is_some())
    }

    fn follow_shaders(&mut self, graph: Graph) -> (Vec<Node>, Found) {
        let (mut nodes, mut found) = (Vec::new(), Found::default());
        let leftovers = consumers::Leftovers::new(graph.stage);
        for (shader, clipped) in self.shaders(graph.stage) {
            let (node, uses, problems) = (graph.node(shader), found.uses.len(), found.problems.len());
            found.follow(graph, &node);
            nodes.push(node);
            if found.uses.len() == uses && found.problems.len() == problems {
                continue;
            }
            if leftovers.contains(shader) {
                found.uses[uses..].iter_mut().for_each(|(_, usage)| usage.mark_idle(Idle::FeedsNothing));
                found.problems[problems..]
                    .iter_mut()
                    .for_each(|problem| problem.context.idle = Some(Idle::FeedsNothing));
            }
            if let Some(owner) = clipped {
                found.uses[uses..].iter_mut().for_each(|(_, usage)| usage.mark_partial());
                found.problems[problems..].iter_mut().for_each(|problem| problem.context.is_partial = true);
                let what = format!("the value clips of {}, which may set its shaders' inputs", owner.path());
                let context = Context { prim: Some(owner.path().clone()), ..Context::default() };
                found.problems.push(Cause::unfollowed(owner.site(), what).within(context));
            }
        }
        for node in nodes.iter().filter(|node| node.kind.is_some_and(|kind| kind.gives_world_space())) {
            let site = node.prim.site();
            if !found.shaders.contains(&site)
                && !self.feeding.contains(&site)
                && material_of(graph.stage, &node.prim).is_none()
            {
                found.follow_alone(graph, node);
            }
        }
        (nodes, found)
    }

    /// The shaders to look at, each with any prim above it that has value clips.
    fn shaders<'s>(&mut self, stage: &'s Stage) -> Vec<(&'s Arc<Prim>, Option<&'s Arc<Prim>>)> {
        let mut shaders = Vec::new();
        let mut clipped: Option<&Arc<Prim>> = None;
        let takes_all = self.scope != Scope::NormalMaps;
        for prim in stage.top().walk() {
            self.contents.prim_count += 1;
            if !prim.is_active() && !takes_all {
                self.contents.has_skipped_prims = true;
                continue;
            }
            clipped = clipped
                .filter(|owner| prim.path().has_prefix(owner.path()))
                .or(prim.field("clips").map(|_| prim));
            if prim.type_name() == "Shader" {
                shaders.push((prim, clipped));
            }
        }
        self.has_shaders |= !shaders.is_empty();
        shaders.sort_by_key(|(shader, _)| !shader.is_concrete());
        let seen = &mut self.contents.shaders;
        seen.extend(
            shaders.iter().filter(|(shader, _)| shader.is_concrete()).flat_map(|(shader, _)| shader.sites()),
        );
        // A class or an `over` is judged through the prims that use it, and by itself only if there are none.
        let count = shaders.len();
        shaders.retain(|(shader, _)| shader.is_concrete() || takes_all || !seen.contains(&shader.site()));
        self.contents.has_skipped_prims |= shaders.len() < count;
        shaders
    }
}

/// Equal for two uses on one shader that are fed by the same opinions.
fn identity(usage: &Use) -> u64 {
    let mut hasher = DefaultHasher::new();
    (usage.shader().path(), &usage.asset_path, &usage.material, usage.color_space.name()).hash(&mut hasher);
    (std::mem::discriminant(&usage.decoding), usage.problems.len(), &usage.placement.coordinates)
        .hash(&mut hasher);
    let placement = &usage.placement;
    (placement.sampling_key(), placement.turn, placement.turns_at_random).hash(&mut hasher);
    (usage.network.decode(), &usage.frame, usage.idle).hash(&mut hasher);
    for node in &usage.network.nodes {
        (node.shader.path(), &node.other_reader).hash(&mut hasher);
    }
    for input in usage.inputs().chain(usage.companions.iter().map(|companion| &companion.file)) {
        (&input.name, input.site(), input.time().map(f64::to_bits)).hash(&mut hasher);
    }
    hasher.finish()
}

/// Equal for a use before and after an edit to its values.
fn occurrence(normal_input: &impl Hash, usage: &Use) -> u64 {
    let mut hasher = DefaultHasher::new();
    (normal_input, &usage.variants, usage.shader().path(), &usage.file.name).hash(&mut hasher);
    usage.network.nodes.last().map(|node| node.shader.path()).hash(&mut hasher);
    usage
        .inputs()
        .filter(|input| input.times().count() > 1)
        .filter_map(|input| input.time())
        .map(f64::to_bits)
        .for_each(|time| time.hash(&mut hasher));
    hasher.finish()
}
