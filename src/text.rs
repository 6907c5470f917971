//! Turns the bytes of a text file into text, and never guesses at a code page.

use std::io::{BufRead, BufReader};
use std::str::FromStr;

use encoding_rs_io::DecodeReaderBytesBuilder;

/// A character encoding, parsed from a name such as `koi8-r` or `cp1251`.
#[derive(Clone, Copy, Debug)]
pub struct Encoding(&'static encoding_rs::Encoding);

impl Default for Encoding {
    fn default() -> Self {
        Self(encoding_rs::UTF_8)
    }
}

impl FromStr for Encoding {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        encoding_rs::Encoding::for_label_no_replacement(name.as_bytes()).map(Self).ok_or_else(
            || "not a known encoding; some are utf-8, utf-16, koi8-r, cp1251 and cp866".into(),
        )
    }
}

impl Encoding {
    /// Recodes a stream to UTF-8.
    pub fn decode_stream<'a>(self, input: impl BufRead + 'a) -> impl BufRead + 'a {
        BufReader::new(
            DecodeReaderBytesBuilder::new().encoding(Some(self.0)).bom_override(true).build(input),
        )
    }
}

/// A byte-order mark wins over `encoding`, and without either the text is UTF-8. Every kind of line
/// end becomes a line feed. The error is a message for the user.
pub(crate) fn decode(bytes: &[u8], encoding: Option<Encoding>) -> Result<String, String> {
    let (text, actual, is_malformed) = encoding.unwrap_or_default().0.decode(bytes);
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    let suspect =
        if is_malformed { text.find(['\0', char::REPLACEMENT_CHARACTER]) } else { text.find('\0') };
    match suspect {
        None => Ok(text.trim_end_matches('\u{1a}').into()),
        Some(offset) => {
            let line = 1 + text[..offset].matches('\n').count();
            Err(format!(
                "line {line} is not {} text; name the file's encoding with --encoding",
                actual.name()
            ))
        }
    }
}
