//! Turns quotations into constant strings.

use bezam_emu::besm6::gost;

use super::Lowerer;
use crate::algol::Dialect;
use crate::algol::ast::Expression;
use crate::algol::model::{Type, Value};
use crate::algol::symbols::{Packing, keyword_at};
use crate::ir::Expr;
use crate::source::Span;

impl<'a> Lowerer<'a> {
    /// For the library, a string is its address, and one of a single symbol is that symbol's code.
    pub(super) fn quotation(&mut self, inner: Span, repeats: &'a [Expression]) -> Value {
        let codes = self.symbols(inner);
        let code = match codes[..] {
            [code] if self.is_in_library() => Expr::Integer(code.into()),
            _ if !repeats.is_empty() => self.quotation_with_repeats(inner, repeats),
            _ => self.code.constant_data(self.packed(&codes)),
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
        Packing::of(self.dialect, self.target).pack(codes)
    }

    /// Gives the text of a string, if it is a constant.
    pub(super) fn known_text(&self, string: &Expr) -> Option<String> {
        Packing::of(self.dialect, self.target).text(self.code.constant_words(string)?)
    }
}
