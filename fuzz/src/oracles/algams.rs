//! Compiled ALGAMS against its direct evaluation, and one machine against the other.

use bezam_compilers::{Language, Options};
use bezam_emu::Stop;

use super::algams_evaluator::evaluate;
use crate::Tally;
use crate::generators::{Choices, algams};

pub fn judge(choices: &mut Choices) {
    let mut options = Options::default();
    options.optimise = !choices.one_in(4);
    let program = algams::program(choices);
    match evaluate(&program) {
        Some(expected) => prints(&program.to_string(), options, &expected),
        None => Tally::update(|tally| tally.discarded += 1),
    }
}

/// The generator makes only valid programs that fit in core, so any compile error is a failure.
fn prints(text: &str, mut options: Options, expected: &[f64]) {
    let mut outputs = Vec::new();
    for &machine in Language::Algams.machines() {
        options.machine = Some(machine);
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
    assert_eq!(outputs[0].trim_end(), outputs[1].trim_end(), "{text}");
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    #[should_panic = "words of memory"]
    fn a_compile_error_without_a_line_is_a_failure() {
        let too_long = format!("begin real X; X := 1; {} end", "X := X * X + X;".repeat(30_000));
        prints(&too_long, Options::default(), &[]);
    }
}
