//! The fast interpreter and the translator against the reference, on the whole state.

use std::io;

use bezam_emu::besm6::{Address, Besm6, Dubna, Opcode, Position, Trap};
use bezam_emu::check::Capture;
use bezam_emu::{Interpreter, Machine, Stop, Supervisor};
use bezam_jit::{CacheFolder, Jit, Translatable};

use super::race::{Entrant, Race};
use crate::Tally;
use crate::generators::{Choices, machine_code};
use crate::tally::COVERED_MODE_BITS;

pub fn judge(choices: &mut Choices) {
    let (machine, limit) = race(choices, machine_code::program, lenient);
    Tally::update(|tally| note_coverage(machine, limit, tally));
}

/// Runs a program on the three engines with random settings and stops. Gives it back, with the
/// number of instructions that were compared.
pub fn race<M: Translatable>(
    choices: &mut Choices,
    program: fn(&mut Choices) -> Box<M>,
    supervisor: fn(&M, &Capture) -> Box<dyn Supervisor<M>>,
) -> (Box<M>, u64) {
    let mut options = machine_code::options(choices);
    let scratch = choices.one_in(4).then(|| tempfile::tempdir().expect("a scratch folder"));
    options.cache = scratch.as_ref().map(|folder| CacheFolder::new(&folder.path().join("cache")));
    let limit = choices.pick(&[2_000, 300, 20_000, 20_000, 1_000_000]);
    let seed = choices.bits(16);
    let machine = program(choices);
    // A program that runs wild would have all of memory translated.
    let limit = if options.threshold < 2 { limit.min(2_000) } else { limit };

    let jit = |name| (name, Box::new(Jit::new(machine.copy(), options)) as _);
    let mut entrants: Vec<Entrant<M>> =
        vec![("interp", Box::new(Interpreter::new(machine.copy()))), jit("jit")];
    // Engines take turns, so this one finds what the one before it has just stored.
    entrants.extend(options.cache.map(|_| jit("jit with stored code")));
    Race { options, limit, seed }.run(machine.as_ref(), entrants, supervisor);
    (machine, limit)
}

/// Only the opening of a long run is looked at, so the coverage is understated.
fn note_coverage(mut machine: Box<Besm6>, limit: u64, tally: &mut Tally) {
    let mut supervisor = lenient(&machine, &Capture::default());
    while machine.instructions() < limit.min(5_000) {
        let registers = machine.registers;
        if registers.position.address() != Address::ZERO {
            let opcode = machine.fetch(registers.position).opcode;
            tally.covered.insert((opcode.code(), registers.mode.bits() & COVERED_MODE_BITS));
        }
        if let Err(trap) = machine.step() {
            supervisor.serve(&mut machine, trap).expect("this supervisor never stops a run");
        }
    }
}

fn lenient(machine: &Besm6, output: &Capture) -> Box<dyn Supervisor<Besm6>> {
    let dubna = super::start(&super::empty_image(), output).1;
    Box::new(Lenient { dubna, restart: machine.registers.position })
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
