//! Mean times of the instructions, for estimates alone.
//!
//! They are the figures that the SIMH emulator keeps. They leave out the overlap of the pipeline and
//! the waits for memory, and an extracode counts as a jump, without the system's work on it.

use super::{Instruction, Operation};
use crate::Action;

const TICK_NANOSECONDS: u32 = 100;

/// An interrupt is taken to last as long as a jump.
pub(super) const INTERRUPT: Action = Action {
    mnemonic: "interrupt",
    nanoseconds: 7 * TICK_NANOSECONDS,
    is_call: false,
    is_transfer: false,
};

#[inline]
pub(super) fn action(instruction: Instruction) -> Action {
    Action {
        mnemonic: instruction.opcode.mnemonic(),
        nanoseconds: nanoseconds(instruction),
        is_call: instruction.opcode.operation() == Operation::Vjm,
        is_transfer: instruction.opcode.code() == 0o70,
    }
}

fn nanoseconds(instruction: Instruction) -> u32 {
    use Operation::*;
    // Only a constant shift has its distance at hand. Others are taken to be of one byte.
    let distance = (instruction.address.index() % 128).abs_diff(64).min(48) as u32;
    TICK_NANOSECONDS
        * match instruction.opcode.operation() {
            Atx | Xta | Aex | Xtr | Rte | Yta | Ntr => 3,
            Aax | Aox | Ati | Ita | Utc | Wtc | Vtm | Utm | Avx => 4,
            EaddX | EsubX | EaddN | EsubN | Mtj | JaddM => 5,
            Arx | Stx | Xts | Sti | Its => 6,
            Uj | Vjm | Vzm | V1m | Vlm | Stop | Extracode | Privileged => 7,
            Add | Sub | Rsub | Amx => 11,
            Uza | U1a | Asx => 12,
            Asn => 4 + distance,
            Mul => 18,
            Anx => 32,
            Div => 50,
            Apx | Aux => 53,
            Acx => 56,
        }
}
