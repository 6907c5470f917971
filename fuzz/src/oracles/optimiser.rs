//! Optimised programs against the same without optimisation, on every machine of their language:
//! the output, and of a fault its cause, its line and the post-mortem dump.

use bezam_compilers::{Language, Options, Pass};
use bezam_emu::Stop;

use crate::generators::{Choices, loops};

pub fn judge(choices: &mut Choices) {
    let language = choices.pick(&[Language::Pascal, Language::Algams]);
    let mut options = Options::default();
    if choices.one_in(3) {
        options.without_passes = Pass::ALL.iter().copied().filter(|_| choices.one_in(4)).collect();
    }
    let text = loops::program(choices, language == Language::Pascal);
    for &machine in language.machines() {
        options.machine = Some(machine);
        let [plain, optimised] = [false, true].map(|optimise| {
            options.optimise = optimise;
            let compiled = super::compile_valid(language, &text, &options);
            let (output, mut stop) = super::run_image(compiled.image());
            if let Stop::Fault(fault) = &mut stop {
                fault.address = 0;
            }
            (output, stop)
        });
        assert!(
            plain == optimised,
            "{text}\n{options:?}\nplain {plain:?}\noptimised {optimised:?}"
        );
    }
}
