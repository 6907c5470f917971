//! The line under the print hammers, and the movement of the paper.
//!
//! The break after a line is written only when the next line is known, because a form feed or an
//! overprint may take its place.

use std::{io, iter, mem};

use serde::{Deserialize, Serialize};

use crate::Console;
use crate::besm6::gost::{self, SPACE};

pub(super) const COLUMNS: usize = 128;

#[derive(Serialize, Deserialize)]
pub(super) struct Paper {
    pub column: usize,
    /// Whether characters are being added to a line that an earlier call printed.
    pub overprinting: bool,
    #[serde(with = "serde_big_array::BigArray")]
    line: [u8; COLUMNS],
    /// The line is complete, but is kept in case the next call overprints it.
    held: bool,
    advance: Advance,
    /// The last line written still lacks its break.
    unclosed: bool,
    /// Something other than blank lines has been written since the last interruption.
    has_printed: bool,
    text: String,
}

/// What comes before the next line.
#[derive(Serialize, Deserialize)]
enum Advance {
    Lines(usize),
    Page,
}

impl Default for Paper {
    fn default() -> Self {
        Self {
            column: 0,
            overprinting: false,
            line: [SPACE; COLUMNS],
            held: false,
            advance: Advance::Lines(0),
            unclosed: false,
            has_printed: false,
            text: String::new(),
        }
    }
}

impl Paper {
    pub fn is_sound(&self) -> bool {
        self.column < 4 * COLUMNS && !matches!(self.advance, Advance::Lines(COLUMNS..))
    }

    pub fn put(&mut self, code: u8) {
        if self.column >= COLUMNS {
            self.emit();
        }
        if code != SPACE {
            if !self.overprinting {
                let column = self.column;
                self.emit_held();
                self.column = column;
            } else if !self.is_blank_here() {
                // A backslash marks a layer that the next line is printed over.
                self.write_layer();
                self.text.push('\\');
            }
            self.line[self.column] = code;
        }
        self.column += 1;
    }

    pub fn put_str(&mut self, text: &str) {
        text.chars().filter_map(gost::encode).for_each(|code| self.put(code));
    }

    pub fn is_blank_here(&self) -> bool {
        self.line[self.column] == SPACE
    }

    pub fn fill_line(&mut self, code: u8) {
        self.line.fill(code);
    }

    /// Prints the line and starts another.
    pub fn emit(&mut self) {
        self.write_layer();
        (self.column, self.overprinting, self.held) = (0, false, false);
    }

    pub fn emit_held(&mut self) {
        if self.held {
            self.emit();
        }
    }

    pub fn start_page(&mut self) {
        self.emit_held();
        self.put(SPACE);
        self.advance = Advance::Page;
    }

    pub fn end_call(&mut self, blank_lines: usize) {
        if self.column != 0 {
            if !self.overprinting && (self.held || blank_lines > 0) {
                self.emit();
            } else {
                (self.held, self.overprinting) = (true, false);
            }
        }
        if blank_lines > 0 {
            self.advance = Advance::Lines(blank_lines + 1);
        }
    }

    /// Writes the break after the last line without waiting for the next.
    pub fn close_line(&mut self) {
        self.emit_held();
        if mem::take(&mut self.unclosed) {
            self.text.push('\n');
            if let Advance::Lines(lines @ 1..) = &mut self.advance {
                *lines -= 1;
            }
        }
    }

    /// Ends the last line for the sake of other output. The next line still advances the paper.
    pub fn interrupt(&mut self) {
        self.emit_held();
        self.unclosed = false;
        if mem::take(&mut self.has_printed) {
            self.text.push('\n');
        }
    }

    pub fn deliver(&mut self, console: &mut Console) -> io::Result<()> {
        let result = console.write(&self.text);
        self.text.clear();
        result
    }

    fn write_layer(&mut self) {
        match mem::replace(&mut self.advance, Advance::Lines(1)) {
            Advance::Lines(lines) => self.text.extend(iter::repeat_n('\n', lines)),
            Advance::Page => self.text.push('\u{c}'),
        }
        let length = self.line.iter().rposition(|&code| code != SPACE).map_or(0, |last| last + 1);
        self.text.extend(self.line[..length].iter().map(|&code| gost::glyph(code).unwrap_or(' ')));
        self.line.fill(SPACE);
        self.unclosed = true;
        self.has_printed |= length > 0;
    }
}
