//! Pairs each finding with a small copy of its map, and with the two ways to read it.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use normlint_mesh::render::{NormalDecode, Picture, Settings};
use normlint_texture::Measured;
use normlint_texture::texels::Heatmap;
use normlint_usd::{AssetId, ContentHash, Library};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::thumbnail::{Size, Thumbnail};
use super::views::Views;
use super::{Preview, PreviewOptions};
use crate::config::Opened;
use crate::evidence::{Evidence, decode_image};
use crate::model::{Target, digest};
use crate::repair::is_package;
use crate::report::Finding;
use crate::rules::{Change, RuleId};

/// Beyond this many, thumbnails would be too small to show relief or too heavy to send.
const MAX_THUMBNAILS: usize = 1000;

/// The longer side of each picture of wrong islands, in pixels.
const ISLANDS_SIDE: u32 = 384;
/// Each takes a rendering of its model, so only this many findings get pictures of their islands.
const MAX_ISLAND_FINDINGS: usize = 50;

/// Pictures for a list of findings.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Illustrations {
    /// One for each finding, in order; `None` where there are no pixels to show, or no room for them.
    pub findings: Vec<Option<Illustration>>,
    /// One for each distinct image, however many names it has.
    pub thumbnails: Vec<Thumbnail>,
    /// How many findings lost their picture to the limit on thumbnails. The least severe are dropped first.
    pub left_out: usize,
    /// The pictures of wrong UV islands, by the index of their finding.
    pub islands: BTreeMap<usize, IslandPictures>,
}

/// The wrong UV islands of one map, marked.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct IslandPictures {
    /// The model as declared, from the front and from behind.
    pub model: [Picture; 2],
    /// The map.
    pub map: Picture,
}

impl IslandPictures {
    fn of(finding: &Finding, opened: &Opened) -> Option<Self> {
        let (prim, side) = (finding.prim.clone(), ISLANDS_SIDE);
        let options = PreviewOptions {
            prim,
            clay: true,
            max_texture_side: 2 * side,
            marked_map_side: side,
            ..PreviewOptions::default()
        };
        let Preview { scene, mut marked_maps, .. } = super::preview(opened, &options).ok()?;
        let own = marked_maps
            .iter()
            .position(|(name, _)| finding.texture.as_ref().is_some_and(|path| path.contains(name)))?;
        let [back, front] =
            [scene.turned_over(), scene].map(|scene| scene.render(&Settings::new(side, 1)).ok()?.pop());
        Some(Self { model: [front?, back?], map: marked_maps.swap_remove(own).1 })
    }
}

/// How to picture one finding.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Illustration {
    /// An index into [`Illustrations::thumbnails`].
    pub thumbnail: usize,
    /// The heatmap that shows the finding's evidence.
    pub heatmap: Heatmap,
    /// The viewers that the first reading stands for: those in which this fault shows.
    pub target: Target,
    /// The map as `target` reads it, then as measured. `None` is a surface without the map.
    pub readings: [Option<NormalDecode>; Preview::VIEWS],
}

/// The image that a finding is about, before it is decoded.
struct Subject {
    library: Arc<Library>,
    id: AssetId,
    measured: Arc<Measured>,
    /// Hashes of the bytes, and of their measurement, which a configuration can change.
    identity: (ContentHash, u128),
    illustration: Illustration,
}

pub(crate) fn illustrate(findings: &[Finding], open: impl Fn(&Path) -> Opened + Sync) -> Illustrations {
    let mut subjects = subjects(findings, &open);
    subjects.sort_by_key(|(index, _)| (Reverse(findings[*index].severity), *index));

    let mut places = FxHashMap::default();
    let mut images: Vec<Vec<&(usize, Subject)>> = Vec::new();
    for entry in &subjects {
        let place = *places.entry(entry.1.identity).or_insert(images.len());
        images.resize_with(images.len().max(place + 1), Vec::new);
        images[place].push(entry);
    }
    let left_out = images.drain(images.len().min(MAX_THUMBNAILS)..).map(|users| users.len()).sum();

    let facts = images.iter().map(|users| users[0].1.measured.image);
    let size = Size::fitting(&facts.map(|image| [image.width, image.height]).collect::<Vec<_>>());
    let draw = |users: &Vec<&(usize, Subject)>| {
        let Subject { library, id, measured, .. } = &users[0].1;
        let is_wanted = |heatmap| users.iter().any(|(_, user)| user.illustration.heatmap == heatmap);
        Thumbnail::of(&decode_image(library, id).ok()?, measured, size, is_wanted)
    };
    // A batch at a time bounds how many images are in memory at full size.
    let batches = images.chunks(rayon::current_num_threads());
    let drawn = batches.flat_map(|batch| batch.par_iter().map(draw).collect::<Vec<_>>());

    let with_islands =
        subjects.iter().map(|(index, _)| *index).filter(|&index| !findings[index].islands.is_empty());
    let draw_islands = |index: usize| {
        Some((index, IslandPictures::of(&findings[index], &open(Path::new(&findings[index].asset)))?))
    };
    let islands = with_islands.take(MAX_ISLAND_FINDINGS).filter_map(draw_islands).collect();
    let mut all =
        Illustrations { findings: vec![None; findings.len()], thumbnails: Vec::new(), left_out, islands };
    for (users, thumbnail) in images.iter().zip(drawn) {
        let Some(thumbnail) = thumbnail else { continue };
        for (index, subject) in users {
            all.findings[*index] =
                Some(Illustration { thumbnail: all.thumbnails.len(), ..subject.illustration });
        }
        all.thumbnails.push(thumbnail);
    }
    all
}

/// The subject of each finding that names an image, with the finding's index. Each asset is opened once.
fn subjects(findings: &[Finding], open: impl Fn(&Path) -> Opened + Sync) -> Vec<(usize, Subject)> {
    let mut by_asset = BTreeMap::<&str, Vec<usize>>::new();
    for (index, finding) in findings.iter().enumerate().filter(|(_, finding)| finding.texture.is_some()) {
        by_asset.entry(&finding.asset).or_default().push(index);
    }
    let of_asset = |(asset, indices): (&str, Vec<usize>)| -> Vec<_> {
        let opened = open(Path::new(asset));
        let subject = |index| Some((index, Subject::of(&findings[index], &opened)?));
        indices.into_iter().filter_map(subject).collect()
    };
    by_asset.into_par_iter().flat_map_iter(of_asset).collect()
}

impl Subject {
    fn of(finding: &Finding, opened: &Opened) -> Option<Self> {
        let rule = finding.rule_id().rule();
        let maps = opened.asset.uses.iter().filter(|map| {
            Some(map.usage.shader().path().as_str()) == finding.prim.as_deref()
                && map.usage.variants.iter().map(ToString::to_string).eq(finding.variants.iter().cloned())
        });
        // A declaration may cover many tiles and times, so find one that has the fault.
        let evidence = maps.flat_map(|map| map.evidence(opened.settings.target)).find(|evidence| {
            evidence.texture.map(|texture| opened.names.of(&texture.id)) == finding.texture
                && rule.on_evidence(evidence).is_some()
        })?;
        // A report may be shared with the package, so it must not embed files from outside the package.
        let asset = opened.asset.id.file();
        let texture = evidence.texture.filter(|texture| !is_package(asset) || texture.id.file() == asset)?;
        let on_apple = rule.on_evidence(&Evidence { target: Target::Arkit, ..evidence });
        let is_apple_only = on_apple.is_some_and(|fault| fault.change.is_some_and(Change::bakes));
        let target = match () {
            () if evidence.ignores_declaration() => Target::RealityKit,
            () if is_apple_only => Target::Arkit,
            () => Target::Usd,
        };
        let heatmap = match rule.id {
            RuleId::HandednessMismatch
            | RuleId::MixedHandedness
            | RuleId::RotatedNormalMap
            | RuleId::InvertedRelief
            | RuleId::SwappedChannels
            | RuleId::ViewerDependentDecode => Heatmap::Handedness,
            _ => Heatmap::Faults,
        };
        let readings = Views::of(&Evidence { target, ..evidence }, texture).decodes;
        Some(Self {
            library: opened.library.clone(),
            id: texture.id.clone(),
            measured: texture.measured.clone(),
            identity: (texture.content, digest(serde_json::to_string(&texture.measured).ok())),
            illustration: Illustration { thumbnail: 0, heatmap, target, readings },
        })
    }
}
