//! A cache that computes each value once and holds a bounded weight of them.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use rustc_hash::FxHashMap;

use super::AssetId;

/// File bytes kept for each generation. Whatever is asked for again before two generations pass stays.
const GENERATION_BYTES: usize = 16 << 20;
/// What an entry costs however small its file is.
const ENTRY_BYTES: usize = 4 << 10;

type Shared<T> = Arc<OnceLock<(T, usize)>>;

pub(super) struct Cache<T>(Mutex<Generations<T>>);

struct Generations<T> {
    recent: FxHashMap<AssetId, Shared<T>>,
    older: FxHashMap<AssetId, Shared<T>>,
    weight: usize,
}

impl<T> Default for Cache<T> {
    fn default() -> Self {
        Self(Mutex::new(Generations { recent: FxHashMap::default(), older: FxHashMap::default(), weight: 0 }))
    }
}

impl<T: Clone> Cache<T> {
    /// `load` returns the value and its size in bytes. Other threads that want the same value wait for it.
    pub(super) fn get(&self, id: &AssetId, load: impl FnOnce() -> (T, usize)) -> T {
        let lock = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let (cell, counted) = {
            let mut all = lock();
            match all.recent.get(id) {
                Some(cell) => (cell.clone(), true),
                None => {
                    let cell = all.older.remove(id).unwrap_or_default();
                    all.recent.insert(id.clone(), cell.clone());
                    (cell, false)
                }
            }
        };
        let (value, size) = cell.get_or_init(load);
        if !counted {
            let mut all = lock();
            all.weight += size + ENTRY_BYTES;
            if all.weight > GENERATION_BYTES {
                all.weight = 0;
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
        let cache = Cache::default();
        let mut loads = FxHashMap::<String, usize>::default();
        let others = (0..50).flat_map(|i| ["shared".to_owned(), format!("own{i}")]);
        for name in others.chain(["own0".to_owned()]) {
            cache.get(&AssetId::hosted(&name), || (*loads.entry(name.clone()).or_default() += 1, 4 << 20));
        }
        assert_eq!((loads["shared"], loads["own0"]), (1, 2));
    }
}
