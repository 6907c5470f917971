//! Pascal-Autocode programs, kept as text files and run on every engine.

mod support;

use std::fmt::Write;
use std::fs;

use bezam::{EngineKind, Language, Stop};
use bezam_compilers::{Options, Source, compile};
use support::{
    LIMIT, assert_prints_expected, files, fold, in_repository, input_of, load, pascal, run,
    run_everywhere,
};

/// The lines that hold a comment `(* TAG: text *)`, each with its text.
fn marked_lines<'a>(text: &'a str, tag: &str) -> Vec<(u32, &'a str)> {
    let marker = format!("(* {tag}: ");
    let mark = |line: &'a str| Some(line.split_once(&marker)?.1.split_once(" *)")?.0);
    (1..).zip(text.lines()).filter_map(|(number, line)| Some((number, mark(line)?))).collect()
}

#[test]
fn programs_print_what_is_expected() {
    for folder in ["tests/pascal/runs", "tests/pascal/plain", "examples"] {
        files(&in_repository(folder), "pas").iter().for_each(|path| assert_prints_expected(path));
    }
}

/// Each program writes BEFORE, without ending the line, and then fails where a comment says.
#[test]
fn faults_name_their_cause_and_line_and_lose_no_output() {
    for path in files(&in_repository("tests/pascal/faults"), "pas") {
        let text = fs::read_to_string(&path).unwrap();
        let run = run_everywhere(&load(&path), &input_of(&path));
        let Stop::Fault(fault) = &run.stop else { panic!("{}: {:?}", path.display(), run.stop) };
        assert_eq!(
            [(fault.line.unwrap(), fault.cause.as_str())],
            marked_lines(&text, "FAULT")[..],
            "{}",
            path.display()
        );
        assert_eq!(run.output, "BEFORE\n", "{}", path.display());
    }
}

#[test]
fn every_error_is_reported_once_with_the_number_from_the_manual() {
    for path in files(&in_repository("tests/pascal/errors"), "pas") {
        let source = Source::new("test.pas", &fs::read_to_string(&path).unwrap());
        let errors =
            compile(Language::Pascal, &source, &Options::default()).err().unwrap_or_default();
        let found: Vec<_> = errors
            .iter()
            .map(|error| (error.line(&source).unwrap(), error.code().unwrap_or("-")))
            .collect();
        assert_eq!(found, marked_lines(source.text(), "ERROR"), "{}", path.display());
    }
}

#[test]
fn limits_are_refused_by_name() {
    let program = |declarations: &str, body: &str| {
        format!("_PROGRAM P; _VAR I: INTEGER; {declarations} _BEGIN {body} _END.")
    };
    let cases = [
        (
            program("", &format!("I := {}1{}", "(".repeat(100_000), ")".repeat(100_000))),
            "limit of 200",
        ),
        (program("", &"_BEGIN ".repeat(100_000)), "limit of 200"),
        (program(&"_PROCEDURE Q;".repeat(100_000), ""), "limit of 200"),
        (program("", &format!("I := I{}", "+I".repeat(100_000))), "limit of 2000"),
        (program(&("_PROCEDURE Q;".repeat(7) + &"_BEGIN _END;".repeat(7)), ""), "at most 6 deep"),
        (program("A: _ARRAY [1..1000000] _OF REAL;", ""), "32768 words"),
        (program("A, B: _ARRAY [1..20000] _OF REAL;", ""), "more than the BESM-6 has room for"),
        (program("", &"I := I * I;".repeat(20_000)), "words of memory"),
        (" ".repeat(9 << 20), "8 MiB"),
    ];
    for (text, cause) in cases {
        let errors =
            compile(Language::Pascal, &Source::new("test.pas", &text), &Options::default())
                .err()
                .unwrap();
        assert!(errors.iter().any(|error| error.message().contains(cause)), "{cause}: {errors:?}");
    }
}

#[test]
fn long_flat_programs_are_no_nesting() {
    let arms: String =
        (0..500).map(|n| format!("_IF I = {n} _THEN WRITELN({n}:1) _ELSE ")).collect();
    let constants: String = (0..4000).map(|n| format!("S := S + {};", 100_000 + n)).collect();
    let text = format!(
        "_PROGRAM P; _VAR I, S: INTEGER; _BEGIN I := 499; {arms}; S := I{}; {constants} WRITELN(S:1) _END.",
        "+I".repeat(1999)
    );
    let run = run(&pascal(&text), EngineKind::Interpreter, b"", LIMIT);
    assert_eq!(run.output, format!("499\n{}\n", 499 * 2000 + (100_000..104_000).sum::<i64>()));
}

const LARGEST: i64 = (1 << 40) - 1;

/// Both ends of the range, the neighbours of powers of two, and numbers of every length.
fn awkward_integers() -> Vec<i64> {
    let powers = [0, 1, 2, 7, 19, 20, 37, 38, 39]
        .into_iter()
        .flat_map(|power| [-1, 0, 1].map(|step| (1 << power) + step));
    let others = (1..=13).map(|digits| 1_099_511_627_689 / 10i64.pow(13 - digits)).chain([
        3,
        10,
        1_000_003,
        LARGEST - 1,
        LARGEST,
    ]);
    powers.chain(others).flat_map(|n| [n, -n]).chain([-LARGEST - 1]).collect()
}

fn floor_division(a: i64, b: i64) -> (i64, i64) {
    let quotient = if b > 0 { a.div_euclid(b) } else { (-a).div_euclid(-b) };
    (quotient, a - quotient * b)
}

#[test]
fn div_and_mod_are_exact_over_the_whole_range() {
    let program = pascal(
        "_PROGRAM P; _VAR A, B: INTEGER;
         _BEGIN _WHILE _NOT EOF _DO _BEGIN READLN(A, B); WRITELN(A _DIV B:1, ' ', A _MOD B:1) _END _END.",
    );
    let (mut input, mut expected) = (String::new(), String::new());
    for &a in &awkward_integers() {
        for &b in awkward_integers().iter().filter(|&&b| b != 0 && (a, b) != (-LARGEST - 1, -1)) {
            let (quotient, remainder) = floor_division(a, b);
            writeln!(input, "{a} {b}").unwrap();
            writeln!(expected, "{quotient} {remainder}").unwrap();
        }
    }
    let run = run(&program, EngineKind::default(), input.as_bytes(), LIMIT);
    for ((found, expected), case) in
        fold(&run.output).iter().zip(expected.lines()).zip(input.lines())
    {
        assert_eq!(found, expected, "{case}");
    }
    assert_eq!(run.stop, Stop::Finished);
}

#[test]
fn constant_divisors_give_the_same_results() {
    let divisors: Vec<_> = awkward_integers().into_iter().filter(|&divisor| divisor > 0).collect();
    let writes: String =
        divisors.iter().map(|b| format!("WRITELN(A _DIV {b}:1, ' ', A _MOD {b}:1);")).collect();
    let program = pascal(&format!(
        "_PROGRAM P; _VAR A: INTEGER; _BEGIN _WHILE _NOT EOF _DO _BEGIN READLN(A); {writes} _END _END."
    ));
    let (mut input, mut expected) = (String::new(), String::new());
    for a in awkward_integers() {
        writeln!(input, "{a}").unwrap();
        for (quotient, remainder) in divisors.iter().map(|&b| floor_division(a, b)) {
            writeln!(expected, "{quotient} {remainder}").unwrap();
        }
    }
    assert_eq!(
        fold(&run(&program, EngineKind::default(), input.as_bytes(), LIMIT).output),
        fold(&expected)
    );
}

#[test]
fn reals_are_read_and_written_at_every_magnitude() {
    let program = pascal(
        "_PROGRAM P; _VAR X: REAL; _BEGIN _WHILE _NOT EOF _DO _BEGIN READLN(X); WRITELN(X:1:8) _END _END.",
    );
    let mut text = String::new();
    for exponent in -19..=18 {
        for mantissa in [" 1.00000000", "-1.23456789", " 7.99999999", "-4.50000001"] {
            writeln!(text, "{mantissa}E{exponent:+03}").unwrap();
        }
    }
    assert_eq!(
        fold(&run(&program, EngineKind::default(), text.as_bytes(), LIMIT).output),
        fold(&text)
    );
}
