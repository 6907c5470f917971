//! The two line printers (АЦПУ-128).
//!
//! A drum with 96 rows of type turns past 128 hammers, and interrupts at every row and once more at
//! the end of each turn. A program counts the rows, and fires the hammers of the columns that are to
//! have the character that is passing.

use serde::{Deserialize, Serialize};

use super::{NEVER, bit};
use crate::besm6::whole::Interrupts;
use crate::besm6::{Word, gost};

const ROWS: u8 = 96;
const COLUMNS: usize = 128;
/// Strikes on one place beyond this number are not recorded.
const MAX_STRIKES: usize = 10;

/// The times are those of SIMH, in instructions.
const BETWEEN_ROWS: u64 = 1400;
const AFTER_TURN: u64 = 1000;
const MOTOR_START: u64 = 100_000;
const RIBBON_START: u64 = 1000;

#[derive(Clone, Serialize, Deserialize)]
pub struct Printer {
    /// When the next row of type comes round.
    pub due: u64,
    /// How many rows have passed in this turn.
    rows_passed: u8,
    is_motor_on: bool,
    is_paper_still: bool,
    /// The line so far. Each further layer holds characters that were struck over the one before.
    layers: Vec<Vec<u8>>,
}

impl Printer {
    pub const IDLE: Self = Self {
        due: NEVER,
        rows_passed: 0,
        is_motor_on: false,
        is_paper_still: false,
        layers: Vec::new(),
    };

    /// Its part of the first register of ready devices.
    pub fn readiness(&self, unit: usize) -> Word {
        if self.is_paper_still { bit(24 - unit) } else { Word::ZERO }
    }

    /// Obeys a command to the motors, and gives the line that leaves the printer, if one does.
    pub fn obey(&mut self, command: Word, now: u64) -> Option<String> {
        const FEED: usize = 1;
        const RIBBON_OFF: usize = 2;
        const START: usize = 4;
        const MOTOR_OFF: usize = 8;
        const ALL_OFF: usize = MOTOR_OFF | RIBBON_OFF;
        match command.field(4, 1) {
            FEED => {
                self.is_paper_still = false;
                return Some(self.take_line());
            }
            START => {
                if self.due == NEVER {
                    self.due = now + if self.is_motor_on { RIBBON_START } else { MOTOR_START };
                }
                (self.is_motor_on, self.is_paper_still) = (true, false);
            }
            RIBBON_OFF => self.due = NEVER,
            MOTOR_OFF | ALL_OFF => (self.due, self.is_motor_on) = (NEVER, false),
            _ => {}
        }
        None
    }

    /// Fires those of sixteen hammers that have a one in `hammers`. They stand in every eighth
    /// column from `first`.
    pub fn strike(&mut self, first: usize, hammers: Word) {
        // Between the end of a turn and the first row, no type is under the hammers.
        let Some(code) = self.rows_passed.checked_sub(1) else { return };
        let columns = (first..COLUMNS).step_by(8).zip(1..);
        for (column, _) in columns.filter(|&(_, hammer)| hammers.bit(hammer)) {
            let is_free = |layer: &Vec<u8>| layer.get(column) == Some(&gost::SPACE);
            if !self.layers.iter().any(is_free) && self.layers.len() < MAX_STRIKES {
                self.layers.push(vec![gost::SPACE; COLUMNS]);
            }
            if let Some(layer) = self.layers.iter_mut().find(|layer| is_free(layer)) {
                layer[column] = code;
            }
        }
    }

    /// Turns the drum by one row.
    pub fn turn(&mut self, unit: usize, interrupts: &mut Interrupts, now: u64) {
        if self.rows_passed < ROWS {
            (self.rows_passed, self.is_paper_still) = (self.rows_passed + 1, true);
            self.due = now + BETWEEN_ROWS;
            interrupts.raise(bit(48 - unit));
        } else {
            (self.rows_passed, self.due) = (0, now + AFTER_TURN);
            interrupts.raise(bit(39 - unit));
        }
    }

    /// The line that has been struck and not yet fed out, if there is one.
    pub fn take_unfinished_line(&mut self) -> Option<String> {
        (!self.layers.is_empty()).then(|| self.take_line())
    }

    /// The layers are parted by carriage returns.
    fn take_line(&mut self) -> String {
        let text = |layer: Vec<u8>| {
            let text: String =
                layer.into_iter().map(|code| gost::glyph(code).unwrap_or(' ')).collect();
            text.trim_end().to_owned()
        };
        self.layers.drain(..).map(text).collect::<Vec<_>>().join("\r") + "\n"
    }
}
