//! The BESM-6 translator.
//!
//! The accumulator, the low-order register and the group travel between regions in host registers.
//! Index registers and the rest of the mode are written to the machine at the end of each span, so
//! an exit has nothing else to save.

mod alu;
mod bits;
mod division;
mod float;
mod flow;
mod helpers;
mod index;
mod instructions;
mod key;
mod lazy;
mod memory;
mod paging;
mod region;
mod span;
mod state;
mod whole;

use bezam_emu::besm6::{Address, Besm6, Instruction, Mode, Opcode, Trap, Word, layout};
use cranelift_codegen::ir::types::{I8, I64};

pub use self::helpers::Helper;
use self::key::{Key, Reason};
use self::region::{Code, Region, Space};
use crate::emit::{Builder, Helpers, Int};
use crate::guest::{Exit, Guest, Habits, Survey};
use crate::options::Options;

const ADDRESS: i64 = Address::COUNT as i64 - 1;
const WORD: i64 = Word::ONES.bits() as i64;

const FRACTION: i64 = Word::FRACTION.bits() as i64;
const GROUP: i64 = Mode::GROUP as i64;

impl Guest for Besm6 {
    type Region = Region;

    const KEYS: usize = Key::COUNT;
    const CARRIED: usize = 3;

    #[inline]
    fn key(&self) -> usize {
        Key::of(&self.registers, self.division()).index()
    }

    #[inline]
    fn operation_bits(word: u64) -> u64 {
        let bits = |half: u64| u64::from(Instruction::decode(half as u32).operation_bits());
        bits(word >> 24) << 24 | bits(word)
    }

    fn discover(&self, key: usize, options: &Options, survey: &Survey) -> Option<Region> {
        Region::discover(self, Key::from_index(key), options, survey)
    }

    fn members(region: &Region) -> impl Iterator<Item = (usize, Habits)> {
        region.nodes.iter().map(|node| (node.position, node.habits))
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
        helpers::for_user_mode()
    }

    fn load_carried<'a>(builder: &'a Builder<'a>) -> Vec<Int<'a>> {
        let group = builder.load(I8, layout::MODE, 0) & GROUP;
        vec![builder.load(I64, layout::ACC, 0), builder.load(I64, layout::RMR, 0), group]
    }

    fn store_carried<'a>(builder: &'a Builder<'a>, carried: &[Int<'a>]) {
        builder.store(I64, layout::ACC, 0, carried[0]);
        builder.store(I64, layout::RMR, 0, carried[1]);
        builder.store(I8, layout::MODE, 0, builder.load(I8, layout::MODE, 0) & !GROUP | carried[2]);
    }

    #[inline]
    fn resume(&mut self, code: u64) -> Exit<Trap> {
        let (position, reason, detail) = key::split_exit(code);
        self.registers.position = position;
        let opcode = || Opcode::from_code(detail as u8).expect("the translator gave an opcode");
        match reason {
            Reason::Untranslated | Reason::System | Reason::Misplaced => Exit::Dispatch,
            Reason::Budget => Exit::Budget,
            Reason::Interpret => Exit::Interpret(detail),
            Reason::Rewritten => Exit::Rewritten,
            Reason::Illegal => Exit::Trap(Trap::Illegal(opcode())),
            Reason::Stop => Exit::Trap(Trap::Stop(Address::new(detail))),
            Reason::Extracode => Exit::Trap(Trap::Extracode(opcode())),
        }
    }
}

impl Code for Besm6 {
    fn space(&self) -> Space {
        Space::Flat
    }

    fn instructions(&self, address: Address) -> Option<Word> {
        (address != Address::ZERO).then(|| self.memory.load(address))
    }

    fn likely_operand(&self, address: Address) -> Word {
        self.memory.load(address)
    }

    fn locate(&self, key: Key) -> (usize, usize) {
        (key.index(), key.position.index())
    }
}
