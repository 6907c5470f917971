//! The fuzz target `zam41_engines`.

#![cfg_attr(fuzzing, no_main)]

#[cfg(fuzzing)]
libfuzzer_sys::fuzz_target!(|bytes: &[u8]| bezam_fuzz::Target::named("zam41_engines").run(bytes));

#[cfg(not(fuzzing))]
fn main() {
    bezam_fuzz::Target::named("zam41_engines").run_from_command_line();
}
