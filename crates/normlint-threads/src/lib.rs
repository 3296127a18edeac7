//! Lends idle cores to one large image or layer. It serves normlint's own crates, and promises nothing to others.
//!
//! The threads are not rayon's. A worker that waits on rayon takes up other tasks, which deadlocks a caller that holds
//! a lock so as to read each file once.

mod spawn;

use std::panic::resume_unwind;
use std::sync::{Mutex, PoisonError};
use std::thread;

pub use spawn::{spawn, spawn_scoped};

/// The threads, this one included, for work that could keep so many busy.
///
/// It is one outside a rayon pool, and while this thread has other tasks for the pool to take.
pub fn available(useful: usize) -> usize {
    let is_idle = useful > 1 && rayon_core::current_thread_has_pending_tasks() == Some(false);
    if is_idle { rayon_core::current_num_threads().min(useful) } else { 1 }
}

/// Maps items in order on up to so many threads, this one included. It does without those that will not start.
pub fn map<T: Send, R: Send>(items: Vec<T>, threads: usize, work: impl Fn(T) -> R + Sync) -> Vec<R> {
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

#[cfg(test)]
mod tests {
    use std::sync::Barrier;

    use super::*;

    #[test]
    fn items_are_worked_on_at_once_and_come_back_in_order() {
        let all_three = Barrier::new(3);
        let doubled = map(Vec::from_iter(0..6), 3, |item| {
            all_three.wait();
            2 * item
        });
        assert_eq!(doubled, [0, 2, 4, 6, 8, 10]);
    }

    #[test]
    fn no_more_threads_are_lent_than_the_pool_has() {
        let pool = rayon_core::ThreadPoolBuilder::new().num_threads(3).build().unwrap();
        assert_eq!(pool.install(|| [0, 2, 8].map(available)), [1, 2, 3]);
        assert_eq!(available(8), 1);
    }
}
