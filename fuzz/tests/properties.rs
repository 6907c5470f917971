//! Every fuzz target as a seeded property test, and the inputs that have failed before.

use std::io::{self, Write};
use std::path::Path;
use std::{env, fs};

use bezam_emu::Engine;
use bezam_emu::besm6::vector::Vector;
use bezam_emu::besm6::{Address, Besm6, Position, Word};
use bezam_fuzz::proofs::models;
use bezam_fuzz::{PlantedFault, Tally, Target};
use bezam_jit::{Jit, Optimisation, Options};
use proptest::collection::vec;
use proptest::prelude::any;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};

/// Gives what the cases have exercised.
fn holds(name: &str, cases: u32) -> Tally {
    let target = Target::named(name);
    let config =
        Config { cases, failure_persistence: None, max_shrink_time: 3_000, ..Config::default() };
    let mut runner =
        TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha));
    let inputs = vec(any::<u8>(), target.input_bytes / 2..target.input_bytes);
    let result = runner.run(&inputs, |bytes| {
        target.run(&bytes);
        Ok(())
    });
    result.unwrap_or_else(|failure| panic!("{failure}"));
    Tally::so_far()
}

#[test]
fn the_fast_engines_match_the_reference() {
    let tally = holds("engines", 400);
    assert!(
        tally.translated > tally.instructions / 3 && tally.invalidations > 0 && tally.flushes > 0,
        "{tally}"
    );
    assert!(tally.in_stored_code > 0 && tally.scheduled > 0, "{tally}");
    assert!(tally.uncovered().is_empty(), "{tally}");
}

#[test]
fn the_fast_engines_of_the_zam_41_match_its_reference() {
    let tally = holds("zam41_engines", 300);
    assert!(tally.translated > tally.instructions / 3 && tally.invalidations > 0, "{tally}");
}

#[test]
fn the_fast_engines_of_the_whole_machine_match_its_reference() {
    let tally = holds("whole_machine", 100);
    assert!(tally.translated > tally.instructions / 5 && tally.invalidations > 0, "{tally}");
}

#[test]
fn long_runs_stay_in_translated_code_and_match_the_reference() {
    let tally = holds("long_runs", 10);
    assert!(tally.translated > tally.instructions / 2, "{tally}");
    assert!(tally.translated_by_machine.len() == 2 && tally.in_stored_code > 0, "{tally}");
}

#[test]
fn a_seed_decides_when_a_translation_arrives() {
    let translated = |seed| {
        let mut options = Options::forced().with(Optimisation::Background, true);
        (options.threshold, options.schedule) = (20, Some(seed));
        let mut machine = Besm6::new();
        // The word holds `1,utm,1` and a jump to itself.
        machine.memory.store(Address::new(0o100), Word::new(0o0650_0001_0300_0100));
        machine.registers.position = Position::left(Address::new(0o100));
        let mut jit = Jit::new(machine, options);
        assert_eq!(jit.run(20_000), None);
        jit.statistics().translated_instructions
    };
    let counts: Vec<_> = (0..8).map(translated).collect();
    assert_eq!(counts, (0..8).map(translated).collect::<Vec<_>>());
    assert!(!counts.contains(&0) && counts.iter().any(|&count| count != counts[0]), "{counts:?}");
}

#[test]
fn compiled_eol_matches_its_direct_evaluation() {
    assert!(holds("eol", 30).instructions > 100_000);
}

#[test]
fn compiled_algams_matches_its_direct_evaluation_on_both_machines() {
    let tally = holds("algams", 150);
    assert!(tally.discarded < tally.executions / 4, "{tally}");
}

#[test]
fn the_formats_and_designators_of_algec_match_their_models() {
    assert!(holds("algec", 15).instructions > 100_000);
}

#[test]
fn optimisation_changes_no_output_and_no_fault() {
    assert!(holds("optimiser", 60).instructions > 1_000_000);
}

#[test]
fn arithmetic_matches_the_exact_model() {
    assert!(holds("alu", 10_000).instructions > 100_000);
}

#[test]
fn the_models_of_the_proofs_match_the_references() {
    assert!(holds("prove", 300).instructions > 5_000);
}

#[test]
fn the_model_of_the_besm_6_matches_the_reference_on_all_vectors() {
    let Some(material) = env::var_os("BEZAM_CONFORMANCE") else {
        // Not `eprintln!`, which the test harness would swallow.
        _ = writeln!(io::stderr(), "SKIPPED besm6/vectors: BEZAM_CONFORMANCE is not set");
        return;
    };
    let workspace = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let mut modelled = 0;
    for file in fs::read_dir(workspace.join(material).join("besm6/vectors")).unwrap() {
        let path = file.unwrap().path();
        if path.extension().is_some_and(|extension| extension == "jsonl") {
            let text = fs::read_to_string(path).unwrap();
            let vectors = text.lines().map(|line| Vector::parse(line).unwrap());
            modelled += vectors.filter(models::try_vector).count();
        }
    }
    println!("{modelled} vectors have a model");
    assert!(modelled > 12_000);
}

#[test]
fn what_is_written_is_read_back() {
    holds("round_trips", 500);
}

#[test]
fn parsers_survive_spoilt_input() {
    holds("parsers", 1_500);
}

#[test]
fn the_supervisor_survives_wild_requests() {
    holds("supervisor", 100);
}

#[test]
fn compiled_programs_match_their_direct_evaluation() {
    let tally = holds("pascal", 300);
    assert!(tally.discarded < tally.executions / 4, "{tally}");
}

#[test]
fn regressions_stay_fixed() {
    let mut replayed = 0;
    for folder in fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("regressions")).unwrap() {
        let folder = folder.unwrap();
        for input in fs::read_dir(folder.path()).unwrap() {
            Target::named(folder.file_name().to_str().unwrap())
                .run(&fs::read(input.unwrap().path()).unwrap());
            replayed += 1;
        }
    }
    assert!(replayed > 0);
}

#[test]
fn every_planted_fault_still_has_its_place() {
    let workspace = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    for fault in PlantedFault::all() {
        let text = fs::read_to_string(workspace.join(&fault.file)).unwrap();
        assert!(fault.plant(&text).is_some(), "{}", fault.name);
    }
}
