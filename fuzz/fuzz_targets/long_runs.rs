//! The fuzz target `long_runs`.

#![cfg_attr(fuzzing, no_main)]

#[cfg(fuzzing)]
libfuzzer_sys::fuzz_target!(|bytes: &[u8]| bezam_fuzz::Target::named("long_runs").run(bytes));

#[cfg(not(fuzzing))]
fn main() {
    bezam_fuzz::Target::named("long_runs").run_from_command_line();
}
