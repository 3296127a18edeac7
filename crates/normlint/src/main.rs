//! The `normlint` command.

fn main() -> std::process::ExitCode {
    keep_freed_memory();
    normlint::run(std::env::args_os()).into()
}

/// glibc hands each image's buffers back to the system, and the next image faults them in again. In a short run that
/// is more than half of all page faults.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
fn keep_freed_memory() {
    const MIB: i32 = 1 << 20;
    for (option, bytes) in
        [(libc::M_MMAP_THRESHOLD, 32 * MIB), (libc::M_TRIM_THRESHOLD, 64 * MIB), (libc::M_TOP_PAD, 4 * MIB)]
    {
        // SAFETY: `mallopt` takes plain numbers, and no other thread exists yet.
        unsafe { libc::mallopt(option, bytes) };
    }
}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
fn keep_freed_memory() {}
