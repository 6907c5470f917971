//! Turns expressions into operands.

use bezam_emu::zam41::Operation::{Doa, Lwa, Mnm, Pmm, Pza, Uaa, Uma, Umb, Umm, Zab, Zam};
use bezam_emu::zam41::{Address, Word};

use super::{Generator, data_label, real};
use crate::assembler::{Sum, Term};
use crate::ir::{Expr, Number};
use crate::zam41::assembly::{Item, Mnemonic, Order};

/// Words of memory that can be reached without using A or M.
#[derive(Clone)]
pub enum Operand {
    Direct(Sum),
    /// At the address that this word holds.
    Indirect(Sum),
    /// At this address plus B.
    Modified(Sum),
}

impl Generator<'_> {
    pub(super) fn apply(&mut self, mnemonic: impl Into<Mnemonic>, operand: &Operand) {
        let (Operand::Direct(address) | Operand::Indirect(address) | Operand::Modified(address)) =
            operand;
        self.items.push(Item::Instruction(Order {
            is_modified: matches!(operand, Operand::Modified(_)),
            is_indirect: matches!(operand, Operand::Indirect(_)),
            ..Order::new(mnemonic, address.clone())
        }));
    }

    pub(super) fn load(&mut self, operand: Operand, number: Number) {
        self.transfer([Uma, Umm].map(Mnemonic::from), operand, number);
    }

    pub(super) fn store(&mut self, operand: Operand, number: Number) {
        self.transfer([Pza, Pmm].map(Mnemonic::from), operand, number);
    }

    /// The operand that holds the value of `expression`, if it needs no computing and not B.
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
            _ => return None,
        };
        Some(Operand::Direct(self.constant(words)))
    }

    pub(super) fn place(&mut self, address: &Expr) -> Option<Operand> {
        match address {
            Expr::Load(pointer) if self.optimise => self.fixed(pointer).map(Operand::Indirect),
            _ => self.fixed(address).map(Operand::Direct),
        }
    }

    /// The operand at `address`. This may use every register, and the operand may need B.
    pub(super) fn computed_place(&mut self, address: &Expr) -> Operand {
        self.place(address).unwrap_or_else(|| {
            let rest = self.varying_part(address);
            self.emit(Zab, 0);
            Operand::Modified(rest)
        })
    }

    /// Leaves a part of `address` in A, and gives the rest.
    pub(super) fn varying_part(&mut self, address: &Expr) -> Sum {
        let Expr::Offset { base, index, stride } = address else {
            self.value(address);
            return Sum::default();
        };
        if let Some(words) = index
            .integer()
            .map(|index| index * *stride as i64)
            .filter(|words| (0..1024).contains(words))
        {
            return self.varying_part(base).plus(words);
        }
        if let Some(fixed) = self.fixed(base) {
            self.scaled(index, *stride);
            return fixed;
        }
        self.with_operand(base, |this, base| {
            this.scaled(index, *stride);
            this.apply(Doa, &base);
        });
        Sum::default()
    }

    pub(super) fn load_address(&mut self, address: &Expr) {
        let operand = self.computed_place(address);
        self.apply(Uaa, &operand);
    }

    /// Gives `user` an operand with the value of `expression`, which is computed first if need be.
    pub(super) fn with_operand(
        &mut self,
        expression: &Expr,
        user: impl FnOnce(&mut Self, Operand),
    ) {
        if let Some(operand) = self.operand(expression) {
            return user(self, operand);
        }
        self.value(expression);
        self.with_kept(expression.number(), user);
    }

    /// Puts aside the value that has just been computed, for as long as `user` runs.
    pub(super) fn with_kept(&mut self, number: Number, user: impl FnOnce(&mut Self, Operand)) {
        let kept = Operand::Direct(Sum::name("G.WAITING").plus(self.depth));
        self.store(kept.clone(), number);
        self.depth += 2;
        self.deepest = self.deepest.max(self.depth);
        user(self, kept);
        self.depth -= 2;
    }

    fn fixed(&self, address: &Expr) -> Option<Sum> {
        match address {
            Expr::Slot(_, slot) => Some(Sum::name("G.VARIABLES").plus(self.offsets[*slot])),
            Expr::Data(id) => Some(Sum::name(data_label(*id))),
            Expr::Offset { base, index, stride } => {
                let words = index.integer()? * *stride as i64;
                Some(
                    self.fixed(base)
                        .filter(|_| words.unsigned_abs() < Address::DIRECT as u64)?
                        .plus(words),
                )
            }
            _ => None,
        }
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

    fn transfer(&mut self, [first, second]: [Mnemonic; 2], operand: Operand, number: Number) {
        let next = match (&operand, number) {
            (_, Number::Integer) => return self.apply(first, &operand),
            (Operand::Direct(address), _) => Operand::Direct(address.clone().plus(1)),
            (Operand::Modified(address), _) => Operand::Modified(address.clone().plus(1)),
            (Operand::Indirect(pointer), _) => {
                self.emit(Umb, pointer.clone());
                Operand::Modified(1.into())
            }
        };
        self.apply(first, &operand);
        self.apply(second, &next);
    }
}
