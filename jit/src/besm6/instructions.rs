//! What each instruction does, as emitted code.

use std::mem;

use bezam_emu::besm6::{Group, Instruction, Mode, Operation, Register, Word, fast_alu, layout};
use cranelift_codegen::ir::types::{I8, I64};

use super::flow::{Cursor, Onward};
use super::key::Reason;
use super::region::key_after_modifier;
use super::{ADDRESS, GROUP, WORD};
use crate::builder::Path;
use crate::value::{Flag, Int};

impl<'a> Cursor<'a, '_> {
    pub(super) fn instruction(&mut self) -> Onward {
        use Group::{Additive, Logical, Multiplicative};
        use Operation::*;

        let key = self.node.key;
        let Instruction { register, opcode, address } = self.node.instruction;
        let operation = opcode.operation();
        let address = sum(mem::replace(&mut self.state.modifier, 0.into()), address.index() as i64);
        let stack_mode =
            if register == Register::STACK { address.eq(0) } else { Flag::Known(false) };
        let m = self.m(register);
        let (acc, rmr) = (self.state.acc, self.state.rmr);

        // An operand is popped only once the instruction can no longer trap.
        let pops = stack_mode & Flag::Known(operation.takes_operand());
        let effective = sum(m, pops.select(ADDRESS, address));
        // An address that is a count stands in for an operand with that exponent.
        let x = if operation.takes_operand() {
            self.load(effective)
        } else {
            (effective & 0o177) << 41
        };
        let named_opcode = Int::Known(opcode.code().into());
        let mut next = key.next().to_int();

        match operation {
            Atx => self.store_then(effective, |this| this.move_stack_if(stack_mode, 1)),
            Stx => self.store_then(effective, Self::pop_accumulator),
            Xts => self.push_then(|this| {
                let source = sum(this.m(register), address);
                this.set(Logical, this.load(source), rmr);
            }),
            Xta => self.set(Logical, x, rmr),

            Add | Sub | Rsub | Amx | Avx => self.arithmetic(x, Additive),
            Mul | Div | EaddX | EsubX | EaddN | EsubN => self.arithmetic(x, Multiplicative),
            Yta => self.read_low_order(x),

            Aax => self.set(Logical, acc & x, 0),
            Aox => self.set(Logical, acc | x, 0),
            Aex => self.set(Logical, acc ^ x, acc),
            Arx => self.set(Multiplicative, add_cyclic(acc, x), 0),
            Apx => self.set(Logical, self.builder.call_host(gather as _, &[acc, x]), 0),
            Aux => self.set(Logical, self.builder.call_host(scatter as _, &[acc, x]), 0),
            Acx => self.set(Logical, add_cyclic(acc.count_ones(), x), 0),
            Anx => {
                let place = acc.eq(0).select(0, acc.leading_zeros() - 15);
                self.set(Logical, add_cyclic(place, x), acc << place & WORD);
            }
            Asx | Asn => {
                let distance = (x >> 41) - 64;
                let beyond = distance + distance.gt(0).select(-48, 48);
                self.set(Logical, shift_right(acc, distance), shift_right(acc, beyond));
            }

            Xtr | Ntr => {
                let mode = x >> 41 & 0o77;
                self.builder.store(I8, layout::MODE, 0, mode);
                self.state.group = mode & GROUP;
                next = key.next().with_computed_mode(mode);
            }
            Rte => {
                let mode = self.builder.load(I8, layout::MODE, 0) & !GROUP | self.state.group;
                self.set(Logical, mode << 41 & x, rmr);
            }

            Ati => self.set_named_m(effective, acc & ADDRESS),
            Sti => {
                self.move_stack_if(Flag::Known(true), -1);
                self.set_named_m(effective, acc & ADDRESS);
                self.load_top();
            }
            Ita => {
                let value = self.named_m(effective);
                self.set(Logical, value, rmr);
            }
            Its => self.push_then(|this| {
                let number = sum(this.m(register), address);
                let value = this.named_m(number);
                this.set(Logical, value, rmr);
            }),
            Mtj => self.set_named_m(address, m),
            JaddM => {
                let value = sum(self.named_m(address), m);
                self.set_named_m(address, value);
            }
            Vtm => self.set_m(register, address),
            Utm => self.set_m(register, effective),
            Utc | Wtc => {
                self.state.modifier = if operation == Utc { effective } else { x & ADDRESS };
                next = key_after_modifier(key, self.node.instruction).to_int();
            }

            Uza | U1a => {
                self.state.rmr = acc;
                return self.jump_if(self.omega_is(operation == U1a), effective, |_| {});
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
        self.go_to(next, self.node.next)
    }

    pub(super) fn set(&mut self, group: Group, acc: Int<'a>, rmr: impl Into<Int<'a>>) {
        (self.state.acc, self.state.rmr, self.state.group) =
            (acc, rmr.into(), Int::Known(group as i64));
    }

    fn load(&self, address: Int<'a>) -> Int<'a> {
        if address.known() == Some(0) {
            0.into()
        } else {
            self.builder.load(I64, layout::WORDS, address)
        }
    }

    /// Stores the accumulator and emits the `rest` of the instruction. If the store changes watched
    /// code, perhaps of this very region, control returns to the dispatcher afterwards.
    fn store_then(&mut self, address: Int<'a>, rest: impl Fn(&mut Self)) {
        let (builder, acc) = (self.builder, self.state.acc);
        if address.known() != Some(0) {
            let [watched, changed, plain] =
                [Path::Rare, Path::Rare, Path::Common].map(|path| builder.block(path, 0));
            builder.branch(builder.load(I8, layout::WATCHED, address).ne(0), watched, plain, &[]);
            builder.enter(watched);
            builder.branch(self.load(address).ne(acc), changed, plain, &[]);

            builder.enter(changed);
            builder.store(I64, layout::WORDS, address, acc);
            if address.known().is_none() {
                builder.store(I64, layout::WORDS, 0, 0);
            }
            let mut leaving = self.branch();
            rest(&mut leaving);
            leaving.complete_and_leave(Reason::CodeWritten, address);

            builder.enter(plain);
            builder.store(I64, layout::WORDS, address, acc);
        }
        rest(self);
    }

    fn push_then(&mut self, rest: impl Fn(&mut Self)) {
        let top = self.m(Register::STACK);
        self.store_then(top, |this| {
            this.move_stack_if(Flag::Known(true), 1);
            rest(this);
        });
    }

    fn pop_accumulator(&mut self) {
        self.move_stack_if(Flag::Known(true), -1);
        self.load_top();
    }

    fn load_top(&mut self) {
        let top = self.m(Register::STACK);
        self.set(Group::Logical, self.load(top), self.state.rmr);
    }

    fn move_stack_if(&mut self, condition: Flag<'a>, words: i64) {
        if !matches!(condition, Flag::Known(false)) {
            let top = sum(self.m(Register::STACK), condition.select(words & ADDRESS, 0));
            self.set_m(Register::STACK, top);
        }
    }

    fn omega_is(&self, wanted: bool) -> Flag<'a> {
        let (acc, group) = (self.state.acc, self.state.group);
        let has = |bit: Group| (group & bit as i64).ne(0);
        // ω is whether any bit of this is set.
        let witness = match group.known().map(|bits| Mode::new(bits as usize).group()) {
            Some(Some(Group::Additive)) => acc & 1 << 40,
            Some(Some(Group::Logical)) => acc,
            _ => has(Group::Additive).select(
                acc & 1 << 40,
                has(Group::Multiplicative)
                    .select(acc >> 47 ^ 1, has(Group::Logical).select(acc, 1)),
            ),
        };
        if wanted { witness.ne(0) } else { witness.eq(0) }
    }

    fn jump(&mut self, target: Int<'a>) -> Onward {
        self.go_to(self.node.key.jumped_to_computed(target), self.node.target)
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
        let path = if self.node.target.is_some() { Path::Common } else { Path::Rare };
        self.builder
            .fork(condition, path, take)
            .then(|| self.go_to(self.node.key.next().to_int(), self.node.next))?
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

/// Shifts a word right, or left for a negative distance.
fn shift_right<'a>(word: Int<'a>, distance: Int<'a>) -> Int<'a> {
    distance.lt(0).select(word << (-distance).min(48) & WORD, word.ushr(distance))
}

extern "C" fn gather(word: Word, mask: Word) -> Word {
    fast_alu::gather(word, mask)
}

extern "C" fn scatter(word: Word, mask: Word) -> Word {
    fast_alu::scatter(word, mask)
}
