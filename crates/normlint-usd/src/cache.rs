//! A cache that computes each value once and holds a bounded number of bytes.

use std::hash::Hash;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use rustc_hash::FxHashMap;

/// Holds the layers that the assets of a typical repository share.
const DEFAULT_BYTES: usize = 32 << 20;
/// What an entry costs however small its value is.
const ENTRY_BYTES: usize = 4 << 10;

type Shared<V> = Arc<OnceLock<(V, usize)>>;

/// Keeps the values that were asked for last, in two generations.
///
/// When the recent generation passes half of the capacity, it replaces the older one. So the cache exceeds its
/// capacity by at most the value that ended a generation, and even a value larger than the capacity is shared for a while.
pub struct BoundedCache<K, V> {
    generations: Mutex<Generations<K, V>>,
    capacity_bytes: usize,
}

struct Generations<K, V> {
    recent: FxHashMap<K, Shared<V>>,
    older: FxHashMap<K, Shared<V>>,
    recent_bytes: usize,
}

impl<K, V> Default for BoundedCache<K, V> {
    fn default() -> Self {
        Self::new(DEFAULT_BYTES)
    }
}

impl<K, V> BoundedCache<K, V> {
    /// An empty cache.
    pub fn new(capacity_bytes: usize) -> Self {
        let empty =
            Generations { recent: FxHashMap::default(), older: FxHashMap::default(), recent_bytes: 0 };
        Self { generations: Mutex::new(empty), capacity_bytes }
    }
}

impl<K: Clone + Eq + Hash, V: Clone> BoundedCache<K, V> {
    /// `load` returns the value and its size in bytes. Other threads that want the same value wait for it.
    ///
    /// `load` must not wait on rayon: its thread would take up another task meanwhile, which could want this value.
    pub fn get(&self, key: &K, load: impl FnOnce() -> (V, usize)) -> V {
        let lock = || self.generations.lock().unwrap_or_else(PoisonError::into_inner);
        let (cell, counted) = {
            let mut all = lock();
            match all.recent.get(key) {
                Some(cell) => (cell.clone(), true),
                None => {
                    let cell = all.older.remove(key).unwrap_or_default();
                    all.recent.insert(key.clone(), cell.clone());
                    (cell, false)
                }
            }
        };
        let (value, size) = cell.get_or_init(load);
        if !counted {
            let mut all = lock();
            all.recent_bytes += size + ENTRY_BYTES;
            if all.recent_bytes > self.capacity_bytes / 2 {
                all.recent_bytes = 0;
                let recent = std::mem::take(&mut all.recent);
                let evicted = std::mem::replace(&mut all.older, recent);
                drop(all);
                drop(evicted);
            }
        }
        value.clone()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_shared_value_is_loaded_once_while_others_come_and_go() {
        let cache = BoundedCache::default();
        let mut loads = FxHashMap::<String, usize>::default();
        let others = (0..50).flat_map(|i| ["shared".to_owned(), format!("own{i}")]);
        for name in others.chain(["own0".to_owned()]) {
            cache.get(&name, || (*loads.entry(name.clone()).or_default() += 1, 4 << 20));
        }
        assert_eq!((loads["shared"], loads["own0"]), (1, 2));
    }
}
