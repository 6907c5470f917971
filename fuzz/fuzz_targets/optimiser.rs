//! The fuzz target `optimiser`.

#![cfg_attr(fuzzing, no_main)]

#[cfg(fuzzing)]
libfuzzer_sys::fuzz_target!(|bytes: &[u8]| bezam_fuzz::Target::named("optimiser").run(bytes));

#[cfg(not(fuzzing))]
fn main() {
    bezam_fuzz::Target::named("optimiser").run_from_command_line();
}
