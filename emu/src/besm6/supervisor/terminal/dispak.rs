//! DISPAK's control words for a terminal, after sections 5.3.196 to 5.3.203 of its manual of
//! extracodes.
//!
//! The manual gives the flags 2 to input and 3 to output. The surviving programs, and besm6/dispak,
//! have them the other way round. The codes that move the cursor are known from besm6/dispak too.

use super::{PROMPT, Terminal, ask, capacity, koi7_line, store_line};
use crate::besm6::supervisor::{Console, Refusal, Span, bytes, warn_of_character};
use crate::besm6::{Address, Besm6, Memory, Register, Word, gost, koi7};

/// The logical number of the one terminal. It is the one that besm6/dispak gives.
const NUMBER: u64 = 0o12;
/// The set of a task's terminals, in which bit 48 stands for terminal 1.
pub const SCALE: u64 = 1 << (48 - NUMBER);

// The flags of a control word.
const WRITE: usize = 2;
const READ: usize = 3;
const POLL: [usize; 2] = [0o12, 0o13];
const TELL_OPERATOR: usize = 0o22;

const OWN_PROMPT_BIT: u32 = 39;
const RAW_CODE_BIT: u32 = 37;
const LAST_WORD_BIT: u32 = 19;

const END_OF_MESSAGE: u8 = 0o377;
const QUESTION_MARK: u8 = 0o136;

/// The controls of the Videoton display: in GOST, in its own KOI-7, and on an ANSI terminal.
const CURSOR_CODES: [(&[u8], u8, &str); 6] = [
    (&[0o162], 0o037, "\x1b[H\x1b[J"),
    (&[0o167], 0o014, "\x1b[H"),
    (&[0o176], 0o031, "\x1b[A"),
    (&[0o177], 0o032, "\x1b[B"),
    (&[0o171], 0o030, "\x1b[C"),
    (&[0o146, 0o170], 0o010, "\x1b[D"),
];

/// Whether a call of `*71` has one of the forms of this module.
pub fn is_of_dispak(machine: &Besm6, pointer: Address, span: Span) -> bool {
    pointer == Address::ZERO
        || machine.memory.load(pointer) == Word::ONES
        || [WRITE, READ, TELL_OPERATOR].iter().chain(&POLL).any(|&flags| flags == span.flags)
}

impl Terminal {
    /// Serves the control words from `pointer` on, and leaves the answer in the accumulator.
    pub fn serve_for_dispak(
        &mut self,
        machine: &mut Besm6,
        pointer: Address,
        console: &mut Console,
    ) -> Result<(), Refusal> {
        let answer = loop {
            let word = machine.memory.load(pointer.offset(self.words_done as isize));
            self.answers_in_new_style |= word == Word::ONES;
            if pointer == Address::ZERO || word == Word::ONES {
                break self.terminals();
            }
            let (span, memory) = (short_span(machine, word), &mut machine.memory);
            match span.flags {
                WRITE => {
                    console.write(&Message::of(word, span, memory, console).with_line_end())?
                }
                READ => read_message(word, span, memory, console)?,
                TELL_OPERATOR => {
                    let text = Message::of(word, span, memory, console).text;
                    // The first character only marks the place for the number of the channel.
                    console.warn(&format!(
                        "to the operator: {}",
                        text.chars().skip(1).collect::<String>()
                    ));
                    break machine.registers.acc.bits();
                }
                flags if POLL.contains(&flags) => break self.state(),
                flags => {
                    return Err(Refusal::Fault(format!("a terminal has no operation {flags:o}")));
                }
            }
            self.words_done = self.words_done.saturating_add(1);
            if word.bit(LAST_WORD_BIT) {
                break self.terminals();
            } else if self.words_done >= Address::COUNT {
                return Err(Refusal::Fault(
                    "no control word for the terminal is marked as the last".into(),
                ));
            }
        };
        self.words_done = 0;
        machine.registers.acc = Word::new(answer);
        // No function key has been pressed.
        machine.registers.set_m(Register::EXTRACODE, Address::ZERO);
        Ok(())
    }

    /// The older answer also has, in its right half, the terminals that work in KOI-7.
    fn terminals(&self) -> u64 {
        if self.answers_in_new_style { SCALE } else { SCALE | SCALE >> 24 }
    }

    /// Says that the last exchange has ended well, and in the newer style that the terminal is a
    /// display.
    fn state(&self) -> u64 {
        const DISPLAY: u64 = 1 << 45;
        const ENDED_WELL: u64 = 2 << 24;
        if self.answers_in_new_style { DISPLAY | ENDED_WELL | NUMBER << 15 | NUMBER } else { SCALE }
    }
}

fn read_message(
    word: Word,
    span: Span,
    memory: &mut Memory,
    console: &mut Console,
) -> Result<(), Refusal> {
    let own_prompt =
        word.bit(OWN_PROMPT_BIT).then(|| Message::of(word, span, memory, console).text);
    let line = ask(own_prompt.as_deref().unwrap_or(PROMPT), console)?;
    if word.bit(RAW_CODE_BIT) {
        store_line(koi7_line(&line, console), span, memory);
        return Ok(());
    }
    let code = |character| {
        if character == '?' { Some(QUESTION_MARK) } else { gost::encode(character) }
    };
    warn_of_character(
        console,
        0,
        line.chars().find(|&character| code(character).is_none()),
        "read as a blank",
    );
    let codes = line.chars().map(|character| code(character).unwrap_or(gost::SPACE));
    store_line(codes.chain([END_OF_MESSAGE]).collect(), span, memory);
    Ok(())
}

/// The addresses of a control word have twelve bits, since its other bits are flags.
fn short_span(machine: &Besm6, word: Word) -> Span {
    let address = |low: u32| {
        let register = Register::new(word.field(low + 23, low + 20));
        Address::new(word.field(low + 11, low)) + machine.registers.m(register)
    };
    Span { first: address(25), last: address(1), flags: word.field(44, 40) }
}

struct Message {
    text: String,
    /// The system ends the line after a GOST message that has its end code.
    ends_line: bool,
}

impl Message {
    fn of(word: Word, span: Span, memory: &Memory, console: &Console) -> Self {
        let is_raw = word.bit(RAW_CODE_BIT);
        let mut text = String::new();
        for code in bytes::read(memory, span.first).take(capacity(span)) {
            let code = if is_raw && code != 0 { code & 0o177 } else { code };
            let moves_cursor = |(gost, raw, _): &&(&[u8], u8, &str)| {
                if is_raw { *raw == code } else { gost.contains(&code) }
            };
            match (is_raw, code, CURSOR_CODES.iter().find(moves_cursor)) {
                (true, 0, _) => break,
                (false, gost::END_OF_TEXT | END_OF_MESSAGE, _) => {
                    return Self { text, ends_line: true };
                }
                (_, _, Some((_, _, escape))) if console.output_is_terminal => text += escape,
                (_, _, Some(_)) => {}
                (true, _, None) => text.push(koi7::decode(code)),
                (false, gost::END_OF_LINE | 0o214, None) => text.push('\n'),
                (false, QUESTION_MARK, None) => text.push('?'),
                (false, _, None) => text.extend(gost::glyph(code)),
            }
        }
        Self { text, ends_line: false }
    }

    fn with_line_end(self) -> String {
        if self.ends_line { self.text + "\n" } else { self.text }
    }
}
