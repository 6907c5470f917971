//! Compiled ALGAMS against its direct evaluation, and one machine against the other.

use bezam_compilers::{Language, Options, Source, compile};
use bezam_emu::Stop;

use super::algams_evaluator::evaluate;
use crate::Tally;
use crate::generators::{Choices, algams};

pub fn judge(choices: &mut Choices) {
    let mut options = Options::default();
    options.optimise = !choices.one_in(4);
    let program = algams::program(choices);
    let Some(expected) = evaluate(&program) else {
        return Tally::update(|tally| tally.discarded += 1);
    };
    let source = Source::new("random", &program.to_string());
    let mut outputs = Vec::new();
    for &machine in Language::Algams.machines() {
        options.machine = Some(machine);
        let (output, stop) = match compile(Language::Algams, &source, &options) {
            Ok(compiled) => super::run_image(compiled.image()),
            // Copies of bodies can fill core.
            Err(errors) if errors[0].line(&source).is_none() => {
                return Tally::update(|tally| tally.discarded += 1);
            }
            Err(errors) => panic!("{program}{}", errors[0].render(&source, false)),
        };
        let written: Vec<f64> =
            output.split_whitespace().filter_map(|number| number.parse().ok()).collect();
        assert!(
            stop == Stop::Finished && written == expected,
            "{program}{options:?}\nexpected {expected:?}\nfound {written:?}, {stop:?}"
        );
        outputs.push(output);
    }
    assert_eq!(outputs[0].trim_end(), outputs[1].trim_end(), "{program}");
}
