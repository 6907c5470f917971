//! Proves the translator's code for instructions right, with an SMT solver.
//!
//! cargo-fuzz takes every binary for a target. Built by it, this one fuzzes the proofs' models.

#![cfg_attr(fuzzing, no_main)]

#[cfg(fuzzing)]
libfuzzer_sys::fuzz_target!(|bytes: &[u8]| bezam_fuzz::Target::named("prove").run(bytes));

#[cfg(not(fuzzing))]
fn main() -> std::process::ExitCode {
    bezam_fuzz::proofs::command::main()
}
