//! Reads MSAS text.
//!
//! `docs/zam41.md` tells the syntax that the manual of EOL-2 shows from what is added to it.

use bezam_emu::zam41::{Operation, Word, kw};
use rustc_hash::FxHashSet;

use super::{Assembly, Item, Mnemonic, Order};
use crate::assembler::{Sum, Term, unquote};
use crate::diagnostic::{Diagnostic, Errors};
use crate::source::{Source, Span};

pub enum Statement {
    Item(Item),
    /// `SEST name`.
    Section(String),
    /// `KONS`.
    EndOfSection,
    /// `IDZ DO SEKCJI name`.
    GoToSection(String),
}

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

fn parse_statement(mut text: &str) -> Result<Vec<Statement>, String> {
    let mut labels = Vec::new();
    while let Some((label, rest)) = text.split_once(':').filter(|(label, _)| !label.contains('\''))
    {
        labels.push(name(label.trim())?);
        text = rest.trim_start();
    }
    let (keyword, operand) = text.split_at(text.find(|c| !is_name_part(c)).unwrap_or(text.len()));
    let operand = operand.trim();
    let mut named = || labels.pop().ok_or_else(|| format!("`{keyword}` needs a label"));

    let items = match keyword {
        "" if operand.is_empty() => Vec::new(),
        "" => constant(operand)?.into_iter().map(|word| Item::Word(word.bits().into())).collect(),
        "SEST" | "KONS" | "IDZ" => {
            let statement = match (keyword, &operand.split_whitespace().collect::<Vec<_>>()[..]) {
                ("SEST", [section]) => Statement::Section(name(section)?),
                ("KONS", []) => Statement::EndOfSection,
                ("IDZ", ["DO", "SEKCJI", section] | [section]) => {
                    Statement::GoToSection(name(section)?)
                }
                ("KONS", _) => return Err("nothing may follow `KONS`".into()),
                _ => return Err(format!("`{keyword}` needs the name of a section")),
            };
            return Ok(labels
                .into_iter()
                .map(Item::Label)
                .map(Statement::Item)
                .chain([statement])
                .collect());
        }
        "KONP" | "START" => vec![Item::Start(sum(operand)?)],
        "ADR" => vec![Item::Constant(sum(operand)?)],
        "REZ" => vec![Item::Reserve(sum(operand)?)],
        "ROW" => vec![Item::Equate(named()?, sum(operand)?)],
        "POCZ" => [Item::Origin(sum(operand)?)]
            .into_iter()
            .chain(labels.drain(..).map(Item::Label))
            .collect(),
        "LIT" => vec![Item::Literals],
        "NAKL" => vec![Item::Overlay(named()?, sum(operand)?)],
        "KONN" => vec![Item::Resident(named()?)],
        "PLIK" => vec![Item::Source(unquote(operand)?)],
        "OPIS" => vec![Item::Note(unquote(operand)?.parse()?)],
        "WIERSZ" => vec![Item::Line(decimal(operand)?)],
        "BLAD" => {
            let (code, cause) = operand.split_at(operand.find('\'').unwrap_or(0));
            let code = (!code.is_empty()).then(|| decimal(code.trim())).transpose()?;
            vec![Item::Fault {
                name: named()?,
                code: code.map(|code| code as usize),
                cause: unquote(cause)?,
            }]
        }
        _ if keyword.starts_with(|first: char| first.is_ascii_digit()) => {
            return Err(format!(
                "a constant needs its sign, as in `+{keyword}`, or `=` if it is octal"
            ));
        }
        _ => vec![Item::Instruction(order(keyword, operand)?)],
    };
    Ok(labels.into_iter().map(Item::Label).chain(items).map(Statement::Item).collect())
}

fn order(keyword: &str, operand: &str) -> Result<Order, String> {
    let number = keyword.strip_prefix('P').filter(|digits| digits.len() == 2);
    let mnemonic = match (
        Operation::from_mnemonic(keyword),
        number.map(|digits| u8::from_str_radix(digits, 8)),
    ) {
        (Some(operation), _) => Mnemonic::Wired(operation),
        (_, Some(Ok(number))) => Mnemonic::Numbered(number),
        _ => Mnemonic::Named(keyword.into()),
    };
    let direct = operand.strip_suffix('*').unwrap_or(operand).trim_end();
    let plain = direct.strip_suffix('+').unwrap_or(direct).trim_end();
    let address =
        match plain.starts_with(['+', '-', '=', '\'']).then(|| constant(plain)).transpose()? {
            Some(words) if words.len() == 1 => Term::Literal(words[0].bits().into()).into(),
            Some(_) => return Err("a literal text has one to four characters".into()),
            None => sum(plain)?,
        };
    Ok(Order { mnemonic, address, is_modified: plain != direct, is_indirect: direct != operand })
}

/// `+12` or `-12` in decimal, `=14` in octal, or a text.
fn constant(text: &str) -> Result<Vec<Word>, String> {
    let digits = text.get(1..).unwrap_or_default().trim_start();
    let word = match text.chars().next() {
        Some('\'') => return Ok(Word::pack(&characters(&unquote(text)?)?).collect()),
        Some('=') => u32::from_str_radix(digits, 8)
            .ok()
            .filter(|bits| bits >> Word::BITS == 0)
            .map(Word::new)
            .ok_or_else(|| format!("`{digits}` is not a word of at most 8 octal digits"))?,
        Some(sign @ ('+' | '-')) => match u64::from(decimal(digits)?) {
            magnitude if magnitude <= Word::MAX.magnitude() => {
                Word::from_parts(sign == '-', magnitude)
            }
            _ => {
                return Err(format!(
                    "{digits} is more than a word holds, which is {}",
                    Word::MAX.number()
                ));
            }
        },
        _ => return Err(format!("`{text}` is neither an instruction nor a constant")),
    };
    Ok(vec![word])
}

/// The escapes are those of EOL, except that an apostrophe is doubled.
fn characters(text: &str) -> Result<Vec<u8>, String> {
    let mut rest = text.chars();
    let mut codes = Vec::new();
    while let Some(character) = rest.next() {
        codes.push(match character {
            '*' => rest
                .next()
                .and_then(kw::escaped)
                .ok_or("`*` must start one of the escapes of KW-ZAM")?,
            _ => kw::encode(character)
                .ok_or_else(|| format!("KW-ZAM has no character {character:?}"))?,
        });
    }
    Ok(codes)
}

fn sum(text: &str) -> Result<Sum, String> {
    let mut sum = Sum::default();
    let mut rest = text;
    while !rest.is_empty() {
        let subtracted = rest.starts_with('-');
        rest = rest.strip_prefix(['+', '-']).unwrap_or(rest);
        let term;
        (term, rest) = rest.split_at(rest.find(['+', '-']).unwrap_or(rest.len()));
        match term.trim() {
            digits if digits.starts_with(|first: char| first.is_ascii_digit()) => {
                sum.number += i64::from(decimal(digits)?) * if subtracted { -1 } else { 1 };
            }
            other => sum.terms.push((subtracted, Term::Name(name(other)?))),
        }
    }
    Ok(sum)
}

fn decimal(digits: &str) -> Result<u32, String> {
    digits
        .parse()
        .ok()
        .filter(|_| !digits.starts_with('+'))
        .ok_or_else(|| format!("`{digits}` is not a decimal number"))
}

fn is_name_part(character: char) -> bool {
    character.is_ascii_alphanumeric() || matches!(character, '.' | '_')
}

fn name(text: &str) -> Result<String, String> {
    let is_name =
        text.starts_with(|first: char| !first.is_ascii_digit()) && text.chars().all(is_name_part);
    is_name.then(|| text.into()).ok_or_else(|| format!("`{text}` is not a name"))
}
