//! The passport of a DISPAK task: whose the task is, where it starts, and which volumes it needs.
//!
//! The sections are those of DISPAK's manual for programmers. Their English names are those of
//! besm6/dispak.

use std::ops::RangeInclusive;

use crate::besm6::word::parse_octal;
use crate::besm6::{Address, Word, gost};

/// A section is known by its first three letters, in Russian or in English.
const FIRST: &[&str] = &["ШИФ", "USE"];
const ENTRY: &[&str] = &["ВХО", "BEG", "STA"];
const VOLUMES: &[&str] = &["ЛЕН", "ДИС", "TAP", "DIS"];
const TRAPS: &[&str] = &["АВО"];
/// These ask for memory, time, paper, a terminal or a place in the queue. A task has them all.
const GRANTED: &[&str] = &[
    "ОЗУ", "ЛИС", "ВРЕ", "ТРА", "АЦП", "РОС", "ТЕЛ", "СПЕ", "ФИЗ", "ИНК", "ПОВ", "КОП", "МАШ",
    "ОДИ", "БАЦ", "ЖДЕ", "RAM", "PAG", "TIM", "TRA", "LPR", "PRI", "WRI", "TEL", "SPE", "PHY",
];

#[derive(Clone, Default)]
pub(in crate::besm6) struct Passport {
    /// Twelve digits in packed decimal.
    pub account: Word,
    /// Whether it calls for the standard passport 5, which starts the monitor.
    pub is_for_monitor: bool,
    pub entry: Option<Address>,
    pub volumes: Vec<Request>,
    /// Whether the task handles a trap itself, at address 20.
    pub handles_traps: bool,
}

/// What a task wants on one logical unit.
#[derive(Clone, Copy)]
pub(in crate::besm6) struct Request {
    pub unit: usize,
    pub wanted: Wanted,
}

#[derive(Clone, Copy)]
pub(in crate::besm6) enum Wanted {
    /// The task's zone 0 is zone `offset` of the volume.
    Volume { number: usize, offset: usize, is_writable: bool },
    /// Temporary space, in extents of 32 zones.
    Scratch { extents: usize },
}

impl Request {
    /// The numbers that a volume can have.
    pub const NUMBERS: RangeInclusive<usize> = 1..=4095;
}

impl Passport {
    /// Whether a text starts as a passport must.
    pub(super) fn starts(text: &str) -> bool {
        has_name(text.trim_start(), FIRST)
    }

    /// Takes in one section, without its end mark. Gives whether it is a known one.
    pub(super) fn add(&mut self, section: &str) -> Result<bool, String> {
        let argument = section.trim_start_matches(char::is_alphabetic).trim();
        if has_name(section, FIRST) {
            self.identify(argument)?;
        } else if has_name(section, ENTRY) {
            self.entry = Some(Address::new(parse_octal(argument, 15)? as usize));
        } else if has_name(section, VOLUMES) {
            for item in argument.split_terminator(')') {
                let request = request(item.trim()).ok_or_else(|| {
                    format!("`{})` should be a unit from 30 to 67 and a volume, as in 41(2048) or 41(7-ЗП)", item.trim())
                })?;
                self.volumes.retain(|earlier| earlier.unit != request.unit);
                self.volumes.push(request);
            }
        } else if has_name(section, TRAPS) && argument.is_empty() {
            self.handles_traps = true;
        } else {
            return Ok(has_name(section, GRANTED));
        }
        Ok(true)
    }

    /// Reads six or twelve digits, then perhaps a password and the name of a standard passport.
    fn identify(&mut self, text: &str) -> Result<(), String> {
        let (digits, rest) =
            text.split_at(text.find(|last: char| !last.is_ascii_digit()).unwrap_or(text.len()));
        if !matches!(digits.len(), 6 | 12) {
            return Err(format!("the account `{digits}` should have 6 or 12 digits"));
        }
        self.account =
            Word::new(u64::from_str_radix(&format!("{digits:0<12}"), 16).unwrap_or_default());
        let standard =
            rest.trim_start_matches(|first: char| first == '/' || first.is_ascii_digit()).trim();
        self.is_for_monitor = has_name(standard, &["ЗС5", "RС5"]);
        if self.is_for_monitor || standard.is_empty() {
            return Ok(());
        }
        Err(format!(
            "the standard passport {} starts a system from DISPAK's disc 2053; bezam knows only ЗС5, the monitor",
            standard.to_uppercase()
        ))
    }
}

/// Reads `41(2048`, `41(7-ЗП`, `30(2048-6200` or `40(2С`.
fn request(text: &str) -> Option<Request> {
    let (unit, volume) = text.split_once('(')?;
    let unit =
        usize::from_str_radix(unit.trim(), 8).ok().filter(|unit| (0o30..0o70).contains(unit))?;
    let mut parts = volume.split('-').map(str::trim);
    let first = fold(parts.next()?);
    if let Some(extents) = first.strip_suffix(['C', 'Б']) {
        return Some(Request {
            unit,
            wanted: Wanted::Scratch { extents: extents.parse::<u8>().ok()?.into() },
        });
    }
    let number = first.parse().ok().filter(|number| Request::NUMBERS.contains(number))?;
    let (mut offset, mut is_writable) = (0, false);
    for part in parts {
        match fold(part).as_str() {
            "ЗП" | "WR" | "RW" => is_writable = true,
            zones => offset = parse_octal(zones, 15).ok()? as usize,
        }
    }
    Some(Request { unit, wanted: Wanted::Volume { number, offset, is_writable } })
}

/// Whether a text starts with one of the names, in either case and with either of two look-alikes.
pub(super) fn has_name(text: &str, names: &[&str]) -> bool {
    names.iter().any(|name| {
        name.chars().map(gost::fold).eq(text.chars().map(gost::fold).take(name.chars().count()))
    })
}

fn fold(text: &str) -> String {
    text.chars().map(gost::fold).collect()
}
