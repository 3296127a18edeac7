//! `normlint inspect`.

use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::Arc;

use normlint_usd::{AssetId, Composition, Library, Path, Prim, Property, Site, Value};
use serde_json::json;

use crate::exit::{Refusal, Result, Verdict};
use crate::formats::printable_json;
use crate::terminal::{self, inert, remark};

#[derive(clap::Args, Debug)]
pub(crate) struct Inspect {
    /// A .usd, .usda, .usdc, .usdz, .mtlx, .gltf or .glb file
    asset: PathBuf,
    /// Print only this prim and what lies below it, such as /Chair/Materials
    #[arg(long, value_name = "PATH")]
    prim: Option<String>,
    /// The text form also names the layer that each value comes from
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    /// Also look here for asset paths that do not start with ./ or ../ (may be repeated)
    #[arg(long, value_name = "DIR")]
    search_path: Vec<PathBuf>,
}

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum Format {
    Text,
    Json,
}

impl Inspect {
    pub(crate) fn run(self) -> Result {
        let shown = self.asset.display();
        self.asset.metadata().map_err(|error| Refusal::new(format!("cannot find {shown}: {error}")))?;
        let library = Library::new(self.search_path.clone());
        let asset = AssetId::new(&self.asset);
        let stage = match Composition::open_expanded(&library, &asset) {
            Ok((_, stage)) => stage,
            Err(error) => {
                remark("error", &format!("cannot read {shown}: {error}"));
                return Ok(Verdict::Failed);
            }
        };
        stage.errors().iter().for_each(|error| remark("warning", &error.to_string()));
        let path = Path::new(&format!("/{}", self.prim.as_deref().unwrap_or("").trim_matches('/')));
        let top = stage.prim(&path).ok_or_else(|| Refusal::new(format!("{shown} has no prim at {path}")))?;
        let mut prims = top.walk().filter(|prim| prim.path().parent().is_some());
        match self.format {
            Format::Json => terminal::print(|out| write_json(out, prims)),
            Format::Text => {
                terminal::print_text(|out| prims.try_for_each(|prim| write_prim(out, prim, &asset)))
            }
        }?;
        Ok(Verdict::Passed)
    }
}

/// Writes one prim to a line as it goes, so that a large stage is never held twice.
fn write_json<'a>(out: &mut dyn Write, prims: impl Iterator<Item = &'a Arc<Prim>>) -> io::Result<()> {
    write!(out, r#"{{"version":1,"prims":["#)?;
    for (index, prim) in prims.enumerate() {
        let describe = |property: &Property| {
            let targets: Vec<_> = property.targets().iter().map(Path::to_string).collect();
            (
                property.name().to_owned(),
                json!({ "value": property.default().map(to_json), "targets": targets }),
            )
        };
        let properties: serde_json::Map<_, _> = prim.properties("").iter().map(describe).collect();
        let (path, active) = (prim.path().as_str(), prim.is_active());
        let prim =
            json!({ "path": path, "type": prim.type_name(), "active": active, "properties": properties });
        writeln!(out, "{}", if index == 0 { "" } else { "," })?;
        printable_json(out, &prim.to_string())?;
    }
    writeln!(out, "\n]}}")
}

fn to_json(value: &Value) -> serde_json::Value {
    match value {
        Value::Bool(flag) => json!(flag),
        Value::Int(number) => json!(number),
        Value::Float(number) => json!(number),
        Value::String(text) | Value::Asset(text) => json!(text.as_str()),
        Value::Path(path) => json!(path.as_str()),
        Value::Tuple(numbers) => json!(numbers),
        Value::List(items) => items.iter().map(to_json).collect(),
        Value::Dictionary(entries) => {
            entries.iter().map(|(key, value)| (key.to_string(), to_json(value))).collect()
        }
        Value::Array(_) => json!("[...]"),
        _ => serde_json::Value::Null,
    }
}

fn write_prim(out: &mut dyn Write, prim: &Prim, asset: &AssetId) -> io::Result<()> {
    let state = if prim.is_active() { "" } else { " (inactive)" };
    writeln!(out, "{}", inert(format!("{} {}{state}", prim.path(), prim.type_name()).trim_end()))?;
    for property in prim.properties("") {
        let (kind, name) = (property.type_name(), property.name());
        let mut line = |text: String, site: &Site| {
            writeln!(out, "    {}  # {}", inert(&text), inert(&origin(site, asset)))
        };
        let targets: Vec<_> = property.targets().iter().map(|target| format!("<{target}>")).collect();
        let authored = property.authored();
        if let Some(authored) = &authored {
            let value = authored.value();
            let text = match authored.samples[..] {
                [(Some(time), _), ..] => {
                    format!("{value} at time {time}, the first of {} samples", authored.samples.len())
                }
                _ => value.to_string(),
            };
            line(format!("{kind} {name} = {text}"), &authored.site)?;
        }
        match (kind, targets.join(", ")) {
            ("", targets) => line(format!("rel {name} = [{targets}]"), &property.site())?,
            (_, targets) if !targets.is_empty() => {
                line(format!("{kind} {name}.connect = {targets}"), &property.site())?
            }
            _ if authored.is_none() => line(format!("{kind} {name}"), &property.site())?,
            _ => {}
        }
    }
    Ok(())
}

/// The layer, relative to the asset's folder, with the line or else the path inside it.
fn origin(site: &Site, asset: &AssetId) -> String {
    let id = &site.file().id;
    let relative = asset.file().parent().and_then(|folder| id.file().strip_prefix(folder).ok());
    let layer = id.spelled(relative.unwrap_or(id.file()));
    match site.line_and_column() {
        Some((line, _)) => format!("{layer}:{line}"),
        None => format!("{layer} <{}>", site.json_pointer().unwrap_or_else(|| site.path().to_string())),
    }
}
