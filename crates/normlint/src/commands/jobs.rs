//! The `--jobs` option.

use std::cell::Cell;
use std::num::NonZeroUsize;

use crate::exit::{Refusal, Result};

/// Composition recurses as deep as prims and arcs nest.
const STACK_BYTES: usize = 8 << 20;

thread_local! {
    /// Whether this thread may join the next pool. A thread can join only one, and never leaves it.
    static MAY_JOIN: Cell<bool> = const { Cell::new(false) };
}

/// Makes the main thread one of the jobs, if its stack will do. Handing a short run to another takes a tenth of its time.
pub(crate) fn work_on_this_thread() {
    #[cfg(unix)]
    {
        let limit = rustix::process::getrlimit(rustix::process::Resource::Stack).current;
        // macOS takes a page of the usual 8 MiB for a guard.
        MAY_JOIN.set(limit.is_none_or(|bytes| bytes.div_ceil(1 << 20) >= STACK_BYTES as u64 >> 20));
    }
}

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
        let builder = rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK_BYTES);
        let pool = if MAY_JOIN.take() { builder.use_current_thread() } else { builder }.build();
        Ok(pool.map_err(|error| Refusal::new(format!("cannot start threads: {error}")))?.install(work))
    }
}
