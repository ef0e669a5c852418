//! How many cores the process may use.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// The cores that the affinity and any CPU quota allow now.
///
/// The standard library reads several files for the quota, which takes longer than evaluating a small
/// set. So its answer is kept for as long as the affinity has the same size.
pub fn cores() -> usize {
    static LAST: AtomicU64 = AtomicU64::new(u64::MAX);
    let (last, allowed) = (LAST.load(Relaxed), u64::from(affinity()));
    if last >> 32 == allowed {
        return last as u32 as usize;
    }
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    LAST.store(allowed << 32 | cores as u64, Relaxed);
    cores
}

/// The size of the calling thread's affinity, or 0 where the standard library does not heed it.
fn affinity() -> u32 {
    #[cfg(target_os = "linux")]
    return rustix::thread::sched_getaffinity(None).map_or(0, |set| set.count());
    #[cfg(not(target_os = "linux"))]
    0
}
