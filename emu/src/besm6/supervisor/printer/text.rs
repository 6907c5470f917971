//! The three codes in which the printer takes text. Each is a table from bytes to orders.

use super::array::Array;
use super::carriage::{Carriage, Order};
use crate::besm6::gost::{self, SPACE};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum TextCode {
    /// GOST 10859, with control codes.
    Gost,
    /// The code of the ITM autocode.
    Itm,
    /// GOST 10859 with packed blanks, in which the Dubna monitor prints its own lines.
    Monitor,
}

/// What a byte of text stands for, together with the next byte if it takes an operand.
enum Symbol {
    /// A character, which a later symbol may repeat.
    Character(u8),
    /// Makes an order out of the last character.
    Repeat(fn(u8, usize) -> Order, usize),
    Order(Order),
    /// The end of the text, with the order that goes with it.
    End(Order),
}

/// What a text does when it has more to print after the last column.
enum AtMargin {
    GoesOn,
    Ends,
    Wraps,
    WrapsAndLosesByte,
}

const GOST_ENDS: [u8; 3] = [gost::END_OF_TEXT, 0o231, 0o377];
const GOST_OVERPRINT: u8 = 0o212;
const ITM_BLANK: u8 = 0o040;

impl TextCode {
    /// Prints one text, up to its own end or that of the array.
    pub fn print(self, array: &mut Array, carriage: &mut Carriage) {
        let mut last_character = SPACE;
        while !array.is_at_end() {
            match if carriage.is_at_margin() { self.at_margin(array) } else { AtMargin::GoesOn } {
                AtMargin::GoesOn => {}
                AtMargin::Ends => break,
                AtMargin::Wraps => carriage.obey(Order::Feed),
                AtMargin::WrapsAndLosesByte => {
                    carriage.obey(Order::Feed);
                    array.take_byte();
                    continue;
                }
            }
            if self == Self::Gost && starts_overprint(array, carriage) {
                carriage.obey(Order::Overprint);
            }
            match self.take_symbol(array) {
                Symbol::Character(code) => {
                    last_character = code;
                    carriage.obey(Order::Strike(code));
                }
                Symbol::Repeat(order, times) => carriage.obey(order(last_character, times)),
                Symbol::Order(order) => carriage.obey(order),
                Symbol::End(order) => {
                    carriage.obey(order);
                    break;
                }
            }
        }
        array.finish_word();
    }

    fn take_symbol(self, array: &mut Array) -> Symbol {
        let byte = array.take_byte();
        let mut operand = || usize::from(array.take_byte());
        match (self, byte) {
            (Self::Gost, end) if GOST_ENDS.contains(&end) => Symbol::End(Order::Stay),
            (Self::Gost, 0o143 | 0o341) => Symbol::Order(Order::Stay),
            (Self::Gost, 0o173 | 0o200) => Symbol::Order(Order::MoveTo(operand())),
            (Self::Gost, 0o174 | 0o265) => Symbol::Repeat(Order::FillGaps, operand()),
            (Self::Gost, gost::END_OF_LINE | 0o214) => Symbol::Order(Order::NewLine),
            (Self::Gost, 0o176 | GOST_OVERPRINT | 0o242) => Symbol::Character(SPACE),
            (Self::Gost, 0o201) => Symbol::Order(Order::NewPage),
            (Self::Gost, code) => Symbol::Character(code),

            (Self::Itm, ITM_BLANK) => Symbol::Order(Order::Strike(SPACE)),
            (Self::Itm, 0o140) => Symbol::End(Order::Stay),
            (Self::Itm, 0o173) => match operand() {
                blank if blank == usize::from(ITM_BLANK) => {
                    Symbol::Repeat(|code, _| Order::Rule(code), 0)
                }
                times => Symbol::Repeat(Order::StrikeMany, times % 16),
            },
            (Self::Itm, code) => Symbol::Character(gost::from_itm(code)),

            (Self::Monitor, code @ ..0o140) => Symbol::Character(code),
            (Self::Monitor, 0o176) => Symbol::End(Order::Feed),
            (Self::Monitor, blanks @ 0o200..) => {
                Symbol::Order(Order::Skip(usize::from(blanks - 0o177)))
            }
            (Self::Monitor, _) => Symbol::Order(Order::Stay),
        }
    }

    fn at_margin(self, array: &Array) -> AtMargin {
        let is_end = |byte| GOST_ENDS.contains(&byte);
        match self {
            Self::Gost if is_end(array.byte_ahead(0)) => AtMargin::GoesOn,
            // Programs print 128 characters and a count of line feeds, which must not show.
            Self::Gost if array.word_ahead(1).bytes().into_iter().any(is_end) => {
                AtMargin::WrapsAndLosesByte
            }
            Self::Gost => AtMargin::Wraps,
            Self::Itm if array.has_end() => AtMargin::Wraps,
            Self::Itm | Self::Monitor => AtMargin::Ends,
        }
    }
}

/// The code for overprinting belongs in the second column, and then governs the first one too.
fn starts_overprint(array: &Array, carriage: &Carriage) -> bool {
    let [next, second] = [0, 1].map(|ahead| array.byte_ahead(ahead));
    next == GOST_OVERPRINT
        || second == GOST_OVERPRINT && carriage.is_at_start() && !GOST_ENDS.contains(&next)
}
