//! Collects instructions, and keeps track of the machine's mode and stack while doing so.
//!
//! At every label, jump and call the mode is the one for integers.

use bezam_emu::besm6::{Group, Mode, Opcode, Operation, Register, Word};
use rustc_hash::{FxHashMap, FxHashSet};

use super::accumulator::{Accumulator, Operand};
use super::registers::LINK;
use crate::besm6::assembly::{Code, Half, Item, Sum, Term};
use crate::ir::Number;

/// The literals share the first 4,096 words with the libraries' routines and variables.
const NEAR_LITERALS: usize = 2400;

pub struct Emitter {
    /// Whether a load may be dropped, or merged with a push.
    fuses: bool,
    items: Vec<Item>,
    /// Constants that lie beyond the reach of a short address.
    tables: Vec<Item>,
    near: FxHashSet<Word>,
    /// The label of each of those that is a single word.
    far: FxHashMap<String, String>,
    overlay: Option<Overlay>,
    labels: usize,
    arithmetic: Number,
    group: Option<Group>,
    accumulator: Accumulator,
    depth: usize,
    /// The most words that expressions have had on the stack.
    pub deepest: usize,
}

#[derive(Default)]
struct Overlay {
    labels: FxHashMap<String, String>,
    constants: Vec<Item>,
}

impl Emitter {
    pub fn new(fuses: bool) -> Self {
        Self {
            fuses,
            items: Vec::new(),
            tables: Vec::new(),
            near: FxHashSet::default(),
            far: FxHashMap::default(),
            overlay: None,
            labels: 0,
            arithmetic: Number::Integer,
            group: None,
            accumulator: Accumulator::default(),
            depth: 0,
            deepest: 0,
        }
    }

    /// The code so far, and after it the constants that an overlay keeps to itself.
    pub fn take(&mut self) -> Vec<Item> {
        let own = self.overlay.take().into_iter().flat_map(|overlay| overlay.constants);
        std::mem::take(&mut self.items).into_iter().chain(own).collect()
    }

    pub fn tables(&mut self) -> Vec<Item> {
        std::mem::take(&mut self.tables)
    }

    pub fn begin_overlay(&mut self) {
        self.overlay = Some(Overlay::default());
    }

    pub fn emit(&mut self, operation: Operation, register: Register, address: impl Into<Sum>) {
        use Operation::*;
        let address = address.into();
        match operation {
            Atx => self.accumulator.note_store(),
            Vtm | Utm => self.accumulator.note_change_of(register),
            Ati | Mtj | JaddM => {
                self.accumulator.note_change_of(Register::new(address.number as usize))
            }
            Utc | Wtc | Uza | U1a | Ntr => {}
            _ => self.accumulator.forget(),
        }
        self.items.push(instruction(operation, register, address));
        self.group = match operation {
            Add | Sub | Rsub | Amx | Avx => Some(Group::Additive),
            Mul | Div | Arx | EaddN | EsubN => Some(Group::Multiplicative),
            Xta | Xts | Stx | Aax | Aox | Aex | Acx | Anx | Asn | Ita | Its | Sti => {
                Some(Group::Logical)
            }
            Atx | Ati | Mtj | JaddM | Vtm | Utm | Utc | Wtc | Uza | U1a | Yta => self.group,
            _ => None,
        };
    }

    /// An instruction whose address is a number and has no register.
    pub fn immediate(&mut self, operation: Operation, number: i64) {
        self.emit(operation, Register::ZERO, number);
    }

    /// An instruction whose address names an index register.
    pub fn naming(&mut self, operation: Operation, register: Register, named: Register) {
        self.emit(operation, register, named.index() as i64);
    }

    pub fn apply(&mut self, operation: Operation, operand: &Operand) {
        if let Some(modifier) = &operand.modifier {
            self.apply(Operation::Wtc, modifier);
        }
        let Operand { base, address, index, .. } = operand.clone();
        let is_long = matches!(operation, Operation::Wtc | Operation::Utc);
        if operand.is_far && !is_long || base != Register::ZERO && index != Register::ZERO {
            self.emit(Operation::Utc, base, address);
            self.emit(operation, index, 0);
        } else {
            self.emit(operation, if index == Register::ZERO { base } else { index }, address);
        }
        if *operand == Operand::stack() {
            self.account(if operation == Operation::Atx { 1 } else { -1 });
        }
    }

    pub fn with_constant(&mut self, operation: Operation, word: Word) {
        let operand = self.constant(word);
        self.apply(operation, &operand);
    }

    pub fn load(&mut self, operand: &Operand) {
        let is_plain =
            operand.modifier.is_none() && !operand.is_far && operand.index == Register::ZERO;
        let has_just_pushed =
            self.items.last() == Some(&instruction(Operation::Atx, Register::STACK, 0.into()));
        if self.fuses && self.accumulator.equals(operand) {
            return;
        } else if self.fuses && has_just_pushed && is_plain && operand.base != Register::STACK {
            self.items.pop();
            self.apply(Operation::Xts, operand);
        } else {
            self.apply(Operation::Xta, operand);
        }
        self.accumulator.note_load(operand);
    }

    /// Leaves the bits in which `operand` differs from `word`. A second comparison of the same
    /// operand starts from what the first has left.
    pub fn load_difference(&mut self, operand: &Operand, word: Word) {
        let known = self.accumulator.difference_from(operand).filter(|_| self.fuses);
        let change = word ^ known.unwrap_or(Word::ZERO);
        if known.is_none() {
            self.load(operand);
        }
        if change != Word::ZERO {
            self.with_constant(Operation::Aex, change);
        }
        self.accumulator.note_difference(operand, word);
    }

    pub fn store(&mut self, operand: &Operand) {
        self.apply(Operation::Atx, operand);
        // A store through a modifier may change that modifier.
        if operand.modifier.is_none() {
            self.accumulator.note_load(operand);
        }
    }

    pub fn push(&mut self) {
        self.apply(Operation::Atx, &Operand::stack());
    }

    /// Notes that the stack has grown or shrunk by other means than [`Operand::stack`].
    pub fn account(&mut self, words: isize) {
        self.depth = self.depth.wrapping_add_signed(words);
        self.deepest = self.deepest.max(self.depth);
    }

    pub fn constant(&mut self, word: Word) -> Operand {
        if word == Word::ZERO {
            return Operand::new(Register::ZERO, 0);
        }
        let room = if self.overlay.is_some() { NEAR_LITERALS / 4 } else { NEAR_LITERALS };
        if self.near.len() < room || self.near.contains(&word) {
            self.near.insert(word);
            return Operand::new(Register::ZERO, Term::Literal(word.bits()));
        }
        self.far_constant(Item::Word(word.bits()))
    }

    /// A word that lies after the code.
    pub fn far_constant(&mut self, word: Item) -> Operand {
        let fresh = self.fresh_label();
        let (labels, items) = match &mut self.overlay {
            Some(Overlay { labels, constants }) => (labels, constants),
            None => (&mut self.far, &mut self.tables),
        };
        let label = labels.entry(format!("{word:?}")).or_insert_with(|| {
            items.extend([Item::Label(fresh.clone()), word]);
            fresh
        });
        Operand { is_far: true, ..Operand::cell(label) }
    }

    /// Places constants after the code, and gives their label.
    pub fn table(&mut self, words: &[Word]) -> String {
        let label = self.fresh_label();
        self.tables.push(Item::Label(label.clone()));
        self.tables.extend(words.iter().map(|word| Item::Word(word.bits())));
        label
    }

    /// Selects the mode for arithmetic on `number`.
    pub fn mode(&mut self, number: Number) {
        if self.arithmetic != number {
            self.set_mode(number, None);
        }
    }

    pub fn fresh_label(&mut self) -> String {
        self.labels += 1;
        format!("/{}", self.labels)
    }

    pub fn label(&mut self, name: impl Into<String>) {
        self.mode(Number::Integer);
        self.items.push(Item::Label(name.into()));
        self.group = None;
        self.accumulator.forget();
    }

    /// Adds assembly that is the program's own. It starts a word, and ends one.
    pub fn verbatim(&mut self, items: impl Iterator<Item = Item>) {
        let [start, end] = [self.fresh_label(), self.fresh_label()];
        self.label(start);
        self.items.extend(items);
        self.label(end);
    }

    /// Adds an item that takes no memory.
    pub fn mark(&mut self, item: Item) {
        self.items.push(item);
    }

    pub fn jump(&mut self, label: &str) {
        self.mode(Number::Integer);
        self.emit(Operation::Uj, Register::ZERO, Sum::name(label));
    }

    /// Jumps if the accumulator's test in `group` gives `omega`.
    pub fn jump_if(&mut self, group: Group, omega: bool, label: &str) {
        if self.arithmetic != Number::Integer || self.group != Some(group) {
            self.set_mode(Number::Integer, Some(group));
        }
        self.emit(
            if omega { Operation::U1a } else { Operation::Uza },
            Register::ZERO,
            Sum::name(label),
        );
    }

    pub fn call(&mut self, address: Sum) {
        self.mode(Number::Integer);
        self.emit(Operation::Vjm, LINK, address);
    }

    pub fn extracode(&mut self, code: u8, address: Sum) {
        let operation =
            Code::Mnemonic(Opcode::from_code(code).expect("an extracode has an opcode"));
        self.items.push(Item::Instruction(Half { register: Sum::default(), operation, address }));
        self.group = None;
        self.accumulator.forget();
    }

    /// Jumps if the instruction that will be inserted before this one sets ω.
    pub fn jump_after_insertion(&mut self, label: &str) {
        self.emit(Operation::U1a, Register::ZERO, Sum::name(label));
        self.group = None;
        self.accumulator.forget();
    }

    /// The present place in the code, for [`Emitter::insert_with_constant`].
    pub fn position(&self) -> usize {
        self.items.len()
    }

    /// Inserts an instruction whose constant was not yet known at `position`.
    pub fn insert_with_constant(&mut self, position: usize, operation: Operation, word: Word) {
        let tail = self.items.split_off(position);
        self.with_constant(operation, word);
        self.items.extend(tail);
    }

    fn set_mode(&mut self, number: Number, group: Option<Group>) {
        let arithmetic = match number {
            Number::Integer => Mode::NO_NORMALISING | Mode::NO_ROUNDING,
            Number::Real => 0,
        };
        self.immediate(Operation::Ntr, (arithmetic | group.map_or(0, |group| group as u8)).into());
        (self.arithmetic, self.group) = (number, group);
    }
}

fn instruction(operation: Operation, register: Register, address: Sum) -> Item {
    Item::Instruction(Half {
        register: (register.index() as i64).into(),
        operation: Code::Mnemonic(operation.into()),
        address,
    })
}
