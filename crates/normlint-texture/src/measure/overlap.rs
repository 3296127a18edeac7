//! Analyzes rows on a second thread while the first decodes, when a core is idle.
//!
//! The second thread is not one of rayon's. A worker that waits on rayon takes up other tasks, which
//! deadlocks a caller that holds a lock so as to measure each texture once.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;
use std::thread;

use crate::DecodeError;
use crate::decode::{Opened, SampleBuffer, Samples};

/// Below this, starting a thread and copying rows to it costs about what it saves.
const MIN_TEXELS: u64 = 1 << 20;

/// Rows are handed over in bands of about this size, so that the threads seldom wake each other.
const BAND_BYTES: usize = 256 << 10;

/// Bands that may wait for the analysis.
const QUEUED_BANDS: usize = 2;

static RUNNING: AtomicUsize = AtomicUsize::new(0);

/// Counts a measurement as running in this process for as long as it lives.
pub(super) struct Running;

impl Running {
    pub(super) fn start() -> Self {
        RUNNING.fetch_add(1, Ordering::Relaxed);
        Self
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        RUNNING.fetch_sub(1, Ordering::Relaxed);
    }
}

fn a_core_is_idle() -> bool {
    rayon_core::current_thread_has_pending_tasks() != Some(true)
        && 2 * RUNNING.load(Ordering::Relaxed) <= rayon::current_num_threads()
}

/// Calls `each` with every row in order, on this thread or another.
pub(super) fn for_each_row(
    opened: Opened<'_>,
    allowed: bool,
    each: impl FnMut(Samples<'_>) + Send,
) -> Result<(), DecodeError> {
    if allowed && opened.facts().texel_count() >= MIN_TEXELS && a_core_is_idle() {
        on_second_thread(opened, each)
    } else {
        opened.for_each_row(each)
    }
}

pub(super) fn on_second_thread(
    opened: Opened<'_>,
    mut each: impl FnMut(Samples<'_>) + Send,
) -> Result<(), DecodeError> {
    let facts = *opened.facts();
    let band_height = BAND_BYTES.div_ceil(facts.row_length() * usize::from(facts.sample_bytes()));
    let new_band = || SampleBuffer::with_capacity(&facts, band_height);
    thread::scope(|scope| {
        let (full, to_analyze) = mpsc::sync_channel::<(SampleBuffer, usize)>(QUEUED_BANDS);
        let (spent, to_refill) = mpsc::channel();
        thread::Builder::new().spawn_scoped(scope, move || {
            for (mut band, rows) in to_analyze {
                (0..rows).for_each(|row| each(band.row(facts.row_length(), row)));
                band.clear();
                // The decoder stops taking bands back once it has finished.
                spent.send(band).ok();
            }
        })?;

        // Sending fails only if the analysis panicked, which the scope then passes on.
        let (mut band, mut rows) = (new_band(), 0);
        opened.for_each_row(|row| {
            band.extend(row);
            rows += 1;
            if rows == band_height {
                let empty = to_refill.try_recv().unwrap_or_else(|_| new_band());
                full.send((std::mem::replace(&mut band, empty), std::mem::take(&mut rows))).ok();
            }
        })?;
        full.send((band, rows)).ok();
        Ok(())
    })
}
