//! The translations that have been made, and the way into those that are in force.
//!
//! Host code is never patched. Regions reach one another only through the table, so dropping a
//! region is one write, and no link can outlive its target. A dropped region lies dormant, in case
//! its guest code comes back.

use std::marker::PhantomData;

use rustc_hash::FxHashMap;

use crate::Error;
use crate::arena::Arena;
use crate::compiler::{Host, HostCode};
use crate::guest::Guest;

/// How many dormant regions are kept for one word to start.
const DORMANT_VERSIONS: usize = 8;

/// Where a region starts, and the guest words that it was made from.
pub struct Source {
    pub key: usize,
    pub position: usize,

    /// In rising order of address.
    pub words: Vec<Dependency>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Dependency {
    pub address: usize,
    /// The bits that matter. Unless they are all, the code tests them itself.
    pub mask: u64,
    pub bits: u64,
}

impl Dependency {
    /// Whether the word is watched for the region, and not tested by its code.
    pub fn is_watched(&self) -> bool {
        self.mask == !0
    }

    pub fn holds(&self, machine: &impl Guest) -> bool {
        (machine.word(self.address) ^ self.bits) & self.mask == 0
    }
}

impl Source {
    fn dependency(&self, address: usize) -> Option<&Dependency> {
        self.words
            .binary_search_by_key(&address, |word| word.address)
            .ok()
            .map(|index| &self.words[index])
    }
}

struct Region {
    source: Source,
    code: usize,
}

pub struct Cache<M> {
    /// The address of each key's code, or 0. Translated code holds the table's own address, so it
    /// is never reallocated.
    table: Box<[usize]>,
    live: Vec<Region>,
    /// By the address of their first instruction, the newest last.
    dormant: FxHashMap<usize, Vec<Region>>,
    /// How many live regions were made from each guest word.
    readers: Vec<u32>,
    /// Whether a dormant region may start in each word.
    has_sleepers: Vec<bool>,
    arena: Arena,
    host: Host,
    trampoline: usize,
    bytes: usize,
    machine: PhantomData<M>,
}

impl<M: Guest> Cache<M> {
    pub fn new(host: Host, table: Box<[usize]>, bytes: usize) -> Result<Self, Error> {
        let (arena, trampoline) = fresh_arena(&host, bytes)?;
        Ok(Self {
            table,
            live: Vec::new(),
            dormant: FxHashMap::default(),
            readers: vec![0; M::ADDRESSES],
            has_sleepers: vec![false; M::ADDRESSES],
            arena,
            host,
            trampoline,
            bytes,
            machine: PhantomData,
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
                std::mem::transmute(self.trampoline);
            enter(machine, code, budget)
        })
    }

    /// Takes in new code as a dormant region. Gives the source back if there is no room.
    pub fn add(&mut self, source: Source, code: &HostCode) -> Result<Option<Source>, Error> {
        let name = format!("{}:{:05o}", M::NAME, M::address_of(source.position));
        let Some(code) = self.arena.place(&name, code)? else { return Ok(Some(source)) };
        self.put_to_sleep(Region { source, code });
        Ok(None)
    }

    /// Puts the dormant region for `key` in force, if the machine holds its code.
    pub fn wake(&mut self, key: usize, position: usize, machine: &mut M) -> bool {
        let address = M::address_of(position);
        if !self.has_sleepers[address] || self.is_in_force(key) {
            return false;
        }
        let Some(sleepers) = self.dormant.get_mut(&address) else { return false };
        let fits = |region: &Region| {
            region.source.key == key && region.source.words.iter().all(|word| word.holds(machine))
        };
        let Some(index) = sleepers.iter().rposition(fits) else { return false };
        let region = sleepers.remove(index);
        for word in &region.source.words {
            self.readers[word.address] += 1;
            if word.is_watched() {
                machine.watch(word.address);
            }
        }
        self.table[key] = region.code;
        self.live.push(region);
        true
    }

    /// The words of the region that was put in force last.
    pub fn newest_words(&self) -> impl Iterator<Item = usize> {
        self.live
            .last()
            .into_iter()
            .flat_map(|region| &region.source.words)
            .map(|word| word.address)
    }

    pub fn is_read(&self, address: usize) -> bool {
        self.readers[address] > 0
    }

    /// How many guest words the region in force for `key` was made from.
    pub fn words_of(&self, key: usize) -> Option<usize> {
        let mut live = self.is_in_force(key).then(|| self.live.iter())?;
        live.find(|region| region.source.key == key).map(|region| region.source.words.len())
    }

    fn is_in_force(&self, key: usize) -> bool {
        self.table[key] != 0
    }

    pub fn has_sleepers(&self, address: usize) -> bool {
        self.has_sleepers[address]
    }

    /// The positions in this word at which a dormant region starts with the word as it now is.
    pub fn likely_sleepers(&self, address: usize, machine: &M) -> impl Iterator<Item = usize> {
        let sources = self.dormant.get(&address).into_iter().flatten().map(|region| &region.source);
        sources
            .filter(move |source| {
                source.dependency(address).is_some_and(|word| word.holds(machine))
            })
            .map(|source| source.position)
    }

    /// Drops the regions for which `doomed` holds of their dependency on the word at `address`, and
    /// gives their positions.
    pub fn invalidate(
        &mut self,
        address: usize,
        doomed: impl Fn(&Dependency) -> bool,
        keeps_code: bool,
    ) -> Vec<usize> {
        // A word that keeps changing is read by the regions that were woken last.
        let newest_first = self.live.iter().enumerate().rev();
        let readers = newest_first
            .filter_map(|(index, region)| Some((index, region.source.dependency(address)?)))
            .take(self.readers[address] as usize);
        let indices: Vec<_> =
            readers.filter(|(_, word)| doomed(word)).map(|(index, _)| index).collect();
        indices.into_iter().map(|index| self.remove(index, keeps_code)).collect()
    }

    /// Drops every region, gives the positions of those in force, and frees all their code.
    pub fn flush(&mut self) -> Result<Vec<usize>, Error> {
        let positions = (0..self.live.len()).rev().map(|index| self.remove(index, false)).collect();
        self.dormant.clear();
        (self.arena, self.trampoline) = fresh_arena(&self.host, self.bytes)?;
        Ok(positions)
    }

    /// Takes a live region out of force, and gives its position.
    fn remove(&mut self, index: usize, keeps_code: bool) -> usize {
        let region = self.live.remove(index);
        let position = region.source.position;
        self.table[region.source.key] = 0;
        for word in &region.source.words {
            self.readers[word.address] -= 1;
        }
        if keeps_code {
            self.put_to_sleep(region);
        }
        position
    }

    fn put_to_sleep(&mut self, region: Region) {
        let address = M::address_of(region.source.position);
        self.has_sleepers[address] = true;
        let sleepers = self.dormant.entry(address).or_default();
        if sleepers.len() == DORMANT_VERSIONS {
            sleepers.remove(0);
        }
        sleepers.push(region);
    }
}

/// With the address of the trampoline in it.
fn fresh_arena(host: &Host, bytes: usize) -> Result<(Arena, usize), Error> {
    let mut arena = Arena::new(host.isa.clone(), bytes)?;
    let address = arena.place("trampoline", &host.trampoline)?;
    Ok((arena, address.ok_or_else(|| Error::Memory("the code cache is too small".into()))?))
}
