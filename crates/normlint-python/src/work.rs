//! Runs Rust work apart from the interpreter.

use std::num::NonZeroUsize;
use std::panic::{AssertUnwindSafe, catch_unwind};

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use serde::Serialize;

/// Composition recurses as deep as prims and arcs nest, and the caller's thread may have little stack.
const STACK_BYTES: usize = 16 << 20;

/// Releases the GIL, does the work on `jobs` threads, and serializes its result.
///
/// Each call has a pool of its own, since the threads of a shared one would be missing after a `fork`.
pub(crate) fn to_json<T: Serialize + Send>(
    py: Python,
    jobs: Option<NonZeroUsize>,
    work: impl FnOnce() -> PyResult<T> + Send,
) -> PyResult<String> {
    py.detach(|| {
        let threads = jobs.map_or(0, NonZeroUsize::get);
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK_BYTES).build();
        let pool = pool.map_err(|error| PyRuntimeError::new_err(format!("cannot start threads: {error}")))?;
        // PyO3's own exception for a panic slips past `except Exception`, and would end a host application.
        let result = catch_unwind(AssertUnwindSafe(|| pool.install(work))).map_err(|panic| {
            let cause = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref().copied());
            PyRuntimeError::new_err(format!("a bug in normlint: {}", cause.unwrap_or("it panicked")))
        })??;
        serde_json::to_string(&result).map_err(|error| PyRuntimeError::new_err(error.to_string()))
    })
}
