//! What each instruction does, as emitted code.

use std::mem::swap;

use bezam_emu::zam41::{Instruction, Opcode, Operation, Word, layout};
use cranelift_codegen::ir::types::{I8, I32};

use super::flow::Cursor;
use super::lazy::Register;
use super::{ADDRESS, DETAIL, HALF, INTERPRET, MAGNITUDE, REWRITTEN, SIGN, TRAP};
use crate::emit::{Flag, Int, Onward, Path};

impl<'a> Cursor<'a, '_> {
    pub(super) fn instruction(&mut self) -> Onward {
        use Operation::*;
        use Register::{Natural, Word as Bits};

        let e = self.effective_address()?;
        let after = |words| Int::Known(self.node.address.offset(words).index() as i64);
        let (next, skip) = (after(1), after(2));
        let operation = match self.node.instruction.opcode {
            Opcode::Wired(operation) if !operation.calls_supervisor() => operation,
            Opcode::Programmed(number) => {
                let [link, argument, entry] = [
                    Instruction::LINK,
                    Instruction::ARGUMENT,
                    Instruction::ENTRIES.offset(number.into()),
                ]
                .map(|address| Int::Known(address.index() as i64));
                self.store(&[(link, next), (argument, e)])?;
                return self.go_to(entry, self.node.edges.target);
            }
            _ => {
                self.leave(e << DETAIL | TRAP);
                return None;
            }
        };
        let (memory, builder) = (*self, self.builder);
        let x = || memory.load(e);
        let places = || e.min(63);
        let (a, m, b) = (self.state.a, self.state.m, self.state.b);
        let both = || a.magnitude() << HALF | m.magnitude();

        match operation {
            Stp | Czy | Pis | Bcz | Bpi => unreachable!("the supervisor's instructions have left"),

            Sko => return self.go_to(e, self.node.edges.target),
            Ssl => {
                self.store(&[(e, next)])?;
                return self.go_to((e + 1) & ADDRESS, self.node.edges.target);
            }
            Sze | Snz => return self.jump_if(a.is_zero(operation == Sze), e, next),
            Spl => return self.jump_if(a.sign().eq(0), e, next),
            Smi => return self.jump_if(a.sign().ne(0), e, next),
            Sna => {
                let was_on = builder.load(I8, layout::OVERFLOW, 0).ne(0);
                builder.store(I8, layout::OVERFLOW, 0, 0);
                return self.jump_if(was_on, e, next);
            }
            Sra => return self.jump_if(a.word().eq(x()), skip, next),
            Srb => return self.jump_if(b.word().eq(x()), skip, next),

            Uma => self.state.a = Bits(x()),
            Umm => self.state.m = Bits(x()),
            Umb => self.state.b = Bits(x()),
            Uaa => self.state.a = Natural(e),
            Uab => self.state.b = Natural(e),
            Pza => self.store(&[(e, a.word())])?,
            Pmm => self.store(&[(e, m.word())])?,
            Pmb => self.store(&[(e, b.word())])?,

            Doa => self.state.a = self.sum(a.number() + Bits(x()).number())?,
            Oda => self.state.a = self.sum(a.number() - Bits(x()).number())?,
            Dob => self.state.b = self.sum(b.number() + Bits(x()).number())?,
            Odb => self.state.b = self.sum(b.number() - Bits(x()).number())?,
            Mnm => {
                let x = Bits(x());
                let sign = m.sign() ^ x.sign();
                self.set_both(sign, sign, m.magnitude() * x.magnitude());
            }
            Dzi => {
                let x = Bits(x());
                let (dividend, divisor) = (both(), x.magnitude());
                self.decline_if(!a.magnitude().lt(divisor))?;
                let quotient = dividend.quotient(divisor);
                self.state.a = Register::signed(a.sign(), dividend - quotient * divisor);
                self.state.m = Register::signed(a.sign() ^ x.sign(), quotient);
            }
            Zza => self.state.a = Bits(a.word() ^ SIGN),
            Nzb => self.state.b = Natural(b.magnitude()),

            Kon => self.state.a = Bits(a.word() & x()),
            Alt => self.state.a = Bits(a.word() | x()),
            Roz => self.state.a = Bits(a.word() ^ x()),
            Zam => swap(&mut self.state.a, &mut self.state.m),
            Zab => swap(&mut self.state.a, &mut self.state.b),

            Lwa => self.state.a = Register::signed(a.sign(), a.magnitude() << places() & MAGNITUDE),
            Pwa => self.state.a = Register::signed(a.sign(), a.magnitude() >> places()),
            Lwd => self.set_both(
                a.sign(),
                m.sign(),
                both() << places() & (MAGNITUDE << HALF | MAGNITUDE),
            ),
            Pwd => self.set_both(a.sign(), m.sign(), both() >> places()),
            Lca => {
                let width = i64::from(Word::BITS);
                let (word, places) = (a.word(), e - e.quotient(width) * width);
                self.state.a = Bits(
                    (word << places | word >> (Int::Known(width) - places)) & (SIGN | MAGNITUDE),
                );
            }
        }
        self.go_to(next, self.node.edges.next)
    }

    /// A patched instruction reads its own address, having checked that nothing else has changed.
    fn effective_address(&self) -> Option<Int<'a>> {
        let instruction = self.node.instruction;
        let mut address = Int::Known(instruction.address.index() as i64);
        if self.node.habits.is_patched {
            let field = i64::from(Instruction::ADDRESS_FIELD.bits());
            let word = self.load(Int::Known(self.node.address.index() as i64));
            let is_rewritten = (word ^ i64::from(instruction.encode().bits())).gt(field);
            self.builder.fork(is_rewritten, Path::Rare, || self.leave(REWRITTEN)).then_some(())?;
            address = word & field;
        }
        if instruction.is_modified {
            address = (address + self.state.b.number()) & ADDRESS;
        }
        Some(if instruction.is_indirect { self.load(address) & ADDRESS } else { address })
    }

    fn load(&self, address: Int<'a>) -> Int<'a> {
        self.builder.load_from(self.words, I32, address)
    }

    /// Makes all the stores, unless one of them would change watched code.
    fn store(&self, stores: &[(Int<'a>, Int<'a>)]) -> Option<()> {
        for &(address, word) in stores {
            let is_watched = self.builder.load_from(self.watched, I8, address).ne(0);
            let changes = if self.node.habits.is_unusual() {
                self.load(address).ne(word)
            } else {
                Flag::Known(true)
            };
            self.decline_if(is_watched & changes)?;
        }
        for &(address, word) in stores {
            self.builder.store_to(self.words, I32, address, word);
        }
        Some(())
    }

    /// The register for an exact sum. Only an instruction that overflows often has code for that.
    fn sum(&self, exact: Int<'a>) -> Option<Register<'a>> {
        if !self.node.habits.is_unusual() {
            self.decline_if((exact + MAGNITUDE).above(2 * MAGNITUDE))?;
            return Some(Register::Number(exact));
        }
        let indicator = self.builder.load(I8, layout::OVERFLOW, 0) | exact.abs() >> HALF;
        self.builder.store(I8, layout::OVERFLOW, 0, indicator);
        Some(Register::signed(exact >> 63 & SIGN, exact.abs() & MAGNITUDE))
    }

    fn set_both(&mut self, upper_sign: Int<'a>, lower_sign: Int<'a>, magnitude: Int<'a>) {
        self.state.a = Register::signed(upper_sign, magnitude >> HALF);
        self.state.m = Register::signed(lower_sign, magnitude & MAGNITUDE);
    }

    /// Leaves the instruction to the interpreter. `None` if control cannot go on.
    fn decline_if(&self, condition: Flag<'a>) -> Option<()> {
        self.builder.fork(condition, Path::Rare, || self.leave(INTERPRET)).then_some(())
    }

    fn jump_if(&mut self, condition: Flag<'a>, target: Int<'a>, next: Int<'a>) -> Onward {
        let edges = self.node.edges;
        let take = || {
            let mut taken = *self;
            let onward = taken.go_to(target, edges.target);
            taken.postpone(onward);
        };
        let path = if edges.target.is_some() { Path::Common } else { Path::Rare };
        self.builder.fork(condition, path, take).then(|| self.go_to(next, edges.next))?
    }
}
