//! The BESM-6 translator.
//!
//! The accumulator, the low-order register and the group travel between regions in host registers.
//! Index registers and the rest of the mode are written to the machine as they change, so an exit
//! has nothing else to save.

mod alu;
mod flow;
mod instructions;
mod key;
mod region;

use bezam_emu::besm6::{Address, Besm6, Mode, Opcode, Trap, Word, layout};
use cranelift_codegen::ir::types::{I8, I64};

use self::key::{Key, Reason};
use self::region::Region;
use crate::Options;
use crate::builder::Builder;
use crate::guest::{Exit, Guest};
use crate::value::Int;

const ADDRESS: i64 = Address::COUNT as i64 - 1;
const WORD: i64 = Word::ONES.bits() as i64;
const MANTISSA: i64 = Word::MANTISSA.bits() as i64;
const FRACTION: i64 = Word::FRACTION.bits() as i64;
const GROUP: i64 = Mode::GROUP as i64;

impl Guest for Besm6 {
    type Region = Region;

    const KEYS: usize = Key::COUNT;
    const CARRIED: usize = 3;

    #[inline]
    fn key(&self) -> usize {
        Key::of(&self.registers).index()
    }

    fn word(&self, address: usize) -> u64 {
        self.memory.load(Address::new(address)).bits()
    }

    fn discover(&self, options: &Options, admits: &dyn Fn(usize) -> bool) -> Option<Region> {
        Region::discover(self, options, admits)
    }

    fn positions(region: &Region) -> impl Iterator<Item = usize> {
        region.nodes.iter().map(|node| node.key.position.index())
    }

    fn translate<'a>(
        region: &Region,
        builder: &'a Builder<'a>,
        carried: &[Int<'a>],
        options: &Options,
    ) {
        flow::translate(region, builder, carried, options);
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
            Reason::Untranslated => Exit::Dispatch,
            Reason::Budget => Exit::Budget,
            Reason::CodeWritten => {
                self.memory.note_change(Address::new(detail));
                Exit::Dispatch
            }
            Reason::Overflow => Exit::Trap(Trap::Overflow),
            Reason::DivideByZero => Exit::Trap(Trap::DivideByZero),
            Reason::Illegal => Exit::Trap(Trap::Illegal(opcode())),
            Reason::Stop => Exit::Trap(Trap::Stop(Address::new(detail))),
            Reason::Extracode => Exit::Trap(Trap::Extracode(opcode())),
        }
    }
}
