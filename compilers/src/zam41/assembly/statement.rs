//! Parses one statement of MSAS: its labels, and an instruction, a constant or a directive.

use bezam_emu::zam41::{Operation, Word, kw};

use super::{Item, Mnemonic, Order};
use crate::assembler::{Sum, Term, signed_terms, unquote};

pub enum Statement {
    Item(Item),
    /// `SEST name`.
    Section(String),
    /// `KONS`.
    EndOfSection,
    /// `IDZ DO SEKCJI name`.
    GoToSection(String),
}

pub(super) fn parse_statement(mut text: &str) -> Result<Vec<Statement>, String> {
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
    for (subtracted, term) in signed_terms(text) {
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
