//! Programs for long runs. Each walks through a table of operands again and again, and stops before
//! each walk to have the table filled anew.
//!
//! Every result goes into a checksum, so a wrong one is still there when the engines are compared.

use std::ops::Range;

use bezam_emu::besm6::{Address, Besm6, Division, Instruction, Mode, Operation, Position, Word};
use bezam_emu::zam41::{self, Zam41};

use super::machine_code::{instruction, pair_word};
use super::zam41_code::plain;
use super::{Choices, numbers};

const SUM: usize = 100;
/// A few words that the loop stores into.
const SCRATCH: usize = 101;
const CODE: usize = 200;
const STACK: usize = 3000;
const TURNS: usize = 1024;
/// A turn of the loop takes its operands from this many words.
const WINDOW: usize = 8;
pub const TABLE: Range<usize> = 1024..1024 + TURNS + WINDOW;

/// A source of operands. Ordinary ones keep an instruction in its quickest code, and corners move
/// it on to wider code, so each case has its own mix.
#[derive(Clone)]
pub struct Operands {
    random: fastrand::Rng,
    corner_odds: u32,
    are_integers: bool,
}

impl Operands {
    pub fn new(choices: &mut Choices) -> Self {
        Self {
            random: fastrand::Rng::with_seed(choices.bits(32)),
            corner_odds: choices.pick(&[2000, 100, 10, 1]),
            are_integers: choices.one_in(4),
        }
    }

    pub fn besm6(&mut self, previous: Word) -> Word {
        let random = &mut self.random;
        if random.u32(..self.corner_odds) == 0 {
            numbers::partner(&mut Choices::new(&random.u128(..).to_le_bytes()), previous)
        } else if self.are_integers {
            Word::from_parts(104, random.i64(..) >> random.u32(26..64))
        } else {
            let mantissa = random.i64(1 << 39..1 << 40);
            Word::from_parts(random.i32(60..69), if random.bool() { mantissa } else { !mantissa })
        }
    }

    pub fn zam41(&mut self) -> zam41::Word {
        let random = &mut self.random;
        let magnitude = match random.u32(..self.corner_odds) {
            0 => (1u64 << random.u32(..24)).wrapping_add_signed(random.i64(-2..=1)),
            _ => random.u64(..1 << 20),
        };
        zam41::Word::from_parts(random.bool(), magnitude)
    }
}

pub fn besm6(choices: &mut Choices) -> Box<Besm6> {
    use Operation::*;
    let mut machine = Besm6::new();
    machine.registers.mode = Mode::new(choices.below(64));
    machine.set_division(choices.pick(Division::ALL));
    machine.registers.position = Position::left(Address::new(CODE));

    let mut code = Besm6Code(Vec::new());
    code.emit(&[(Stop, 0, 0), (Vtm, 1, Address::COUNT + 1 - TURNS)]);
    let head = code.label();
    code.emit(&[(Vtm, 0o17, STACK)]);
    (0..=choices.below(10)).for_each(|_| code.statement(choices));
    code.emit(&[(Vlm, 1, head), (Uj, 0, CODE)]);
    code.label();
    let words: Vec<_> = code.0.chunks(2).map(|pair| pair_word(pair[0], pair[1])).collect();
    machine.memory.device_write(Address::new(CODE), &words);
    machine
}

struct Besm6Code(Vec<Instruction>);

impl Besm6Code {
    fn statement(&mut self, choices: &mut Choices) {
        use Operation::*;
        if choices.one_in(4) {
            self.emit(&[(Ntr, 0, choices.below(64))]);
        }
        self.emit(&[(Xta, 1, Self::operand(choices))]);
        (0..=choices.below(6)).for_each(|_| self.operation(choices));
        if choices.one_in(3) {
            self.emit(&[(Xts, 0, 0), (Yta, 0, 0), (Arx, 0o17, 0)]);
        }
        self.emit(&[(Arx, 0, SUM), (Atx, 0, SUM)]);
    }

    fn operation(&mut self, choices: &mut Choices) {
        use Operation::*;
        const COMMON: [Operation; 9] = [Add, Sub, Mul, Add, Mul, Rsub, Amx, Avx, Div];
        const OTHERS: [Operation; 11] = [Aax, Aex, Aox, Arx, Apx, Aux, Acx, Anx, EaddX, EsubX, Asx];
        let (common, operand) = (choices.pick(&COMMON), Self::operand(choices));
        let (scratch, register) = (SCRATCH + choices.below(3), 5 + choices.below(3));
        match choices.below(16) {
            0..=6 => self.emit(&[(common, 1, operand)]),
            7 | 8 => self.emit(&[(choices.pick(&OTHERS), 1, operand)]),
            9 => self.emit(&[(choices.pick(&[Asn, EaddN, EsubN, Yta]), 0, 52 + choices.below(25))]),
            10 => self.emit(&[(Xts, 1, operand), (common, 0o17, 0)]),
            11 => self.emit(&[(Atx, 0, scratch)]),
            12 => self.emit(&[(common, 0, scratch)]),
            13 => {
                self.emit(&[(Ati, 0, register), (JaddM, register, 5), (Its, 0, 5), (Aex, 0o17, 0)])
            }
            14 => self.emit(&[(Wtc, 1, operand), (choices.pick(&[Asn, Rte, Utm]), register, 0)]),
            _ => {
                let jump = self.0.len();
                self.emit(&[(choices.pick(&[Uza, U1a]), 0, 0), (common, 1, operand)]);
                self.0[jump].address = Address::new(self.label());
            }
        }
    }

    /// M1 counts up to zero.
    fn operand(choices: &mut Choices) -> usize {
        TABLE.start + TURNS - 1 + choices.below(WINDOW)
    }

    fn emit(&mut self, instructions: &[(Operation, usize, usize)]) {
        for &(operation, register, address) in instructions {
            self.0.push(instruction(operation.into(), register, address));
        }
    }

    fn label(&mut self) -> usize {
        self.0.resize(self.0.len().next_multiple_of(2), Instruction::PADDING);
        CODE + self.0.len() / 2
    }
}

pub fn zam41(choices: &mut Choices) -> Box<Zam41> {
    use zam41::Operation::*;
    let [saved, one, turns] = [0, 1, 2].map(|offset| SCRATCH + offset);
    let mut code = vec![plain(Stp, 0), plain(Uab, 0)];
    let head = CODE + code.len();
    let indexed = |choices: &mut Choices, operations: &[_]| {
        let (operation, address) = (choices.pick(operations), TABLE.start + choices.below(WINDOW));
        zam41::Instruction { is_modified: true, ..plain(operation, address) }
    };
    for _ in 0..=choices.below(10) {
        code.push(indexed(choices, &[Uma]));
        for _ in 0..=choices.below(6) {
            let (next, places) = (CODE + code.len() + 2, choices.below(50));
            let usual = indexed(choices, &[Doa, Oda, Doa, Mnm, Umm, Kon, Alt, Roz]);
            code.extend(match choices.below(12) {
                0..=4 => vec![usual],
                5 => vec![plain(choices.pick(&[Lwa, Pwa, Lwd, Pwd, Lca, Zza, Zam]), places)],
                6 => vec![zam41::Instruction { is_modified: true, ..plain(Lca, places) }],
                7 => vec![plain(Pwa, 8 + places / 4), indexed(choices, &[Dzi])],
                8 => vec![plain(choices.pick(&[Sze, Snz, Spl, Smi, Sna]), next), usual],
                9 => vec![indexed(choices, &[Sra]), usual],
                10 => vec![zam41::Instruction { is_indirect: true, ..usual }],
                _ => {
                    let change = plain(choices.pick(&[Dob, Odb, Nzb]), SUM);
                    let swap = plain(Zab, 0);
                    vec![plain(Pmb, saved), swap, change, swap, plain(Umb, saved)]
                }
            });
        }
        let add_to_sum = [plain(Roz, SUM), plain(Lca, 7), plain(Pza, SUM)];
        code.extend(add_to_sum);
        if choices.one_in(2) {
            code.extend([plain(Zam, 0)].into_iter().chain(add_to_sum));
        }
    }
    code.extend([plain(Dob, one), plain(Srb, turns), plain(Sko, head), plain(Sko, CODE)]);

    let mut machine = Zam41::new();
    let constants = [(one, 1), (turns, TURNS as u32)].map(|(at, n)| (at, zam41::Word::new(n)));
    for (address, word) in (CODE..).zip(code.iter().map(|each| each.encode())).chain(constants) {
        machine.memory.store(zam41::Address::new(address), word);
    }
    machine.registers.counter = zam41::Address::new(CODE);
    machine
}
