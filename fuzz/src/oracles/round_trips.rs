//! Whatever bezam writes, it reads back as the same words.

use bezam_compilers::{Language, Options};
use bezam_emu::besm6::{self, b6};
use bezam_emu::image::{Image, LineMark, MachineKind, Symbol};
use bezam_emu::zam41;

use crate::generators::Choices;

pub fn judge(choices: &mut Choices) {
    let content = |image: &Image| (image.entry, image.core.words().collect::<Vec<_>>());
    let (image, language, listing);
    if choices.one_in(2) {
        image = random_image(choices, MachineKind::Zam41, zam41::Word::BITS, "ZNAK");
        (language, listing) = (Language::Msas, zam41::disassemble(&image));
    } else {
        image = random_image(choices, MachineKind::Besm6, besm6::Word::BITS, "метка");
        (language, listing) = (Language::Madlen, besm6::disassemble(&image));
        assert_eq!(
            content(&b6::parse(&b6::write(&image)).unwrap()),
            content(&image),
            "through a load file"
        );
    }
    assert_eq!(Image::from_bytes(&image.to_bytes()).as_ref(), Ok(&image));

    let assemble = |text: &str| super::compile_valid(language, text, &Options::default());
    let assembled = assemble(&listing);
    assert_eq!(content(assembled.image()), content(&image), "through a listing");
    assert_eq!(
        assemble(&assembled.assembly()).image(),
        assembled.image(),
        "through emitted assembly"
    );
}

fn random_image(choices: &mut Choices, machine: MachineKind, bits: u32, label: &str) -> Image {
    let mut image = Image::new(machine, choices.below(machine.addresses()));
    image.faults.insert(1, "ошибка".into());
    let core = &mut image.core;
    let mut address = choices.pick(&[1, 0, 60, 0o7770, 0o77760]);
    while address < machine.addresses() && (core.segments.is_empty() || !choices.is_spent()) {
        // Some address fields name a word nearby, which may have a label.
        let word = choices.bits(bits);
        let word = if choices.one_in(2) { word & !0o77777 | address as u64 } else { word };
        core.push(address, word, !choices.one_in(4));
        if choices.one_in(4) {
            core.symbols.push(Symbol { address, name: format!("{label}{address}") });
            core.lines.push(LineMark { position: 2 * address, line: choices.bits(32) as u32 });
        }
        address += choices.pick(&[1, 1, 1, 1, 2, 5000]);
    }
    image
}
