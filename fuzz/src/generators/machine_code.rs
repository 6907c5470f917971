//! BESM-6 programs that run for ever: they loop, call, change modes, use the stack, trap, and
//! rewrite themselves by store, by extracode and by drum transfer.

use bezam_emu::besm6::{
    Address, Besm6, Division, Instruction, Mode, Opcode, Operation, Position, Register, Word,
};
use bezam_jit::{Optimisation, Options};

use super::{Choices, numbers};

/// The code fills a sector that short addresses reach, or the last one, where addresses wrap.
const ORIGINS: [usize; 2] = [0o1000, 0o77400];
const CODE_WORDS: usize = 256;
const DATA: usize = 0o100;
const DATA_WORDS: usize = 16;
/// Instruction words and control words that the program loads.
const POOL: usize = 0o200;
const STACK: usize = 0o4000;

const PATCH_COUNTER: usize = 4;
const MODE_COUNTER: usize = 0o11;
/// Registers 1 to 3 count loops, and these hold return addresses.
const LINKS: [usize; 2] = [0o14, 0o15];
const FREE_REGISTERS: [usize; 5] = [5, 6, 7, 0o10, 0o16];

pub fn options(choices: &mut Choices) -> Options {
    let mut options = Options::forced();
    options.threshold = choices.pick(&[2, 0, 1, 5, 40, 2, 5, 400]);
    options.region_size = choices.pick(&[64, 1, 3, 12, 256]);
    options.warm_up = choices.pick(&[0, 0, 0, 150]);
    options.stop_anywhere = choices.one_in(4);
    options.standard_extracodes = !choices.one_in(4);
    options.verify = choices.one_in(8);
    if options.region_size <= 12 && choices.one_in(2) {
        options.cache_bytes = 12 << 10;
    }
    let mut options = Optimisation::ALL
        .iter()
        .fold(options, |options, &optimisation| options.with(optimisation, !choices.one_in(4)));
    // Real threads make a case hard to repeat, so mostly a seeded schedule stands in for them.
    let (is_scheduled, has_threads) = (choices.one_in(3), choices.one_in(16));
    options.schedule = is_scheduled.then(|| choices.bits(32));
    options.with(Optimisation::Background, is_scheduled || has_threads)
}

/// The machine starts at the head of its main loop.
pub fn program(choices: &mut Choices) -> Box<Besm6> {
    let origin = choices.pick(&ORIGINS);
    program_at(choices, origin)
}

pub(super) fn program_at(choices: &mut Choices, origin: usize) -> Box<Besm6> {
    let mut writer = Writer {
        choices,
        origin,
        halves: Vec::new(),
        pool: Vec::new(),
        routines: Vec::new(),
        sites: Vec::new(),
    };
    for link in LINKS {
        if writer.choices.one_in(2) {
            let start = writer.label();
            writer.fragments(1);
            writer.emit(Operation::Uj, link, 0);
            writer.routines.push((start, link));
        }
    }
    let entry = writer.label();
    writer.emit(Operation::Vtm, 0o17, STACK);
    if writer.choices.one_in(4) {
        // This step takes the program through all eight arithmetic modes within eight turns.
        writer.emit(Operation::Utm, MODE_COUNTER, 0o11);
        writer.emit(Operation::Ntr, MODE_COUNTER, 0);
    }
    writer.fragments(3);
    writer.emit(Operation::Uj, 0, entry);
    writer.label();

    let Writer { choices, halves, pool, .. } = writer;
    let mut machine = Besm6::new();
    let code: Vec<_> = halves.chunks(2).map(|pair| pair_word(pair[0], pair[1])).collect();
    let mut data = vec![numbers::word(choices)];
    while data.len() < DATA_WORDS {
        let other = choices.pick(&data);
        data.push(numbers::partner(choices, other));
    }
    for (start, words) in [(origin, code), (DATA, data), (POOL, pool)] {
        machine.memory.device_write(Address::new(start), &words);
    }
    machine.registers.mode = Mode::new(choices.below(64));
    machine.set_division(choices.pick(Division::ALL));
    machine.registers.position = Position::left(Address::new(entry));
    machine
}

struct Writer<'c, 'a> {
    choices: &'c mut Choices<'a>,
    origin: usize,
    halves: Vec<Instruction>,
    pool: Vec<Word>,
    /// Their addresses and link registers.
    routines: Vec<(usize, usize)>,
    /// Words that may be rewritten from afar, with their addresses.
    sites: Vec<(usize, Word)>,
}

impl Writer<'_, '_> {
    fn fragments(&mut self, depth: usize) {
        for _ in 0..=self.choices.below(10) {
            if self.halves.len() < CODE_WORDS * 3 / 2 {
                self.fragment(depth);
            }
        }
    }

    fn fragment(&mut self, depth: usize) {
        use Operation::*;
        match self.choices.below(34) {
            12 | 13 if depth > 0 => {
                let turns = self.choices.below(12);
                self.emit(Vtm, depth, Address::COUNT - turns);
                let head = self.label();
                self.fragments(depth - 1);
                self.emit(Vlm, depth, head);
            }
            14..=16 if depth > 0 => {
                let test = self.choices.pick(&[Uza, U1a, Uza, U1a, Vzm, V1m]);
                let register = if matches!(test, Uza | U1a) { 0 } else { self.free_register() };
                self.emit(test, register, 0);
                let jump = self.halves.len() - 1;
                self.fragments(depth - 1);
                self.halves[jump].address = Address::new(self.label());
            }
            17 if !self.routines.is_empty() => {
                let (start, link) = self.choices.pick(&self.routines);
                self.emit(Vjm, link, start);
                self.label();
            }
            18 => self.computed_jump(),
            19 => self.patch(),
            20 if self.choices.one_in(2) => self.drum_transfer(),
            21 if self.choices.one_in(2) => {
                let instruction = Instruction::decode(self.choices.bits(24) as u32);
                self.halves.push(instruction);
            }
            22 => self.function(),
            23 if self.choices.one_in(2) => {
                let rare = self.choices.pick(&[0o330, 0o360, 0o002]);
                let (register, next) =
                    (self.free_register(), self.origin + self.halves.len() / 2 + 1);
                self.halves.push(instruction(
                    Opcode::from_code(rare).expect("an opcode"),
                    register,
                    next,
                ));
            }
            24 | 25 => self.sum_or_product(),
            26..=28 => self.site(),
            31 if self.choices.one_in(4) => self.sweep(),
            32 => self.store_and_load(),
            33 => self.name_register(),
            29 | 30 if !self.sites.is_empty() => self.patch_sites(),
            _ => {
                let instruction = self.straight_instruction();
                self.halves.push(instruction);
            }
        }
    }

    /// An instruction that neither jumps nor calls the supervisor.
    fn straight_instruction(&mut self) -> Instruction {
        use Operation::*;
        const WITH_OPERAND: &[Operation] = &[
            Xta, Xta, Xta, Atx, Atx, Stx, Xts, Add, Add, Sub, Rsub, Amx, Mul, Mul, Div, Aax, Aex,
            Aox, Arx, Avx, Apx, Aux, Acx, Anx, EaddX, EsubX, Asx, Xtr, Wtc,
        ];
        let free = self.free_register();
        let register = if self.choices.one_in(6) { free } else { 0 };
        let (operation, register, address) = match self.choices.below(12) {
            0..=5 => {
                (self.choices.pick(WITH_OPERAND), register, DATA + self.choices.below(DATA_WORDS))
            }
            6 => (
                self.choices.pick(WITH_OPERAND),
                self.choices.pick(&[0o17, 0o17, 0, free]),
                self.choices.pick(&[0, 0, 0o77777]),
            ),
            7 => (self.choices.pick(&[Ntr, Ntr, Rte]), register, self.choices.below(64)),
            8 => {
                let count =
                    self.choices.pick(&[64, 0, 1, 16, 17, 63, 65, 66, 88, 104, 111, 112, 127]);
                (self.choices.pick(&[Asn, Yta, EaddN, EsubN]), register, count)
            }
            9 => (
                self.choices.pick(&[Ati, Sti, Ita, Its]),
                register,
                self.choices.pick(&[free, free, 0, 0o17]),
            ),
            10 => (self.choices.pick(&[Mtj, JaddM]), self.choices.below(16), free),
            _ => (
                self.choices.pick(&[Vtm, Utm, Utc]),
                self.choices.pick(&[free, free, 0]),
                self.choices.pick(&[0, 1, 2, 0o77777]),
            ),
        };
        instruction(operation.into(), register, address)
    }

    /// Goes on at one of the next words, as the accumulator says.
    fn computed_jump(&mut self) {
        let (mask, register) = (self.constant(Word::new(1)), self.free_register());
        self.emit(Operation::Aax, 0, mask);
        self.emit(Operation::Ati, 0, register);
        let table = self.label() + 1;
        if self.choices.one_in(2) {
            self.emit(Operation::Utc, register, 0);
            self.emit(Operation::Uj, 0, table);
        } else {
            let jump = self.choices.pick(&[Operation::Uj, Operation::Uza, Operation::U1a]);
            self.emit(jump, register, table);
        }
        self.label();
        let skipped = [self.straight_instruction(), self.straight_instruction()];
        self.halves.extend(skipped);
    }

    /// Works on fresh operands, since the accumulator soon drifts away from the hard cases.
    fn sum_or_product(&mut self) {
        use Operation::*;
        let first = numbers::word(self.choices);
        let second = numbers::partner(self.choices, first);
        let (first, second) = (self.constant(first), self.constant(second));
        let (operation, result) = (
            self.choices.pick(&[Add, Sub, Rsub, Amx, Mul, Div]),
            DATA + self.choices.below(DATA_WORDS),
        );
        self.emit(Xta, 0, first);
        self.emit(operation, 0, second);
        self.emit(Atx, 0, result);
    }

    /// Libraries name a function both by the address and through a register.
    fn function(&mut self) {
        let number = self.choices.below(9);
        if self.choices.one_in(2) {
            return self.extracode(0o50, number);
        }
        let (register, opcode) =
            (self.free_register(), Opcode::from_code(0o50).expect("an opcode"));
        self.emit(Operation::Vtm, register, number);
        self.halves.push(instruction(opcode, register, 0));
        self.label();
    }

    /// Stores and loads a few words by addresses that may or may not be the same.
    fn store_and_load(&mut self) {
        use Operation::*;
        let (register, source) = (self.free_register(), self.constant(Word::new(DATA as u64)));
        self.emit(Wtc, 0, source);
        self.emit(Vtm, register, 0);
        for operation in [Atx, Aex, Atx, self.choices.pick(&[Xta, Add, Mul, Arx])] {
            let offset = usize::from(self.choices.one_in(5));
            match self.choices.one_in(2) {
                true => self.emit(operation, register, offset),
                false => self.emit(operation, 0, DATA + offset),
            }
        }
        // The result is kept where no other fragment overwrites it.
        let result = self.constant(Word::ZERO);
        self.emit(Atx, 0, result);
    }

    /// Uses a register by its own number and by one that is known only at run time.
    fn name_register(&mut self) {
        use Operation::*;
        let register = self.free_register();
        let number = self.constant(Word::new(register as u64));
        self.emit(Utm, register, 1);
        self.emit(Wtc, 0, number);
        let operation = self.choices.pick(&[Ati, Ita, Mtj, JaddM]);
        self.emit(operation, 0, 0);
        self.emit(Utm, register, 1);
    }

    /// Runs a stretch of words, and then rewrites them one after another, as a loader would.
    fn sweep(&mut self) {
        const WORDS: usize = 12;
        let (first, register) = (self.label(), self.free_register());
        (0..2 * WORDS).for_each(|_| self.emit(Operation::Utm, register, 1));
        let change = self.constant(Word::new(2));
        self.emit(Operation::Vtm, register, Address::COUNT + 1 - WORDS);
        let head = self.label();
        for operation in [Operation::Xta, Operation::Atx] {
            self.emit(Operation::Utc, register, first + WORDS - 1);
            self.emit(operation, 0, 0);
            self.emit(Operation::Aex, 0, change);
        }
        self.emit(Operation::Vlm, register, head);
    }

    fn site(&mut self) {
        let (left, right) = (self.straight_instruction(), self.straight_instruction());
        let address = self.label();
        self.halves.extend([left, right]);
        self.sites.push((address, pair_word(left, right)));
    }

    /// Now and then rewrites some earlier words in one go. By then they are in regions, which overlap.
    fn patch_sites(&mut self) {
        let turns = self.choices.pick(&[1, 7, 15]);
        let mask = self.constant(Word::new(turns));
        self.emit(Operation::Utm, PATCH_COUNTER, 1);
        self.emit(Operation::Ita, 0, PATCH_COUNTER);
        self.emit(Operation::Aax, 0, mask);
        self.emit(Operation::U1a, 0, 0);
        let jump = self.halves.len() - 1;
        let first = self.choices.below(self.sites.len());
        for (target, old) in self.sites.clone().into_iter().skip(first).take(3) {
            self.rewrite(target, old);
        }
        self.halves[jump].address = Address::new(self.label());
    }

    /// Rewrites a word just before or after the rewriting.
    fn patch(&mut self) {
        let (left, right) = (self.straight_instruction(), self.straight_instruction());
        let here = self.label();
        if self.choices.one_in(2) {
            self.halves.extend([left, right]);
            self.rewrite(here, pair_word(left, right));
        } else {
            self.rewrite(here + 2, pair_word(left, right));
            self.label();
            self.halves.extend([left, right]);
        }
    }

    /// Switches a word to and fro between `old` and other instructions or another address.
    fn rewrite(&mut self, target: usize, old: Word) {
        /// In each half, the lowest bit of an address and the bit that extends a short one.
        const ADDRESS_BITS: [u64; 4] = [1, 1 << 18, 1 << 24, 1 << 42];
        let change = match self.choices.below(5) {
            0 => Word::ZERO,
            1 | 2 => Word::new(self.choices.pick(&ADDRESS_BITS)),
            _ => old ^ pair_word(self.straight_instruction(), self.straight_instruction()),
        };
        let change = self.constant(change);
        self.emit(Operation::Xta, 0, target);
        self.emit(Operation::Aex, 0, change);
        match self.choices.below(4) {
            0 => self.extracode(0o75, target),
            1 => self.emit(Operation::Stx, 0, target),
            2 => {
                self.emit(Operation::Vtm, 0o16, target);
                self.emit(Operation::Atx, 0o16, 0);
            }
            _ => self.emit(Operation::Atx, 0, target),
        }
    }

    /// Saves the whole program on the drum, patches it, and brings the saved one back.
    fn drum_transfer(&mut self) {
        let sector = self.origin / CODE_WORDS;
        let save = 1 << 47 | (sector as u64 / 4) << 30 | (sector as u64 % 4) << 24 | 0o4 << 12;
        let (save, restore) =
            (self.constant(Word::new(save)), self.constant(Word::new(save | 1 << 39)));
        self.extracode(0o70, save);
        self.patch();
        self.extracode(0o70, restore);
    }

    fn free_register(&mut self) -> usize {
        self.choices.pick(&FREE_REGISTERS)
    }

    fn constant(&mut self, word: Word) -> usize {
        self.pool.push(word);
        POOL + self.pool.len() - 1
    }

    fn emit(&mut self, operation: Operation, register: usize, address: usize) {
        self.halves.push(instruction(operation.into(), register, address));
    }

    fn extracode(&mut self, code: u8, address: usize) {
        self.halves.push(instruction(Opcode::from_code(code).expect("an extracode"), 0, address));
        self.label();
    }

    fn label(&mut self) -> usize {
        self.halves.resize(self.halves.len().next_multiple_of(2), Instruction::PADDING);
        self.origin + self.halves.len() / 2
    }
}

pub(super) fn instruction(opcode: Opcode, register: usize, address: usize) -> Instruction {
    Instruction { register: Register::new(register), opcode, address: Address::new(address) }
}

pub(super) fn pair_word(left: Instruction, right: Instruction) -> Word {
    let bits = |half: Instruction| u64::from(half.encode().expect("every address is within reach"));
    Word::new(bits(left) << 24 | bits(right))
}
