//! The text reader: standard input, one line at a time, with no prompt and a true end.
//!
//! This device is bezam's own. The monitor reads a terminal through `*71` but cannot tell of an
//! end, and it ignores the flags that select this reader.

use std::collections::VecDeque;
use std::io;

use super::{Console, Span};
use crate::besm6::{Address, Memory, Word, gost};

/// The flags of a `*71` pointer word that select the reader.
pub(super) const FLAGS: usize = 2;

#[derive(Default)]
pub(super) struct Reader {
    /// What the guest has not yet taken of the current line.
    rest: VecDeque<u8>,
    lines: u64,
}

impl Reader {
    /// Fills the span with GOST text, up to and including the end of a line or of the input.
    pub fn read(
        &mut self,
        span: Span,
        memory: &mut Memory,
        console: &mut Console,
    ) -> io::Result<()> {
        if self.rest.is_empty() {
            self.next_line(console)?;
        }
        for address in (span.first.index()..=span.last.index()).map(Address::new) {
            if self.rest.is_empty() {
                break;
            }
            let bytes = std::array::from_fn(|_| self.rest.pop_front().unwrap_or(gost::SPACE));
            memory.store(address, Word::from_bytes(bytes));
        }
        Ok(())
    }

    fn next_line(&mut self, console: &mut Console) -> io::Result<()> {
        let mut bytes = Vec::new();
        console.input.read_until(b'\n', &mut bytes)?;
        self.lines += 1;
        let number = self.lines;
        let line =
            str::from_utf8(&bytes).ok().filter(|line| !line.contains('\0')).ok_or_else(|| {
                io::Error::new(
                    io::ErrorKind::InvalidData,
                    format!("line {number} of the input is not UTF-8 text"),
                )
            })?;
        let line = line.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}');
        if line.is_empty() {
            self.rest.push_back(gost::END_OF_TEXT);
            return Ok(());
        }

        let line = line.trim_end_matches(['\n', '\r']);
        if let Some(foreign) = line.chars().find(|&character| gost::encode(character).is_none()) {
            (console.warn)(&format!(
                "line {number} of the input: the BESM-6 has no character {foreign:?}, so it is read as a blank"
            ));
        }
        self.rest
            .extend(line.chars().map(|character| gost::encode(character).unwrap_or(gost::SPACE)));
        self.rest.push_back(gost::END_OF_LINE);
        Ok(())
    }
}
