//! The reference interpreter of the BESM-6, said again in formulas.

use bezam_emu::besm6::{Group, Instruction, Mode, Operation, Position, Register};

use super::alu::{self, Outcome};
use super::{ACC, M, MODE, MODIFIER, POSITION, RMR, WORDS};
use crate::proofs::logic::Term;
use crate::proofs::state::State;
use crate::proofs::subject::Ending;

/// Executes `instruction`, which lies at `here`, and gives its ending.
pub fn step(
    state: &mut State,
    instruction: Instruction,
    here: Position,
    is_patched: bool,
) -> Option<Term> {
    let mut cpu = Cpu(state);
    let (mut field, mut is_rewritten) = (address(instruction.address.index()), false.into());
    if is_patched {
        let word = cpu.load(address(here.address().index()));
        let half = if here.is_right() { word.low(24) } else { word.above(24) };
        let changes = half ^ i128::from(instruction.encode()?);
        is_rewritten = (changes & i128::from(instruction.operation_bits())).differs(0);
        field = match instruction.opcode.is_long() {
            true => half.low(15),
            false => half.bit(18).sign_extend(3).concat(half.low(12)),
        };
    }
    let modified = field + cpu.0.get(MODIFIER);
    cpu.0.set(MODIFIER, address(0));
    cpu.0.set(POSITION, POSITION.word(here.next().index() as u64));
    let ending = cpu.execute(instruction, modified, here)?;
    Some(is_rewritten.select(Ending::Rewritten.into(), ending))
}

/// Stores a word, unless at address 0.
pub fn store(state: &mut State, address: Term, word: Term) {
    state.write(WORDS, address, address.equals(0).select(word.constant(0), word));
}

fn address(index: usize) -> Term {
    Term::known(15, index as u128)
}

fn number(register: Register) -> Term {
    Term::known(4, register.index() as u128)
}

struct Cpu<'a>(&'a mut State);

impl Cpu<'_> {
    fn execute(&mut self, instruction: Instruction, address: Term, here: Position) -> Option<Term> {
        use Group::{Additive, Logical, Multiplicative};
        use Operation::*;

        let (operation, register) = (instruction.opcode.operation(), number(instruction.register));
        let stack_mode = register.equals(number(Register::STACK)) & address.equals(0);
        let pops = stack_mode & Term::from(operation.takes_operand());
        self.move_stack_if(pops, -1);

        let [acc, rmr, mode] = [ACC, RMR, MODE].map(|register| self.0.get(register));
        let m = self.m(register);
        let effective = address + m;
        let count = effective.low(7).concat(Term::known(41, 0));
        let x = if operation.takes_operand() { self.load(effective) } else { count };
        let arithmetic = || alu::evaluate(operation, acc, x, rmr, mode);
        let (named, second, zero) = (effective.low(4), address.low(4), acc.constant(0));

        match operation {
            Atx => {
                store(self.0, effective, acc);
                self.move_stack_if(stack_mode, 1);
            }
            Stx => {
                store(self.0, effective, acc);
                self.pop_accumulator();
            }
            Xts => {
                self.push(acc);
                self.set(Logical, (self.load(address + self.m(register)), rmr));
            }
            Xta => self.set(Logical, (x, rmr)),

            Add | Sub | Rsub | Amx | Avx => {
                return Some(self.accept(with_group(mode, Additive), arithmetic()?, pops));
            }
            Mul | Div | EaddX | EsubX | EaddN | EsubN => {
                return Some(self.accept(with_group(mode, Multiplicative), arithmetic()?, pops));
            }
            Yta => {
                let (is_logical, outcome) = (is_group(mode, Logical), arithmetic()?);
                let outcome = Outcome {
                    acc: is_logical.select(rmr, outcome.acc),
                    rmr: is_logical.select(rmr, outcome.rmr),
                    ending: is_logical.select(Ending::Completed.into(), outcome.ending),
                };
                return Some(self.accept(mode, outcome, pops));
            }

            Aax => self.set(Logical, (acc & x, zero)),
            Aox => self.set(Logical, (acc | x, zero)),
            Aex => self.set(Logical, (acc ^ x, acc)),
            Arx => self.set(Multiplicative, (alu::add_cyclic(acc, x), zero)),
            Apx => self.set(Logical, (alu::gather(acc, x), zero)),
            Aux => self.set(Logical, (alu::scatter(acc, x), zero)),
            Acx => self.set(Logical, (alu::add_cyclic(acc.count_ones(), x), zero)),
            Anx => {
                let place = alu::highest_one(acc);
                self.set(Logical, (alu::add_cyclic(place, x), acc << place));
            }
            Asx | Asn => self.set(Logical, alu::shift(acc, x)),

            Xtr | Ntr => self.0.set(MODE, x.slice(41, 6)),
            Rte => self.set(Logical, (mode.zero_extend(48) << 41 & x, rmr)),

            Ati => self.set_m(named, acc.low(15)),
            Sti => {
                self.move_stack_if(true.into(), -1);
                self.set_m(named, acc.low(15));
                self.load_top();
            }
            Ita => self.set(Logical, (self.m(named).zero_extend(48), rmr)),
            Its => {
                self.push(acc);
                let named = (address + self.m(register)).low(4);
                self.set(Logical, (self.m(named).zero_extend(48), rmr));
            }
            Mtj => self.set_m(second, m),
            JaddM => self.set_m(second, self.m(second) + m),
            Vtm => self.set_m(register, address),
            Utm => self.set_m(register, effective),
            Utc => self.0.set(MODIFIER, effective),
            Wtc => self.0.set(MODIFIER, x.low(15)),

            Uza | U1a => {
                self.0.set(RMR, acc);
                self.jump_if(omega(mode, acc).equals(Term::from(operation == U1a)), effective);
            }
            Uj => self.jump_if(true.into(), effective),
            Vjm => {
                self.set_m(register, self::address(here.next_word().index()));
                self.jump_if(true.into(), address);
            }
            Vzm => self.jump_if(m.equals(0), address),
            V1m => self.jump_if(m.differs(0), address),
            Vlm => {
                self.set_m(register, m.equals(0).select(m, m + 1));
                self.jump_if(m.differs(0), address);
            }

            Stop | Privileged | Extracode => return None,
        }
        Some(Ending::Completed.into())
    }

    fn load(&self, address: Term) -> Term {
        self.0.read(WORDS, address)
    }

    fn m(&self, register: Term) -> Term {
        self.0.read(M, register)
    }

    fn set_m(&mut self, register: Term, value: Term) {
        self.0.write(M, register, register.equals(0).select(address(0), value));
    }

    fn set(&mut self, group: Group, (acc, rmr): (Term, Term)) {
        self.0.set(ACC, acc);
        self.0.set(RMR, rmr);
        self.0.set(MODE, with_group(self.0.get(MODE), group));
    }

    /// An operation that traps delivers its result, but changes no mode and pops no operand.
    fn accept(&mut self, mode: Term, outcome: Outcome, has_popped: Term) -> Term {
        self.0.set(ACC, outcome.acc);
        self.0.set(RMR, outcome.rmr);
        self.0.set(MODE, outcome.traps().select(self.0.get(MODE), mode));
        self.move_stack_if(has_popped & outcome.traps(), 1);
        outcome.ending
    }

    fn jump_if(&mut self, condition: Term, target: Term) {
        self.0.set(POSITION, condition.select(target.concat(false.into()), self.0.get(POSITION)));
    }

    fn push(&mut self, word: Term) {
        let top = self.m(number(Register::STACK));
        store(self.0, top, word);
        self.move_stack_if(true.into(), 1);
    }

    fn pop_accumulator(&mut self) {
        self.move_stack_if(true.into(), -1);
        self.load_top();
    }

    fn load_top(&mut self) {
        self.set(Group::Logical, (self.load(self.m(number(Register::STACK))), self.0.get(RMR)));
    }

    fn move_stack_if(&mut self, condition: Term, words: i128) {
        if condition != false.into() {
            let top = self.m(number(Register::STACK));
            self.set_m(number(Register::STACK), condition.select(top + words, top));
        }
    }
}

fn with_group(mode: Term, group: Group) -> Term {
    mode & !i128::from(Mode::GROUP) | group as i128
}

/// Of several bits of the group, the highest counts.
fn is_group(mode: Term, group: Group) -> Term {
    (mode & i128::from(Mode::GROUP) & -(group as i128)).equals(group as i128)
}

fn omega(mode: Term, acc: Term) -> Term {
    let others = is_group(mode, Group::Logical).implies(acc.differs(0));
    let others = is_group(mode, Group::Multiplicative).select(!acc.sign(), others);
    is_group(mode, Group::Additive).select(acc.bit(40), others)
}
