//! Stops and arithmetic traps: who handles them, and how they are explained to the user.

use serde::{Deserialize, Serialize};

use super::Dubna;
use super::calls::FINISH;
use crate::besm6::{Address, Besm6, Position, Register};
use crate::inspect::post_mortem;
use crate::{Fault, Machine, Stop};

/// Control goes here on an arithmetic trap, once `*75` has written this word.
pub(super) const TRAP_VECTOR: Address = Address::new(0o20);

#[derive(Default, Serialize, Deserialize)]
pub(super) struct Traps {
    /// Whether the guest has written [`TRAP_VECTOR`] since the last trap.
    pub is_armed: bool,
    /// The last trap that the guest was allowed to handle.
    pub handled: Option<Fault>,
    /// The handler that the guest has named to DISPAK, or 0.
    pub handler: Address,
    /// How many more traps that handler is to be given.
    pub catches: usize,
    /// DISPAK's number for the cause of the last trap.
    pub last_cause: usize,
}

impl Traps {
    /// Where the guest wants to handle this trap, if it does.
    fn take_handler(&mut self, machine: &Besm6) -> Option<Address> {
        if std::mem::take(&mut self.is_armed) {
            // The monitor's own handler just ends the job, which would hide the fault.
            let ends_job = machine.fetch(Position::left(TRAP_VECTOR)).opcode.code() == FINISH;
            return (!ends_job).then_some(TRAP_VECTOR);
        }
        self.catches = self.catches.checked_sub(1)?;
        (self.handler != Address::ZERO).then_some(self.handler)
    }
}

impl Dubna<'_> {
    /// Passes an arithmetic trap to the guest's handler, if it has one.
    pub(super) fn intercept(
        &mut self,
        machine: &mut Besm6,
        cause: String,
        position: Position,
    ) -> Result<(), Stop> {
        let fault = self.fault(machine, cause, position);
        let Some(handler) = self.traps.take_handler(machine) else {
            return Err(Stop::Fault(fault));
        };
        // The library of a program with a table of faults will stop, and have this one reported.
        let is_reported_later = handler == TRAP_VECTOR
            && self.image.as_ref().is_some_and(|image| !image.faults.is_empty());
        if !is_reported_later {
            self.printer.interrupt(&mut self.console)?;
            self.console.warn(&format!(
                "{} at address {:05o}; the guest's handler takes over",
                fault.cause, fault.address
            ));
        }
        self.traps.handled = (handler == TRAP_VECTOR).then_some(fault);
        machine.registers.position = Position::left(handler);
        Ok(())
    }

    /// A stop whose code the image lists is a fault, and the accumulator holds the word to blame.
    /// M16 points at the details.
    pub(super) fn stop(&self, machine: &Besm6, code: Address) -> Stop {
        let details = machine.registers.m(Register::EXTRACODE);
        let details =
            [0, 1].map(|word| machine.memory.load(details + Address::new(word)).mantissa());
        let listed = self.image.as_ref().and_then(|image| image.cause(code.index(), details));
        let blamed = Position::right(machine.registers.acc.address());
        match (&listed, &self.traps.handled) {
            (None, _) => Stop::Halted,
            (Some(_), Some(trap)) if trap.line.is_some() => Stop::Fault(trap.clone()),
            (Some(_), Some(Fault { cause, .. })) | (Some(cause), None) => {
                Stop::Fault(self.fault(machine, cause.clone(), blamed))
            }
        }
    }

    pub(super) fn fault(&self, machine: &Besm6, cause: String, position: Position) -> Fault {
        let line =
            self.image.as_ref().and_then(|image| image.line_in(machine.state(), position.index()));
        let calls =
            self.image.as_ref().map(|image| post_mortem(image, machine.state(), position.index()));
        Fault { cause, address: position.address().index(), line, calls: calls.unwrap_or_default() }
    }
}
