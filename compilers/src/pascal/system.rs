//! What the CODE of the surviving programs expects to find in the top two pages of memory.
//!
//! Page 36 held the run-time library АДСИС. Its entries follow their description in «АДСИС:
//! административная система Паскаля», and 76005 that in «СБОЙ: резидентные услуги ПУЛЬТ», both of
//! leobru/re-pult. Under the dialogue system ДЖИН, page 37 held routines of its own. No description
//! of those is known, so they are reconstructed from the way in which the programs call them.

use std::ops::RangeInclusive;

use super::token::Name;

/// The entries that have stand-ins: the name, if the compiler gave one; the addresses, in the table
/// of entries and of the body; and the label in `library/entries.madlen`.
const ENTRIES: [(&str, &[u16], &str); 12] = [
    ("", &[0o74001, 0o74004, 0o74067, 0o76001], "pas/halt"),
    ("РА", &[0o74023, 0o74173], "pas/pck"),
    ("UN", &[0o74033, 0o74337], "pas/unpck"),
    ("GI", &[0o74026, 0o74222], "pas/gi"),
    ("RI", &[0o74027, 0o74251], "pas/ri"),
    ("PO", &[0o74030, 0o74257], "pas/po"),
    ("PR", &[0o74031, 0o74307], "pas/pr"),
    ("RO", &[0o74032, 0o74313], "pas/ro"),
    ("ГГ", &[0o74053, 0o75365], "pas/gg"),
    ("Ф", &[0o74066, 0o75675], "pas/bind"),
    ("OWL", &[0o74106], "pas/owl"),
    ("", &[0o76005], "pas/message"),
];
/// The entry `Е`, which returns from the routine that jumps to it.
pub const RETURN: u16 = 0o74012;
/// Where the library's table of entries and the resident routines lay.
const RESIDENT: [RangeInclusive<u16>; 2] = [0o74000..=0o74112, 0o76000..=0o77777];
/// The start of the buffer of OUTPUT, the place in it, and the terminal's control word.
pub const OUTPUT_CELLS: [u16; 3] = [0o75205, 0o75224, 0o76401];

/// A routine of ДЖИН. It takes the parameters of the Pascal routine that calls it, and returns
/// from that routine too.
#[derive(Clone, Copy)]
pub struct Resident {
    /// The stand-in in `library/jinn.pas`.
    pub routine: &'static str,
    pub parameters: usize,
    pub kind: ResidentKind,
}

#[derive(Clone, Copy, PartialEq)]
pub enum ResidentKind {
    /// It takes nothing from its caller, and comes back to it.
    Subroutine,
    Procedure,
    Function,
    /// A function that comes back to its caller, instead of returning from it, if no number is next.
    NumberReader,
}

pub fn resident(address: u16) -> Option<Resident> {
    use ResidentKind::*;
    let (routine, parameters, kind) = match address {
        0o76021 => ("ARRIVE", 3, Procedure),
        0o76022 => ("DEPART", 3, Procedure),
        0o76255 => ("BLANKS", 0, Subroutine),
        0o76312 => ("PASSON", 0, Subroutine),
        0o76324 => ("DECIMAL", 1, Function),
        0o77400 => ("GETNAME", 2, Function),
        0o77451 => ("GETZONE", 2, Procedure),
        0o77457 => ("PUTZONE", 2, Procedure),
        0o77463 => ("GETNUMBER", 1, NumberReader),
        _ => return None,
    };
    Some(Resident { routine, parameters, kind })
}

pub fn entry_named(name: Name) -> Option<&'static str> {
    ENTRIES.iter().find(|(known, ..)| name.is(known)).map(|&(.., label)| label)
}

pub fn entry_at(address: u16) -> Option<&'static str> {
    ENTRIES.iter().find(|(_, known, _)| known.contains(&address)).map(|&(.., label)| label)
}

/// Whether a jump to `address` goes into the historical system.
pub fn is_entry(address: u16) -> bool {
    RESIDENT.iter().any(|range| range.contains(&address)) || entry_at(address).is_some()
}
