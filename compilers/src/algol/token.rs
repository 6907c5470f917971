//! The basic symbols of both languages, and the ways of spelling them.

use std::rc::Rc;

use super::Dialect;
use crate::source::Span;

pub type Name = Rc<str>;

#[derive(Clone, Debug, PartialEq)]
pub enum Token {
    /// An identifier, in capitals and without blanks, with Latin letters for the Cyrillic ones that look like them.
    Name(Name),
    Integer(i64),
    Real(f64),
    /// A quotation, with the place of the text between its outer quotes.
    Quotation(Span),
    Symbol(Symbol),
    EndOfText,
}

impl PartialEq<Symbol> for Token {
    fn eq(&self, symbol: &Symbol) -> bool {
        matches!(self, Self::Symbol(own) if own == symbol)
    }
}

#[rustfmt::skip]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Symbol {
    Plus, Minus, Times, Slash, Quotient, Power, Join,
    Less, LessOrEqual, Equal, GreaterOrEqual, Greater, NotEqual,
    Not, And, Or, Implies, Equivalent,
    Comma, Point, Colon, Semicolon, Becomes, Open, Close, OpenSquare, CloseSquare,
    Begin, End, Comment, If, Then, Else, For, Step, Until, While, Do, GoTo, True, False,
    Boolean, Integer, Real, String, Array, Switch, Procedure, Label, Value, Own,
    Compound, As, Format, Element, Quotation, Text, Sense,
}

use Symbol::*;

/// A longer spelling comes before any that it starts with.
#[rustfmt::skip]
pub const SIGNS: &[(&str, Symbol)] = &[
    (":=", Becomes), ("≔", Becomes), ("**", Power), ("<=", LessOrEqual), (">=", GreaterOrEqual),
    ("<>", NotEqual), ("!=", NotEqual), ("||", Join), ("←", Join),
    ("+", Plus), ("-", Minus), ("−", Minus), ("–", Minus), ("—", Minus),
    ("*", Times), ("×", Times), ("/", Slash), ("÷", Quotient), ("↑", Power), ("^", Power),
    ("<", Less), ("≤", LessOrEqual), ("⩽", LessOrEqual), ("=", Equal), ("≥", GreaterOrEqual),
    ("⩾", GreaterOrEqual), (">", Greater), ("≠", NotEqual),
    ("¬", Not), ("∧", And), ("∨", Or), ("⊃", Implies), ("≡", Equivalent),
    (",", Comma), (".", Point), (":", Colon), (";", Semicolon),
    ("(", Open), (")", Close), ("[", OpenSquare), ("]", CloseSquare),
];

/// The English words, and then the Russian ones of the standard's Appendix 2 and of the report. A
/// stem that ends in `-` takes any ending of gender and number.
#[rustfmt::skip]
const COMMON: &[(Symbol, &str, &str)] = &[
    (Begin, "begin", "начало"), (End, "end", "конец"), (Comment, "comment", "прим примечани-"),
    (If, "if", "если"), (Then, "then", "то"), (Else, "else", "иначе"), (For, "for", "для"),
    (Step, "step", "шаг"), (Until, "until", "до"), (While, "while", "пока"),
    (Do, "do", "цикл выполнить"), (GoTo, "goto", "на"), (True, "true", "истина"),
    (False, "false", "ложь"), (Boolean, "boolean", "лог логическ-"), (Integer, "integer", "цел цел-"),
    (Real, "real", "вещ вещественн-"), (Array, "array", "массив массивы"),
    (Switch, "switch", "переключатель переключатели"), (Procedure, "procedure", "проц процедур-"),
    (Label, "label", "метка метки"), (Value, "value", "знач значени-"), (Own, "own", "собств"),
    (Not, "not", ""), (And, "and", ""), (Or, "or", ""), (Implies, "impl", ""), (Equivalent, "equiv", ""),
];
const ALGAMS: &[(Symbol, &str, &str)] = &[(String, "string", "строка")];
#[rustfmt::skip]
const ALGEC: &[(Symbol, &str, &str)] = &[
    (String, "string", "текстов-"), (Quotation, "quotation", "строка строки"), (Text, "text", "текст"),
    (Sense, "sense", "смысл"), (Compound, "compound", "составн-"), (As, "as", "как"),
    (Format, "format", "формат форматы"), (Element, "element", "элемент элементы"),
    (GoTo, "to", ""), (Quotient, "div", ""),
];
/// Appendix 3 of the standard has these only between apostrophes.
#[rustfmt::skip]
const QUOTED: &[(Symbol, &str, &str)] = &[
    (LessOrEqual, "le", ""), (GreaterOrEqual, "ge", ""), (NotEqual, "ne", ""), (Less, "lt", ""),
    (Greater, "gt", ""), (Equal, "eq", ""), (Equivalent, "eqv", ""), (Implies, "imp", ""),
    (Quotient, "div", ""),
];
const ENDINGS: [&str; 12] = ["ое", "ый", "ий", "ой", "ая", "ые", "ие", "а", "ы", "е", "я", "ее"];

/// How a text tells its keywords from its identifiers. Its first `begin` decides.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Marking {
    /// They are in small letters, or underlined.
    Case,
    /// They stand between apostrophes.
    Apostrophes,
    /// They are reserved in any case.
    None,
}

#[derive(Clone, Copy)]
pub struct Spelling {
    pub dialect: Dialect,
    pub marking: Marking,
    /// Without this, a Russian keyword is an ordinary name, as in the standard's examples.
    pub has_russian: bool,
}

impl Spelling {
    /// `word` is in small letters.
    pub fn keyword(self, word: &str) -> Option<Symbol> {
        let own = if self.dialect == Dialect::Algec { ALGEC } else { ALGAMS };
        let quoted = if self.marking == Marking::Apostrophes { QUOTED } else { &[] };
        if let Some(&(symbol, ..)) = COMMON.iter().find(|(_, english, _)| is_same(english, word)) {
            return Some(symbol);
        }
        let singular =
            word.strip_suffix("es").filter(|&stem| stem == "switch").or(word.strip_suffix('s'));
        let singular = singular.filter(|_| self.dialect == Dialect::Algec);
        let is_russian = |form: &str| match form.strip_suffix('-') {
            Some(stem) => word.strip_prefix(stem).is_some_and(|ending| ENDINGS.contains(&ending)),
            None => form == word,
        };
        let matches = |&&(symbol, english, russian): &&(Symbol, &str, &str)| {
            english == word
                || singular == Some(english) && symbol.has_plural()
                || self.has_russian && !word.is_ascii() && russian.split(' ').any(is_russian)
        };
        COMMON.iter().chain(own).chain(quoted).find(matches).map(|&(symbol, ..)| symbol)
    }
}

/// Most words differ in their first letters, which are quicker to compare than the whole.
fn is_same(a: &str, b: &str) -> bool {
    a.bytes().next() == b.bytes().next() && a == b
}

impl Symbol {
    /// The spelling that messages use.
    pub fn shown(self) -> &'static str {
        let words = COMMON.iter().chain(ALGEC).map(|&(symbol, english, _)| (english, symbol));
        let found = SIGNS.iter().copied().chain(words).find(|&(_, symbol)| symbol == self);
        found.map_or("", |(text, _)| text)
    }

    fn has_plural(self) -> bool {
        matches!(
            self,
            Boolean
                | Integer
                | Real
                | String
                | Array
                | Switch
                | Procedure
                | Label
                | Value
                | Compound
                | Format
                | Element
        )
    }
}
