//! The images that nodes open, and the color space that each is read in.

use normlint_usd::{Site, Token, Value, extensions};

use super::graph::{Feed, Graph, Node};
use super::nodes::{Color, Reader};
use crate::model::{ColorSpace, Conversion, Input, Place};

/// Renderers' own texture formats. A string with one of these extensions, or an image's, is taken for a file.
const TEXTURE_CACHES: [&str; 5] = ["tx", "tex", "rat", "rstexbin", "dds"];
/// Extensions of the assets other than images that an unknown node may name.
const OTHER_ASSETS: [&str; 6] = [extensions::MDL, "osl", "oso", "ptx", "vdb", "ies"];

pub(super) struct Image {
    pub(super) node: Node,
    /// `None` if the node is not in the table.
    pub(super) reader: Option<&'static Reader>,
    pub(super) file: Input,
    pub(super) color_space: ColorSpace,
}

impl Image {
    /// Fails, with the input's name, where the file or the color space is computed.
    pub(super) fn read_by(
        graph: Graph,
        node: &Node,
        reader: &'static Reader,
    ) -> Result<Self, (&'static str, Place)> {
        let setting = |name| graph.setting(node, name).map_err(|place| (name, place));
        let file = setting(reader.file)?;
        let is_color = node.value_type.is_some_and(|value_type| value_type.type_name.starts_with("color"));
        let color_space = match reader.color {
            Color::Token => ColorSpace::Token(setting("inputs:sourceColorSpace")?),
            Color::NamedForColors if !is_color => ColorSpace::Raw,
            Color::Named | Color::NamedForColors => named(graph, &file),
            Color::ExpressSrgb => express_srgb(node, &file),
        };
        Ok(Self { node: node.clone(), reader: Some(reader), file, color_space })
    }

    /// The image in an input of a node that is not in the table, if it holds one.
    pub(super) fn held_by(node: &Node, feed: &Feed) -> Option<Self> {
        let Feed::Value(file) = feed else { return None };
        let is_image = match file.value()? {
            Value::Asset(path) => !path.is_empty() && !extensions::matches(path, &OTHER_ASSETS),
            Value::String(path) => {
                extensions::matches(path, &extensions::IMAGES) || extensions::matches(path, &TEXTURE_CACHES)
            }
            _ => false,
        };
        is_image.then(|| Self {
            node: node.clone(),
            reader: None,
            file: file.clone(),
            color_space: ColorSpace::Raw,
        })
    }
}

/// The property that holds the file's value, and any `colorSpace` that is written on it or on the shader's
/// input.
fn tag(file: &Input) -> (Option<Site>, Option<Token>) {
    let of_interface = || file.interface.as_ref()?.property(file.authored.as_ref()?.site.property()?);
    let properties: Vec<_> = of_interface().into_iter().chain(file.shader.property(&file.name)).collect();
    let tagged =
        properties.iter().find_map(|property| Some((property, property.field("colorSpace")?.as_str()?)));
    let property = tagged.map(|(property, _)| property).or(properties.first());
    (property.map(|property| property.site()), tagged.map(|(_, name)| name.into()))
}

/// The color space of a MaterialX image: the file's own, else an ancestor prim's, else the document's.
fn named(graph: Graph, file: &Input) -> ColorSpace {
    let (tagged, own) = tag(file);
    let above = || {
        let lineage = graph.stage.lineage(file.shader.path());
        let opinion = lineage.iter().rev().find_map(|prim| prim.property("colorSpace:name")?.authored())?;
        Some((Token::from(opinion.value().as_str()?), opinion.site))
    };
    let (name, inherited) = if own.is_some() { (own, None) } else { above().unzip() };
    let of_document = tagged.as_ref().and_then(|site| site.materialx_color_space(site.property()?));
    let (conversion, name) = match (name, of_document) {
        (Some(name), _) => (Conversion::from_name(&name), Some(name)),
        (None, Some(name)) if Conversion::from_name(name) != Conversion::None => {
            (Conversion::from_document(name), Some(name.into()))
        }
        (None, _) => (Conversion::None, None),
    };
    ColorSpace::Named { name, tagged, inherited, conversion, raw_name: "none" }
}

fn express_srgb(node: &Node, file: &Input) -> ColorSpace {
    let (tagged, own) = tag(file);
    let in_module =
        file.authored.is_none() && node.call.as_ref().is_some_and(|call| call.reads_as_srgb(&file.name));
    let name = if in_module { Some("sRGB".into()) } else { own };
    let conversion = match name.as_deref().map(str::to_lowercase).as_deref() {
        Some("srgb") => Conversion::Always,
        Some("auto") => Conversion::Guessed,
        _ => Conversion::None,
    };
    ColorSpace::Named {
        name,
        tagged: tagged.filter(|_| !in_module),
        inherited: None,
        conversion,
        raw_name: "raw",
    }
}
