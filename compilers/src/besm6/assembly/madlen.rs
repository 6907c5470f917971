//! Reads Madlen text: one `label: register ,operation, operand` to a line.
//!
//! `docs/assembler.md` lists what is taken from Madlen and what is added to it.

use std::borrow::Cow;
use std::ops::ControlFlow;
use std::sync::LazyLock;

use bezam_emu::besm6::{Opcode, Word, gost, koi7};
use rustc_hash::FxHashMap;

use super::{Assembly, Code, Half, Item, Sum, Term};
use crate::assembler::{signed_terms, unquote};
use crate::diagnostic::{Diagnostic, Errors};
use crate::source::{Source, Span};

/// The exponent under which Madlen and Fortran keep an integer.
const INTEGER_EXPONENT: i32 = 0o150;

pub fn parse_madlen(source: &Source) -> Result<Assembly, Vec<Diagnostic>> {
    Ok(Assembly::written(source, parse_items(source.text())?))
}

pub fn parse_items(text: &str) -> Result<Vec<(Item, Span)>, Vec<Diagnostic>> {
    let mut errors = Errors::default();
    let (mut items, mut found) = (Vec::new(), Vec::new());
    let mut next = 0;
    for line in text.split('\n') {
        let statement = line.trim();
        let start = next + line.len() - line.trim_start().len();
        let span = Span { start, end: start + statement.len() };
        next += line.len() + 1;
        let is_remark = line.starts_with('*')
            || statement.starts_with('.')
            || line
                .strip_prefix(['c', 'C', 'с', 'С'])
                .is_some_and(|rest| !rest.starts_with(is_name_part) && !rest.starts_with(':'));
        if statement.is_empty() || is_remark {
            continue;
        }
        found.clear();
        match parse_statement(statement, &mut found) {
            Ok(ControlFlow::Continue(())) => items.extend(found.drain(..).map(|item| (item, span))),
            Ok(ControlFlow::Break(())) => break,
            Err(message) => errors.push(Diagnostic::new(span, message)),
        }
    }
    errors.or(items)
}

/// Fills `items`, and tells whether the program goes on after this statement.
fn parse_statement(statement: &str, items: &mut Vec<Item>) -> Result<ControlFlow<()>, String> {
    let mut fields = statement.splitn(3, [',']);
    let (Some(head), Some(operation), Some(rest)) = (fields.next(), fields.next(), fields.next())
    else {
        return Err(
            "the operation must stand between two commas, as in `label: 1,xta, address`".into()
        );
    };
    let (label, register) = match head.split_once([':']) {
        Some((label, register)) => (Some(name(label.trim())?), register),
        None => (None, head),
    };
    let operation = in_small_letters(operation.trim());
    let operand = without_comment(rest);
    let named = || label.clone().ok_or_else(|| format!("`{operation}` needs a label"));

    items.extend(label.clone().map(Item::Label));
    match &*operation {
        "end" => return Ok(ControlFlow::Break(())),
        "equ" => *items = vec![Item::Equate(named()?, sum(&operand)?)],
        "fault" => *items = vec![Item::Fault { name: named()?, code: None, cause: unquote(rest)? }],
        "overlay" => *items = vec![Item::Overlay(named()?, sum(&operand)?)],
        "resident" => *items = vec![Item::Resident(named()?)],
        "value" => items.push(Item::Constant(sum(&operand)?)),
        "name" => items.push(Item::Start(Sum::name(named()?))),
        "entry" => *items = vec![Item::Label(named()?)],
        "org" => items.insert(0, Item::Origin(sum(&operand)?)),
        "start" => items.push(Item::Start(sum(&operand)?)),
        "bss" if operand.is_empty() && label.is_some() => {}
        "bss" => items.push(Item::Reserve(sum(&operand)?)),
        "lit" => items.push(Item::Literals),
        "relocations" => items.push(Item::Relocations),
        "note" => items.push(Item::Note(unquote(rest)?.parse()?)),
        "source" => items.push(Item::Source(unquote(rest)?)),
        "line" => items.push(Item::Line(
            operand.parse().map_err(|_| format!("`{operand}` is not a line number"))?,
        )),
        "log" => items.push(word(octal(&operand)?)),
        "oct" => items.push(word(octal_from_left(&operand)?)),
        "int" => items.push(word(integer(&operand)?)),
        "real" => items.push(word(real(&operand)?)),
        "gost" => items.extend(text(rest.trim_start(), gost::encode)?.into_iter().map(word)),
        "iso" => items.extend(text(rest.trim_start(), koi7::encode)?.into_iter().map(word)),
        _ => {
            let (register, address) = (sum(&without_comment(register))?, sum(&operand)?);
            items.push(Item::Instruction(Half { register, operation: code(&operation)?, address }));
        }
    }
    Ok(ControlFlow::Continue(()))
}

fn word(word: Word) -> Item {
    Item::Word(word.bits())
}

fn code(operation: &str) -> Result<Code, String> {
    let number = |digits: &str| u8::from_str_radix(digits, 8).ok();
    let by_number = if operation.is_empty() { Some(0) } else { number(operation) };
    static MNEMONICS: LazyLock<FxHashMap<&str, Opcode>> =
        LazyLock::new(|| Opcode::all().map(|opcode| (opcode.mnemonic(), opcode)).collect());
    (MNEMONICS.get(operation).copied())
        .or_else(|| Opcode::from_mnemonic(operation))
        .map(Code::Mnemonic)
        .or_else(|| by_number.and_then(Opcode::from_code).map(Code::Number))
        .or_else(|| {
            operation
                .strip_prefix('z')
                .and_then(number)
                .filter(|&field| field < 32)
                .map(Code::Field)
        })
        .ok_or_else(|| match operation {
            "call" | "subp" => {
                format!("`{operation}` needs the monitor's loader; run this program as a .dub job")
            }
            _ => format!("unknown operation `{operation}`"),
        })
}

/// Drops blanks and the comment. A point starts a comment unless it touches a digit of a number.
fn without_comment(field: &str) -> Cow<'_, str> {
    let is_comment = |&(at, _): &(usize, &str)| {
        let digit = |character: char| character.is_ascii_digit();
        !field[..at].ends_with(digit) && !field[at + 1..].starts_with(digit)
    };
    let end = field.match_indices(['.']).find(is_comment).map_or(field.len(), |(at, _)| at);
    match field[..end].trim() {
        text if text.bytes().all(|byte| byte.is_ascii_graphic()) => in_small_letters(text),
        text => text.replace(char::is_whitespace, "").to_lowercase().into(),
    }
}

fn in_small_letters(text: &str) -> Cow<'_, str> {
    let is_small = text.bytes().all(|byte| byte.is_ascii() && !byte.is_ascii_uppercase());
    if is_small { text.into() } else { text.to_lowercase().into() }
}

fn is_name_part(character: char) -> bool {
    character.is_alphanumeric() || matches!(character, '/' | '*' | '_')
}

fn name(text: &str) -> Result<String, String> {
    if text == "*"
        || text.starts_with(|first: char| first.is_ascii_digit())
        || text.is_empty()
        || !text.chars().all(is_name_part)
    {
        return Err(format!("`{text}` is not a name"));
    }
    Ok(match text.is_ascii() {
        true => text.to_ascii_lowercase(),
        false => text.chars().map(gost::fold).collect::<String>().to_lowercase(),
    })
}

fn sum(text: &str) -> Result<Sum, String> {
    if let Some(number) = text.strip_prefix("=r") {
        return Ok(Term::Literal(real(number)?.bits()).into());
    } else if let Some(number) = text.strip_prefix("=i") {
        return Ok(Term::Literal(integer(number)?.bits()).into());
    }
    let mut sum = Sum::default();
    for (subtracted, term) in signed_terms(text) {
        if term.starts_with(|first: char| first.is_ascii_digit()) {
            let (digits, radix) =
                term.strip_suffix(['b', 'в']).map_or((term, 10), |digits| (digits, 8));
            let number = u32::from_str_radix(digits, radix)
                .map_err(|_| format!("`{term}` is not a number"))?;
            sum.number += if subtracted { -i64::from(number) } else { number.into() };
            continue;
        }
        let term = match (term.strip_prefix("=:"), term.strip_prefix('=')) {
            (Some(digits), _) => Term::Literal(octal_from_left(digits)?.bits()),
            (_, Some(digits)) => Term::Literal(octal(digits)?.bits()),
            _ if term == "*" => Term::Here,
            _ => Term::Name(name(term)?),
        };
        sum.terms.push((subtracted, term));
    }
    Ok(sum)
}

fn octal(digits: &str) -> Result<Word, String> {
    let bits = if digits.is_empty() { Some(0) } else { u64::from_str_radix(digits, 8).ok() };
    bits.filter(|_| digits.len() <= 16)
        .map(Word::new)
        .ok_or_else(|| format!("`{digits}` is not a word of at most 16 octal digits"))
}

fn octal_from_left(digits: &str) -> Result<Word, String> {
    octal(digits).map(|word| Word::new(word.bits() << (3 * (16 - digits.len()))))
}

fn integer(text: &str) -> Result<Word, String> {
    let word = text.parse().ok().map(|value| (value, Word::from_parts(INTEGER_EXPONENT, value)));
    word.filter(|(value, word)| word.mantissa() == *value)
        .map(|(_, word)| word)
        .ok_or_else(|| format!("`{text}` is not an integer of 41 bits"))
}

fn real(text: &str) -> Result<Word, String> {
    text.parse()
        .ok()
        .and_then(Word::from_f64)
        .ok_or_else(|| format!("`{text}` is not a number that a word can hold"))
}

/// `nHtext`, in which `'ooo'` is one byte. Blanks make up the count and fill the last word.
fn text(field: &str, encode: fn(char) -> Option<u8>) -> Result<Vec<Word>, String> {
    const LONGEST: usize = 1024;
    let (count, mut rest) = field
        .split_once(['h', 'H', 'н', 'Н'])
        .and_then(|(count, rest)| {
            Some((count.parse().ok().filter(|&count| count <= LONGEST)?, rest))
        })
        .ok_or_else(|| {
            format!("a text starts with its length, at most {LONGEST}, as in `5hHELLO`")
        })?;
    let mut bytes = Vec::new();
    while let Some(character) = rest.chars().next().filter(|_| bytes.len() < count) {
        rest = &rest[character.len_utf8()..];
        bytes.push(match rest.split_once('\'').filter(|_| character == '\'') {
            Some((digits, after)) => {
                rest = after;
                u8::from_str_radix(digits, 8)
                    .map_err(|_| format!("`{digits}` is not an octal byte"))?
            }
            None => encode(character)
                .ok_or_else(|| format!("the BESM-6 has no character {character:?}"))?,
        });
    }
    let blank = encode(' ').unwrap_or_default();
    bytes.resize(count, blank);
    Ok(Word::pack(&bytes, blank).collect())
}
