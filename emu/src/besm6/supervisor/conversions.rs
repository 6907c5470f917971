//! The text services of `*50`: the scanner (14) and the formatter of reals (17).
//!
//! They cover what besm6/dubna does of them, which is what the surviving programs need: the
//! scanner's numbers are all octal, and its names have at most twelve characters.

use serde::{Deserialize, Serialize};

use super::{bytes, indexed};
use crate::besm6::{Address, Besm6, Register, Word};

/// Both services go on from where they were if they are given no address.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct Conversions {
    source: Address,
    /// The characters taken from the source.
    column: usize,
    destination: Address,
}

impl Conversions {
    pub fn is_sound(&self) -> bool {
        self.column < 1 << 32
    }

    /// Leaves a fragment in the accumulator, its kind in M16 and more of it in the low-order register.
    pub fn scan(&mut self, machine: &mut Besm6) {
        let request = machine.registers.acc;
        let start = indexed(machine, request);
        if start != Address::ZERO {
            (self.source, self.column) = (start, 0);
        }
        let is_letter = |byte: u8| {
            matches!(byte, b'A'..=b'Z' | 0o140..=0o176)
                || request.bit(17) && matches!(byte, b'*' | b'/')
        };
        let rest: Vec<u8> = bytes::read(&machine.memory, self.source)
            .skip(self.column)
            .take(256)
            .chain([0])
            .collect();
        let (kind, acc, rmr) = match (self.source, request.bit(19)) {
            (Address::ZERO, _) => (0, Word::ZERO, None),
            (_, true) => self.character(rest[0], is_letter),
            (_, false) => self.fragment(&rest, is_letter),
        };
        machine.registers.set_m(Register::EXTRACODE, Address::new(kind));
        machine.registers.acc = acc;
        machine.registers.rmr = rmr.unwrap_or(machine.registers.rmr);
    }

    fn character(
        &mut self,
        byte: u8,
        is_letter: impl Fn(u8) -> bool,
    ) -> (usize, Word, Option<Word>) {
        let kind = match byte {
            0 | b'\n' => 0,
            b'0'..=b'9' => 1,
            _ if is_letter(byte) => 2,
            _ => 3,
        };
        self.column += 1;
        (kind, Word::from_bytes([byte, b' ', b' ', b' ', b' ', b' ']), Some(self.delimiter(byte)))
    }

    /// `text` ends in a zero.
    fn fragment(
        &mut self,
        text: &[u8],
        is_letter: impl Fn(u8) -> bool,
    ) -> (usize, Word, Option<Word>) {
        let count = |text: &[u8], wanted: &dyn Fn(u8) -> bool| {
            text.iter().take_while(|&&byte| wanted(byte)).count()
        };
        let blanks = count(text, &|byte| byte == b' ');
        let is_negative = matches!(text[blanks..], [b'-', b'0'..=b'9', ..]);
        let text = &text[blanks + usize::from(is_negative)..];
        let is_number = text[0].is_ascii_digit();
        let length = count(text, &|byte| byte.is_ascii_digit() || !is_number && is_letter(byte));
        self.column += blanks + usize::from(is_negative) + length + 1;

        if is_number {
            let value = text[..length]
                .iter()
                .fold(0u64, |value, digit| (value << 3).wrapping_add(u64::from(digit - b'0')));
            (
                1,
                Word::new(if is_negative { value.wrapping_neg() } else { value }),
                Some(self.delimiter(text[length])),
            )
        } else if length > 0 {
            let mut words = Word::pack(&text[..length], b' ');
            let mut next = || words.next().unwrap_or(Word::from_bytes([b' '; 6]));
            (4, next(), Some(next()))
        } else {
            (6, Word::new(text[0].into()), None)
        }
    }

    fn delimiter(&self, byte: u8) -> Word {
        Word::new((self.column as u64) << 24 | u64::from(byte))
    }

    /// Leaves the width in the accumulator, and in M16 whether the number had to be cut.
    pub fn format_real(&mut self, machine: &mut Besm6) {
        let request = machine.registers.acc;
        let value = machine.memory.load(indexed(machine, Word::new(request.bits() >> 24))).to_f64();
        let (width, places) = (request.field(44, 40), request.field(19, 16));
        if request.field(24, 21) != 0 || request.address() != Address::ZERO {
            self.destination = indexed(machine, request);
        }
        let number = spell(value, places);
        let text = match request.bit(20) {
            true => format!("{:>width$}", &number[number.len().saturating_sub(width)..]),
            false => format!("{number:width$.width$}"),
        };
        bytes::write(&mut machine.memory, self.destination, text.as_bytes(), b' ');
        machine.registers.acc = Word::new(width as u64);
        machine
            .registers
            .set_m(Register::EXTRACODE, Address::new((width > 0 && number.len() > width).into()));
    }
}

/// With a fixed point, unless that is longer or would show no digit of the value.
fn spell(value: f64, places: usize) -> String {
    let fixed = format!("{value:.places$}");
    let scientific = format!("{value:.places$E}");
    let (mantissa, exponent) = scientific.split_once('E').unwrap_or_default();
    let scientific = format!("{mantissa}E{:+03}", exponent.parse::<i32>().unwrap_or_default());
    let shows_digit = value == 0.0 || value.abs() * 10u64.pow(places as u32) as f64 >= 1.0;
    if shows_digit && fixed.len() <= scientific.len() { fixed } else { scientific }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reals_take_the_shorter_form() {
        assert_eq!(
            [12.5, 123456.0, 0.001, 0.0].map(|value| spell(value, 2)),
            ["12.50", "1.23E+05", "1.00E-03", "0.00"]
        );
    }

    #[test]
    fn the_scanner_goes_on_from_where_it_was() {
        let mut machine = Besm6::new();
        bytes::write(&mut machine.memory, Address::new(0o100), b" AB1,-17;/", 0);
        let mut conversions = Conversions::default();
        let fragments = [0o100, 0, 0].map(|request| {
            machine.registers.acc = Word::new(request);
            conversions.scan(&mut machine);
            (machine.registers.m(Register::EXTRACODE).index(), machine.registers.acc)
        });
        let expected = [
            (4, Word::from_bytes(*b"AB1   ")),
            (1, Word::new(-15i64 as u64)),
            (6, Word::new(b'/'.into())),
        ];
        assert_eq!(fragments, expected);
    }
}
