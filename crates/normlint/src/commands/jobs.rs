//! The `--jobs` option, and the threads behind it.

use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::ThreadPoolBuilder;

use crate::exit::{Refusal, Result};
use crate::terminal;

/// The stack size of each thread. Composition recurses as deep as prims and arcs nest.
const STACK_BYTES: usize = 8 << 20;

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
        let pool = ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK_BYTES).build();
        Ok(pool.map_err(|error| Refusal::new(format!("cannot start threads: {error}")))?.install(work))
    }
}

/// Maps items in parallel, in order, with a progress bar.
///
/// Each thread holds one item at a time. With a parallel iterator, a thread that waits inside one image would
/// start another, and memory would have no bound.
pub(super) fn each<T: Sync, R: Send>(items: &[T], work: impl Fn(&T) -> R + Sync) -> Vec<R> {
    let (next, bar) = (AtomicUsize::new(0), terminal::progress(items.len()));
    let take = || {
        let index = next.fetch_add(1, Ordering::Relaxed);
        let result = work(items.get(index)?);
        bar.inc(1);
        Some((index, result))
    };
    let by_thread = rayon::broadcast(|_| std::iter::from_fn(take).collect::<Vec<_>>());
    let mut results: Vec<_> = by_thread.into_iter().flatten().collect();
    results.sort_unstable_by_key(|&(index, _)| index);
    results.into_iter().map(|(_, result)| result).collect()
}
