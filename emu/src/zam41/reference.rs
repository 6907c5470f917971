//! The reference interpreter, which is the machine's specification.

use std::mem::{swap, take};

use super::{Address, Instruction, Opcode, Operation, Trap, Word, Zam41, alu};

/// Executes the next instruction, and does not count it.
pub fn step(machine: &mut Zam41) -> Result<(), Trap> {
    use Operation::*;

    let instruction = machine.fetch(machine.registers.counter);
    let e = effective_address(machine, instruction);
    let x = machine.memory.load(e);
    let Zam41 { registers: r, memory, .. } = machine;
    r.counter = r.counter.offset(1);

    let operation = match instruction.opcode {
        Opcode::Wired(operation) => operation,
        Opcode::Unassigned(_) => return Err(Trap::Illegal),
        Opcode::Programmed(number) => {
            memory.store(Instruction::LINK, r.counter.into());
            memory.store(Instruction::ARGUMENT, e.into());
            r.counter = Instruction::ENTRIES.offset(number.into());
            return Ok(());
        }
    };
    let places = e.index() as isize;
    match operation {
        Stp | Czy | Pis | Bcz | Bpi => return Err(Trap::Call(operation, e)),

        Sko => r.counter = e,
        Ssl => {
            memory.store(e, r.counter.into());
            r.counter = e.offset(1);
        }
        Sze if r.a.magnitude() == 0 => r.counter = e,
        Snz if r.a.magnitude() != 0 => r.counter = e,
        Spl if !r.a.is_negative() => r.counter = e,
        Smi if r.a.is_negative() => r.counter = e,
        Sna if take(&mut r.overflow) => r.counter = e,
        Sra if r.a == x => r.counter = r.counter.offset(1),
        Srb if r.b == x => r.counter = r.counter.offset(1),
        Sze | Snz | Spl | Smi | Sna | Sra | Srb => {}

        Uma => r.a = x,
        Umm => r.m = x,
        Umb => r.b = x,
        Uaa => r.a = e.into(),
        Uab => r.b = e.into(),
        Pza => _ = memory.store(e, r.a),
        Pmm => _ = memory.store(e, r.m),
        Pmb => _ = memory.store(e, r.b),

        Doa => add(&mut r.a, x, &mut r.overflow),
        Oda => add(&mut r.a, x ^ Word::SIGN, &mut r.overflow),
        Dob => add(&mut r.b, x, &mut r.overflow),
        Odb => add(&mut r.b, x ^ Word::SIGN, &mut r.overflow),
        Mnm => (r.a, r.m) = alu::multiply(r.m, x),
        Dzi => match alu::divide(r.a, r.m, x) {
            Some(results) => (r.a, r.m) = results,
            None => r.overflow = true,
        },
        Zza => r.a = r.a ^ Word::SIGN,
        Nzb => r.b = r.b & Word::MAX,

        Kon => r.a = r.a & x,
        Alt => r.a = r.a | x,
        Roz => r.a = r.a ^ x,
        Zam => swap(&mut r.a, &mut r.m),
        Zab => swap(&mut r.a, &mut r.b),

        Lwa => r.a = alu::shift(r.a, Word::ZERO, places).0,
        Pwa => r.a = alu::shift(r.a, Word::ZERO, -places).0,
        Lwd => (r.a, r.m) = alu::shift(r.a, r.m, places),
        Pwd => (r.a, r.m) = alu::shift(r.a, r.m, -places),
        Lca => r.a = alu::rotate(r.a, e.index()),
    }
    Ok(())
}

fn effective_address(machine: &Zam41, instruction: Instruction) -> Address {
    let modifier = if instruction.is_modified { machine.registers.b.number() } else { 0 };
    let address = instruction.address.offset(modifier as isize);
    if instruction.is_indirect { machine.memory.load(address).address() } else { address }
}

fn add(register: &mut Word, x: Word, overflow: &mut bool) {
    let (sum, has_overflowed) = alu::add(*register, x);
    *register = sum;
    *overflow |= has_overflowed;
}
