//! Compiled programs against their direct evaluation, with the back end's shortcuts on and off.

use bezam_compilers::{Language, Options};
use bezam_emu::Stop;

use super::pascal_evaluator::{End, evaluate};
use crate::Tally;
use crate::generators::{Choices, pascal};

pub fn judge(choices: &mut Choices) {
    let is_unchecked = choices.one_in(3);
    let program = pascal::program(choices);
    let (expected, end) = evaluate(&program);
    let cause = match end {
        End::Finished | End::Unmatched => None,
        End::Fault(cause) => Some(cause),
        End::Undefined => return Tally::update(|tally| tally.discarded += 1),
    };
    let text = program.text(if is_unchecked && cause.is_none() { "T-" } else { "T+" });

    for optimise in [true, false] {
        let mut options = Options::default();
        options.optimise = optimise;
        let compiled = super::compile_valid(Language::Pascal, &text, &options);
        let (output, stop) = super::run_image(compiled.image());
        let ends_right = match (&stop, cause) {
            (Stop::Fault(fault), Some(cause)) => {
                fault.cause.contains(cause) && fault.line.is_some()
            }
            _ => stop == Stop::Finished && cause.is_none(),
        };
        let farewell = if matches!(end, End::Unmatched) { "ВЫХОД ПО ALT" } else { "" };
        let printed: Vec<_> = output
            .trim_end()
            .strip_suffix(farewell)
            .unwrap_or("no farewell")
            .lines()
            .map(str::parse)
            .collect();
        assert!(
            ends_right
                && printed.iter().map(|line| line.as_ref().ok()).eq(expected.iter().map(Some)),
            "{text}optimise: {optimise}\nexpected {expected:?}, {cause:?}\nfound {printed:?}, {stop:?}"
        );
    }
}
