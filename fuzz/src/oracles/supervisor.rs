//! No extracode panics or hangs, whatever its control words say.

use std::io;
use std::sync::Arc;

use bezam_emu::besm6::{
    Address, Besm6, Dubna, Job, Manner, MemoryFiles, Opcode, Register, Site, Trap, Word, gost,
};
use bezam_emu::{Console, Supervisor};

use crate::Tally;
use crate::generators::Choices;

/// Where the control words are put. The second lies at the end of memory.
const TABLES: [usize; 2] = [0o100, 0o77770];
/// In a fenced case, every word this far apart ends a text in any code, and a list of layouts.
const FENCE_SPACING: usize = 32;
const PRINT: u8 = 0o64;
const FILE_KEY: u64 = 0o6470_7240_4000_0000;
const LOCAL_DISC: u64 = 0o5457_4341_5400_0000;

pub fn judge(choices: &mut Choices) {
    let mut site = Site::default();
    site.manner = Some(choices.pick(Manner::ALL));
    site.file_system = Arc::new(MemoryFiles::default());
    let console = Console::new(&b"A LINE\n"[..], io::sink());
    let (mut machine, mut supervisor) =
        Dubna::start(&Job::Image(super::empty_image()), &site, console)
            .expect("an image needs no tapes");
    // A print call without an end runs through all of memory, which takes as long as a thousand
    // other calls. So most cases have ends in its way.
    let is_fenced = !choices.one_in(64);
    if is_fenced {
        let ends = Word::from_bytes([gost::END_OF_TEXT, 0o140, 0o176, 0o377, 0, 0]);
        for address in (FENCE_SPACING / 2..Address::COUNT).step_by(FENCE_SPACING) {
            machine.memory.store(Address::new(address), ends);
        }
    }
    while !choices.is_spent() {
        let table = choices.pick(&TABLES);
        let words: Vec<_> = (0..choices.below(9)).map(|_| control_word(choices, table)).collect();
        machine.memory.device_write(Address::new(table), &words);
        machine.registers.acc = control_word(choices, table);

        let any_code = 0o50 + choices.below(0o30) as u8;
        let code = choices.pick(&[
            0o64, 0o64, 0o64, 0o71, 0o71, 0o70, 0o57, 0o50, 0o50, 0o72, any_code, any_code,
        ]);
        let (anywhere, service) = (choices.below(Address::COUNT), choices.below(0o220));
        let address = choices.pick(&[
            table, table, table, 0, 0o14, 0o17, 0o131, 0o77777, 0o77777, service, anywhere,
        ]);
        machine.registers.set_m(Register::EXTRACODE, Address::new(address));
        if is_fenced && code == PRINT {
            shorten_array(&mut machine, Address::new(address));
        }
        _ = supervisor
            .serve(&mut machine, Trap::Extracode(Opcode::from_code(code).expect("an extracode")));
        Tally::update(|tally| tally.instructions += 1);
    }
}

/// Moves the last word of the array that a print call names near to its first.
fn shorten_array(machine: &mut Besm6, pointer: Address) {
    let word = machine.memory.load(pointer);
    let indexed =
        |half: Word| half.address() + machine.registers.m(Register::new(half.field(24, 21)));
    let (first, last) = (indexed(Word::new(word.bits() >> 24)).index(), indexed(word).index());
    let excess = last.saturating_sub(first) / FENCE_SPACING * FENCE_SPACING;
    let change = Word::from(word.address()) ^ word.address().offset(-(excess as isize)).into();
    machine.memory.store(pointer, word ^ change);
}

fn control_word(choices: &mut Choices, table: usize) -> Word {
    let nearby = |choices: &mut Choices| ((table + choices.below(8)) % Address::COUNT) as u64;
    Word::new(match choices.below(7) {
        0 => choices.pick(&[0, 1 << 47, LOCAL_DISC, 1 << 23]),
        1 => FILE_KEY | choices.bits(3) << 15 | nearby(choices),
        2 | 3 => {
            choices.pick(&[0, 1, 2, 3, 4, 6, 0o10, 0o12, 0o22]) << 39
                | nearby(choices) << 24
                | nearby(choices)
        }
        4 => {
            let controls =
                [0o172, 0o173, 0o174, 0o175, 0o176, 0o177, 0o201, 0o212, 0o140, 0o40, 0o61, 0o377];
            Word::from_bytes([(); 6].map(|()| choices.pick(&controls))).bits()
        }
        _ => choices.bits(48),
    })
}
