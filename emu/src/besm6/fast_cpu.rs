//! What each instruction does in the fast interpreter.
//!
//! Everything here is inlined into the handlers, with the operation as a constant. Addresses are
//! full-width and are masked where they are used, which makes the tightest code.

use bytemuck::Zeroable;

use super::fast_machine::FastMachine;
use super::{
    Address, Division, Group, Mode, Operation, Position, Register, Trap, Word, alu, fast_alu,
};
use crate::Pause;

const STACK: usize = Register::STACK.index();

/// A machine with some of its registers taken out. Its own mode stays right but for the group.
pub struct Cpu<'a, 'c, M, PauseAt> {
    pub machine: &'a mut M,
    pub hot: &'a mut Hot,
    pub cold: &'a mut Cold<'c, PauseAt>,
}

/// What is kept in host registers.
#[derive(Clone, Copy)]
pub struct Hot {
    pub acc: Word,
    pub position: usize,
    pub modifier: usize,
    /// It is not zero when an instruction begins.
    pub remaining: u64,
}

/// What is kept in memory.
pub struct Cold<'a, PauseAt> {
    pub rmr: Word,
    pub group: u8,
    pub pause: Option<Pause<Trap>>,
    pub surprises: &'a mut [Surprises; Position::COUNT],
    pub pause_at: PauseAt,
}

/// The register and the address of an instruction.
#[derive(Clone, Copy)]
pub struct Fields {
    pub register: usize,
    pub address: usize,
}

/// How often an instruction has left its quickest path, and in the top bit whether operands that
/// were not normal made it.
#[derive(Clone, Copy, Default, Zeroable)]
pub struct Surprises(u8);

/// How much a handler is ready to do.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Effort {
    Quick,
    Thorough,
}

pub enum Step {
    Done,
    /// The instruction is done or has trapped, and no other may follow.
    Last,
    /// The instruction needs more effort or a plain step, and nothing has changed.
    Declined,
}

type Outcome = Result<(), Pause<Trap>>;

impl<M: FastMachine, PauseAt: FnMut(usize) -> bool> Cpu<'_, '_, M, PauseAt> {
    /// Executes one instruction, and counts it unless it traps.
    #[inline(always)]
    pub fn execute(&mut self, operation: Operation, fields: Fields, effort: Effort) -> Step {
        let fields = Fields { address: fields.address + self.hot.modifier, ..fields };
        if M::HAS_SUPERVISOR && !self.is_safe(operation, fields)
            || effort == Effort::Quick && !self.is_quick(operation, fields)
        {
            return Step::Declined;
        }
        (self.hot.modifier, self.hot.position) = (0, self.hot.position + 1);
        if let Err(pause) = self.perform(operation, fields) {
            std::hint::cold_path();
            self.hot.remaining -= u64::from(!matches!(pause, Pause::Trap(_)));
            self.cold.pause = Some(pause);
            return Step::Last;
        }
        self.hot.remaining -= 1;
        if self.hot.remaining == 0 { Step::Last } else { Step::Done }
    }

    /// Whether an instruction leaves the supervisor's registers alone, and none of its accesses
    /// needs care.
    #[inline(always)]
    fn is_safe(&self, operation: Operation, fields: Fields) -> bool {
        use Operation::*;
        let can_load = |address| self.machine.is_readable(Address::new(address));
        let can_store = |address| !self.machine.is_watched(Address::new(address));
        let (effective, top) = (fields.address + self.m(fields.register), self.m(STACK));
        let (register, address) = (Register::new(fields.register), Address::new(fields.address));
        !self.machine.is_system(operation, register, address)
            && match operation {
                Atx => can_store(effective),
                Stx => can_store(effective) && can_load(top.wrapping_sub(1)),
                Xts => {
                    can_store(top) && can_load(effective + usize::from(fields.register == STACK))
                }
                Its => can_store(top),
                Sti if effective % 16 == STACK => can_load(self.hot.acc.bits() as usize),
                Sti => can_load(top.wrapping_sub(1)),
                _ if !operation.takes_operand() => true,
                _ if fields.is_stack_mode() => can_load(top.wrapping_sub(1)),
                _ => can_load(effective),
            }
    }

    /// Whether an instruction needs no call. The compiler then drops all the code for one.
    #[inline(always)]
    fn is_quick(&self, operation: Operation, fields: Fields) -> bool {
        use Operation::*;
        let is_plain = |address| !self.machine.is_watched(Address::new(address));
        let effective = fields.address + self.m(fields.register);
        match operation {
            Atx | Stx => is_plain(effective),
            Xts | Its => is_plain(self.m(STACK)),
            Add | Sub | Rsub => {
                let (x, mode) = (self.load(effective), self.machine.registers().mode);
                !fields.is_stack_mode()
                    && fast_alu::integer_sum(operation, self.hot.acc, x, mode).is_some()
            }
            Amx | Avx | Mul | Div | EaddX | EsubX | EaddN | EsubN | Yta => false,
            _ => true,
        }
    }

    #[inline(always)]
    fn perform(&mut self, operation: Operation, fields: Fields) -> Outcome {
        use Operation::*;
        let Fields { register, address } = fields;
        let (acc, rmr, m) = (self.hot.acc, self.cold.rmr, self.m(register));
        let effective = address + m;
        // An address that is a count stands in for an operand with that exponent.
        let x = match operation.takes_operand() {
            true => self.operand(fields),
            false => Word::from_parts(effective as i32, 0),
        };
        match operation {
            Atx => {
                let stored = self.store(effective);
                if fields.is_stack_mode() {
                    self.move_stack(1);
                }
                return stored;
            }
            Stx => {
                let stored = self.store(effective);
                let top = self.move_stack(-1);
                self.logical(self.load(top), rmr);
                return stored;
            }
            Xts | Its => {
                let stored = self.store(self.m(STACK));
                self.move_stack(1);
                let source = address + self.m(register);
                let word =
                    if operation == Xts { self.load(source) } else { self.m_as_word(source) };
                self.logical(word, rmr);
                return stored;
            }
            Xta => self.logical(x, rmr),

            Add | Sub | Rsub | Amx | Avx => {
                return self.arithmetic(operation, x, fields, Group::Additive as u8);
            }
            Mul | Div | EaddX | EsubX | EaddN | EsubN => {
                return self.arithmetic(operation, x, fields, Group::Multiplicative as u8);
            }
            Yta if self.cold.group == Group::Logical as u8 => self.hot.acc = rmr,
            Yta => return self.arithmetic(operation, x, fields, self.cold.group),

            Aax => self.logical(acc & x, Word::ZERO),
            Aox => self.logical(acc | x, Word::ZERO),
            Aex => self.logical(acc ^ x, acc),
            Arx => {
                self.logical(add_cyclic(acc.bits(), x), Word::ZERO);
                self.cold.group = Group::Multiplicative as u8;
            }
            Apx => self.logical(fast_alu::gather(acc, x), Word::ZERO),
            Aux => self.logical(fast_alu::scatter(acc, x), Word::ZERO),
            Acx => self.logical(add_cyclic(acc.bits().count_ones().into(), x), Word::ZERO),
            Anx => {
                let place = if acc == Word::ZERO { 0 } else { acc.bits().leading_zeros() - 15 };
                self.logical(add_cyclic(place.into(), x), Word::new(acc.bits() << place));
            }
            Asx | Asn => {
                let (kept, caught) = shift(acc, x.exponent());
                self.logical(kept, caught);
            }

            Xtr | Ntr => {
                let mode = Mode::new(x.exponent() as usize);
                self.machine.registers_mut().mode = mode;
                self.cold.group = mode.bits() & Mode::GROUP;
            }
            Rte => self.logical(Word::from_parts(self.mode().bits().into(), 0) & x, rmr),

            Ati => self.set_m(effective, acc.bits() as usize),
            Sti => {
                self.move_stack(-1);
                self.set_m(effective, acc.bits() as usize);
                self.logical(self.load(self.m(STACK)), rmr);
            }
            Ita => self.logical(self.m_as_word(effective), rmr),
            Mtj => self.set_m(address, m),
            JaddM => self.set_m(address, self.m(address) + m),
            Vtm => self.set_m(register, address),
            Utm => self.set_m(register, effective),
            Utc => self.modify(Address::new(effective)),
            Wtc => self.modify(x.address()),

            Uza | U1a => {
                self.cold.rmr = acc;
                return self.jump_if(
                    Mode::from(self.cold.group).omega(acc) == (operation == U1a),
                    effective,
                );
            }
            Uj => return self.jump_if(true, effective),
            Vjm => {
                self.set_m(register, self.here().next_word().index());
                return self.jump_if(true, address);
            }
            Vzm => return self.jump_if(m == 0, address),
            V1m => return self.jump_if(m != 0, address),
            Vlm if m == 0 => {}
            Vlm => {
                self.set_m(register, m + 1);
                return self.jump_if(true, address);
            }

            Stop => return Err(Pause::Trap(Trap::Stop(Address::new(effective)))),
            Privileged => {
                return Err(Pause::Trap(Trap::Illegal(self.machine.fetch(self.here()).opcode)));
            }
            Extracode => {
                let here = self.here();
                self.set_m(Register::EXTRACODE.index(), effective);
                self.hot.position = Position::left(here.next_word()).index();
                return Err(Pause::Trap(Trap::Extracode(self.machine.fetch(here).opcode)));
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn here(&self) -> Position {
        Position::new(self.hot.position - 1)
    }

    #[inline(always)]
    fn mode(&self) -> Mode {
        Mode::from(self.machine.registers().mode.bits() & !Mode::GROUP | self.cold.group)
    }

    #[inline(always)]
    fn m(&self, register: usize) -> usize {
        self.machine.registers().m(Register::new(register)).bits()
    }

    #[inline(always)]
    fn m_as_word(&self, register: usize) -> Word {
        Word::new(self.m(register) as u64)
    }

    #[inline(always)]
    fn set_m(&mut self, register: usize, value: usize) {
        self.machine.registers_mut().set_m(Register::new(register), Address::new(value));
    }

    #[inline(always)]
    fn modify(&mut self, modifier: Address) {
        self.hot.modifier = modifier.index();
        self.machine.note_modifier(modifier);
    }

    /// Gives the new top.
    #[inline(always)]
    fn move_stack(&mut self, words: isize) -> usize {
        let top = self.m(STACK).wrapping_add_signed(words);
        self.set_m(STACK, top);
        top
    }

    #[inline(always)]
    fn load(&self, address: usize) -> Word {
        self.machine.load(Address::new(address))
    }

    #[inline(always)]
    fn operand(&mut self, fields: Fields) -> Word {
        if fields.is_stack_mode() {
            std::hint::cold_path();
            let top = self.move_stack(-1);
            return self.load(top);
        }
        self.load(fields.address + self.m(fields.register))
    }

    /// Stores the accumulator. If that changes code, the pause comes after the whole instruction.
    #[inline(always)]
    fn store(&mut self, address: usize) -> Outcome {
        let address = Address::new(address);
        if !self.machine.store_unwatched(address, self.hot.acc) {
            std::hint::cold_path();
            self.cold.surprises[self.here().index()].note();
            if self.machine.store(address, self.hot.acc) {
                return Err(Pause::CodeChanged);
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn logical(&mut self, acc: Word, rmr: Word) {
        (self.hot.acc, self.cold.rmr, self.cold.group) = (acc, rmr, Group::Logical as u8);
    }

    #[inline(always)]
    fn arithmetic(&mut self, operation: Operation, x: Word, fields: Fields, group: u8) -> Outcome {
        let mode = self.machine.registers().mode;
        if let Some(sum) = fast_alu::integer_sum(operation, self.hot.acc, x, mode) {
            (self.hot.acc, self.cold.rmr) = (sum, Word::ZERO);
        } else {
            let surprises = &mut self.cold.surprises[self.here().index()];
            let operands = [self.hot.acc, x, self.cold.rmr];
            let outcome = evaluate(operation, self.machine, operands, surprises);
            (self.hot.acc, self.cold.rmr) = (outcome.acc, outcome.rmr);
            if let Some(trap) = outcome.trap {
                if operation.takes_operand() && fields.is_stack_mode() {
                    self.move_stack(1);
                }
                return Err(Pause::Trap(trap));
            }
        }
        self.cold.group = group;
        Ok(())
    }

    #[inline(always)]
    fn jump_if(&mut self, condition: bool, target: usize) -> Outcome {
        if condition {
            self.hot.position = Position::left(Address::new(target)).index();
            if (self.cold.pause_at)(self.hot.position) {
                return Err(Pause::Asked);
            }
        }
        Ok(())
    }
}

impl Fields {
    #[inline(always)]
    fn is_stack_mode(self) -> bool {
        self.register == STACK && Address::new(self.address) == Address::ZERO
    }
}

impl Surprises {
    /// Fewer than this are taken for accidents of starting up.
    const FREQUENT: u8 = 40;
    const UNNORMALISED: u8 = 0x80;

    pub fn are_frequent(self) -> bool {
        self.0 & !Self::UNNORMALISED == Self::FREQUENT
    }

    pub fn include_unnormalised(self) -> bool {
        self.0 & Self::UNNORMALISED != 0
    }

    #[inline(always)]
    fn note(&mut self) {
        self.0 += u8::from(!self.are_frequent());
    }
}

#[inline(always)]
fn evaluate(
    operation: Operation,
    machine: &impl FastMachine,
    [acc, x, rmr]: [Word; 3],
    surprises: &mut Surprises,
) -> alu::Outcome {
    let (mode, division) = (machine.registers().mode, machine.division());
    let Some((result, low_order)) = fast_alu::attempt(operation, acc, x, rmr, mode, division)
    else {
        std::hint::cold_path();
        surprises.note();
        let (acc, rmr) = evaluate_plainly(operation, acc, x, rmr, mode, division);
        let trap = [None, Some(Trap::Overflow), Some(Trap::DivideByZero)]
            [(rmr >> Word::BITS) as usize % 3];
        return alu::Outcome { acc, rmr: Word::new(rmr), trap };
    };

    // Translated code is shortest if it need not be ready for a long shift or for zero.
    let is_sum = matches!(operation, Operation::Add | Operation::Sub | Operation::Rsub);
    let least_exponent = match operation {
        Operation::Mul => acc.exponent() + x.exponent() - 64 - 1,
        _ if is_sum => acc.exponent().max(x.exponent()) - fast_alu::GUARD_BITS as i32,
        _ => 0,
    };
    if !mode.normalises() {
        if is_sum {
            surprises.note();
        }
    } else if result == Word::ZERO {
        surprises.note();
    } else if result.exponent() < least_exponent {
        surprises.note();
        surprises.0 |= Surprises::UNNORMALISED;
    }
    alu::Outcome { acc: result, rmr: low_order, trap: None }
}

/// The trap is told above the low-order register, so that the results fit into two host registers.
/// A result in memory would keep the caller from ending in a jump.
#[inline(never)]
fn evaluate_plainly(
    operation: Operation,
    acc: Word,
    x: Word,
    rmr: Word,
    mode: Mode,
    division: Division,
) -> (Word, u64) {
    let alu::Outcome { acc, rmr, trap } = alu::evaluate(operation, acc, x, rmr, mode, division);
    let trap = trap.map_or(0, |trap| if trap == Trap::Overflow { 1 } else { 2 });
    (acc, trap << Word::BITS | rmr.bits())
}

#[inline(always)]
fn add_cyclic(a: u64, b: Word) -> Word {
    let sum = a + b.bits();
    Word::new(sum + (sum >> 48))
}

/// Shifts by `count` less 64. The second word catches what falls out.
#[inline(always)]
fn shift(word: Word, count: i32) -> (Word, Word) {
    let bits = word.bits();
    match count - 64 {
        right @ 0..=48 => (Word::new(bits >> right), Word::new(bits << (48 - right))),
        left @ -48..0 => (Word::new(bits << -left), Word::new(bits >> (48 + left))),
        right @ 49.. => (Word::ZERO, Word::new(bits >> (right - 48))),
        left => (Word::ZERO, Word::new(bits << (-left - 48))),
    }
}
