//! What translated code is specialised on, and the codes with which it leaves.

use bezam_emu::besm6::{Address, Division, Mode, Position, Registers};

use crate::emit::Int;

/// The mode bits that change the results of arithmetic.
pub const ARITHMETIC: u8 = Mode::NO_NORMALISING | Mode::NO_ROUNDING;

/// All the state that the translation of an instruction depends on.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Key {
    pub position: Position,
    /// Only the [`ARITHMETIC`] bits.
    pub mode: Mode,
    /// Whether a modifier may be pending.
    pub modified: bool,
    pub division: Division,
}

// The address takes the low bits, so that the keys which a program uses lie close together.
const RIGHT: u32 = 15;
const MODIFIED: u32 = 16;
const MODE: u32 = 17;
const HARDWARE_DIVISION: u32 = 19;
/// It leaves room below for the whole machine's slots.
const REASON: u32 = 28;
const DETAIL: u32 = 32;

impl Key {
    pub const COUNT: usize = 2 << HARDWARE_DIVISION;

    #[inline]
    pub fn of(registers: &Registers, division: Division) -> Self {
        let key = Self {
            position: registers.position,
            mode: Mode::default(),
            modified: registers.modifier != Address::ZERO,
            division,
        };
        key.with_mode(registers.mode)
    }

    /// The inverse of [`Key::index`]. Any higher bits are ignored.
    #[inline]
    pub fn from_index(index: usize) -> Self {
        let has = |bit: u32| index >> bit & 1 != 0;
        let half = if has(RIGHT) { Position::right } else { Position::left };
        Self {
            position: half(Address::new(index)),
            mode: Mode::new(index >> MODE & usize::from(ARITHMETIC)),
            modified: has(MODIFIED),
            division: if has(HARDWARE_DIVISION) { Division::Hardware } else { Division::Dubna },
        }
    }

    #[inline]
    pub fn with_mode(self, mode: Mode) -> Self {
        Self { mode: Mode::new((mode.bits() & ARITHMETIC).into()), ..self }
    }

    /// The key of the following instruction, if this one changes nothing but the position.
    pub fn next(self) -> Self {
        Self { position: self.position.next(), modified: false, ..self }
    }

    pub fn jumped_to(self, target: Address) -> Self {
        Self { position: Position::left(target), modified: false, ..self }
    }

    /// Where an extracode returns to.
    pub fn next_word(self) -> Self {
        self.jumped_to(self.position.next_word())
    }

    #[inline]
    pub fn index(self) -> usize {
        self.position.address().index()
            | usize::from(self.position.is_right()) << RIGHT
            | usize::from(self.modified) << MODIFIED
            | usize::from(self.mode.bits()) << MODE
            | usize::from(self.division == Division::Hardware) << HARDWARE_DIVISION
    }

    pub fn to_int<'a>(self) -> Int<'a> {
        Int::Known(self.index() as i64)
    }

    /// [`Key::jumped_to`] for a target that is found at run time.
    pub fn jumped_to_computed(self, target: Int) -> Int {
        self.jumped_to(Address::ZERO).to_int() | target
    }

    /// [`Key::with_mode`] for a mode that is found at run time.
    pub fn with_computed_mode(self, mode: Int) -> Int {
        self.with_mode(Mode::default()).to_int() | (mode & i64::from(ARITHMETIC)) << i64::from(MODE)
    }
}

#[derive(Clone, Copy)]
pub enum Reason {
    Untranslated,
    Budget,
    /// The detail is the number of instructions.
    Interpret,
    Rewritten,
    /// The detail is the opcode.
    Illegal,
    /// The detail is the effective address.
    Stop,
    /// The detail is the opcode.
    Extracode,
    /// The whole machine has come to a system instruction.
    System,
    /// The region does not fit the whole machine's mapping, and has done nothing.
    Misplaced,
}

pub fn exit_code(key: Key, reason: Reason, detail: Int) -> Int {
    key.to_int() | (reason as i64) << REASON | detail << i64::from(DETAIL)
}

#[inline]
pub fn split_exit(code: u64) -> (Position, Reason, usize) {
    use Reason::*;
    let reasons =
        [Untranslated, Budget, Interpret, Rewritten, Illegal, Stop, Extracode, System, Misplaced];
    let reason = reasons[(code as u32 >> REASON) as usize];
    (Key::from_index(code as usize).position, reason, (code >> DETAIL) as usize)
}
