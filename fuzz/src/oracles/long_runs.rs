//! Translated code against the reference, on millions of operands a case.
//!
//! The other targets for engines spend their time on translating new programs. This one spends it
//! in the code.

use std::io;

use bezam_emu::besm6::{self, Besm6, Word};
use bezam_emu::check::Capture;
use bezam_emu::zam41::{self, Zam41};
use bezam_emu::{Engine, Machine, Stop, Supervisor};
use bezam_jit::{CacheFolder, Jit, Optimisation, Options, Translatable};

use super::race::Race;
use crate::generators::long_loops::{self, Operands, TABLE};
use crate::generators::{Choices, machine_code};

pub fn judge(choices: &mut Choices) {
    if choices.one_in(3) {
        run(choices, long_loops::zam41);
    } else {
        run(choices, long_loops::besm6);
    }
}

fn run<M: Translatable>(choices: &mut Choices, program: fn(&mut Choices) -> Box<M>)
where
    Feeder: Supervisor<M>,
{
    let limit = choices.pick(&[300_000, 3_000_000, 20_000_000, 20_000_000]);
    let mut options = machine_code::options(choices);
    // Translating again and again would take up the time.
    options.cache_bytes = Options::default().cache_bytes;
    options.region_size = options.region_size.max(12);
    let (feeder, seed) = (Feeder(Operands::new(choices)), choices.bits(16));
    let scratch = choices.one_in(3).then(|| tempfile::tempdir().expect("a scratch folder"));
    options.cache = scratch.as_ref().map(|folder| CacheFolder::new(&folder.path().join("cache")));
    let machine = program(choices);

    let race = Race { options, limit, seed };
    if options.cache.is_some() {
        // An earlier run leaves the code, which the run that is compared then only loads.
        let earlier = Jit::new(machine.copy(), options.with(Optimisation::Background, false));
        race.rehearse(Box::new(earlier), Box::new(feeder.clone()));
    }
    let engine: Box<dyn Engine<M>> = Box::new(Jit::new(machine.copy(), options));
    let supervisor = |_: &M, _: &Capture| Box::new(feeder.clone()) as _;
    race.run(machine.as_ref(), vec![("jit", engine)], supervisor);
}

/// Fills the table at each stop, and lets the program go on after any other trap.
#[derive(Clone)]
struct Feeder(Operands);

impl Supervisor<Besm6> for Feeder {
    fn serve(&mut self, machine: &mut Besm6, trap: besm6::Trap) -> Result<(), Stop> {
        if let besm6::Trap::Stop(_) = trap {
            let mut word = Word::ZERO;
            for address in TABLE.map(besm6::Address::new) {
                word = self.0.besm6(word);
                machine.memory.store(address, word);
            }
        } else {
            // A trap that one engine alone takes must show in the checksum.
            machine.registers.acc = machine.registers.acc ^ Word::new(1);
        }
        machine.count(1);
        Ok(())
    }

    fn finish(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Supervisor<Zam41> for Feeder {
    fn serve(&mut self, machine: &mut Zam41, _: zam41::Trap) -> Result<(), Stop> {
        for address in TABLE.map(zam41::Address::new) {
            machine.memory.store(address, self.0.zam41());
        }
        machine.count(1);
        Ok(())
    }

    fn finish(&mut self) -> io::Result<()> {
        Ok(())
    }
}
