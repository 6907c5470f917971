//! The user's terminal, reached through `*71`. The Dubna monitor and DISPAK each have their own
//! control words for it. Those of the monitor are here: one line of KOI-7 in either direction.

mod dispak;

use serde::{Deserialize, Serialize};

pub(super) use self::dispak::{SCALE, is_of_dispak};
use super::{Console, Refusal, Span, bytes};
use crate::Stop;
use crate::besm6::{Address, Memory, koi7};

// The flags of the monitor's pointer word.
pub(super) const WRITE: usize = 4;
pub(super) const READ: usize = 6;

/// The system's usual invitation to type, which the answer then overwrites.
const PROMPT: &str = "-\r";

#[derive(Default, Serialize, Deserialize)]
pub(super) struct Terminal {
    /// Whether the guest has asked for DISPAK's newer form of answers about terminals.
    answers_in_new_style: bool,
    /// A call that waits for input is served again, and then skips this many control words.
    words_done: usize,
}

pub(super) fn write(span: Span, memory: &Memory, console: &mut Console) -> Result<(), Refusal> {
    let text = bytes::read_string(memory, span.first).take(capacity(span)).map(koi7::decode);
    Ok(console.write(&text.chain(['\n']).collect::<String>())?)
}

pub(super) fn read(span: Span, memory: &mut Memory, console: &mut Console) -> Result<(), Refusal> {
    let line = ask(PROMPT, console)?;
    store_line(koi7_line(&line, console), span, memory);
    Ok(())
}

/// A guest cannot be told of the end of the input, so that ends the job.
fn ask(prompt: &str, console: &mut Console) -> Result<String, Refusal> {
    console.write(prompt)?;
    console.read_line(0)?.ok_or_else(|| {
        console.warn("the job is waiting for the terminal, but the input has ended");
        Refusal::Stop(Stop::Finished)
    })
}

/// The codes of a line, and the zero that ends them.
fn koi7_line(line: &str, console: &mut Console) -> Vec<u8> {
    let (mut codes, foreign) = koi7::encode_line(line);
    super::warn_of_character(console, 0, foreign, "left out");
    codes.push(0);
    codes
}

/// What the span has no room for is lost, as it was on the machine.
fn store_line(mut codes: Vec<u8>, span: Span, memory: &mut Memory) {
    codes.truncate(capacity(span));
    bytes::write(memory, span.first, &codes, 0);
}

/// The bytes of a span. One that ends at 0 runs to the end of memory.
fn capacity(span: Span) -> usize {
    let end = if span.last == Address::ZERO { Address::COUNT } else { span.last.index() + 1 };
    6 * end.saturating_sub(span.first.index())
}
