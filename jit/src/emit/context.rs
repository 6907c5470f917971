//! The host addresses that translated code needs. It holds none itself, so any process can run it.

/// The addresses of the host functions that a translator's code may call, by their numbers.
pub type Helpers = [usize; 8];

/// How many meters there are.
pub const METERS: usize = 2048;

/// Every region is given a pointer to this.
#[repr(C)]
pub struct Context {
    /// For each key, how far its code lies from [`Context::code`], or 0 if it has none.
    pub table: *const u32,
    /// The start of the arena.
    pub code: usize,
    pub helpers: Helpers,
    /// A draft takes its work from its meter, and comes back when that is below zero.
    pub meters: *mut [i64; METERS],
}
