//! Suites that need the outside material in the folder named by `BEZAM_CONFORMANCE`.

mod support;

use std::fs;

use bezam::{EngineKind, JitOptions, Stop};
use bezam_emu::besm6::vector::Vector;
use support::{assert_prints_expected, files, load, material, run};

fn check_vectors(folder: &str, expected_count: usize) {
    let Some(folder) = material(folder) else { return };
    let mut count = 0;
    for path in files(&folder, "jsonl") {
        for line in fs::read_to_string(path).unwrap().lines() {
            let vector = Vector::parse(line).unwrap();
            for kind in EngineKind::all(JitOptions::single_step()) {
                let mut engine = kind.start(vector.machine());
                assert_eq!(
                    vector.check(engine.as_mut()),
                    None,
                    "{} on {}",
                    vector.name(),
                    kind.name()
                );
                if let EngineKind::Jit(_) = kind {
                    let statistics = engine.statistics();
                    let completed = bezam_emu::Machine::instructions(engine.machine());
                    assert_eq!(
                        (statistics.regions, statistics.translated_instructions),
                        (1, completed)
                    );
                }
            }
            count += 1;
        }
    }
    assert_eq!(count, expected_count);
}

#[test]
fn agreed_vectors() {
    check_vectors("besm6/vectors", 18_340);
}

#[test]
fn disputed_vectors() {
    check_vectors("besm6/vectors/disputed", 131);
}

#[test]
fn the_factory_test_of_the_arithmetic_unit_never_stops() {
    let Some(path) = material("besm6/test_alu.b6") else { return };
    let program = load(&path);
    for engine in [EngineKind::Reference, EngineKind::Interpreter, EngineKind::default()] {
        let run = run(&program, engine, b"", 100_000_000);
        assert_eq!((run.stop, run.instructions), (Stop::Limit, 100_000_000), "{}", engine.name());
    }
}

#[test]
fn pascal_cases() {
    let Some(folder) = material("cases/pascal") else { return };
    files(&folder, "pas").iter().for_each(|path| assert_prints_expected(path));
}

#[test]
fn programs_from_the_pascal_manual() {
    let Some(folder) = material("published/pascal") else { return };
    for name in ["scalar.pas", "write.pas"] {
        assert_prints_expected(&folder.join(name));
    }
}
