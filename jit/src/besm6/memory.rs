//! Loads, stores and the stack. A store ends its span, and must notice watched code.

use bezam_emu::besm6::{Address, Register, layout};
use cranelift_codegen::ir::types::{I8, I64};

use super::float::Doubt;
use super::flow::Cursor;
use super::helpers::Helper;
use super::index::Index;
use super::key::Key;
use super::lazy::Accumulator;
use super::paging::Cell;
use super::region::Space;
use super::{ADDRESS, WORD};
use crate::emit::{Flag, Int, Path};

/// A word that may be read, once its span has been committed.
#[derive(Clone, Copy)]
pub enum Operand<'a> {
    Zero,
    Flat(Index<'a>),
    Paged(Cell<'a>),
}

impl<'a> Cursor<'a, '_> {
    pub(super) fn load(&mut self, address: Index<'a>) -> Accumulator<'a> {
        let operand = self.locate(address);
        self.read(operand)
    }

    /// Makes the checks of a load. An instruction that stores first must have them made before.
    pub(super) fn locate(&mut self, address: Index<'a>) -> Operand<'a> {
        if address.known() == Some(0) {
            return Operand::Zero;
        } else if self.space() == Space::Flat {
            return Operand::Flat(address);
        }
        let cell = self.cell(address);
        self.doubt_if_negative(cell.bits(self.builder));
        Operand::Paged(cell)
    }

    pub(super) fn read(&self, operand: Operand<'a>) -> Accumulator<'a> {
        match operand {
            Operand::Zero => Accumulator::Word(0.into()),
            Operand::Paged(cell) => Accumulator::Word(cell.bits(self.builder) & WORD),
            Operand::Flat(address) => {
                Accumulator::Word(self.builder.load(I64, layout::WORDS, address.value()))
            }
        }
    }

    /// The word of an instruction. Any bit above it means that it is an instruction no longer.
    pub(super) fn load_code(&mut self, address: Address) -> Int<'a> {
        match self.space() {
            Space::Flat => self.load((address.index() as i64).into()).word(),
            space => Cell::of_instruction(self.builder, space, address).tagged_word(self.builder),
        }
    }

    /// Address 0 is in no page. It is left to the interpreter, unless this instruction often has it.
    fn cell(&self, address: Index<'a>) -> Cell<'a> {
        Cell::of_operand(self.builder, address.value(), self.node.habits.is_unusual())
    }

    /// Stores the accumulator and emits the `rest` of the instruction, after which control comes to
    /// `next`. A store into watched code, perhaps of this very region, returns to the dispatcher.
    /// `None` if control does not go on.
    pub(super) fn store_then(
        &mut self,
        index: Index<'a>,
        next: Key,
        rest: impl Fn(&mut Self),
    ) -> Option<()> {
        let (builder, acc) = (self.builder, self.state.acc.word());
        if index.known() == Some(0) {
            self.commit()?;
        } else if self.space() != Space::Flat {
            let cell = self.cell(index);
            self.doubt(cell.doubt_of_store(builder));
            self.commit()?;
            cell.store(builder, acc);
        } else {
            let address = index.value();
            let watch = builder.load(I8, layout::WATCHED, address);
            if self.node.habits.is_unusual() {
                self.commit()?;
                let [watched, changed, plain] =
                    [Path::Rare, Path::Rare, Path::Common].map(|path| builder.block(path, 0));
                builder.branch(watch.ne(0), watched, plain, &[]);
                builder.enter(watched);
                builder.branch(
                    builder.load(I64, layout::WORDS, address).ne(acc),
                    changed,
                    plain,
                    &[],
                );

                builder.enter(changed);
                builder.call_helper(Helper::Store as usize, &[builder.machine(), address, acc]);
                let mut leaving = self.branch();
                rest(&mut leaving);
                leaving.complete_and_leave(next);
                builder.enter(plain);
            } else {
                self.doubt(Doubt::bits_from(watch, 0));
                self.commit()?;
            }
            builder.store(I64, layout::WORDS, address, acc);
        }
        rest(self);
        Some(())
    }

    pub(super) fn push_then(&mut self, rest: impl Fn(&mut Self)) -> Option<()> {
        let top = self.m(Register::STACK);
        self.store_then(top, self.node.key.next(), |this| {
            this.move_stack_if(Flag::Known(true), 1);
            rest(this);
        })
    }

    pub(super) fn move_stack_if(&mut self, condition: Flag<'a>, words: i64) {
        if !matches!(condition, Flag::Known(false)) {
            let step = condition.select(words & ADDRESS, 0);
            let top = self.m(Register::STACK).plus(step);
            self.set_m(Register::STACK, top);
        }
    }
}
