//! Compiled ALGAMS against its direct evaluation, on both machines, optimised and not.

use bezam_compilers::{Language, Options};
use bezam_emu::Stop;

use super::algams_evaluator::evaluate;
use crate::Tally;
use crate::generators::{Choices, algams};

pub fn judge(choices: &mut Choices) {
    let program = algams::program(choices);
    match evaluate(&program) {
        Some(expected) => prints(&program.to_string(), &expected),
        None => Tally::update(|tally| tally.discarded += 1),
    }
}

/// The generator makes only valid programs that fit in core, so any compile error is a failure.
fn prints(text: &str, expected: &[f64]) {
    let (mut options, mut outputs) = (Options::default(), Vec::new());
    let machines = Language::Algams.machines().iter();
    for (&machine, optimise) in machines.flat_map(|machine| [(machine, true), (machine, false)]) {
        (options.machine, options.optimise) = (Some(machine), optimise);
        let compiled = super::compile_valid(Language::Algams, text, &options);
        let (output, stop) = super::run_image(compiled.image());
        let written: Vec<f64> =
            output.split_whitespace().filter_map(|number| number.parse().ok()).collect();
        assert!(
            stop == Stop::Finished && written == expected,
            "{text}{options:?}\nexpected {expected:?}\nfound {written:?}, {stop:?}"
        );
        outputs.push(output);
    }
    assert!(outputs.iter().all(|one| one.trim_end() == outputs[0].trim_end()), "{text}{outputs:?}");
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    #[should_panic = "words of memory"]
    fn a_compile_error_without_a_line_is_a_failure() {
        let too_long = format!("begin real X; X := 1; {} end", "X := X * X + X;".repeat(30_000));
        prints(&too_long, &[]);
    }
}
