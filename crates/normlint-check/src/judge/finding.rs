//! From a rule's fault to the finding that is reported.

use normlint_texture::Confidence;
use normlint_usd::{AssetId, Path, Selection};

use super::{Examination, MapFault, address};
use crate::declared::{Declared, Obstacle};
use crate::evidence::Map;
use crate::fix::{Change, Plan, tiles_disagree};
use crate::plain::inert;
use crate::rules::{Fault, Place};
use crate::{Excerpt, Finding, Fix, Location, Rule, Safety, Severity};

/// What makes two findings the same fault, whichever assets they were met in.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Key {
    pub(crate) rule: &'static str,
    pub(crate) layer: AssetId,
    spec: Option<Path>,
    /// The texture, or for a fault that has none, its title.
    subject: String,
}

impl Key {
    pub(crate) fn new(rule: &Rule, fault: &Fault, texture: Option<&AssetId>) -> Self {
        let (layer, spec) = match &fault.place {
            Place::Opinion(site) => (site.file().id.clone(), (!fault.is_once_per_layer).then(|| site.path())),
            Place::File { id, .. } => (id.clone(), None),
        };
        Self {
            rule: rule.name,
            layer,
            spec,
            subject: texture.map_or_else(|| fault.title.clone(), ToString::to_string),
        }
    }

    /// The prim that holds the opinion, as its own layer names it, without variant selections.
    pub(super) fn prim_in_layer(&self) -> Option<String> {
        let outside_braces = self.spec.as_ref()?.as_str().split(['{', '}']).step_by(2);
        let path = outside_braces.filter(|part| !part.is_empty()).collect::<Vec<_>>().join("/");
        path.split('.').next().map(|prim| prim.trim_end_matches('/').to_owned())
    }
}

#[derive(Clone)]
pub(crate) struct Judged {
    pub(crate) finding: Finding,
    pub(crate) key: Key,
    /// The assets of `finding.affects`.
    pub(crate) affected: Vec<AssetId>,
    /// Whether a layer that uses this one might supply what is missing.
    pub(crate) is_absence: bool,
    /// The shader that such a layer would have to use.
    pub(crate) shader: Option<(AssetId, Path)>,
}

/// Where on the stage a fault was met.
struct Setting<'a> {
    prim: Option<&'a Path>,
    texture: Option<&'a AssetId>,
    variants: &'a [Selection],
    meshes: &'a [Path],
    map: Option<&'a Declared>,
    concrete: bool,
}

impl Judged {
    pub(super) fn of_obstacle(
        exam: &Examination,
        rule: &'static Rule,
        fault: Fault,
        obstacle: &Obstacle,
    ) -> Self {
        let Obstacle { prim, variants, meshes, concrete, shader, problem } = obstacle;
        let texture = problem.texture();
        let setting =
            Setting { prim: prim.as_ref(), texture, variants, meshes, map: None, concrete: *concrete };
        let fix = fault.change.map(|_| Fix { safety: Safety::Safe, edits: Vec::new(), refused: None });
        Self { shader: shader.as_ref().map(address), ..Self::new(exam, rule, &fault, &setting, fix) }
    }

    /// The lines to write mend `all` the map's faults together, so that no two findings contradict each other.
    pub(super) fn of_map(exam: &Examination, map: &Map, found: &MapFault, all: &[MapFault]) -> Self {
        let declared = &map.declared;
        let setting = Setting {
            prim: Some(declared.shader().path()),
            texture: found.texture.map(|texture| &texture.id),
            variants: &declared.variants,
            meshes: &declared.meshes,
            map: Some(declared),
            concrete: declared.concrete,
        };
        let mut fault = found.fault.clone();
        if !found.more_tiles.is_empty() {
            let tiles: Vec<_> = found.more_tiles.iter().map(u32::to_string).collect();
            fault.title += &format!(" (also in tile {})", tiles.join(", "));
        }
        if matches!(fault.change, Some(Change::Signs(_) | Change::ZRange(_))) {
            fault.advice += caution(map);
        }
        let fix = fix_for(exam, map, &fault, all);
        Self {
            shader: Some(address(&declared.shader().site())),
            ..Self::new(exam, found.rule, &fault, &setting, fix)
        }
    }

    fn new(
        exam: &Examination,
        rule: &'static Rule,
        fault: &Fault,
        setting: &Setting,
        fix: Option<Fix>,
    ) -> Self {
        let ceiling = match fault.confidence {
            Confidence::High => Severity::Error,
            Confidence::Medium => Severity::Warning,
            _ => Severity::Note,
        };
        let (location, excerpt) = locate(exam, fault, setting.map);
        let variants: Vec<_> = setting.variants.iter().map(ToString::to_string).collect();
        let effect = Some(prose(&fault.effect)).filter(|effect| !effect.is_empty());
        let finding = Finding {
            rule: rule.name,
            severity: exam.settings.severity(rule, fault.severity).min(ceiling),
            confidence: fault.confidence,
            asset: exam.names.asset(),
            prim: setting.prim.map(ToString::to_string),
            texture: setting.texture.map(|id| exam.names.of(id)),
            title: prose(&fault.title),
            message: message(fault, &variants, effect.as_deref()),
            declared: fault.declared.as_deref().map(prose),
            measured: fault.measured.as_deref().map(prose),
            effect,
            help: help(fault, fix.as_ref()),
            location,
            variants,
            meshes: setting.meshes.iter().map(ToString::to_string).collect(),
            affects: vec![exam.names.asset()],
            affected_prims: vec![setting.prim.map(ToString::to_string)],
            fix,
            excerpt,
        };
        let key = Key::new(rule, fault, setting.texture);
        let mut judged = Self {
            finding,
            key,
            affected: vec![exam.id.clone()],
            is_absence: fault.is_absence,
            shader: None,
        };
        if fault.is_absence && !setting.concrete {
            judged.excuse(
                "This is only a note, since layers or features that were not seen here may supply it.",
            );
        }
        judged
    }

    /// Lowers the finding to a note that is not fixed, and says why.
    pub(crate) fn excuse(&mut self, why: &str) {
        self.finding.severity = Severity::Note;
        self.finding.fix = None;
        self.finding.help = format!("{} {}", inert(why), self.finding.help);
        self.is_absence = false;
    }
}

/// The repair of a fault, planned together with the safe repairs of the map's faults that are at least as sure.
fn fix_for(exam: &Examination, map: &Map, fault: &Fault, all: &[MapFault]) -> Option<Fix> {
    let own = fault.change.filter(|_| fault.confidence > Confidence::Low)?;
    let others = all.iter().filter(|other| other.fault.confidence >= fault.confidence);
    let changes: Vec<_> = others
        .filter_map(|other| other.fault.change)
        .filter(|change| change.safety() == Safety::Safe)
        .chain([own])
        .collect();
    let plan = Plan::new(map, &changes, None)
        .or_else(|_| Plan::new(map, &changes, Some(exam.settings.target)))
        .ok()?;
    if plan.writes_pixels() {
        return Some(Fix { safety: Safety::Unsafe, edits: Vec::new(), refused: None });
    }
    let safety = if fault.confidence == Confidence::High { own.safety() } else { Safety::Unsafe };
    let edits = if own.concerns_color_space() { &plan.color_space } else { &plan.decode };
    let edits = edits.iter().map(|edit| edit.published(&exam.names)).collect();
    Some(Fix { safety, edits, refused: None })
}

/// Prose quotes names from the asset. Its only line breaks are to be those that lay out the help.
fn prose(text: &str) -> String {
    inert(text).into_owned()
}

/// The whole finding as one paragraph.
fn message(fault: &Fault, variants: &[String], effect: Option<&str>) -> String {
    let selected = (!variants.is_empty()).then(|| variants.join(", "));
    let parts = [
        ("With the variant", selected.as_deref()),
        ("Declared:", fault.declared.as_deref()),
        ("Measured:", fault.measured.as_deref()),
        ("You see:", effect),
    ];
    let mut message = format!("{}.", fault.title);
    for (lead, text) in parts {
        if let Some(text) = text {
            message += &format!(" {lead} {}.", text.trim_end_matches('.'));
        }
    }
    prose(&message)
}

/// The advice, and below it the lines to write.
fn help(fault: &Fault, fix: Option<&Fix>) -> String {
    let edits = fix.into_iter().flat_map(|fix| &fix.edits);
    let lines: String = edits.map(|edit| format!("\n    {}", inert(&edit.usda))).collect();
    let advice = prose(&fault.advice);
    if lines.is_empty() { advice } else { format!("{advice} Write:{lines}") }
}

/// Says when one change of the declaration may not suit everything that it serves.
fn caution(map: &Map) -> &'static str {
    let (file, decode) = (map.declared.file.site(), map.declared.decode_site());
    if tiles_disagree(map) {
        " The tiles differ, so no declaration suits them all: convert the odd ones."
    } else if decode.property().is_some() && file.prim() != decode.prim() {
        " The file is chosen elsewhere: if other files share this decode, put the new one beside inputs:file."
    } else {
        ""
    }
}

fn locate(exam: &Examination, fault: &Fault, map: Option<&Declared>) -> (Location, Option<Excerpt>) {
    let label = &fault.label;
    let (id, path, position, excerpt) = match &fault.place {
        Place::Opinion(site) => {
            let (text, position) = (site.file().layer.text(), site.line_and_column());
            let excerpt = match (text, site.span().zip(position)) {
                (Some(text), found) => {
                    found.map(|(span, (line, _))| Excerpt::of_text(text, span, line, label))
                }
                (None, _) => Excerpt::of_binary(site, map, label),
            };
            (&site.file().id, Some(site.path().to_string()), position, excerpt)
        }
        Place::File { id, text: None } => (id, None, None, None),
        Place::File { id, text: Some((text, offset)) } => {
            let before = &text[..text.floor_char_boundary(*offset)];
            let line = before.bytes().filter(|&byte| byte == b'\n').count() + 1;
            let column = before.rsplit('\n').next().map_or(0, |lead| lead.chars().count()) + 1;
            (id, None, Some((line, column)), Some(Excerpt::of_text(text, *offset..*offset, line, label)))
        }
    };
    let (line, column) = position.unzip();
    let file = exam.names.on_disk(id).display().to_string();
    (Location { layer: exam.names.of(id), line, column, file, path }, excerpt)
}
