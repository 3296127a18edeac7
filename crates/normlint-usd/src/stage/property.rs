//! Value resolution: which opinion about a property wins.

use std::sync::Arc;

use smallvec::SmallVec;

use super::prim::Opinion;
use crate::compose::{ExpressionError, LayerStack, expression};
use crate::layer::{ListEdit, PropertySpec};
use crate::{Anchor, Path, Site, Token, Value};

/// An attribute or a relationship of a composed prim.
pub struct Property<'a> {
    /// Strongest first; never empty.
    pub(super) specs: SmallVec<[(&'a Opinion, &'a PropertySpec); 2]>,
}

/// The opinion that gives an attribute its value.
#[derive(Clone)]
#[non_exhaustive]
pub struct Authored {
    /// Where it is written.
    pub site: Site,
    /// The type that it is written with.
    pub type_name: Token,
    /// The default, with no time, or each time sample. A spline and unreadable samples are [`Value::Opaque`].
    pub samples: Vec<(Option<f64>, Value)>,
    /// A default beside the time samples, which only readers that ask for no particular time see.
    pub hidden_default: Option<Value>,
    stack: Arc<LayerStack>,
    layer: u32,
}

impl Authored {
    /// The default, or the earliest time sample.
    pub fn value(&self) -> &Value {
        self.samples.first().map_or(&Value::Opaque, |(_, value)| value)
    }

    /// Whether it is `None` throughout, and so counts as not authored.
    pub fn is_blocked(&self) -> bool {
        self.samples.iter().all(|(_, value)| *value == Value::Blocked)
    }

    /// What this opinion's asset paths are relative to.
    pub fn anchor(&self) -> Anchor {
        let document = self.site.file.anchors_its_paths().then(|| self.site.file.id.clone());
        Anchor { document, ..self.stack.anchor(self.layer) }
    }

    /// As [`evaluate`](Self::evaluate), with the error as text.
    #[doc(hidden)]
    pub fn expand(&self, asset: &Token) -> Result<Token, String> {
        self.evaluate(asset).map_err(|error| error.to_string())
    }

    /// Evaluates one of this opinion's asset paths, if it is a variable expression.
    pub fn evaluate(&self, asset: &Token) -> Result<Token, ExpressionError> {
        expression::evaluate(asset, &self.stack.variables)
    }
}

impl std::fmt::Debug for Authored {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{:?} at {:?}", self.samples, self.site)
    }
}

impl<'a> Property<'a> {
    /// The name, with its namespaces.
    pub fn name(&self) -> &'a str {
        &self.specs[0].1.name
    }

    /// The strongest opinion's type; empty for a relationship.
    pub fn type_name(&self) -> &'a str {
        &self.specs[0].1.type_name
    }

    /// The strongest opinion of a metadata field, such as `interpolation`.
    pub fn field(&self, name: &str) -> Option<&'a Value> {
        self.specs.iter().find_map(|(_, spec)| spec.field(name))
    }

    /// The strongest default value.
    pub fn default(&self) -> Option<&'a Value> {
        self.specs.iter().find_map(|(_, spec)| spec.default.as_ref())
    }

    /// The opinion that a renderer uses: the strongest with time samples, a spline or a default.
    pub fn authored(&self) -> Option<Authored> {
        self.specs.iter().find_map(|&(opinion, spec)| {
            let site = opinion.property_site(&spec.name, spec.span.clone());
            let samples = match &spec.default {
                _ if spec.time_samples.is_some() => match site.file.layer.time_samples(spec) {
                    Ok(samples) => samples.into_iter().map(|(time, value)| (Some(time), value)).collect(),
                    Err(_) => vec![(None, Value::Opaque)],
                },
                _ if spec.has_spline => vec![(None, Value::Opaque)],
                default => vec![(None, default.clone()?)],
            };
            let (stack, layer) = (opinion.stack.clone(), opinion.at.0);
            let hidden_default = spec.time_samples.and(spec.default.clone());
            Some(Authored { site, type_name: spec.type_name.clone(), samples, hidden_default, stack, layer })
        })
    }

    /// Every spec that has an opinion, strongest first.
    #[doc(hidden)]
    pub fn sites(&self) -> impl Iterator<Item = Site> {
        self.specs.iter().map(|(opinion, spec)| opinion.property_site(&spec.name, spec.span.clone()))
    }

    /// The strongest statement about connections or targets, or else the strongest of any kind.
    pub fn site(&self) -> Site {
        let (opinion, spec) =
            self.specs.iter().find(|(_, spec)| spec.targets.is_authored()).unwrap_or(&self.specs[0]);
        opinion.property_site(&spec.name, spec.targets_span.clone().or(spec.span.clone()))
    }

    /// The connections or relationship targets, in the stage's namespace.
    pub fn targets(&self) -> Vec<Path> {
        self.targets_and_stray().0
    }

    /// Also gives a target that was dropped because it lies outside the prim that an arc brought in.
    pub(crate) fn targets_and_stray(&self) -> (Vec<Path>, Option<Path>) {
        let is_relationship = self.specs[0].1.is_relationship();
        let (mut targets, mut stray) = (Vec::new(), None);
        for (opinion, spec) in self.specs.iter().rev() {
            if spec.is_relationship() != is_relationship || !spec.targets.is_authored() {
                continue;
            }
            stray = None;
            spec.targets.apply(&mut targets, |edit, path| {
                let mapped = opinion.route.to_stage(path);
                if mapped.is_none() && edit != ListEdit::Delete {
                    stray = Some(path.clone());
                }
                mapped
            });
        }
        (targets, stray)
    }
}
