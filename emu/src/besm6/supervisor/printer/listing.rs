//! The printed paper as text.
//!
//! The break after a line is written only when the next line is known, because a form feed may take
//! its place.

use std::{io, iter, mem};

use serde::{Deserialize, Serialize};

use crate::Console;
use crate::besm6::gost::{self, SPACE};

#[derive(Default, Serialize, Deserialize)]
pub(super) struct Listing {
    pub advance: Advance,
    /// Whether the last line still lacks its break.
    is_line_open: bool,
    /// Whether anything but blank lines has been printed since the last interruption.
    has_printed: bool,
    /// The text that the console has not been given yet.
    text: String,
}

/// How the paper moves before the next line.
#[derive(Serialize, Deserialize)]
pub(super) enum Advance {
    Lines(usize),
    Page,
}

impl Default for Advance {
    fn default() -> Self {
        Self::Lines(0)
    }
}

impl Listing {
    /// A layout word asks for seven blank lines at most.
    pub fn is_sound(&self) -> bool {
        matches!(self.advance, Advance::Lines(..=8) | Advance::Page)
    }

    /// Adds a line of GOST codes, without the blanks at its end.
    pub fn add_line(&mut self, codes: &[u8]) {
        match mem::replace(&mut self.advance, Advance::Lines(1)) {
            Advance::Lines(lines) => self.text.extend(iter::repeat_n('\n', lines)),
            Advance::Page => self.text.push('\u{c}'),
        }
        let length = codes.iter().rposition(|&code| code != SPACE).map_or(0, |last| last + 1);
        self.text.extend(codes[..length].iter().map(|&code| gost::glyph(code).unwrap_or(' ')));
        self.is_line_open = true;
        self.has_printed |= length > 0;
    }

    /// Adds a line that the next one is printed over. A backslash at its end says so.
    pub fn add_underlayer(&mut self, codes: &[u8]) {
        self.add_line(codes);
        self.text.push('\\');
    }

    /// Writes the break after the last line early. The next line then needs one break fewer.
    pub fn close_line(&mut self) {
        if mem::take(&mut self.is_line_open) {
            self.text.push('\n');
            if let Advance::Lines(lines @ 1..) = &mut self.advance {
                *lines -= 1;
            }
        }
    }

    /// Ends the last line for the sake of other output. The next line still advances the paper.
    pub fn interrupt(&mut self) {
        self.is_line_open = false;
        if mem::take(&mut self.has_printed) {
            self.text.push('\n');
        }
    }

    pub fn deliver(&mut self, console: &mut Console) -> io::Result<()> {
        let result = console.write(&self.text);
        self.text.clear();
        result
    }
}
