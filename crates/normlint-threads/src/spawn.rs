//! Starts a thread on another core than its parent's.
//!
//! In a virtual machine, Linux takes a sleeping core for a busy one, and often queues a new thread behind its parent.
//! It takes ten milliseconds or so to even that out, by which time most of these threads are done.

use std::io;
use std::thread::{self, Builder, Scope, ScopedJoinHandle};

/// As [`Builder::spawn`], for a thread that is never joined.
pub fn spawn(builder: Builder, work: impl FnOnce() + Send + 'static) -> io::Result<()> {
    builder.spawn(apart(work)).map(|_| thread::yield_now())
}

/// As [`Builder::spawn_scoped`].
pub fn spawn_scoped<'scope, T: Send + 'scope>(
    scope: &'scope Scope<'scope, '_>,
    work: impl FnOnce() -> T + Send + 'scope,
) -> io::Result<ScopedJoinHandle<'scope, T>> {
    Builder::new().spawn_scoped(scope, apart(work)).inspect(|_| thread::yield_now())
}

/// The new thread moves itself, so its parent has to yield once.
#[cfg(target_os = "linux")]
fn apart<T>(work: impl FnOnce() -> T) -> impl FnOnce() -> T {
    let parent = linux::current_core();
    move || {
        parent.into_iter().for_each(linux::leave);
        work()
    }
}

#[cfg(not(target_os = "linux"))]
use std::convert::identity as apart;

#[cfg(target_os = "linux")]
mod linux {
    use libc::cpu_set_t;

    pub(super) fn current_core() -> Option<usize> {
        // SAFETY: the call takes nothing.
        usize::try_from(unsafe { libc::sched_getcpu() })
            .ok()
            .filter(|&core| core < 8 * size_of::<cpu_set_t>())
    }

    /// Moves this thread off a core, if it is there. It may then use all that it could before.
    pub(super) fn leave(core: usize) {
        if let Some(allowed) = (current_core() == Some(core)).then(allowed_cores).flatten() {
            let mut others = allowed;
            // SAFETY: `current_core` gives only those that a set holds.
            unsafe { libc::CPU_CLR(core, &mut others) };
            // An empty set is refused, and changes nothing.
            [others, allowed].iter().for_each(confine);
        }
    }

    /// `None` on a machine with more cores than a set holds.
    fn allowed_cores() -> Option<cpu_set_t> {
        // SAFETY: a set is plain data, for which zero is valid, and the call only fills it in.
        unsafe {
            let mut cores = std::mem::zeroed();
            (libc::sched_getaffinity(0, size_of::<cpu_set_t>(), &mut cores) == 0).then_some(cores)
        }
    }

    fn confine(cores: &cpu_set_t) {
        // SAFETY: the set has the size that is given.
        unsafe { libc::sched_setaffinity(0, size_of::<cpu_set_t>(), cores) };
    }

    #[cfg(test)]
    mod tests {
        use super::*;

        #[test]
        fn a_thread_that_has_moved_may_use_the_same_cores_as_before() {
            let all = allowed_cores().unwrap();
            let mut one = all;
            // SAFETY: `current_core` gives only those that a set holds.
            unsafe {
                libc::CPU_ZERO(&mut one);
                libc::CPU_SET(current_core().unwrap(), &mut one);
            }
            for cores in [all, one] {
                confine(&cores);
                leave(current_core().unwrap());
                // SAFETY: this only compares two sets.
                assert!(unsafe { libc::CPU_EQUAL(&allowed_cores().unwrap(), &cores) });
            }
        }
    }
}
