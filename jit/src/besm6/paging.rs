//! The code for what only the whole machine has: operands in frames, and keys that are physical.
//!
//! ```text
//!     address --page--> the machine's table --displacement + address--> cell: flags, tag, word
//! ```
//!
//! Whatever could fault shows in the flags of the cell, and so becomes a doubt of its span.

use bezam_emu::besm6::whole::CoreMemory;
use bezam_emu::besm6::whole::layout::{self as whole, PAGE_WORDS};
use bezam_emu::besm6::{Address, Word, layout};
use cranelift_codegen::ir::types::{I16, I32, I64};

use super::ADDRESS;
use super::float::Doubt;
use super::key::Key;
use super::region::{Region, Space};
use crate::emit::{Builder, Flag, Int};

const PAGE: i64 = PAGE_WORDS.ilog2() as i64;
const BIAS: i64 = whole::BIAS as i64;
const ADDRESS_BITS: u32 = Address::COUNT.ilog2();
const PHYSICAL_BITS: u32 = CoreMemory::WORDS.ilog2();
const SUPERVISOR: u32 = PHYSICAL_BITS + Key::COUNT.ilog2() - ADDRESS_BITS;

/// A key with the place in memory of its instruction.
///
/// The table of regions has a slot for each physical address, and not for each page that it could
/// be mapped to. A region tests on entry that it has been reached at its own address.
#[derive(Clone, Copy)]
pub struct PhysicalKey {
    pub key: Key,
    pub physical: usize,
    pub is_supervisor: bool,
}

/// One word of memory with its tag and flags.
#[derive(Clone, Copy)]
pub struct Cell<'a> {
    cells: Int<'a>,
    /// The number of the cell is the sum of these. The host adds the constant for nothing.
    index: Int<'a>,
    constant: i64,
}

impl PhysicalKey {
    pub const SLOTS: usize = 2 << SUPERVISOR;

    /// The slot, and above it the page.
    #[inline]
    pub fn index(self) -> usize {
        let page = self.key.position.address().index() / PAGE_WORDS;
        self.physical
            | self.key.index() >> ADDRESS_BITS << PHYSICAL_BITS
            | usize::from(self.is_supervisor) << SUPERVISOR
            | (page * Self::SLOTS)
    }

    pub fn from_index(index: usize) -> Self {
        let address = index / Self::SLOTS * PAGE_WORDS + index % PAGE_WORDS;
        Self {
            key: Key::from_index(index >> PHYSICAL_BITS << ADDRESS_BITS | address),
            physical: index % CoreMemory::WORDS,
            is_supervisor: index >> SUPERVISOR & 1 != 0,
        }
    }
}

/// Puts the position of a key into the machine, and gives the key's slot.
pub fn go_to_slot<'a>(builder: &'a Builder<'a>, space: Space, key: Int<'a>) -> Int<'a> {
    let (address, rest) = (key & ADDRESS, key >> i64::from(ADDRESS_BITS));
    builder.store(I16, layout::POSITION, 0, address << 1 | rest & 1);
    let rest =
        rest << i64::from(PHYSICAL_BITS) | i64::from(space == Space::Supervisor) << SUPERVISOR;
    physical_instruction(builder, space, address) + rest
}

/// Whether a user's region has been entered at another address than its own, or with one of its
/// pages elsewhere than where it was activated.
pub fn is_misplaced<'a>(builder: &'a Builder<'a>, region: &Region) -> Flag<'a> {
    let page = |key: Key| (key.position.address().index() / PAGE_WORDS) as i64;
    let entry = region.nodes[0].key;
    let pages = region.nodes.iter().fold(0, |pages, node| pages | 1 << page(node.key));
    let mut wrong = builder.load(I16, layout::POSITION, 0) ^ entry.position.index() as i64;
    if pages != 1 << page(entry) {
        wrong = wrong | (builder.load(I32, whole::NEIGHBOURS, page(entry)) & pages ^ pages);
    }
    wrong.ne(0)
}

fn physical_instruction<'a>(builder: &'a Builder<'a>, space: Space, address: Int<'a>) -> Int<'a> {
    match space {
        Space::User => builder.load(I32, whole::INSTRUCTIONS, address >> PAGE) + (address - BIAS),
        _ => address,
    }
}

impl<'a> Cell<'a> {
    /// The cell for an operand. That of address 0 may need care, unless `may_be_zero`.
    pub fn of_operand(builder: &'a Builder<'a>, address: Int<'a>, may_be_zero: bool) -> Self {
        let displacement = builder.load(I32, whole::OPERANDS, address >> PAGE);
        let (index, known) = match address {
            Int::Known(address) => (displacement, address),
            _ if may_be_zero => (address.eq(0).select(BIAS, displacement + address), 0),
            _ => (displacement + address, 0),
        };
        Self { cells: builder.load(I64, whole::CELLS, 0), index, constant: known - BIAS }
    }

    pub fn of_instruction(builder: &'a Builder<'a>, space: Space, address: Address) -> Self {
        let index = physical_instruction(builder, space, Int::Known(address.index() as i64));
        Self { cells: builder.load(I64, whole::CELLS, 0), index, constant: 0 }
    }

    /// All its bits. The sign is set if the word may not be loaded here.
    pub fn bits(self, builder: &'a Builder<'a>) -> Int<'a> {
        builder.load_from(self.host_address(), I64, Int::Known(self.constant))
    }

    /// Whether the word may not be stored here.
    pub fn doubt_of_store(self, builder: &'a Builder<'a>) -> Doubt<'a> {
        Doubt::bits_from(self.bits(builder), whole::WATCHED.ilog2().into())
    }

    /// The word with its tag above it, which is zero for an instruction.
    pub fn tagged_word(self, builder: &'a Builder<'a>) -> Int<'a> {
        self.bits(builder) & ((4 << Word::BITS) - 1)
    }

    pub fn store(self, builder: &'a Builder<'a>, word: Int<'a>) {
        let cell = word | builder.load(I64, whole::STORED_ZERO, 0);
        builder.store_to(self.host_address(), I64, Int::Known(self.constant), cell);
    }

    fn host_address(self) -> Int<'a> {
        self.cells + (self.index << 3)
    }
}
