//! The run-time library. It is written in ALGAMS, once for both machines, but for the devices.
//!
//! Its texts are lists of declarations. They see core as the arrays CORE and REAL CORE, and may use
//! the primitives that `model::Standard` lists, and the constants below. A string is its address,
//! and one of a single symbol is that symbol's code in GOST 10859. Subscripts are not checked, DIV
//! and RES take nothing negative, and `and` and `or` stop as soon as they can.
//! A procedure with a parameter called by name is a macro, which is expanded at each call.

mod outline;

use bezam_emu::besm6::gost;
use bezam_emu::zam41::{System, kw};

pub use self::outline::{Deferred, Outline};
use super::Dialect;
use super::code::Code;
use super::symbols::{KEYWORDS, Packing, text_code};
use crate::ir::{Expr, Landmark};
use crate::target::{PerMachine, Target};

/// The part of the library that is written for one machine.
struct Devices {
    procedures: &'static str,
    assembly: &'static str,
}

const DEVICES: PerMachine<Devices> = PerMachine {
    besm6: Devices {
        procedures: include_str!("besm6.algams"),
        assembly: include_str!("devices.madlen"),
    },
    zam41: Devices {
        procedures: include_str!("zam41.algams"),
        assembly: include_str!("devices.msas"),
    },
};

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

pub fn outline(dialect: Dialect, target: &Target) -> Outline {
    let devices = target.select(&DEVICES).procedures;
    Outline::of(&[&[COMMON, dialect.select(ALGAMS, ALGEC), devices]])
}

/// The library of another language is a block within the storage routines and the devices of this one.
pub fn outline_around(declarations: &[&str], target: &Target) -> Outline {
    Outline::of(&[&[include_str!("core.algams"), target.select(&DEVICES).procedures], declarations])
}

/// Gives the routines in assembly that the library reaches through EXTERNAL.
pub fn externals(target: &Target) -> &'static str {
    target.select(&DEVICES).assembly
}

/// Gives the constants that the library may name. Tables are added to `code`.
pub fn constants(dialect: Dialect, target: &Target, code: &mut Code) -> Vec<(&'static str, Expr)> {
    let packing = Packing::of(dialect, target);
    let tables = tables(packing).map(|(name, words)| (name, code.constant_data(words)));
    let code = |symbol| gost::encode(symbol).map_or(0, i64::from);
    let numbers = [
        ("LARGEST", target.largest_integer),
        ("PRECISION", target.real_precision.into()),
        ("RANGE", target.real_range.into()),
        ("REALWORDS", target.real_words as i64),
        ("DRUMWORDS", target.external_words as i64),
        ("WORDSBEFORETAPE", System::DRUM_WORDS as i64),
        ("SYMBOLSINWORD", packing.symbols_per_word as i64),
        ("BYTESINWORD", i64::from(target.machine.word_bits() / 8)),
        ("ADDRESSES", target.machine.addresses() as i64),
        ("HASZEROWORD", target.has_zero_word.into()),
        ("ISALGEC", (dialect == Dialect::Algec).into()),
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
    let numbers = numbers.map(|(name, number)| (name, Expr::Integer(number)));
    let landmarks = landmarks.map(|(name, landmark)| (name, Expr::Landmark(landmark)));
    numbers.into_iter().chain(landmarks).chain(tables).collect()
}

/// A program holds only the tables that it uses.
fn tables(packing: Packing) -> [(&'static str, Vec<u64>); 3] {
    let glyphs = || (0..).map_while(gost::glyph);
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
        ("GOSTCODES", (0..64).map(|code| read(code).unwrap_or(gost::SPACE).into()).collect()),
        // The number of each keyword, and then its letters.
        ("SPELLINGS", packing.pack(&spelt.collect::<Vec<_>>())),
    ]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Language;

    #[test]
    fn every_procedure_can_be_read() {
        for &machine in Language::Algams.machines() {
            outline(Dialect::Algams, Target::of(machine)).read_whole();
            outline(Dialect::Algec, Target::of(machine)).read_whole();
        }
    }
}
