//! The registers that a user program sees.

use bytemuck::Zeroable;
use serde::{Deserialize, Serialize};

use super::{Address, Group, Mode, Position, Register, Word};
use crate::Difference;

/// Everything in the processor that a program can see.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, Zeroable)]
#[repr(C)]
pub struct Registers {
    /// The accumulator.
    pub acc: Word,
    /// The low-order register (РМР), which receives what does not fit into the accumulator.
    pub rmr: Word,
    pub(super) m: [Address; 16],
    /// The next instruction.
    pub position: Position,
    /// What UTC or WTC has left to be added to the address of the next instruction.
    pub modifier: Address,
    /// The mode of the arithmetic unit.
    pub mode: Mode,
}

impl Registers {
    /// The content of an index register.
    #[inline]
    pub fn m(&self, register: Register) -> Address {
        self.m[register.index()]
    }

    /// Sets an index register. M0 stays zero.
    #[inline]
    pub fn set_m(&mut self, register: Register, value: Address) {
        self.m[register.index()] = value;
        self.m[0] = Address::ZERO;
    }

    /// Loads the accumulator as XTA does.
    pub(super) fn receive(&mut self, word: Word) {
        (self.acc, self.mode) = (word, self.mode.with_group(Group::Logical));
    }

    /// Whether a processor could hold these values, which have come from a file.
    pub(super) fn are_possible(&self) -> bool {
        self.m[0] == Address::ZERO
    }

    pub(super) fn named(&self) -> Vec<(&'static str, u64)> {
        #[rustfmt::skip]
        const NAMES: [&str; 15] = [
            "m1", "m2", "m3", "m4", "m5", "m6", "m7", "m10", "m11", "m12", "m13", "m14", "m15", "m16", "m17",
        ];
        let Registers { acc, rmr, m, modifier, mode, .. } = *self;
        let others = [
            ("acc", acc.bits()),
            ("rmr", rmr.bits()),
            ("rau", mode.bits().into()),
            ("mod", modifier.index() as u64),
        ];
        others
            .into_iter()
            .chain(NAMES.into_iter().zip(m[1..].iter().map(|m| m.index() as u64)))
            .collect()
    }

    pub(super) fn describe(&self) -> String {
        let Self { acc, rmr, m, position, modifier, mode } = self;
        format!(
            "pc {position:?}  acc {acc:?}  rmr {rmr:?}  rau {mode:?}  mod {modifier:?}\nm1-m17 {:?}\n",
            &m[1..]
        )
    }

    pub(super) fn first_difference(&self, other: &Self) -> Option<Difference> {
        let (a, b) = (self, other);
        Difference::between("pc", a.position, b.position)
            .or_else(|| Difference::between("acc", a.acc, b.acc))
            .or_else(|| Difference::between("rmr", a.rmr, b.rmr))
            .or_else(|| Difference::between("rau", a.mode, b.mode))
            .or_else(|| Difference::between("mod", a.modifier, b.modifier))
            .or_else(|| {
                (0..16).find_map(|n| Difference::between(format_args!("m{n:o}"), a.m[n], b.m[n]))
            })
    }
}
