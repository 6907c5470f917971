//! What each instruction does, as emitted code.

use std::mem;

use bezam_emu::besm6::{
    Address, Besm6, Group, Instruction, Mode, Operation, Register, Word, fast_alu, layout,
};
use cranelift_codegen::ir::types::{I8, I64};

use super::flow::Cursor;
use super::key::Reason;
use super::lazy::{Accumulator, LowOrder, shift_right};
use super::region::key_after_modifier;
use super::{ADDRESS, GROUP, WORD};
use crate::builder::Path;
use crate::value::{Flag, Int};
use crate::worklist::Onward;

impl<'a> Cursor<'a, '_> {
    pub(super) fn instruction(&mut self) -> Onward {
        use Group::{Additive, Multiplicative};
        use Operation::*;

        let key = self.node.key;
        let Instruction { register, opcode, .. } = self.node.instruction;
        let operation = opcode.operation();
        let field = self.address_field()?;
        let address = sum(mem::replace(&mut self.state.modifier, 0.into()), field);
        let stack_mode =
            if register == Register::STACK { address.eq(0) } else { Flag::Known(false) };
        let m = if matches!(operation, Vtm | Vjm) { 0.into() } else { self.m(register) };

        // An operand is popped only once the instruction can no longer trap.
        let pops = stack_mode & Flag::Known(operation.takes_operand());
        let effective = sum(m, pops.select(ADDRESS, address));
        // An address that is a count stands in for an operand with that exponent.
        let is_count = matches!(operation, Yta | EaddN | EsubN | Asn | Ntr | Rte);
        let x = match operation.takes_operand() {
            true => self.load(effective),
            false if is_count => (effective & 0o177) << 41,
            false => 0.into(),
        };
        let named_opcode = Int::Known(opcode.code().into());
        let mut next = key.next().to_int();

        match operation {
            Atx => self.store_then(effective, |this| this.move_stack_if(stack_mode, 1))?,
            Stx => self.store_then(effective, Self::pop_accumulator)?,
            Xts => self.push_then(|this| {
                let source = sum(this.m(register), address);
                this.fetch(this.load(source));
            })?,
            Xta => self.fetch(x),

            Add | Sub | Rsub | Amx | Avx => self.arithmetic(x, Additive).then_some(())?,
            Mul | Div | EaddX | EsubX | EaddN | EsubN => {
                self.arithmetic(x, Multiplicative).then_some(())?
            }
            Yta => self.read_low_order(x).then_some(())?,
            Aax | Aox | Aex | Arx | Apx | Aux | Acx | Anx | Asx | Asn => self.bitwise(operation, x),

            Xtr | Ntr => {
                let mode = x >> 41 & 0o77;
                self.builder.store(I8, layout::MODE, 0, mode);
                self.state.group = mode & GROUP;
                next = key.next().with_computed_mode(mode);
            }
            Rte => {
                let mode = self.builder.load(I8, layout::MODE, 0) & !GROUP | self.state.group;
                self.fetch(mode << 41 & x);
            }

            Ati => {
                let value = self.state.acc.word() & ADDRESS;
                self.set_named_m(effective, value);
            }
            Sti => {
                self.move_stack_if(Flag::Known(true), -1);
                let value = self.state.acc.word() & ADDRESS;
                self.set_named_m(effective, value);
                self.load_top();
            }
            Ita => {
                let value = self.named_m(effective);
                self.fetch(value);
            }
            Its => self.push_then(|this| {
                let number = sum(this.m(register), address);
                let value = this.named_m(number);
                this.fetch(value);
            })?,
            Mtj => self.set_named_m(address, m),
            JaddM => {
                let value = sum(self.named_m(address), m);
                self.set_named_m(address, value);
            }
            Vtm => self.set_m(register, address),
            Utm => self.set_m(register, effective),
            Utc | Wtc => {
                self.state.modifier = if operation == Utc { effective } else { x & ADDRESS };
                next = key_after_modifier(key, self.node.instruction, self.node.habits).to_int();
            }

            Uza | U1a => {
                let condition = self.omega_is(operation == U1a);
                self.state.rmr = LowOrder::Accumulator(self.state.acc);
                return self.jump_if(condition, effective, |_| {});
            }
            Uj => return self.jump(effective),
            Vjm => {
                self.set_m(register, Int::Known(key.position.next_word().index() as i64));
                return self.jump(address);
            }
            Vzm => return self.jump_if(m.eq(0), address, |_| {}),
            V1m => return self.jump_if(m.ne(0), address, |_| {}),
            Vlm => return self.jump_if(m.ne(0), address, |this| this.set_m(register, sum(m, 1))),

            Stop => return self.trap(Reason::Stop, effective),
            Privileged => return self.trap(Reason::Illegal, named_opcode),
            Extracode => {
                self.set_m(Register::EXTRACODE, effective);
                self.leave(
                    key.jumped_to(key.position.next_word()),
                    Reason::Extracode.to_int(),
                    named_opcode,
                );
                return None;
            }
        }
        self.move_stack_if(pops, -1);
        self.go_to(next, self.node.edges.next)
    }

    /// A patched instruction reads its own address, having checked that nothing else has changed.
    fn address_field(&self) -> Option<Int<'a>> {
        let (instruction, position) = (self.node.instruction, self.node.key.position);
        if !self.node.habits.is_patched {
            return Some(Int::Known(instruction.address.index() as i64));
        }
        let half = self.load(Int::Known(position.address().index() as i64))
            >> if position.is_right() { 0 } else { 24 };
        let expected = i64::from(instruction.encode().expect("it was decoded"));
        let is_rewritten = ((half ^ expected) & i64::from(instruction.operation_bits())).ne(0);
        let goes_on = self
            .builder
            .fork(is_rewritten, Path::Rare, || self.leave_unexecuted(Reason::Rewritten));
        goes_on.then(|| {
            if instruction.opcode.is_long() {
                half & ADDRESS
            } else {
                half & 0o7777 | (half << 45 >> 63) & 0o70000
            }
        })
    }

    /// Loads the accumulator, which leaves the low-order register alone.
    fn fetch(&mut self, word: Int<'a>) {
        (self.state.acc, self.state.group) =
            (Accumulator::Word(word), Int::Known(Group::Logical as i64));
    }

    fn bitwise(&mut self, operation: Operation, x: Int<'a>) {
        use Operation::*;
        let acc = self.state.acc.word();
        self.state.rmr = LowOrder::Word(0.into());
        let result = match operation {
            Aax => acc & x,
            Aox => acc | x,
            Aex => {
                self.state.rmr = LowOrder::Word(acc);
                acc ^ x
            }
            Arx => add_cyclic(acc, x),
            Apx => self.builder.call_host(gather as _, &[acc, x]),
            Aux => self.builder.call_host(scatter as _, &[acc, x]),
            Acx => add_cyclic(acc.count_ones(), x),
            Anx => {
                let place = acc.eq(0).select(0, acc.leading_zeros() - 15);
                self.state.rmr = LowOrder::Word(acc << place & WORD);
                add_cyclic(place, x)
            }
            _ => {
                let distance = (x >> 41) - 64;
                self.state.rmr = LowOrder::Spill { word: acc, distance };
                shift_right(acc, distance)
            }
        };
        self.fetch(result);
        if operation == Arx {
            self.state.group = Int::Known(Group::Multiplicative as i64);
        }
    }

    fn load(&self, address: Int<'a>) -> Int<'a> {
        if address.known() == Some(0) {
            0.into()
        } else {
            self.builder.load(I64, layout::WORDS, address)
        }
    }

    /// Stores the accumulator and emits the `rest` of the instruction. A store into watched code,
    /// perhaps of this very region, returns to the dispatcher. `None` if control does not go on.
    fn store_then(&mut self, address: Int<'a>, rest: impl Fn(&mut Self)) -> Option<()> {
        let (builder, acc) = (self.builder, self.state.acc.word());
        if address.known() != Some(0) {
            let is_watched = builder.is_set(layout::WATCHED, address);
            if self.node.habits.is_unusual {
                let [watched, changed, plain] =
                    [Path::Rare, Path::Rare, Path::Common].map(|path| builder.block(path, 0));
                builder.branch(is_watched, watched, plain, &[]);
                builder.enter(watched);
                builder.branch(self.load(address).ne(acc), changed, plain, &[]);

                builder.enter(changed);
                builder.call_host(store as _, &[builder.machine(), address, acc]);
                let mut leaving = self.branch();
                rest(&mut leaving);
                leaving.complete_and_leave();
                builder.enter(plain);
            } else {
                builder
                    .fork(is_watched, Path::Rare, || {
                        self.at_start().leave_unexecuted(Reason::Interpret)
                    })
                    .then_some(())?;
            }
            builder.store(I64, layout::WORDS, address, acc);
        }
        rest(self);
        Some(())
    }

    fn push_then(&mut self, rest: impl Fn(&mut Self)) -> Option<()> {
        let top = self.m(Register::STACK);
        self.store_then(top, |this| {
            this.move_stack_if(Flag::Known(true), 1);
            rest(this);
        })
    }

    fn pop_accumulator(&mut self) {
        self.move_stack_if(Flag::Known(true), -1);
        self.load_top();
    }

    fn load_top(&mut self) {
        let top = self.m(Register::STACK);
        self.fetch(self.load(top));
    }

    fn move_stack_if(&mut self, condition: Flag<'a>, words: i64) {
        if !matches!(condition, Flag::Known(false)) {
            let top = sum(self.m(Register::STACK), condition.select(words & ADDRESS, 0));
            self.set_m(Register::STACK, top);
        }
    }

    fn omega_is(&mut self, wanted: bool) -> Flag<'a> {
        let group = self.state.group;
        // ω is whether any bit of this is set.
        let witness = match group.known().map(|bits| Mode::new(bits as usize).group()) {
            Some(Some(Group::Additive)) => {
                let mantissa = self.state.acc.number().mantissa;
                return if wanted { mantissa.lt(0) } else { mantissa.gt(-1) };
            }
            Some(Some(Group::Multiplicative)) => self.state.acc.word() >> 47 ^ 1,
            Some(Some(Group::Logical)) => self.state.acc.word(),
            _ => {
                let (acc, has) = (self.state.acc.word(), |bit: Group| (group & bit as i64).ne(0));
                let others = has(Group::Multiplicative)
                    .select(acc >> 47 ^ 1, has(Group::Logical).select(acc, 1));
                has(Group::Additive).select(acc & 1 << 40, others)
            }
        };
        if wanted { witness.ne(0) } else { witness.eq(0) }
    }

    fn jump(&mut self, target: Int<'a>) -> Onward {
        self.go_to(self.node.key.jumped_to_computed(target), self.node.edges.target)
    }

    fn jump_if(
        &mut self,
        condition: Flag<'a>,
        target: Int<'a>,
        when_taken: impl FnOnce(&mut Self),
    ) -> Onward {
        let take = || {
            let mut taken = self.branch();
            when_taken(&mut taken);
            let onward = taken.jump(target);
            taken.postpone(onward);
        };
        let path = if self.node.edges.target.is_some() { Path::Common } else { Path::Rare };
        self.builder
            .fork(condition, path, take)
            .then(|| self.go_to(self.node.key.next().to_int(), self.node.edges.next))?
    }

    fn trap(&self, reason: Reason, detail: Int<'a>) -> Onward {
        self.leave(self.node.key.next(), reason.to_int(), detail);
        None
    }
}

/// The sum of two addresses.
fn sum<'a>(a: Int<'a>, b: impl Into<Int<'a>>) -> Int<'a> {
    match (a, b.into()) {
        (Int::Known(0), other) | (other, Int::Known(0)) => other,
        (a, b) => (a + b) & ADDRESS,
    }
}

fn add_cyclic<'a>(a: Int<'a>, b: Int<'a>) -> Int<'a> {
    let sum = a + b;
    (sum + (sum >> 48)) & WORD
}

extern "C" fn gather(word: Word, mask: Word) -> Word {
    fast_alu::gather(word, mask)
}

extern "C" fn scatter(word: Word, mask: Word) -> Word {
    fast_alu::scatter(word, mask)
}

extern "C" fn store(machine: &mut Besm6, address: usize, word: Word) -> u64 {
    machine.memory.store(Address::new(address), word).into()
}
