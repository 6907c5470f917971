//! The mapping in the form that the fast engines use. The reference interpreter never reads it.
//!
//! A fast engine does only what cannot go wrong, and leaves the rest to a plain step. A page that
//! is closed, or that has an address to match, is shown to it as the *barred frame*, where every
//! word is flagged as needing care. So an access costs one look into a table and one test.

use super::control::{INSTRUCTION_MATCH, OPERAND_MATCH, status};
use super::mapping::{Mapping, PAGE_WORDS, PAGES, page_of};
use super::memory::{BARRED_FRAME, Cell};
use super::{Tag, WholeBesm6};
use crate::besm6::{Address, Word};

/// This is added to each displacement in a table, so that none is negative.
const BIAS: usize = Address::COUNT;

#[derive(Clone)]
#[repr(C)]
pub(super) struct View {
    /// For each page, how far the cells of its operands lie from their addresses.
    operands: [u32; PAGES],
    /// For each page, how far its frame lies from it.
    displacements: [u32; PAGES],
    /// For each page, the pages of its [`CodeSpace`] in user mode.
    neighbours: [u32; PAGES],
    /// A zero as a store would tag it.
    pub stored_zero: Cell,
    /// The modes that `operands` was made for.
    modes: Option<Modes>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
struct Modes {
    is_mapped: bool,
    is_protected: bool,
    matched: Address,
}

/// The pages whose instructions all lie at one distance from their physical addresses.
///
/// A program is mostly mapped in one piece, so an engine can run it as if there were no paging.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CodeSpace {
    /// What is added to an address to make it physical.
    pub displacement: isize,
    /// One bit for each page. A page that may not be executed is in no space, not even its own.
    pub pages: u32,
}

/// Byte offsets into a [`WholeBesm6`], for translated code. Its registers lie where those of a
/// [`Besm6`](crate::besm6::Besm6) do.
pub mod layout {
    use std::mem::offset_of;

    use super::{Cell, WholeBesm6};

    /// The words in a page.
    pub const PAGE_WORDS: usize = super::PAGE_WORDS;
    /// M20 to M37, 16 bits each.
    pub const HIGH_REGISTERS: usize = offset_of!(WholeBesm6, control.registers);
    /// A pointer to the cells of memory, 64 bits each: a word, its tag above it, and two flags. The
    /// sign is set if a load needs care, and either flag if a store does.
    pub const CELLS: usize = offset_of!(WholeBesm6, memory.cells);
    /// The lower flag.
    pub const WATCHED: u64 = Cell::WATCHED;
    /// The cell that a store of zero would make, 64 bits.
    pub const STORED_ZERO: usize = offset_of!(WholeBesm6, view.stored_zero);
    /// For each page, what to add to an operand's address to find its cell, plus [`BIAS`], 32 bits
    /// each. Address 0 then finds a cell that is zero or needs care.
    pub const OPERANDS: usize = offset_of!(WholeBesm6, view.operands);
    /// For each page, the same for its instructions in user mode.
    pub const INSTRUCTIONS: usize = offset_of!(WholeBesm6, view.displacements);
    /// See [`OPERANDS`].
    pub const BIAS: usize = super::BIAS;
    /// For each page, the pages of its code space in user mode, 32 bits each.
    pub const NEIGHBOURS: usize = offset_of!(WholeBesm6, view.neighbours);

    const _: () = assert!(offset_of!(WholeBesm6, registers.acc) == crate::besm6::layout::ACC);
}

impl View {
    /// It is not complete before [`WholeBesm6::update_view`].
    pub fn new(mapping: &Mapping) -> Self {
        let mut view = Self {
            operands: [0; PAGES],
            displacements: [0; PAGES],
            neighbours: [0; PAGES],
            stored_zero: Cell::new(Word::ZERO, Tag::Instruction),
            modes: None,
        };
        view.take_mapping(mapping);
        view
    }

    /// The cell for an operand. Address 0 is in no page, and has the cell that stays zero.
    #[inline(always)]
    pub fn operand(&self, address: Address) -> usize {
        let cell = address.index() + self.operands[page_of(address)] as usize - BIAS;
        if address == Address::ZERO { 0 } else { cell }
    }

    pub fn take_mapping(&mut self, mapping: &Mapping) {
        self.modes = None;
        self.displacements = std::array::from_fn(|page| displacement(page, mapping.frame(page)));
        let executable = pages_where(|page| mapping.frame(page) != 0);
        let displacements = &self.displacements;
        self.neighbours = std::array::from_fn(|page| match mapping.frame(page) {
            0 => 0,
            _ => executable & pages_where(|other| displacements[other] == displacements[page]),
        });
    }

    fn find_operands(
        &mut self,
        mapping: &Mapping,
        Modes { is_mapped, is_protected, matched }: Modes,
    ) {
        self.operands = if is_mapped { self.displacements } else { [displacement(0, 0); PAGES] };
        let mut barred = if is_protected { mapping.closed_pages() } else { 0 };
        barred |= u32::from(matched != Address::ZERO) << page_of(matched);
        while barred != 0 {
            let page = barred.trailing_zeros() as usize;
            self.operands[page] = displacement(page, BARRED_FRAME / PAGE_WORDS);
            barred &= barred - 1;
        }
    }
}

fn displacement(page: usize, frame: usize) -> u32 {
    (BIAS + frame * PAGE_WORDS - page * PAGE_WORDS) as u32
}

impl WholeBesm6 {
    /// Brings the view up to date with the control unit.
    #[inline]
    pub(super) fn update_view(&mut self) {
        let Self { view, control, mapping, memory, .. } = self;
        view.stored_zero = Cell::new(Word::ZERO, control.tag);
        let modes = Modes {
            is_mapped: !control.has(status::UNMAPPED),
            is_protected: !control.has(status::UNPROTECTED),
            matched: control.get(OPERAND_MATCH),
        };
        if view.modes.replace(modes) != Some(modes) {
            view.find_operands(mapping, modes);
            memory.shadow(mapping.frame(0) * PAGE_WORDS);
        }
    }
}

fn pages_where(is_wanted: impl Fn(usize) -> bool) -> u32 {
    (0..PAGES).fold(0, |pages, page| pages | u32::from(is_wanted(page)) << page)
}

impl CodeSpace {
    /// The space of the supervisor, whose instructions are never mapped.
    pub const PHYSICAL: Self = Self { displacement: 0, pages: u32::MAX };

    /// Whether an address lies in the space.
    #[inline]
    pub fn contains(self, address: Address) -> bool {
        self.pages >> page_of(address) & 1 != 0
    }

    /// The physical address for one in the space.
    #[inline]
    pub fn physical(self, address: Address) -> usize {
        address.index().wrapping_add_signed(self.displacement)
    }
}

/// What the translator asks.
#[doc(hidden)]
impl WholeBesm6 {
    /// How many instructions a fast engine may complete, unless it meets a system instruction.
    #[inline]
    pub fn horizon(&self) -> u64 {
        let needs_plain_steps = self.buffers.are_visible
            || self.control.tag.is_wrong()
            || self.control.get(INSTRUCTION_MATCH) != Address::ZERO
            || self.is_interrupt_requested();
        if needs_plain_steps { 0 } else { self.alarm.saturating_sub(self.instructions) }
    }

    /// The space that an instruction at `address` would now lie in.
    #[inline]
    pub fn code_space(&self, address: Address) -> CodeSpace {
        if self.is_supervisor() {
            return CodeSpace::PHYSICAL;
        }
        let page = page_of(address);
        let displacement = self.view.displacements[page] as isize - BIAS as isize;
        CodeSpace { displacement, pages: self.view.neighbours[page] }
    }

    /// The word at a physical address, if it is tagged as an instruction.
    #[inline]
    pub fn code_word(&self, address: usize) -> Option<Word> {
        let cell = self.memory.load(address);
        (cell.tag() == Tag::Instruction).then_some(cell.word())
    }
}
