//! Times the parts of the emulator on their own: the ALU, the interpreters, the translator and a compiler.

mod doubles;

use std::hint::black_box;
use std::time::Duration;

use bezam::{EngineKind, JitOptions, Language, Program};
use bezam_emu::besm6::{Besm6, Mode, Operation, Word, fast_alu};
use bezam_emu::{Engine, Machine};
use criterion::{BatchSize, Criterion, Throughput};

const STEPS: u64 = 1_000_000;

/// A machine that multiplies matrices for ever, and never needs its supervisor.
fn busy_machine() -> Box<Besm6> {
    let text = "_PROGRAM BUSY; _VAR A, B: _ARRAY [1..8, 1..8] _OF REAL; I, J, K: INTEGER; S: REAL;
        _BEGIN _WHILE TRUE _DO _FOR I := 1 _TO 8 _DO _FOR J := 1 _TO 8 _DO _BEGIN
          A[I, J] := 1 / (I + J); S := 0;
          _FOR K := 1 _TO 8 _DO S := S + A[I, K] * A[K, J];
          B[I, J] := S
        _END _END.";
    let program = Program::compile(Language::Pascal, "busy.pas", text).unwrap();
    let mut machine = Besm6::new();
    machine.load(program.image().unwrap());
    machine
}

/// An engine that is past the program's one call of the supervisor, which arms its trap handler.
fn started(kind: EngineKind) -> Box<dyn Engine<Besm6>> {
    let mut machine = busy_machine();
    while machine.step().is_ok() {}
    kind.start(machine)
}

fn arithmetic(criterion: &mut Criterion) {
    let real = |index: u32| Word::from_f64(f64::from(index).tan() * 100.0).unwrap();
    let operands: Vec<_> = (1..=1000).map(|index| (real(index), real(7 * index))).collect();
    let mut group = criterion.benchmark_group("alu");
    group.throughput(Throughput::Elements(operands.len() as u64));
    for operation in [Operation::Add, Operation::Mul, Operation::Div] {
        group.bench_function(format!("{operation:?}"), |bencher| {
            bencher.iter(|| {
                for &(acc, x) in black_box(&operands) {
                    black_box(fast_alu::evaluate(operation, acc, x, Word::ZERO, Mode::default()));
                }
            });
        });
    }
}

fn interpreters(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("interpreter");
    group.throughput(Throughput::Elements(STEPS));
    for kind in [EngineKind::Reference, EngineKind::Interpreter] {
        group.bench_function(kind.name(), |bencher| {
            bencher.iter_batched_ref(
                || started(kind),
                |engine| assert_eq!(engine.run(STEPS), None),
                BatchSize::LargeInput,
            );
        });
    }
}

/// The mean time that a region takes to translate, with the setting up of Cranelift shared out.
fn translation(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("translation");
    for region_size in [16, 64, 256] {
        let mut options = JitOptions::forced();
        (options.region_size, options.verify) = (region_size, false);
        let latency = |_| {
            let mut engine = started(EngineKind::Jit(options));
            assert_eq!(engine.run(10_000), None);
            let statistics = engine.statistics();
            statistics.translate_time.div_f64(statistics.regions as f64)
        };
        group.bench_function(format!("up to {region_size} instructions"), |bencher| {
            bencher.iter_custom(|runs| (0..runs).map(latency).sum::<Duration>());
        });
    }
}

/// Ten lines to a procedure, each in a part of its own, so that any length fits into core.
fn algams_source(lines: usize) -> String {
    let block = |number| {
        format!(
            "PART{number}: begin integer I, K; array A[1:N];
              real procedure F(X, Y); value X; real X, Y;
                F := if X > Y then X × Y + {number} else X - Y / 3;
              for I := 1 step 1 until N do
                A[I] := F(I, S + 1);
              K := RES(N + {number}, 7);
              if K ≠ 0 ∧ A[K] < S then
                S := S + SQRT(ABS(A[K]));
              OUTPUT(1, 'Z-6D.2D', S, K)
            end;\n"
        )
    };
    format!(
        "begin integer N; real S; N := 9;\n{}end",
        (0..lines / 10).map(block).collect::<String>()
    )
}

fn compilation(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("compile ALGAMS");
    for lines in [800, 2_000, 8_000] {
        let text = algams_source(lines);
        group.throughput(Throughput::Elements(lines as u64)).sample_size(10);
        group.bench_function(format!("{lines} lines"), |bencher| {
            bencher.iter(|| Program::compile(Language::Algams, "long.algams", &text).unwrap());
        });
    }
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    arithmetic(&mut criterion);
    doubles::compare(&mut criterion);
    interpreters(&mut criterion);
    translation(&mut criterion);
    compilation(&mut criterion);
    criterion.final_summary();
}
