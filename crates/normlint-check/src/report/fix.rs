//! The repair that a finding offers.

use normlint_usd::{Token, Value};
use schemars::JsonSchema;
use serde::Serialize;

use crate::files::Names;
use crate::model::Safety;
use crate::repair;

/// A repair that normlint can make.
#[derive(Clone, Debug, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Fix {
    /// Which option makes it.
    pub safety: Safety,
    /// The values that it writes; empty if it writes new pixels or repacks a package.
    pub edits: Vec<Edit>,
    /// What it takes for granted, since no evidence shows it.
    pub assumes: Option<&'static str>,
    /// What is still wrong afterward in some viewers or tools.
    pub cost: Option<&'static str>,
    /// Why it was not made, or would not be.
    pub refused: Option<String>,
}

/// One attribute value to write.
#[derive(Clone, Debug, PartialEq, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Edit {
    /// The layer.
    pub layer: String,
    /// The prim spec inside the layer.
    pub prim: String,
    /// The attribute's name.
    pub attribute: String,
    /// Its type, as usda spells it; or `colorSpace`, if the value is the name of its color space.
    #[serde(rename = "type")]
    pub type_name: String,
    /// The time of the sample to replace; null for the default value.
    pub time: Option<f64>,
    /// A list of numbers, a number, a boolean or a string.
    pub value: serde_json::Value,
    /// The same as a line of usda, or of XML in a MaterialX document.
    pub usda: String,
}

impl Edit {
    /// The edit as published, plus a copy for the attribute's default if that must stay equal to the sample.
    pub(crate) fn all_of(edit: &repair::Edit, names: &Names) -> impl Iterator<Item = Self> + use<> {
        let own = Self::new(edit, names);
        let default = edit.also_default.then(|| Self { time: None, ..own.clone() });
        [own].into_iter().chain(default)
    }

    pub(crate) fn new(edit: &repair::Edit, names: &Names) -> Self {
        let value = match &edit.value {
            Value::Tuple(numbers) => numbers.iter().map(|&number| serde_json::Value::from(number)).collect(),
            Value::Float(number) => (*number).into(),
            Value::Bool(flag) => (*flag).into(),
            other => other.as_str().or(other.as_asset().map(Token::as_str)).into(),
        };
        Self {
            layer: names.of(&edit.layer.id),
            prim: edit.prim.to_string(),
            attribute: edit.name.to_string(),
            type_name: if edit.is_color_space { "colorSpace".to_owned() } else { edit.type_name.to_string() },
            time: edit.time,
            value,
            usda: edit.line().unwrap_or_default(),
        }
    }
}
