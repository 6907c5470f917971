//! The optimiser: what each pass makes of a small program, and what no pass may change.

mod support;

use std::fs;
use std::path::Path;

use bezam::{EngineKind, LoadOptions, Pass, Program, Stop};
use support::*;

/// What a user can tell of a run, and how many instructions it took.
fn outcome(program: &Program) -> ((String, Stop), u64) {
    let Run { output, mut stop, instructions } = run(program, EngineKind::Interpreter, b"", LIMIT);
    if let Stop::Fault(fault) = &mut stop {
        fault.address = 0;
    }
    ((output, stop), instructions)
}

fn unoptimised() -> LoadOptions {
    let mut options = LoadOptions::default();
    options.unoptimised = true;
    options
}

fn load_with(path: &Path, passes: &[Pass]) -> Program {
    let mut options = LoadOptions::default();
    options.without_passes =
        Pass::ALL.iter().copied().filter(|pass| !passes.contains(pass)).collect();
    Program::load(path, &options).unwrap_or_else(|error| panic!("{error}"))
}

/// The IR of a program's own routines, but for the main one, which depends on the library.
fn own_routines(program: &Program) -> String {
    let ir = program.ir().unwrap();
    let mut own: Vec<_> =
        ir.split_inclusive("\n\n").take_while(|text| !text.starts_with("library")).collect();
    own.pop();
    own.concat()
}

/// `tests/optimiser` has a program for each pass, whose first comment names the other passes that
/// are on. The `.ir` file beside it shows the IR without the pass and with it. With `BEZAM_BLESS`
/// set, this rewrites those files.
#[test]
fn each_pass_changes_the_code_as_shown_and_nothing_else() {
    for &pass in Pass::ALL {
        let stem = in_repository("tests/optimiser").join(pass.name());
        let path = ["pas", "algams"].map(|extension| stem.with_extension(extension));
        let path = path.iter().find(|path| path.exists()).expect("every pass has a test");
        let text = fs::read_to_string(path).unwrap();
        let named = text.split_once("With ").unwrap().1.split_once('.').unwrap().0;
        let mut passes: Vec<_> = named.split(' ').filter_map(|name| name.parse().ok()).collect();
        let before = load_with(path, &passes);
        passes.push(pass);
        let after = load_with(path, &passes);

        let [old, new] = [&before, &after].map(own_routines);
        assert_ne!(old, new, "{pass:?}");
        let shown = format!("% Without the pass\n\n{old}% With it\n\n{}\n", new.trim_end());
        if std::env::var_os("BEZAM_BLESS").is_some() {
            fs::write(stem.with_extension("ir"), &shown).unwrap();
        }
        assert_eq!(shown, fs::read_to_string(stem.with_extension("ir")).unwrap(), "{pass:?}");

        let (plain, most) = outcome(&Program::load(path, &unoptimised()).unwrap());
        for program in [before, after, load(path)] {
            let (seen, instructions) = outcome(&program);
            assert_eq!(seen, plain, "{pass:?}");
            assert!(instructions <= most, "{pass:?}");
        }
    }
}

#[test]
fn every_fault_keeps_its_cause_and_its_line() {
    for path in files(&in_repository("tests/pascal/faults"), "pas") {
        let [plain, optimised] = [unoptimised(), LoadOptions::default()].map(|options| {
            let run =
                run(&Program::load(&path, &options).unwrap(), EngineKind::Interpreter, b"", LIMIT);
            let (cause, line) = fault_of(&run);
            (cause.to_owned(), line)
        });
        assert_eq!(plain, optimised, "{}", path.display());
    }
}

#[test]
fn code_leaves_the_loops_around_it_to_the_optimiser() {
    let text = |insert| {
        format!(
            "_PROGRAM P; _VAR I, T: INTEGER; A: _ARRAY [1..1000] _OF INTEGER;
             _BEGIN {insert} _FOR I := 1 _TO 1000 _DO A[I] := A[I] + I; WRITELN(A[1000]) _END."
        )
    };
    let [(plain, without), (seen, with)] =
        ["T := 5;", "T := 5; CODE(СЧ13=,); T := ;"].map(|insert| outcome(&pascal(&text(insert))));
    assert_eq!(seen, plain);
    assert!(with < without + without / 20, "{with} instructions against {without}");
}

#[test]
fn code_sees_and_changes_variables_whose_values_were_known() {
    let text = "_PROGRAM P; _VAR A, B: INTEGER;
                _BEGIN A := 5; B := 7; CODE(1СЧ12=1ЗП13,); WRITELN(B:2); A := 9; B := ; WRITELN(B:2) _END.";
    assert_eq!(outcome(&pascal(text)).0, (" 5\n 9\n".into(), Stop::Finished));
}

#[test]
fn a_subscript_on_the_left_is_read_before_a_call_on_the_right_changes_it() {
    let text = "(*=T-*) _PROGRAM P; _VAR I: INTEGER; A: _ARRAY [1..2] _OF INTEGER;
                _FUNCTION F(N: INTEGER): INTEGER;
                _BEGIN I := 2; _IF N > 0 _THEN F := F(N - 1) _ELSE F := 7 _END;
                _BEGIN I := F(0) - 6; A[I] := F(1); WRITELN(A[1]:2, A[2]:2) _END.";
    assert_eq!(outcome(&pascal(text)).0, (" 7 0\n".into(), Stop::Finished));
}

#[test]
fn the_command_line_has_the_switches_and_prints_the_ir() {
    let source = fs::read(in_repository("tests/optimiser/ranges.pas")).unwrap();
    let folder = folder_with(&[("p.pas", &source)]);
    let checks = |options: &str| {
        let finished = bezam(folder.path(), &format!("build p.pas --emit ir -o - {options}"), b"");
        assert_eq!(finished.status, 0, "{}", finished.stderr);
        finished.stdout.matches(": 1..10}").count()
    };
    assert_eq!(checks("-O0"), 3);
    assert_eq!(checks("-O1"), 0);
    assert_ne!(checks("--skip-pass ranges,versions"), 0);
}

#[test]
fn an_inlined_routine_keeps_its_variables_and_the_debugger_keeps_its_call() {
    let source = fs::read(in_repository("tests/optimiser/inline.pas")).unwrap();
    let folder = folder_with(&[("p.pas", &source)]);
    let script = b"break 5\ncontinue\ncontinue\nprint A\nprint B\nbacktrace\n";
    assert_eq!(bezam(folder.path(), "build p.pas -o p.bzo", b"").status, 0);
    for (file, has_call) in [("p.pas", true), ("p.bzo", false)] {
        let shown = bezam(folder.path(), &format!("debug {file}"), script).stdout;
        assert!(shown.contains("A = 20") && shown.contains("B = 10"), "{shown}");
        let backtrace = shown.rsplit_once("B = 10").unwrap().1;
        assert_eq!(backtrace.contains("LARGER"), has_call, "{shown}");
    }
}
