//! Each oracle has a function `judge`, which makes one case and panics if bezam gets it wrong.

pub mod algams;
mod algams_evaluator;
pub mod algec;
mod algec_designators;
mod algec_formats;
pub mod alu;
pub mod engines;
pub mod eol;
mod eol_evaluator;
mod exact;
pub mod long_runs;
pub mod models;
pub mod optimiser;
pub mod parsers;
pub mod pascal;
mod pascal_evaluator;
mod race;
pub mod round_trips;
pub mod supervisor;
pub mod whole_machine;
pub mod zam41_engines;

use std::io;

use bezam_compilers::{Compiled, Language, Options, Source, compile};
use bezam_emu::besm6::{Besm6, Dubna, Job, Site};
use bezam_emu::check::Capture;
use bezam_emu::image::{Image, MachineKind};
use bezam_emu::zam41::System;
use bezam_emu::{Console, Engine, Interpreter, Machine, Stop, Supervisor};

use crate::Tally;

/// A machine that holds `image`, and a supervisor with no tapes and no input. It writes no host
/// file, because nothing here asks it to finish.
fn start(image: &Image, output: &Capture) -> (Box<Besm6>, Dubna<'static>) {
    let console = Console::new(io::empty(), output.clone());
    Dubna::start(&Job::Image(image.clone()), &Site::default(), console)
        .expect("an image needs no tapes")
}

fn compile_valid(language: Language, text: &str, options: &Options) -> Compiled {
    let source = Source::new("random", text);
    compile(language, &source, options)
        .unwrap_or_else(|errors| panic!("{text}{}", errors[0].render(&source, false)))
}

/// What a compiled program prints with no input, and how it ends.
fn run_image(image: &Image) -> (String, Stop) {
    const LIMIT: u64 = 200_000_000;
    fn run<M: Machine>(mut engine: impl Engine<M>, mut supervisor: impl Supervisor<M>) -> Stop {
        let stop = bezam_emu::run(&mut engine, &mut supervisor, LIMIT);
        Tally::update(|tally| tally.instructions += engine.machine().instructions());
        stop
    }
    let output = Capture::default();
    let stop = if image.machine == MachineKind::Zam41 {
        let (machine, system) = System::start(image, Console::new(io::empty(), output.clone()));
        run(Interpreter::new(machine), system)
    } else {
        let (machine, supervisor) = start(image, &output);
        run(Interpreter::new(machine), supervisor)
    };
    (output.take(), stop)
}

fn empty_image() -> Image {
    Image::new(MachineKind::Besm6, 1)
}
