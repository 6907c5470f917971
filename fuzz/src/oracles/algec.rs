//! ALGEC's formats and designators against models of them, on both machines, optimised and not.

use bezam_compilers::{Language, Options};
use bezam_emu::Stop;

use super::{algec_designators, algec_formats};
use crate::generators::Choices;

pub fn judge(choices: &mut Choices) {
    let (text, expected) = if choices.one_in(2) {
        algec_formats::case(choices)
    } else {
        algec_designators::case(choices)
    };
    let mut options = Options::default();
    for &machine in Language::Algec.machines() {
        for optimise in [true, false] {
            (options.machine, options.optimise) = (Some(machine), optimise);
            let compiled = super::compile_valid(Language::Algec, &text, &options);
            let (output, stop) = super::run_image(compiled.image());
            assert!(
                stop == Stop::Finished && output.lines().eq(&expected),
                "{text}\n{options:?}\nexpected {expected:#?}\nfound {stop:?}\n{output}"
            );
        }
    }
}
