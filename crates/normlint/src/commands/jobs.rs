//! The `--jobs` option, and the threads behind it.

use std::cell::Cell;
use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{LazyLock, Mutex, PoisonError};
use std::time::{Duration, Instant};

use normlint_check::Effort;
use rayon::{ThreadBuilder, ThreadPool, ThreadPoolBuildError, ThreadPoolBuilder};

use crate::exit::{Refusal, Result};
use crate::terminal;

/// Composition recurses as deep as prims and arcs nest.
const STACK_BYTES: usize = 8 << 20;
/// Light work that is done within this time is done sooner on one thread than on several.
const SHORT_RUN: Duration = Duration::from_millis(5);

thread_local! {
    /// Whether this thread may join the next pool. A thread can join only one, and never leaves it.
    static MAY_JOIN: Cell<bool> = const { Cell::new(false) };
}

/// The threads of that pool which have not been started.
static WAITING: Mutex<Vec<ThreadBuilder>> = Mutex::new(Vec::new());

#[derive(clap::Args, Debug)]
pub(crate) struct Jobs {
    /// Threads to use [default: one for each core]
    #[arg(long, short, value_name = "N")]
    jobs: Option<NonZeroUsize>,
}

impl Jobs {
    /// Runs `work` with its parallel parts spread over the chosen number of threads.
    pub(crate) fn run<T: Send>(&self, work: impl FnOnce() -> T + Send) -> Result<T> {
        let builder = self.builder().spawn_handler(start);
        install(if MAY_JOIN.take() { builder.use_current_thread() } else { builder }.build(), work)
    }

    /// As [`run`](Self::run), but the other threads wait until [`start_if_worthwhile`] starts them.
    pub(crate) fn run_alone_at_first<T: Send>(&self, work: impl FnOnce() -> T + Send) -> Result<T> {
        if !MAY_JOIN.take() {
            return self.run(work);
        }
        let hold = |thread| {
            WAITING.lock().unwrap_or_else(PoisonError::into_inner).push(thread);
            Ok(())
        };
        install(self.builder().use_current_thread().spawn_handler(hold).build(), work)
    }

    fn builder(&self) -> ThreadPoolBuilder {
        ThreadPoolBuilder::new().num_threads(self.jobs.map_or(0, NonZeroUsize::get))
    }
}

fn start(thread: ThreadBuilder) -> std::io::Result<()> {
    normlint_threads::spawn(std::thread::Builder::new().stack_size(STACK_BYTES), || thread.run())
}

fn install<T: Send>(
    pool: std::result::Result<ThreadPool, ThreadPoolBuildError>,
    work: impl FnOnce() -> T + Send,
) -> Result<T> {
    Ok(pool.map_err(|error| Refusal::new(format!("cannot start threads: {error}")))?.install(work))
}

/// Maps items in parallel, in order, with a progress bar.
///
/// A parallel iterator would start another image on a thread that waits inside one, so memory would have
/// no bound. Here each thread holds one at a time.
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

/// Starts the threads that wait, once there is heavy work or much light work.
pub(crate) fn start_if_worthwhile(effort: Effort) {
    static FIRST_EFFORT: LazyLock<Instant> = LazyLock::new(Instant::now);
    if effort == Effort::Heavy || FIRST_EFFORT.elapsed() > SHORT_RUN {
        for thread in WAITING.lock().unwrap_or_else(PoisonError::into_inner).drain(..) {
            // If the system has no more threads, the others take this one's share.
            let _ = start(thread);
        }
    }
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
