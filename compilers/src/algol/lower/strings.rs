//! Constant strings: a word with the number of symbols, and then their codes in GOST 10859.
//!
//! ALGEC has six bytes in a word, from the left. ALGAMS has digits of base 512 from the right, since
//! its strings also hold keywords, and must fit either machine.

use bezam_emu::besm6::{Word, gost};
use bezam_emu::image::MachineKind;

use super::Dialect;
use super::algams::keyword_at;
use super::ast::Expression;
use super::lower::{Lowerer, Type, Value};
use crate::ir::Expr;
use crate::source::Span;

const SYMBOL_BITS: usize = 9;

pub fn symbols_per_word(machine: MachineKind) -> usize {
    if machine == MachineKind::Zam41 { 2 } else { 4 }
}

impl<'a> Lowerer<'a> {
    /// For the library, a string is its address, and one of a single symbol is that symbol's code.
    pub(super) fn quotation(&mut self, inner: Span, repeats: &'a [Expression]) -> Value {
        let codes = self.symbols(inner);
        let code = match codes[..] {
            [code] if self.is_in_library() => Expr::Integer(code.into()),
            _ if !repeats.is_empty() => self.quotation_with_repeats(inner, repeats),
            _ => self.constant_data(self.packed(&codes)),
        };
        Value::new(code, if self.is_in_library() { Type::Integer } else { Type::String })
    }

    /// A string may go on to the next line, and the break with its indentation is no symbol.
    pub(super) fn symbols(&mut self, inner: Span) -> Vec<u16> {
        let text = self.source().slice(inner);
        let (mut codes, mut at) = (Vec::new(), 0);
        while let Some(character) = text[at..].chars().next() {
            let keyword = keyword_at(text, at).filter(|_| self.dialect == Dialect::Algams);
            let start = inner.start + at;
            at += keyword.map_or(character.len_utf8(), |(_, length)| length);
            match (keyword, gost::encode(character)) {
                (Some((code, _)), _) => codes.push(code),
                (_, Some(code)) => codes.push(code.into()),
                _ if character == '\n' => at = text.len() - text[at..].trim_start().len(),
                _ => {
                    _ = self.error(
                        Span { start, end: inner.start + at },
                        format!("{character:?} is not in GOST 10859, so no string can hold it"),
                    )
                }
            }
        }
        codes
    }

    pub(super) fn packed(&self, codes: &[u16]) -> Vec<u64> {
        let mut words = vec![codes.len() as u64];
        if self.dialect == Dialect::Algec {
            let bytes: Vec<_> = codes.iter().map(|&code| code as u8).collect();
            words.extend(Word::pack(&bytes, 0).map(Word::bits));
        } else {
            let word = |codes: &[u16]| {
                codes.iter().rev().fold(0, |word, &code| word << SYMBOL_BITS | u64::from(code))
            };
            words.extend(codes.chunks(symbols_per_word(self.machine)).map(word));
        }
        words
    }

    /// The text of a string, if it is a constant.
    pub(super) fn known_text(&self, string: &Expr) -> Option<String> {
        let (length, words) = self.constant_words(string)?.split_first()?;
        let per_word = self.dialect.select(symbols_per_word(self.machine), 6);
        let codes = words.iter().flat_map(|&word| {
            (0..per_word).map(move |place| {
                self.dialect
                    .select(word >> (SYMBOL_BITS * place) & 0o777, word >> (40 - 8 * place) & 0o377)
            })
        });
        Some(
            codes
                .take(*length as usize)
                .map(|code| u8::try_from(code).ok().and_then(gost::glyph).unwrap_or('?'))
                .collect(),
        )
    }
}
