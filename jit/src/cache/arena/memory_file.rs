//! Code in a file that has no name and lies only in memory, which Linux offers.
//!
//! It is mapped once, as executable, and filled by writes. That takes a fraction of the time of
//! changing a protection, which must interrupt every core that the translator runs on.

use std::fs::File;
use std::io;
use std::os::unix::fs::FileExt;

use memmap2::{Mmap, MmapOptions};
use rustix::fs::{MemfdFlags, memfd_create};
use rustix::process::{Resource, getrlimit};

use super::{CodeMemory, clear_instruction_cache};

pub struct MemoryFile {
    file: File,
    mapping: Mmap,
}

impl MemoryFile {
    pub fn new(bytes: usize) -> io::Result<Self> {
        // The host would end a process that wrote past its limit on files.
        if getrlimit(Resource::Fsize).current.is_some_and(|limit| limit < bytes as u64) {
            return Err(io::ErrorKind::FileTooLarge.into());
        }
        let file = File::from(memfd_create("bezam-code", MemfdFlags::CLOEXEC)?);
        file.set_len(bytes as u64)?;
        // SAFETY: only this value can reach the file, and it writes only bytes that are not in use.
        let mapping = unsafe { MmapOptions::new().map_exec(&file) }?;
        Ok(Self { file, mapping })
    }
}

impl CodeMemory for MemoryFile {
    fn start(&self) -> usize {
        self.mapping.as_ptr() as usize
    }

    fn append(&mut self, offset: usize, code: &[u8], _: &dyn Fn() -> String) -> io::Result<()> {
        self.file.write_all_at(code, offset as u64)?;
        clear_instruction_cache(&self.mapping[offset..][..code.len()])
    }
}
