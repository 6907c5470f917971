//! Cuts a region into *spans*: straight runs of instructions that are checked together.
//!
//! Inline code covers only the cases that an instruction is known to meet. It does not branch on
//! each doubt, but gathers them, and changes nothing in the machine until the last instruction of
//! its span. There one branch either commits the span or takes a side exit to its start, from where
//! the interpreter does the whole span again.
//!
//! ```text
//!     xta a    a*x b    a+x c    atx d
//!     ^        doubt    doubt    doubt, branch, store
//!     '---------- side exit ------------'
//! ```
//!
//! So there are few exits to compile, and none needs a register that the span overwrites.

use bezam_emu::besm6::{Instruction, Operation, Register};

#[derive(Clone, Copy)]
pub struct Span {
    pub length: usize,
    /// Whether the value that the accumulator has at the start can matter.
    pub needs_accumulator: bool,
    pub low_order: Need,
}

/// How much of the low-order register can matter.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Need {
    Nothing,
    /// A result of zero keeps the top eight bits.
    Top,
    All,
}

impl Span {
    /// The span of these operations, taking nothing for granted about what follows them.
    pub fn of(operations: &[Operation]) -> Self {
        use Operation::*;
        let needs_accumulator = operations.iter().find_map(|operation| match operation {
            Xta | Ita | Rte => Some(false),
            Vtm | Utm | Utc | Wtc | Mtj | JaddM | Ntr | Xtr => None,
            _ => Some(true),
        });
        let low_order = operations.iter().find_map(|operation| match operation {
            // A division by zero traps and leaves the register alone.
            Yta | Div => Some(Need::All),
            Add | Sub | Rsub | Amx | Mul => Some(Need::Top),
            Avx | EaddX | EsubX | EaddN | EsubN | Uza | U1a => Some(Need::Nothing),
            Aax | Aox | Aex | Arx | Apx | Aux | Acx | Anx | Asx | Asn => Some(Need::Nothing),
            _ => None,
        });
        Self {
            length: operations.len(),
            needs_accumulator: needs_accumulator.unwrap_or(true),
            low_order: low_order.unwrap_or(Need::All),
        }
    }

    /// The same span, for a start at which the machine may be looked at.
    pub fn needing_everything(self) -> Self {
        Self { needs_accumulator: true, low_order: Need::All, ..self }
    }
}

/// Whether an instruction must be the last of its span, because its effect cannot be put off.
/// `is_address_fixed` says that its address is neither modified nor patched.
pub fn must_end_span(instruction: Instruction, is_address_fixed: bool) -> bool {
    use Operation::*;
    let is_fixed = is_address_fixed && instruction.register == Register::ZERO;
    match instruction.opcode.operation() {
        Atx | Stx | Xts | Its | Xtr | Stop | Privileged | Extracode => true,
        Ati | Sti | Ita | Ntr => !is_fixed,
        Mtj | JaddM => !is_address_fixed,
        operation => operation.is_jump(),
    }
}
