//! The reference interpreter: fetch, decode and execute, with nothing remembered in between.

use std::mem;

use super::alu::{self, Outcome};
use super::{
    Address, Besm6, Division, Group, Instruction, Memory, Mode, Operation, Position, Register,
    Registers, Trap, Word,
};

/// Memory as an instruction sees it. Only the whole machine's can refuse an access.
pub(super) trait Operands {
    /// Why an instruction is not completed.
    type Fault: From<Trap>;

    fn load(&mut self, address: Address) -> Result<Word, Self::Fault>;
    fn store(&mut self, address: Address, word: Word) -> Result<(), Self::Fault>;
}

/// All that an instruction of a user program can reach.
pub(super) struct Execution<'a, M> {
    pub registers: &'a mut Registers,
    pub memory: &'a mut M,
    pub division: Division,
}

pub(super) fn step(machine: &mut Besm6) -> Result<(), Trap> {
    let here = machine.registers.position;
    let modifier = mem::take(&mut machine.registers.modifier);
    if here.address() == Address::ZERO {
        return Err(Trap::JumpToZero);
    }
    machine.registers.position = here.next();

    let mut instruction = machine.fetch(here);
    instruction.address = instruction.address + modifier;
    let (stack_pointer, division) = (machine.registers.m(Register::STACK), machine.division());
    let Besm6 { registers, memory, .. } = machine;
    let result = Execution { registers, memory, division }.execute(instruction, here);
    if result.is_err() {
        machine.registers.set_m(Register::STACK, stack_pointer);
    }
    result
}

impl Operands for Memory {
    type Fault = Trap;

    fn load(&mut self, address: Address) -> Result<Word, Trap> {
        Ok(Memory::load(self, address))
    }

    fn store(&mut self, address: Address, word: Word) -> Result<(), Trap> {
        Memory::store(self, address, word);
        Ok(())
    }
}

impl<M: Operands> Execution<'_, M> {
    /// Executes the instruction from `here`, whose address has been modified already.
    pub fn execute(&mut self, instruction: Instruction, here: Position) -> Result<(), M::Fault> {
        use Group::{Additive, Logical, Multiplicative};
        use Operation::*;

        let Instruction { register, opcode, address } = instruction;
        let operation = opcode.operation();
        let stack_mode = register == Register::STACK && address == Address::ZERO;
        if stack_mode && operation.takes_operand() {
            self.move_stack(-1);
        }

        let (acc, rmr, mode) = (self.registers.acc, self.registers.rmr, self.registers.mode);
        let m = self.registers.m(register);
        let effective = address + m;
        // An address that is a count stands in for an operand with that exponent.
        let count = Word::from_parts(effective.index() as i32, 0);
        let x = if operation.takes_operand() { self.memory.load(effective)? } else { count };
        let arithmetic = || alu::evaluate(operation, acc, x, rmr, mode, self.division);
        let named = Register::new(effective.index());
        let second = Register::new(address.index());

        match operation {
            Atx => {
                self.memory.store(effective, acc)?;
                if stack_mode {
                    self.move_stack(1);
                }
            }
            Stx => {
                self.memory.store(effective, acc)?;
                self.pop_accumulator()?;
            }
            Xts => {
                self.push(acc)?;
                let x = self.memory.load(address + self.registers.m(register))?;
                self.set(Logical, (x, rmr));
            }
            Xta => self.set(Logical, (x, rmr)),

            Add | Sub | Rsub | Amx | Avx => self.accept(Additive, arithmetic())?,
            Mul | Div | EaddX | EsubX | EaddN | EsubN => {
                self.accept(Multiplicative, arithmetic())?
            }
            Yta if mode.group() == Some(Logical) => self.registers.acc = rmr,
            Yta => {
                self.accept(Multiplicative, arithmetic())?;
                self.registers.mode = mode;
            }

            Aax => self.set(Logical, (acc & x, Word::ZERO)),
            Aox => self.set(Logical, (acc | x, Word::ZERO)),
            Aex => self.set(Logical, (acc ^ x, acc)),
            Arx => self.set(Multiplicative, (alu::add_cyclic(acc, x), Word::ZERO)),
            Apx => self.set(Logical, (alu::gather(acc, x), Word::ZERO)),
            Aux => self.set(Logical, (alu::scatter(acc, x), Word::ZERO)),
            Acx => {
                let ones = Word::new(acc.bits().count_ones().into());
                self.set(Logical, (alu::add_cyclic(ones, x), Word::ZERO));
            }
            Anx => {
                let place = alu::highest_one(acc);
                let below = Word::new(acc.bits() << place);
                self.set(Logical, (alu::add_cyclic(Word::new(place.into()), x), below));
            }
            Asx | Asn => self.set(Logical, alu::shift(acc, x.exponent() - 64)),

            Xtr | Ntr => self.registers.mode = Mode::new(x.exponent() as usize),
            Rte => self.set(Logical, (Word::from_parts(mode.bits().into(), 0) & x, rmr)),

            Ati => self.registers.set_m(named, acc.address()),
            Sti if named == Register::STACK => {
                self.registers.set_m(named, acc.address());
                let top = self.memory.load(acc.address())?;
                self.set(Logical, (top, rmr));
            }
            Sti => {
                self.registers.set_m(named, acc.address());
                self.pop_accumulator()?;
            }
            Ita => self.set(Logical, (self.registers.m(named).into(), rmr)),
            Its => {
                self.push(acc)?;
                let named = Register::new((address + self.registers.m(register)).index());
                self.set(Logical, (self.registers.m(named).into(), rmr));
            }
            Mtj => self.registers.set_m(second, m),
            JaddM => self.registers.set_m(second, self.registers.m(second) + m),
            Vtm => self.registers.set_m(register, address),
            Utm => self.registers.set_m(register, effective),
            Utc => self.registers.modifier = effective,
            Wtc => self.registers.modifier = x.address(),

            Uza | U1a => {
                self.registers.rmr = acc;
                self.jump_if(mode.omega(acc) == (operation == U1a), effective);
            }
            Uj => self.jump_if(true, effective),
            Vjm => {
                self.registers.set_m(register, here.next_word());
                self.jump_if(true, address);
            }
            Vzm => self.jump_if(m == Address::ZERO, address),
            V1m => self.jump_if(m != Address::ZERO, address),
            Vlm if m == Address::ZERO => {}
            Vlm => {
                self.registers.set_m(register, m.offset(1));
                self.jump_if(true, address);
            }

            Stop => return Err(Trap::Stop(effective).into()),
            Privileged => return Err(Trap::Illegal(opcode).into()),
            Extracode => {
                self.registers.set_m(Register::EXTRACODE, effective);
                self.jump_if(true, here.next_word());
                return Err(Trap::Extracode(opcode).into());
            }
        }
        Ok(())
    }

    fn set(&mut self, group: Group, (acc, rmr): (Word, Word)) {
        self.registers.acc = acc;
        self.registers.rmr = rmr;
        self.registers.mode = self.registers.mode.with_group(group);
    }

    /// An operation that traps delivers its result but does not change the group.
    fn accept(&mut self, group: Group, Outcome { acc, rmr, trap }: Outcome) -> Result<(), Trap> {
        if let Some(trap) = trap {
            (self.registers.acc, self.registers.rmr) = (acc, rmr);
            return Err(trap);
        }
        self.set(group, (acc, rmr));
        Ok(())
    }

    fn jump_if(&mut self, condition: bool, target: Address) {
        if condition {
            self.registers.position = Position::left(target);
        }
    }

    pub fn push(&mut self, word: Word) -> Result<(), M::Fault> {
        self.memory.store(self.registers.m(Register::STACK), word)?;
        self.move_stack(1);
        Ok(())
    }

    pub fn pop_accumulator(&mut self) -> Result<(), M::Fault> {
        self.move_stack(-1);
        let top = self.memory.load(self.registers.m(Register::STACK))?;
        self.set(Group::Logical, (top, self.registers.rmr));
        Ok(())
    }

    fn move_stack(&mut self, words: isize) {
        let top = self.registers.m(Register::STACK).offset(words);
        self.registers.set_m(Register::STACK, top);
    }
}
