//! The switches that pseudo-comments set: `(*=T-,K8*)`.

use bezam_emu::ascii;
use bezam_emu::besm6::{gost, koi7};

use super::dialect::Dialect;
use crate::source::Span;

#[derive(Clone, Copy)]
pub struct Switches {
    /// T: check subscripts, subranges and pointers at run time.
    pub run_time_checks: bool,
    /// C: without it, all types of one word mix.
    pub type_checks: bool,
    /// R: reals within a millionth of each other are equal.
    pub tolerant_reals: bool,
    /// M: without it, no factor of an integer product is negative.
    pub signed_products: bool,
    /// I: WRITELN prints at once.
    pub prints_at_once: bool,
    /// P: variables are described for the post-mortem dump.
    pub post_mortem: bool,
    /// E: routines can be called from other segments.
    pub exports: bool,
    /// L+ has been given, here or earlier.
    pub has_listed: bool,
    /// Ч: a line break in a string is dropped.
    pub joins_lines: bool,
    /// A: turns the code of a literal's character into the one that is stored.
    pub recode: fn(u8) -> u8,
    /// K: the heap's size in units of 1,024 words, if the text gives one.
    pub heap_pages: Option<usize>,
}

impl Switches {
    /// The switches that a program and its run-time library start with.
    pub fn initial(dialect: Dialect) -> Self {
        let is_plain = dialect == Dialect::Plain;
        Self {
            run_time_checks: true,
            type_checks: true,
            tolerant_reals: !is_plain,
            signed_products: true,
            prints_at_once: true,
            post_mortem: true,
            exports: false,
            has_listed: false,
            joins_lines: false,
            recode: if is_plain { gost_to_ascii } else { |code| code },
            heap_pages: None,
        }
    }

    /// Applies the list at the start of `text`, which is in folded capitals.
    pub fn apply(&mut self, text: &str, dialect: Dialect) -> Result<(), String> {
        let is_manual = dialect != Dialect::Of1988;
        for item in text.split(',') {
            let mut characters = item.chars();
            let letter = characters.next().unwrap_or(' ');
            let rest = characters.as_str();
            let digits =
                rest.find(|character: char| !character.is_ascii_digit()).unwrap_or(rest.len());
            let (sign, number) = (
                rest.chars().next().filter(|sign| "+-".contains(*sign)),
                rest[..digits].parse::<usize>().ok(),
            );
            let on = sign == Some('+');
            match (letter, sign, number) {
                ('T', Some(_), _) => self.run_time_checks = on,
                ('C', Some(_), _) => self.type_checks = on,
                ('R', Some(_), _) => self.tolerant_reals = on,
                ('M', Some(_), _) => self.signed_products = on,
                ('I', Some(_), _) => self.prints_at_once = on,
                ('P', Some(_), _) => self.post_mortem = on,
                ('E', Some(_), _) => self.exports = on,
                ('L', Some(_), _) => self.has_listed |= on,
                ('Ч', Some(_), _) => self.joins_lines = on,
                ('A', _, Some(0)) => self.recode = gost::to_itm,
                ('A', _, Some(1)) => self.recode = |code| code,
                ('A', _, Some(2)) if is_manual => {
                    self.recode = |code| gost::glyph(code).and_then(koi7::encode).unwrap_or(b' ');
                }
                ('K', _, Some(pages @ 0..=25)) => self.heap_pages = Some(pages),
                // Any segment can be moved, a file has one buffer, and D is never explained.
                ('X', Some(_), _) | ('B', _, Some(1..=4)) => {}
                ('D', Some(_), _) if is_manual => {}
                // These turned on traces and hooks that only the site of 1988 had.
                ('F' | 'G' | 'V' | 'S' | 'Д' | 'Л', Some(_), _) => {}
                _ => {
                    let written: String = item.chars().take(1 + digits.max(1)).collect();
                    return Err(format!("`{written}` is not a switch"));
                }
            }
            // Whatever follows the list is an ordinary comment.
            if rest.len() > digits.max(1) {
                break;
            }
        }
        Ok(())
    }
}

/// Gives a character's code in plain Pascal, or that of a blank if it has none.
pub fn gost_to_ascii(code: u8) -> u8 {
    let is_spelling = |&plain: &u8| ascii::decode(plain).and_then(gost::encode) == Some(code);
    (b' '..=u8::MAX).find(is_spelling).unwrap_or(b' ')
}

/// The switches in force at each place in a source.
pub struct SwitchHistory(Vec<(usize, Switches)>);

impl SwitchHistory {
    pub fn new(initial: Switches) -> Self {
        Self(vec![(0, initial)])
    }

    pub fn record(&mut self, offset: usize, switches: Switches) {
        self.0.push((offset, switches));
    }

    pub fn at(&self, span: Span) -> Switches {
        self.0[self.0.partition_point(|&(offset, _)| offset <= span.start) - 1].1
    }
}
