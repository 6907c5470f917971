//! What makes ALGAMS: the drum, parts, routines in assembly, channels, and each machine's numbers.

mod support;

use std::fmt::Write;
use std::fs;

use bezam::{EngineKind, Language, MachineKind, Program, Stop};
use bezam_compilers::job_deck;
use support::{
    LIMIT, bezam, compile_for, errors, fault_of, files, folder_with, in_repository, load, material,
    run, run_everywhere,
};

const MACHINES: [MachineKind; 2] = [MachineKind::Besm6, MachineKind::Zam41];

fn algams(machine: MachineKind, text: &str) -> Program {
    compile_for(machine, Language::Algams, text)
}

#[test]
fn both_machines_print_the_very_same_text() {
    let folders = [Some(in_repository("tests/algams")), material("cases/algams")];
    for path in folders.iter().flatten().flat_map(|folder| files(folder, "algams")) {
        let text = fs::read_to_string(&path).unwrap();
        let input = fs::read(path.with_extension("input")).unwrap_or_default();
        let [besm6, zam41] = MACHINES.map(|machine| {
            run(&algams(machine, &text), EngineKind::default(), &input, LIMIT).output
        });
        assert_eq!(besm6, zam41, "{}", path.display());
    }
}

/// Each array has a fault of its own, and on the ZAM-41 the cause 99 is a normal stop.
#[test]
fn a_hundred_different_faults_do_not_spoil_the_end_of_a_run() {
    let each = |form: fn(usize) -> String| (0..120).map(form).collect::<String>();
    let (arrays, uses) =
        (each(|n| format!("array A{n}[1:1];")), each(|n| format!("INPUT(0, I); A{n}[I] := 0;")));
    let program = algams(MachineKind::Zam41, &format!("begin integer I; {arrays} {uses} end"));
    assert!(program.image().unwrap().faults.len() > 120);
    let input = "1;".repeat(120);
    assert_eq!(
        run(&program, EngineKind::Interpreter, input.as_bytes(), LIMIT).stop,
        Stop::Finished
    );
}

/// On the ZAM-41 they go on from the drums to the tape.
#[test]
fn external_arrays_hold_more_than_core() {
    let text = "begin integer I, J, WRONG; array EXA[1:100, 1:1000], ROW[1:1000], PIECE[0:776]; integer array EXN[0:99999], N[0:999];
        for I := 1 step 1 until 100 do begin
          for J := 1 step 1 until 1000 do begin N[J - 1] := 1000 × (I - 1) + J - 1; ROW[J] := N[J - 1] / 4 end;
          COPY(ROW, EXA[I, 1]); COPY(N, EXN[1000 × (I - 1)])
        end;
        WRONG := 0;
        for I := 0 step 777 until 99223, 99223 do begin
          COPY(EXA[DIV(I, 1000) + 1, RES(I, 1000) + 1], PIECE);
          for J := 0 step 1 until 776 do if PIECE[J] ≠ (I + J) / 4 then WRONG := WRONG + 1
        end;
        COPY(EXN[98999], N); OUTPUT(1, 'Z6D.2D', WRONG, PIECE[776], N[999])
      end";
    for machine in MACHINES {
        assert_eq!(
            run_everywhere(&algams(machine, text), b"").output,
            "     0.00 24999.75 99998.00\n",
            "{machine}"
        );
    }
}

/// Each part adds to S, and calls a procedure that has a part of its own.
fn program_in_parts(parts: i64) -> (String, String) {
    const STATEMENTS: i64 = 700;
    let mut text = "begin integer S, T, PASS; procedure INNER(K); integer K; PARTINNER: begin integer L; L := K; T := T + L end;
        S := T := 0; for PASS := 1, 2 do begin\n".to_owned();
    for part in 1..=parts {
        let additions = format!("S := S + {part};\n").repeat(STATEMENTS as usize / 2);
        writeln!(
            text,
            "PART{part}: begin integer K; K := {part}; {additions} INNER(K + 1); {additions} end;"
        )
        .unwrap();
    }
    let sum = parts * (parts + 1) / 2;
    (
        text + "end; OUTPUT(1, 'Z8D', S, T) end",
        format!("{:8}{:8}\n", 2 * STATEMENTS * sum, 2 * (sum + parts)),
    )
}

#[test]
fn parts_together_exceed_core() {
    let (text, expected) = program_in_parts(16);
    for machine in MACHINES {
        let program = algams(machine, &text);
        // The ZAM-41 runs code only in the words that an instruction can name.
        assert!(program.image().unwrap().drum_words().count() > 1 << 15, "{machine}");
        assert_eq!(run_everywhere(&program, b"").output, expected, "{machine}");
    }
    assert!(errors(Language::Algams, &text.replace("PART", "L")).contains("words of memory"));
}

#[test]
fn a_job_deck_carries_the_parts() {
    let Some(_) = material("besm6/tapes") else { return };
    let (text, expected) = program_in_parts(16);
    let deck = job_deck(algams(MachineKind::Besm6, &text).image().unwrap(), "").unwrap();
    let folder = folder_with(&[("job.dub", deck.as_bytes())]);
    assert!(
        run(&load(&folder.path().join("job.dub")), EngineKind::default(), b"", LIMIT)
            .output
            .ends_with(&expected)
    );
}

#[test]
fn a_fault_in_a_part_names_its_own_line() {
    let text = "begin integer I;\nPARTA: begin integer K; K := 1 end;\nPARTB: begin integer K;\nK := DIV(1, I) end;\nPARTC: begin integer K; K := 2 end end";
    for machine in MACHINES {
        assert_eq!(
            fault_of(&run_everywhere(&algams(machine, text), b"")),
            ("division by zero", Some(4))
        );
    }
}

#[test]
fn a_body_may_be_a_routine_in_assembly() {
    let folder = folder_with(&[
        (
            "p.algams",
            b"begin integer array A[1:5]; integer procedure PLUS(K, V); integer K; integer array V; LIBRARY('PLUS');
              A[1] := 30; OUTPUT(1, 'Z3D', PLUS(A[1] + 7, A)) end",
        ),
        ("p.algec", b"begin integer array A[1:5]; LIBRARY('PRINT', LIBRARY('PLUS', 37, A)) end"),
        // Both add the first parameter to the size of the second.
        ("plus.madlen", b" plus: ,ati, 12\n 12,wtc, 1\n ,xta,\n 12,a+x, 4\n 12,wtc,\n ,atx,\n 13,uj,\n"),
        ("plus.msas", b"PLUS: +0; ZAB; UMA 1+*; DOA 4+; PZA 0+*; SKO PLUS*\n"),
        ("bad.madlen", b" plus: ,xta,\n ,nonsense,\n"),
    ]);
    for arguments in [
        "p.algams --library plus.madlen",
        "p.algams --library plus.msas --machine zam41",
        "p.algec --library plus.madlen",
    ] {
        let done = bezam(folder.path(), &format!("run {arguments}"), b"");
        assert_eq!((done.status, done.stdout.trim()), (0, "42"), "{}", done.stderr);
    }
    let done = bezam(folder.path(), "run p.algams --library bad.madlen", b"");
    assert!(done.status == 1 && done.stderr.contains("bad.madlen, line 2"), "{}", done.stderr);
}

#[test]
fn channels_are_bound_to_files() {
    let text = "begin real X, Y; INPUT(3, X); INPUT(0, Y); MARG(2, 2, 200, 0, 0, 0, 0);
        OUTPUT(2, 'Z3D', X); OUTPUT(1, 'Z3D', Y); INPUT(3, X); OUTPUT(2, '150B'); OUTPUT(2, 'Z3D', X) end";
    let folder = folder_with(&[("p.algams", text.as_bytes()), ("data", b"1; 2;")]);
    for machine in MACHINES.map(MachineKind::name) {
        let done = bezam(
            folder.path(),
            &format!("run p.algams --machine {machine} --input 3=data --output 2={machine}"),
            b"7;",
        );
        assert_eq!((done.status, done.stdout.as_str()), (0, "  7\n"), "{}", done.stderr);
        assert_eq!(
            fs::read_to_string(folder.path().join(machine)).unwrap(),
            format!("    1{:153}\n", 2)
        );
        for (bound, missing) in [("--input 3=data", "output 2"), ("--output 2=other", "input 3")] {
            let done =
                bezam(folder.path(), &format!("run p.algams --machine {machine} {bound}"), b"7;");
            assert!(
                done.status == 3
                    && done
                        .stderr
                        .contains(&format!("p.algams:1: run-time error: {missing} is not bound")),
                "{}",
                done.stderr
            );
        }
    }
}

#[test]
fn the_lowest_integer_of_the_besm_6_is_not_divided_wrongly() {
    let run = run_everywhere(
        &algams(
            MachineKind::Besm6,
            "begin integer I; I := -1099511627775; OUTPUT(1, 'Z-D', DIV(I, 7)); I := DIV(I - 1, 7) end",
        ),
        b"",
    );
    assert_eq!((fault_of(&run).0, run.output.as_str()), ("integer overflow", "-157073089682\n"));
}

/// The value of `expression` for each X and Y, to more digits than either machine has.
fn compute(machine: MachineKind, expression: &str, pairs: &[[f64; 2]]) -> Vec<f64> {
    let count = pairs.len();
    let text = format!(
        "begin integer I; real X, Y; for I := 1 step 1 until {count} do begin INPUT(0, X, Y); OUTPUT(1, 'E+D.19D⏨+2D', {expression}); OUTPUT(1, '/') end end"
    );
    let data: String = pairs.iter().map(|[x, y]| format!("{x:e}; {y:e};\n")).collect();
    let run = run(&algams(machine, &text), EngineKind::default(), data.as_bytes(), u64::MAX);
    assert_eq!(run.stop, Stop::Finished, "{expression}");
    run.output.lines().map(|line| line.replace('⏨', "E").parse().unwrap()).collect()
}

fn last_place(value: f64, bits: i32) -> f64 {
    2f64.powi(value.abs().log2().floor() as i32 + 1 - bits)
}

fn rounded(value: f64, bits: i32) -> f64 {
    (value / last_place(value, bits)).round() * last_place(value, bits)
}

/// With exponents in a range, and often with a fraction that is nearly all ones or all zeros.
fn random_real(random: &mut fastrand::Rng, exponents: std::ops::Range<i32>) -> f64 {
    let fraction = match random.u8(..8) {
        0 => random.f64() * 2f64.powi(-random.i32(0..45)),
        1 => 1.0 - (1.0 + random.f64()) * 2f64.powi(-random.i32(1..38)),
        _ => random.f64(),
    };
    (1.0 + fraction) * 2f64.powi(random.i32(exponents)) * if random.bool() { 1.0 } else { -1.0 }
}

#[test]
fn numbers_are_read_to_the_nearest_and_written_exactly() {
    let mut random = fastrand::Rng::with_seed(1);
    for (machine, bits, range) in [(MachineKind::Besm6, 40, 62), (MachineKind::Zam41, 38, 254)] {
        let pairs: Vec<_> =
            (0..1500).map(|_| [random_real(&mut random, -range..range), 0.0]).collect();
        for ([given, _], written) in pairs.iter().zip(compute(machine, "X", &pairs)) {
            let is_tie = (given / last_place(*given, bits)).fract().abs() == 0.5;
            assert!(
                written == rounded(*given, bits) || is_tie,
                "{given:e} became {written:e} on the {machine}"
            );
        }
    }
}

/// The host's 53 bits stand for exact arithmetic: their error is 2^-15 of a unit of the guest's.
#[test]
fn the_floating_point_of_the_zam_41_is_accurate() {
    type Case = (&'static str, fn(f64, f64) -> f64, std::ops::Range<i32>, f64);
    let cases: [Case; 19] = [
        ("X + Y", |x, y| x + y, -25..25, 1.0),
        ("X + Y", |x, y| x + y, 0..2, 1.0),
        ("X - Y", |x, y| x - y, 0..1, 1.0),
        ("X × Y", |x, y| x * y, -120..120, 1.0),
        ("X / Y", |x, y| x / y, -120..120, 1.0),
        ("ENTIER(X)", |x, _| x.floor(), -30..22, 0.0),
        (
            "SIGN(X - Y) + (if X < Y then 4 else 8)",
            |x, y| {
                if x == y {
                    8.0
                } else if x < y {
                    3.0
                } else {
                    9.0
                }
            },
            -2..2,
            0.0,
        ),
        ("SQRT(ABS(X))", |x, _| x.abs().sqrt(), -250..250, 4.0),
        ("LN(ABS(X))", |x, _| x.abs().ln(), -250..250, 4.0),
        ("LN(ABS(X))", |x, _| x.abs().ln(), -1..1, 4.0),
        ("EXP(X)", |x, _| x.exp(), -40..7, 4.0),
        ("SIN(X)", |x, _| x.sin(), -20..20, 4.0),
        ("COS(X)", |x, _| x.cos(), -20..20, 4.0),
        ("TAN(X)", |x, _| x.tan(), -10..10, 4.0),
        ("ARCTAN(X)", |x, _| x.atan(), -45..45, 4.0),
        ("ARCSIN(X)", |x, _| x.asin(), -8..0, 4.0),
        ("ARCCOS(X)", |x, _| x.acos(), -8..0, 4.0),
        ("ARCSIN(X)", |x, _| x.asin(), -100..0, 4.0),
        ("ARC(X, Y)", |x, y| y.atan2(x).rem_euclid(std::f64::consts::TAU), -8..8, 4.0),
    ];
    let mut random = fastrand::Rng::with_seed(2);
    for (expression, exact, exponents, tolerance) in cases {
        let pairs: Vec<_> = (0..1000)
            .map(|_| [(); 2].map(|()| rounded(random_real(&mut random, exponents.clone()), 38)))
            .collect();
        let error = |(&[x, y], found): (&[f64; 2], f64)| {
            if found == exact(x, y) {
                (0.0, x, y)
            } else {
                ((found - exact(x, y)).abs() / last_place(exact(x, y), 38), x, y)
            }
        };
        let errors = pairs.iter().zip(compute(MachineKind::Zam41, expression, &pairs)).map(error);
        let (worst, x, y) = errors.max_by(|first, second| first.0.total_cmp(&second.0)).unwrap();
        println!("{expression}: {worst:.2}");
        assert!(worst <= tolerance, "{expression} is off by {worst} units for {x:e} and {y:e}");
    }
}
