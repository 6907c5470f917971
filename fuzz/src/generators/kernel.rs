//! Whole machines: a random user program under a small and reckless kernel.
//!
//! The kernel switches among mappings that move, split, alias and close the program's pages. It
//! also plays with every register that a fast engine must respect. It need not be right, only the
//! same on each engine, and it starts the program again whenever that is lost.

use bezam_emu::Machine;
use bezam_emu::besm6::whole::{Tag, WholeBesm6};
use bezam_emu::besm6::{Address, Instruction, Opcode, Operation, Position, Word};

use super::Choices;
use super::machine_code::{self, instruction, pair_word};

pub const PAGE_WORDS: usize = 1024;
/// The program has a copy from each of these frames on. The first is the supervisor's own.
pub const COPIES: [usize; 3] = [0, 0o100, 0o740];
/// The kernel starts the program again from here.
pub const RESTART: usize = 0o7000;
/// The kernel's words, but for its vectors.
pub const KERNEL: std::ops::Range<usize> = MAPPINGS..0o10000;

/// The program soon runs over the end of a page, or over the end of its addresses.
const ORIGINS: [usize; 4] = [0o1770, 0o1740, 0o1000, 0o77400];
/// Four mappings of eight words, each word for one page register and a quarter of the protection.
const MAPPINGS: usize = 0o6000;
const SAVED_ACCUMULATOR: usize = 0o6040;
const MAPPING_IN_FORCE: usize = 0o6041;
const FAULTS: usize = 0o6042;
/// What the kernel has seen is mixed into this word.
const WITNESS: usize = 0o6043;
const CONSTANTS: usize = 0o6050;
/// A mapping may show the program's first pages again this far up.
const ALIAS: usize = 0o20000;

// The program leaves this index register alone.
const SCRATCH: usize = 0o13;
const STATUS: usize = 0o21;
const SAVED_STATUS: usize = 0o27;
const INTERRUPT_RETURN: usize = 0o33;
const LOCKED: usize = 0o2003;

const MOD: u8 = 0o002;
const EXT: u8 = 0o033;
const IJ: u8 = 0o320;

/// The machine starts in the kernel.
pub fn machine(choices: &mut Choices) -> Box<WholeBesm6> {
    let origin = choices.pick(&ORIGINS);
    let mut writer = Writer { choices, origin, halves: Vec::new(), constants: Vec::new() };
    let mappings: Vec<_> = (0..4).flat_map(|_| writer.mapping()).collect();
    let (entry, [fault, interrupt, extracode]) = writer.kernel();
    let Writer { choices, halves, mut constants, .. } = writer;
    let buffers_are_visible = choices.one_in(16);
    let program = machine_code::program_at(choices, origin);
    constants[entry] = program.registers.position.address().into();

    let mut machine = WholeBesm6::new();
    let mut place = |start: usize, words: &[Word]| {
        for (address, &word) in (start..).zip(words) {
            machine.memory.write(address, word, Tag::Instruction);
        }
    };
    for address in (0..Address::COUNT).filter(|&address| program.word(address) != 0) {
        for frame in COPIES {
            place(frame * PAGE_WORDS + address, &[Word::new(program.word(address))]);
        }
    }
    let vector =
        |handler| pair_word(instruction(Operation::Uj.into(), 0, handler), Instruction::PADDING);
    place(0o500, &[vector(fault), vector(interrupt)]);
    place(0o550, &[vector(extracode); 0o30]);
    place(MAPPINGS, &mappings);
    place(CONSTANTS, &constants);
    place(RESTART, &halves.chunks(2).map(|pair| pair_word(pair[0], pair[1])).collect::<Vec<_>>());
    // The devices learn from a switch register where the program's code is.
    machine.memory.set_switch(1, Word::new(origin as u64));
    machine.registers.mode = program.registers.mode;
    machine.registers.position = Position::left(Address::new(RESTART));
    machine.set_division(program.division());
    machine.set_buffers(buffers_are_visible);
    machine.set_alarm(0);
    machine
}

struct Writer<'c, 'a> {
    choices: &'c mut Choices<'a>,
    origin: usize,
    halves: Vec<Instruction>,
    constants: Vec<Word>,
}

impl Writer<'_, '_> {
    fn mapping(&mut self) -> [Word; 8] {
        let copy = self.choices.pick(&COPIES[1..]);
        let mut frames: [usize; 32] = std::array::from_fn(|page| copy + page);
        let mut closed = 0_u32;
        for _ in 0..self.choices.below(4) {
            let page = self.choices.pick(&[1, 0, 2, 31]);
            match self.choices.below(6) {
                0 | 1 => frames[page] = self.choices.pick(&COPIES) + page,
                2 => closed |= 1 << page,
                3 => frames[page] = frames[self.choices.pick(&[0, 1, 2])],
                _ => frames.copy_within(0..2, ALIAS / PAGE_WORDS),
            }
        }
        std::array::from_fn(|register| {
            let protection = u64::from(closed.to_le_bytes()[register % 4]) << 20;
            let pages = (0..).zip(&frames[4 * register..][..4]).map(|(page, &frame)| {
                let high =
                    (0..4).map(|bit| (frame as u64 >> (5 + bit) & 1) << (28 + 4 * bit + page));
                (frame as u64 % 32) << (5 * page) | high.sum::<u64>()
            });
            Word::new(protection | pages.sum::<u64>())
        })
    }

    /// Gives the number of the constant that must hold the program's entry, and the handlers of
    /// faults, interrupts and extracodes.
    fn kernel(&mut self) -> (usize, [usize; 3]) {
        use Operation::*;
        self.emit(Vtm, 0, LOCKED);
        self.set_register(STATUS, LOCKED);
        self.emit_code(MOD, 0, 0o101);
        self.load(Word::ONES);
        self.emit_code(MOD, 0, 0o36);
        self.clear_interrupts();
        self.switch_mapping();
        let status = self.choices.pick(&[0, 0, 0, 0, 0o2, 0o1, 0o7, 0o4]);
        self.set_register(SAVED_STATUS, status);
        let entry = self.constants.len();
        self.set_register(INTERRUPT_RETURN, 0);
        self.emit_code(IJ, 3, 0);
        (entry, [self.fault_handler(), self.handler(3), self.handler(2)])
    }

    fn fault_handler(&mut self) -> usize {
        use Operation::*;
        let start = self.label();
        self.emit(Atx, 0, SAVED_ACCUMULATOR);
        self.emit_code(MOD, 0, 0o237);
        self.witness();
        self.clear_interrupts();
        (0o30..0o34).for_each(|quarter| self.emit_code(MOD, 0, quarter));
        self.count(FAULTS, 1, 7);
        self.emit(Uza, 0, RESTART);
        if self.choices.one_in(2) {
            self.move_return(Address::COUNT - 1);
        }
        self.emit(Xta, 0, SAVED_ACCUMULATOR);
        self.emit_code(IJ, 3, 0);
        start
    }

    fn handler(&mut self, return_register: usize) -> usize {
        let start = self.label();
        self.emit(Operation::Atx, 0, SAVED_ACCUMULATOR);
        self.clear_interrupts();
        (0..self.choices.below(5)).for_each(|_| self.action());
        self.emit(Operation::Xta, 0, SAVED_ACCUMULATOR);
        self.emit_code(IJ, return_register, 0);
        start
    }

    fn action(&mut self) {
        use Operation::*;
        let target = self.choices.pick(&[0o100, 0o101, 0o4000, 0o3777, self.origin + 3, 0, 2]);
        match self.choices.below(14) {
            0..=3 => self.switch_mapping(),
            4 | 5 => {
                let address = self.choices.pick(&[0, 0o4000]);
                self.emit_code(EXT, 0, address);
            }
            6 => {
                let locks = self.choices.pick(&[0o2002, 0o2000, 0o2001, 0o3]);
                let operation = self.choices.pick(&[Xta, Atx, Stx, Xts]);
                self.emit(Vtm, 0, locks);
                self.emit(Utc, 0, target);
                self.emit(operation, 0, 0);
                self.emit(Utm, 0, LOCKED);
                self.witness();
            }
            7 => {
                // The registers that match addresses take the mode in which they are set.
                let register = self.choices.pick(&[0o35, 0o35, 0o35, 0o34]);
                let status = self.choices.pick(&[0o2002, 0o2022, LOCKED]);
                self.emit(Vtm, SCRATCH, target);
                self.set_register(STATUS, status);
                self.emit(Mtj, SCRATCH, register);
                self.emit(Vtm, 0, LOCKED);
            }
            8 => {
                let flags = self.choices.pick(&[0o107, 0o107, 0o101, 0o100, 0o103]);
                self.emit_code(MOD, 0, flags);
            }
            9 => self.move_return(ALIAS),
            10 | 11 => {
                self.emit(Ita, 0, 0o20);
                self.witness();
            }
            12 => {
                let operation = self.choices.pick(&[Ita, Its, Ati, Sti, Mtj, JaddM]);
                let register = self.choices.pick(&[0, SCRATCH]);
                let number = self.choices.pick(&[0o22, 0o2, 0o20, 0o37]);
                self.emit(Vtm, SCRATCH, 0o20);
                if self.choices.one_in(2) {
                    self.emit(Utc, SCRATCH, 0);
                }
                self.emit(operation, register, number);
                self.witness();
            }
            _ => {
                let half = Instruction::decode(self.choices.bits(24) as u32);
                self.halves.push(half);
            }
        }
    }

    fn switch_mapping(&mut self) {
        self.count(MAPPING_IN_FORCE, 8, 0o30);
        self.emit(Operation::Ati, 0, SCRATCH);
        for register in 0..8 {
            self.emit(Operation::Xta, SCRATCH, MAPPINGS + register);
            self.emit_code(MOD, 0, 0o20 + register);
            self.emit_code(MOD, 0, 0o30 + register % 4);
        }
    }

    fn move_return(&mut self, words: usize) {
        self.emit(Operation::Ita, 0, INTERRUPT_RETURN);
        self.operate(Operation::Arx, Word::new(words as u64));
        self.emit(Operation::Ati, 0, INTERRUPT_RETURN);
    }

    /// Leaves the new count in the accumulator too.
    fn count(&mut self, address: usize, step: u64, mask: u64) {
        self.emit(Operation::Xta, 0, address);
        self.operate(Operation::Arx, Word::new(step));
        self.operate(Operation::Aax, Word::new(mask));
        self.emit(Operation::Atx, 0, address);
    }

    fn witness(&mut self) {
        self.emit(Operation::Arx, 0, WITNESS);
        self.emit(Operation::Atx, 0, WITNESS);
    }

    /// Leaves zero in the accumulator.
    fn clear_interrupts(&mut self) {
        self.emit(Operation::Xta, 0, 0);
        self.emit_code(MOD, 0, 0o37);
    }

    fn set_register(&mut self, register: usize, value: usize) {
        self.load(Word::new(value as u64));
        self.emit(Operation::Ati, 0, register);
    }

    fn load(&mut self, constant: Word) {
        self.operate(Operation::Xta, constant);
    }

    fn operate(&mut self, operation: Operation, constant: Word) {
        self.emit(operation, 0, CONSTANTS + self.constants.len());
        self.constants.push(constant);
    }

    fn emit(&mut self, operation: Operation, register: usize, address: usize) {
        self.halves.push(instruction(operation.into(), register, address));
    }

    fn emit_code(&mut self, code: u8, register: usize, address: usize) {
        self.halves.push(instruction(
            Opcode::from_code(code).expect("an opcode"),
            register,
            address,
        ));
        if code == IJ {
            self.label();
        }
    }

    fn label(&mut self) -> usize {
        self.halves.resize(self.halves.len().next_multiple_of(2), Instruction::PADDING);
        RESTART + self.halves.len() / 2
    }
}
