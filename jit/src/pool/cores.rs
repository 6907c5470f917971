//! Shares the host's cores between guests and the threads that translate for them.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

static GUESTS: AtomicUsize = AtomicUsize::new(0);

/// Stands for one engine of this process, which keeps a core busy.
pub struct GuestCore(());

impl GuestCore {
    pub fn claim() -> Self {
        GUESTS.fetch_add(1, Ordering::Relaxed);
        Self(())
    }

    /// This guest's share of the cores that no guest uses.
    pub fn spare(&self) -> usize {
        static CORES: OnceLock<usize> = OnceLock::new();
        let cores = *CORES.get_or_init(|| thread::available_parallelism().map_or(1, usize::from));
        let guests = GUESTS.load(Ordering::Relaxed);
        cores.saturating_sub(guests).div_ceil(guests)
    }
}

impl Drop for GuestCore {
    fn drop(&mut self) {
        GUESTS.fetch_sub(1, Ordering::Relaxed);
    }
}
