//! Loads, stores and the stack. A store ends its span, and must notice watched code.

use bezam_emu::besm6::{Register, layout};
use cranelift_codegen::ir::types::{I8, I64};

use super::ADDRESS;
use super::float::Doubt;
use super::flow::Cursor;
use super::helpers::Helper;
use super::index::Index;
use super::key::Key;
use super::lazy::Accumulator;
use crate::emit::{Flag, Path};
use crate::options::Optimisation;

impl<'a> Cursor<'a, '_> {
    pub(super) fn load(&self, address: Index<'a>) -> Accumulator<'a> {
        if address.known() == Some(0) {
            return Accumulator::Word(0.into());
        }
        let stored = self.state.stored_at(address).filter(|_| self.has(Optimisation::Forwarding));
        stored.unwrap_or_else(|| {
            Accumulator::Word(self.builder.load(I64, layout::WORDS, address.value()))
        })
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
        if index.known() != Some(0) {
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
                leaving.state.forget_stores();
                rest(&mut leaving);
                leaving.complete_and_leave(next);
                builder.enter(plain);
            } else {
                self.doubt(Doubt::bits_from(watch, 0));
                self.commit()?;
            }
            builder.store(I64, layout::WORDS, address, acc);
            self.state.note_store(index);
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

    pub(super) fn pop_accumulator(&mut self) {
        self.move_stack_if(Flag::Known(true), -1);
        self.load_top();
    }

    pub(super) fn load_top(&mut self) {
        let top = self.m(Register::STACK);
        self.fetch(self.load(top));
    }

    pub(super) fn move_stack_if(&mut self, condition: Flag<'a>, words: i64) {
        if !matches!(condition, Flag::Known(false)) {
            let step = condition.select(words & ADDRESS, 0);
            let top = self.m(Register::STACK).plus(step);
            self.set_m(Register::STACK, top);
        }
    }
}
