//! The user's terminal, reached through `*71`.

use super::{Console, Refusal, Span, bytes};
use crate::Stop;
use crate::besm6::{Address, Memory, koi7};

pub(super) const WRITE: usize = 4;
pub(super) const READ: usize = 6;

pub(super) fn write(span: Span, memory: &Memory, console: &mut Console) -> Result<(), Refusal> {
    let text = bytes::read_string(memory, span.first).take(capacity(span)).map(koi7::decode);
    Ok(console.write(&text.chain(['\n']).collect::<String>())?)
}

/// The guest cannot be told of the end of the input, so that ends the job.
pub(super) fn read(span: Span, memory: &mut Memory, console: &mut Console) -> Result<(), Refusal> {
    console.write("-\r")?;
    let Some(line) = console.read_line(0)? else {
        console.warn("the job is waiting for the terminal, but the input has ended");
        return Err(Refusal::Stop(Stop::Finished));
    };
    let (mut codes, foreign) = koi7::encode_line(&line);
    super::warn_of_character(console, 0, foreign, "left out");
    codes.push(0);
    codes.truncate(capacity(span));
    bytes::write(memory, span.first, &codes, 0);
    Ok(())
}

/// In bytes. A span that ends at 0 runs to the end of memory.
fn capacity(span: Span) -> usize {
    let end = if span.last == Address::ZERO { Address::COUNT } else { span.last.index() + 1 };
    6 * end.saturating_sub(span.first.index())
}
