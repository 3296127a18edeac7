//! From a diagnostic to the finding that is reported.

use normlint_texture::Confidence;
use normlint_usd::{AssetId, Path, Site, extensions};
use schemars::JsonSchema;
use serde::Serialize;

use super::excerpt::Excerpt;
use super::fix::Fix;
use crate::files::Names;
use crate::model::{Address, Idle, Place, Severity, Use, WrongIsland};
use crate::rules::{Diagnostic, FaultyFile, Key, RuleId};
use crate::text::inert;

/// One fault, or one thing that could not be checked.
#[derive(Clone, Debug, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Finding {
    /// The rule's name.
    pub rule: &'static str,
    /// How much it matters.
    pub severity: Severity,
    /// How sure the measurement behind it is.
    pub confidence: Confidence,
    /// The asset that it is reported on.
    pub asset: String,
    /// The prim on that asset's stage.
    pub prim: Option<String>,
    /// The image file.
    pub texture: Option<String>,
    /// The fault in one line.
    pub title: String,
    /// The title, what was declared, what was measured and what a viewer shows, as one paragraph.
    pub message: String,
    /// What the asset says.
    pub declared: Option<String>,
    /// What the pixels say, and how surely.
    pub measured: Option<String>,
    /// What a viewer will show.
    pub effect: Option<String>,
    /// The mean angle between the normals shown and those meant, over the texels in use, as if this were the only
    /// fault; null where that has no meaning.
    pub degrees: Option<f32>,
    /// What to do, then any lines to write.
    pub help: String,
    /// The opinion that won.
    pub location: Location,
    /// The variants that must be selected to see it, such as `/Chair{look=oak}`; empty if it shows as authored.
    pub variants: Vec<String>,
    /// The geometry that is bound to the material.
    pub meshes: Vec<String>,
    /// For `mixed-handedness`, the UV islands that are wrong, the largest first. Left out if there are none.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub islands: Vec<WrongIsland>,
    /// Every checked asset that has this same fault, `asset` first.
    pub affects: Vec<String>,
    /// How normlint can repair it.
    pub fix: Option<Fix>,
    /// The text to show with it.
    #[serde(skip)]
    pub excerpt: Option<Excerpt>,
    /// Its cause, if that is the state of one file.
    #[doc(hidden)]
    #[serde(skip)]
    pub faulty_file: Option<FaultyFile>,
    #[serde(skip)]
    pub(crate) key: Key,
    /// The assets of `affects`, each with its prim.
    #[serde(skip)]
    pub(crate) affected: Vec<(AssetId, Option<Path>)>,
}

/// A place in a layer.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Location {
    /// The layer, such as `chair.usdz[chair.usda]`.
    pub layer: String,
    /// The line, from 1; null in a binary layer.
    pub line: Option<usize>,
    /// The column in characters, from 1; null in a binary layer.
    pub column: Option<usize>,
    /// The file on disk: the layer, or the package around it.
    pub file: String,
    /// The prim or property inside the layer; in a glTF file, a JSON pointer such as `/materials/2/normalTexture`.
    pub path: Option<String>,
}

impl Finding {
    /// A finding with no asset, prim or mesh yet. Its fix is only what the rule asks for, until a plan fills
    /// it in.
    pub(crate) fn new(
        diagnostic: &Diagnostic,
        severity: Severity,
        names: &Names,
        usage: Option<&Use>,
    ) -> Self {
        let context = &diagnostic.context;
        let (location, excerpt) = locate(diagnostic, names, usage);
        let variants: Vec<_> = context.variants.iter().map(ToString::to_string).collect();
        let effect = Some(prose(&diagnostic.effect)).filter(|effect| !effect.is_empty());
        let degrees = diagnostic.degrees.map(|degrees| ((degrees * 100.0).round() / 100.0) as f32);
        let mut finding = Self {
            rule: diagnostic.rule.rule().name,
            faulty_file: diagnostic.faulty_file.clone(),
            severity,
            confidence: diagnostic.confidence,
            asset: String::new(),
            prim: None,
            texture: diagnostic.texture.as_ref().map(|id| names.of(id)),
            title: prose(&diagnostic.title),
            message: message(diagnostic, &variants, effect.as_deref(), degrees),
            declared: diagnostic.declared.as_deref().map(prose),
            measured: diagnostic.measured.as_deref().map(prose),
            effect,
            degrees,
            help: prose(&diagnostic.advice),
            location,
            variants,
            meshes: Vec::new(),
            islands: diagnostic.islands.clone(),
            affects: Vec::new(),
            fix: diagnostic.safety().map(|safety| Fix {
                safety,
                edits: Vec::new(),
                assumes: diagnostic.assumption,
                cost: None,
                refused: None,
            }),
            excerpt,
            key: diagnostic.key(),
            affected: Vec::new(),
        };
        if let Some(idle) = context.idle.filter(|_| diagnostic.rule != RuleId::UncheckedMaterial) {
            finding.excuse(match idle {
                Idle::SwitchedOff => "This is only a note, since the map is switched off.",
                Idle::OnNoMesh => "This is only a note, since no mesh has the material.",
                Idle::FeedsNothing => "This is only a note, since the node feeds no material.",
            });
        } else if diagnostic.is_excused() {
            finding.excuse(
                "This is only a note, since layers or features that were not seen here may supply it.",
            );
        }
        finding
    }

    /// The rule, as a value to match on.
    pub fn rule_id(&self) -> RuleId {
        self.key.rule
    }

    /// Whether the finding points into a glTF file.
    #[doc(hidden)]
    pub fn is_of_gltf(&self) -> bool {
        extensions::matches(&self.key.address.file.file_name(), &extensions::GLTF)
    }

    /// Why the finding's fix was not made, or would not be.
    #[doc(hidden)]
    pub fn refusal(&self) -> Option<&str> {
        self.fix.as_ref()?.refused.as_deref()
    }

    /// [`degrees`](Self::degrees) as reports show it, such as "24° on average".
    #[doc(hidden)]
    pub fn angle(&self) -> Option<String> {
        self.degrees.map(|degrees| in_words(degrees.into()))
    }

    /// Lowers the finding to a note that is not fixed, and says why.
    fn excuse(&mut self, why: &str) {
        (self.severity, self.fix) = (Severity::Note, None);
        self.help = format!("{} {}", inert(why), self.help);
    }
}

/// Escapes control characters, since the text quotes names from the asset and must stay on one line.
fn prose(text: &str) -> String {
    inert(text).into_owned()
}

fn in_words(degrees: f64) -> String {
    format!("{degrees:.0$}° on average", usize::from(degrees < 10.0))
}

/// The whole finding as one paragraph.
fn message(
    diagnostic: &Diagnostic,
    variants: &[String],
    effect: Option<&str>,
    degrees: Option<f32>,
) -> String {
    let selected = (!variants.is_empty()).then(|| variants.join(", "));
    let angle = degrees.map(|degrees| in_words(degrees.into()));
    let parts = [
        ("With the variant", selected.as_deref()),
        ("Declared:", diagnostic.declared.as_deref()),
        ("Measured:", diagnostic.measured.as_deref()),
        ("You see:", effect),
        ("Off by:", angle.as_deref()),
    ];
    let mut message = format!("{}.", diagnostic.title);
    for (lead, text) in parts {
        if let Some(text) = text {
            message += &format!(" {lead} {}.", text.trim_end_matches('.'));
        }
    }
    prose(&message)
}

fn locate(diagnostic: &Diagnostic, names: &Names, usage: Option<&Use>) -> (Location, Option<Excerpt>) {
    let label = &diagnostic.label;
    let (position, excerpt) = match &diagnostic.place {
        Place::Spec(site) => match (site.file().layer.text(), site.line_and_column()) {
            (Some(text), position) => {
                let excerpt = |(span, (line, _))| Excerpt::of_text(text, span, line, label);
                (position, site.span().zip(position).map(excerpt))
            }
            (None, _) => (None, Excerpt::of_binary(site, usage, label)),
        },
        Place::File { text: None, .. } => (None, None),
        Place::File { text: Some((text, span)), .. } => {
            let before = &text[..text.floor_char_boundary(span.start)];
            let line = before.bytes().filter(|&byte| byte == b'\n').count() + 1;
            let column = before.rsplit('\n').next().map_or(0, |lead| lead.chars().count()) + 1;
            (Some((line, column)), Some(Excerpt::of_text(text, span.clone(), line, label)))
        }
    };
    let (Address { file: id, spec }, (line, column)) = (diagnostic.place.address(), position.unzip());
    let (file, path) = (names.on_disk(&id).display().to_string(), spec.map(|path| path.to_string()));
    let path = diagnostic.place.site().and_then(Site::json_pointer).or(path);
    (Location { layer: names.of(&id), line, column, file, path }, excerpt)
}
