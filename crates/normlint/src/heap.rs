//! Sets up the allocator for a short run, which otherwise spends a quarter of its time on page faults.

#[cfg(all(target_os = "linux", target_env = "gnu"))]
pub(crate) fn prepare() {
    keep_freed_memory();
    start_in_huge_pages();
}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
pub(crate) fn prepare() {}

/// glibc hands each image's buffers back to the system, and the next image faults them in again.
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

/// One huge page costs as much as a hundred small ones, and holds five hundred. Where there are none, nothing changes.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
fn start_in_huge_pages() {
    const HUGE_PAGE_BYTES: usize = 2 << 20;
    const ADVISED_BYTES: usize = 8 * HUGE_PAGE_BYTES;
    let mut block = Vec::<u8>::with_capacity(HUGE_PAGE_BYTES + ADVISED_BYTES);
    let padding = block.as_ptr().addr().next_multiple_of(HUGE_PAGE_BYTES) - block.as_ptr().addr();
    // SAFETY: the range lies within the block, and this advice changes no contents.
    unsafe { libc::madvise(block.as_mut_ptr().add(padding).cast(), ADVISED_BYTES, libc::MADV_HUGEPAGE) };
    // The advised part goes back to the top of the heap. The padding is never touched, and so takes no memory.
    block.shrink_to(padding);
    std::hint::black_box(block.leak());
}
