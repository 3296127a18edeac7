//! Analyzes rows on a second thread while the first decodes.

use std::ops::ControlFlow;
use std::sync::mpsc;
use std::thread;

use normlint_threads::spawn_scoped;

use crate::DecodeError;
use crate::decode::{Opened, SampleBuffer, Samples};

/// Rows are handed over in bands of about this size, so that the threads seldom wake each other.
const BAND_BYTES: usize = 256 << 10;

/// Bands that may wait for the analysis.
const QUEUED_BANDS: usize = 2;

/// Calls `each` with every row in order: on this thread, or on another if the image may use several.
pub(super) fn for_each_row(
    mut opened: Opened<'_>,
    threads: usize,
    mut each: impl FnMut(Samples<'_>) + Send,
) -> Result<(), DecodeError> {
    if threads < 2 {
        return opened.for_each_row(each);
    }
    opened.allow_threads(threads);
    let facts = *opened.facts();
    let band_height = BAND_BYTES.div_ceil(facts.row_bytes());
    let new_band = || SampleBuffer::with_capacity(&facts, band_height);
    let (full, to_analyze) = mpsc::sync_channel::<(SampleBuffer, usize)>(QUEUED_BANDS);
    let (spent, to_refill) = mpsc::channel();
    let analyze = || {
        for (mut band, rows) in to_analyze {
            (0..rows).for_each(|row| each(band.row(facts.row_length(), row)));
            band.clear();
            // The decoder stops taking bands back once it has finished.
            spent.send(band).ok();
        }
    };
    // It owns the sender, whose end lets the analysis finish.
    // Sending fails only if the analysis panicked, which the scope then passes on.
    let decode = |opened: Opened<'_>, full: mpsc::SyncSender<_>| {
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
    };
    let outcome = thread::scope(|scope| match spawn_scoped(scope, analyze) {
        Ok(_) => ControlFlow::Break(decode(opened, full)),
        Err(_) => ControlFlow::Continue(opened),
    });
    match outcome {
        ControlFlow::Break(decoded) => decoded,
        // A system that will give no thread is no fault of the image.
        ControlFlow::Continue(opened) => opened.for_each_row(each),
    }
}
