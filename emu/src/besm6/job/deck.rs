//! A deck of cards for the Dubna monitor, read from a text with one card to a line.

use crate::LineError;
use crate::besm6::keypunch::{self, Keypunch};
use crate::besm6::word::parse_octal;
use crate::besm6::{Word, cosy, koi7};

const QUOTES: [char; 2] = ['‘', '’'];
/// Stands for the card with which the operator closed a deck, the "dispatcher's end".
pub(super) const CLOSING_CARD: &str = "``````";

/// The cards of a job, as the monitor finds them on its input drums.
#[derive(Clone)]
pub struct Deck {
    pub(in crate::besm6) words: Vec<Word>,
    pub(in crate::besm6) warnings: Vec<LineError>,
}

impl Deck {
    /// The first of the two drums that hold the cards.
    pub const DRUM: usize = 1;
    /// The most words that the cards may take.
    pub const CAPACITY: usize = 65_536;

    /// Reads one card from each line. A line that starts with a backquote is one word in octal.
    ///
    /// The monitor reads nothing after `*end file`, so nothing there is an error.
    pub fn parse(text: &str) -> Result<Self, LineError> {
        Self::of_lines((1..).zip(text.lines()).collect())
    }

    /// Reads the cards of a job, each with the number of its line.
    pub(super) fn of_lines(mut lines: Vec<(usize, &str)>) -> Result<Self, LineError> {
        // People leave empty lines above the first card, which must be the job's name.
        lines.drain(..lines.iter().take_while(|(_, text)| text.trim().is_empty()).count());
        match lines.first() {
            Some(&(line, first)) if !keypunch::ends_job(first) && !is_closing(first) => {
                let mut keypunch = Keypunch::for_job();
                if !keypunch::starts_job(first) || keypunch::is_nameless(first) {
                    keypunch.warn(
                        line,
                        "the monitor refuses a job that does not start with *name NAME",
                    );
                }
                Self::punch(&lines, keypunch)
            }
            first => Err(LineError::new(
                first.map_or(1, |&(line, _)| line),
                "the deck is empty; a job starts with the card *name",
            )),
        }
    }

    /// Reads the cards that an overlay is given as its input. There may be none.
    pub(in crate::besm6) fn of_data(text: &str) -> Result<Self, LineError> {
        Self::punch(&Vec::from_iter((1..).zip(text.lines())), Keypunch::for_data())
    }

    fn punch(lines: &[(usize, &str)], mut keypunch: Keypunch) -> Result<Self, LineError> {
        let length = lines.iter().take_while(|(_, text)| !is_closing(text)).count();
        let end = lines[..length].iter().position(|(_, text)| keypunch::ends_job(text));
        let (job, unread) = lines.split_at(end.map_or(length, |end| end + 1));

        // The machine has these quotes too, but a deck without any apostrophe has come from a scan.
        let is_scanned = !job.iter().any(|(_, text)| text.contains('\''));
        if let Some(&(line, _)) = job.iter().find(|(_, text)| text.contains(QUOTES)) {
            let fate = match is_scanned {
                true => "are read as apostrophes",
                false => "are not apostrophes on the BESM-6",
            };
            keypunch.warn(line, format!("the quotes ‘ and ’ {fate}"));
        }

        // The monitor must meet an end, whether or not the job has one.
        let last_card = cosy::encode(&koi7::encode_line("*end file").0);
        let mut words = Vec::new();
        for &(line, text) in job {
            match text.strip_prefix('`') {
                Some(rest) => words.push(octal_card(line, rest, &mut keypunch)?),
                None if is_scanned => {
                    words.extend(cosy::encode(&keypunch.card(line, &text.replace(QUOTES, "'"))))
                }
                None => words.extend(cosy::encode(&keypunch.card(line, text))),
            }
            if words.len() + last_card.len() > Self::CAPACITY {
                let cause =
                    format!("the cards are longer than the limit of {} words", Self::CAPACITY);
                return Err(LineError::new(line, cause));
            }
        }
        words.extend(last_card);

        if let Some(&(line, _)) = unread.iter().find(|(_, text)| keypunch::starts_job(text)) {
            keypunch.warn(line, "this job follows the end of the first, so it is not run");
        }
        Ok(Self { words, warnings: keypunch.into_warnings() })
    }
}

fn is_closing(text: &str) -> bool {
    text.starts_with(CLOSING_CARD)
}

/// A remark may follow the digits, after a blank.
fn octal_card(line: usize, text: &str, keypunch: &mut Keypunch) -> Result<Word, LineError> {
    let mut fields = text.split_whitespace();
    let digits = fields.next().unwrap_or_default();
    let bits = parse_octal(digits, Word::BITS)
        .map_err(|cause| LineError::new(line, format!("bad octal card: {cause}")))?;
    let remark: String = fields.collect();
    if !remark.is_empty() && remark.chars().all(|digit| digit.is_digit(8)) {
        keypunch.warn(
            line,
            format!(
                "the word of this octal card is {digits}; the digits after the blank are a remark"
            ),
        );
    }
    Ok(Word::new(bits))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn warnings(text: &str) -> Vec<String> {
        Deck::parse(text).unwrap().warnings.iter().map(LineError::to_string).collect()
    }

    #[test]
    fn nothing_after_the_end_counts() {
        let words = |text: &str| Deck::parse(text).unwrap().words;
        let remarks = format!("`9\n€ it's {}\n{}", "x".repeat(90), "card\n".repeat(70_000));
        for job in ["*name ‘a’\n*end file\n", "*name ‘a’\n*END F\n", "*name ‘a’\n``````\n"]
        {
            let longer = format!("\n{job}{remarks}");
            assert_eq!((words(&longer), warnings(&longer).len()), (words(job), 1), "{job}");
        }
    }

    #[test]
    fn a_deck_without_cards_is_refused() {
        for text in ["", " \n\t\n", "\n*end file\n*name late\n"] {
            assert!(
                Deck::parse(text).is_err_and(|error| error.cause.contains("is empty")),
                "{text:?}"
            );
        }
    }

    #[test]
    fn whatever_is_not_read_as_written_is_reported() {
        assert!(warnings("c a remark\n*name\n")[0].ends_with("start with *name NAME"));
        assert!(warnings("*name \n")[0].ends_with("start with *name NAME"));
        assert_eq!(
            warnings("*name a\n\u{c}c\n`12 34\n`77761 NAME 1\n*end file\n*name\n"),
            [
                "line 2: a card cannot hold '\\u{c}', so it is left out",
                "line 3: the word of this octal card is 12; the digits after the blank are a remark",
                "line 6: this job follows the end of the first, so it is not run",
            ]
        );
    }
}
