//! One card of the page: a normal map with all its findings, or a finding about no map.

use std::cmp::Reverse;
use std::io::{self, Write};

use normlint_check::{
    DistinctMap, Finding, Illustration, Illustrations, NormalMap, Report, Severity, Status,
};
use normlint_texture::Handedness;

use super::{finding, pictures};
use crate::formats::escape::xml;
use crate::formats::names::{self, LISTED};

pub(super) struct Card<'a> {
    map: Option<DistinctMap<'a>>,
    /// The card's findings, the most severe first, each with its index in the report.
    findings: Vec<(usize, &'a Finding)>,
}

impl<'a> Card<'a> {
    /// The cards with the most severe findings first, then those with none, from the worst status to the
    /// best.
    pub(super) fn all_of(report: &'a Report) -> Vec<Self> {
        let mut is_on_a_map = vec![false; report.findings.len()];
        let mut cards = Vec::new();
        for map in report.distinct_maps() {
            map.findings.iter().for_each(|&index| is_on_a_map[index] = true);
            let mut findings: Vec<_> =
                map.findings.iter().map(|&index| (index, &report.findings[index])).collect();
            findings.sort_by_key(|(_, finding)| Reverse(finding.severity));
            cards.push(Self { map: Some(map), findings });
        }
        let others = report.findings.iter().enumerate().filter(|(index, _)| !is_on_a_map[*index]);
        cards.extend(others.map(|finding| Self { map: None, findings: vec![finding] }));
        cards.sort_by_key(|card| match card.findings.first() {
            Some(&(index, _)) => (Reverse(card.severity()), Reverse(None), index),
            None => (Reverse(None), Reverse(card.status()), 0),
        });
        cards
    }

    /// The severity of the card's worst finding.
    pub(super) fn severity(&self) -> Option<Severity> {
        self.findings.first().map(|(_, finding)| finding.severity)
    }

    pub(super) fn status(&self) -> Option<Status> {
        self.map.as_ref().map(|distinct| distinct.map.status)
    }

    pub(super) fn write(&self, out: &mut dyn Write, pictures: &Illustrations) -> io::Result<()> {
        match &self.map {
            Some(map) => self.write_map(out, map),
            None => {
                let asset = xml(&self.findings[0].1.asset);
                writeln!(out, r#"<article class="card"><h2 class="asset">{asset}</h2>"#)
            }
        }?;
        self.write_pictures(out, pictures)?;
        self.findings.iter().try_for_each(|(_, found)| finding::write(out, found))?;
        writeln!(out, "</article>")
    }

    fn write_map(&self, out: &mut dyn Write, distinct: &DistinctMap) -> io::Result<()> {
        let DistinctMap { map, asset, assets, .. } = distinct;
        let (status, brief) = (map.status, if self.findings.is_empty() { " brief" } else { "" });
        let users = std::iter::once(*asset).chain(assets.iter().copied().filter(|other| other != asset));
        let variants = (!map.variants.is_empty()).then(|| format!(" with {}", map.variants.join(", ")));
        writeln!(
            out,
            r#"<article class="card{brief}" data-status="{status}"><h2><span class="badge {status}">{status}</span> {}</h2>
<p class="origin"><span class="asset">{}</span> <code>{}</code></p><p class="verdict">{}</p>"#,
            xml(&map.file),
            xml(&names::listed(&Vec::from_iter(users), LISTED).unwrap_or_default()),
            xml(&format!("{}{}", map.prim, variants.unwrap_or_default())),
            self.verdict(map),
        )
    }

    fn write_pictures(&self, out: &mut dyn Write, pictures: &Illustrations) -> io::Result<()> {
        // A finding that several maps share is pictured only on the map that it is reported on.
        let is_own = |index: &usize| self.map.as_ref().is_none_or(|map| map.own_findings.contains(index));
        let own = self.findings.iter().map(|(index, _)| *index).filter(is_own);
        let mut illustrations: Vec<&Illustration> = Vec::new();
        for index in own {
            match pictures.islands.get(&index) {
                Some(islands) => pictures::write_islands(out, islands)?,
                None => illustrations.extend(pictures.findings.get(index).into_iter().flatten()),
            }
        }
        // The findings of a UDIM set may be on different tiles.
        illustrations.sort_by_key(|illustration| illustration.thumbnail);
        for same_image in illustrations.chunk_by(|one, next| one.thumbnail == next.thumbnail) {
            pictures::write_figures(out, same_image, &pictures.thumbnails[same_image[0].thumbnail])?;
        }
        Ok(())
    }

    /// What the map holds and how that is known, and why its status is what it is if no finding says so.
    fn verdict(&self, map: &NormalMap) -> String {
        let is_flat = !map.textures.is_empty() && map.textures.iter().all(|texture| texture.measured.flat);
        let mut text = match map.handedness {
            Handedness::OpenGl => "OpenGL (green up)",
            Handedness::DirectX => "DirectX (green down)",
            Handedness::Mixed => "Mixed handedness",
            Handedness::Undetermined if map.textures.is_empty() => "No image was read",
            Handedness::Undetermined if is_flat => "Flat, so either handedness suits it",
            Handedness::Undetermined => "Handedness undetermined",
        }
        .to_owned();
        if let Some(signs) = &map.signs {
            text += &format!(", signs <code>{signs}</code>");
        }
        if !map.evidence.is_empty() {
            let sources: Vec<_> = map.evidence.iter().map(ToString::to_string).collect();
            text += &format!(". Evidence: {}", sources.join(", "));
        }
        text + match map.status {
            Status::Faulty if self.severity() < Some(Severity::Warning) => {
                ". Its fault is ignored, suppressed, in the baseline, or reported by another shard."
            }
            Status::Unchecked => ". Its decode is not known.",
            _ => ".",
        }
    }
}
