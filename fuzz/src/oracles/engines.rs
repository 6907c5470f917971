//! The fast interpreter and the translator against the reference, on the whole state.

use std::io;

use bezam_emu::besm6::{Address, Besm6, Dubna, Opcode, Position, Trap};
use bezam_emu::check::{Capture, Contestant, Verdict, lockstep};
use bezam_emu::{Engine, Interpreter, Machine, Reference, Stop, Supervisor};
use bezam_jit::{CacheFolder, Jit, Translatable};

use crate::Tally;
use crate::generators::{Choices, machine_code};
use crate::tally::COVERED_MODE_BITS;

pub fn judge(choices: &mut Choices) {
    let machine = race(choices, machine_code::program, |machine, output| {
        let dubna = super::start(&super::empty_image(), output).1;
        Box::new(Lenient { dubna, restart: machine.registers.position })
    });
    Tally::update(|tally| note_coverage(machine, tally));
}

/// Runs a program on the three engines with random settings and stops, and gives it back.
pub fn race<M: Translatable>(
    choices: &mut Choices,
    program: fn(&mut Choices) -> Box<M>,
    supervisor: fn(&M, &Capture) -> Box<dyn Supervisor<M>>,
) -> Box<M> {
    let mut options = machine_code::options(choices);
    let scratch = choices.one_in(4).then(|| tempfile::tempdir().expect("a scratch folder"));
    options.cache = scratch.as_ref().map(|folder| CacheFolder::new(&folder.path().join("cache")));
    let limit = choices.pick(&[2_000, 300, 20_000, 20_000, 1_000_000]);
    let mut stops = fastrand::Rng::with_seed(choices.bits(16));
    let machine = program(choices);
    // A program that runs wild would have all of memory translated.
    let limit = if options.threshold < 2 { limit.min(2_000) } else { limit };

    let contestant = |name, engine: Box<dyn Engine<M>>| {
        let output = Capture::default();
        Contestant { name, engine, supervisor: supervisor(&machine, &output), output }
    };
    let mut contestants = vec![
        contestant("reference", Box::new(Reference::new(machine.clone()))),
        contestant("interp", Box::new(Interpreter::new(machine.clone()))),
        contestant("jit", Box::new(Jit::new(machine.clone(), options))),
    ];
    // Engines take turns, so this one finds what the one before it has just stored.
    let loader =
        |_| contestant("jit with stored code", Box::new(Jit::new(machine.clone(), options)));
    contestants.extend(options.cache.map(loader));
    let next_stop =
        |done| done + if stops.bool() { stops.u64(1..8) } else { stops.u64(1..limit / 8) };
    match lockstep(&mut contestants, next_stop, limit) {
        Verdict::Agreed { instructions, .. } => Tally::update(|tally| {
            let statistics = contestants[2].engine.statistics();
            tally.instructions += instructions;
            tally.translated += statistics.translated_instructions;
            tally.invalidations += statistics.invalidations;
            tally.flushes += statistics.flushes;
            tally.loaded +=
                contestants.get(3).map_or(0, |loader| loader.engine.statistics().cached_regions);
        }),
        Verdict::Diverged(found) => panic!(
            "{} differs within {} instructions from number {}: {}\n{options:?}\n{}{}",
            found.engine,
            found.within,
            found.before.instructions(),
            found.difference,
            found.before.listing(),
            found.before.describe_registers(),
        ),
    }
    machine
}

/// Only the opening of the run is looked at, so the coverage is understated.
fn note_coverage(mut machine: Box<Besm6>, tally: &mut Tally) {
    for _ in 0..300 {
        let registers = machine.registers;
        tally.covered.insert((
            machine.fetch(registers.position).opcode.code(),
            registers.mode.bits() & COVERED_MODE_BITS,
        ));
        if let Err(Trap::Extracode(_) | Trap::JumpToZero) = machine.step() {
            return;
        }
    }
}

/// Lets a program go on after anything, leaving a mark of each trap in its memory.
struct Lenient {
    dubna: Dubna<'static>,
    restart: Position,
}

impl Supervisor<Besm6> for Lenient {
    fn serve(&mut self, machine: &mut Besm6, trap: Trap) -> Result<(), Stop> {
        const MARK: Address = Address::new(0o77);
        let is_served = |opcode: Opcode| matches!(opcode.code(), 0o50..=0o56 | 0o61 | 0o70 | 0o75);
        if matches!(trap, Trap::Extracode(opcode) if is_served(opcode))
            && self.dubna.serve(machine, trap).is_ok()
        {
            return Ok(());
        }
        let detail = match trap {
            Trap::Overflow => 1,
            Trap::DivideByZero => 2,
            Trap::Stop(code) => code.index() + 3,
            Trap::Illegal(opcode) | Trap::Extracode(opcode) => usize::from(opcode.code()) << 3,
            _ => {
                machine.registers.position = self.restart;
                0
            }
        };
        let mark =
            machine.memory.load(MARK).address().offset((detail + machine.position()) as isize);
        machine.memory.store(MARK, mark.into());
        machine.count(1);
        Ok(())
    }

    fn finish(&mut self) -> io::Result<()> {
        Ok(())
    }
}
