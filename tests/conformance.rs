//! Suites that need the outside material in the folder named by `BEZAM_CONFORMANCE`.

mod support;

use std::fs;

use bezam::{EngineKind, JitOptions, Stop};
use bezam_emu::besm6::vector::Vector;
use support::{LIMIT, Run, assert_prints_expected, files, load, material, run};

fn check_vectors(folder: &str, expected_count: usize) {
    let Some(folder) = material(folder) else { return };
    let mut count = 0;
    for path in files(&folder, "jsonl") {
        for line in fs::read_to_string(path).unwrap().lines() {
            let vector = Vector::parse(line).unwrap();
            for kind in EngineKind::all(JitOptions::forced().for_steps(1)) {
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
    files(&folder, "pas").iter().for_each(|path| assert_prints_expected(path));
}

#[test]
fn eol_cases_and_the_programs_of_its_manual() {
    for folder in ["cases/eol", "published/eol"].into_iter().filter_map(material) {
        files(&folder, "eol").iter().for_each(|path| assert_prints_expected(path));
    }
}

#[test]
fn algams_cases() {
    let Some(folder) = material("cases/algams") else { return };
    files(&folder, "algams").iter().for_each(|path| assert_prints_expected(path));
}

#[test]
fn algec_cases_and_the_programs_of_its_report() {
    for folder in ["cases/algec", "published/algec"].into_iter().filter_map(material) {
        files(&folder, "algec").iter().for_each(|path| assert_prints_expected(path));
    }
}

/// The counts are besm6/dubna's, whose boot stub runs 32 instructions. Our supervisor needs none.
#[test]
fn jobs_for_the_dubna_monitor() {
    const PEER_STUB: u64 = 32;
    let Some(folder) = material("cases/dubna") else { return };
    for (name, peer_count) in [
        ("lu", 191_370_118),
        ("nbody", 119_281_651),
        ("sieve", 104_086_074),
        ("byname", 110_252_237),
        ("queens", 170_842_218),
        ("compile", 152_912_792),
    ] {
        let program = load(&folder.join(format!("{name}.dub")));
        let output = fs::read_to_string(folder.join(format!("{name}.expected"))).unwrap();
        let expected = Run { output, stop: Stop::Finished, instructions: peer_count - PEER_STUB };
        for engine in EngineKind::all(JitOptions::default()) {
            assert_eq!(run(&program, engine, b"", LIMIT), expected, "{name} on {}", engine.name());
        }
    }
}
