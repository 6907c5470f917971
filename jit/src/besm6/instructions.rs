//! What each instruction does, as emitted code.

use std::mem;

use bezam_emu::besm6::{Dubna, Group, Instruction, Mode, Operation, Register};

use super::float::Doubt;
use super::flow::Cursor;
use super::helpers::Helper;
use super::index::Index;
use super::key::Reason;
use super::lazy::{Accumulator, LowOrder, Number};
use super::memory::Operand;
use super::region::{Service, Space, key_after_modifier};
use super::{ADDRESS, GROUP};
use crate::emit::{Flag, Int, Onward, Path};

impl<'a> Cursor<'a, '_> {
    pub(super) fn instruction(&mut self) -> Onward {
        use Group::{Additive, Multiplicative};
        use Operation::*;

        let key = self.node.key;
        let Instruction { register, opcode, .. } = self.node.instruction;
        let operation = opcode.operation();
        if self.node.is_system {
            self.commit()?;
            self.leave(key, Reason::System, 0.into());
            return None;
        }
        let field = self.address_field()?;
        let address = mem::replace(&mut self.state.modifier, 0.into()).plus(field);
        let stack_mode =
            if register == Register::STACK { address.value().eq(0) } else { Flag::Known(false) };
        let m = if matches!(operation, Vtm | Vjm) { 0.into() } else { self.m(register) };

        // An operand is popped only once the instruction can no longer trap.
        let pops = stack_mode & Flag::Known(operation.takes_operand());
        let effective = match pops {
            Flag::Known(false) => m.plus(address),
            _ => m.plus(pops.select(ADDRESS, address.value())),
        };
        // An address that is a count stands in for an operand with that exponent.
        let is_count = matches!(operation, Yta | EaddN | EsubN | Asn | Ntr | Rte);
        let mut x = match operation.takes_operand() {
            true => self.load(effective),
            false if is_count => Accumulator::Number(Number {
                mantissa: 0.into(),
                exponent: effective.value() & 0o177,
            }),
            false => Accumulator::Word(0.into()),
        };
        let named_opcode = Int::Known(opcode.code().into());
        let mut next = key.next().to_int();
        let reloaded = self.locate_last_load(effective);
        // Whatever a span has put off must be in the machine before a register is named at run time.
        if self.node.ends_span && matches!(operation, Ati | Sti | Ita | Mtj | JaddM) {
            self.commit()?;
        }

        match operation {
            Atx => {
                self.store_then(effective, key.next(), |this| this.move_stack_if(stack_mode, 1))?
            }
            Stx => self.store_then(effective, key.next(), |this| {
                this.move_stack_if(Flag::Known(true), -1);
                this.fetch(this.read(reloaded));
            })?,
            Xts => self.push_then(|this| this.fetch(this.read(reloaded)))?,
            Xta => self.fetch(x),

            Add | Sub | Rsub | Amx | Avx => self.arithmetic(x, Additive),
            Mul | Div | EaddX | EsubX | EaddN | EsubN => self.arithmetic(x, Multiplicative),
            Yta => self.read_low_order(x),
            Aax | Aox | Aex | Arx | Apx | Aux | Acx | Anx | Asx | Asn => self.bitwise(operation, x),

            Xtr | Ntr => {
                let mode = x.number().exponent & 0o77;
                self.state.unsaved_mode = Some(mode);
                self.state.group = mode & GROUP;
                next = key.next().with_computed_mode(mode);
            }
            Rte => {
                let mode = self.state.mode(self.builder) | self.state.group;
                self.fetch(Accumulator::Word(mode << 41 & x.word()));
            }

            Ati => {
                let value = Index::low_bits(self.state.acc.word());
                self.set_named_m(effective, value);
            }
            Sti => {
                self.move_stack_if(Flag::Known(true), -1);
                let value = Index::low_bits(self.state.acc.word());
                self.set_named_m(effective, value);
                self.fetch(self.read(reloaded));
            }
            Ita => {
                let value = self.named_m(effective).value();
                self.fetch(Accumulator::Word(value));
            }
            Its => self.push_then(|this| {
                let number = this.m(register).plus(address);
                let value = this.named_m(number).value();
                this.fetch(Accumulator::Word(value));
            })?,
            Mtj => self.set_named_m(address, m),
            JaddM => {
                let value = self.named_m(address).plus(m);
                self.set_named_m(address, value);
            }
            Vtm => self.set_m(register, address),
            Utm => self.set_m(register, effective),
            Utc | Wtc => {
                self.state.modifier =
                    if operation == Utc { effective } else { Index::low_bits(x.word()) };
                if self.space() != Space::Flat {
                    self.state.note_modifier(self.builder);
                }
                next = key_after_modifier(key, self.node.instruction, self.node.habits).to_int();
            }

            Uza | U1a => {
                let condition = self.omega_is(operation == U1a);
                self.state.rmr = LowOrder::Accumulator(self.state.acc);
                return self.jump_if(condition, effective, |_| {});
            }
            Uj => return self.jump(effective),
            Vjm => {
                self.set_m(register, (key.position.next_word().index() as i64).into());
                return self.jump(address);
            }
            Vzm => return self.jump_if(m.value().eq(0), address, |_| {}),
            V1m => return self.jump_if(m.value().ne(0), address, |_| {}),
            Vlm => {
                return self
                    .jump_if(m.value().ne(0), address, |this| this.set_m(register, m.plus(1)));
            }

            Stop => return self.trap(Reason::Stop, effective.value()),
            Privileged => return self.trap(Reason::Illegal, named_opcode),
            Extracode => return self.extracode(effective, named_opcode),
        }
        self.move_stack_if(pops, -1);
        self.go_to(next, self.node.edges.next)
    }

    /// STX, XTS and STI load the accumulator after they have changed the machine.
    fn locate_last_load(&mut self, effective: Index<'a>) -> Operand<'a> {
        let Instruction { register, opcode, .. } = self.node.instruction;
        let address = match opcode.operation() {
            Operation::Xts => effective.plus(i64::from(register == Register::STACK)),
            Operation::Stx => self.m(Register::STACK).plus(-1),
            Operation::Sti => {
                let (set, popped) =
                    (Index::low_bits(self.state.acc.word()), self.m(Register::STACK).plus(-1));
                match (effective.value() & 0o17).eq(Register::STACK.index() as i64) {
                    _ if self.names_high_register() => popped,
                    Flag::Known(true) => set,
                    Flag::Known(false) => popped,
                    sets_stack => sets_stack.select(set.value(), popped.value()).into(),
                }
            }
            _ => return Operand::Zero,
        };
        self.locate(address)
    }

    /// A patched instruction reads its own address, having checked that nothing else has changed.
    fn address_field(&mut self) -> Option<Int<'a>> {
        let (instruction, position) = (self.node.instruction, self.node.key.position);
        if !self.node.habits.is_patched {
            return Some(Int::Known(instruction.address.index() as i64));
        }
        let word = self.load_code(position.address());
        let half = word >> if position.is_right() { 0 } else { 24 };
        let expected = i64::from(instruction.encode().expect("it was decoded"));
        let tag = if self.space() == Space::Flat { 0.into() } else { word >> 48 };
        let is_rewritten =
            ((half ^ expected) & i64::from(instruction.operation_bits()) | tag).ne(0);
        let goes_on = self.builder.fork(is_rewritten, Path::Rare, || {
            self.leave(self.node.key, Reason::Rewritten, 0.into())
        });
        goes_on.then(|| {
            if instruction.opcode.is_long() {
                half & ADDRESS
            } else {
                half & 0o7777 | (half << 45 >> 63) & 0o70000
            }
        })
    }

    /// Loads the accumulator, which leaves the low-order register alone.
    pub(super) fn fetch(&mut self, word: Accumulator<'a>) {
        (self.state.acc, self.state.group) = (word, Int::Known(Group::Logical as i64));
    }

    /// Calls the supervisor, or does what it is known to do.
    fn extracode(&mut self, address: Index<'a>, opcode: Int<'a>) -> Onward {
        let next = self.node.key.next_word();
        self.set_m(Register::EXTRACODE, address);
        match self.node.service {
            None => {
                self.commit()?;
                self.leave(next, Reason::Extracode, opcode);
                return None;
            }
            Some(Service::Function(function)) => {
                self.commit()?;
                let number = function.map_or(address.value(), |known| Int::Known(known as i64));
                let arguments = [number, self.state.acc.word()];
                let value = self.builder.call_helper(Helper::Function as usize, &arguments);
                let call = || self.leave(next, Reason::Extracode, opcode);
                self.builder.fork(value.lt(0), Path::Rare, call).then_some(())?;
                self.fetch(Accumulator::Word(value));
            }
            Some(Service::Store) => {
                // A store into the trap vector also arms the guest's handler.
                let arms = address.value().eq(Dubna::TRAP_VECTOR.index() as i64);
                self.doubt(Doubt(arms.select(-1, 0)));
                self.store_then(address, next, |this| {
                    this.state.group = Int::Known(Group::Logical as i64);
                })?;
            }
        }
        self.go_to(next.to_int(), self.node.edges.next)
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

    fn jump(&mut self, target: Index<'a>) -> Onward {
        self.go_to(self.node.key.jumped_to_computed(target.value()), self.node.edges.target)
    }

    fn jump_if(
        &mut self,
        condition: Flag<'a>,
        target: Index<'a>,
        when_taken: impl FnOnce(&mut Self),
    ) -> Onward {
        self.commit()?;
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

    fn trap(&mut self, reason: Reason, detail: Int<'a>) -> Onward {
        self.commit()?;
        self.leave(self.node.key.next(), reason, detail);
        None
    }
}
