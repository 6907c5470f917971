//! The reference interpreter of the ZAM-41 with its ALU, said again in formulas.

use bezam_emu::zam41::{Address, Instruction, Opcode, Operation, Word};

use super::{A, B, COUNTER, M, OVERFLOW, WORDS};
use crate::proofs::logic::Term;
use crate::proofs::state::{Array, State};
use crate::proofs::subject::Ending;

const HALF: u32 = Word::MAGNITUDE_BITS;

/// Executes `instruction`, which lies at `here`, and gives its ending.
pub fn step(
    state: &mut State,
    instruction: Instruction,
    here: Address,
    is_patched: bool,
) -> Option<Term> {
    let encoded = WORDS.word(instruction.encode().bits().into());
    let word = if is_patched { state.read(WORDS, address(here)) } else { encoded };
    let field_bits = Address::DIRECT.ilog2();
    let mut e = word.low(field_bits).zero_extend(COUNTER.bits);
    if instruction.is_modified {
        e = e + number(state.get(B)).low(COUNTER.bits);
    }
    if instruction.is_indirect {
        e = state.read(WORDS, e).low(COUNTER.bits);
    }
    let next = address(here.offset(1));
    state.set(COUNTER, next);
    match instruction.opcode {
        Opcode::Wired(operation) => execute(state, operation, e, next)?,
        Opcode::Programmed(number) => {
            state.write(WORDS, address(Instruction::LINK), next.zero_extend(Word::BITS));
            state.write(WORDS, address(Instruction::ARGUMENT), e.zero_extend(Word::BITS));
            state.set(COUNTER, address(Instruction::ENTRIES.offset(number.into())));
        }
        Opcode::Unassigned(_) => return None,
    }
    let is_rewritten = word.above(field_bits).differs(encoded.above(field_bits));
    Some(is_rewritten.select(Ending::Rewritten.into(), Term::from(Ending::Completed)))
}

fn execute(state: &mut State, operation: Operation, e: Term, next: Term) -> Option<()> {
    use Operation::*;
    let [a, m, b, overflow] = [A, M, B, OVERFLOW].map(|register| state.get(register));
    let x = state.read(WORDS, e);
    let mut jump_if = |condition: Term, target| state.set(COUNTER, condition.select(target, next));
    let (both, places) = (magnitude(a).concat(magnitude(m)), e.zero_extend(2 * HALF));
    match operation {
        Stp | Czy | Pis | Bcz | Bpi => return None,

        Sko => jump_if(true.into(), e),
        Ssl => {
            jump_if(true.into(), e + 1);
            state.write(WORDS, e, next.zero_extend(Word::BITS));
        }
        Sze => jump_if(magnitude(a).equals(0), e),
        Snz => jump_if(magnitude(a).differs(0), e),
        Spl => jump_if(!a.sign(), e),
        Smi => jump_if(a.sign(), e),
        Sna => {
            jump_if(overflow, e);
            state.set(OVERFLOW, false.into());
        }
        Sra => jump_if(a.equals(x), next + 1),
        Srb => jump_if(b.equals(x), next + 1),

        Uma => state.set(A, x),
        Umm => state.set(M, x),
        Umb => state.set(B, x),
        Uaa => state.set(A, e.zero_extend(Word::BITS)),
        Uab => state.set(B, e.zero_extend(Word::BITS)),
        Pza => state.write(WORDS, e, a),
        Pmm => state.write(WORDS, e, m),
        Pmb => state.write(WORDS, e, b),

        Doa => add(state, A, x),
        Oda => add(state, A, negated(x)),
        Dob => add(state, B, x),
        Odb => add(state, B, negated(x)),
        Mnm => {
            let sign = m.sign() ^ x.sign();
            let product =
                magnitude(m).zero_extend(2 * HALF).times(magnitude(x).zero_extend(2 * HALF));
            set_both(state, [sign, sign], product);
        }
        Dzi => {
            let (dividend, divisor) = (both.zero_extend(64), magnitude(x).zero_extend(64));
            let quotient = dividend.quotient(divisor);
            let remainder = dividend - quotient.times(divisor);
            let fits = magnitude(a).below(magnitude(x));
            state.set(A, fits.select(a.sign().concat(remainder.low(HALF)), a));
            state.set(M, fits.select((a.sign() ^ x.sign()).concat(quotient.low(HALF)), m));
            state.set(OVERFLOW, overflow | !fits);
        }
        Zza => state.set(A, negated(a)),
        Nzb => state.set(B, magnitude(b).zero_extend(Word::BITS)),

        Kon => state.set(A, a & x),
        Alt => state.set(A, a | x),
        Roz => state.set(A, a ^ x),
        Zam | Zab => {
            let other = if operation == Zam { M } else { B };
            state.set(A, state.get(other));
            state.set(other, a);
        }

        Lwa => state.set(A, a.sign().concat(magnitude(a) << places.low(HALF))),
        Pwa => state.set(A, a.sign().concat(magnitude(a).ushr(places.low(HALF)))),
        Lwd => set_both(state, [a.sign(), m.sign()], both << places),
        Pwd => set_both(state, [a.sign(), m.sign()], both.ushr(places)),
        Lca => {
            let places = e.remainder(i128::from(Word::BITS)).zero_extend(2 * Word::BITS);
            state.set(A, (a.concat(a) << places).above(Word::BITS));
        }
    }
    Some(())
}

fn address(address: Address) -> Term {
    COUNTER.word(address.index() as u64)
}

fn magnitude(word: Term) -> Term {
    word.low(HALF)
}

fn negated(word: Term) -> Term {
    (!word.sign()).concat(magnitude(word))
}

/// The word in two's complement, with room for a sum.
fn number(word: Term) -> Term {
    let magnitude = magnitude(word).zero_extend(HALF + 2);
    word.sign().select(-magnitude, magnitude)
}

fn add(state: &mut State, register: Array, x: Term) {
    let sum = number(state.get(register)) + number(x);
    state.set(register, sum.sign().concat(sum.abs().low(HALF)));
    state.set(OVERFLOW, state.get(OVERFLOW) | !sum.abs().fits(HALF));
}

fn set_both(state: &mut State, [upper_sign, lower_sign]: [Term; 2], magnitude: Term) {
    state.set(A, upper_sign.concat(magnitude.above(HALF)));
    state.set(M, lower_sign.concat(magnitude.low(HALF)));
}
