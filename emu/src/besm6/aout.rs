//! The executable files of Unix for the BESM-6, as besm6/v7besm describes them.
//!
//! A header of eight 6-byte words gives the magic number, the sizes in bytes of the constants, the
//! text, the data, the zeroed data and the symbols, the entry, and the flags. The parts follow it.

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use super::{Address, Instruction, Operation, Position, Word};
use crate::image::{
    Base, Image, Link, Locator, MachineKind, Routine, RoutineMark, Shape, Symbol, Variable,
};

/// What every such file starts with.
pub const MAGIC: &[u8; 4] = b"BESM";

const WORD_BYTES: usize = 6;
const ORIGIN: usize = 0o10;
const PAGE_WORDS: usize = 1024;
/// The vectors of interrupts and extracodes are written as constants, but are executed.
const VECTORS: Range<usize> = 0o500..0o600;
/// What profiles and backtraces call all the code that the file does not hold.
const ELSEWHERE: &str = "(other code)";

/// An entry of the table of symbols.
struct Name<'a> {
    text: &'a [u8],
    kind: u8,
    address: usize,
}

/// Reads a linked file. The error is a message for the user.
pub fn parse(bytes: &[u8]) -> Result<Image, String> {
    let mut rest = bytes;
    let mut take = |length: u64, part: &str| {
        let taken = usize::try_from(length).ok().and_then(|length| rest.split_off(..length));
        taken.ok_or_else(|| format!("the a.out file is cut off in its {part}"))
    };
    let header: Vec<_> = Word::pack(take(8 * WORD_BYTES as u64, "header")?, 0).collect();
    let [magic, constants, text, data, _, symbols, entry, flags] =
        std::array::from_fn(|index| header[index].bits());
    let is_data_on_own_page = match magic & 0xffff {
        0o407 => false,
        0o410 => true,
        other => return Err(format!("the a.out file is of kind {other:04o}, not 0407 or 0410")),
    };
    if flags & 1 == 0 {
        return Err("the a.out file is an object that has not been linked".into());
    } else if [constants, text, data].iter().any(|size| size % WORD_BYTES as u64 != 0) {
        return Err("the a.out file is damaged: a part is not a whole number of words".into());
    }

    let entry = usize::try_from(entry).unwrap_or(usize::MAX);
    let (mut image, mut next) = (Image::new(MachineKind::Besm6, entry), ORIGIN);
    let mut load = |bytes: &[u8], first: usize, is_code: &dyn Fn(usize) -> bool| {
        for (address, word) in (first..).zip(Word::pack(bytes, 0)) {
            image.core.push(address, word.bits(), is_code(address));
        }
        first + bytes.len() / WORD_BYTES
    };
    next = load(take(constants, "constants")?, next, &|address| VECTORS.contains(&address));
    let text_end = load(take(text, "text")?, next, &|_| true);
    next = if is_data_on_own_page { text_end.next_multiple_of(PAGE_WORDS) } else { text_end };
    load(take(data, "data")?, next, &|_| false);
    describe(&mut image, &if symbols == 0 { Vec::new() } else { names(rest)? }, text_end);
    image.validate().map_err(|cause| format!("the a.out file cannot be loaded: {cause}"))?;
    Ok(image)
}

/// Each entry is the length of the name, a kind, three bytes of value, and the name. A length of
/// zero ends the table. The size in the header is of no use, because the linker overstates it.
fn names(mut table: &[u8]) -> Result<Vec<Name<'_>>, &'static str> {
    const CUT: &str = "the a.out file is cut off in its symbols";
    let mut names = Vec::new();
    while table.first() != Some(&0) {
        let (&[length, kind, high, middle, low], rest) = table.split_first_chunk().ok_or(CUT)?;
        let text;
        (text, table) = rest.split_at_checked(length.into()).ok_or(CUT)?;
        names.push(Name {
            text,
            kind,
            address: u32::from_be_bytes([0, high, middle, low]) as usize,
        });
    }
    names.sort_by_key(|name| (name.address, !name.is_external()));
    Ok(names)
}

/// Makes the tables for the debugger and the profiler. A label in the text starts a routine if
/// other files can use it or if it is called, and a label in the data is a variable of one word.
fn describe(image: &mut Image, names: &[Name], text_end: usize) {
    const CONSTANT: u8 = 2;
    const TEXT: u8 = 3;
    const DATA: u8 = 4;
    const ZEROED: u8 = 5;
    let called = called_addresses(image);
    let mark = |address, name: &str| {
        let routine = Routine {
            name: name.into(),
            is_library: false,
            link: Link::None,
            variables: Vec::new(),
        };
        RoutineMark { address, routine: Some(routine) }
    };
    image.shapes.push(Shape::Integer);
    for entry in names.iter().filter(|name| name.address < Address::COUNT) {
        let (address, name) = (entry.address, String::from_utf8_lossy(entry.text).into_owned());
        let routines = &mut image.core.routines;
        let is_first = routines.last().is_none_or(|last| last.address < address);
        let is_entry = address < text_end && (entry.is_external() || called.contains(&address));
        match entry.kind & 0o37 {
            TEXT if is_first && is_entry => routines.push(mark(address, &name)),
            CONSTANT | TEXT => {}
            DATA | ZEROED => image.variables.push(Variable {
                name: name.clone(),
                address: Locator::Sum(Base::Zero, address as i64),
                shape: 0,
                lines: (0, u32::MAX),
            }),
            _ => continue,
        }
        image.core.symbols.push(Symbol { address, name });
    }
    // Several files may have a private variable of one name, and the debugger could not tell them apart.
    let mut uses = HashMap::<String, usize>::new();
    image.variables.iter().for_each(|known| *uses.entry(known.name.clone()).or_default() += 1);
    image.variables.retain(|known| uses[&known.name] == 1);
    if !image.core.routines.is_empty() {
        image.core.routines.push(mark(text_end, ELSEWHERE));
    }
}

fn called_addresses(image: &Image) -> HashSet<usize> {
    let code = image.core.segments.iter().filter(|segment| segment.is_code);
    let halves =
        |&word: &u64| [0, 1].map(|half| Instruction::at(Position::new(half), Word::new(word)));
    let instructions = code.flat_map(|segment| &segment.words).flat_map(halves);
    let calls = instructions.filter(|call| call.opcode.operation() == Operation::Vjm);
    calls.map(|call| call.address.index()).collect()
}

impl Name<'_> {
    fn is_external(&self) -> bool {
        self.kind & 0o40 != 0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// One constant, a call of the word after it, that word, and one word of data.
    fn sample(kind: u64) -> Vec<u8> {
        let symbols = b"\x04\x23\0\0\x09main\x01\x03\0\0\x0af\x01\x04\0\0\x0bx\0";
        let header = [0x4245_534d << 16 | kind, 6, 12, 6, 0, symbols.len() as u64, 0o11, 1];
        let words = header.into_iter().chain([7, 0o6710_0012 << 24, 0o0330_0000 << 24, 5]);
        words.flat_map(|word| Word::new(word).bytes()).chain(*symbols).collect()
    }

    #[test]
    fn the_parts_are_placed_tagged_and_named() {
        let image = parse(&sample(0o407)).unwrap();
        let parts = image.core.segments.iter().map(|part| (part.origin, part.is_code));
        assert_eq!(parts.collect::<Vec<_>>(), [(0o10, false), (0o11, true), (0o13, false)]);
        let routine = |address| image.core.routine_at(address).unwrap().1.name.as_str();
        assert_eq!([0o11, 0o12, 0o70000].map(routine), ["main", "f", ELSEWHERE]);
        assert_eq!((image.entry, image.variables[0].name.as_str()), (0o11, "x"));
        assert_eq!(parse(&sample(0o410)).unwrap().core.words().last(), Some((0o2000, 5)));
    }

    #[test]
    fn every_cut_is_refused_and_no_damage_panics() {
        let bytes = sample(0o407);
        for index in 0..bytes.len() {
            assert!(parse(&bytes[..index]).unwrap_err().contains("cut off"));
            for flip in [1, 0x80, 0xff] {
                let mut damaged = bytes.clone();
                damaged[index] ^= flip;
                _ = parse(&damaged);
            }
        }
    }
}
