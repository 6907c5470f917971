//! This run's translations, and the way into those that are active.
//!
//! Host code is never patched. Regions reach one another only through the table, so invalidating a
//! region is one write, and no link can outlive its target. An invalidated region lies *dormant*,
//! in case its guest code comes back.

mod arena;

use std::marker::PhantomData;
use std::mem;
use std::sync::Arc;

use cranelift_codegen::isa::TargetIsa;
use rustc_hash::FxHashMap;

use self::arena::Arena;
use crate::emit::{Context, Helpers, METERS};
use crate::error::Error;
use crate::guest::Guest;
use crate::options::Grade;
use crate::source::{Member, Source, WatchedWords};

/// How many regions are kept for one position, which overlays may fill with different code.
const VERSIONS: usize = 12;
/// Regions are listed under every block of this many words that they read.
pub const BLOCK_WORDS: usize = u64::BITS as usize;

pub struct Cache<M> {
    /// See [`Context::table`].
    table: Box<[u32]>,
    regions: Vec<Region>,
    /// The regions that start at each position, the newest last.
    by_entry: FxHashMap<usize, Vec<RegionId>>,
    by_block: Vec<Vec<Reader>>,
    is_active: Vec<bool>,
    arena: Arena,
    isa: Arc<dyn TargetIsa>,
    helpers: Helpers,
    /// See [`Context::meters`].
    pub meters: Box<[i64; METERS]>,
    finals: usize,
    /// The function by which the host enters a region. It is always first in the arena, which is
    /// why no region has the offset 0.
    trampoline: Vec<u8>,
    machine: PhantomData<M>,
}

/// An index into the regions. It holds until the next flush.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct RegionId(u32);

struct Region {
    key: usize,
    source: Arc<Source>,
    watched: WatchedWords,
    has_patched_words: bool,
    has_been_active: bool,
    offset: u32,
}

/// A region in the list of a block, with one bit for each of the block's words.
#[derive(Clone, Copy)]
struct Reader {
    region: RegionId,
    /// Having it here saves a look at the region.
    slot: u32,
    watched: u64,
    /// These are the watched words and the patched ones.
    read: u64,
}

/// Which regions a change of some words affects.
#[derive(Clone, Copy)]
pub enum Change {
    /// A store has changed them, which regions that treat them as patched will see for themselves.
    Store,
    /// No region that has read them can be trusted.
    Total,
}

pub struct Activation {
    pub region: RegionId,
    /// The region has been active before.
    pub is_revival: bool,
}

impl<M: Guest> Cache<M> {
    pub fn new(isa: Arc<dyn TargetIsa>, trampoline: Vec<u8>, bytes: usize) -> Result<Self, Error> {
        Ok(Self {
            table: vec![0; M::KEYS].into(),
            regions: Vec::new(),
            by_entry: FxHashMap::default(),
            by_block: vec![Vec::new(); M::ADDRESSES.div_ceil(BLOCK_WORDS)],
            is_active: Vec::new(),
            arena: Arena::new(isa.clone(), bytes, &trampoline)?,
            isa,
            helpers: M::helpers(),
            meters: Box::new([0; METERS]),
            finals: 0,
            trampoline,
            machine: PhantomData,
        })
    }

    /// Runs the region for the machine's present key, if there is one, and those that it chains
    /// to. Gives the exit code.
    #[inline]
    #[allow(unsafe_code, reason = "the entry to translated code")]
    pub fn enter(&mut self, machine: &mut M, budget: &mut i64) -> Option<u64> {
        let offset = self.table[machine.key() % M::KEYS] as usize;
        if offset == 0 {
            return None;
        }
        let context = Context {
            table: self.table.as_ptr(),
            code: self.arena.start(),
            helpers: self.helpers,
            meters: &raw mut *self.meters,
        };

        // SAFETY: the arena starts with the trampoline, which has this signature. The table points
        // at finished code in the arena, since it is cleared whenever the arena is replaced, and
        // the cache is dropped when the arena fails. The code was made by this build's translator
        // for `M`, which touches only the machine and the context, and masks every index to the
        // size of its array. Stored code has passed the checks of `stored`.
        Some(unsafe {
            let enter: extern "C" fn(&mut M, &Context, usize, &mut i64) -> u64 =
                std::mem::transmute(context.code);
            enter(machine, &context, context.code + offset, budget)
        })
    }

    /// Whether there is room for this much code.
    pub fn has_room(&self, bytes: usize) -> bool {
        self.arena.has_room(bytes)
    }

    /// Takes in new code as a dormant region, which supersedes the active one for its key.
    pub fn add(&mut self, source: Arc<Source>, code: &[u8]) -> Result<(), Error> {
        let name = || format!("{}:{:05o}", M::NAME, M::address_of(source.position));
        let offset = self.arena.place(code, &name)?;
        let id = RegionId(self.regions.len() as u32);
        let versions = self.by_entry.get(&source.position).map_or(&[][..], Vec::as_slice);
        let oldest = versions.iter().find(|&&id| !self.is_active(id));
        if let Some(&oldest) = oldest.filter(|_| versions.len() >= VERSIONS) {
            self.discard(oldest);
        }
        if let Some(superseded) = self.active(source.key, source.position) {
            self.deactivate(superseded);
        }
        self.by_entry.entry(source.position).or_default().push(id);
        for (block, reader) in readers_of::<M>(&source, id) {
            self.by_block[block].push(reader);
        }
        self.is_active.push(false);
        self.finals += usize::from(source.grade == Grade::Final);
        self.regions.push(Region {
            key: source.key,
            watched: WatchedWords::of::<M>(&source),
            has_patched_words: !source.members().iter().all(Member::is_watched),
            has_been_active: false,
            source,
            offset,
        });
        Ok(())
    }

    /// Activates the newest region for the machine's present key whose code the machine holds.
    #[inline]
    pub fn activate(&mut self, machine: &mut M) -> Option<Activation> {
        let key = machine.key();
        let fits = |region: &Region| {
            region.key == key
                && region.watched.hold(machine)
                && machine.can_run(region.source.addresses::<M>())
                && (!region.has_patched_words || region.source.holds(machine))
        };
        let mut newest_first = self.by_entry.get(&machine.position())?.iter().rev().copied();
        let id = newest_first.find(|&id| fits(self.region(id)))?;
        let region = &mut self.regions[id.index()];
        region.watched.watch(machine);
        self.is_active[id.index()] = true;
        self.table[key % M::KEYS] = region.offset;
        Some(Activation { region: id, is_revival: mem::replace(&mut region.has_been_active, true) })
    }

    /// Makes the regions dormant that a change of some `words` of a block affects, and gives each to
    /// `report` with the address of one such word.
    #[inline]
    pub fn invalidate(
        &mut self,
        (block, words): (usize, u64),
        change: Change,
        mut report: impl FnMut(RegionId, usize),
    ) {
        for &Reader { region, slot, watched, read } in &self.by_block[block] {
            let affected = words & if let Change::Store = change { watched } else { read };
            if affected != 0 && mem::take(&mut self.is_active[region.index()]) {
                self.table[slot as usize] = 0;
                report(region, block * BLOCK_WORDS + affected.trailing_zeros() as usize);
            }
        }
    }

    /// Makes the region dormant that is in the slot of the machine's present key.
    pub fn vacate(&mut self, machine: &M) {
        let is_in_slot = |&id: &RegionId| self.region(id).key % M::KEYS == machine.key() % M::KEYS;
        let occupants: Vec<_> = self.starting_at(machine.position()).filter(is_in_slot).collect();
        occupants.into_iter().for_each(|id| self.deactivate(id));
    }

    /// Drops a region for good. Its host code stays in the arena until the next flush.
    pub fn discard(&mut self, id: RegionId) {
        self.deactivate(id);
        let source = &self.regions[id.index()].source;
        self.by_entry.entry(source.position).or_default().retain(|&other| other != id);
        for (block, _) in readers_of::<M>(source, id) {
            self.by_block[block].retain(|reader| reader.region != id);
        }
    }

    /// Drops every region, and frees all their code.
    pub fn flush(&mut self) -> Result<(), Error> {
        self.regions.drain(..).for_each(|region| self.table[region.key % M::KEYS] = 0);
        self.is_active.clear();
        self.finals = 0;
        self.by_entry.clear();
        self.by_block.iter_mut().for_each(Vec::clear);
        self.arena = Arena::new(self.isa.clone(), self.arena.capacity(), &self.trampoline)?;
        Ok(())
    }

    pub fn source(&self, id: RegionId) -> &Source {
        &self.region(id).source
    }

    /// How many final regions have been taken in since the last flush.
    pub fn finals(&self) -> usize {
        self.finals
    }

    /// The active region for a key, which lies at `position`.
    pub fn active(&self, key: usize, position: usize) -> Option<RegionId> {
        self.starting_at(position).find(|&id| self.is_active(id) && self.region(id).key == key)
    }

    /// The regions that start at a position, active or dormant.
    pub fn starting_at(&self, position: usize) -> impl Iterator<Item = RegionId> {
        self.by_entry.get(&position).into_iter().flatten().copied()
    }

    pub fn is_active(&self, id: RegionId) -> bool {
        self.is_active[id.index()]
    }

    /// The instructions in the word at `address`, once for each active region that has them.
    #[inline]
    pub fn readers(&self, address: usize) -> impl Iterator<Item = (RegionId, &Member)> {
        let reads = move |reader: &&Reader| reader.read >> (address % BLOCK_WORDS) & 1 != 0;
        let regions =
            self.by_block[address / BLOCK_WORDS].iter().filter(reads).map(|reader| reader.region);
        regions.filter(|&id| self.is_active(id)).flat_map(move |id| {
            self.source(id).members_at::<M>(address).map(move |member| (id, member))
        })
    }

    fn deactivate(&mut self, id: RegionId) {
        if mem::take(&mut self.is_active[id.index()]) {
            self.table[self.regions[id.index()].key % M::KEYS] = 0;
        }
    }

    fn region(&self, id: RegionId) -> &Region {
        &self.regions[id.index()]
    }
}

impl RegionId {
    fn index(self) -> usize {
        self.0 as usize
    }
}

/// The blocks that a region reads, and its entry in the list of each.
fn readers_of<M: Guest>(
    source: &Source,
    region: RegionId,
) -> impl Iterator<Item = (usize, Reader)> {
    let block = |member: &Member| member.address::<M>() / BLOCK_WORDS;
    let add = |words, member: &Member| words | 1 << (member.address::<M>() % BLOCK_WORDS);
    source.members().chunk_by(move |a, b| block(a) == block(b)).map(move |members| {
        let watched = members.iter().filter(|member| member.is_watched()).fold(0, add);
        (
            block(&members[0]),
            Reader {
                region,
                slot: (source.key % M::KEYS) as u32,
                watched,
                read: members.iter().fold(0, add),
            },
        )
    })
}
