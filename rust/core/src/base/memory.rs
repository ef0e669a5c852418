//! Refusing a request before it allocates: a failed allocation would abort the process.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::SystemTime;

use super::cgroup;
use crate::{Error, Result};

/// Below this, asking the system for its free memory costs more than the work.
const ALWAYS_FREE: f64 = (64 << 20) as f64;

/// No more than this is taken without a look at any limit, like the interpreter's own objects.
const SMALL: f64 = (64 << 10) as f64;

/// Under a limit on the address space, this much is kept for stacks and small allocations, and this part
/// of a request for the gaps between its blocks.
const KEPT: f64 = (4 << 20) as f64;
const GAPS: f64 = 0.125;

/// A request for no more than this part of what was free within the same second is not looked into again.
const RECENT_SHARE: f64 = 0.02;

/// The last answer of [`free`], and its second. They are no lock, which a forked child could find held.
static LAST_FREE: AtomicU64 = AtomicU64::new(0);
static LAST_SECOND: AtomicU64 = AtomicU64::new(0);

fn second() -> u64 {
    SystemTime::UNIX_EPOCH.elapsed().map_or(0, |time| time.as_secs())
}

/// The bytes that the system and the control group have free. Asking takes about a millisecond.
fn free() -> u64 {
    let mut system = sysinfo::System::new();
    system.refresh_memory();
    let container = cgroup::room(&|path| std::fs::read_to_string(path).ok()).unwrap_or(u64::MAX);
    let free = match system.available_memory() {
        0 => container,
        known => known.min(container),
    };
    LAST_FREE.store(free, Relaxed);
    LAST_SECOND.store(second(), Relaxed);
    free
}

fn recently_free() -> u64 {
    if LAST_SECOND.load(Relaxed) == second() { LAST_FREE.load(Relaxed) } else { 0 }
}

/// Whether `bytes` more fit in the free memory, the control group's limit and the address space.
pub fn fits(bytes: f64) -> bool {
    if bytes <= SMALL {
        return true;
    }
    if address_room().is_some_and(|room| bytes * (1.0 + GAPS) + KEPT > room) {
        return false;
    }
    if bytes <= ALWAYS_FREE || bytes <= RECENT_SHARE * recently_free() as f64 {
        return true;
    }
    if bytes > free() as f64 {
        return false;
    }
    // Reserving touches no page, yet fails under any other limit that the system has.
    let mut probe = Vec::<u8>::new();
    let granted = probe.try_reserve_exact(bytes as usize).is_ok();
    std::hint::black_box(&probe);
    granted
}

/// The bytes that may still be mapped, if `ulimit -v` or `ulimit -d` limits them.
#[cfg(target_os = "linux")]
pub fn address_room() -> Option<f64> {
    use rustix::process::{Resource, getrlimit};
    // With each limit, the field of `statm` that counts the pages under it.
    let limits = [(Resource::As, 0), (Resource::Data, 5)];
    let room = |(resource, field): (Resource, usize)| {
        let limit = getrlimit(resource).current?;
        let pages: u64 = std::fs::read_to_string("/proc/self/statm").ok()?.split(' ').nth(field)?.parse().ok()?;
        Some(limit as f64 - pages as f64 * rustix::param::page_size() as f64)
    };
    limits.into_iter().filter_map(room).reduce(f64::min)
}

#[cfg(not(target_os = "linux"))]
pub fn address_room() -> Option<f64> {
    None
}

/// Before threads start, with `room` left to map: keeps their heaps from taking much of it.
///
/// glibc maps 64 MiB for each thread. If it cannot, it tries again at every allocation, and may succeed
/// long after that room was promised to a request. So then all threads are told to share one heap.
pub fn limit_heaps(threads: usize, room: f64) {
    const HEAP: f64 = (64 << 20) as f64;
    if room < 4.0 * HEAP * (threads + 1) as f64 {
        #[cfg(all(target_os = "linux", target_env = "gnu"))]
        // SAFETY: the call takes no pointer, and only sets a number under the allocator's own lock.
        unsafe {
            libc::mallopt(libc::M_ARENA_MAX, 1);
        }
    }
}

/// Fails with [`Error::TooLarge`] unless `bytes` fit. `advice` says what to do instead.
pub fn require(bytes: f64, what: &str, advice: &str) -> Result<()> {
    if fits(bytes) {
        return Ok(());
    }
    let gib = bytes / f64::from(1 << 30);
    let size = match gib {
        ..0.01 => format!("{:.0} MiB", (bytes + KEPT) / f64::from(1 << 20)),
        ..1e6 => format!("{gib:.2} GiB"),
        _ => format!("{gib:.1e} GiB"),
    };
    Err(Error::TooLarge(format!("{what} needs {size}, more memory than is free; {advice}")))
}
