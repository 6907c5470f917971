//! Finds the declarations in the text of a library without parsing it, so that only the procedures
//! that a program reaches are ever read.
//!
//! A declaration or a comment starts at the very beginning of a line, and no other line may begin
//! with one of the same keywords. A procedure's name is on its first line.

use std::cell::OnceCell;

use crate::algol::ast::{Declaration, Procedure};
use crate::algol::parser;
use crate::source::{Source, Span};

const TYPES: [&str; 3] = ["integer ", "real ", "Boolean "];

/// A library, as blocks that lie each within the one before.
pub struct Outline {
    pub source: Source,
    pub blocks: Vec<Block>,
}

#[derive(Default)]
pub struct Block {
    pub variables: Vec<Declaration>,
    pub procedures: Vec<Deferred>,
}

/// A procedure that is parsed when it is first needed.
pub struct Deferred {
    pub name: String,
    text: Span,
    syntax: OnceCell<Box<Procedure>>,
}

#[derive(Clone, Copy)]
enum Opening<'a> {
    Comment,
    Variables,
    /// It holds the rest of the line, which starts with the name.
    Procedure(&'a str),
}

impl Outline {
    /// Takes for each block the texts that hold its declarations.
    pub fn of(blocks: &[&[&str]]) -> Self {
        // A form feed ends a block, and is a blank to the lexer.
        let source = Source::new("library", &blocks.join(&"\x0c\n").concat());
        let mut start = 0;
        let blocks = source.text().split_inclusive('\x0c').map(|text| {
            start += text.len();
            Block::of(&source, Span { start: start - text.len(), end: start })
        });
        Self { blocks: blocks.collect(), source }
    }
}

impl Block {
    fn of(library: &Source, text: Span) -> Self {
        let opening_at = |start: usize| Some((start, Opening::of(&library.text()[start..])?));
        let starts = library.line_starts().filter(|&start| text.holds(start));
        let mut openings = starts.filter_map(opening_at).peekable();
        let mut block = Self::default();
        while let Some((start, opening)) = openings.next() {
            let text = Span { start, end: openings.peek().map_or(text.end, |&(next, _)| next) };
            match opening {
                Opening::Comment => {}
                Opening::Variables => block.variables.extend(parse(library, text)),
                Opening::Procedure(rest) => {
                    let written = rest.bytes().take_while(|byte| !b"(;".contains(byte));
                    let name = written.filter(|&byte| byte != b' ').map(char::from).collect();
                    block.procedures.push(Deferred { name, text, syntax: OnceCell::new() });
                }
            }
        }
        block
    }
}

impl Deferred {
    pub fn syntax(&self, library: &Source) -> &Procedure {
        self.syntax.get_or_init(|| match <[_; 1]>::try_from(parse(library, self.text)) {
            Ok([Declaration::Procedure(procedure)]) => Box::new(procedure),
            _ => panic!("the declaration after {} does not start a line", self.name),
        })
    }
}

impl<'a> Opening<'a> {
    fn of(line: &'a str) -> Option<Self> {
        let after_type = TYPES.iter().find_map(|word| line.strip_prefix(word));
        match after_type.unwrap_or(line).strip_prefix("procedure ") {
            Some(rest) => Some(Self::Procedure(rest)),
            None if after_type.is_some() => Some(Self::Variables),
            None => line.starts_with("comment").then_some(Self::Comment),
        }
    }
}

/// A mistake in a library is one of ours, and so is no error to report to the user.
fn parse(library: &Source, text: Span) -> Vec<Declaration> {
    parser::parse_declarations(library.text(), text)
        .unwrap_or_else(|error| panic!("{}", error.render(library, false)))
}

#[cfg(test)]
impl Outline {
    /// Parses all that a program might need, and panics at a mistake.
    pub fn read_whole(&self) {
        for procedure in self.blocks.iter().flat_map(|block| &block.procedures) {
            assert_eq!(*procedure.syntax(&self.source).name.name, procedure.name);
        }
    }
}
