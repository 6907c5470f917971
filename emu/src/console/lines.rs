//! Reads a stream a line at a time, in whatever encoding it turns out to have.

use std::collections::VecDeque;
use std::io::{self, BufRead, Read};

use encoding_rs::{Decoder, DecoderResult, UTF_8};

use crate::text::{Encoding, tidy};

const MAX_LINE_BYTES: usize = 8 << 20;
/// This many more bytes are read ahead, to tell one code page from another.
const SAMPLE_BYTES: u64 = 1 << 16;

/// The lines of a text without their ends. No more is read than the next one needs.
pub struct Lines<'io> {
    source: Box<dyn BufRead + 'io>,
    pub(super) encoding: Option<Encoding>,
    /// At a terminal the encoding is judged by one line, because a person cannot be asked for more.
    pub(super) is_terminal: bool,
    /// No decoder is chosen while all the text has been ASCII.
    decoder: Option<Decoder>,
    partial: String,
    waiting: VecDeque<String>,
    failure: Option<String>,
    /// The end is remembered, because a terminal can be read again after its end of file.
    has_ended: bool,
}

impl<'io> Lines<'io> {
    /// Reads `source` in `encoding`, which is detected if it is `None`.
    pub fn new(source: impl BufRead + 'io, encoding: Option<Encoding>) -> Self {
        Self {
            source: Box::new(source),
            encoding,
            is_terminal: false,
            decoder: None,
            partial: String::new(),
            waiting: VecDeque::new(),
            failure: None,
            has_ended: false,
        }
    }

    fn read_more(&mut self) -> io::Result<()> {
        let mut bytes = Vec::new();
        self.source.by_ref().take(MAX_LINE_BYTES as u64).read_until(b'\n', &mut bytes)?;
        self.has_ended = !bytes.ends_with(b"\n");
        if bytes.len() + self.partial.len() >= MAX_LINE_BYTES {
            self.failure = Some(format!("longer than the limit of {} MiB", MAX_LINE_BYTES >> 20));
            return Ok(());
        }
        let is_plain =
            |bytes: &[u8]| str::from_utf8(bytes).is_ok_and(|text| !text.contains(['\0', '\u{4}']));
        if self.decoder.is_none()
            && (self.encoding.is_some() || !bytes.is_ascii() || !is_plain(&bytes))
        {
            if self.encoding.is_none() && !is_plain(&bytes) && !self.is_terminal {
                self.source.by_ref().take(SAMPLE_BYTES).read_to_end(&mut bytes)?;
            }
            match self.encoding.map_or_else(|| Encoding::detect(&bytes), Ok) {
                Ok(encoding) => self.decoder = Some(encoding.0.new_decoder()),
                Err(doubt) => {
                    self.failure = Some(doubt.to_string());
                    return Ok(());
                }
            }
        }
        self.take_in(&bytes);
        Ok(())
    }

    fn take_in(&mut self, bytes: &[u8]) {
        let mut plain = UTF_8.new_decoder();
        let decoder = self.decoder.as_mut().unwrap_or(&mut plain);
        self.partial.reserve(3 * bytes.len() + 8);
        let (result, _) =
            decoder.decode_to_string_without_replacement(bytes, &mut self.partial, self.has_ended);
        let null = self.partial.find('\0');
        if result != DecoderResult::InputEmpty || null.is_some() {
            self.partial.truncate(null.unwrap_or(self.partial.len()));
            self.failure = Some(format!(
                "not {} text; name the encoding with --encoding",
                decoder.encoding().name()
            ));
        }
        let whole = match self.has_ended && self.failure.is_none() {
            true => self.partial.len(),
            false => self.partial.rfind('\n').map_or(0, |end| end + 1),
        };
        let text = tidy(self.partial.drain(..whole).as_str());
        self.waiting.extend(text.split_terminator('\n').map(String::from));
    }
}

impl Iterator for Lines<'_> {
    type Item = io::Result<String>;

    fn next(&mut self) -> Option<Self::Item> {
        while self.waiting.is_empty() && !self.has_ended && self.failure.is_none() {
            if let Err(error) = self.read_more() {
                return Some(Err(error));
            }
        }
        let failure = |cause| io::Error::new(io::ErrorKind::InvalidData, cause);
        self.waiting.pop_front().map(Ok).or_else(|| Some(Err(failure(self.failure.clone()?))))
    }
}
