//! Values that several threads may want, and one of them computes.

use std::collections::VecDeque;
use std::hash::Hash;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use rustc_hash::FxHashMap;

/// Keeps every value.
pub(super) struct Memo<K, V>(Mutex<FxHashMap<K, Arc<OnceLock<V>>>>);

impl<K, V> Default for Memo<K, V> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<K: Eq + Hash, V: Clone> Memo<K, V> {
    /// Waits for another thread that is computing the same value. `compute` must not wait on rayon: the thread would
    /// take up another asset meanwhile, and could come to wait for itself.
    pub(super) fn get(&self, key: K, compute: impl FnOnce() -> V) -> V {
        let cell = self.0.lock().unwrap_or_else(PoisonError::into_inner).entry(key).or_default().clone();
        cell.get_or_init(compute).clone()
    }

    /// The value, if it has been computed.
    pub(super) fn known(&self, key: &K) -> Option<V> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).get(key)?.get().cloned()
    }
}

/// Keeps the values that were asked for last, up to a weight.
pub(super) struct Recent<K, V> {
    entries: Mutex<VecDeque<Entry<K, V>>>,
    capacity: u64,
}

type Entry<K, V> = (K, u64, Arc<OnceLock<V>>);

impl<K: Eq, V: Clone> Recent<K, V> {
    pub(super) fn new(capacity: u64) -> Self {
        Self { entries: Mutex::default(), capacity }
    }

    /// As [`Memo::get`]; `None` for a value that is too heavy to keep.
    pub(super) fn get(&self, key: K, weight: u64, compute: impl FnOnce() -> V) -> Option<V> {
        if weight > self.capacity {
            return None;
        }
        let mut entries = self.entries.lock().unwrap_or_else(PoisonError::into_inner);
        let known = entries.iter().position(|(other, ..)| *other == key).and_then(|at| entries.remove(at));
        let cell = known.map(|(.., cell)| cell).unwrap_or_default();
        entries.push_front((key, weight, cell.clone()));
        let mut total = 0;
        entries.retain(|(_, weight, _)| {
            total += weight;
            total <= self.capacity
        });
        drop(entries);
        Some(cell.get_or_init(compute).clone())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_was_asked_for_longest_ago_goes_first() {
        let (recent, mut computed) = (Recent::new(10), String::new());
        for key in "abacab".chars() {
            recent.get(key, 5, || computed.push(key));
        }
        assert_eq!(computed, "abcb");
        assert_eq!(recent.get('d', 11, || ()), None);
    }
}
