//! Assembly that a program has among its statements.
//!
//! It may expect the registers above the display to outlast the statements between two pieces.
//! Compiled code uses them, so each that a routine's pieces name is kept in a word meanwhile.

use bezam_emu::besm6::{Operation, Register};

use super::Generator;
use super::accumulator::Operand;
use crate::besm6::assembly::{Code, Half, Item, Sum, parse_items};
use crate::ir::{Program, Routine, Statement};

const KEPT: [usize; 5] = [0o10, 0o11, 0o12, 0o14, 0o15];
/// From here up the historical library had its variables, and programs borrow them.
pub const LIBRARY_CELLS: usize = 0o74000;

impl Generator<'_> {
    pub(super) fn insert(&mut self, text: &str) {
        let kept = self.kept_registers.clone();
        let home = |register: Register| {
            Operand::new(Register::ZERO, Sum::name("rt/kept").plus(register.index() as i64 - 0o10))
        };
        for &register in &kept {
            self.code.apply(Operation::Wtc, &home(register));
            self.code.emit(Operation::Vtm, register, 0);
        }
        self.code.verbatim(items(text));
        for &register in &kept {
            self.code.naming(Operation::Its, Register::ZERO, register);
            self.code.apply(Operation::Stx, &home(register));
        }
    }
}

pub fn registers_to_keep(routine: &Routine) -> Vec<Register> {
    use Operation::{Ati, Ita, Its, JaddM, Mtj, Sti};
    let mut named = Vec::new();
    for Half { register, operation, address } in instructions(routine) {
        named.push(register.number);
        if matches!(operation, Code::Number(opcode) if matches!(opcode.operation(), Ati | Sti | Ita | Its | Mtj | JaddM))
        {
            named.push(address.number);
        }
    }
    KEPT.into_iter().filter(|&number| named.contains(&(number as i64))).map(Register::new).collect()
}

pub fn borrows_library_cells(program: &Program) -> bool {
    let is_cell = |half: Half| (LIBRARY_CELLS as i64..0o76000).contains(&half.address.number);
    program.routines.iter().flat_map(instructions).any(is_cell)
}

pub fn pieces(routine: &Routine) -> impl Iterator<Item = &str> {
    routine.body.iter().filter_map(|statement| match statement {
        Statement::Assembly(text) => Some(text.as_str()),
        _ => None,
    })
}

pub fn items(text: &str) -> impl Iterator<Item = Item> + use<> {
    parse_items(text).expect("generated text assembles").into_iter().map(|(item, _)| item)
}

fn instructions(routine: &Routine) -> impl Iterator<Item = Half> {
    pieces(routine).flat_map(items).filter_map(|item| match item {
        Item::Instruction(half) => Some(half),
        _ => None,
    })
}
