//! ZAM-41 programs that run for ever: they loop, call in both ways, overflow, trap, and rewrite
//! themselves by store and by drum transfer.

use bezam_emu::zam41::{Address, Instruction, Opcode, Operation, Word, Zam41};

use super::Choices;

/// The code lies low, or just under the end of the direct addresses.
const ORIGINS: [usize; 2] = [1000, Address::DIRECT - CODE_WORDS];
const CODE_WORDS: usize = 400;
const DATA: usize = 200;
const DATA_WORDS: usize = 16;
/// Constants, counters and instruction words, which random stores mostly spare.
const POOL: usize = 300;

pub fn program(choices: &mut Choices) -> Box<Zam41> {
    let origin = choices.pick(&ORIGINS);
    let mut writer = Writer {
        choices,
        machine: Zam41::new(),
        origin,
        next: origin,
        pool: POOL,
        calls: Vec::new(),
        sites: Vec::new(),
    };
    for address in DATA..DATA + DATA_WORDS {
        let word = writer.word();
        writer.put(address, word);
    }
    for number in 0..writer.choices.below(6) {
        writer.routine(number as u8);
    }
    let start = writer.next;
    writer.fragments(3);
    writer.emit(Operation::Sko, start);
    writer.machine.registers.counter = Address::new(start);
    writer.machine
}

struct Writer<'a, 'b> {
    choices: &'a mut Choices<'b>,
    machine: Box<Zam41>,
    origin: usize,
    next: usize,
    pool: usize,
    /// The instructions that call the routines.
    calls: Vec<Instruction>,
    /// Instructions that may be rewritten.
    sites: Vec<usize>,
}

impl Writer<'_, '_> {
    fn routine(&mut self, number: u8) {
        let (start, is_programmed) = (self.next, self.choices.one_in(2));
        let link = if is_programmed { Instruction::LINK.index() } else { start };
        self.next += usize::from(!is_programmed);
        self.fragments(1);
        let back = self.choices.pick(&[Operation::Sko, Operation::Spl, Operation::Sze]);
        for operation in [back, Operation::Sko] {
            self.append(Instruction { is_indirect: true, ..plain(operation, link) });
        }
        if is_programmed {
            self.put(
                Instruction::ENTRIES.index() + usize::from(number),
                plain(Operation::Sko, start).encode(),
            );
            let call = Instruction { opcode: Opcode::Programmed(number), ..self.instruction() };
            self.calls.push(call);
        } else {
            self.calls.push(plain(Operation::Ssl, link));
        }
    }

    fn fragments(&mut self, depth: usize) {
        use Operation::*;
        for _ in 0..=self.choices.below(4 + 2 * depth) {
            if self.next > self.origin + CODE_WORDS - 80 {
                return;
            }
            match self.choices.below(16) {
                0 | 1 if depth > 0 => {
                    let (jump, operation) =
                        (self.next, self.choices.pick(&[Sze, Snz, Spl, Smi, Sna]));
                    self.next += 1;
                    self.fragments(depth - 1);
                    self.put(jump, plain(operation, self.next).encode());
                }
                2 if depth > 0 => self.counted_loop(depth),
                3 | 4 if !self.calls.is_empty() => {
                    let call = self.choices.pick(&self.calls);
                    self.append(call);
                }
                5 if !self.sites.is_empty() => self.rewrite(),
                6 if self.choices.one_in(4) => {
                    let word = Word::new(self.choices.bits(24) as u32);
                    self.append(Instruction::decode(word));
                }
                _ => {
                    self.sites.push(self.next);
                    let instruction = self.instruction();
                    self.append(instruction);
                }
            }
        }
    }

    fn counted_loop(&mut self, depth: usize) {
        use Operation::*;
        let (counter, one) = (self.constant(Word::ZERO), self.constant(Word::new(1)));
        let rounds = self.choices.pick(&[3, 1, 20, 200]);
        self.emit(Uaa, rounds);
        let head = self.next;
        self.emit(Pza, counter);
        self.fragments(depth - 1);
        self.emit(Uma, counter);
        self.emit(Oda, one);
        self.emit(Snz, head);
    }

    /// Toggles a site between two instructions or two addresses, or swaps it with a word of the drum.
    fn rewrite(&mut self) {
        use Operation::*;
        let site = self.choices.pick(&self.sites);
        if self.choices.one_in(4) {
            let (one, other) = (self.constant(Word::new(1)), self.choices.pick(&self.sites));
            self.emit(Umm, one);
            for (operation, drum, core) in
                [(Bpi, 0, site), (Bpi, 1, other), (Bcz, 1, site), (Bcz, 0, other)]
            {
                self.emit(Uaa, drum);
                self.emit(Uab, core);
                self.emit(operation, 0);
            }
            return;
        }
        let difference = match self.choices.below(3) {
            0 => self.instruction().encode() ^ self.machine.memory.load(Address::new(site)),
            _ => Word::new(self.choices.bits(3) as u32),
        };
        let difference = self.constant(difference);
        self.emit(Uma, site);
        self.emit(Roz, difference);
        self.emit(Pza, site);
    }

    fn instruction(&mut self) -> Instruction {
        use Operation::*;
        let stays = |operation: &Operation| {
            !operation.calls_supervisor()
                && !matches!(operation, Sko | Ssl | Sze | Snz | Spl | Smi | Sna)
        };
        let operation = self.choices.pick(&Operation::all().filter(stays).collect::<Vec<_>>());
        let address = match operation {
            Lwa | Pwa | Lwd | Pwd | Lca | Uab if !self.choices.one_in(4) => self.choices.below(70),
            _ => DATA + self.choices.below(DATA_WORDS),
        };
        Instruction {
            is_modified: self.choices.one_in(5),
            is_indirect: self.choices.one_in(5),
            ..plain(operation, address)
        }
    }

    fn word(&mut self) -> Word {
        let magnitude = match self.choices.below(5) {
            0 => self.choices.bits(3),
            1 => Word::MAX.magnitude() - self.choices.bits(2),
            2 => 1 << self.choices.below(24),
            3 => DATA as u64 + self.choices.bits(4),
            _ => self.choices.bits(23),
        };
        Word::from_parts(self.choices.one_in(3), magnitude)
    }

    fn constant(&mut self, word: Word) -> usize {
        self.put(self.pool, word);
        self.pool += 1;
        self.pool - 1
    }

    fn emit(&mut self, operation: Operation, address: usize) {
        self.append(plain(operation, address));
    }

    fn append(&mut self, instruction: Instruction) {
        self.put(self.next, instruction.encode());
        self.next += 1;
    }

    fn put(&mut self, address: usize, word: Word) {
        self.machine.memory.store(Address::new(address), word);
    }
}

pub(super) fn plain(operation: Operation, address: usize) -> Instruction {
    Instruction {
        opcode: Opcode::Wired(operation),
        is_modified: false,
        is_indirect: false,
        address: Address::new(address),
    }
}
