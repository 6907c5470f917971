//! Whatever bezam writes, it reads back as the same words.

use bezam_compilers::{Language, Options, Source, compile};
use bezam_emu::besm6::{Address, b6, disassemble};
use bezam_emu::image::{Image, LineMark, Symbol};

use crate::generators::Choices;

pub fn judge(choices: &mut Choices) {
    let image = image(choices);
    assert_eq!(Image::from_bytes(&image.to_bytes()).as_ref(), Ok(&image));
    let content = |image: &Image| (image.entry, image.core.words().collect::<Vec<_>>());
    assert_eq!(
        content(&b6::parse(&b6::write(&image)).unwrap()),
        content(&image),
        "through a load file"
    );

    let assemble = |text: &str| {
        compile(Language::Madlen, &Source::new("listing", text), &Options::default())
            .unwrap_or_else(|errors| panic!("{text}{errors:?}"))
    };
    let assembled = assemble(&disassemble(&image));
    assert_eq!(content(assembled.image()), content(&image), "through a listing");
    assert_eq!(
        assemble(&assembled.assembly()).image(),
        assembled.image(),
        "through emitted assembly"
    );
}

fn image(choices: &mut Choices) -> Image {
    let mut image = super::empty_image();
    image.entry = choices.below(Address::COUNT);
    image.faults.insert(1, "ошибка".into());
    let mut address = choices.pick(&[1, 0, 0o7770, 0o77760]);
    while address < Address::COUNT && (image.core.segments.is_empty() || !choices.is_spent()) {
        // Some address fields name a word nearby, which may have a label.
        let word = choices.bits(48);
        let word = if choices.one_in(2) { word & !0o77777 | address as u64 } else { word };
        image.core.push(address, word, !choices.one_in(4));
        if choices.one_in(4) {
            image.core.symbols.push(Symbol { address, name: format!("метка{address}") });
            image
                .core
                .lines
                .push(LineMark { position: 2 * address, line: choices.bits(32) as u32 });
        }
        address += choices.pick(&[1, 1, 1, 1, 2, 5000]);
    }
    image
}
