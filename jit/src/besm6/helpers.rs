//! The host functions that translated code calls. None of them can trap.
//!
//! One may be called in a span that is going to be done again, and its arguments may then be any bits.
//! So they come as plain numbers, and are cut to words here.

use bezam_emu::besm6::whole::WholeBesm6;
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

pub fn for_user_mode() -> Helpers {
    addresses(evaluate as _, store as _)
}

/// Its regions leave every store that needs care to the interpreter.
pub fn for_whole_machine() -> Helpers {
    addresses(evaluate_in_whole as _, std::ptr::null())
}

fn addresses(evaluate: *const (), store: *const ()) -> Helpers {
    let [gather, scatter] = bit_movers();
    let functions = [evaluate, function as _, store, gather, scatter];
    std::array::from_fn(|number| functions.get(number).map_or(0, |&function| function as usize))
}

macro_rules! evaluator {
    ($name:ident, $machine:ty) => {
        /// Gives the new accumulator, and leaves the new low-order register in the machine, whose
        /// own is not in use while a region runs. An operation that traps is declined.
        extern "C" fn $name(
            machine: &mut $machine,
            operation: Operation,
            mode: Mode,
            acc: u64,
            x: u64,
            rmr: u64,
        ) -> i64 {
            let [acc, x, rmr] = [acc, x, rmr].map(Word::new);
            let outcome = fast_alu::evaluate_with(operation, acc, x, rmr, mode, machine.division());
            machine.registers.rmr = outcome.rmr;
            if outcome.trap.is_some() { DECLINED } else { outcome.acc.bits() as i64 }
        }
    };
}

evaluator!(evaluate, Besm6);
evaluator!(evaluate_in_whole, WholeBesm6);

extern "C" fn function(number: usize, argument: u64) -> i64 {
    let value = Function::numbered(number).and_then(|function| function.value(Word::new(argument)));
    value.map_or(DECLINED, |value| value.bits() as i64)
}

extern "C" fn store(machine: &mut Besm6, address: usize, word: u64) -> u64 {
    machine.memory.store(Address::new(address), Word::new(word)).into()
}

/// APX and AUX, with the host's own instructions for them if it has any.
fn bit_movers() -> [*const (); 2] {
    extern "C" fn gather(word: u64, mask: u64) -> Word {
        fast_alu::gather(Word::new(word), Word::new(mask))
    }
    extern "C" fn scatter(word: u64, mask: u64) -> Word {
        fast_alu::scatter(Word::new(word), Word::new(mask))
    }

    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("bmi2") && is_x86_feature_detected!("popcnt") {
        use std::arch::x86_64::{_pdep_u64, _pext_u64};

        #[target_feature(enable = "bmi2,popcnt")]
        extern "C" fn gather(word: u64, mask: u64) -> Word {
            let mask = Word::new(mask).bits();
            Word::new(_pext_u64(word, mask) << (48 - mask.count_ones()))
        }
        #[target_feature(enable = "bmi2,popcnt")]
        extern "C" fn scatter(word: u64, mask: u64) -> Word {
            let mask = Word::new(mask).bits();
            Word::new(_pdep_u64(word >> (48 - mask.count_ones()), mask))
        }
        return [gather as _, scatter as _];
    }
    [gather as _, scatter as _]
}
