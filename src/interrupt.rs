//! Stopping a run from outside it.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// A flag that asks runs to stop in good order. Clones share it, across threads too.
///
/// Give it to a [`Session`](crate::Session::with_interrupt), or to a batch in its
/// [settings](crate::batch::Settings::interrupt).
#[derive(Clone, Debug, Default)]
pub struct Interrupt(Arc<AtomicBool>);

impl Interrupt {
    /// A run at full speed looks at the flag after this many instructions.
    pub(crate) const SLICE: u64 = 1 << 22;

    /// Asks every run that has this flag to stop.
    pub fn request(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether runs are being asked to stop.
    pub fn is_requested(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }

    /// Withdraws the request, so that the runs can go on.
    pub fn clear(&self) {
        self.0.store(false, Ordering::Relaxed);
    }
}

/// Takes a flag that something else sets, such as a signal handler.
impl From<Arc<AtomicBool>> for Interrupt {
    fn from(flag: Arc<AtomicBool>) -> Self {
        Self(flag)
    }
}
