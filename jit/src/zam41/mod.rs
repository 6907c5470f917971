//! The ZAM-41 translator.
//!
//! A key is just an address. A, M and B travel between regions in host registers, and the overflow
//! indicator stays in the machine.

mod flow;
mod instructions;
mod lazy;
mod region;

use bezam_emu::Machine;
use bezam_emu::zam41::{Address, Instruction, Opcode, Trap, Word, Zam41, layout};
use cranelift_codegen::ir::types::I32;

use self::region::Region;
use crate::emit::{Builder, Helpers, Int};
use crate::guest::{Exit, Guest, Habits, Survey};
use crate::options::Options;

const ADDRESS: i64 = Address::COUNT as i64 - 1;
const MAGNITUDE: i64 = Word::MAX.bits() as i64;
const SIGN: i64 = Word::SIGN.bits() as i64;
const HALF: i64 = Word::MAGNITUDE_BITS as i64;

/// An exit code holds the address of an instruction that is still to do, and above it one of these
/// reasons. Above that, a trap has its effective address.
const BUDGET: i64 = 1 << 20;
const INTERPRET: i64 = 2 << 20;
const REWRITTEN: i64 = 3 << 20;
const TRAP: i64 = 4 << 20;
const REASON: i64 = 7 << 20;
const DETAIL: i64 = 32;

impl Guest for Zam41 {
    type Region = Region;

    const KEYS: usize = Address::COUNT;
    const CARRIED: usize = layout::REGISTERS.len();

    #[inline]
    fn key(&self) -> usize {
        self.position()
    }

    #[inline]
    fn operation_bits(_: u64) -> u64 {
        (Instruction::ADDRESS_FIELD ^ Word::SIGN ^ Word::MAX).bits().into()
    }

    fn discover(&self, key: usize, options: &Options, survey: &Survey) -> Option<Region> {
        Region::discover(self, Address::new(key), options, survey)
    }

    fn members(region: &Region) -> impl Iterator<Item = (usize, Habits)> {
        region.nodes.iter().map(|node| (node.address.index(), node.habits))
    }

    fn translate<'a>(
        region: &Region,
        builder: &'a Builder<'a>,
        carried: &[Int<'a>],
        options: &Options,
    ) {
        flow::translate(region, builder, carried, options);
    }

    fn helpers() -> Helpers {
        Helpers::default()
    }

    fn load_carried<'a>(builder: &'a Builder<'a>) -> Vec<Int<'a>> {
        layout::REGISTERS.map(|offset| builder.load(I32, offset, 0)).to_vec()
    }

    fn store_carried<'a>(builder: &'a Builder<'a>, carried: &[Int<'a>]) {
        for (offset, &value) in layout::REGISTERS.into_iter().zip(carried) {
            builder.store(I32, offset, 0, value);
        }
    }

    #[inline]
    fn resume(&mut self, code: u64) -> Exit<Trap> {
        let address = Address::new(code as usize);
        self.registers.counter = address;
        match code as i64 & REASON {
            BUDGET => Exit::Budget,
            INTERPRET => Exit::Interpret(1),
            REWRITTEN => Exit::Rewritten,
            TRAP => {
                self.registers.counter = address.offset(1);
                Exit::Trap(match self.fetch(address).opcode {
                    Opcode::Wired(operation) => {
                        Trap::Call(operation, Address::new((code >> DETAIL) as usize))
                    }
                    _ => Trap::Illegal,
                })
            }
            _ => Exit::Dispatch,
        }
    }
}
