//! One mapping that holds all host code, packed densely.
//!
//! A page is writable or executable, never both. Code is added only while none of it runs, so the
//! last page can change sides.

#![allow(unsafe_code, reason = "the code arena")]

use std::io;
use std::sync::Arc;

use cranelift_codegen::isa::TargetIsa;
use cranelift_jit::{BranchProtection, JITBuilder, JITMemoryKind, JITMemoryProvider, JITModule};
use cranelift_module::{Linkage, Module, ModuleError, ModuleResult, default_libcall_names};
use memmap2::MmapMut;
use region::Protection;

use crate::error::Error;

/// Dropping the arena unmaps its code.
pub struct Arena {
    module: JITModule,
    start: usize,
    capacity: usize,
    used: usize,
}

/// Every function starts a cache line, which is more than Cranelift ever asks for.
const ALIGNMENT: usize = 64;

impl Arena {
    /// An arena of `bytes` that starts with the code `first`.
    pub fn new(isa: Arc<dyn TargetIsa>, bytes: usize, first: &[u8]) -> Result<Self, Error> {
        let capacity = bytes.min(u32::MAX as usize);
        let mapping =
            MmapMut::map_anon(capacity).map_err(|error| Error::Memory(error.to_string()))?;
        let start = mapping.as_ptr() as usize;
        let mut builder = JITBuilder::with_isa(isa, default_libcall_names());
        builder.memory_provider(Box::new(Pages { mapping, used: 0, published: 0 }));
        let mut arena = Self { module: JITModule::new(builder), start, capacity, used: 0 };
        assert_eq!(arena.place("trampoline", first)?, 0);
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

    /// Makes `code` executable, and gives its distance from the start.
    ///
    /// If `PERF_BUILDID_DIR` is set, Cranelift lists the code under `name` in the process's perf map.
    pub fn place(&mut self, name: &str, code: &[u8]) -> Result<u32, Error> {
        if !self.has_room(code.len()) {
            return Err(Error::Memory("the code cache is too small".into()));
        }
        let failed = |error: ModuleError| Error::Memory(error.to_string());
        let unique = format!("{name}#{:x}", self.used);
        let id = self
            .module
            .declare_function(&unique, Linkage::Local, &self.module.make_signature())
            .map_err(failed)?;
        self.module.define_function_bytes(id, ALIGNMENT as u64, code, &[]).map_err(failed)?;
        self.module.finalize_definitions().map_err(failed)?;
        let offset = self.module.get_finalized_function(id) as usize - self.start;
        self.used = offset + code.len();
        Ok(offset as u32)
    }
}

/// Only the pages that get new code change their protection, which is far quicker than
/// changing that of the whole mapping.
struct Pages {
    mapping: MmapMut,
    used: usize,
    /// How much of the code is executable.
    published: usize,
}

impl Pages {
    /// Protects the pages that hold the code which is not yet published.
    fn protect_fresh(&self, protection: Protection) -> io::Result<()> {
        let start = self.mapping.as_ptr().wrapping_add(self.published);
        // SAFETY: the range lies within the mapping, and no code in it is running.
        unsafe { region::protect(start, self.used - self.published, protection) }
            .map_err(io::Error::other)
    }
}

impl JITMemoryProvider for Pages {
    fn allocate(&mut self, size: usize, align: u64, _: JITMemoryKind) -> io::Result<*mut u8> {
        let start = self.used.next_multiple_of(align as usize);
        if start + size > self.mapping.len() {
            return Err(io::ErrorKind::OutOfMemory.into());
        }
        self.used = start + size;
        self.protect_fresh(Protection::READ_WRITE)?;
        Ok(self.mapping.as_mut_ptr().wrapping_add(start))
    }

    fn finalize(&mut self, _: BranchProtection) -> ModuleResult<()> {
        let failed = |err| ModuleError::Allocation { err };
        let fresh = self.mapping[self.published..self.used].as_ptr_range();
        // SAFETY: the range lies within the mapping, which is alive.
        if !unsafe { clear_cache::clear_cache(fresh.start, fresh.end) } {
            return Err(failed(io::Error::last_os_error()));
        }
        self.protect_fresh(Protection::READ_EXECUTE).map_err(failed)?;
        self.published = self.used;
        Ok(())
    }

    /// The mapping goes when the provider is dropped.
    unsafe fn free_memory(&mut self) {}
}
