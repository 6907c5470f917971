//! Places an assembly's items in memory, and then encodes them. Both machines use it.

mod assembly;
mod names;

use bezam_emu::image::{Image, Layer, LineMark, Note, Overlay, RoutineMark, Symbol};
use rustc_hash::{FxBuildHasher, FxHashSet};

pub use self::assembly::{
    Assembly, Item, Sum, Symbolic, Term, quote, signed_terms, unquote, with_lines,
};
use self::names::{Meaning, Names};
use crate::diagnostic::{Diagnostic, Errors};
use crate::source::Span;

pub fn assemble<I: Symbolic>(assembly: &Assembly<I>) -> Result<Image, Vec<Diagnostic>> {
    let mut assembler = Assembler {
        image: Image::new(I::MACHINE, 0),
        errors: Errors::default(),
        names: Names::default(),
        has_pool: false,
        cells: Vec::with_capacity(assembly.items.len()),
        position: I::PER_WORD * I::DEFAULT_ORIGIN,
        highest: 0,
        overlay: None,
        drum_end: 0,
        start: None,
    };
    assembler.place_all(assembly).map_err(|error| vec![error])?;
    assembler.encode_all();
    assembler.errors.or(assembler.image)
}

struct Assembler<'a, I> {
    image: Image,
    errors: Errors,
    names: Names<'a>,
    has_pool: bool,
    cells: Vec<Cell<'a, I>>,
    /// The next free place for an instruction, and the highest that there has been.
    position: usize,
    highest: usize,
    /// The overlay that is being filled.
    overlay: Option<usize>,
    drum_end: usize,
    start: Option<(&'a Sum, usize, Span)>,
}

/// Something that has been placed.
struct Cell<'a, I> {
    overlay: Option<usize>,
    position: usize,
    content: Content<'a, I>,
    span: Span,
}

enum Content<'a, I> {
    Instruction(&'a I),
    Padding,
    Word(u64),
    Constant(&'a Sum),
}

impl<'a, I: Symbolic> Assembler<'a, I> {
    fn place_all(&mut self, assembly: &'a Assembly<I>) -> Result<(), Diagnostic> {
        let (machine, mut overflow) = (I::MACHINE, None);
        for (item, span) in &assembly.items {
            if let Err(message) = self.place(item, *span, assembly) {
                self.errors.push(Diagnostic::new(*span, message));
            }
            if self.highest > I::PER_WORD * machine.addresses() {
                overflow.get_or_insert(*span);
            }
        }
        if self.overlay.is_some() {
            self.return_to_core();
        }
        self.place_literals(assembly);

        let needs = [
            (self.highest / I::PER_WORD, machine.addresses(), "memory"),
            (self.drum_end, machine.drum_words(), "the drums"),
        ];
        needs.into_iter().find(|(needed, room, _)| needed > room).map_or(
            Ok(()),
            |(needed, room, what)| {
                let message = format!(
                    "the program needs {needed} words of {what}, and the {machine} has {room}"
                );
                Err(Diagnostic::new(overflow.unwrap_or(Span::NOWHERE), message))
            },
        )
    }

    fn place(
        &mut self,
        item: &'a Item<I>,
        span: Span,
        assembly: &Assembly<I>,
    ) -> Result<(), String> {
        let here = self.position / I::PER_WORD;
        match item {
            Item::Instruction(instruction) => {
                self.put(Content::Instruction(instruction), span);
                if instruction.ends_word() {
                    self.align();
                }
            }
            Item::Word(word) => self.put(Content::Word(*word), span),
            Item::Constant(sum) => self.put(Content::Constant(sum), span),
            Item::Label(name) => {
                let address = self.align();
                self.layer(self.overlay).symbols.push(Symbol { address, name: name.clone() });
                self.names.define(name, Meaning::Number(address as i64))?;
            }
            Item::Reserve(words) => {
                let here = self.align();
                let words = u32::try_from(self.names.value(words, here)?);
                self.advance(
                    I::PER_WORD
                        * words.map_err(|_| "the number of words is out of range")? as usize,
                );
            }
            Item::Origin(address) => {
                let here = self.align();
                let origin = self.address(address, here)?;
                if self.overlay.is_some_and(|index| origin < self.image.overlays[index].origin) {
                    return Err("the address lies below the start of the overlay".into());
                }
                self.position = I::PER_WORD * origin;
            }
            Item::Literals if self.overlay.is_some() => {
                return Err("the literals must be resident".into());
            }
            Item::Literals => self.place_literals(assembly),
            Item::Overlay(name, address) => {
                let here = self.align();
                let (origin, drum) = (self.address(address, here)?, self.free_drum());
                self.overlay = Some(self.image.overlays.len());
                self.image.overlays.push(Overlay { origin, drum, layer: Layer::default() });
                self.position = I::PER_WORD * origin;
                self.names.define(name, Meaning::Number(drum as i64))?;
            }
            Item::Resident(name) => {
                self.return_to_core();
                self.names.define(name, Meaning::Number(self.free_drum() as i64))?;
            }
            Item::Equate(name, value) => self.names.define(name, Meaning::Equate(value, here))?,
            Item::Start(address) => self.start = Some((address, here, span)),
            Item::Source(name) => self.image.source = name.replace(char::is_control, " "),
            Item::Line(line) => {
                let mark = LineMark { position: self.position, line: *line };
                self.layer(self.overlay).lines.push(mark);
            }
            Item::Note(note) => self.note(note.clone()),
            Item::Relocations => self.place_relocations(),
            Item::Fault { name, code, cause } => {
                let faults = &mut self.image.faults;
                let next = || faults.last_key_value().map_or(1, |(last, _)| last + 1);
                let code = code.unwrap_or_else(next);
                faults.insert(code, cause.clone());
                self.names.define(name, Meaning::Number(code as i64))?;
            }
        }
        Ok(())
    }

    fn note(&mut self, note: Note) {
        let routine = match note {
            Note::Shape(shape) => return self.image.shapes.push(shape),
            Note::Everywhere(variables) => return self.image.variables.extend(variables),
            Note::Globals => return self.image.globals = self.align(),
            Note::PostMortem => return self.image.post_mortem = true,
            Note::Routine(routine) => Some(routine),
            _ => None,
        };
        let address = self.align();
        self.layer(self.overlay).routines.push(RoutineMark { address, routine });
    }

    fn place_relocations(&mut self) {
        let symbols = self.layer(self.overlay).symbols.iter();
        let own: FxHashSet<_> = symbols.map(|symbol| symbol.name.clone()).collect();
        let is_own =
            |(_, term): &(bool, Term)| matches!(term, Term::Name(name) if own.contains(name));
        let moves = |cell: &&Cell<I>| {
            cell.overlay == self.overlay
                && matches!(cell.content, Content::Instruction(order) if order.address().terms.iter().any(is_own))
        };
        let positions: Vec<_> = self.cells.iter().filter(moves).map(|cell| cell.position).collect();
        for position in positions {
            self.put(Content::Word(position as u64), Span::NOWHERE);
        }
    }

    fn place_literals(&mut self, assembly: &Assembly<I>) {
        self.align();
        if std::mem::replace(&mut self.has_pool, true) {
            return;
        }
        for word in assembly.items.iter().flat_map(|(item, _)| item.literals()) {
            if !self.names.literals.contains_key(&word) {
                self.names.literals.insert(word, self.position / I::PER_WORD);
                self.put(Content::Word(word), Span::NOWHERE);
            }
        }
    }

    fn put(&mut self, content: Content<'a, I>, span: Span) {
        let is_word = matches!(content, Content::Word(_) | Content::Constant(_));
        if is_word {
            self.align();
        }
        self.cells.push(Cell { overlay: self.overlay, position: self.position, content, span });
        self.advance(if is_word { I::PER_WORD } else { 1 });
    }

    fn advance(&mut self, places: usize) {
        self.position += places;
        self.highest = self.highest.max(self.position);
        if let Some(Overlay { origin, drum, .. }) =
            self.overlay.map(|index| &self.image.overlays[index])
        {
            self.drum_end = self.drum_end.max(drum + self.position.div_ceil(I::PER_WORD) - origin);
        }
    }

    /// Fills the current word, and gives the address of the next.
    fn align(&mut self) -> usize {
        while !self.position.is_multiple_of(I::PER_WORD) {
            // Padding belongs to the line of the instruction that it follows.
            let position = self.position;
            let marks = self.layer(self.overlay).lines.iter_mut().rev();
            marks.take_while(|mark| mark.position == position).for_each(|mark| mark.position += 1);
            self.put(Content::Padding, Span::NOWHERE);
        }
        self.position / I::PER_WORD
    }

    fn return_to_core(&mut self) {
        self.align();
        (self.overlay, self.position) = (None, self.highest);
    }

    fn free_drum(&self) -> usize {
        self.drum_end.next_multiple_of(I::DRUM_BLOCK)
    }

    fn layer(&mut self, overlay: Option<usize>) -> &mut Layer {
        overlay.map_or(&mut self.image.core, |index| &mut self.image.overlays[index].layer)
    }

    fn address(&mut self, sum: &Sum, here: usize) -> Result<usize, String> {
        let value = self.names.value(sum, here)?;
        let address =
            usize::try_from(value).ok().filter(|&address| address < I::MACHINE.addresses());
        address.ok_or_else(|| format!("{value} does not fit into an address"))
    }

    fn encode_all(&mut self) {
        let cells = std::mem::take(&mut self.cells);
        let first_code = cells.iter().find(|cell| matches!(cell.content, Content::Instruction(_)));
        match (self.start, first_code) {
            (Some((address, here, span)), _) => match self.address(address, here) {
                Ok(address) => self.image.entry = address,
                Err(message) => self.errors.push(Diagnostic::new(span, message)),
            },
            (None, Some(cell)) => self.image.entry = cell.position / I::PER_WORD,
            (None, None) => {
                self.errors.push(Diagnostic::new(Span::NOWHERE, "the program has no instructions"))
            }
        }

        let mut taken = FxHashSet::with_capacity_and_hasher(cells.len(), FxBuildHasher);
        let mut word = 0;
        for Cell { overlay, position, content, span } in cells {
            let address = position / I::PER_WORD;
            let (bits, is_code) = match content {
                Content::Word(bits) => (Ok(bits), false),
                Content::Constant(sum) => {
                    (self.names.value(sum, address).and_then(I::constant), false)
                }
                Content::Padding => (Ok(I::padding()), true),
                Content::Instruction(instruction) => {
                    (instruction.encode(&mut |sum| self.names.value(sum, address)), true)
                }
            };
            let bits = bits.unwrap_or_else(|message| {
                self.errors.push(Diagnostic::new(span, message));
                0
            });
            let starts_word = position.is_multiple_of(I::PER_WORD);
            word = if starts_word { bits } else { word << I::BITS | bits };
            if !is_code || (position + 1).is_multiple_of(I::PER_WORD) {
                self.layer(overlay).push(address, word, is_code);
            }
            if starts_word && !taken.insert((overlay, address)) {
                let message = format!("word {} is filled twice", I::MACHINE.show_address(address));
                self.errors.push(Diagnostic::new(span, message));
            }
        }

        let overlays = self.image.overlays.iter_mut().map(|overlay| &mut overlay.layer);
        for Layer { symbols, lines, routines, .. } in overlays.chain([&mut self.image.core]) {
            symbols.sort_by_key(|symbol| symbol.address);
            routines.sort_by_key(|mark| mark.address);
            lines.reverse();
            lines.sort_by_key(|mark| mark.position);
            lines.dedup_by_key(|mark| mark.position);
            lines.dedup_by_key(|mark| mark.line);
        }
    }
}
