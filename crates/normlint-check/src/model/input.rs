//! One input of one shader, and the opinion that fills it.

use std::sync::Arc;

use normlint_usd::{Anchor, Authored, Prim, Site, Token, Value};

use super::Place;

#[derive(Clone, Debug)]
pub(crate) struct Input {
    pub(crate) shader: Arc<Prim>,
    /// The attribute's name, such as `inputs:scale`.
    pub(crate) name: Token,
    /// The opinion that wins, which may be a block.
    pub(crate) authored: Option<Arc<Authored>>,
    /// The material or node graph that holds the winning opinion, if the input is connected to one.
    pub(crate) interface: Option<Arc<Prim>>,
    /// The value in the shader's source, which applies where no layer has an opinion.
    pub(crate) literal: Option<Arc<Literal>>,
    /// Which of the opinion's samples is in force.
    sample: usize,
}

/// A value in the source code of a shader.
#[derive(Debug)]
pub(crate) struct Literal {
    /// `None` if the source leaves the node's default in force.
    pub(crate) value: Option<Value>,
    pub(crate) place: Place,
    pub(crate) anchor: Anchor,
    /// Whether the shader has a parameter by which a layer can set another value.
    pub(crate) is_parameter: bool,
}

/// An asset path is a variable expression that does not evaluate.
#[derive(Debug, thiserror::Error)]
#[error("the expression {expression}, since {cause}")]
pub(crate) struct PathError {
    expression: Token,
    cause: String,
}

impl Input {
    pub(crate) fn new(shader: &Arc<Prim>, name: &str, authored: Option<Authored>) -> Self {
        Self {
            shader: shader.clone(),
            name: name.into(),
            authored: authored.map(Arc::new),
            interface: None,
            literal: None,
            sample: 0,
        }
    }

    /// The name without its namespace.
    pub(crate) fn port(&self) -> &str {
        self.name.trim_start_matches("inputs:")
    }

    /// `None` when nothing is authored, or a block.
    pub(crate) fn value(&self) -> Option<&Value> {
        self.authored_value().or_else(|| self.literal.as_ref()?.value.as_ref())
    }

    fn authored_value(&self) -> Option<&Value> {
        Some(&self.authored.as_ref()?.samples.get(self.sample)?.1).filter(|value| **value != Value::Blocked)
    }

    fn literal_in_force(&self) -> Option<&Literal> {
        self.literal.as_deref().filter(|literal| literal.value.is_some() && self.authored_value().is_none())
    }

    pub(crate) fn text(&self) -> Option<&str> {
        self.value()?.as_str()
    }

    /// A number, a flag or a vector as four components. A single one fills all four; `missing` pads a short
    /// vector.
    pub(crate) fn vector(&self, missing: f64) -> Option<[f64; 4]> {
        match self.value()? {
            Value::Tuple(numbers) => {
                Some(std::array::from_fn(|i| numbers.get(i).copied().unwrap_or(missing)))
            }
            Value::Bool(flag) => Some([f64::from(*flag); 4]),
            other => Some([other.as_f64()?; 4]),
        }
    }

    pub(crate) fn type_name(&self) -> Option<&str> {
        self.authored_value().and(self.authored.as_ref()).map(|authored| authored.type_name.as_str())
    }

    /// The file that the value names, with any variable expression evaluated; empty if it names none.
    pub(crate) fn asset_path(&self) -> Result<Token, PathError> {
        let Some(Value::Asset(path) | Value::String(path)) = self.value() else {
            return Ok(Token::default());
        };
        match self.authored.as_ref().filter(|_| self.literal_in_force().is_none()) {
            Some(authored) => {
                authored.expand(path).map_err(|cause| PathError { expression: path.clone(), cause })
            }
            None => Ok(path.clone()),
        }
    }

    /// The anchor that the asset path is resolved against.
    pub(crate) fn anchor(&self) -> Option<Anchor> {
        let of_literal = self.literal_in_force().map(|literal| literal.anchor.clone());
        of_literal.or_else(|| Some(self.authored.as_ref()?.anchor()))
    }

    /// Whether an opinion in a layer would take effect.
    pub(crate) fn can_be_authored(&self) -> bool {
        self.literal.as_ref().is_none_or(|literal| literal.is_parameter)
    }

    /// The time of the sample in force; `None` for a default value.
    pub(crate) fn time(&self) -> Option<f64> {
        self.authored.as_ref()?.samples.get(self.sample)?.0
    }

    pub(crate) fn times(&self) -> impl Iterator<Item = f64> {
        self.authored.iter().flat_map(|authored| &authored.samples).filter_map(|(time, _)| *time)
    }

    /// Moves to the last sample at or before `time`.
    pub(crate) fn seek(&mut self, time: f64) {
        let samples = self.authored.as_ref().map_or(&[][..], |authored| &authored.samples);
        self.sample = samples.partition_point(|(at, _)| at.is_some_and(|at| at <= time)).saturating_sub(1);
    }

    /// The winning opinion, or the shader when there is none.
    pub(crate) fn site(&self) -> Site {
        self.authored.as_ref().map_or_else(|| self.shader.site(), |authored| authored.site.clone())
    }

    /// Where the value is written: as [`site`](Self::site), or in the shader's source.
    pub(crate) fn place(&self) -> Place {
        self.literal_in_force().map_or_else(|| self.site().into(), |literal| literal.place.clone())
    }

    /// The opinion as a line of usda.
    pub(crate) fn line(&self) -> Option<String> {
        let authored = self.authored.as_ref()?;
        let (time, value) = authored.samples.get(self.sample)?;
        Some(usda_line(&authored.type_name, authored.site.property()?, *time, value))
    }
}

pub(crate) fn usda_line(type_name: &str, name: &str, time: Option<f64>, value: &Value) -> String {
    let qualifier = if name == "info:id" { "uniform " } else { "" };
    match time {
        Some(time) => format!("{type_name} {name}.timeSamples = {{ {time}: {value} }}"),
        None => format!("{qualifier}{type_name} {name} = {value}"),
    }
}
