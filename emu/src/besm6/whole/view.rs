//! The mapping in the form that the fast engines use. The reference interpreter never reads it.
//!
//! A fast engine does only what cannot go wrong, and leaves the rest to a plain step. A page that
//! is closed, or that has an address to match, is shown to it as the *barred frame*, where every
//! word is flagged as needing care. So an access costs one look into a table and one test.

use super::control::{Control, INSTRUCTION_MATCH, OPERAND_MATCH, status};
use super::mapping::{Mapping, PAGE_WORDS, PAGES, page_of};
use super::memory::{BARRED_FRAME, Cell};
use super::{Tag, WholeBesm6};
use crate::besm6::{Address, Word};

#[derive(Clone)]
#[repr(C)]
pub(super) struct View {
    /// For each page, the first cell that its operands are in.
    operands: [u32; PAGES],
    /// For each page, the first word of its frame.
    frames: [u32; PAGES],
    /// For each page, the pages of its [`CodeSpace`] in user mode.
    neighbours: [u32; PAGES],
    /// A zero as a store would tag it.
    pub stored_zero: Cell,
    /// The mapping that the tables were made for, and the modes that `operands` was.
    mapping: Mapping,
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
    /// M20, 16 bits.
    pub const LAST_MODIFIER: usize = offset_of!(WholeBesm6, control.registers);
    /// A pointer to the cells of memory, 64 bits each: a word, its tag above it, and two flags. The
    /// sign is set if a load needs care.
    pub const CELLS: usize = offset_of!(WholeBesm6, memory.cells);
    /// The flag that is set if a store needs care.
    pub const WATCHED: u64 = Cell::WATCHED;
    /// The cell that a store of zero would make, 64 bits.
    pub const STORED_ZERO: usize = offset_of!(WholeBesm6, view.stored_zero);
    /// For each page, the first cell of its operands, 32 bits each.
    pub const OPERANDS: usize = offset_of!(WholeBesm6, view.operands);
    /// For each page, the first cell of its instructions in user mode, 32 bits each.
    pub const FRAMES: usize = offset_of!(WholeBesm6, view.frames);
    /// For each page, the pages of its code space in user mode, 32 bits each.
    pub const NEIGHBOURS: usize = offset_of!(WholeBesm6, view.neighbours);

    const _: () = assert!(offset_of!(WholeBesm6, registers.acc) == crate::besm6::layout::ACC);
}

impl View {
    pub fn new(control: &Control, mapping: &Mapping) -> Self {
        let mut view = Self {
            operands: [0; PAGES],
            frames: [0; PAGES],
            neighbours: [0; PAGES],
            stored_zero: Cell::new(Word::ZERO, control.tag),
            mapping: Mapping::default(),
            modes: None,
        };
        view.update(control, mapping);
        view
    }

    /// The cell for an operand. Address 0 is in no page, and has the cell that stays zero.
    #[inline(always)]
    pub fn operand(&self, address: Address) -> usize {
        let cell = self.operands[page_of(address)] as usize + address.index() % PAGE_WORDS;
        if address == Address::ZERO { 0 } else { cell }
    }

    #[inline]
    pub fn update(&mut self, control: &Control, mapping: &Mapping) {
        self.stored_zero = Cell::new(Word::ZERO, control.tag);
        if *mapping != self.mapping {
            self.take_mapping(mapping);
        }
        let modes = Modes {
            is_mapped: !control.has(status::UNMAPPED),
            is_protected: !control.has(status::UNPROTECTED),
            matched: control.get(OPERAND_MATCH),
        };
        if self.modes.replace(modes) != Some(modes) {
            self.find_operands(modes);
        }
    }

    #[cold]
    fn take_mapping(&mut self, mapping: &Mapping) {
        (self.mapping, self.modes) = (*mapping, None);
        self.frames = std::array::from_fn(|page| (mapping.frame(page) * PAGE_WORDS) as u32);
        let displacements: [_; PAGES] =
            std::array::from_fn(|page| mapping.frame(page) as i16 - page as i16);
        let executable = pages_where(|page| mapping.frame(page) != 0);
        self.neighbours = std::array::from_fn(|page| match mapping.frame(page) {
            0 => 0,
            _ => executable & pages_where(|other| displacements[other] == displacements[page]),
        });
    }

    fn find_operands(&mut self, Modes { is_mapped, is_protected, matched }: Modes) {
        const UNMAPPED: [u32; PAGES] = {
            let (mut frames, mut page) = ([0; PAGES], 0);
            while page < PAGES {
                (frames[page], page) = ((page * PAGE_WORDS) as u32, page + 1);
            }
            frames
        };
        self.operands = if is_mapped { self.frames } else { UNMAPPED };
        if is_protected {
            for (page, first) in self.operands.iter_mut().enumerate() {
                *first = if self.mapping.is_closed(page) { BARRED_FRAME as u32 } else { *first };
            }
        }
        if matched != Address::ZERO {
            self.operands[page_of(matched)] = BARRED_FRAME as u32;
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
        let displacement = self.view.frames[page] as isize - (page * PAGE_WORDS) as isize;
        CodeSpace { displacement, pages: self.view.neighbours[page] }
    }

    /// The word at a physical address, if it is tagged as an instruction.
    #[inline]
    pub fn code_word(&self, address: usize) -> Option<Word> {
        let cell = self.memory.load(address);
        (cell.tag() == Tag::Instruction).then_some(cell.word())
    }
}
