//! The whole machine as a guest of the same translator.
//!
//! A region lies in one [`CodeSpace`], and is keyed and watched by its physical words, so a context
//! switch costs it nothing. Its host code knows only virtual addresses, and reads the mapping as it
//! runs. So the stored cache can give it to the same program in any other frames.

use bezam_emu::Machine;
use bezam_emu::besm6::whole::{CodeSpace, Trap, WholeBesm6};
use bezam_emu::besm6::{Address, Besm6, Word};

use super::helpers;
use super::key::{self, Key, Reason};
use super::paging::PhysicalKey;
use super::region::{Code, Region, Space};
use crate::emit::{Builder, Helpers, Int};
use crate::guest::{Exit, Guest, Habits, Survey};
use crate::options::Options;

/// In a word of code, this bit stands for any tag but that of an instruction.
const NOT_CODE: u64 = 1 << Word::BITS;

struct MappedCode<'a> {
    machine: &'a WholeBesm6,
    is_supervisor: bool,
    space: CodeSpace,
}

impl Guest for WholeBesm6 {
    type Region = Region;

    const KEYS: usize = PhysicalKey::SLOTS;
    const CARRIED: usize = Besm6::CARRIED;

    #[inline]
    fn key(&self) -> usize {
        let key = Key::of(&self.registers, self.division());
        let physical = self.code_space(key.position.address()).physical(key.position.address());
        PhysicalKey { key, physical, is_supervisor: self.is_supervisor() }.index()
    }

    fn portable_key(key: usize) -> usize {
        let key = PhysicalKey::from_index(key);
        PhysicalKey { physical: key.key.position.address().index(), ..key }.index()
    }

    #[inline]
    fn horizon(&self) -> u64 {
        self.horizon()
    }

    #[inline]
    fn code_word(&self, address: usize) -> u64 {
        self.code_word(address).map_or(NOT_CODE, Word::bits)
    }

    #[inline]
    fn operation_bits(word: u64) -> u64 {
        Besm6::operation_bits(word) | NOT_CODE
    }

    fn can_run(&self, mut addresses: impl Iterator<Item = usize>) -> bool {
        let space = self.code_space(self.registers.position.address());
        addresses.all(|address| {
            space.contains(Address::new(address.wrapping_add_signed(-space.displacement)))
        })
    }

    /// A user's region is found only while its program is mapped.
    fn discover(&self, key: usize, options: &Options, survey: &Survey) -> Option<Region> {
        let PhysicalKey { key, physical, is_supervisor } = PhysicalKey::from_index(key);
        let entry = key.position.address();
        let space = if is_supervisor { CodeSpace::PHYSICAL } else { self.code_space(entry) };
        let is_mapped = is_supervisor || !self.is_supervisor() && space.physical(entry) == physical;
        let code = is_mapped.then_some(MappedCode { machine: self, is_supervisor, space })?;
        Region::discover(&code, key, options, survey)
    }

    fn members(region: &Region) -> impl Iterator<Item = (usize, Habits)> {
        Besm6::members(region)
    }

    fn translate<'a>(
        region: &Region,
        builder: &'a Builder<'a>,
        carried: &[Int<'a>],
        options: &Options,
    ) {
        Besm6::translate(region, builder, carried, options);
    }

    fn helpers() -> Helpers {
        helpers::for_whole_machine()
    }

    fn load_carried<'a>(builder: &'a Builder<'a>) -> Vec<Int<'a>> {
        Besm6::load_carried(builder)
    }

    fn store_carried<'a>(builder: &'a Builder<'a>, carried: &[Int<'a>]) {
        Besm6::store_carried(builder, carried);
    }

    #[inline]
    fn resume(&mut self, code: u64) -> Exit<Trap> {
        let (position, reason, detail) = key::split_exit(code);
        let exit = match reason {
            // A region puts the position into the machine before it looks for the next.
            Reason::Untranslated => return Exit::Dispatch,
            Reason::Misplaced => return Exit::Misplaced,
            Reason::Budget => Exit::Budget,
            Reason::Interpret => Exit::Interpret(detail),
            Reason::Rewritten => Exit::Rewritten,
            _ => Exit::System,
        };
        self.registers.position = position;
        exit
    }
}

impl Code for MappedCode<'_> {
    fn space(&self) -> Space {
        if self.is_supervisor { Space::Supervisor } else { Space::User }
    }

    fn instructions(&self, address: Address) -> Option<Word> {
        let is_executable = address != Address::ZERO && self.space.contains(address);
        self.machine.code_word(is_executable.then(|| self.space.physical(address))?)
    }

    /// A program's constants mostly lie with its code.
    fn likely_operand(&self, address: Address) -> Word {
        Word::new(self.machine.word(self.space.physical(address)))
    }

    fn locate(&self, key: Key) -> (usize, usize) {
        let physical = self.space.physical(key.position.address());
        let index = PhysicalKey { key, physical, is_supervisor: self.is_supervisor }.index();
        (index, 2 * physical + usize::from(key.position.is_right()))
    }
}
