//! The run-time library of EOL-2, which Appendix B of the manual calls the interpreter.
//!
//! It is written in ALGAMS, once for both machines but for the devices, and is mostly macros. Those
//! whose names start with DO are whole instructions. What must not be repeated for each of them is
//! a plain procedure, or a macro that ONCE expands into a routine for each set of constants.

use bezam_emu::zam41::kw;

use crate::algol::Code;
use crate::ir::Expr;
use crate::target::{PerMachine, Target};

const COMMON: &str = concat!(
    include_str!("cells.algams"),
    include_str!("tests.algams"),
    include_str!("lists.algams"),
    include_str!("numbers.algams"),
    include_str!("words.algams"),
    include_str!("channels.algams"),
    include_str!("drums.algams"),
    include_str!("files.algams")
);

/// The bit that ends a component in a link, and is the minus of a number. It is the ZAM-41's sign.
pub const MARK: u64 = 1 << 23;
/// The number of expressions, and of files.
pub const VARIABLES: usize = 32;
/// The workspace and `SPACE` are counted in blocks of this many words.
pub const BLOCK: usize = 128;

/// The part of the library that is written for one machine.
pub struct Devices {
    procedures: &'static str,
    pub assembly: &'static str,
    /// The address of the first expression. A few more fixed words follow the last.
    pub heads: i64,
    /// A transfer of the drums moves two to this power words.
    block_bits: i64,
    /// How many instructions of a section are expanded in place. Core bounds this.
    pub most_expanded: usize,
}

const DEVICES: PerMachine<Devices> = PerMachine {
    besm6: Devices {
        procedures: include_str!("besm6.algams"),
        assembly: include_str!("devices.madlen"),
        heads: 31 << 10,
        block_bits: 8,
        most_expanded: 150,
    },
    zam41: Devices {
        procedures: include_str!("zam41.algams"),
        assembly: include_str!("devices.msas"),
        heads: 7609,
        block_bits: 7,
        most_expanded: 400,
    },
};

/// The kinds of test, as `tests.algams` describes them.
#[derive(Clone, Copy)]
pub enum Kind {
    Untested,
    Single,
    Counted,
    ByClass,
    ByCell,
    ByText,
    ByFirst,
    ByAny,
    ByWhole,
}

impl Devices {
    pub fn of(target: &Target) -> &'static Self {
        target.select(&DEVICES)
    }

    pub fn texts(&self) -> [&'static str; 2] {
        [COMMON, self.procedures]
    }

    /// The address of the word where the return stack starts.
    pub fn calls(&self) -> i64 {
        self.heads + 2 * VARIABLES as i64
    }

    /// The constants that the library may name. Tables are added to `code`.
    pub fn constants(&self, code: &mut Code) -> Vec<(&'static str, Expr)> {
        let numbers = [
            ("MAGNITUDE", MARK as i64 - 1),
            ("HEADS", self.heads),
            ("CALLS", self.calls()),
            ("INPUTUNIT", self.calls() + 1),
            ("OUTPUTUNIT", self.calls() + 2),
            ("BLOCKBITS", self.block_bits),
            ("BLOCKWORDS", 1 << self.block_bits),
            ("INKW", 0o200000),
            ("UNTESTED", Kind::Untested as i64),
            ("SINGLE", Kind::Single as i64),
            ("COUNTED", Kind::Counted as i64),
            ("BYCLASS", Kind::ByClass as i64),
            ("BYCELL", Kind::ByCell as i64),
            ("BYTEXT", Kind::ByText as i64),
            ("BYFIRST", Kind::ByFirst as i64),
            ("BYANY", Kind::ByAny as i64),
            ("BYWHOLE", Kind::ByWhole as i64),
        ];
        let others = [
            ("MARK", Expr::Bits(MARK)),
            ("EMPTY", Expr::Bits(0)),
            ("LEFTMOST", Expr::Bits(0o77 << 18)),
            ("CLASSES", code.constant_data((0..64).map(class).collect())),
            ("TERMINALCODES", code.constant_data((0..64).map(terminal_code).collect())),
        ];
        numbers
            .into_iter()
            .map(|(name, number)| (name, Expr::Integer(number)))
            .chain(others)
            .collect()
    }
}

/// Gives the bit of L, D, B or R.
fn class(code: u8) -> u64 {
    match kw::glyph(code) {
        Some('A'..='Z') => 1,
        Some('0'..='9') => 2,
        Some(' ') => 4,
        _ => 8,
    }
}

/// Gives the code in KOI-7, or 0 for the controls in whose places that has mathematical signs.
fn terminal_code(code: u8) -> u64 {
    match kw::glyph(code) {
        Some('◊') => '$'.into(),
        Some('\x0e' | '\x0f' | '\x1b' | '\x1d') | None => 0,
        Some(ascii) => ascii.into(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Language;
    use crate::algol::Library;

    #[test]
    fn every_procedure_can_be_read() {
        for target in Language::Eol.machines().iter().copied().map(Target::of) {
            Library::read_whole(&Devices::of(target).texts(), target);
        }
    }
}
