//! Code in anonymous memory, which any host has. The last page changes between writable and
//! executable for each addition.

use std::io;
use std::sync::Arc;

use cranelift_codegen::isa::TargetIsa;
use cranelift_jit::{BranchProtection, JITBuilder, JITMemoryKind, JITMemoryProvider, JITModule};
use cranelift_module::{Linkage, Module, ModuleError, ModuleResult, default_libcall_names};
use memmap2::MmapMut;
use region::Protection;

use super::{ALIGNMENT, CodeMemory, clear_instruction_cache};

pub struct Anonymous {
    module: JITModule,
    start: usize,
}

impl Anonymous {
    pub fn new(isa: Arc<dyn TargetIsa>, bytes: usize) -> io::Result<Self> {
        let mapping = MmapMut::map_anon(bytes)?;
        let start = mapping.as_ptr() as usize;
        let mut builder = JITBuilder::with_isa(isa, default_libcall_names());
        builder.memory_provider(Box::new(Pages { mapping, used: 0, published: 0 }));
        Ok(Self { module: JITModule::new(builder), start })
    }
}

impl CodeMemory for Anonymous {
    fn start(&self) -> usize {
        self.start
    }

    /// If `PERF_BUILDID_DIR` is set, Cranelift lists the code under `name` in the process's perf map.
    fn append(&mut self, offset: usize, code: &[u8], name: &dyn Fn() -> String) -> io::Result<()> {
        let (module, unique) = (&mut self.module, format!("{}#{offset:x}", name()));
        let failed = |error: ModuleError| io::Error::other(error.to_string());
        let id = module
            .declare_function(&unique, Linkage::Local, &module.make_signature())
            .map_err(failed)?;
        module.define_function_bytes(id, ALIGNMENT as u64, code, &[]).map_err(failed)?;
        module.finalize_definitions().map_err(failed)?;
        assert_eq!(module.get_finalized_function(id) as usize, self.start + offset);
        Ok(())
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
        clear_instruction_cache(&self.mapping[self.published..self.used]).map_err(failed)?;
        self.protect_fresh(Protection::READ_EXECUTE).map_err(failed)?;
        self.published = self.used;
        Ok(())
    }

    /// The mapping goes when the provider is dropped.
    unsafe fn free_memory(&mut self) {}
}
