//! Lends idle cores to one large image.
//!
//! The threads are not rayon's. A worker that waits on rayon takes up other tasks, which deadlocks a
//! caller that holds a lock so as to measure each texture once.

use std::panic::resume_unwind;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};
use std::thread;

use crate::ImageFacts;
use crate::threads::spawn_scoped;

/// With fewer texels than this for each, starting a thread and handing it work costs about what it saves.
const MIN_TEXELS_PER_THREAD: u64 = 1 << 19;

static RUNNING: AtomicUsize = AtomicUsize::new(0);

/// Counts a measurement as running in this process for as long as it lives.
pub(crate) struct Running;

impl Running {
    pub(crate) fn start() -> Self {
        RUNNING.fetch_add(1, Ordering::Relaxed);
        Self
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        RUNNING.fetch_sub(1, Ordering::Relaxed);
    }
}

/// The threads that an image may use, this one included: its share of the current rayon pool's.
pub(crate) fn share(facts: &ImageFacts) -> usize {
    let useful = (facts.texel_count() / MIN_TEXELS_PER_THREAD) as usize;
    if useful < 2 || rayon_core::current_thread_has_pending_tasks() == Some(true) {
        return 1;
    }
    (rayon::current_num_threads() / RUNNING.load(Ordering::Relaxed).max(1)).clamp(1, useful)
}

/// Maps items in order on up to so many threads, this one included. It does without those that will not start.
pub(crate) fn map<T: Send, R: Send>(items: Vec<T>, threads: usize, work: impl Fn(T) -> R + Sync) -> Vec<R> {
    let threads = threads.min(items.len());
    let queue = Mutex::new(items.into_iter().enumerate());
    let take = || queue.lock().unwrap_or_else(PoisonError::into_inner).next();
    let drain = || std::iter::from_fn(take).map(|(index, item)| (index, work(item))).collect::<Vec<_>>();
    let mut results = thread::scope(|scope| {
        let others: Vec<_> = (1..threads).map_while(|_| spawn_scoped(scope, drain).ok()).collect();
        let mut results = drain();
        for other in others {
            results.extend(other.join().unwrap_or_else(|panic| resume_unwind(panic)));
        }
        results
    });
    results.sort_unstable_by_key(|&(index, _)| index);
    results.into_iter().map(|(_, result)| result).collect()
}
