//! The index registers that hold a subscript or a pointer for the length of a loop.

use bezam_emu::besm6::{Operation, Register};

use super::Generator;
use crate::ir::{Binary, Expr, Held, Number};

/// No other code changes these.
pub const HOLDERS: [Register; 2] = [Register::new(0o10), Register::new(0o12)];

impl Generator<'_> {
    pub(super) fn hold(&mut self, held: &[Held]) {
        self.held.clear();
        for (held, register) in held.iter().zip(HOLDERS) {
            let variable =
                self.place(&Expr::Slot(held.slot.0, held.slot.1)).expect("a slot is a place");
            self.code.apply(Operation::Wtc, &variable);
            self.code.emit(Operation::Utc, self.base_of(held), 0);
            self.code.emit(Operation::Vtm, register, 0);
        }
        self.held = held.into();
    }

    /// The register that holds the sum of `base` and `term`.
    pub(super) fn holder(&self, base: Register, term: &Expr) -> Option<Register> {
        let Expr::Load(address) = term else { return None };
        let mut held = self.held.iter().zip(HOLDERS);
        held.find(|(held, _)| is_at(held, address) && self.base_of(held) == base)
            .map(|(_, register)| register)
    }

    /// Follows a store, whose value is still in the accumulator.
    pub(super) fn update_holders(&mut self, address: &Expr, value: &Expr) {
        for (held, register) in
            self.held.clone().iter().zip(HOLDERS).filter(|(held, _)| is_at(held, address))
        {
            if let Expr::Binary(Binary::Add(Number::Integer), old, step) = value
                && matches!(&**old, Expr::Load(from) if is_at(held, from))
                && let Some(step @ -0o10000..0o10000) = step.integer()
            {
                self.code.emit(Operation::Utm, register, step);
                continue;
            }
            self.code.naming(Operation::Ati, Register::ZERO, register);
            if held.frame.is_some() {
                self.code.naming(Operation::JaddM, self.base_of(held), register);
            }
        }
    }

    fn base_of(&self, held: &Held) -> Register {
        held.frame.map_or(Register::ZERO, |routine| self.frame_register(routine))
    }
}

fn is_at(held: &Held, address: &Expr) -> bool {
    matches!(*address, Expr::Slot(routine, slot) if (routine, slot) == held.slot)
}
