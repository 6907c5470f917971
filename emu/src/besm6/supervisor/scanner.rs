//! The scanner of `*50 14`, with which the monitor's programs take a card apart.
//!
//! It does as much as besm6/dubna answers, which is what the surviving programs need: all numbers
//! are octal, and a name counts up to its twelfth character. `docs/extracodes.md` has the replies.

use serde::{Deserialize, Serialize};

use super::{bytes, indexed};
use crate::besm6::{Address, Besm6, Register, Word};

/// With this bit of the request, `*` and `/` are letters.
const WIDE_NAMES_BIT: u32 = 17;
/// With this bit, the request is for one character and not for a token.
const ONE_CHARACTER_BIT: u32 = 19;
/// No token is looked for further ahead than this.
const MAX_TOKEN_BYTES: usize = 256;

/// The place in a KOI-7 text, from which a request without an address goes on.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct Scanner {
    text: Address,
    bytes_taken: usize,
}

#[derive(Clone, Copy, PartialEq)]
enum Class {
    End = 0,
    Digit = 1,
    Letter = 2,
    Sign = 3,
}

/// What one request has found.
enum Found<'a> {
    NoText,
    Character(Class, u8),
    Number { value: u64, delimiter: u8 },
    Name(&'a [u8]),
    Sign(u8),
}

impl Scanner {
    /// Whether a state that comes from a snapshot is one that scanning can reach.
    pub fn is_sound(&self) -> bool {
        u32::try_from(self.bytes_taken).is_ok()
    }

    /// Gives what it has found, and leaves its kind in M16 and more of it in the low-order register.
    pub fn scan(&mut self, machine: &mut Besm6) -> Word {
        let request = machine.registers.acc;
        match indexed(machine, request) {
            Address::ZERO => {}
            text => *self = Self { text, bytes_taken: 0 },
        }
        let ahead = bytes::read(&machine.memory, self.text).skip(self.bytes_taken);
        let ahead: Vec<u8> = ahead.take(MAX_TOKEN_BYTES).collect();
        let mut reader =
            Reader { rest: &ahead, taken: 0, has_wide_names: request.bit(WIDE_NAMES_BIT) };
        let found = match self.text {
            Address::ZERO => Found::NoText,
            _ if request.bit(ONE_CHARACTER_BIT) => reader.character(),
            _ => reader.token(),
        };
        self.bytes_taken += reader.taken;

        let registers = &mut machine.registers;
        let place_and = |byte: u8| Word::new((self.bytes_taken as u64) << 24 | u64::from(byte));
        let word = |text: &[u8], index| {
            Word::pack(text, b' ').nth(index).unwrap_or(Word::from_bytes([b' '; 6]))
        };
        let (kind, answer);
        (kind, answer, registers.rmr) = match found {
            Found::NoText => (0, Word::ZERO, registers.rmr),
            Found::Character(class, byte) => (class as usize, word(&[byte], 0), place_and(byte)),
            Found::Number { value, delimiter } => (1, Word::new(value), place_and(delimiter)),
            Found::Name(name) => (4, word(name, 0), word(name, 1)),
            Found::Sign(byte) => (6, Word::new(byte.into()), registers.rmr),
        };
        registers.set_m(Register::EXTRACODE, Address::new(kind));
        answer
    }
}

/// Takes bytes from the front of a text, which is followed by zeros.
struct Reader<'a> {
    rest: &'a [u8],
    taken: usize,
    has_wide_names: bool,
}

impl<'a> Reader<'a> {
    fn character(&mut self) -> Found<'a> {
        let byte = self.take();
        Found::Character(self.class(byte), byte)
    }

    /// The delimiter after a name or a number is taken with it.
    fn token(&mut self) -> Found<'a> {
        self.take_while(|_, byte| byte == b' ');
        match *self.rest {
            [b'0'..=b'9', ..] => self.number(1),
            [b'-', b'0'..=b'9', ..] => {
                self.take();
                self.number(-1)
            }
            [first, ..] if self.class(first) == Class::Letter => {
                let name =
                    self.take_while(|class, _| matches!(class, Class::Letter | Class::Digit));
                self.take();
                Found::Name(name)
            }
            _ => Found::Sign(self.take()),
        }
    }

    fn number(&mut self, sign: i64) -> Found<'a> {
        let digits = self.take_while(|class, _| class == Class::Digit);
        let append =
            |value: i64, digit: &u8| value.wrapping_mul(8).wrapping_add((digit - b'0').into());
        let value = digits.iter().fold(0, append).wrapping_mul(sign) as u64;
        Found::Number { value, delimiter: self.take() }
    }

    fn class(&self, byte: u8) -> Class {
        match byte {
            0 | b'\n' => Class::End,
            b'0'..=b'9' => Class::Digit,
            b'A'..=b'Z' | 0o140..=0o176 => Class::Letter,
            b'*' | b'/' if self.has_wide_names => Class::Letter,
            _ => Class::Sign,
        }
    }

    fn take(&mut self) -> u8 {
        self.taken += 1;
        self.rest.split_off_first().copied().unwrap_or(0)
    }

    fn take_while(&mut self, is_wanted: impl Fn(Class, u8) -> bool) -> &'a [u8] {
        let length =
            self.rest.iter().take_while(|&&byte| is_wanted(self.class(byte), byte)).count();
        let run;
        (run, self.rest) = self.rest.split_at(length);
        self.taken += length;
        run
    }
}
