//! Turns expressions into operands.

use bezam_emu::zam41::Operation::{
    self, Doa, Kon, Lwa, Mnm, Pmm, Pza, Uaa, Uab, Uma, Umb, Umm, Zab, Zam,
};
use bezam_emu::zam41::{Address, Word};

use super::{Generator, data_label, place_of, real};
use crate::assembler::{Sum, Term};
use crate::ir::{Binary, Expr, Number};
use crate::zam41::{Item, Mnemonic, Order};

/// Constant offsets in this range are added to an address field, which they cannot overflow.
const SMALL_OFFSETS: std::ops::Range<i64> = 0..1024;

/// Words of memory that can be reached without using A or M.
#[derive(Clone)]
pub struct Operand {
    modifier: Modifier,
    address: Sum,
    is_indirect: bool,
}

/// What is added to the address.
#[derive(Clone)]
enum Modifier {
    None,
    /// B holds the index already.
    Ready,
    /// This instruction must first load B from another operand.
    Loaded(Operation, Box<Operand>),
}

impl Operand {
    pub fn direct(address: impl Into<Sum>) -> Self {
        Self { modifier: Modifier::None, address: address.into(), is_indirect: false }
    }

    pub fn modified(address: Sum) -> Self {
        Self { modifier: Modifier::Ready, ..Self::direct(address) }
    }

    /// The word at `address` plus the integer in `index`.
    pub fn indexed(address: Sum, index: Self) -> Self {
        Self { modifier: Modifier::Loaded(Umb, Box::new(index)), ..Self::direct(address) }
    }

    /// The word that this one points at.
    pub fn pointed(self) -> Self {
        Self { is_indirect: true, ..self.displaced(0) }
    }

    /// Tells whether B is left alone when a value is loaded from here.
    pub fn spares_b(&self, number: Number) -> bool {
        !self.uses_b() && (number == Number::Integer || !self.is_indirect)
    }

    fn uses_b(&self) -> bool {
        !matches!(self.modifier, Modifier::None)
    }

    /// The word so many further on, in a form that is not indirect.
    fn displaced(self, words: i64) -> Self {
        if self.is_indirect {
            Self { modifier: Modifier::Loaded(Uab, Box::new(self)), ..Self::direct(words) }
        } else {
            Self { address: self.address.plus(words), ..self }
        }
    }
}

impl Generator<'_> {
    pub(super) fn apply(&mut self, mnemonic: impl Into<Mnemonic>, operand: &Operand) {
        let Operand { address, is_indirect, .. } = self.prepared(operand.clone());
        let order = Order::new(mnemonic, address);
        self.items.push(Item::Instruction(Order {
            is_modified: operand.uses_b(),
            is_indirect,
            ..order
        }));
    }

    pub(super) fn load(&mut self, operand: Operand, number: Number) {
        self.transfer([Uma, Umm], operand, number);
    }

    pub(super) fn store(&mut self, operand: Operand, number: Number) {
        self.transfer([Pza, Pmm], operand, number);
    }

    /// Gives the operand that holds the value of `expression`, if that needs no computing.
    pub(super) fn operand(&mut self, expression: &Expr) -> Option<Operand> {
        let word = |word: Word| Item::Word(word.bits().into());
        let words = match *expression {
            Expr::Load(ref address) | Expr::LoadReal(ref address) => return self.place(address),
            Expr::Integer(value) => vec![Item::Constant(value.into())],
            Expr::Bits(bits) => vec![Item::Word(bits)],
            Expr::Real(value) => {
                real::encode(value).expect("the front end has checked the range").map(word).into()
            }
            Expr::Landmark(landmark) => vec![Item::Constant(self.landmark(landmark))],
            Expr::Resumption(label) => vec![Item::Constant(place_of(label))],
            _ => vec![Item::Constant(self.fixed(expression)?)],
        };
        Some(Operand::direct(self.constant(words)))
    }

    /// Gives the operand at `address`, if that needs no computing.
    pub(super) fn place(&mut self, address: &Expr) -> Option<Operand> {
        if let Some(fixed) = self.fixed(address) {
            return Some(Operand::direct(fixed));
        }
        match address {
            Expr::Load(pointer) => Some(self.place(pointer)?.pointed()),
            Expr::Offset { base, index, stride } => match small_offset(index, *stride) {
                Some(words) => Some(self.place(base)?.displaced(words)),
                None if *stride == 1 && self.optimise => {
                    let (index, words) = without_constant(index);
                    Some(Operand::indexed(self.fixed(base)?.plus(words), self.operand(index)?))
                }
                None => None,
            },
            _ => None,
        }
    }

    /// Gives the operand at `address`. This may use every register, and the operand may need B.
    pub(super) fn computed_place(&mut self, address: &Expr) -> Operand {
        self.place(address).unwrap_or_else(|| {
            let rest = self.varying_part(address);
            self.emit(Zab, 0);
            Operand::modified(rest)
        })
    }

    /// Leaves a part of `address` in A, and gives the rest.
    pub(super) fn varying_part(&mut self, address: &Expr) -> Sum {
        let Expr::Offset { base, index, stride } = address else {
            self.value(address);
            if !matches!(
                address,
                Expr::Binary(Binary::Add(_) | Binary::Subtract(_), ..) | Expr::Landmark(_)
            ) {
                // B is added with its sign, so a pointer must lose its mark.
                self.emit(Kon, Term::Literal(Word::MAX.bits().into()));
            }
            return Sum::default();
        };
        if let Some(words) = small_offset(index, *stride) {
            return self.varying_part(base).plus(words);
        }
        if let Some(fixed) = self.fixed(base) {
            self.scaled(index, *stride);
            return fixed;
        }
        self.with_operand(base, &[index], |this, base| {
            this.scaled(index, *stride);
            this.apply(Doa, &base);
        });
        Sum::default()
    }

    pub(super) fn load_address(&mut self, address: &Expr) {
        if let Some(operand) = self.place(address) {
            return self.apply(Uaa, &operand);
        }
        let rest = self.varying_part(address);
        if rest != Sum::default() {
            let rest = self.constant(vec![Item::Constant(rest)]);
            self.emit(Doa, rest);
        }
    }

    /// Gives `user` an operand with the value of `expression`. The value is computed and put aside
    /// first if need be, or if one of the expressions that `user` evaluates might change it.
    pub(super) fn with_operand(
        &mut self,
        expression: &Expr,
        later: &[&Expr],
        user: impl FnOnce(&mut Self, Operand),
    ) {
        if let Some(operand) = self.operand(expression).filter(|_| may_wait(expression, later)) {
            return user(self, operand);
        }
        self.value(expression);
        self.with_kept(expression.number(), user);
    }

    /// Puts aside the value that has just been computed, for as long as `user` runs.
    pub(super) fn with_kept(&mut self, number: Number, user: impl FnOnce(&mut Self, Operand)) {
        let words = if number == Number::Real { 2 } else { 1 };
        let kept = Operand::direct(self.variables.take_waiting(words));
        self.store(kept.clone(), number);
        user(self, kept);
        self.variables.release_waiting(words);
    }

    /// Gives an address that is known before the run, and within the reach of an instruction.
    pub(super) fn fixed(&self, address: &Expr) -> Option<Sum> {
        let direct = Address::DIRECT as i64;
        match address {
            &Expr::Integer(address) if (0..direct).contains(&address) => Some(address.into()),
            Expr::Slot(_, slot) => Some(self.variables.address(*slot)),
            Expr::Data(id) => Some(Sum::name(data_label(*id))),
            Expr::Offset { base, index, stride } => {
                let words = index.integer()? * *stride as i64;
                Some(self.fixed(base).filter(|_| words.abs() < direct)?.plus(words))
            }
            _ => None,
        }
    }

    /// Loads B for an operand that needs it.
    fn prepared(&mut self, operand: Operand) -> Operand {
        let Modifier::Loaded(load, source) = &operand.modifier else { return operand };
        self.apply(*load, source);
        Operand { modifier: Modifier::Ready, ..operand }
    }

    fn scaled(&mut self, index: &Expr, stride: usize) {
        self.value(index);
        if stride.is_power_of_two() && (self.optimise || stride == 1) {
            if stride > 1 {
                self.emit(Lwa, i64::from(stride.ilog2()));
            }
            return;
        }
        self.emit(Zam, 0);
        self.emit(Mnm, Term::Literal(stride as u64));
        self.emit(Zam, 0);
    }

    fn transfer(&mut self, [first, second]: [Operation; 2], operand: Operand, number: Number) {
        if number == Number::Integer {
            return self.apply(first, &operand);
        }
        let operand = self.prepared(operand.displaced(0));
        self.apply(first, &operand);
        self.apply(second, &operand.displaced(1));
    }
}

/// Tells whether an expression that needs no computing may be read after the `later` ones.
pub fn may_wait(expression: &Expr, later: &[&Expr]) -> bool {
    fn stores(expression: &Expr) -> bool {
        let mut found = matches!(expression, Expr::After(..) | Expr::Call(_));
        expression.operands(|part| found = found || stores(part));
        found
    }
    let is_variable = matches!(expression, Expr::Load(_) | Expr::LoadReal(_) | Expr::Offset { .. });
    !is_variable || !later.iter().copied().any(stores)
}

fn small_offset(index: &Expr, stride: usize) -> Option<i64> {
    index.integer().map(|index| index * stride as i64).filter(|words| SMALL_OFFSETS.contains(words))
}

/// Splits a small constant off a subscript that is not checked.
fn without_constant(index: &Expr) -> (&Expr, i64) {
    match index {
        Expr::Binary(Binary::Add(_), rest, constant) => {
            small_offset(constant, 1).map_or((index, 0), |words| (rest, words))
        }
        _ => (index, 0),
    }
}
