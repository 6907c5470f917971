//! The formatter of `*50 17`, which spells a real in KOI-7. `docs/extracodes.md` has its rules.

use serde::{Deserialize, Serialize};

use super::{bytes, indexed};
use crate::besm6::{Address, Besm6, Register, Word};

/// Remembers where the last text went, for a request that names no place.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct Formatter {
    destination: Address,
}

/// The fields of the request in the accumulator, but for its two addresses.
struct Field {
    width: usize,
    places: usize,
    is_right_aligned: bool,
}

impl Formatter {
    /// Gives the width, and leaves in M16 whether the number had to be cut.
    pub fn format(&mut self, machine: &mut Besm6) -> Word {
        let request = machine.registers.acc;
        let field = Field {
            width: request.field(44, 40),
            places: request.field(19, 16),
            is_right_aligned: request.bit(20),
        };
        if request.field(24, 21) != 0 || request.address() != Address::ZERO {
            self.destination = indexed(machine, request);
        }
        let source = indexed(machine, Word::new(request.bits() >> 24));
        let number = field.spell(machine.memory.load(source).to_f64());
        bytes::write(&mut machine.memory, self.destination, field.fit(&number).as_bytes(), b' ');

        let is_cut = (1..number.len()).contains(&field.width);
        machine.registers.set_m(Register::EXTRACODE, Address::new(is_cut.into()));
        Word::new(field.width as u64)
    }
}

impl Field {
    /// Picks the shortest form that shows a digit of the value, and of two the one without exponent.
    fn spell(&self, value: f64) -> String {
        let places = self.places;
        let shows_digit = value == 0.0 || value.abs() * 10u64.pow(places as u32) as f64 >= 1.0;
        let fixed = shows_digit.then(|| format!("{value:.places$}"));
        let floating = format!("{value:.places$e}");
        let (mantissa, exponent) = floating.split_once('e').expect("the format has an exponent");
        let floating = format!("{mantissa}E{:+03}", exponent.parse::<i32>().unwrap_or_default());
        fixed.filter(|fixed| fixed.len() <= floating.len()).unwrap_or(floating)
    }

    /// A number that is too long loses the end that it is not aligned by.
    fn fit(&self, number: &str) -> String {
        let width = self.width;
        if self.is_right_aligned {
            format!("{:>width$}", &number[number.len().saturating_sub(width)..])
        } else {
            format!("{number:width$.width$}")
        }
    }
}
