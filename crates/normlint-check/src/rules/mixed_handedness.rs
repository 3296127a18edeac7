use normlint_mesh::{Permutation, Permutations};
use normlint_texture::{Confidence, Handedness};

use super::{Change, Check, Diagnostic, Rule, RuleId, phrases};
use crate::evidence::Evidence;
use crate::model::{BoundMesh, Severity, WrongIsland};

pub(super) const RULE: Rule = Rule {
    id: RuleId::MixedHandedness,
    name: "mixed-handedness",
    group: "maps",
    severity: Severity::Warning,
    summary: "UV islands, regions or scales of one map disagree, so no declaration is right",
    explanation: r"
An atlas goes wrong in parts when a UV island is mirrored or turned after the bake, so that its texels move and their
vectors do not, or when one object comes from another baker. Those parts are lit from below or from the side whichever
way the map is declared. Each island is judged by itself, and the finding says how much of the surface is wrong, on which
meshes and in which way. `normlint preview` and the HTML report mark the islands, and JSON lists their UV bounds.

Where there are no islands to go by, the finding names regions of the image, and `normlint analyze --heatmap` draws them.
A grain of one convention that was laid over forms of the other is reported too.

### Bad

An atlas in which one baked island has green up and another has green down:

```usda
asset inputs:file = @./half_of_each.png@
```

### Good

One convention over the whole map:

```usda
asset inputs:file = @./normal.png@
```

### Fix

Bake the map again with the final UVs. Or let `--fix --unsafe-fixes` write a copy in which the islands that are fully
decided are rewritten, with their padding. Other islands, regions and grain have no fix.
",
    checks: &[Check::Use(check_islands), Check::Use(check)],
};

/// More regions or meshes than this are counted and not listed.
const LISTED: usize = 4;
/// Wrong islands that are this much of the surface are beyond chance.
const MIN_SURE_SHARE: f32 = 0.05;

fn check_islands(evidence: &Evidence) -> Option<Diagnostic> {
    let islands = Some(evidence.wrong_islands()).filter(|islands| !islands.is_empty())?;
    let reading = evidence.reading()?;
    let mut ways: Vec<(&str, Vec<&WrongIsland>)> = Vec::new();
    for island in &islands {
        let way = fault_in_words(island.candidates, reading);
        match ways.iter_mut().find(|(known, _)| *known == way) {
            Some((_, members)) => members.push(island),
            None => ways.push((way, vec![island])),
        }
    }
    let ways: Vec<_> = ways.iter().map(|(way, members)| format!("{way} on {}", extent(members))).collect();
    let name = |path: &String| {
        let mesh = evidence.usage.meshes.iter().find(|mesh| mesh.binding.path.as_str() == path);
        mesh.map_or_else(|| path.clone(), BoundMesh::name)
    };
    let mut meshes: Vec<_> = islands.iter().flat_map(|island| &island.meshes).map(name).collect();
    meshes.sort_unstable();
    meshes.dedup();
    let share: f32 = islands.iter().map(|island| island.share).sum();
    let confidence = if share >= MIN_SURE_SHARE { Confidence::High } else { Confidence::Medium };
    let undecided: Vec<_> = islands.iter().filter(|island| island.candidates.only().is_none()).collect();
    let mut advice =
        "Bake the map again with the final UVs, in one baker. `normlint preview` marks the islands."
            .to_owned();
    if evidence.known_handedness().is_some_and(|known| known != evidence.intended_decode().handedness()) {
        advice += " They are wrong once the whole map is flipped, as handedness-mismatch asks.";
    }
    if undecided.len() == islands.len() {
        advice += " No fix is offered, since the evidence allows more than one correction.";
    } else if !undecided.is_empty() {
        advice += &format!(
            " The fix leaves {} alone, where the evidence allows more than one correction.",
            extent(&undecided)
        );
    }
    let title = format!(
        "{} has UV islands that are lit from the wrong side, on {} of the surface",
        evidence.name(),
        percent(share)
    );
    let diagnostic = Diagnostic::new(title, evidence.usage.file.place(), "no one decode suits this map")
        .declared(phrases::decode(evidence))
        .measured(
            "islands that differ from the rest",
            confidence,
            &format!("The map has {}.", ways.join("; ")),
        )
        .effect(format!(
            "patches with their relief reversed or turned, and seams around them, on {}",
            listed(meshes)
        ))
        .advice(advice);
    let change = (undecided.len() < islands.len()).then_some(Change::TurnIslands);
    Some(Diagnostic { islands, change, ..diagnostic })
}

/// How an island that holds one of `candidates` differs from the rest of its map.
fn fault_in_words(candidates: Permutations, reading: Permutation) -> &'static str {
    let steps: Permutations = candidates.iter().map(|held| held.toward(reading)).collect();
    let Some(step) = steps.up_to_sign() else { return "its vectors reversed or turned" };
    match (step.exchanges(), step.factors(), steps.only()) {
        (true, [x, y], _) if x == y => "red and green exchanged",
        (true, ..) => "its vectors turned by a quarter",
        (false, [x, y], _) if x == y => "red and green both reversed",
        (false, _, None) => "red or green reversed",
        (false, [..0.0, _], _) => "red reversed",
        (false, ..) => "green reversed",
    }
}

/// Such as "3 islands (12%)".
fn extent(islands: &[&WrongIsland]) -> String {
    let share = percent(islands.iter().map(|island| island.share).sum());
    format!("{} island{} ({share})", islands.len(), if islands.len() == 1 { "" } else { "s" })
}

fn percent(share: f32) -> String {
    format!("{:.1$}%", share * 100.0, usize::from(share < 0.01))
}

fn listed(mut names: Vec<String>) -> String {
    if names.len() > LISTED {
        let rest = names.split_off(LISTED);
        names.push(format!("and {} more", rest.len()));
    }
    names.join(", ")
}

fn check(evidence: &Evidence) -> Option<Diagnostic> {
    let verdict = evidence.handedness().filter(|verdict| verdict.handedness == Handedness::Mixed)?;
    if let Some(fine) = evidence.measured()?.fine_handedness {
        let [fine, coarse] = [fine, fine.flipped()].map(phrases::convention);
        let title =
            format!("{} is {fine} in its fine relief and {coarse} in its broad forms", evidence.name());
        let diagnostic = Diagnostic::new(title, evidence.usage.file.place(), "no one decode suits this map")
            .declared(phrases::decode(evidence))
            .measured("mixed handedness", verdict.confidence, &verdict.reason)
            .effect("the grain or the forms lit from below");
        return Some(diagnostic.advice("Invert green in one of the layers, and combine them again."));
    }
    let wrong = evidence.intended_decode().handedness().flipped();
    let regions = evidence.measured()?.regions.iter().filter(|region| region.handedness == wrong);
    let boxes: Vec<_> =
        regions.map(|r| format!("{} × {} at ({}, {})", r.width, r.height, r.x, r.y)).collect();
    let places = if boxes.is_empty() {
        String::new()
    } else {
        format!(", in texels from the top left: {}", listed(boxes))
    };
    let title = format!("{} is OpenGL in some regions and DirectX in others", evidence.name());
    let diagnostic = Diagnostic::new(title, evidence.usage.file.place(), "no one decode suits this map")
        .declared(phrases::decode(evidence))
        .measured("mixed handedness", verdict.confidence, &verdict.reason)
        .effect(format!("parts of the surface lit from below{places}"));
    Some(diagnostic.advice(
        "Invert green in those regions, or bake the map again. `normlint analyze --heatmap` draws them.",
    ))
}
