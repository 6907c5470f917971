//! The host functions that translated code calls. None of them can trap.

use bezam_emu::besm6::{Address, Besm6, Function, Mode, Operation, Word, fast_alu};

use crate::emit::Helpers;

/// Their numbers in the context.
#[derive(Clone, Copy)]
pub enum Helper {
    Evaluate,
    Function,
    Store,
    Gather,
    Scatter,
}

/// What a helper gives instead of a word, when it leaves the instruction to others.
const DECLINED: i64 = -1;

pub fn addresses() -> Helpers {
    let [gather, scatter] = bit_movers();
    let functions = [evaluate as *const (), function as _, store as _, gather, scatter];
    std::array::from_fn(|number| functions.get(number).map_or(0, |&function| function as usize))
}

/// Gives the new accumulator, and leaves the new low-order register in the machine, whose own is
/// not in use while a region runs. Every overflow is declined, since `mode` does not say whether it
/// traps.
extern "C" fn evaluate(
    machine: &mut Besm6,
    operation: Operation,
    mode: Mode,
    acc: Word,
    x: Word,
    rmr: Word,
) -> i64 {
    let outcome = fast_alu::evaluate_with(operation, acc, x, rmr, mode, machine.division());
    machine.registers.rmr = outcome.rmr;
    if outcome.trap.is_some() { DECLINED } else { outcome.acc.bits() as i64 }
}

extern "C" fn function(number: usize, argument: Word) -> i64 {
    let value = Function::numbered(number).and_then(|function| function.value(argument));
    value.map_or(DECLINED, |value| value.bits() as i64)
}

extern "C" fn store(machine: &mut Besm6, address: usize, word: Word) -> u64 {
    machine.memory.store(Address::new(address), word).into()
}

/// APX and AUX, with the host's own instructions for them if it has any.
fn bit_movers() -> [*const (); 2] {
    extern "C" fn gather(word: Word, mask: Word) -> Word {
        fast_alu::gather(word, mask)
    }
    extern "C" fn scatter(word: Word, mask: Word) -> Word {
        fast_alu::scatter(word, mask)
    }

    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("bmi2") && is_x86_feature_detected!("popcnt") {
        use std::arch::x86_64::{_pdep_u64, _pext_u64};

        #[target_feature(enable = "bmi2,popcnt")]
        extern "C" fn gather(word: Word, mask: Word) -> Word {
            Word::new(_pext_u64(word.bits(), mask.bits()) << (48 - mask.bits().count_ones()))
        }
        #[target_feature(enable = "bmi2,popcnt")]
        extern "C" fn scatter(word: Word, mask: Word) -> Word {
            Word::new(_pdep_u64(word.bits() >> (48 - mask.bits().count_ones()), mask.bits()))
        }
        return [gather as _, scatter as _];
    }
    [gather as _, scatter as _]
}
