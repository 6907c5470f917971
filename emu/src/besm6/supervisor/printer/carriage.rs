//! The line that is being composed under the print hammers.
//!
//! The last line of a request is *held* and not printed, because the next request may overprint it.

use std::mem;

use serde::{Deserialize, Serialize};

use super::listing::{Advance, Listing};
use crate::besm6::gost::SPACE;

const COLUMNS: usize = 128;

/// One action of the carriage. Characters are GOST codes, and columns are counted from 0.
#[derive(Clone, Copy)]
pub(super) enum Order {
    Stay,
    Strike(u8),
    StrikeMany(u8, usize),
    /// Strikes a character over so many columns, but only into those that are still blank.
    FillGaps(u8, usize),
    /// Prints a whole line of one character.
    Rule(u8),
    MoveTo(usize),
    Skip(usize),
    /// Adds what follows to the held line.
    Overprint,
    /// Prints whatever is under the hammers, held or not, and returns to column 0.
    Feed,
    /// Ends the line of the present request, which is a line of its own even if it is empty.
    NewLine,
    /// Takes one column, and makes the present line the first of a page.
    NewPage,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Carriage {
    column: usize,
    is_overprinting: bool,
    #[serde(with = "serde_big_array::BigArray")]
    line: [u8; COLUMNS],
    is_held: bool,
    pub listing: Listing,
}

impl Default for Carriage {
    fn default() -> Self {
        let (line, listing) = ([SPACE; COLUMNS], Listing::default());
        Self { column: 0, is_overprinting: false, line, is_held: false, listing }
    }
}

impl Carriage {
    pub fn is_sound(&self) -> bool {
        self.column < 4 * COLUMNS && self.listing.is_sound()
    }

    pub fn is_at_start(&self) -> bool {
        self.column == 0
    }

    pub fn is_at_margin(&self) -> bool {
        self.column >= COLUMNS
    }

    pub fn obey(&mut self, order: Order) {
        match order {
            Order::Stay => {}
            Order::Strike(code) => self.strike(|_| code),
            Order::StrikeMany(code, times) => (0..times).for_each(|_| self.strike(|_| code)),
            Order::FillGaps(code, times) => {
                (0..times).for_each(|_| self.strike(|old| if old == SPACE { code } else { SPACE }));
            }
            Order::Rule(code) => {
                self.line.fill(code);
                self.feed();
            }
            Order::MoveTo(column) => self.column = column % COLUMNS,
            Order::Skip(columns) => self.column += columns,
            Order::Overprint => self.is_overprinting = true,
            Order::Feed => self.feed(),
            Order::NewLine => {
                self.leave_held_line();
                self.feed();
            }
            Order::NewPage => {
                self.release_held();
                self.strike(|_| SPACE);
                self.listing.advance = Advance::Page;
            }
        }
    }

    /// Holds the last line of a request, unless nothing can be printed over it.
    pub fn end_request(&mut self, blank_lines: usize) {
        if !self.is_at_start() {
            let was_overprinting = mem::take(&mut self.is_overprinting);
            if was_overprinting || !self.is_held && blank_lines == 0 {
                self.is_held = true;
            } else {
                self.feed();
            }
        }
        if blank_lines > 0 {
            self.listing.advance = Advance::Lines(blank_lines + 1);
        }
    }

    /// Prints the held line, if there is one.
    pub fn release_held(&mut self) {
        if self.is_held {
            self.feed();
        }
    }

    /// Strikes the character that `choose` picks, given the one that stands in its column.
    fn strike(&mut self, choose: impl Fn(u8) -> u8) {
        if self.is_at_margin() {
            self.feed();
        }
        let (column, old) = (self.column, self.line[self.column]);
        let code = choose(old);
        if code != SPACE {
            self.leave_held_line();
            if self.is_overprinting && old != SPACE {
                self.listing.add_underlayer(&mem::replace(&mut self.line, [SPACE; COLUMNS]));
            }
            self.line[column] = code;
        }
        self.column = column + 1;
    }

    /// Makes way for a line of the present request, unless that is to lie over the held one.
    fn leave_held_line(&mut self) {
        if !self.is_overprinting {
            self.release_held();
        }
    }

    fn feed(&mut self) {
        self.listing.add_line(&mem::replace(&mut self.line, [SPACE; COLUMNS]));
        (self.column, self.is_overprinting, self.is_held) = (0, false, false);
    }
}
