//! The `--jobs` option.

use std::num::NonZeroUsize;

use crate::exit::{Refusal, Result};

/// Composition recurses as deep as prims and arcs nest.
const STACK_BYTES: usize = 16 << 20;

#[derive(clap::Args, Debug)]
pub(crate) struct Jobs {
    /// Threads to use [default: one for each core]
    #[arg(long, short, value_name = "N")]
    jobs: Option<NonZeroUsize>,
}

impl Jobs {
    /// Runs `work` with its parallel parts spread over the chosen number of threads.
    pub(crate) fn run<T: Send>(&self, work: impl FnOnce() -> T + Send) -> Result<T> {
        let threads = self.jobs.map_or(0, NonZeroUsize::get);
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK_BYTES).build();
        Ok(pool.map_err(|error| Refusal::new(format!("cannot start threads: {error}")))?.install(work))
    }
}
