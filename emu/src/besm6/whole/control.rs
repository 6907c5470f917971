//! The registers M20 to M37, and the other modes of the control unit.

use serde::{Deserialize, Serialize};

use super::mapping::Location;
use super::memory::Tag;
use crate::besm6::{Address, Position};

/// The last modifier other than zero that UTC or WTC has left.
pub(super) const MODIFIER: usize = 0o20;
/// The flags of [`status`].
pub(super) const STATUS: usize = 0o21;
/// The flags that an interrupt or an extracode has found.
pub(super) const SAVED_STATUS: usize = 0o27;
/// IJ returns through this register and the next three.
pub(super) const RETURNS: usize = 0o30;
pub(super) const EXTRACODE_RETURN: usize = 0o32;
pub(super) const INTERRUPT_RETURN: usize = 0o33;
/// ИБП: a fetch from this address is a fault.
pub(super) const INSTRUCTION_MATCH: usize = 0o34;
/// ДВП: so is a load from this one, or a store to it.
pub(super) const OPERAND_MATCH: usize = 0o35;

/// The registers that have a use, with their names.
pub(super) const NAMED: [(&str, usize); 7] = [
    ("m20", MODIFIER),
    ("m21", STATUS),
    ("m27", SAVED_STATUS),
    ("m32", EXTRACODE_RETURN),
    ("m33", INTERRUPT_RETURN),
    ("m34", INSTRUCTION_MATCH),
    ("m35", OPERAND_MATCH),
];

/// The bits of M21.
pub(super) mod status {
    /// БлП: the addresses of operands are physical.
    pub const UNMAPPED: usize = 0o1;
    /// БлЗ: the protection register is ignored.
    pub const UNPROTECTED: usize = 0o2;
    /// ПоП: most faults halt the machine.
    pub const HALT_ON_FAULT: usize = 0o4;
    /// ПоК: wrong parity halts it.
    pub const HALT_ON_CHECK: usize = 0o10;
    /// ДВП matches stores, not loads.
    pub const MATCH_STORES: usize = 0o20;
    /// БлПр: external interrupts wait.
    pub const NO_INTERRUPTS: usize = 0o2000;
    /// These are set on the way into the supervisor, and restored on the way out.
    pub const LOCKS: usize = UNMAPPED | UNPROTECTED | NO_INTERRUPTS;
}

/// The bits that M27 has beside [`status::LOCKS`].
pub(super) mod saved {
    /// РежЭ: the processor was serving an extracode.
    pub const IN_EXTRACODE: usize = 0o4;
    /// РежПр: it was serving an interrupt.
    pub const IN_INTERRUPT: usize = 0o10;
    /// ПрИК: M20 is to modify the next instruction.
    pub const MODIFIED: usize = 0o20;
    /// ПрК: the next instruction is a right one.
    pub const RIGHT: usize = 0o400;
    /// The control unit had taken one more instruction, so the saved position is one too far.
    pub const OVERSHOT: usize = 0o1000;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[repr(C)]
pub(super) struct Control {
    pub registers: [Address; 16],
    /// For ИБП and ДВП, whether operands were mapped when it was set.
    matches_mapped: [bool; 2],
    /// [`saved::IN_EXTRACODE`] and [`saved::IN_INTERRUPT`]. With neither, a user program runs.
    privilege: u8,
    /// What a store tags its word with.
    pub tag: Tag,
    /// БРО: a fault of arithmetic never halts the machine.
    pub survives_arithmetic: bool,
}

impl Control {
    /// The state after the reset button.
    pub fn new() -> Self {
        let mut control = Self {
            registers: [Address::ZERO; 16],
            matches_mapped: [false; 2],
            privilege: saved::IN_EXTRACODE as u8,
            tag: Tag::Instruction,
            survives_arithmetic: true,
        };
        control.set_flags(STATUS, status::LOCKS | status::HALT_ON_FAULT | status::HALT_ON_CHECK);
        control.set_flags(SAVED_STATUS, status::LOCKS | saved::IN_EXTRACODE);
        control
    }

    #[inline]
    pub fn get(&self, register: usize) -> Address {
        self.registers[register % 16]
    }

    #[inline]
    pub fn set(&mut self, register: usize, value: Address) {
        self.registers[register % 16] = value;
        if let INSTRUCTION_MATCH | OPERAND_MATCH = register {
            self.matches_mapped[register - INSTRUCTION_MATCH] = !self.has(status::UNMAPPED);
        }
    }

    /// Whether M21 has any of these flags.
    #[inline]
    pub fn has(&self, flags: usize) -> bool {
        self.flags(STATUS) & flags != 0
    }

    #[inline]
    pub fn is_supervisor(&self) -> bool {
        self.privilege != 0
    }

    /// The supervisor's instructions are never mapped, and a user's always are.
    #[inline]
    pub fn instruction_at(&self, address: Address) -> Location {
        Location { address, is_mapped: !self.is_supervisor() }
    }

    pub fn operand_at(&self, address: Address) -> Location {
        Location { address, is_mapped: !self.has(status::UNMAPPED) }
    }

    /// What ИБП or ДВП matches.
    pub fn matched(&self, register: usize) -> Location {
        let is_mapped = self.matches_mapped[register - INSTRUCTION_MATCH];
        Location { address: self.get(register), is_mapped }
    }

    /// Takes [`status::LOCKS`] from the address of an instruction.
    pub fn set_locks(&mut self, locks: Address) {
        self.set_flags(STATUS, self.flags(STATUS) & !status::LOCKS | locks.index() & status::LOCKS);
    }

    pub fn enter_extracode(&mut self, next_word: Address) {
        self.enter(saved::IN_EXTRACODE, 0);
        self.set(EXTRACODE_RETURN, next_word);
        self.set_flags(STATUS, status::LOCKS | status::HALT_ON_FAULT);
    }

    /// Saves the position and the modifier with which the interrupted program would go on.
    pub fn enter_interrupt(&mut self, next: Position, modifier: Address, has_overshot: bool) {
        let flag = |is_set: bool, flag: usize| if is_set { flag } else { 0 };
        let flags = flag(next.is_right(), saved::RIGHT)
            | flag(modifier != Address::ZERO, saved::MODIFIED)
            | flag(has_overshot, saved::OVERSHOT);
        self.enter(saved::IN_INTERRUPT, flags);
        self.note_modifier(modifier);
        self.set(INTERRUPT_RETURN, next.address());
        self.set_flags(STATUS, self.flags(STATUS) | status::LOCKS);
    }

    /// Restores what M27 has saved, and gives the position and the modifier to go on with.
    pub fn leave(&mut self, return_register: usize) -> (Position, Address) {
        let flags = self.flags(SAVED_STATUS);
        self.set_flags(STATUS, self.flags(STATUS) & status::MATCH_STORES | flags & status::LOCKS);
        self.privilege = (flags & (saved::IN_EXTRACODE | saved::IN_INTERRUPT)) as u8;
        let half = if flags & saved::RIGHT != 0 { Position::right } else { Position::left };
        let modifier =
            if flags & saved::MODIFIED != 0 { self.get(MODIFIER) } else { Address::ZERO };
        (half(self.get(return_register)), modifier)
    }

    #[inline]
    pub fn note_modifier(&mut self, modifier: Address) {
        if modifier != Address::ZERO {
            self.set(MODIFIER, modifier);
        }
    }

    fn enter(&mut self, privilege: usize, flags: usize) {
        let locks = self.flags(STATUS) & status::LOCKS;
        self.set_flags(SAVED_STATUS, locks | usize::from(self.privilege) | flags);
        self.privilege = privilege as u8;
    }

    #[inline]
    fn flags(&self, register: usize) -> usize {
        self.get(register).index()
    }

    fn set_flags(&mut self, register: usize, flags: usize) {
        self.set(register, Address::new(flags));
    }
}
