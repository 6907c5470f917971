//! The fast interpreter: each instruction is decoded once, and common pairs are dispatched as one.

use bytemuck::zeroed_box;

use super::fast_cpu::{Cold, Hot, Surprises};
use super::handlers::{Chain, Decoded, Handler, LONGEST_CHAIN};
use super::{Address, Besm6, Instruction, Mode, Position, Trap};
use crate::{Machine, Pause, Predecoder};

/// The decoded form of every instruction that has run since its word last changed.
pub struct Decoder {
    decoded: Box<[Decoded; Position::COUNT]>,
    surprises: Box<[Surprises; Position::COUNT]>,
    /// These positions are never decoded.
    barred: Vec<usize>,
}

impl Default for Decoder {
    fn default() -> Self {
        Self { decoded: zeroed_box(), surprises: zeroed_box(), barred: Vec::new() }
    }
}

impl Predecoder<Besm6> for Decoder {
    fn run(
        &mut self,
        machine: &mut Besm6,
        budget: u64,
        pause_at: impl FnMut(usize) -> bool,
    ) -> Pause<Trap> {
        let registers = &machine.registers;
        let surprises = &mut self.surprises;
        let group = registers.mode.bits() & Mode::GROUP;
        let (position, modifier) = (registers.position.index(), registers.modifier.index());
        let mut chain = Chain {
            table: &mut self.decoded,
            cold: Cold { rmr: registers.rmr, group, pause: None, surprises, pause_at },
            hot: Hot { acc: registers.acc, position, modifier, remaining: 0 },
        };

        let mut unspent = budget;
        let pause = loop {
            let here = Position::new(chain.hot.position);
            if let Some(pause) = chain.cold.pause {
                break pause;
            } else if unspent == 0 {
                break Pause::Asked;
            } else if chain.table[here.index()].handler != Handler::Undecoded {
                chain.hot.remaining = unspent.min(LONGEST_CHAIN);
                unspent -= chain.hot.remaining;
                chain.run(machine);
                unspent += chain.hot.remaining;
            } else if here.address() == Address::ZERO {
                chain.hot.modifier = 0;
                break Pause::Trap(Trap::JumpToZero);
            } else if self.barred.contains(&here.index()) {
                break Pause::Barred;
            } else {
                decode(machine, here, chain.table, &self.barred);
            }
        };

        let (Chain { hot, cold, .. }, registers) = (chain, &mut machine.registers);
        (registers.acc, registers.rmr) = (hot.acc, cold.rmr);
        registers.mode = Mode::from(registers.mode.bits() & !Mode::GROUP | cold.group);
        registers.position = Position::new(hot.position);
        registers.modifier = Address::new(hot.modifier);
        machine.count(budget - unspent);
        pause
    }

    #[inline]
    fn bar(&mut self, positions: &[usize]) {
        self.barred = positions.into();
    }

    #[inline]
    fn forget(&mut self, address: usize) {
        let left = Position::left(Address::new(address));
        // Words that only translated code has read are common, and their entries stay untouched.
        if self.has_run(left.index()) || self.has_run(left.next().index()) {
            self.decoded[left.index()..][..2].fill(Decoded::default());
            self.surprises[left.index()..][..2].fill(Surprises::default());
            let before = &mut self.decoded[left.previous().index()].handler;
            *before = before.unfused();
        }
    }

    #[inline]
    fn has_run(&self, position: usize) -> bool {
        self.decoded[position].handler != Handler::Undecoded
    }

    #[inline]
    fn is_unusual(&self, position: usize) -> bool {
        self.surprises[position].are_frequent()
    }

    #[inline]
    fn meets_unnormalised(&self, position: usize) -> bool {
        self.surprises[position].include_unnormalised()
    }
}

/// Decodes the instruction at `position`, and those that follow it in pairs.
#[cold]
fn decode(
    machine: &mut Besm6,
    mut position: Position,
    table: &mut [Decoded; Position::COUNT],
    barred: &[usize],
) {
    let mut instruction = machine.fetch(position);
    loop {
        let Instruction { register, opcode, address } = instruction;
        let (next, operation) = (position.next(), opcode.operation());
        let following = machine.fetch(next);
        let pair = Handler::pair(operation, following.opcode.operation())
            .filter(|_| next.address() != Address::ZERO && !barred.contains(&next.index()));
        machine.memory.watch(position.address());
        table[position.index()] = Decoded {
            handler: pair.unwrap_or(Handler::single(operation)),
            register: register.index() as u8,
            address: address.index() as u16,
        };
        if pair.is_none() || table[next.index()].handler != Handler::Undecoded {
            return;
        }
        (position, instruction) = (next, following);
    }
}
