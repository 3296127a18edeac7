//! `normlint._native`, the native part of the Python package. Its types are in `python/normlint/_native.pyi`.
//!
//! Results cross as JSON, so that Python sees the same contract as every other reader of a report.

#![cfg(feature = "extension")]

mod assets;
mod live;
mod snapshot;
mod work;

use pyo3::create_exception;
use pyo3::exceptions::PyValueError;

create_exception!(normlint, UsageError, PyValueError, "A wrong option, or a faulty normlint.toml.");
create_exception!(
    normlint,
    UnreadableImageError,
    PyValueError,
    "An image that is damaged, of an unsupported format or over a limit."
);

fn usage(cause: impl ToString) -> pyo3::PyErr {
    UsageError::new_err(cause.to_string())
}

#[pyo3::pymodule]
mod _native {
    use std::ffi::OsString;
    use std::fs::File;
    use std::io::{self, BufReader, Cursor, Write};
    use std::num::NonZeroUsize;
    use std::path::PathBuf;

    use normlint_texture::{Options, measure};
    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::assets::check_assets;
    #[pymodule_export]
    use crate::live::{check_live, plan_live};
    #[pymodule_export]
    use crate::snapshot::check_snapshot;
    use crate::work;
    #[pymodule_export]
    use crate::{UnreadableImageError, UsageError};

    #[pymodule_export]
    #[allow(non_upper_case_globals)]
    const __version__: &str = env!("CARGO_PKG_VERSION");

    #[pymodule_export]
    const MESH_ATTRIBUTES: &[&str] = &normlint_usd::MESH_ATTRIBUTES;

    /// Runs the command line, and returns its exit code.
    #[pyfunction]
    fn run(py: Python, arguments: Vec<OsString>) -> u8 {
        py.detach(|| {
            normlint::handle_interrupts();
            let code = normlint::run(std::iter::once("normlint".into()).chain(arguments));
            // Rust flushes its own buffer only when a Rust `main` returns.
            let _ = io::stdout().flush();
            code
        })
    }

    /// Measures the image in a file.
    #[pyfunction]
    fn measure_file(py: Python, path: PathBuf, jobs: Option<NonZeroUsize>) -> PyResult<String> {
        work::to_json(py, jobs, || {
            measure(BufReader::new(File::open(&path)?), &Options::default()).map_err(|error| {
                UnreadableImageError::new_err(format!("cannot read {}: {error}", path.display()))
            })
        })
    }

    /// Measures an image, given the contents of its file.
    #[pyfunction]
    fn measure_bytes(py: Python, bytes: &[u8], jobs: Option<NonZeroUsize>) -> PyResult<String> {
        work::to_json(py, jobs, || {
            measure(Cursor::new(bytes), &Options::default())
                .map_err(|error| UnreadableImageError::new_err(format!("cannot read the image: {error}")))
        })
    }
}
