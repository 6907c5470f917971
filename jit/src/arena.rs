//! One mapping that holds all host code, packed densely.
//!
//! It is writable or executable, never both. Code is added only while none of it runs, so the whole
//! mapping can change sides.

#![allow(unsafe_code, reason = "the code arena")]

use std::io;
use std::sync::Arc;

use cranelift_codegen::isa::TargetIsa;
use cranelift_jit::{BranchProtection, JITBuilder, JITMemoryKind, JITMemoryProvider, JITModule};
use cranelift_module::{Linkage, Module, ModuleError, ModuleResult, default_libcall_names};
use memmap2::{Mmap, MmapMut};

use crate::Error;
use crate::compiler::HostCode;

/// Dropping the arena unmaps its code.
pub struct Arena {
    module: JITModule,
    free: usize,
}

/// The most that aligning one function can waste.
const SLACK: usize = 64;

impl Arena {
    pub fn new(isa: Arc<dyn TargetIsa>, bytes: usize) -> Result<Self, Error> {
        let mapping = MmapMut::map_anon(bytes).map_err(|error| Error::Memory(error.to_string()))?;
        let mut builder = JITBuilder::with_isa(isa, default_libcall_names());
        builder.memory_provider(Box::new(Pages {
            mapping: Mapping::Writable(mapping),
            used: 0,
            published: 0,
        }));
        Ok(Self { module: JITModule::new(builder), free: bytes })
    }

    /// Makes `code` executable and gives its address; `None` if there is no room.
    ///
    /// If `PERF_BUILDID_DIR` is set, Cranelift lists the code under `name` in the process's perf map.
    pub fn place(&mut self, name: &str, code: &HostCode) -> Result<Option<usize>, Error> {
        let Some(free) = self.free.checked_sub(code.bytes.len() + SLACK) else { return Ok(None) };
        self.free = free;
        let failed = |error: ModuleError| Error::Memory(error.to_string());
        let unique = format!("{name}#{}", self.module.declarations().get_functions().size_hint().0);
        let id = self
            .module
            .declare_function(&unique, Linkage::Local, &self.module.make_signature())
            .map_err(failed)?;
        self.module.define_function_bytes(id, code.alignment, &code.bytes, &[]).map_err(failed)?;
        self.module.finalize_definitions().map_err(failed)?;
        Ok(Some(self.module.get_finalized_function(id) as usize))
    }
}

struct Pages {
    mapping: Mapping,
    used: usize,
    /// How much of the code the instruction cache has been told of.
    published: usize,
}

#[derive(Default)]
enum Mapping {
    Writable(MmapMut),
    Executable(Mmap),
    #[default]
    Unmapped,
}

impl JITMemoryProvider for Pages {
    fn allocate(&mut self, size: usize, align: u64, _: JITMemoryKind) -> io::Result<*mut u8> {
        self.mapping = match std::mem::take(&mut self.mapping) {
            Mapping::Executable(pages) => Mapping::Writable(pages.make_mut()?),
            other => other,
        };
        let Mapping::Writable(pages) = &mut self.mapping else {
            return Err(io::ErrorKind::NotFound.into());
        };
        let start = self.used.next_multiple_of(align as usize);
        let space = pages.get_mut(start..start + size).ok_or(io::ErrorKind::OutOfMemory)?;
        self.used = start + size;
        Ok(space.as_mut_ptr())
    }

    fn finalize(&mut self, _: BranchProtection) -> ModuleResult<()> {
        let failed = |err| ModuleError::Allocation { err };
        self.mapping = match std::mem::take(&mut self.mapping) {
            Mapping::Writable(pages) => {
                let fresh = pages[self.published..self.used].as_ptr_range();
                // SAFETY: the range lies within the mapping, which is alive.
                if !unsafe { clear_cache::clear_cache(fresh.start, fresh.end) } {
                    return Err(failed(io::Error::last_os_error()));
                }
                self.published = self.used;
                Mapping::Executable(pages.make_exec().map_err(failed)?)
            }
            other => other,
        };
        Ok(())
    }

    unsafe fn free_memory(&mut self) {
        self.mapping = Mapping::Unmapped;
    }
}
