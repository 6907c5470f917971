//! The translations that are in force, and the way into them.
//!
//! Host code is never patched. Regions reach one another only through the table, so dropping a
//! region is one write, and no link can outlive its target.

use std::sync::Arc;

use cranelift_codegen::isa::TargetIsa;

use crate::Error;
use crate::arena::Arena;
use crate::compiler::HostCode;
use crate::guest::Guest;

/// Where a region starts, and the guest words that it was made from.
pub struct Source {
    pub key: usize,
    pub position: usize,
    /// Addresses, in rising order, with their content.
    pub words: Vec<(usize, u64)>,
}

pub struct Cache<M> {
    /// The address of each key's code, or 0. Translated code holds the table's own address, so it
    /// is never reallocated.
    table: Vec<usize>,
    regions: Vec<Source>,
    /// How many regions were made from each guest word.
    readers: Vec<u32>,
    arena: Arena,
    trampoline: HostCode,
    trampoline_address: usize,
    isa: Arc<dyn TargetIsa>,
    bytes: usize,
    machine: std::marker::PhantomData<M>,
}

impl<M: Guest> Cache<M> {
    pub fn new(
        isa: Arc<dyn TargetIsa>,
        table: Vec<usize>,
        trampoline: HostCode,
        bytes: usize,
    ) -> Result<Self, Error> {
        let (arena, trampoline_address) = fresh_arena(&isa, bytes, &trampoline)?;
        Ok(Self {
            table,
            regions: Vec::new(),
            readers: vec![0; M::ADDRESSES],
            arena,
            trampoline,
            trampoline_address,
            isa,
            bytes,
            machine: std::marker::PhantomData,
        })
    }

    /// Runs the region for the machine's present key, if there is one, and those that it chains
    /// to. Gives the exit code.
    #[allow(unsafe_code, reason = "the entry to translated code")]
    pub fn enter(&self, machine: &mut M, budget: &mut i64) -> Option<u64> {
        let code = self.table[machine.key()];
        if code == 0 {
            return None;
        }
        // SAFETY: both addresses are of finished code in the live arena, since the table is cleared
        // whenever the arena is replaced and the cache is dropped when the arena fails. The
        // trampoline has this signature. The code was made by `M`'s translator, which touches only
        // the machine and the table, and masks every index to the size of its array.
        Some(unsafe {
            let enter: extern "C" fn(&mut M, usize, &mut i64) -> u64 =
                std::mem::transmute(self.trampoline_address);
            enter(machine, code, budget)
        })
    }

    /// Puts a region in force, unless there is no room for its code.
    pub fn install(&mut self, source: Source, code: &HostCode) -> Result<Option<Source>, Error> {
        let Some(address) = self.arena.place(code)? else { return Ok(Some(source)) };
        self.table[source.key] = address;
        for &(word, _) in &source.words {
            self.readers[word] += 1;
        }
        self.regions.push(source);
        Ok(None)
    }

    /// Drops every region that was made from the word at `address`, and gives them.
    pub fn invalidate(&mut self, address: usize) -> Vec<Source> {
        if self.readers[address] == 0 {
            return Vec::new();
        }
        self.remove(|source| source.words.binary_search_by_key(&address, |&(word, _)| word).is_ok())
    }

    /// Drops every region, and gives them, and frees their code.
    pub fn flush(&mut self) -> Result<Vec<Source>, Error> {
        let removed = self.remove(|_| true);
        (self.arena, self.trampoline_address) =
            fresh_arena(&self.isa, self.bytes, &self.trampoline)?;
        Ok(removed)
    }

    fn remove(&mut self, doomed: impl Fn(&Source) -> bool) -> Vec<Source> {
        let removed: Vec<_> = self.regions.extract_if(.., |source| doomed(source)).collect();
        for source in &removed {
            self.table[source.key] = 0;
            for &(word, _) in &source.words {
                self.readers[word] -= 1;
            }
        }
        removed
    }
}

fn fresh_arena(
    isa: &Arc<dyn TargetIsa>,
    bytes: usize,
    trampoline: &HostCode,
) -> Result<(Arena, usize), Error> {
    let mut arena = Arena::new(isa.clone(), bytes)?;
    let address = arena
        .place(trampoline)?
        .ok_or_else(|| Error::Memory("the code cache is too small".into()))?;
    Ok((arena, address))
}
