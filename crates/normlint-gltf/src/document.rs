//! One file: its JSON, and the buffers that the JSON names.

use std::fmt;
use std::ops::Range;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

use bytes::Bytes;
use serde::de::IgnoredAny;

use crate::buffers::Buffers;
use crate::container::Container;
use crate::geometry::Unpacked;
use crate::json::Json;
use crate::schema::{Asset, Root};
use crate::{BufferError, ParseError, Source, limits, validate};

/// A `.gltf` or a `.glb` whose indices and ranges are known to be sound.
pub struct Document {
    pub(crate) file: Arc<dyn Source>,
    pub(crate) container: Container,
    /// The JSON as the file holds it, which need not be UTF-8.
    pub(crate) stored_json: Bytes,
    pub(crate) json: Json,
    pub(crate) root: Root,
    pub(crate) buffers: Buffers,
    pub(crate) unpacked: Unpacked,
}

impl Document {
    /// Reads the JSON of a file. `open` gives the file of a buffer, by its path from the document's folder.
    ///
    /// A buffer that is not at hand is no error here. It makes the geometry and the images in it unreadable.
    pub fn parse(
        file: Arc<dyn Source>,
        open: impl FnMut(&str) -> Result<Arc<dyn Source>, BufferError>,
    ) -> Result<Self, ParseError> {
        let container = Container::parse(&*file)?;
        let mut stored_json = file.read(container.json.clone())?;
        if container.is_binary {
            // The chunk should be padded with spaces, and some exporters use zeros.
            let last = stored_json.iter().rposition(|byte| ![b' ', 0].contains(byte));
            stored_json.truncate(last.map_or(0, |last| last + 1));
        }
        let json = Json::new(&stored_json);
        let invalid = |message, offset| ParseError::Invalid {
            message,
            place: (!container.is_binary).then(|| (json.text.as_str().into(), offset)),
        };
        let root = serde_json::from_str::<Root>(&json.text);
        // glTF 1 has objects where glTF 2 has arrays, and its version is the clearer message.
        let version = match &root {
            Ok(root) => Some(root.asset.version.clone()),
            Err(_) => version(&json),
        };
        if let Some(version) = version.filter(|version| version.split('.').next() != Some("2")) {
            return Err(ParseError::Version(version));
        }
        let root = root.map_err(|error| {
            // A cut or a syntax error further on is the better cause: it may have made a value wrong.
            let error = serde_json::from_str::<IgnoredAny>(&json.text).err().unwrap_or(error);
            invalid(json_fault(&error, &json.text), offset_of(&error, &json.text))
        })?;
        let buffers = Buffers::open(&root, &file, &container, open);
        let limit = limits::unpacked_bytes(file.size().saturating_add(buffers.external_bytes()));
        validate::check(&root, &json, limit).map_err(|fault| {
            invalid(format!("{} {}", fault.pointer, fault.cause), json.nearest(&fault.pointer).start)
        })?;
        let unpacked = Unpacked::new(&root, limit);
        Ok(Self { file, container, stored_json, json, root, buffers, unpacked })
    }

    /// Whether the file is a `.glb`, by its contents.
    pub fn is_binary(&self) -> bool {
        self.container.is_binary
    }

    /// The text of the JSON, without a byte-order mark.
    pub fn json(&self) -> &str {
        &self.json.text
    }

    /// Where the value at a JSON pointer lies in [`json`](Self::json), with its name. If there is no such value,
    /// the nearest one around it stands in.
    pub fn span(&self, pointer: &str) -> Range<usize> {
        let node = self.json.nearest(pointer);
        node.start..node.value.end
    }

    /// The parsed JSON.
    #[doc(hidden)]
    pub fn root(&self) -> &Root {
        &self.root
    }
}

// A document only reads its sources, and fills cells that a panic leaves empty. The layers that hold one promise this.
impl UnwindSafe for Document {}
impl RefUnwindSafe for Document {}

impl fmt::Debug for Document {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Document").field("bytes", &self.file.size()).finish_non_exhaustive()
    }
}

fn version(json: &Json) -> Option<String> {
    serde_json::from_str::<Asset>(json.text_of(json.get("/asset")?)).ok().map(|asset| asset.version)
}

fn json_fault(error: &serde_json::Error, text: &str) -> String {
    let message = error.to_string();
    let cause = message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause);
    // serde_json takes a number that is cut after its sign or its point for a syntax error.
    let is_cut_number = cause == "invalid number" && offset_of(error, text) + 1 >= text.len();
    match error.classify() {
        _ if error.is_eof() || is_cut_number => "the file is cut short: its JSON does not end".to_owned(),
        serde_json::error::Category::Data => {
            format!("the JSON is not glTF: {}", cause.replace("f64", "a number"))
        }
        _ => format!("the JSON is malformed: {cause}"),
    }
}

fn offset_of(error: &serde_json::Error, text: &str) -> usize {
    let above: usize = text.split_inclusive('\n').take(error.line().saturating_sub(1)).map(str::len).sum();
    text.floor_char_boundary(above + error.column().saturating_sub(1))
}
