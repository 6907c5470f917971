//! Translates the autocode of CODE statements, with its Cyrillic mnemonics, into Madlen.
//!
//! Opcodes are given by number, so that every instruction stays in the half where it was written.

use std::fmt::Write;

use bezam_emu::besm6::{Opcode, Word, gost};

use super::system;
use super::token::Name;

#[rustfmt::skip]
const MNEMONICS: [(&str, u8); 48] = [
    ("ЗЧ", 0o000), ("ЗП", 0o000), ("ЗМ", 0o001), ("СМ", 0o003), ("АС", 0o004), ("АВ", 0o005),
    ("ОВ", 0o006), ("МВ", 0o007), ("СЧ", 0o010), ("ЛУ", 0o011), ("СР", 0o012), ("ЛВ", 0o012),
    ("ЦС", 0o013), ("ИЗ", 0o014), ("ЛС", 0o015), ("АД", 0o016), ("АУ", 0o017), ("СБ", 0o020),
    ("РБ", 0o021), ("ВЧ", 0o022), ("ВН", 0o023), ("СП", 0o024), ("ВП", 0o025), ("СК", 0o026),
    ("РК", 0o027), ("ВР", 0o030), ("МР", 0o031), ("КС", 0o034), ("КВ", 0o035), ("СД", 0o036),
    ("РА", 0o037), ("УИ", 0o040), ("УМ", 0o041), ("ВИ", 0o042), ("ВМ", 0o043), ("ПИ", 0o044),
    ("СИ", 0o045), ("ИА", 0o220), ("ИК", 0o230), ("ПА", 0o240), ("СА", 0o250), ("У0", 0o260),
    ("У1", 0o270), ("ПБ", 0o300), ("ПВ", 0o310), ("И0", 0o340), ("И1", 0o350), ("КЦ", 0o370),
];
const FIRST_LONG: u8 = 0o200;
const CALL: u8 = 0o310;
const JUMPS: [u8; 2] = [0o300, CALL];
const BRANCHES: [u8; 4] = [0o260, 0o270, 0o300, CALL];
/// The monitor's entry and the extracode that end a run.
const END_OF_RUN: (&str, u8) = ("76002", 0o062);
/// A store to word 0 does nothing.
const NOTHING: &str = " ,000,\n";

/// What the text is at the moment. A letter and a semicolon change it, and it outlasts a statement.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Section {
    #[default]
    Instructions,
    Octal,
    Reals,
    Texts,
    /// `В1/57` is an octal value and how far it is shifted.
    Fields,
    Equivalences,
}

/// Where a statement stands.
#[derive(Clone, Copy, Default)]
pub struct Place {
    pub scope: usize,
    pub routine: usize,
    /// Whether a jump into the historical system goes to [`Place::entry_label`].
    pub has_system: bool,
    /// Whether labels may lie beyond the reach of a short address.
    pub has_far_labels: bool,
}

impl Place {
    /// What a name is called in Madlen. `Е` may stand for the end of the routine that uses it.
    pub fn label_for_use(self, name: Name) -> String {
        let label = label(self.scope, name);
        if name.is("Е") { format!("{label}/{}", self.routine) } else { label }
    }

    pub fn entry_label(self, address: u16) -> String {
        format!("code/entry/{address:o}/{}", self.routine)
    }
}

/// The translation of one statement.
#[derive(Default)]
pub struct Piece {
    pub madlen: String,
    pub defined: Vec<Name>,
    pub used: Vec<Name>,
    /// Whether a short address has a name in it.
    pub has_short_names: bool,
    /// The entries of the historical system that it jumps to.
    pub entries: Vec<u16>,
    /// Whether it names a cell through which that system shows its OUTPUT.
    pub names_output_cell: bool,
    /// The number of its instructions, without the empty halves.
    pub instructions: usize,
    place: Place,
    is_in_right_half: bool,
}

/// `В;` at the start of a statement opens a block of names, and `Е;` closes it.
pub fn starts_with_heading(text: &str, letter: char) -> bool {
    text.trim_start().chars().map(gost::fold).take(2).eq([letter, ';'])
}

/// What a name of the autocode is called in Madlen.
pub fn label(scope: usize, name: Name) -> String {
    format!("code/{scope}/{name}")
}

pub fn translate(text: &str, place: Place, section: &mut Section) -> Result<Piece, String> {
    let text: String =
        text.chars().filter(|&character| character != '\n').map(gost::fold).collect();
    let text: String = text.split('‘').step_by(2).collect();
    let mut piece = Piece { place, ..Piece::default() };
    let mut rest = text.as_str();
    while !rest.trim().is_empty() {
        let is_label = rest
            .find(|character: char| !character.is_alphanumeric())
            .is_some_and(|end| rest[end..].starts_with(':'));
        let ends: &[char] = match section {
            Section::Instructions => &[':', '=', ',', ';'],
            Section::Texts if !is_label && !is_heading(rest) => &[','],
            _ => &[':', ',', ';'],
        };
        let end = rest.find(ends).ok_or("the text must end in one of `, = ; :`")?;
        let (field, closer) = (&rest[..end], &rest[end..=end]);
        rest = &rest[end + 1..];
        let compact = field.replace(' ', "");
        let done = match (closer, *section) {
            (":", _) => piece.define(&compact, ",bss,"),
            (";", _) => {
                heading(&compact).map(|next| *section = next).ok_or("no such section".into())
            }
            (_, Section::Instructions) => piece.instruction(&compact, closer == ","),
            (_, Section::Texts) => piece.constant(field, *section),
            _ => piece.constant(&compact, *section),
        };
        done.map_err(|cause| format!("in `{field}{closer}`: {cause}"))?;
    }
    piece.fill_word();
    Ok(piece)
}

impl Piece {
    fn instruction(&mut self, text: &str, ends_word: bool) -> Result<(), String> {
        let (register, rest) =
            text.split_at(text.find(|character: char| !character.is_ascii_digit()).unwrap_or(0));
        let register =
            octal(register).filter(|&register| register < 16).ok_or("there is no such register")?;
        let (mut code, base, address) = if rest.is_empty() {
            (0, 0, "")
        } else {
            operation(rest).ok_or("there is no such operation")?
        };
        let (number, mut names) = self.address(address)?;
        let mut number = (base + number).rem_euclid(0o100000);
        if register == 0
            && (JUMPS.contains(&code) && address == END_OF_RUN.0
                || code == END_OF_RUN.1 && number == 0)
        {
            (code, number, names) = (JUMPS[0], 0, "+pas/halt".into());
        }
        let is_absolute = names.is_empty() && (register == 0 || code == CALL);
        self.names_output_cell |= is_absolute && system::OUTPUT_CELLS.contains(&(number as u16));
        if is_absolute && BRANCHES.contains(&code) && system::is_entry(number as u16) {
            self.entries.push(number as u16);
            if self.place.has_system {
                (number, names) = (0, format!("+{}", self.place.entry_label(number as u16)));
            }
        }
        self.instructions += usize::from(!rest.is_empty());
        if code < FIRST_LONG && names.is_empty() && (0o10000..0o70000).contains(&number) {
            return Err("a short instruction cannot hold this address".into());
        }
        self.has_short_names |= code < FIRST_LONG && !names.is_empty();
        // Beside a name, a high number is a negative one.
        let number = if names.is_empty() || number < 0o40000 { number } else { number - 0o100000 };
        if self.place.has_far_labels && code < FIRST_LONG && !names.is_empty() {
            // The second modifier only passes the first on, and keeps the instruction in its half.
            _ = writeln!(self.madlen, " ,220, {number}{names}\n ,220,\n {register},{code:03o},");
        } else {
            _ = writeln!(self.madlen, " {register},{code:03o}, {number}{names}");
        }
        self.is_in_right_half ^= true;
        if ends_word {
            self.fill_word();
        }
        Ok(())
    }

    fn constant(&mut self, text: &str, section: Section) -> Result<(), String> {
        self.fill_word();
        let word = match section {
            Section::Equivalences => {
                let (name, value) =
                    text.split_once('=').ok_or("write a name, `=` and an address")?;
                let (number, names) = self.address(value)?;
                return self.define(name, &format!(",equ, {number}{names}"));
            }
            Section::Fields => text.strip_prefix('B').and_then(|field| {
                let (value, shift) = field.split_once('/').unwrap_or((field, ""));
                let bits = (octal(value)? as u128)
                    .checked_shl(octal(shift).filter(|&shift| shift < 48)? as u32)?;
                (bits >> Word::BITS == 0).then_some(bits as u64)
            }),
            Section::Reals => {
                text.replace('⏨', "E").parse().ok().and_then(Word::from_f64).map(Word::bits)
            }
            Section::Texts => text
                .chars()
                .try_fold(0, |word, character| {
                    Some(word << 8 | u64::from(gost::to_itm(gost::encode(character)?)))
                })
                .filter(|_| text.chars().count() <= 6),
            _ => octal(text).map(|bits| bits as u64).filter(|bits| bits >> Word::BITS == 0),
        };
        _ = writeln!(self.madlen, " ,log, {:o}", word.ok_or("this is no constant of one word")?);
        Ok(())
    }

    fn define(&mut self, text: &str, statement: &str) -> Result<(), String> {
        let name = name(text)?;
        self.fill_word();
        self.defined.push(name);
        _ = writeln!(self.madlen, " {}: {statement}", label(self.place.scope, name));
        Ok(())
    }

    /// Gives a number, and the Madlen text of the names that are added to it.
    fn address(&mut self, text: &str) -> Result<(i64, String), String> {
        // Both `name(n)` and `/n/` are sums.
        let (mut number, mut names) = (0, String::new());
        let text = match text.strip_prefix('/').and_then(|count| count.strip_suffix('/')) {
            Some(count) => format!("100+{count}"),
            None => text.replace('(', "+").replace(')', ""),
        };
        let mut sign = 1;
        for term in text.split_inclusive(['+', '-']) {
            match term.trim_end_matches(['+', '-']) {
                digits
                    if digits.starts_with(|first: char| first.is_ascii_digit())
                        || digits.is_empty() =>
                {
                    number += sign
                        * octal(digits)
                            .filter(|&value| value < 0o100000)
                            .ok_or("an address has at most five octal digits")?;
                }
                spelling => {
                    self.used.push(name(spelling)?);
                    _ = write!(
                        names,
                        "{}{}",
                        if sign < 0 { '-' } else { '+' },
                        self.place.label_for_use(name(spelling)?)
                    );
                }
            }
            sign = if term.ends_with('-') { -1 } else { 1 };
        }
        Ok((number.rem_euclid(0o100000), names))
    }

    fn fill_word(&mut self) {
        if std::mem::take(&mut self.is_in_right_half) {
            self.madlen += NOTHING;
        }
    }
}

/// Gives the opcode, what it adds to the address, and the text of the address.
fn operation(text: &str) -> Option<(u8, i64, &str)> {
    let Some(digits) = text.strip_prefix('Э') else {
        let (length, _) = text.char_indices().chain([(text.len(), ' ')]).nth(2)?;
        let is_spelled =
            |mnemonic: &str| mnemonic.chars().map(gost::fold).eq(text[..length].chars());
        return MNEMONICS
            .iter()
            .find(|(mnemonic, _)| is_spelled(mnemonic))
            .map(|&(_, code)| (code, 0, &text[length..]));
    };
    let is_long = digits.starts_with(['2', '3']);
    let (code, address) = digits.split_at_checked(if is_long { 2 } else { 3 })?;
    let (code, base) = match octal(code)? {
        code if is_long => (code << 3, 0),
        code @ ..0o100 => (code, 0),
        code @ ..0o200 => (code - 0o100, 0o70000),
        _ => return None,
    };
    Opcode::from_code(code as u8).map(|_| (code as u8, base, address))
}

fn is_heading(text: &str) -> bool {
    text.split_once(';').is_some_and(|(letter, _)| heading(letter).is_some())
}

fn heading(letter: &str) -> Option<Section> {
    Some(match letter {
        "K" | "E" => Section::Instructions,
        "C" => Section::Octal,
        "Ч" => Section::Reals,
        "A" => Section::Texts,
        "Л" => Section::Fields,
        "Э" | "B" => Section::Equivalences,
        _ => return None,
    })
}

fn name(text: &str) -> Result<Name, String> {
    let is_letter = |character| gost::encode(character).is_some_and(gost::is_letter);
    let is_name = text.starts_with(is_letter)
        && text.chars().all(|character| is_letter(character) || character.is_ascii_digit());
    is_name.then(|| Name::new(text)).ok_or(format!("`{text}` is not a name"))
}

fn octal(digits: &str) -> Option<i64> {
    let is_plain = digits.chars().all(|digit| digit.is_ascii_digit());
    if digits.is_empty() {
        Some(0)
    } else {
        i64::from_str_radix(digits, 8).ok().filter(|_| is_plain)
    }
}
