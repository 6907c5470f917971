//! How the printer spells a word.

use crate::besm6::{Instruction, Position, Word};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Notation {
    Instructions,
    Octal,
    Hexadecimal,
    Real,
}

/// The decimal expansion of any word ends within this many significant digits.
const EXACT_DIGITS: usize = 90;

impl Notation {
    /// `digits` is the field of the layout word. Instructions ignore it.
    pub fn spell(self, word: Word, digits: usize) -> String {
        let lowest = |all: String| all[all.len().saturating_sub(digits)..].to_owned();
        match self {
            Self::Instructions => {
                let [left, right] = [0, 1].map(|half| Instruction::at(Position::new(half), word));
                format!("{left:o} {right:o}")
            }
            Self::Octal => lowest(format!("{word:?}")),
            Self::Hexadecimal => lowest(format!("{:012X}", word.bits())),
            // The count includes the sign and the three characters of the exponent.
            Self::Real => real(word, digits.clamp(4, 20) - 4),
        }
    }

    /// Whether a layout word goes on to the end of the array, with one further word to a line.
    pub fn takes_whole_array(self) -> bool {
        self != Self::Octal
    }
}

/// Spells a blank, a sign, a fraction without its point, and a power of ten. The fraction is
/// rounded from the exact decimal value, with halves going up.
fn real(word: Word, places: usize) -> String {
    let sign = if word.mantissa() < 0 { '-' } else { '+' };
    // A word that holds nothing but the sign counts as minus zero.
    let magnitude = if word == Word::new(1 << 40) { 0.0 } else { word.to_f64().abs() };
    let exact = format!("{magnitude:.EXACT_DIGITS$e}").replace('.', "");
    let (digits, exponent) = exact.split_once('e').expect("the format has an exponent");
    let leading: u64 = digits[..=places].parse().expect("a word has at most 17 places");
    let exponent = exponent.parse::<i32>().expect("it is an integer") + i32::from(leading != 0);

    let rounded = (leading + 5) / 10;
    let carries = rounded == 10u64.pow(places as u32);
    let fraction = format!("{rounded:0places$}");
    format!(" {sign}{}⏨{:+03}", &fraction[..places], exponent + i32::from(carries))
}
