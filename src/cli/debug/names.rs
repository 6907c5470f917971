//! Finds what the user names: places in the code, and variables with their parts.

use bezam::{Image, MachineKind, State};
use bezam_emu::besm6::gost;
use bezam_emu::image::{Layer, LineMark};
use bezam_emu::inspect::{Inspector, Place};

/// A Pascal name has this many significant characters.
const SIGNIFICANT: usize = 6;

/// `*address`, a line, a routine or a label. Gives positions with the lines that they start.
pub fn code(
    text: &str,
    machine: MachineKind,
    image: Option<&Image>,
) -> Result<Vec<(usize, Option<u32>)>, String> {
    let per_word = machine.instructions_per_word();
    if let Some(address) = text.strip_prefix('*') {
        let word = address.strip_suffix(['R', 'r']).filter(|_| per_word > 1);
        let position = self::address(word.unwrap_or(address), machine, image)? * per_word
            + usize::from(word.is_some());
        return Ok(vec![(position, None)]);
    }
    let image =
        image.ok_or("a job of the monitor has no lines or names; write an address as *1000")?;
    let starts = |mark: &LineMark| (mark.position, Some(mark.line));
    if let Ok(wanted) = text.rsplit(':').next().unwrap_or(text).parse::<u32>() {
        let lines = image.layers().flat_map(|layer| &layer.lines).map(|mark| mark.line);
        let line = lines
            .filter(|&line| line >= wanted.max(1))
            .min()
            .ok_or("no code comes from that line or a later one")?;
        // A procedure may have been copied for several calls.
        let first_in_each_routine = |layer: &Layer| {
            let mut marks: Vec<_> = layer.lines.iter().filter(|mark| mark.line == line).collect();
            marks.dedup_by_key(|mark| {
                layer.routine_at(machine.address_of(mark.position)).map(|(entry, _)| entry)
            });
            marks.into_iter().map(starts).collect::<Vec<_>>()
        };
        return Ok(image.layers().flat_map(first_in_each_routine).collect());
    }
    let mut places = Vec::new();
    for layer in image.layers() {
        let named = layer.routines.iter().filter(|mark| {
            mark.routine
                .as_ref()
                .is_some_and(|routine| !routine.is_library && is_same(&routine.name, text))
        });
        let first_line =
            |position| layer.lines.iter().find(|mark| mark.position >= position && mark.line != 0);
        places.extend(named.filter_map(|mark| first_line(mark.address * per_word)).map(starts));
    }
    if places.is_empty() {
        places.push((
            label(text, image).ok_or(format!("there is no routine or label `{text}`"))? * per_word,
            None,
        ));
    }
    Ok(places)
}

/// A number as the machine's documents write it, or a label.
pub fn address(text: &str, machine: MachineKind, image: Option<&Image>) -> Result<usize, String> {
    let found = machine.parse_address(text).or_else(|| label(text, image?));
    found.ok_or(format!("`{text}` is neither an address of the {machine} nor a label"))
}

/// A name, followed by any of `[subscripts]`, `.field` and `@`. A subscript is a number or a name.
pub fn variable(text: &str, image: &Image, state: State) -> Result<Place, String> {
    const SELECTORS: [char; 7] = ['[', ',', ']', '.', '@', '↑', '^'];
    let inspector = Inspector::new(image, state);
    let mut calls = inspector.activations(state.position());
    calls.retain(|call| !call.routine.is_library);
    let named = |name: &str| {
        inspector
            .variable(&calls, |known| is_same(known, name))
            .ok_or(format!("no variable `{}` is known here", name.trim()))
    };
    let split = |text| -> (&str, &str) {
        str::split_at(text, str::find(text, SELECTORS).unwrap_or(str::len(text)))
    };
    let (name, mut rest) = split(text);
    let mut place = named(name)?;
    while let Some(selector) = rest.chars().next() {
        let operand;
        (operand, rest) = split(&rest[selector.len_utf8()..]);
        place = match selector {
            '[' | ',' => {
                let subscript = operand
                    .trim()
                    .parse()
                    .or_else(|_| named(operand).map(|index| state.integer(index.address)))?;
                inspector.element(place, subscript)?
            }
            '.' => inspector.field(place, |known| is_same(known, operand))?,
            _ if !operand.trim().is_empty() => {
                return Err(format!("`{operand}` cannot follow `{selector}`"));
            }
            ']' => place,
            _ => inspector.target(place)?,
        };
    }
    Ok(place)
}

fn label(text: &str, image: &Image) -> Option<usize> {
    let mut symbols = image.layers().flat_map(|layer| &layer.symbols);
    symbols.find(|symbol| folded(&symbol.name) == folded(text)).map(|symbol| symbol.address)
}

fn is_same(known: &str, given: &str) -> bool {
    let (known, given) = (folded(known), folded(given));
    known == given || known.len() == SIGNIFICANT && given.starts_with(&known)
}

fn folded(name: &str) -> Vec<char> {
    name.chars().filter(|character| !character.is_whitespace()).map(gost::fold).collect()
}
