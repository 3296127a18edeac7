//! One new value, and the spec that it is written to.

use std::path::PathBuf;
use std::sync::Arc;

use normlint_usd::{AssetId, LayerFile, Path, Prim, Revision, Site, Token, Value};

use super::remedy::Assignment;
use crate::files::real;
use crate::model::{Input, usda_line};

/// Where the values of a remedy go.
#[derive(Clone)]
pub(super) enum Destination {
    /// Replace the opinion that wins. An input with no opinion goes in the spec that names the image.
    Winning,
    /// Write in the spec that names the image, if that spec is at least as strong as the winning one.
    BesideFile,
    /// Write in this layer, as an override if the winning opinion is in another layer.
    Layer(Arc<LayerFile>),
}

#[derive(Clone, Debug)]
pub(crate) struct Edit {
    pub(crate) layer: Arc<LayerFile>,
    /// The prim spec's path in that layer.
    pub(crate) prim: Path,
    /// `None` if the layer has no such spec yet.
    pub(super) site: Option<Site>,
    pub(crate) name: Token,
    pub(crate) type_name: Token,
    /// The sample to replace; `None` for the default.
    pub(crate) time: Option<f64>,
    pub(crate) value: Value,
    /// Whether `value` is the attribute's `colorSpace` metadata rather than the attribute's value.
    pub(crate) is_color_space: bool,
    /// Whether the edit adds a stronger opinion and leaves the winning one untouched.
    pub(crate) is_override: bool,
    /// The attribute has a default equal to the sample that is replaced, and the two must stay equal.
    pub(crate) also_default: bool,
    /// The line of usda that the edit replaces.
    pub(super) old_line: Option<String>,
}

/// The property spec that an edit writes to. Links are resolved, so all names of a layer compare equal.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Aim {
    file: PathBuf,
    entry: String,
    property: Path,
}

impl Aim {
    fn new(layer: &AssetId, property: Path) -> Self {
        Self { file: real(layer), entry: layer.spelled("".as_ref()), property }
    }

    pub(super) fn of(site: &Site) -> Self {
        Self::new(&site.file().id, site.path())
    }
}

impl Edit {
    /// `None` if the assignment cannot go to `destination`. `file` is the input that names the use's image.
    pub(super) fn of(assignment: &Assignment, file: &Input, destination: &Destination) -> Option<Self> {
        let (input, type_name, value) = match assignment {
            Assignment::Value { input, type_name, value } => (input, type_name.clone(), value.clone()),
            Assignment::ColorSpace(site, name) => {
                let is_elsewhere =
                    matches!(destination, Destination::Layer(layer) if layer.id != site.file().id);
                let edit = Self::at(
                    site.clone(),
                    site.property()?.into(),
                    "asset".into(),
                    Value::String((*name).into()),
                );
                return (!is_elsewhere).then_some(Self { is_color_space: true, ..edit });
            }
        };
        let holder = input.interface.as_ref().unwrap_or(&input.shader);
        let name =
            Token::from(input.authored.as_ref().and_then(|it| it.site.property()).unwrap_or(&input.name));
        let winner = input.authored.as_ref().map(|authored| authored.site.prim());
        // Keep the specs in which an opinion would win, ordered from weakest to strongest.
        let mut specs: Vec<Site> = holder.sites().collect();
        specs.truncate(
            specs.iter().position(|site| Some(site) == winner.as_ref()).map_or(usize::MAX, |at| at + 1),
        );
        specs.reverse();
        let beside = file_spec(holder, file).filter(|site| specs.contains(site));
        let site = match destination {
            Destination::Winning => Some(winner.clone().or(beside).unwrap_or_else(|| holder.site())),
            Destination::BesideFile => Some(beside?),
            Destination::Layer(layer) => {
                beside.into_iter().chain(specs).find(|site| site.file().id == layer.id)
            }
        };
        let edit = match (site, destination) {
            (Some(site), _) => Self::at(site, name, type_name, value),
            (None, Destination::Layer(layer)) if layer.layer.materialx_version().is_none() => Self {
                layer: layer.clone(),
                prim: holder.path().clone(),
                site: None,
                ..Self::at(holder.site(), name, type_name, value)
            },
            (None, _) => return None,
        };
        if edit.site.is_none() || edit.site != winner {
            // An override would hide every sample, and not only the one at fault.
            let is_override = !matches!(destination, Destination::Winning);
            return (input.times().count() < 2).then_some(Self { is_override, ..edit });
        }
        let default = input.authored.as_ref().and_then(|authored| authored.hidden_default.as_ref());
        let also_default = default.is_some() && default == input.value();
        Some(Self { time: input.time(), also_default, old_line: input.line(), ..edit })
    }

    fn at(site: Site, name: Token, type_name: Token, value: Value) -> Self {
        Self {
            layer: site.file().clone(),
            prim: site.prim().path(),
            site: Some(site),
            name,
            type_name,
            time: None,
            value,
            is_color_space: false,
            is_override: false,
            also_default: false,
            old_line: None,
        }
    }

    pub(super) fn aim(&self) -> Aim {
        Aim::new(&self.layer.id, self.prim.property(&self.name))
    }

    /// Whether two edits with the same aim cannot both be made.
    pub(super) fn contradicts(&self, other: &Self) -> bool {
        self.is_color_space == other.is_color_space
            && (self.type_name != other.type_name || (self.time == other.time && self.value != other.value))
    }

    pub(super) fn add_to(&self, revision: &mut Revision) {
        let (name, type_name) = (&self.name, &self.type_name);
        match &self.site {
            Some(site) if self.is_color_space => {
                revision.set_color_space(site, self.value.as_str().unwrap_or_default())
            }
            Some(site) => {
                for time in [self.time].into_iter().chain(self.also_default.then_some(None)) {
                    revision.set(site, name, type_name, time, self.value.clone());
                }
            }
            None => revision.set_override(&self.layer, &self.prim, name, type_name, self.value.clone()),
        }
    }

    /// The line to write, in the syntax of its layer; `None` if there is nothing to write by hand.
    pub(crate) fn line(&self) -> Option<String> {
        let (name, value) = (&self.name, &self.value);
        match self.site.as_ref().filter(|_| self.layer.layer.materialx_version().is_some()) {
            // MaterialX has no `info:id` to write: a node's form follows from the types of its inputs.
            Some(_) if name == "info:id" => None,
            Some(_) if self.is_color_space => Some(format!("colorspace={value}")),
            Some(site) => Some(site.spelled(name, &self.type_name, value)),
            None if self.is_color_space => Some(format!("asset {name} (colorSpace = {value})")),
            None => Some(usda_line(&self.type_name, name, self.time, value)),
        }
    }
}

/// The spec of `prim` that names the file, so that a variant that swaps the file swaps its decode along with
/// it.
fn file_spec(prim: &Arc<Prim>, file: &Input) -> Option<Site> {
    if file.interface.as_ref().is_some_and(|holder| holder.path() == prim.path()) {
        return Some(file.site().prim());
    }
    let own = prim.property(&file.name)?;
    Some(own.authored().map_or(own.site(), |found| found.site).prim())
}
