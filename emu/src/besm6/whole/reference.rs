//! One step of the whole machine, the plain way. This is its specification.
//!
//! The instructions of a user program are those of the machine in user mode. Only the *system
//! instructions* are here: those that are privileged, enter the supervisor, or mean more in it.

use std::mem;

use super::access::Access;
use super::control::{RETURNS, status};
use super::mapping::Mapping;
use super::{Fault, Halt, Tag, Trap, WholeBesm6};
use crate::besm6::reference::Execution;
use crate::besm6::{Address, Instruction, Opcode, Operation, Position, Register, Registers, Word};

/// Extracode 050 enters the supervisor at 0550, and so on.
const EXTRACODE_VECTORS: usize = 0o500;
/// STOP in a user program is this extracode.
const STOP_EXTRACODE: u8 = 0o63;
/// This bit of a register's number selects M20 to M37, in supervisor mode.
const HIGH_REGISTER: usize = 0o20;

/// Why an instruction is not completed.
enum Interruption {
    Fault(Fault),
    Trap(Trap),
}

impl From<Fault> for Interruption {
    fn from(fault: Fault) -> Self {
        Self::Fault(fault)
    }
}

/// Whether an instruction, whose address has been modified already, is a system instruction.
#[inline]
pub(super) fn is_system(
    instruction: Instruction,
    registers: &Registers,
    is_supervisor: bool,
) -> bool {
    let Instruction { register, opcode, address } = instruction;
    is_system_operation(opcode.operation(), register, address, registers, is_supervisor)
}

/// The same, for an operation that the caller knows at compile time.
#[inline(always)]
pub(super) fn is_system_operation(
    operation: Operation,
    register: Register,
    address: Address,
    registers: &Registers,
    is_supervisor: bool,
) -> bool {
    use Operation::*;
    match operation {
        Privileged | Extracode | Stop => true,
        Vtm | Utm => is_supervisor && register == Register::ZERO,
        Ati | Sti | Ita | Its | Mtj | JaddM => {
            is_supervisor && named(operation, register, address, registers) & HIGH_REGISTER != 0
        }
        _ => false,
    }
}

/// The number of the register that an instruction names by its address.
#[inline(always)]
fn named(
    operation: Operation,
    register: Register,
    address: Address,
    registers: &Registers,
) -> usize {
    let number = match operation {
        Operation::Mtj | Operation::JaddM => address,
        // ITS has pushed by the time that it forms its address.
        Operation::Its if register == Register::STACK => address + registers.m(register).offset(1),
        _ => address + registers.m(register),
    };
    number.index() % (2 * HIGH_REGISTER)
}

impl WholeBesm6 {
    /// An interrupt is an operation of the control unit, so it takes a step of its own. An
    /// instruction that faults takes one together with its interrupt.
    pub(super) fn advance(&mut self) -> Result<(), Trap> {
        if self.instructions >= self.alarm {
            return Err(Trap::Alarm);
        } else if self.is_interrupt_due() {
            self.take_external_interrupt();
            return Ok(());
        }
        match self.fetch_and_execute() {
            Ok(()) => Ok(()),
            Err(Interruption::Fault(fault)) => self.take_fault(fault),
            Err(Interruption::Trap(trap)) => Err(trap),
        }
    }

    /// Completes a step in which the fast interpreter has met a fault of arithmetic.
    pub(super) fn complete_with_fault(&mut self, fault: Fault) -> Result<(), Trap> {
        self.take_fault(fault)?;
        self.update_view();
        self.instructions += 1;
        Ok(())
    }

    fn fetch_and_execute(&mut self) -> Result<(), Interruption> {
        let here = self.registers.position;
        let mut instruction = Instruction::at(here, self.access().0.fetch(here.address())?);
        // The control unit keeps two words ahead, whether or not this instruction will jump.
        self.access().0.fetch_ahead(here.next_word().offset(here.is_right().into()));
        self.registers.position = here.next();

        let before = self.registers;
        instruction.address = instruction.address + mem::take(&mut self.registers.modifier);
        let result = match is_system(instruction, &self.registers, self.is_supervisor()) {
            true => self.execute_system(instruction, here),
            false => self.execute(|cpu| cpu.execute(instruction, here)).map_err(Into::into),
        };
        match result {
            Ok(()) => self.control.note_modifier(self.registers.modifier),
            // Arithmetic delivers its result, but does not pop its operand.
            Err(Interruption::Fault(Fault::Overflow | Fault::DivideByZero)) => {
                self.registers.set_m(Register::STACK, before.m(Register::STACK));
            }
            // The handler can have the instruction done again.
            Err(Interruption::Fault(_)) => self.registers = before,
            Err(Interruption::Trap(_)) => {}
        }
        result
    }

    fn execute_system(
        &mut self,
        instruction: Instruction,
        here: Position,
    ) -> Result<(), Interruption> {
        use Operation::*;
        let Instruction { register, opcode, address } = instruction;
        let (acc, m) = (self.registers.acc, self.registers.m(register));
        let named = named(opcode.operation(), register, address, &self.registers);
        match opcode.operation() {
            Extracode => self.extracode(opcode.code(), address + m, here),
            Stop if self.is_supervisor() => {
                return Err(Interruption::Trap(Trap::Stop(address + m)));
            }
            Stop if self.control.has(status::HALT_ON_CHECK) => {}
            Stop => self.extracode(STOP_EXTRACODE, address + m, here),

            Vtm | Utm => self.control.set_locks(address),
            Ati => self.control.set(named, acc.address()),
            Sti => {
                self.execute(|cpu| cpu.pop_accumulator())?;
                self.control.set(named, acc.address());
            }
            Ita => self.registers.receive(self.control.get(named).into()),
            Its => {
                self.execute(|cpu| cpu.push(acc))?;
                self.registers.receive(self.control.get(named).into());
            }
            // The high registers have no adder, so J+M only copies to them.
            Mtj | JaddM => self.control.set(named, m),

            _ if self.is_supervisor() => {
                self.execute_privileged(instruction).map_err(Interruption::Trap)?
            }
            _ => return Err(Fault::Privileged.into()),
        }
        Ok(())
    }

    fn execute_privileged(&mut self, instruction: Instruction) -> Result<(), Trap> {
        let Instruction { register, opcode, address } = instruction;
        let (effective, second) =
            (address + self.registers.m(register), Register::new(address.index()));
        match opcode {
            Opcode::MOD => self.control_register(effective.index() % 0o400)?,
            Opcode::EXT => return Err(Trap::Device(effective)),
            Opcode::SET_M => self.registers.set_m(second, address),
            Opcode::ADD_TO_M => self.registers.set_m(second, self.registers.m(second) + address),
            Opcode::IJ => {
                (self.registers.position, self.registers.modifier) =
                    self.control.leave(RETURNS + register.index() % 4);
            }
            _ => return Err(not_emulated("the channel of instruction 032")),
        }
        Ok(())
    }

    /// Instruction 002 writes the register of this number, or from 0200 up reads it.
    fn control_register(&mut self, number: usize) -> Result<(), Trap> {
        let acc = self.registers.acc;
        match number {
            0..=7 => {
                let line = self.buffers.writes.register(number);
                (line.word, line.tag) = (acc, self.control.tag);
            }
            0o20..=0o27 => self.remap(|mapping| mapping.set_register(number - 0o20, acc)),
            0o30..=0o33 => self.remap(|mapping| mapping.set_protection(number - 0o30, acc)),
            0o36 => self.interrupts.mask = acc,
            0o37 => self.interrupts.keep_only(acc),
            0o100..=0o137 => {
                self.control.survives_arithmetic = number & 1 != 0;
                self.control.tag = Tag::from_flags(number >> 1);
            }
            0o140..=0o177 => return Err(not_emulated("the watchdog")),
            0o200..=0o207 => self.registers.receive(self.buffers.writes.register(number % 8).word),
            0o237 => self.registers.receive(self.interrupts.pending()),
            _ if number >= 0o200 => self.registers.receive(acc),
            _ => {}
        }
        Ok(())
    }

    fn remap(&mut self, change: impl FnOnce(&mut Mapping)) {
        change(&mut self.mapping);
        self.view.take_mapping(&self.mapping);
    }

    /// The long extracodes 0200 and 0210 share the vectors of 060 and 061.
    fn extracode(&mut self, code: u8, effective: Address, here: Position) {
        let number = usize::from(if code < 0o200 { code } else { 0o40 + code / 8 });
        self.control.enter_extracode(here.next_word());
        self.registers.set_m(Register::EXTRACODE, effective);
        self.registers.position = Position::left(Address::new(EXTRACODE_VECTORS + number));
    }

    /// Finishes the instruction of a [`Trap::Device`], with the word that it reads, if it reads one.
    pub fn complete_device_call(&mut self, reply: Option<Word>) {
        if let Some(word) = reply {
            self.registers.receive(word);
        }
        self.instructions += 1;
    }

    fn execute<T>(&mut self, action: impl FnOnce(&mut Execution<Access>) -> T) -> T {
        let division = self.division();
        let (mut memory, registers) = self.access();
        action(&mut Execution { registers, memory: &mut memory, division })
    }

    fn access(&mut self) -> (Access<'_>, &mut Registers) {
        let Self { registers, control, mapping, buffers, memory, .. } = self;
        (Access { control, mapping, buffers, memory }, registers)
    }
}

fn not_emulated(part: &'static str) -> Trap {
    Trap::Halt(Halt::NotEmulated(part))
}
