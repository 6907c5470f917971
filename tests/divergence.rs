//! The search for the first difference, tried on an engine that is made to go wrong.

mod support;

use std::convert::Infallible;
use std::io;

use bezam::{Capture, Console, EngineKind, Site};
use bezam_emu::besm6::vector::Vector;
use bezam_emu::besm6::{Address, Besm6, Dubna, Job, Register, Trap};
use bezam_emu::check::{Contestant, Verdict, compare};
use bezam_emu::{Engine, Guards, Machine};
use support::{bezam, folder_with, madlen};

const SLIP: u64 = 3_000_017;

/// Spoils an index register in instruction number [`SLIP`].
struct Faulty(Box<dyn Engine<Besm6>>);

impl Engine<Besm6> for Faulty {
    fn run(&mut self, limit: u64) -> Option<Trap> {
        if (self.machine().instructions() + 1..=limit).contains(&SLIP) {
            assert_eq!(self.0.run(SLIP), None);
            self.machine_mut().registers.set_m(Register::new(5), Address::new(0o123));
        }
        self.0.run(limit)
    }

    fn guard(&mut self, guards: Guards) {
        self.0.guard(guards);
    }

    fn machine(&self) -> &Besm6 {
        self.0.machine()
    }

    fn machine_mut(&mut self) -> &mut Besm6 {
        self.0.machine_mut()
    }
}

#[test]
fn the_first_wrong_instruction_is_found_and_its_reproducer_is_accepted() {
    let job = Job::Image(madlen(" loop: 1,utm, 1\n ,arx, =3\n ,uj, loop").image().unwrap().clone());
    let contestant = |name, start: fn(Box<Besm6>) -> Box<dyn Engine<Besm6>>| {
        let output = Capture::default();
        let console = Console::new(io::empty(), output.clone());
        let (machine, supervisor) = Dubna::start(&job, &Site::default(), console).unwrap();
        Contestant { name, engine: start(machine), supervisor: Box::new(supervisor), output }
    };
    let start = |_| {
        Ok::<_, Infallible>(vec![
            contestant("reference", |machine| EngineKind::Reference.start(machine)),
            contestant("faulty", |machine| Box::new(Faulty(EngineKind::default().start(machine)))),
        ])
    };
    let Ok(Verdict::Diverged(found)) = compare(start, 2 * SLIP) else { panic!("no difference") };
    assert_eq!((found.engine, found.before.instructions(), found.within), ("faulty", SLIP - 1, 1));
    assert_eq!(found.difference.to_string(), "m5 is 00123, expected 00000");

    let steps = (SLIP - found.run_up.instructions()) as u32;
    let reproducer = Vector::record("slip", &found.run_up, steps).to_line();
    let folder = folder_with(&[("slip.jsonl", reproducer.as_bytes())]);
    let run = bezam(folder.path(), "check slip.jsonl", b"");
    assert!(run.status == 0 && run.stdout.contains("1 of 1 vectors pass"), "{}", run.stderr);
}
