//! Places an assembly's items in memory, and then encodes them.

use std::collections::{HashMap, HashSet};

use bezam_emu::besm6::{Address, Instruction, Position, Register, Word};
use bezam_emu::image::{Image, LineMark, MachineKind, Symbol};

use super::assembly::{Assembly, Code, Half, Item, Sum, Term};
use crate::diagnostic::{Diagnostic, Errors};
use crate::source::{MAX_NESTING, Span};

/// Where the Dubna loader puts a program.
const DEFAULT_ORIGIN: usize = 0o1000;

pub fn assemble(assembly: &Assembly) -> Result<Image, Vec<Diagnostic>> {
    let mut assembler = Assembler {
        image: Image::new(MachineKind::Besm6, 0),
        errors: Errors::default(),
        names: HashMap::new(),
        literals: HashMap::new(),
        has_pool: false,
        cells: Vec::new(),
        position: 2 * DEFAULT_ORIGIN,
        start: None,
    };
    assembler.place_all(assembly).map_err(|error| vec![error])?;
    assembler.encode_all();
    assembler.errors.or(assembler.image)
}

struct Assembler<'a> {
    image: Image,
    errors: Errors,
    names: HashMap<&'a str, Meaning<'a>>,
    literals: HashMap<Word, usize>,
    has_pool: bool,
    /// What has been placed, by the position of its first half-word.
    cells: Vec<(usize, Cell<'a>)>,
    /// The next free half-word.
    position: usize,
    start: Option<(&'a Sum, usize, Span)>,
}

#[derive(Clone, Copy)]
enum Meaning<'a> {
    Number(i64),
    /// An equate that has not been worked out, with the address at which it stands.
    Equate(&'a Sum, usize),
}

#[derive(Clone, Copy)]
enum Cell<'a> {
    Half(&'a Half, Span),
    Padding,
    Word(Word, Span),
}

impl<'a> Assembler<'a> {
    fn place_all(&mut self, assembly: &'a Assembly) -> Result<(), Diagnostic> {
        let mut overflow = None;
        let mut extent = 0;
        for (item, span) in assembly.items.iter().chain([&(Item::Literals, Span::NOWHERE)]) {
            if let Err(message) = self.place(item, *span, assembly) {
                self.errors.push(Diagnostic::new(*span, message));
            }
            extent = self.position.max(extent);
            if extent > Position::COUNT {
                overflow.get_or_insert(*span);
            }
        }
        let message = || {
            format!(
                "the program needs {} words of memory, and the BESM-6 has {}",
                extent / 2,
                Address::COUNT
            )
        };
        overflow.map_or(Ok(()), |span| Err(Diagnostic::new(span, message())))
    }

    fn place(&mut self, item: &'a Item, span: Span, assembly: &Assembly) -> Result<(), String> {
        match item {
            Item::Half(half) => {
                self.cells.push((self.position, Cell::Half(half, span)));
                self.position += 1;
                if matches!(half.operation, Code::Mnemonic(opcode) if opcode.operation().resumes_at_next_word())
                {
                    self.align();
                }
            }
            Item::Word(word) => self.place_word(*word, span),
            Item::Label(name) => {
                let address = self.align();
                self.image.symbols.push(Symbol { address, name: name.clone() });
                self.define(name, Meaning::Number(address as i64))?;
            }
            Item::Reserve(words) => {
                let here = self.align();
                let words = u32::try_from(self.value(words, here, 0)?);
                self.position +=
                    2 * words.map_err(|_| "the number of words is out of range")? as usize;
            }
            Item::Origin(address) => {
                let here = self.align();
                self.position = 2 * self.address(address, here)?.index();
            }
            Item::Literals => {
                self.align();
                if std::mem::replace(&mut self.has_pool, true) {
                    return Ok(());
                }
                for word in literals(assembly) {
                    if !self.literals.contains_key(&word) {
                        self.literals.insert(word, self.position / 2);
                        self.place_word(word, span);
                    }
                }
            }
            Item::Equate(name, value) => {
                self.define(name, Meaning::Equate(value, self.position / 2))?
            }
            Item::Start(address) => self.start = Some((address, self.position / 2, span)),
            Item::Source(name) => self.image.source = name.replace(char::is_control, " "),
            Item::Line(line) => {
                self.image.lines.push(LineMark { position: self.position, line: *line })
            }
            Item::Fault(name, cause) => {
                self.image.faults.push(cause.clone());
                self.define(name, Meaning::Number(self.image.faults.len() as i64))?;
            }
        }
        Ok(())
    }

    fn place_word(&mut self, word: Word, span: Span) {
        self.align();
        self.cells.push((self.position, Cell::Word(word, span)));
        self.position += 2;
    }

    /// Fills the current word, and gives the address of the next.
    fn align(&mut self) -> usize {
        if self.position % 2 == 1 {
            // Padding belongs to the line of the instruction that it follows.
            for mark in
                self.image.lines.iter_mut().rev().take_while(|mark| mark.position == self.position)
            {
                mark.position += 1;
            }
            self.cells.push((self.position, Cell::Padding));
            self.position += 1;
        }
        self.position / 2
    }

    fn define(&mut self, name: &'a str, meaning: Meaning<'a>) -> Result<(), String> {
        match self.names.insert(name, meaning) {
            Some(_) => Err(format!("`{name}` is defined twice")),
            None => Ok(()),
        }
    }

    fn encode_all(&mut self) {
        let cells = std::mem::take(&mut self.cells);
        let first_code = cells.iter().find(|(_, cell)| matches!(cell, Cell::Half(..)));
        match (self.start, first_code) {
            (Some((address, here, span)), _) => match self.address(address, here) {
                Ok(address) => self.image.entry = address.index(),
                Err(message) => self.errors.push(Diagnostic::new(span, message)),
            },
            (None, Some((position, _))) => self.image.entry = position / 2,
            (None, None) => {
                self.errors.push(Diagnostic::new(Span::NOWHERE, "the program has no instructions"))
            }
        }

        let mut taken = HashSet::new();
        let mut left = 0;
        for (position, cell) in cells {
            let address = position / 2;
            let half = match cell {
                Cell::Word(word, _) => {
                    self.image.push(address, word.bits(), false);
                    None
                }
                Cell::Padding => Instruction::PADDING.encode(),
                Cell::Half(half, span) => {
                    Some(self.encode(half, address).unwrap_or_else(|message| {
                        self.errors.push(Diagnostic::new(span, message));
                        0
                    }))
                }
            };
            match half {
                Some(half) if position % 2 == 0 => left = u64::from(half) << 24,
                Some(half) => self.image.push(address, left | u64::from(half), true),
                None => {}
            }
            if let Cell::Half(_, span) | Cell::Word(_, span) = cell
                && position % 2 == 0
                && !taken.insert(address)
            {
                self.errors
                    .push(Diagnostic::new(span, format!("word {address:o} is filled twice")));
            }
        }

        self.image.symbols.sort_by_key(|symbol| symbol.address);
        self.image.lines.reverse();
        self.image.lines.sort_by_key(|mark| mark.position);
        self.image.lines.dedup_by_key(|mark| mark.position);
        self.image.lines.dedup_by_key(|mark| mark.line);
    }

    fn encode(&mut self, half: &Half, here: usize) -> Result<u32, String> {
        let register = match self.value(&half.register, here, 0)? {
            number @ 0..16 => Register::new(number as usize),
            number => return Err(format!("there is no index register {number}")),
        };
        let address = self.address(&half.address, here)?;
        let opcode = match half.operation {
            Code::Mnemonic(opcode) | Code::Number(opcode) => opcode,
            Code::Field(field) => {
                return Ok(
                    (register.index() << 20 | usize::from(field) << 15 | address.index()) as u32
                );
            }
        };
        Instruction { register, opcode, address }.encode().ok_or_else(|| {
            format!(
                "`{}` has a short address, which cannot hold {:o}b; put `,utc,` before it",
                opcode.mnemonic(),
                address.index()
            )
        })
    }

    fn address(&mut self, sum: &Sum, here: usize) -> Result<Address, String> {
        match self.value(sum, here, 0)? {
            value if value.unsigned_abs() < Address::COUNT as u64 => {
                Ok(Address::ZERO.offset(value as isize))
            }
            value => Err(format!("{value} does not fit into an address")),
        }
    }

    fn value(&mut self, sum: &Sum, here: usize, depth: usize) -> Result<i64, String> {
        let mut total = sum.number;
        for (subtracted, term) in &sum.terms {
            let value = match term {
                Term::Here => here as i64,
                Term::Literal(word) => {
                    *self.literals.get(word).ok_or("a literal cannot be used here")? as i64
                }
                Term::Name(name) => self.lookup(name, depth)?,
            };
            total =
                if *subtracted { total.saturating_sub(value) } else { total.saturating_add(value) };
        }
        Ok(total)
    }

    fn lookup(&mut self, name: &str, depth: usize) -> Result<i64, String> {
        match self.names.get_key_value(name) {
            None => Err(format!("`{name}` is not defined")),
            Some((_, &Meaning::Number(value))) => Ok(value),
            Some(_) if depth == MAX_NESTING => Err(format!(
                "`{name}` is defined by itself, or through more than {MAX_NESTING} other names"
            )),
            Some((&name, &Meaning::Equate(sum, here))) => {
                let value = self.value(sum, here, depth + 1)?;
                self.names.insert(name, Meaning::Number(value));
                Ok(value)
            }
        }
    }
}

fn literals(assembly: &Assembly) -> impl Iterator<Item = Word> {
    let sums = assembly.items.iter().filter_map(|(item, _)| match item {
        Item::Half(Half { address, .. }) | Item::Equate(_, address) => Some(address),
        _ => None,
    });
    sums.flat_map(|sum| &sum.terms).filter_map(|(_, term)| match term {
        Term::Literal(word) => Some(*word),
        _ => None,
    })
}
