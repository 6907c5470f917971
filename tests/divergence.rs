//! The search for the first difference, tried on an engine that is made to go wrong.

mod support;

use std::convert::Infallible;
use std::io;

use bezam::{Capture, Console, EngineKind, JitOptions, Site};
use bezam_emu::besm6::vector::Vector;
use bezam_emu::besm6::{Address, Besm6, Dubna, Job, Register, Trap, Word};
use bezam_emu::check::{Contestant, Verdict, compare};
use bezam_emu::{Engine, Guards, Machine, Stop, Supervisor};
use support::{bezam, folder_with, madlen};

const SLIP: u64 = 3_000_017;

/// Corrupts an index register in instruction number [`SLIP`].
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

/// Serves every trap with a wrong word in memory and then puts that right, so that only what it
/// has written to a device shows the fault.
struct Miswriting<'io>(Dubna<'io>, Address);

impl Supervisor<Besm6> for Miswriting<'_> {
    fn serve(&mut self, machine: &mut Besm6, trap: Trap) -> Result<(), Stop> {
        let right = machine.memory.load(self.1);
        machine.memory.store(self.1, Word::new(right.bits() ^ 1));
        let served = self.0.serve(machine, trap);
        machine.memory.store(self.1, right);
        served
    }

    fn finish(&mut self) -> io::Result<()> {
        self.0.finish()
    }

    fn contents(&self) -> Vec<(&'static str, Vec<u8>)> {
        self.0.contents()
    }
}

#[test]
fn a_wrong_word_on_a_drum_is_found_where_it_is_written() {
    // This writes page 1 to drum 4.
    let to_drum = " ,xta,\n ,xta,\n ,*70, control\n ,*74,\n control: ,oct, 0000010000040000";
    let job = Job::Image(madlen(to_drum).image().unwrap().clone());
    let contestant = |name, is_faulty| {
        let console = Console::new(io::empty(), io::sink());
        let (machine, dubna) = Dubna::start(&job, &Site::default(), console).unwrap();
        let supervisor: Box<dyn Supervisor<Besm6>> = match is_faulty {
            true => Box::new(Miswriting(dubna, Address::new(0o2007))),
            false => Box::new(dubna),
        };
        let engine = EngineKind::Reference.start(machine);
        Contestant { name, engine, supervisor, output: Capture::default() }
    };
    let start =
        |_| Ok::<_, Infallible>(vec![contestant("right", false), contestant("wrong", true)]);
    let Ok(Verdict::Diverged(found)) = compare(start, 99) else { panic!("no difference") };
    assert_eq!((found.before.instructions(), found.within), (2, 1));
    assert!(found.difference.field.contains("drums"), "{}", found.difference);
}

#[test]
fn a_guest_file_is_among_what_is_compared() {
    let contents = |number: u8| {
        let text = format!("_PROGRAM P(F); _VAR F: TEXT; _BEGIN WRITELN(F, {number}) _END.");
        let job = Job::Image(support::pascal(&text).image().unwrap().clone());
        let mut site = Site::default();
        site.files.push((None, "never-written.txt".into()));
        let console = Console::new(io::empty(), io::sink());
        let (machine, mut dubna) = Dubna::start(&job, &site, console).unwrap();
        bezam_emu::run(EngineKind::Reference.start(machine).as_mut(), &mut dubna, support::LIMIT);
        dubna.contents().into_iter().find(|(name, _)| name.contains("external files")).unwrap()
    };
    assert_eq!(contents(1), contents(1));
    assert_ne!(contents(1), contents(2));
}

#[test]
fn each_setting_of_the_translator_is_checked_under_its_own_name() {
    let program = madlen(" loop: 1,utm, 1\n ,uj, loop");
    let mut broken = JitOptions::forced();
    broken.cache_bytes = 1;
    let engines = [("sound", JitOptions::forced()), ("broken", broken)];
    let engines = engines.map(|(name, options)| (name, EngineKind::Jit(options)));
    let console = |output| Console::new(io::empty(), output);
    let verdict = bezam::check_engines(&program, &Site::default(), &engines, console, 999).unwrap();
    let bezam::Verdict::Diverged { report, .. } = verdict else { panic!("{verdict:?}") };
    assert!(report.starts_with("broken differs"), "{report}");
}
