//! Reads MSAS text: divides it into statements, and keeps the labels of each section apart.
//!
//! `docs/zam41.md` tells the syntax that the manual of EOL-2 shows from what is added to it.

use bezam_emu::zam41::{Operation, kw};
use rustc_hash::FxHashSet;

use super::statement::{Statement, parse_statement};
use super::{Assembly, Item, Mnemonic, Order};
use crate::assembler::{Sum, Term};
use crate::diagnostic::{Diagnostic, Errors};
use crate::source::{Source, Span};

/// Reads a program of its own. A label in a section is known only there, or as `SECTION.LABEL`.
pub fn parse_msas(source: &Source) -> Result<Assembly, Vec<Diagnostic>> {
    let mut errors = Errors::default();
    let mut reader = Reader { text: source.text(), at: 0 };
    let mut items = Vec::new();
    while let Some((statements, span)) = reader.next(&mut errors) {
        for statement in statements {
            let section = match statement {
                Statement::Section(name) => reader.section(&name, span, &mut errors),
                other => vec![(other, span)],
            };
            for (statement, span) in section {
                match statement {
                    Statement::Item(item) => items.push((item, span)),
                    Statement::GoToSection(name) => {
                        items.push((
                            Item::Instruction(Order::new(Operation::Sko, Sum::name(name))),
                            span,
                        ));
                    }
                    // A statement in error may have been meant as the heading.
                    _ if !errors.is_empty() => {}
                    _ => errors.push(Diagnostic::new(span, "`KONS` has no `SEST` before it")),
                }
            }
        }
    }
    errors.one_per_line(source.text()).or(Assembly::written(source, items))
}

/// Reads the section whose heading ends at `heading.end`, and gives where its `KONS` ends.
pub fn parse_section(
    text: &str,
    name: &str,
    heading: Span,
    errors: &mut Errors,
) -> (Vec<(Statement, Span)>, usize) {
    let mut reader = Reader { text, at: heading.end };
    (reader.section(name, heading, errors), reader.at)
}

/// The items of a run-time library.
pub fn library(text: &str) -> impl Iterator<Item = Item> {
    let assembly = parse_msas(&Source::new("", text)).expect("the libraries assemble");
    let items = assembly.items.into_iter().map(|(item, _)| item);
    items.filter(|item| !matches!(item, Item::Source(_) | Item::Line(_)))
}

struct Reader<'a> {
    text: &'a str,
    at: usize,
}

impl Reader<'_> {
    /// The statements up to `KONS`, after a label for the section itself.
    fn section(
        &mut self,
        name: &str,
        heading: Span,
        errors: &mut Errors,
    ) -> Vec<(Statement, Span)> {
        let mut body = Vec::new();
        'section: loop {
            let Some((statements, span)) = self.next(errors) else {
                // A statement in error may have been meant as the end.
                if errors.spans().all(|error| error < heading) {
                    let last = body.last().map_or(heading, |&(_, span)| span);
                    errors
                        .push(Diagnostic::new(last, format!("the section `{name}` has no `KONS`")));
                }
                break;
            };
            for statement in statements {
                match statement {
                    Statement::EndOfSection => break 'section,
                    Statement::Section(_) => {
                        errors.push(Diagnostic::new(span, "sections do not nest"))
                    }
                    other => body.push((other, span)),
                }
            }
        }

        let mut items: Vec<_> = body
            .iter_mut()
            .filter_map(|(statement, _)| match statement {
                Statement::Item(item) => Some(names(item)),
                _ => None,
            })
            .collect();
        let own: FxHashSet<String> =
            items.iter().filter_map(|(defined, _)| defined.as_deref().cloned()).collect();
        for (defined, used) in items.drain(..) {
            for local in defined.into_iter().chain(used).filter(|local| own.contains(*local)) {
                *local = format!("{name}.{local}");
            }
        }
        body.insert(0, (Statement::Item(Item::Label(name.into())), heading));
        body
    }

    /// What stands before the next line end or semicolon.
    fn next(&mut self, errors: &mut Errors) -> Option<(Vec<Statement>, Span)> {
        let mut statement = String::new();
        let mut span: Option<Span> = None;
        let mut is_quoted = false;
        while let Some(character) = self.text[self.at..].chars().next() {
            let here = Span { start: self.at, end: self.at + character.len_utf8() };
            if !is_quoted && self.text[self.at..].starts_with("/*") {
                let length = self.text[self.at + 2..].find("*/");
                if length.is_none() {
                    errors.push(Diagnostic::new(here, "the comment has no end"));
                }
                self.at = length.map_or(self.text.len(), |length| self.at + length + 4);
                statement.push(' ');
                continue;
            }
            self.at = here.end;
            if character == '\n' || character == ';' && !is_quoted {
                if span.is_some() {
                    break;
                }
                continue;
            }
            let character = match character {
                '‘' | '’' | '−' | '–' if !is_quoted || character == '’' => {
                    kw::encode(character).and_then(kw::glyph).unwrap_or(character)
                }
                other => other,
            };
            is_quoted ^= character == '\'';
            statement.push(if is_quoted { character } else { character.to_ascii_uppercase() });
            if !character.is_whitespace() {
                span = Some(span.unwrap_or(here).to(here));
            }
        }
        let span = span?;
        let statements = parse_statement(statement.trim()).unwrap_or_else(|message| {
            errors.push(Diagnostic::new(span, message));
            Vec::new()
        });
        Some((statements, span))
    }
}

/// Changes every name that an item defines or uses.
pub fn rename(item: &mut Item, change: impl FnMut(&mut String)) {
    let (defined, used) = names(item);
    defined.into_iter().chain(used).for_each(change);
}

/// The name that an item defines, and those that it uses.
fn names(item: &mut Item) -> (Option<&mut String>, Vec<&mut String>) {
    let (defined, mnemonic, sum) = match item {
        Item::Label(name) | Item::Resident(name) | Item::Fault { name, .. } => {
            (Some(name), None, None)
        }
        Item::Equate(name, sum) | Item::Overlay(name, sum) => (Some(name), None, Some(sum)),
        Item::Instruction(Order { mnemonic: Mnemonic::Named(name), address, .. }) => {
            (None, Some(name), Some(address))
        }
        Item::Instruction(Order { address: sum, .. })
        | Item::Constant(sum)
        | Item::Reserve(sum)
        | Item::Origin(sum)
        | Item::Start(sum) => (None, None, Some(sum)),
        Item::Word(_)
        | Item::Note(_)
        | Item::Relocations
        | Item::Literals
        | Item::Source(_)
        | Item::Line(_) => (None, None, None),
    };
    let terms = sum.into_iter().flat_map(|sum| &mut sum.terms);
    let used =
        terms.filter_map(|(_, term)| if let Term::Name(name) = term { Some(name) } else { None });
    (defined, used.chain(mnemonic).collect())
}
