//! The state of all the devices together, which is what a snapshot holds beside the media.

use serde::{Deserialize, Serialize};

use super::consul::Consul;
use super::disc::DiscController;
use super::drum::Drum;
use super::equipment::Equipment;
use super::operator::Operator;
use super::peripheral_interrupts::PeripheralInterrupts;
use super::port::Port;
use super::printer::Printer;
use super::timer::Timer;
use super::{NEVER, bit};
use crate::besm6::Word;
use crate::besm6::whole::WholeBesm6;

#[derive(Clone, Serialize, Deserialize)]
pub struct Devices {
    pub timer: Timer,
    pub drums: [Drum; 2],
    pub discs: [DiscController; 2],
    pub consuls: [Consul; 2],
    pub printers: [Printer; 2],
    pub interrupts: PeripheralInterrupts,
    pub operator: Operator,
    pub stops_passed: u64,
    /// Whether the guest has looked for a key since the last pulse. One that keeps looking is idle.
    has_polled: bool,
}

impl Devices {
    /// The state after the reset button, in which the typewriters and the drums say that they are free.
    pub fn reset(equipment: &Equipment, machine: &mut WholeBesm6) -> Self {
        let mut devices = Self {
            timer: Timer::STARTED,
            drums: [Drum::IDLE; 2],
            discs: [DiscController::IDLE; 2],
            consuls: [Consul::IDLE; 2],
            printers: [Printer::IDLE; 2],
            interrupts: PeripheralInterrupts::default(),
            operator: Operator::default(),
            stops_passed: 0,
            has_polled: false,
        };
        devices.operator.take_up(equipment.script.as_ref());
        for unit in 0..2 {
            devices.interrupts.raise(Consul::printed_bit(unit));
            if equipment.drums.contains_key(&unit) {
                machine.interrupts.hold(Drum::free_bit(unit));
            }
        }
        devices
    }

    /// Lets every device but the timer do the work whose time has come.
    pub fn complete(&mut self, machine: &mut WholeBesm6, now: u64) {
        let Self { drums, discs, consuls, printers, interrupts, .. } = self;
        for unit in 0..2 {
            if drums[unit].due <= now {
                drums[unit].complete(unit, machine);
            }
            if discs[unit].due <= now {
                discs[unit].complete(unit, machine);
            }
            if consuls[unit].due <= now {
                consuls[unit].complete(unit, interrupts);
            }
            if printers[unit].due <= now {
                printers[unit].turn(unit, &mut machine.interrupts, now);
            }
        }
    }

    /// Gives the timer its pulse, and tells whether the guest only waits for a tick or a key.
    pub fn pulse(&mut self, machine: &WholeBesm6, now: u64) -> bool {
        let is_idle = self.timer.pulse(machine, now) | std::mem::take(&mut self.has_polled);
        is_idle && self.next_completion() == NEVER
    }

    /// What instruction 033 finds at a port that is read.
    pub fn read(&mut self, port: Port) -> Word {
        let both = |part: &dyn Fn(usize) -> Word| part(0) | part(1);
        let when = |condition, bits| if condition { bits } else { Word::ZERO };
        match port {
            Port::DiscStatus(unit) => self.discs[unit].status,
            Port::ConsulKey(unit) => {
                self.consuls[unit].is_polled |= !self.interrupts.is_interrupting();
                self.consuls[unit].read_key()
            }
            Port::LowerPeripheralInterrupts => {
                if self.interrupts.mask == Word::ZERO {
                    self.has_polled = true;
                    self.consuls.iter_mut().for_each(|consul| consul.is_polled = true);
                }
                self.interrupts.lower_half()
            }
            Port::UpperPeripheralInterrupts => self.interrupts.upper_half(),
            Port::PrinterReadiness => both(&|unit| self.printers[unit].readiness(unit)),
            // The two high bits say that the card readers are not ready.
            Port::ConsulReadiness => {
                both(&|unit| self.consuls[unit].readiness(unit)) | bit(24) | bit(20)
            }
            Port::FailedTransfers => both(&|unit| {
                when(self.drums[unit].has_failed, Drum::failure_bit(unit))
                    | when(self.discs[unit].has_failed, DiscController::failure_bit(unit))
            }),
            _ => unreachable!("the other ports are written"),
        }
    }

    /// When the next device other than the timer has something to do.
    pub fn next_completion(&self) -> u64 {
        let Self { drums, discs, consuls, printers, .. } = self;
        let soonest = |unit: usize| {
            drums[unit].due.min(discs[unit].due).min(consuls[unit].due).min(printers[unit].due)
        };
        soonest(0).min(soonest(1))
    }
}
