//! Shares one budget of memory among the decoders of a process, and finds out whether the system will
//! give it, since a decoder that fails to get memory aborts the process.
//!
//! No wait can deadlock, because the holder of a [`Reservation`] waits for nothing: it takes no second
//! one, runs no rayon task and calls nothing of its caller's but the reader.

use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use super::DecodeError;

/// Holds five baseline 8K JPEGs or one progressive, and leaves room on a build machine with 4 GiB.
const BUDGET_BYTES: u64 = 1 << 30;

/// A smaller need is not worth a wait, or asking the system about.
const NEGLIGIBLE: u64 = 1 << 20;

/// For a decoder's row buffers, and the measurement's, at the greatest width.
const HEADROOM: u64 = 16 << 20;

pub(super) static PROCESS: Budget = Budget::new(BUDGET_BYTES);

/// Admits decoders in the order that they ask, so that small images cannot keep a large one waiting.
pub(super) struct Budget {
    limit: u64,
    ledger: Mutex<Ledger>,
    changed: Condvar,
}

struct Ledger {
    reserved: u64,
    /// The turn that the next decoder to ask is given.
    next_turn: u64,
    /// The turn at the head of the queue.
    current_turn: u64,
}

/// A share of a budget, given back when it is dropped.
#[must_use]
pub(super) struct Reservation<'b> {
    budget: &'b Budget,
    bytes: u64,
}

impl Budget {
    const fn new(limit: u64) -> Self {
        let ledger = Mutex::new(Ledger { reserved: 0, next_turn: 0, current_turn: 0 });
        Self { limit, ledger, changed: Condvar::new() }
    }

    /// Waits until `bytes` fit beside what others hold. More than the whole budget waits to run alone.
    pub(super) fn reserve(&self, bytes: u64) -> Result<Reservation<'_>, DecodeError> {
        if bytes < NEGLIGIBLE {
            return Ok(Reservation { budget: self, bytes: 0 });
        }
        let mut ledger = self.ledger();
        let turn = ledger.next_turn;
        ledger.next_turn += 1;
        let outcome = loop {
            let (together, is_alone) = (ledger.reserved.saturating_add(bytes), ledger.reserved == 0);
            if ledger.current_turn == turn {
                // Others may not have allocated their shares yet, so the system is asked for those too.
                if (is_alone || together <= self.limit) && is_available(together.saturating_add(HEADROOM)) {
                    ledger.reserved = together;
                    break Ok(Reservation { budget: self, bytes });
                } else if is_alone {
                    break Err(DecodeError::OutOfMemory { bytes });
                }
            }
            ledger = self.changed.wait(ledger).unwrap_or_else(PoisonError::into_inner);
        };
        ledger.current_turn += 1;
        self.changed.notify_all();
        outcome
    }

    fn ledger(&self) -> MutexGuard<'_, Ledger> {
        self.ledger.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Reservation<'_> {
    /// Gives back all but `bytes`.
    pub(super) fn shrink_to(&mut self, bytes: u64) {
        if bytes < self.bytes {
            self.budget.ledger().reserved -= self.bytes - bytes;
            self.bytes = bytes;
            self.budget.changed.notify_all();
        }
    }
}

impl Drop for Reservation<'_> {
    fn drop(&mut self) {
        self.shrink_to(0);
    }
}

/// Allocates and frees, touching no page.
fn is_available(bytes: u64) -> bool {
    let mut trial = Vec::<u8>::new();
    let granted = usize::try_from(bytes).is_ok_and(|bytes| trial.try_reserve_exact(bytes).is_ok());
    // The compiler may take an unused allocation to have succeeded.
    std::hint::black_box(&mut trial);
    granted
}

#[cfg(test)]
mod tests {
    use std::thread;

    use super::*;

    const MIB: u64 = 1 << 20;

    /// Returns once so many decoders have asked, each of which is then admitted or waiting.
    fn await_requests(budget: &Budget, count: u64) {
        while budget.ledger().next_turn < count {
            thread::yield_now();
        }
    }

    /// What the whole budget holds once `bytes` are admitted.
    fn reserved_with(budget: &Budget, bytes: u64) -> u64 {
        let _reserved = budget.reserve(bytes).unwrap();
        budget.ledger().reserved
    }

    #[test]
    fn memory_that_no_system_has_is_refused_and_holds_up_no_one() {
        let budget = Budget::new(10 * MIB);
        assert!(matches!(budget.reserve(1 << 62), Err(DecodeError::OutOfMemory { .. })));
        assert_eq!(reserved_with(&budget, 2 * MIB), 2 * MIB);
    }

    #[test]
    fn a_decoder_that_does_not_fit_waits_until_enough_is_given_back() {
        let budget = Budget::new(10 * MIB);
        let mut first = budget.reserve(8 * MIB).unwrap();
        thread::scope(|scope| {
            let second = scope.spawn(|| reserved_with(&budget, 6 * MIB));
            await_requests(&budget, 2);
            first.shrink_to(4 * MIB);
            assert_eq!(second.join().unwrap(), 10 * MIB);
        });
    }

    #[test]
    fn an_image_over_the_budget_runs_alone_and_is_not_overtaken() {
        let budget = Budget::new(10 * MIB);
        let first = budget.reserve(2 * MIB).unwrap();
        thread::scope(|scope| {
            let large = scope.spawn(|| reserved_with(&budget, 30 * MIB));
            await_requests(&budget, 2);
            let small = scope.spawn(|| reserved_with(&budget, 3 * MIB));
            await_requests(&budget, 3);
            let negligible = reserved_with(&budget, NEGLIGIBLE - 1);
            drop(first);
            assert_eq!(
                [negligible, large.join().unwrap(), small.join().unwrap()],
                [2 * MIB, 30 * MIB, 3 * MIB]
            );
        });
    }

    #[test]
    fn many_threads_stay_within_the_budget_and_give_all_of_it_back() {
        let budget = &Budget::new(10 * MIB);
        thread::scope(|scope| {
            for bytes in [3, 4, 5, 6, 7, 12].map(|size| size * MIB) {
                scope.spawn(move || {
                    (0..50).for_each(|_| assert!(reserved_with(budget, bytes) <= bytes.max(10 * MIB)))
                });
            }
        });
        assert_eq!(budget.ledger().reserved, 0);
    }
}
