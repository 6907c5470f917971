//! One mapping that holds all host code, packed densely. No page of it is ever writable and
//! executable at once.

#![allow(unsafe_code, reason = "the code arena")]

mod anonymous;
#[cfg(target_os = "linux")]
mod memory_file;

use std::io;
use std::sync::Arc;

use cranelift_codegen::isa::TargetIsa;

use self::anonymous::Anonymous;
use crate::error::Error;

/// Every function starts a cache line, which is more than Cranelift ever asks for.
const ALIGNMENT: usize = 64;

/// Dropping the arena unmaps its code.
pub struct Arena {
    memory: Box<dyn CodeMemory + Send>,
    start: usize,
    capacity: usize,
    used: usize,
}

/// A way to get code into executable memory, while none of it runs.
trait CodeMemory {
    fn start(&self) -> usize;

    /// Puts `code` at the next aligned place, which is `offset`.
    fn append(&mut self, offset: usize, code: &[u8], name: &dyn Fn() -> String) -> io::Result<()>;
}

impl Arena {
    /// An arena of `bytes` that starts with the code `first`.
    pub fn new(isa: Arc<dyn TargetIsa>, bytes: usize, first: &[u8]) -> Result<Self, Error> {
        let capacity = bytes.min(u32::MAX as usize);
        let memory = memory(isa, capacity).map_err(|error| Error::Memory(error.to_string()))?;
        let mut arena = Self { start: memory.start(), memory, capacity, used: 0 };
        arena.place(first, &|| "trampoline".into())?;
        Ok(arena)
    }

    pub fn start(&self) -> usize {
        self.start
    }

    pub fn capacity(&self) -> usize {
        self.capacity
    }

    pub fn has_room(&self, bytes: usize) -> bool {
        self.used.next_multiple_of(ALIGNMENT) + bytes <= self.capacity
    }

    /// Makes `code` executable, and gives its distance from the start. A profiler is told its `name`.
    pub fn place(&mut self, code: &[u8], name: &dyn Fn() -> String) -> Result<u32, Error> {
        if !self.has_room(code.len()) {
            return Err(Error::Memory("the code cache is too small".into()));
        }
        let offset = self.used.next_multiple_of(ALIGNMENT);
        self.memory.append(offset, code, name).map_err(|error| Error::Memory(error.to_string()))?;
        self.used = offset + code.len();
        Ok(offset as u32)
    }
}

fn memory(isa: Arc<dyn TargetIsa>, bytes: usize) -> io::Result<Box<dyn CodeMemory + Send>> {
    // `perf` sets this variable, and finds names only for anonymous memory.
    #[cfg(target_os = "linux")]
    if std::env::var_os("PERF_BUILDID_DIR").is_none()
        && let Ok(file) = memory_file::MemoryFile::new(bytes)
    {
        return Ok(Box::new(file));
    }
    Ok(Box::new(Anonymous::new(isa, bytes)?))
}

/// Has the processor forget the instructions that it may have fetched from here before.
fn clear_instruction_cache(code: &[u8]) -> io::Result<()> {
    let range = code.as_ptr_range();
    // SAFETY: the range is that of a live slice.
    let is_cleared = unsafe { clear_cache::clear_cache(range.start, range.end) };
    is_cleared.then_some(()).ok_or_else(io::Error::last_os_error)
}
