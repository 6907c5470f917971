//! The run-time library. It is written in ALGAMS, once for both machines, but for the devices.
//!
//! Its texts are lists of declarations. They see core as the arrays CORE and REAL CORE, and may use
//! SHIFT, BIT AND, BIT OR, ADDRESS, FAULT, EXTERNAL and the constants below. A string is its address,
//! and one of a single symbol is that symbol's code in GOST 10859. Subscripts are not checked, DIV
//! and RES take nothing negative, and `and` and `or` stop as soon as they can.

use bezam_emu::besm6::gost;
use bezam_emu::image::MachineKind;
use bezam_emu::zam41::{System, kw};

use super::algams::{KEYWORDS, text_code};
use super::lower::{Entity, Lowerer};
use super::{Dialect, strings};
use crate::ir::{Expr, Landmark};
use crate::source::Source;

const COMMON: &str = concat!(
    include_str!("core.algams"),
    include_str!("decimals.algams"),
    include_str!("pictures.algams"),
    include_str!("reader.algams")
);
const ALGAMS: &str = concat!(
    include_str!("algams.algams"),
    include_str!("pages.algams"),
    include_str!("output.algams"),
    include_str!("input.algams")
);
const ALGEC: &str = concat!(
    include_str!("heap.algams"),
    include_str!("strings.algams"),
    include_str!("formats.algams"),
    include_str!("records.algams")
);

/// What the ZAM-41 prints for the symbols that KW-ZAM lacks. Any other is a question mark.
const STAND_INS: [(&str, &str); 2] =
    [("⏨×‘’′\"⩽⩾÷―", "E*''''<>/-"), ("БГДЖЗИЙЛПФЦЧШЩЫЬЭЮЯЪ", "BGDVZIJLPFCCSSY'EUA'")];

pub fn source(dialect: Dialect, machine: MachineKind) -> Source {
    let devices = if machine == MachineKind::Zam41 {
        include_str!("zam41.algams")
    } else {
        include_str!("besm6.algams")
    };
    Source::new(
        "library",
        &["begin\n", COMMON, dialect.select(ALGAMS, ALGEC), devices, "end"].concat(),
    )
}

/// The room for parts and external arrays. On the ZAM-41 the tape goes on where the drums end.
pub fn external_words(machine: MachineKind) -> usize {
    machine.drum_words() + if machine == MachineKind::Zam41 { System::TAPE_WORDS } else { 0 }
}

pub fn externals(machine: MachineKind) -> &'static str {
    if machine == MachineKind::Zam41 {
        include_str!("devices.msas")
    } else {
        include_str!("devices.madlen")
    }
}

impl Lowerer<'_> {
    pub(super) fn declare_constants(&mut self) {
        let (precision, range, real_words) = if self.machine == MachineKind::Zam41 {
            (crate::zam41::PRECISION.into(), 255, 2)
        } else {
            (40, 63, 1)
        };
        let code = |symbol| gost::encode(symbol).map_or(0, i64::from);
        let numbers = [
            ("LARGEST", self.largest_integer()),
            // The bits of a fraction, and the power of two that every real is below.
            ("PRECISION", precision),
            ("RANGE", range),
            ("REALWORDS", real_words),
            ("DRUMWORDS", external_words(self.machine) as i64),
            ("WORDSBEFORETAPE", System::DRUM_WORDS as i64),
            ("SYMBOLSINWORD", strings::symbols_per_word(self.machine) as i64),
            ("OPENING", code('‘')),
            ("CLOSING", code('’')),
            ("APOSTROPHE", code('′')),
            ("ENDOFLINE", gost::END_OF_LINE.into()),
            ("ENDOFTEXT", gost::END_OF_TEXT.into()),
            ("NEWPAGE", 0o201),
        ];
        let landmarks = [
            ("FREECORE", Landmark::FreeCore),
            ("ENDOFCORE", Landmark::EndOfCore),
            ("FREEDRUM", Landmark::FreeDrum),
        ];
        let tables = self.tables().map(|(name, words)| (name, self.constant_data(words)));
        let numbers = numbers.map(|(name, number)| (name, Expr::Integer(number)));
        for (name, code) in numbers
            .into_iter()
            .chain(landmarks.map(|(name, landmark)| (name, Expr::Landmark(landmark))))
            .chain(tables)
        {
            self.define(name, Entity::Constant(code));
        }
    }

    /// A program holds only those that it uses.
    fn tables(&self) -> [(&'static str, Vec<u64>); 4] {
        let glyphs = || (0..).map_while(gost::glyph);
        let stand_in = |glyph| {
            STAND_INS.iter().find_map(|(lacking, shown)| {
                lacking.chars().zip(shown.chars()).find(|&(lacking, _)| lacking == glyph)
            })
        };
        let printed = |glyph| {
            kw::encode(stand_in(glyph).map_or(glyph, |(_, shown)| shown)).or(kw::encode('?'))
        };
        let read = |code| {
            kw::glyph(code).map(|glyph| {
                if glyph == '\n' {
                    gost::END_OF_LINE
                } else {
                    gost::encode(glyph).unwrap_or(gost::SPACE)
                }
            })
        };
        let spelt = KEYWORDS.iter().flat_map(|&(number, word)| {
            [number].into_iter().chain(word.chars().filter_map(gost::encode).map(u16::from))
        });
        [
            ("TEXTCODES", (0..glyphs().count() as u8).map(|code| text_code(code).into()).collect()),
            ("KWCODES", glyphs().filter_map(printed).map(u64::from).collect()),
            ("GOSTCODES", (0..64).map(|code| read(code).unwrap_or(gost::SPACE).into()).collect()),
            // The number of each keyword, and then its letters.
            ("SPELLINGS", self.packed(&spelt.collect::<Vec<_>>())),
        ]
    }
}
