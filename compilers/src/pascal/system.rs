//! What the CODE of the surviving programs expects to find in the top two pages of memory.
//!
//! Page 36 held the run-time library АДСИС. Its entries follow their description in «АДСИС:
//! административная система Паскаля», and 76005 that in «СБОЙ: резидентные услуги ПУЛЬТ», both of
//! leobru/re-pult. Under the dialogue system ДЖИН, page 37 held routines of its own. No description
//! of those is known, so they are reconstructed from the way in which the programs call them.

use std::ops::RangeInclusive;

use super::token::Name;

/// Entries whose stand-ins are linked together. A program has only the groups that it uses.
pub struct Group {
    /// Each entry has its name, if the compiler gave it one; its addresses, in the table of entries
    /// and of its body; and its label in `assembly`.
    entries: &'static [(&'static str, &'static [u16], &'static str)],
    pub assembly: &'static str,
    /// The routines of our library that the assembly calls, with the labels that it knows them by.
    pub exports: &'static [(&'static str, &'static str)],
}

/// The place among [`GROUPS`] of the entries that need OUTPUT to lie where it did in 1988.
pub const DIALOGUE: usize = 0;

pub static GROUPS: [Group; 4] = [
    Group {
        entries: &[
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
        ],
        assembly: include_str!("library/entries/dialogue.madlen"),
        exports: &[
            ("pas/gather", "GATHER"),
            ("pas/spread", "SPREAD"),
            ("pas/onward", "ONWARD"),
            ("pas/putone", "PUTONE"),
            ("pas/transmit", "TRANSMIT"),
            ("pas/restart", "RESTART"),
            ("pas/putbare", "PUTBARE"),
            ("pas/converse", "CONVERSE"),
            ("pas/announce", "ANNOUNCE"),
        ],
    },
    Group {
        entries: &[
            ("ГТ", &[0o74047, 0o75351], "pas/gt"),
            ("WS", &[0o74071], "pas/ws"),
            ("WC", &[0o74072], "pas/wc"),
            ("WA", &[0o74073], "pas/wa"),
            ("WB", &[0o74074], "pas/wb"),
            ("WI", &[0o74075], "pas/wi"),
            ("WR", &[0o74076], "pas/wr"),
            ("OWS", &[0o74100], "pas/ows"),
            ("OWC", &[0o74101], "pas/owc"),
            ("OWA", &[0o74102], "pas/owa"),
            ("OWB", &[0o74103], "pas/owb"),
            ("OWI", &[0o74104], "pas/owi"),
            ("OWR", &[0o74105], "pas/owr"),
        ],
        assembly: include_str!("library/entries/writing.madlen"),
        exports: &[("pas/putfield", "PUTFIELD")],
    },
    Group {
        entries: &[
            ("WL", &[0o74077], "pas/wl"),
            ("PF", &[0o74040, 0o74715], "pas/pf"),
            ("GF", &[0o74041, 0o74760], "pas/gf"),
            ("RF", &[0o74042, 0o74362], "pas/rf"),
            ("RWF", &[0o74064, 0o74554], "pas/rwf"),
        ],
        assembly: include_str!("library/entries/files.madlen"),
        exports: &[
            ("pas/endline", "ENDLINE"),
            ("pas/append", "APPEND"),
            ("pas/advance", "ADVANCE"),
            ("pas/reopen", "REOPEN"),
            ("pas/erase", "ERASE"),
        ],
    },
    Group {
        entries: &[
            ("R", &[0o74024, 0o74202], "pas/r"),
            ("TR", &[0o74057, 0o74141], "pas/tr"),
            ("IA", &[0o74050, 0o75361], "pas/ia"),
            ("AI", &[0o74051, 0o75363], "pas/ai"),
        ],
        assembly: include_str!("library/entries/numbers.madlen"),
        exports: &[],
    },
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

/// The stand-in for an entry.
pub struct Entry {
    /// The place of its group among [`GROUPS`].
    pub group: usize,
    pub label: &'static str,
}

pub fn entry_named(name: Name) -> Option<Entry> {
    find_entry(|known, _| name.is(known))
}

pub fn entry_at(address: u16) -> Option<Entry> {
    find_entry(|_, known| known.contains(&address))
}

fn find_entry(is_wanted: impl Fn(&str, &[u16]) -> bool) -> Option<Entry> {
    GROUPS.iter().enumerate().find_map(|(group, Group { entries, .. })| {
        let found = entries.iter().find(|(name, addresses, _)| is_wanted(name, addresses));
        found.map(|&(.., label)| Entry { group, label })
    })
}

/// Whether a jump to `address` goes into the historical system.
pub fn is_entry(address: u16) -> bool {
    RESIDENT.iter().any(|range| range.contains(&address)) || entry_at(address).is_some()
}
