//! The tables of decoded instructions, and the loop that fills them and starts chains of handlers.

use bytemuck::zeroed_box;

use super::fast_cpu::{Cold, Hot, Surprises};
use super::fast_machine::FastMachine;
use super::handlers::{Chain, Decoded, Handler, LONGEST_CHAIN};
use super::{Address, Instruction, Mode, Position, Trap};
use crate::Pause;

/// What is known of `N` positions. The host supplies the memory only where the guest has code.
pub struct Tables<const N: usize> {
    decoded: Box<[Decoded; N]>,
    surprises: Box<[Surprises; N]>,
}

impl<const N: usize> Tables<N> {
    pub fn new() -> Self {
        Self { decoded: zeroed_box(), surprises: zeroed_box() }
    }

    /// Runs as a [`Predecoder`](crate::Predecoder) does, with the machine's position 0 at `origin`
    /// in the tables. `None` means that the next instruction needs a plain step.
    #[inline]
    pub fn run(
        &mut self,
        origin: usize,
        machine: &mut impl FastMachine,
        budget: u64,
        pause_at: impl FnMut(usize) -> bool,
        is_barred: impl Fn(Position) -> bool,
    ) -> Option<Pause<Trap>> {
        let (table, surprises) =
            (window(&mut self.decoded, origin), window(&mut self.surprises, origin));
        let registers = machine.registers();
        let group = registers.mode.bits() & Mode::GROUP;
        let (position, modifier) = (registers.position.index(), registers.modifier.index());
        let mut chain = Chain {
            table,
            cold: Cold { rmr: registers.rmr, group, pause: None, surprises, pause_at },
            hot: Hot { acc: registers.acc, position, modifier, remaining: 0 },
        };

        let mut unspent = budget;
        let pause = loop {
            let here = Position::new(chain.hot.position);
            if chain.cold.pause.is_some() {
                break chain.cold.pause;
            } else if unspent == 0 {
                break Some(Pause::Asked);
            } else if chain.table[here.index()].handler == Handler::Undecoded {
                if is_barred(here) {
                    break Some(Pause::Barred);
                }
                decode(machine, here, chain.table, &is_barred);
                chain.hot.remaining = 0;
            } else if chain.hot.remaining > 0 {
                break None;
            } else {
                chain.hot.remaining = unspent.min(LONGEST_CHAIN);
                unspent -= chain.hot.remaining;
                chain.run(machine);
                unspent += chain.hot.remaining;
            }
        };

        let (Chain { hot, cold, .. }, registers) = (chain, machine.registers_mut());
        (registers.acc, registers.rmr) = (hot.acc, cold.rmr);
        registers.mode = Mode::from(registers.mode.bits() & !Mode::GROUP | cold.group);
        registers.position = Position::new(hot.position);
        registers.modifier = Address::new(hot.modifier);
        machine.count(budget - unspent);
        pause
    }

    /// Drops what was decoded from the word whose left instruction is at `left`.
    #[inline]
    pub fn forget(&mut self, left: usize) {
        // Words that only translated code has read are common, and their entries stay untouched.
        if self.has_run(left) || self.has_run(left + 1) {
            self.decoded[left..][..2].fill(Decoded::default());
            self.surprises[left..][..2].fill(Surprises::default());
            let before = &mut self.decoded[left.wrapping_sub(1) % N].handler;
            *before = before.unfused();
        }
    }

    #[inline]
    pub fn has_run(&self, position: usize) -> bool {
        self.decoded[position].handler != Handler::Undecoded
    }

    #[inline]
    pub fn surprises(&self, position: usize) -> Surprises {
        self.surprises[position]
    }
}

#[inline]
fn window<T, const N: usize>(table: &mut [T; N], origin: usize) -> &mut [T; Position::COUNT] {
    table[origin..].first_chunk_mut().expect("the table has room for every window")
}

/// Decodes the instruction at `position`, and those that follow it in pairs.
#[cold]
fn decode(
    machine: &mut impl FastMachine,
    mut position: Position,
    table: &mut [Decoded; Position::COUNT],
    is_barred: &impl Fn(Position) -> bool,
) {
    if !machine.may_decode(position.address()) {
        machine.watch_code(position.address());
        table[position.index()].handler = Handler::Plain;
        return;
    }
    let mut instruction = machine.fetch(position);
    loop {
        let Instruction { register, opcode, address } = instruction;
        let (next, operation) = (position.next(), opcode.operation());
        let following = machine.fetch(next);
        let pair = Handler::pair(operation, following.opcode.operation())
            .filter(|_| machine.may_decode(next.address()) && !is_barred(next));
        machine.watch_code(position.address());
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
