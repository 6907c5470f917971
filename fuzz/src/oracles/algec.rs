//! ALGEC's formats and designators against models of them.

use bezam_compilers::{Language, Options};
use bezam_emu::Stop;

use super::{algec_designators, algec_formats};
use crate::generators::Choices;

pub fn judge(choices: &mut Choices) {
    let mut options = Options::default();
    options.optimise = !choices.one_in(4);
    let (text, expected) = if choices.one_in(2) {
        algec_formats::case(choices)
    } else {
        algec_designators::case(choices)
    };
    let (output, stop) =
        super::run_image(super::compile_valid(Language::Algec, &text, &options).image());
    assert!(
        stop == Stop::Finished && output.lines().eq(&expected),
        "{text}\nexpected {expected:#?}\nfound {stop:?}\n{output}"
    );
}
