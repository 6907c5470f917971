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
        let (codes, foreign) = console
            .read_line(0)?
            .map_or((vec![gost::END_OF_TEXT], None), |line| gost::encode_line(&line));
        super::warn_of_character(console, 0, foreign, "read as a blank");
        self.rest = codes.into();
        Ok(())
    }
}
