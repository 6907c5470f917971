//! DISPAK's calls about logical units, with the replies that its manual gives.

use crate::besm6::job::{Request, Wanted};
use crate::besm6::supervisor::Refusal;
use crate::besm6::supervisor::storage::{Holding, Obstacle, Storage};
use crate::besm6::{Address, Memory, Register, Registers, Word};

const READ_ONLY_BIT: u32 = 17;
const PAGE_WORDS: usize = 1024;

/// The number of a volume, from the four digits in packed decimal at the low end of a word.
pub(super) fn number_in(word: Word) -> usize {
    (0..4).rev().fold(0, |number, digit| 10 * number + word.field(4 * digit + 4, 4 * digit + 1))
}

pub(super) fn attach(storage: &mut Storage, request: Word) -> Word {
    let number = number_in(request);
    let wanted = Wanted::Volume { number, offset: 0, is_writable: !request.bit(READ_ONLY_BIT) };
    if !Request::NUMBERS.contains(&number) {
        return Word::new(5);
    }
    Word::new(match storage.attach(Request { unit: request.field(48, 43), wanted }) {
        Ok(()) => 0,
        Err(Obstacle::UnitIsBusy) => 3,
        Err(Obstacle::NoSuchUnit) => 6,
    })
}

/// More pages and tracks need no action, because a task has all of them from the start.
pub(super) fn order_scratch(storage: &mut Storage, request: Word) -> Word {
    const TEMPORARY_VOLUME: usize = 2;
    let (unit, zones) = (request.field(18, 13), request.field(12, 1));
    let wanted = Wanted::Scratch { extents: zones.div_ceil(32) };
    let is_refused = request.field(48, 19) == TEMPORARY_VOLUME
        && zones > 0
        && storage.attach(Request { unit, wanted }).is_err();
    Word::new(if is_refused { 4 } else { 0 })
}

/// The number of the volume on a unit, in packed decimal. Temporary space has its size in M16.
pub(super) fn number(storage: &Storage, unit: usize, registers: &mut Registers) -> Word {
    Word::new(match storage.holding(unit) {
        Holding::Nothing => 0,
        Holding::Disc(number) | Holding::Tape(number) => {
            (0..4).map(|digit| (number as u64 / 10u64.pow(digit) % 10) << (4 * digit)).sum()
        }
        Holding::Temporary(extents) => {
            registers.set_m(Register::EXTRACODE, Address::new(extents));
            0o77777
        }
    })
}

/// Every disc is one of 29 megabytes.
pub(super) fn kind(storage: &Storage, unit: usize) -> Word {
    Word::new(match storage.holding(unit) {
        Holding::Nothing => 0o77777,
        Holding::Disc(_) => 1,
        Holding::Tape(_) => 0o40,
        Holding::Temporary(extents) => (extents.min(0o17) as u64) << 6,
    })
}

/// The address is a unit and nine bits of offset.
pub(super) fn shift_or_detach(storage: &mut Storage, address: Address) {
    match (address.index() >> 9, address.index() % (1 << 9)) {
        (unit, 0o777) => storage.detach(unit),
        (unit, offset) => storage.set_offset(unit, offset),
    }
}

/// The control word is an operation and a list of six-bit items, which ends at the item 77.
pub(super) fn change_resources(
    storage: &mut Storage,
    key: Word,
    control: Word,
    memory: &mut Memory,
) -> Result<(), Refusal> {
    /// With this key a task asks to be called when it ends, to tidy up. There is nothing to tidy.
    const INTERCEPT_KEY: Word = Word::new(0o2264_2531_2123_3462);
    const SWAP_PAGES: usize = 0o10;
    const DETACH: usize = 0o20;
    const RENAME: [usize; 3] = [0o30, 0o37, 0o50];

    let items = (0..7).map(|item| control.field(42 - 6 * item, 37 - 6 * item));
    let items: Vec<_> = items.take_while(|&item| item != 0o77).collect();
    match control.field(48, 43) {
        _ if key == INTERCEPT_KEY => {}
        DETACH => items.into_iter().for_each(|unit| storage.detach(unit)),
        SWAP_PAGES => items.as_chunks().0.iter().for_each(|&pages| swap_pages(pages, memory)),
        operation if RENAME.contains(&operation) => {
            return Err(Refusal::Fault("bezam cannot rename volumes or drums with *72".into()));
        }
        // Pages and tracks are given back, but no other task is waiting for them.
        _ => {}
    }
    Ok(())
}

fn swap_pages(pages: [usize; 2], memory: &mut Memory) {
    let starts = pages.map(|page| Address::new(page * PAGE_WORDS));
    let [first, second] = starts.map(|start| {
        Vec::from_iter((0..PAGE_WORDS as isize).map(|word| memory.device_load(start.offset(word))))
    });
    memory.device_write(starts[0], &second);
    memory.device_write(starts[1], &first);
}
