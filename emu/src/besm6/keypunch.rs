//! Turns lines of text into the KOI-7 codes of cards, and notes all that a card cannot hold.

use super::{cosy, koi7};
use crate::LineError;

/// The monitor knows a control card by its first six columns.
const KEY_COLUMNS: usize = 6;
const END_OF_JOB: &[u8] = b"*END F";
const START_OF_JOB: &[u8] = b"*NAME ";
/// After these control cards the monitor expects Fortran.
const FORTRAN_KEYS: [&[u8]; 4] = [b"*FORTR", b"*FTN  ", b"*FOREX", b"*EXFOR"];
/// After these it expects another language, or a program's data.
const OTHER_KEYS: [&[u8]; 9] = [
    b"*ASSEM", b"*MADLE", b"*BEMSH", b"*ALGOL", b"*PASCA", b"*REFAL", b"*SIMUL", b"*TRANS",
    b"*EXECU",
];
/// A Fortran card has a label in columns 1 to 5, and a mark of continuation in column 6.
const LABEL_COLUMNS: usize = 5;

/// Punches the cards of one text in order, since a control card decides how later tabs are read.
pub(super) struct Keypunch {
    is_fortran: bool,
    warnings: Vec<LineError>,
}

impl Keypunch {
    /// The monitor takes the cards of a job for Fortran until it is told otherwise.
    pub fn for_job() -> Self {
        Self { is_fortran: true, warnings: Vec::new() }
    }

    pub fn for_data() -> Self {
        Self { is_fortran: false, warnings: Vec::new() }
    }

    /// The codes of one card. They may run past its last column.
    pub fn card(&mut self, line: usize, text: &str) -> Vec<u8> {
        let aligned = if self.is_fortran { align_statement(text) } else { None };
        let codes = self.line(line, aligned.as_deref().unwrap_or(text));
        if codes.iter().skip(cosy::COLUMNS).any(|&code| code != b' ') {
            self.warn(line, format!("the card is cut off after {} columns", cosy::COLUMNS));
        }
        let key = key(&codes);
        if FORTRAN_KEYS.contains(&key.as_slice()) {
            self.is_fortran = true;
        } else if OTHER_KEYS.contains(&key.as_slice()) {
            self.is_fortran = false;
        }
        codes
    }

    /// The codes of a line that has no columns and no limit.
    pub fn line(&mut self, line: usize, text: &str) -> Vec<u8> {
        let (codes, foreign) = koi7::encode_line(text);
        if let Some(character) = foreign {
            self.warn(line, format!("a card cannot hold {character:?}, so it is left out"));
        }
        codes
    }

    pub fn warn(&mut self, line: usize, warning: impl Into<String>) {
        self.warnings.push(LineError::new(line, warning));
    }

    pub fn into_warnings(self) -> Vec<LineError> {
        self.warnings
    }
}

/// Whether this is the card `*end file`, in any form that the monitor takes for it.
pub(super) fn ends_job(text: &str) -> bool {
    has_key(text, END_OF_JOB)
}

pub(super) fn starts_job(text: &str) -> bool {
    has_key(text, START_OF_JOB)
}

/// Whether this is the card `*name` without a name.
pub(super) fn is_nameless(text: &str) -> bool {
    starts_job(text) && text.split_whitespace().count() == 1
}

fn has_key(text: &str, wanted: &[u8]) -> bool {
    text.starts_with('*') && key(&koi7::encode_line(text).0) == wanted
}

fn key(codes: &[u8]) -> [u8; KEY_COLUMNS] {
    std::array::from_fn(|column| codes.get(column).copied().unwrap_or(b' '))
}

/// Moves what follows a tab in the label field to column 7. No statement starts with a digit, so a
/// digit after a leading tab marks a continuation, as in DEC's Fortran, and goes to column 6.
fn align_statement(text: &str) -> Option<String> {
    let (label, statement) = text.split_once('\t')?;
    if label.starts_with('*') || label.chars().count() > LABEL_COLUMNS {
        return None;
    }
    let continues =
        label.trim().is_empty() && statement.starts_with(|first| matches!(first, '1'..='9'));
    Some(format!("{label:LABEL_COLUMNS$}{}{statement}", if continues { "" } else { " " }))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tab_is_a_blank_but_in_the_label_field_of_fortran() {
        let mut keypunch = Keypunch::for_job();
        for (typed, punched) in [
            ("*no\tlist", "*NO LIST"),
            ("\tk =\t1", "      K = 1"),
            ("10\tcontinue", "10    CONTINUE"),
            ("12345\tstop", "12345 STOP"),
            ("\t1 + 2", "     1 + 2"),
            ("      x\t= 1", "      X = 1"),
            ("*assembler", "*ASSEMBLER"),
            ("\t,xta,\ta", " ,XTA, A"),
            ("*ftn", "*FTN"),
            ("\tend", "      END"),
            ("*execute", "*EXECUTE"),
            ("1\t2", "1 2"),
        ] {
            assert_eq!(keypunch.card(1, typed), punched.as_bytes(), "{typed:?}");
        }
        assert_eq!(keypunch.into_warnings(), []);
    }
}
