//! Checks the copy that Python makes of a live stage's shading.

use std::io;
use std::path::PathBuf;
use std::sync::Arc;

use normlint_check::{Checker, Configs, Host, RuleId, Settings};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use crate::assets::with_user_cache;
use crate::{usage, work};

/// For a stage whose root layer is no file.
const UNSAVED: &str = "<unsaved stage>";

struct Snapshot {
    name: String,
    layer: Vec<u8>,
    /// A `normlint._live.files.Files`.
    files: Py<PyAny>,
}

impl Host for Snapshot {
    /// A failure counts as yes, so that `read` meets it again and its cause is reported.
    fn exists(&self, path: &str) -> bool {
        Python::attach(|py| self.files.call_method1(py, "exists", (path,))?.is_truthy(py)).unwrap_or(true)
    }

    fn read(&self, path: &str) -> io::Result<Vec<u8>> {
        if path == self.name {
            return Ok(self.layer.clone());
        }
        let read = |py: Python| -> PyResult<Vec<u8>> {
            Ok(self.files.call_method1(py, "read", (path,))?.extract::<PyBackedBytes>(py)?.to_vec())
        };
        Python::attach(|py| read(py).map_err(|error| io::Error::other(error.value(py).to_string())))
    }
}

/// Gives JSON's null if the configuration excludes the root layer.
///
/// The snapshot goes by the root layer's name, so that what a configuration says of that file applies to it.
#[pyfunction]
pub(crate) fn check_snapshot(
    py: Python,
    snapshot: Vec<u8>,
    files: Py<PyAny>,
    root_layer: Option<PathBuf>,
) -> PyResult<String> {
    let name = root_layer.as_ref().map_or(UNSAVED.into(), |path| path.to_string_lossy().into_owned());
    let stage = Arc::new(Snapshot { name, layer: snapshot, files });
    work::to_json(py, None, || {
        let mut settings = match &root_layer {
            Some(path) => Arc::unwrap_or_clone(Configs::nearest().settings_for(path).map_err(usage)?),
            None => Settings::default(),
        };
        if root_layer.as_ref().is_some_and(|path| settings.excludes(path)) {
            return Ok(None);
        }
        // It would judge how the snapshot is stored: as a binary layer, under what may be a text layer's name.
        settings.ignored_rules.insert(RuleId::LayerEncoding.rule().name);
        let checker = with_user_cache(Checker::new(settings)).with_host(stage.clone());
        Ok(Some(checker.check(&[PathBuf::from(&stage.name)])))
    })
}
