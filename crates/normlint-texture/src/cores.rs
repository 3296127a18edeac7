//! Shares the cores among the images that are being measured.

use std::sync::atomic::{AtomicUsize, Ordering};

use crate::ImageFacts;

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
