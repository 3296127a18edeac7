//! Composes a live stage from its layers, to plan its fixes and to follow what its host cannot read.

use std::path::PathBuf;

use normlint_check::{Configs, LiveStage};
use pyo3::prelude::*;

use crate::assets::with_user_cache;
use crate::work;

/// As `normlint._live.layers` describes a stage.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct Layers {
    top: PathBuf,
    root: String,
    /// The name and the text of each layer that is not as it is on disk.
    unsaved: Vec<(String, String)>,
    search_paths: Vec<PathBuf>,
}

impl Layers {
    fn stage(self) -> LiveStage {
        let Self { top, root, unsaved, search_paths } = self;
        let configs =
            Configs::nearest().overridden_by(move |settings| settings.search_paths.clone_from(&search_paths));
        LiveStage::new(with_user_cache(configs.into_checker()), unsaved, top, root)
    }
}

#[pyfunction]
pub(crate) fn check_live(py: Python, layers: Layers) -> PyResult<String> {
    work::to_json(py, None, || Ok(layers.stage().check()))
}

#[pyfunction]
pub(crate) fn plan_live(
    py: Python,
    layers: Layers,
    prim: Option<String>,
    layer: Option<String>,
) -> PyResult<String> {
    work::to_json(py, None, || Ok(layers.stage().fixes(prim.as_deref(), layer.as_deref())))
}
