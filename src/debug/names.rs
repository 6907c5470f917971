//! Finds what the user names: places in the code, and variables with their parts.

use bezam_emu::State;
use bezam_emu::besm6::gost;
use bezam_emu::image::{Image, Layer, LineMark, MachineKind};
use bezam_emu::inspect::{Activation, Inspector, Place};

use crate::Program;

/// A Pascal name has this many significant characters.
const SIGNIFICANT: usize = 6;

/// Why the debugger could not do what it was asked.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum DebugError {
    /// A line, a routine or a label was named in a job of the monitor.
    #[error("a job of the monitor has no lines or names; write an address as *1000")]
    NoLines,
    /// A variable was named in a job of the monitor.
    #[error("a job of the monitor has no variables by name")]
    NoVariables,
    /// The line lies after the last one that has any code.
    #[error("no code comes from that line or a later one")]
    PastLastLine,
    /// The program has no routine or label of this name.
    #[error("there is no routine or label `{0}`")]
    UnknownRoutine(String),
    /// This text is neither an address of this machine nor a label.
    #[error("`{0}` is neither an address of the {1} nor a label")]
    UnknownAddress(String, MachineKind),
    /// No variable of this name is in scope.
    #[error("no variable `{0}` is known here")]
    UnknownVariable(String),
    /// A subscript, a field or a pointer selects nothing, for the reason given.
    #[error("{0}")]
    NoSuchPart(String),
    /// The machine is outside every routine that the program's tables describe.
    #[error("no routine is known here")]
    NoRoutine,
    /// No breakpoint or watchpoint has this number.
    #[error("there is no point {0}")]
    UnknownPoint(usize),
    /// The variable has more words than this, the most that a watchpoint can have.
    #[error("a watchpoint has at most {0} words; name a part")]
    TooLarge(usize),
}

/// Finds the code that `text` names as `*address`, a line, a routine or a label. Each position
/// comes with the line that it starts.
pub fn code(text: &str, program: &Program) -> Result<Vec<(usize, Option<u32>)>, DebugError> {
    let (machine, image) = (program.machine(), program.image());
    let per_word = machine.instructions_per_word();
    if let Some(address) = text.strip_prefix('*') {
        let word = address.strip_suffix(['R', 'r']).filter(|_| per_word > 1);
        let position = self::address(word.unwrap_or(address), program)? * per_word
            + usize::from(word.is_some());
        return Ok(vec![(position, None)]);
    }
    let image = image.ok_or(DebugError::NoLines)?;
    let starts = |mark: &LineMark| (mark.position, Some(mark.line));
    if let Ok(wanted) = text.rsplit(':').next().unwrap_or(text).parse::<u32>() {
        let lines = image.layers().flat_map(|layer| &layer.lines).map(|mark| mark.line);
        let line =
            lines.filter(|&line| line >= wanted.max(1)).min().ok_or(DebugError::PastLastLine)?;
        // One line can lie in several routines, because a procedure may be copied for each call.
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
        let address = label(text, image).ok_or_else(|| DebugError::UnknownRoutine(text.into()))?;
        places.push((address * per_word, None));
    }
    Ok(places)
}

/// Reads an address as the machine's documents write it, or finds a label.
pub fn address(text: &str, program: &Program) -> Result<usize, DebugError> {
    let found = program.parse_address(text).or_else(|| label(text, program.image()?));
    found.ok_or_else(|| DebugError::UnknownAddress(text.into(), program.machine()))
}

/// Finds a variable by its name, followed by any of `[subscripts]`, `.field` and `@`. A subscript
/// is a number or a name.
pub fn variable(text: &str, image: &Image, state: State) -> Result<Place, DebugError> {
    const SELECTORS: [char; 7] = ['[', ',', ']', '.', '@', '↑', '^'];
    let inspector = Inspector::new(image, state);
    let calls = own_calls(image, state);
    let named = |name: &str| {
        inspector
            .variable(&calls, |known| is_same(known, name))
            .ok_or_else(|| DebugError::UnknownVariable(name.trim().into()))
    };
    let split = |text| -> (&str, &str) {
        str::split_at(text, str::find(text, SELECTORS).unwrap_or(str::len(text)))
    };
    let (name, mut rest) = split(text);
    let mut place = named(name)?;
    while let Some(selector) = rest.chars().next() {
        let operand;
        (operand, rest) = split(&rest[selector.len_utf8()..]);
        let part = match selector {
            '[' | ',' => {
                let subscript = operand
                    .trim()
                    .parse()
                    .or_else(|_| named(operand).map(|index| state.integer(index.address)))?;
                inspector.element(place, subscript)
            }
            '.' => inspector.field(place, |known| is_same(known, operand)),
            _ if !operand.trim().is_empty() => {
                Err(format!("`{operand}` cannot follow `{selector}`"))
            }
            ']' => Ok(place),
            _ => inspector.target(place),
        };
        place = part.map_err(DebugError::NoSuchPart)?;
    }
    Ok(place)
}

/// The calls that are under way, the newest first, without those of the run-time library.
pub fn own_calls<'a>(image: &'a Image, state: State<'a>) -> Vec<Activation<'a>> {
    let mut calls = Inspector::new(image, state).activations(state.position());
    calls.retain(|call| !call.routine.is_library);
    calls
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
