//! The whole machine's processor, through programs that check themselves.

use std::fs;

use bezam::{Console, EngineKind, JitOptions, Language, LoadOptions, Program, Session, Site, Stop};

use crate::support::{fault_of, in_repository, material, run_everywhere};

fn options(has_buffers: bool) -> LoadOptions {
    let mut options = LoadOptions::default();
    (options.boot.is_wanted, options.boot.has_buffers) = (true, has_buffers);
    options
}

fn session(program: &Program, engine: EngineKind) -> Session<'static> {
    let console = Console::new(&b""[..], Vec::new());
    Session::new(program, engine, &Site::default(), console).unwrap()
}

/// The number of the check at which a program fails on each engine, or 0.
fn failed_checks(name: &str, has_buffers: bool) -> Vec<u64> {
    let read = |name| fs::read_to_string(in_repository(&format!("tests/processor/{name}.madlen")));
    let text = read(name).unwrap() + &read("harness").unwrap();
    let program = Program::compile_with(Language::Madlen, name, &text, &options(has_buffers));
    let program = program.unwrap();
    let failed_check = |engine| {
        let mut session = session(&program, engine);
        assert_eq!(session.run(100_000), Stop::Halted);
        session.state().registers()[0].1
    };
    EngineKind::all(JitOptions::forced()).into_iter().map(failed_check).collect()
}

#[test]
fn each_mechanism_passes_its_checks() {
    for name in ["modes", "paging", "faults"] {
        assert_eq!(failed_checks(name, false), [0; 3], "{name}");
    }
}

#[test]
fn the_buffers_are_seen_only_when_they_are_asked_for() {
    assert_eq!(failed_checks("buffers", true), [0; 3]);
    assert_eq!(failed_checks("buffers", false), [1; 3]);
}

#[test]
fn a_halt_names_its_cause() {
    for (text, cause) in [
        (" ,uj, 4000b", "control at a word that is not an instruction, on which M21 tells"),
        (" ,a/x,", "control at a word that is not an instruction, on which M21 tells"),
        (" ,ati, 21b\n ,a/x,", "not an instruction, at the start of the handler of faults"),
        (" ,mod, 140b", "the program uses the watchdog, which is not emulated"),
    ] {
        let program = Program::compile_with(Language::Madlen, "t", text, &options(false));
        let run = run_everywhere(&program.unwrap(), b"");
        assert!(fault_of(&run).0.contains(cause), "{text}: {run:?}");
    }
}

/// Copies a loop into each of `frames`, and then runs the copies in turn as a user's page 1.
#[cfg(unix)]
fn run_in_frames(frames: &[usize], jit: JitOptions) -> bezam::Statistics {
    let map = |frame: &usize| format!(" ,xta, ={:o}\n ,mod, 20b\n", frame << 5);
    let copy = |frame| map(frame) + " ,xta, code\n ,vtm, 2002b\n ,atx, 2001b\n ,vtm, 2003b\n";
    let run = |frame| map(frame) + " 1,vtm, -999\n 13,vjm, enter\n";
    let text =
        frames.iter().map(copy).chain(frames.iter().cycle().take(6).map(run)).collect::<String>()
            + " ,stop,\n code: 2,utm, 1\n 1,vlm, 2001b
           enter: 3,vtm, 2001b\n 3,mtj, 33b\n ,mtj, 27b\n 3,ij,\n ,lit,\n ,org, 500b\n 13,uj,";
    let program = Program::compile_with(Language::Madlen, "t", &text, &options(false)).unwrap();
    let mut session = session(&program, EngineKind::Jit(jit));
    assert_eq!(session.run(100_000), Stop::Halted);
    assert!(session.state().registers().contains(&("m2", 6000)));
    session.statistics()
}

#[test]
#[cfg(unix)]
fn a_translation_outlives_a_context_switch_and_is_stored_for_any_frame() {
    let mut jit = JitOptions::forced().with(bezam::Optimisation::Drafts, false);
    jit.threshold = 100;
    let switched = run_in_frames(&[3, 4], jit);
    assert_eq!((switched.regions, switched.invalidations, switched.revivals), (2, 0, 0));

    let folder = tempfile::tempdir().unwrap();
    jit.cache = Some(bezam_jit::CacheFolder::new(&folder.path().join("cache")));
    assert_eq!(run_in_frames(&[3], jit).regions, 1);
    let moved = run_in_frames(&[5, 6], jit);
    assert_eq!((moved.regions, moved.cached_regions), (0, 2));
}

/// Switch register 5 picks the test of the control unit with 4, and that of both units with 2.
#[test]
fn the_factory_tests_of_the_control_unit_run_on() {
    let Some(folder) = material("besm6") else { return };
    for switch in [2, 4] {
        let mut options = options(true);
        options.boot.drums = vec![(1, folder.join("drum20.bin"))];
        (options.boot.deposits, options.boot.stops_to_pass) = (vec![(5, switch)], 1);
        let program = Program::load(&folder.join("test_pprog08.b6"), &options).unwrap();
        for engine in EngineKind::all(JitOptions::default()) {
            assert_eq!(session(&program, engine).run(3_000_000), Stop::Limit, "{switch}");
        }
    }
}
