//! The fuzz target `whole_machine`.

#![cfg_attr(fuzzing, no_main)]

#[cfg(fuzzing)]
libfuzzer_sys::fuzz_target!(|bytes: &[u8]| bezam_fuzz::Target::named("whole_machine").run(bytes));

#[cfg(not(fuzzing))]
fn main() {
    bezam_fuzz::Target::named("whole_machine").run_from_command_line();
}
