//! One input of one shader, and the opinion that fills it.

use std::sync::Arc;

use normlint_usd::{Authored, Prim, Site, Source, Stage, Token, Value};

#[derive(Clone, Debug)]
pub(crate) struct Slot {
    pub(crate) shader: Arc<Prim>,
    /// The attribute's name, such as `inputs:scale`.
    pub(crate) name: Token,
    /// The opinion that wins, which may be a block and may lie on a material's input.
    pub(crate) authored: Option<Arc<Authored>>,
    /// Which of its samples is in force.
    sample: usize,
    /// A type and a value that stand in for the authored ones, to try out an edit.
    pub(crate) assumed: Option<Box<(Token, Value)>>,
}

impl Slot {
    /// Fails, with the connection, when another shader computes the value.
    pub(crate) fn read(stage: &Stage, shader: &Arc<Prim>, name: &str) -> Result<Self, Site> {
        let authored = match stage.source(shader, name) {
            Source::Value(authored) if *authored.value() == Value::Opaque => return Err(authored.site),
            Source::Value(authored) => Some(authored),
            Source::Broken(broken) => broken.fallback,
            Source::Output(output) => return Err(output.connection),
            _ => None,
        };
        Ok(Self::new(shader, name, authored))
    }

    /// An attribute that is not an input, and so cannot be connected.
    pub(crate) fn plain(shader: &Arc<Prim>, name: &str) -> Self {
        Self::new(shader, name, shader.property(name).and_then(|property| property.authored()))
    }

    fn new(shader: &Arc<Prim>, name: &str, authored: Option<Authored>) -> Self {
        Self {
            shader: shader.clone(),
            name: name.into(),
            authored: authored.map(Arc::new),
            sample: 0,
            assumed: None,
        }
    }

    /// `None` when nothing is authored, or a block.
    pub(crate) fn value(&self) -> Option<&Value> {
        self.typed_value().map(|(_, value)| value)
    }

    fn typed_value(&self) -> Option<(&Token, &Value)> {
        let (type_name, value) = match (self.assumed.as_deref(), &self.authored) {
            (Some((type_name, value)), _) => (type_name, value),
            (None, Some(authored)) => (&authored.type_name, &authored.samples.get(self.sample)?.1),
            (None, None) => return None,
        };
        (*value != Value::Blocked).then_some((type_name, value))
    }

    pub(crate) fn text(&self) -> Option<&str> {
        self.value()?.as_str()
    }

    /// A number or a vector as four components. A single number fills all four; `missing` pads a short vector.
    pub(crate) fn vector(&self, missing: f64) -> Option<[f64; 4]> {
        match self.value()? {
            Value::Tuple(numbers) => {
                Some(std::array::from_fn(|i| numbers.get(i).copied().unwrap_or(missing)))
            }
            other => Some([other.as_f64()?; 4]),
        }
    }

    pub(crate) fn type_name(&self) -> Option<&str> {
        self.typed_value().map(|(type_name, _)| type_name.as_str())
    }

    /// Storm takes a scale or bias only as four floats.
    pub(crate) fn is_ignored_for_its_type(&self) -> bool {
        self.type_name().is_some_and(|name| !matches!(name, "float4" | "color4f"))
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
