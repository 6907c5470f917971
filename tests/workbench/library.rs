//! The workbench as a script uses it.

use std::io;

use bezam::debug::{DebugError, Debugger, Event, Stride};
use bezam::{
    Capture, Console, EngineKind, InputQueue, Interrupt, JitOptions, Language, MachineKind,
    Program, Session, Site, Stop,
};

use crate::support::{self, LIMIT, compile_for, in_repository, madlen, pascal};

fn on_queue<'a>(program: &Program, engine: EngineKind) -> (Session<'a>, InputQueue, Capture) {
    let (input, output) = (InputQueue::default(), Capture::default());
    let console = Console::new(io::empty(), output.clone()).with_queue(1, input.clone());
    (Session::new(program, engine, &Site::default(), console.rewindable()).unwrap(), input, output)
}

/// Types `text` a character at each pause, and expects the result of a run that never paused.
fn assert_pauses_change_nothing(program: &Program, text: &str) {
    let expected = support::run(program, EngineKind::Reference, text.as_bytes(), LIMIT);
    for engine in EngineKind::all(JitOptions::default()) {
        let (mut session, input, output) = on_queue(program, engine);
        let (typed, mut stop) = (text.replace('\n', "\r\n"), session.run(LIMIT));
        let mut keys = typed.chars();
        assert_eq!(stop, Stop::AwaitingInput { channel: 1 });
        while let Stop::AwaitingInput { .. } = stop {
            assert!(session.snapshot().is_none() && !session.has_ended());
            keys.next().map_or_else(|| input.close(), |key| input.push(&key.to_string()));
            stop = session.run(LIMIT);
        }
        let run =
            support::Run { output: output.take(), stop, instructions: session.instructions() };
        assert_eq!(run, expected, "on {engine:?}");
    }
}

#[test]
fn a_run_that_pauses_for_input_is_like_one_that_blocks() {
    for name in ["roots.pas", "frequency.eol", "payroll.algec"] {
        let path = in_repository("examples").join(name);
        let input = String::from_utf8(support::input_of(&path)).unwrap();
        assert_pauses_change_nothing(&support::load(&path), &input);
    }
    // Plain Pascal asks for its text in ASCII, and that request must outlast the pause.
    let plain = "var n: integer; begin while not eof do begin readln(n); writeln(n + 1) end end.";
    assert_pauses_change_nothing(&support::compile(bezam::Language::Pascal, plain), "12\n34\n");
    // The terminal's read prints a prompt, which must appear once for each line.
    let terminal = madlen(" again: ,*71, span\n ,uj, again\n span: ,oct, 0060200000002010");
    assert_pauses_change_nothing(&terminal, "ONE\nTWO\n");
}

#[test]
fn the_debugger_waits_for_input_and_goes_back_past_it() {
    let program =
        pascal("_PROGRAM P; _VAR N: INTEGER;\n_BEGIN N := 1;\nREAD(N);\nWRITELN(N:1) _END.");
    let (session, input, output) = on_queue(&program, EngineKind::default());
    let mut debugger = Debugger::new(&program, session);
    let last_line = debugger.break_at("4").unwrap();
    let pause = Event::Stopped(Stop::AwaitingInput { channel: 1 });
    assert_eq!(debugger.resume(), pause);
    assert_eq!((debugger.step_backwards(Stride::Over), debugger.line()), (Event::Arrived, Some(3)));
    assert_eq!(debugger.step(Stride::Over), pause);
    input.push("7\n");
    for _ in 0..2 {
        assert_eq!(debugger.resume(), Event::Breakpoint(last_line.clone()));
        assert_eq!(debugger.value("N").unwrap().as_integer(), Some(7));
        assert_eq!(debugger.resume_backwards(), Event::Start);
    }
    assert_eq!((debugger.into_session().run(LIMIT), output.take()), (Stop::Finished, "7\n".into()));
}

#[test]
fn values_and_errors_are_typed_on_both_machines() {
    let text = "begin integer I; real X;\nI := -3; X := 0.5;\nI := 0 end";
    for machine in [MachineKind::Besm6, MachineKind::Zam41] {
        let program = compile_for(machine, Language::Algams, text);
        let mut debugger = Debugger::new(&program, on_queue(&program, EngineKind::Interpreter).0);
        debugger.break_at("3").unwrap();
        debugger.resume();
        let numbers = ["I", "X"].map(|name| debugger.value(name).unwrap());
        let numbers = numbers.map(|value| (value.as_integer(), value.as_real()));
        assert_eq!(numbers, [(Some(-3), None), (None, Some(0.5))]);
        assert_eq!(debugger.value("Y"), Err(DebugError::UnknownVariable("Y".into())));
        assert_eq!(debugger.delete(&[1, 2]), Err(DebugError::UnknownPoint(2)));
        assert_eq!(debugger.points().count(), 1);
    }
}

#[test]
fn an_interrupted_run_goes_on_once_the_request_is_cleared() {
    let (program, interrupt) = (madlen(" again: 1,utm, 1\n ,uj, again"), Interrupt::default());
    let mut session = on_queue(&program, EngineKind::default()).0.with_interrupt(interrupt.clone());
    let requester = interrupt.clone();
    std::thread::spawn(move || requester.request());
    assert_eq!((session.advance(u64::MAX), session.is_interrupted()), (Stop::Limit, true));
    interrupt.clear();
    let limit = session.instructions() + 10_000_000;
    assert_eq!((session.advance(limit), session.instructions()), (Stop::Limit, limit));
}
