//! Keeps the translator's thread off the guest's core.
//!
//! Linux tends to wake a thread on the core that woke it, above all in a virtual machine. The guest
//! would then wait for every translation, while another core stood idle.

#[cfg(target_os = "linux")]
mod host {
    use rustix::thread::{CpuSet, sched_getaffinity, sched_getcpu, sched_setaffinity};

    pub fn current_core() -> usize {
        sched_getcpu()
    }

    /// Gives a function that confines this thread to the cores that it now has, less one.
    pub fn avoider() -> impl FnMut(usize) {
        let (allowed, mut avoided) = (sched_getaffinity(None), None);
        move |core| {
            if let Ok(mut others) = allowed
                && core < CpuSet::MAX_CPU
                && avoided.replace(core) != Some(core)
            {
                others.unset(core);
                // This fails if there is no other core, and then nothing can be done.
                _ = sched_setaffinity(None, &others);
            }
        }
    }
}

#[cfg(not(target_os = "linux"))]
mod host {
    pub fn current_core() -> usize {
        0
    }

    pub fn avoider() -> impl FnMut(usize) {
        |_| {}
    }
}

pub use self::host::{avoider, current_core};
