//! Refusing a request before it allocates: a failed allocation would abort the process.

use super::cgroup;
use crate::{Error, Result};

/// Below this, asking the system costs more than the work.
const ALWAYS_GRANTED: f64 = (16 << 20) as f64;

/// Whether `bytes` more fit in the free memory, the control group's limit and the address space.
pub fn fits(bytes: f64) -> bool {
    if bytes <= ALWAYS_GRANTED {
        return true;
    }
    let mut system = sysinfo::System::new();
    system.refresh_memory();
    let container = cgroup::room(&|path| std::fs::read_to_string(path).ok()).unwrap_or(u64::MAX);
    let free = match system.available_memory() {
        0 => container,
        known => known.min(container),
    };
    if bytes > free as f64 {
        return false;
    }
    // Reserving touches no page, yet fails under an address-space limit such as `ulimit -v`.
    let mut probe = Vec::<u8>::new();
    let granted = probe.try_reserve_exact(bytes as usize).is_ok();
    std::hint::black_box(&probe);
    granted
}

/// Fails with [`Error::TooLarge`] unless `bytes` fit. `advice` says what to do instead.
pub fn require(bytes: f64, what: &str, advice: &str) -> Result<()> {
    if fits(bytes) {
        return Ok(());
    }
    let gib = bytes / f64::from(1 << 30);
    let size = if gib < 1e6 { format!("{gib:.2}") } else { format!("{gib:.1e}") };
    Err(Error::TooLarge(format!("{what} needs {size} GiB, more memory than is free; {advice}")))
}
