//! The whole machine's fast interpreter and translator against its reference, on the whole state.

use std::io;

use bezam_emu::besm6::whole::{Tag, Trap, WholeBesm6};
use bezam_emu::besm6::{Address, Position, Word};
use bezam_emu::{Machine, Stop, Supervisor};

use super::engines::race;
use crate::generators::Choices;
use crate::generators::kernel::{self, COPIES, KERNEL, PAGE_WORDS, RESTART};

pub fn judge(choices: &mut Choices) {
    race(choices, kernel::machine, |machine, _| {
        let seed = KERNEL.map(|address| machine.word(address)).fold(0, u64::wrapping_add);
        let kernel = KERNEL.map(|address| machine.memory.read(address)).collect();
        Box::new(Devices { random: fastrand::Rng::with_seed(seed), kernel })
    });
}

/// Devices that interrupt at any time and write into running code, and an operator who mends and
/// restarts the kernel after every halt.
struct Devices {
    random: fastrand::Rng,
    kernel: Vec<(Word, Tag)>,
}

impl Devices {
    /// Changes the tag or a bit of a word of the program, for good or until the next transfer.
    fn transfer(&mut self, machine: &mut WholeBesm6) {
        let code = machine.word(1) as usize + self.random.usize(..24);
        let address = COPIES[self.random.usize(..COPIES.len())] * PAGE_WORDS + code;
        let (word, tag) = match (machine.memory.read(address), self.random.u8(..8)) {
            ((word, Tag::Instruction), 0) => (word, Tag::Number),
            ((word, Tag::Instruction), 1) => (word, Tag::WrongLeft),
            ((word, _), 2..5) => (word ^ Word::new(1), Tag::Instruction),
            ((word, _), _) => (word, Tag::Instruction),
        };
        machine.memory.write(address, word, tag);
    }
}

impl Supervisor<WholeBesm6> for Devices {
    fn serve(&mut self, machine: &mut WholeBesm6, trap: Trap) -> Result<(), Stop> {
        match trap {
            Trap::Alarm => {
                let longest = [8, 300, 300, 3000][self.random.usize(..4)];
                machine.set_alarm(machine.instructions() + self.random.u64(1..longest));
                machine.interrupts.raise(Word::new(u64::from(self.random.bool()) << 39));
                if self.random.u8(..8) == 0 {
                    self.transfer(machine);
                }
            }
            Trap::Device(address) => {
                self.transfer(machine);
                let reply = (address.index() & 0o4000 != 0).then(|| self.random.u64(..).into());
                machine.complete_device_call(reply);
            }
            _ => {
                for (address, &(word, tag)) in KERNEL.zip(&self.kernel) {
                    machine.memory.write(address, word, tag);
                }
                machine.registers.position = Position::left(Address::new(RESTART));
                machine.count(1);
            }
        }
        Ok(())
    }

    fn finish(&mut self) -> io::Result<()> {
        Ok(())
    }
}
