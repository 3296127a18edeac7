//! What Ctrl-C does.

/// What a shell reports for a program that Ctrl-C ended.
const INTERRUPTED: i32 = 130;

/// Makes Ctrl-C remove the temporary files before it ends the process.
pub fn handle_interrupts() {
    // This fails where the signal is ignored, as in a background job, and the signal then stays ignored.
    let _ = ctrlc::try_set_handler(|| {
        let _no_more_writes = normlint_check::remove_temporary_files();
        // Re-raise the signal, since a shell stops a script only if its command died of the signal.
        #[cfg(unix)]
        // SAFETY: both calls take a valid signal number, and touch no memory.
        unsafe {
            libc::signal(libc::SIGINT, libc::SIG_DFL);
            libc::raise(libc::SIGINT);
        }
        std::process::exit(INTERRUPTED)
    });
}
