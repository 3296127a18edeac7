//! The repairs that assets ask for, each of which is made whole or not at all.

use normlint_texture::Confidence;
use normlint_usd::{AssetId, Library, Value};
use rustc_hash::{FxHashMap, FxHashSet};

use super::edit::SlotEdit;
use super::pixels::{Pixels, Recipe, marked};
use super::{Change, Plan};
use crate::declared::Problem;
use crate::evidence::Map;
use crate::judge::{Examination, Key, MapFault};
use crate::run::Run;
use crate::{Safety, Target};

pub(super) struct Proposal {
    /// The examination and its map; no map for a package.
    pub(super) origin: (usize, Option<usize>),
    /// The findings that it removes.
    pub(super) mends: Vec<Key>,
    pub(super) edits: Vec<SlotEdit>,
    pub(super) new_files: Vec<(AssetId, Recipe)>,
    pub(super) repack: Option<AssetId>,
    pub(super) refused: Option<String>,
}

impl Proposal {
    fn new(origin: (usize, Option<usize>), mends: Vec<Key>, edits: Vec<SlotEdit>) -> Self {
        Self { origin, mends, edits, new_files: Vec::new(), repack: None, refused: None }
    }

    /// Everything that it changes or adds.
    pub(super) fn files(&self) -> impl Iterator<Item = &AssetId> {
        let layers = self.edits.iter().map(|edit| &edit.aim.prim.file().id);
        layers.chain(self.new_files.iter().map(|(id, _)| id)).chain(&self.repack)
    }
}

pub(super) struct Proposer<'a> {
    /// The findings that were reported as fixable.
    pub(super) wanted: &'a FxHashSet<Key>,
    pub(super) allowed: Safety,
    /// New files that earlier proposals have named.
    pub(super) claimed: FxHashMap<AssetId, Recipe>,
}

impl Proposer<'_> {
    pub(super) fn propose(&mut self, run: &Run, index: usize, exam: &Examination) -> Vec<Proposal> {
        let mut proposals = Vec::new();
        for obstacle in &exam.survey.obstacles {
            let Problem::Layout { package, .. } = &obstacle.problem else { continue };
            let keys = exam
                .settings
                .rules()
                .filter_map(|rule| Some(Key::new(rule, &(rule.on_problem)(&obstacle.problem)?, None)));
            let mends: Vec<_> = keys.filter(|key| self.wanted.contains(key)).collect();
            if !mends.is_empty() {
                proposals.push(Proposal {
                    repack: Some(package.clone()),
                    ..Proposal::new((index, None), mends, Vec::new())
                });
            }
        }
        for (at, map) in exam.maps.iter().enumerate() {
            proposals.extend(self.for_map(&run.library(&exam.settings), exam, map, (index, Some(at))));
        }
        proposals
    }

    fn for_map(
        &mut self,
        library: &Library,
        exam: &Examination,
        map: &Map,
        origin: (usize, Option<usize>),
    ) -> Vec<Proposal> {
        let is_bold = self.allowed == Safety::Unsafe;
        let least = if is_bold { Confidence::Medium } else { Confidence::High };
        let accept = |found: MapFault| {
            let key = Key::new(found.rule, &found.fault, found.texture.map(|texture| &texture.id));
            let change = found
                .fault
                .change
                .filter(|change| change.safety() <= self.allowed && found.fault.confidence >= least)?;
            self.wanted.contains(&key).then_some((key, change))
        };
        let accepted: Vec<(Key, Change)> = exam.faults_of(map).into_iter().filter_map(accept).collect();
        if accepted.is_empty() {
            return Vec::new();
        }
        let mut changes: Vec<_> = accepted.iter().map(|(_, change)| *change).collect();
        // A declaration that would only be baked by the next pass is baked now, so that a diff shows the end result.
        let is_for_arkit =
            exam.settings.target == Target::Arkit && exam.settings.runs("viewer-dependent-decode");
        if is_bold && is_for_arkit && Plan::would_depend_on_viewer(map, &changes) {
            changes.push(Change::Bake);
        }
        let keys = |of: fn(&Change) -> bool| {
            accepted.iter().filter(|(_, change)| of(change)).map(|(key, _)| key.clone()).collect()
        };
        match Plan::new(map, &changes, is_bold.then_some(exam.settings.target)) {
            Ok(Plan { decode, color_space, new_pixels: Some(pixels) }) => {
                let mut proposal = Proposal::new(origin, keys(|_| true), [decode, color_space].concat());
                proposal.refused = self.name_files(library, map, pixels, &mut proposal).err();
                vec![proposal]
            }
            // These two are independent: a conflict over one does not hold up the other.
            Ok(Plan { decode, color_space, .. }) => vec![
                Proposal::new(origin, keys(|change| !change.concerns_color_space()), decode),
                Proposal::new(origin, keys(|change| change.concerns_color_space()), color_space),
            ],
            Err(_) => {
                let why = if is_bold {
                    "it needs new pixels, and not every file or node here allows that"
                } else {
                    "it needs new pixels"
                };
                vec![Proposal {
                    refused: Some(why.into()),
                    ..Proposal::new(origin, keys(|_| true), Vec::new())
                }]
            }
        }
    }

    /// Finds names beside the old files that nothing else has, and points the map at them.
    fn name_files(
        &mut self,
        library: &Library,
        map: &Map,
        Pixels(recipes): Pixels,
        proposal: &mut Proposal,
    ) -> Result<(), String> {
        let (slot, path) = (&map.declared.file, &map.declared.asset_path);
        let name_start = path.rfind(['/', '\\']).map_or(0, |at| at + 1);
        let (folder, name) = path.split_at(name_start);
        if slot.value().and_then(Value::as_asset) != Some(path) || path.ends_with(']') {
            return Err("it needs a new file, and the path to the old one is an expression or reaches into another package".into());
        }
        let extension = recipes.first().map_or("png", |recipe| recipe.format.extension());
        for attempt in 1.. {
            let pattern = marked(name, attempt, extension);
            let tile_name = |tile: Option<u32>| {
                tile.map_or(pattern.clone(), |tile| pattern.replace("<UDIM>", &tile.to_string()))
            };
            let ids = map.textures.iter().map(|texture| texture.id.with_file_name(&tile_name(texture.tile)));
            let files: Vec<_> = ids.zip(recipes.iter().cloned()).collect();
            let is_free = |(id, recipe): &(AssetId, Recipe)| match self.claimed.get(id) {
                Some(other) => other == recipe,
                None => !library.is_taken(id),
            };
            if files.iter().all(is_free) {
                self.claimed.extend(files.iter().cloned());
                proposal.new_files = files;
                proposal.edits.push(SlotEdit::new(
                    slot,
                    "asset",
                    Value::Asset(format!("{folder}{pattern}").into()),
                ));
                break;
            }
        }
        Ok(())
    }
}
