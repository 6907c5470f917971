//! The forms in which the BESM-6's instructions are proved.
//!
//! Code is specialised on an instruction's fields. A patched form has an unknown address, and so
//! covers them all. The other forms have the fixed addresses that the translator tells apart.

use bezam_emu::besm6::{Address, Instruction, Opcode, Operation, Position, Register};

use super::{M, MODE, MODIFIER, POSITION, WATCHED, WORDS};
use crate::proofs::logic::Term;
use crate::proofs::subject::Form;

const CODE: usize = 0o100;
const OPERAND: usize = 0o2000;

/// Masks for APX and AUX, whose code has a shift for each run of ones, up to three.
const MASKS: [u64; 8] = [
    0o7777_7777_7777_7777,
    0o4000_0000_0000_0001,
    0o0000_0000_0000_0377,
    0o7740_0000_0000_0000,
    0o0003_7777_0000_0000,
    0o0017_0017_0017_0000,
    0o7000_0001_0000_0777,
    0o2525_2525_2525_2525,
];

/// What one instruction leaves to the next at translation time: a known group or constant, index
/// registers at hand, a stored word, and doubts that are not yet tested.
const SEQUENCES: &str = "sequences";
const PROGRAMS: &[&str] = &[
    "xta 2000; uza 300",
    "arx 2000; u1a 300",
    "avx 2000; uza 300",
    "avx 2000; u1a 300",
    "ntr 3; uza 300",
    "ntr 7; yta 100",
    "ntr 23; yta 100",
    "ntr 46; rte 77",
    "ntr 3; e+n 101",
    "aex 2000; yta 100",
    "asx 2000; yta 100",
    "uza 300; yta 100",
    "e+x 2000; xta 2001; yta 100",
    "ntr 10; yta 100",
    "e+x 2000; e-x 2001",
    "e+x 2000; atx 2001; aox 2001",
    "e+x 2000; xta 2001; aax 2002",
    "vtm 7(5); e+x 2000; utm 1(6)",
    "xta 0; anx 2000",
    "xta 0; acx 2000",
    "xta 0; asx 2000",
    "xta 0; avx 2000",
    "utc 0(5); xta 2000(6)",
    "utc 7(5); utc 77771(6); atx 0(17)",
    "wtc 2000; vtm 3(5); ita 5",
    "wtc 0(17); xta 0(17)",
    "utm 77777(5); utm 1(5); vzm 300(5)",
    "j+m 6(5); j+m 6(6); ita 6",
    "ati 5; utm 3(5); xta 0(5)",
    "utm 1(6); ati 0(5); ita 6",
    "utm 1(6); ita 0(5)",
    "utm 1(6); utc 0(5); mtj 0(7); ita 6",
    "atx 0(17); xta 2000; aex 0(17)",
    "xts 2000; xts 2001; stx 2002; sti 5",
    "atx 2000; xta 2001; atx 0(5); xta 2000",
    "atx 1(5); xta 2001; atx 2(5); xta 1(5)",
];

pub fn mnemonics() -> Vec<&'static str> {
    use Operation::*;
    let traps = |opcode: &Opcode| matches!(opcode.operation(), Stop | Privileged | Extracode);
    Opcode::all().filter(|opcode| !traps(opcode)).map(Opcode::mnemonic).chain([SEQUENCES]).collect()
}

pub fn of(mnemonic: &str) -> Vec<Form> {
    let shapes = match Opcode::from_mnemonic(mnemonic) {
        Some(opcode) => shapes(opcode),
        None => PROGRAMS.iter().map(|text| Shape::of(text.split("; ").map(parse))).collect(),
    };
    shapes.iter().flat_map(|shape| (0..4).map(|mode| shape.form(mode))).collect()
}

/// A form but for its mode.
#[derive(Clone, Default)]
struct Shape {
    program: Vec<Instruction>,
    is_right: bool,
    is_modified: bool,
    is_patched: bool,
    /// The word that the translator finds at [`OPERAND`].
    operand: u64,
}

fn shapes(opcode: Opcode) -> Vec<Shape> {
    use Operation::*;
    let plain = |register, address| {
        let (register, address) = (Register::new(register), Address::new(address));
        Shape::of([Instruction { register, opcode, address }])
    };
    let mut shapes = Vec::new();
    for register in [0, 5, 0o17] {
        let shape = plain(register, OPERAND);
        shapes.extend([
            shape.clone(),
            plain(register, 0),
            Shape { is_right: true, ..plain(register, 0o77777) },
            Shape { is_modified: true, ..shape.clone() },
            Shape { is_patched: true, ..shape.clone() },
            Shape { is_right: true, is_modified: true, is_patched: true, ..shape },
        ]);
    }
    let fixed = |address| plain(0, address);
    match opcode.operation() {
        Apx | Aux => shapes.extend(MASKS.map(|operand| Shape { operand, ..fixed(OPERAND) })),
        Asn | Ntr | Rte => shapes.extend((1..0o200).map(fixed)),
        Yta | EaddN | EsubN => shapes.extend([0o77, 0o100, 0o101].map(fixed)),
        Ati | Sti | Ita | Its => shapes.extend((1..16).map(fixed)),
        Mtj | JaddM => shapes.extend((0..256).map(|both| plain(both / 16, both % 16))),
        Vtm | Utm | Vjm | Vzm | V1m | Vlm => shapes.extend((1..16).map(|m| plain(m, 0o300))),
        _ => {}
    }
    shapes
}

/// Reads `MNEMONIC ADDRESS` or `MNEMONIC ADDRESS(REGISTER)`.
fn parse(text: &str) -> Instruction {
    let mut fields = text.split([' ', '(', ')']);
    let opcode = fields.next().and_then(Opcode::from_mnemonic).expect("a mnemonic comes first");
    let mut octal =
        || fields.next().map_or(0, |n| usize::from_str_radix(n, 8).expect("it is octal"));
    Instruction { opcode, address: Address::new(octal()), register: Register::new(octal()) }
}

impl Shape {
    fn of(program: impl IntoIterator<Item = Instruction>) -> Self {
        Self { program: program.into_iter().collect(), ..Self::default() }
    }

    /// `mode` has the two bits that code is specialised on. The other four stay unknown.
    fn form(&self, mode: u64) -> Form {
        let start = Position::left(Address::new(CODE)).index() + usize::from(self.is_right);
        let mut halves = [Instruction::PADDING; 8];
        halves[start % 2..][..self.program.len()].copy_from_slice(&self.program);
        let bits = |half: Instruction| u64::from(half.encode().expect("the address is short"));
        let words = halves.chunks(2).map(|pair| WORDS.word(bits(pair[0]) << 24 | bits(pair[1])));

        let position = POSITION.holding(0, POSITION.word(start as u64));
        let mut at_translation = vec![
            position,
            MODE.holding(0, MODE.word(mode)),
            MODIFIER.holding(0, MODIFIER.word(self.is_modified.into())),
            WORDS.holding(OPERAND, WORDS.word(self.operand)),
        ];
        at_translation
            .extend((CODE..).zip(words).map(|(address, word)| WORDS.holding(address, word)));

        let mut given = vec![
            position,
            MODE.holding(0, Term::variable("rau", 0, 4).concat(MODE.word(mode).low(2))),
            M.holding(0, M.word(0)),
            WORDS.holding(0, WORDS.word(0)),
            WATCHED.holding(0, true.into()),
        ];
        given.extend((!self.is_modified).then(|| MODIFIER.holding(0, MODIFIER.word(0))));
        given.extend(self.is_patched.then(|| WORDS.holding(CODE, Term::variable("code", 0, 48))));

        let positions = (start..start + self.program.len()).collect();
        let is_zero = |each: &Instruction| {
            each.opcode.operation().takes_operand()
                && (each.register, each.address) == (Register::ZERO, Address::ZERO)
        };
        Form {
            text: self.text(mode),
            positions,
            is_patched: self.is_patched,
            has_zero_operand: self.program.iter().any(is_zero),
            at_translation,
            given,
        }
    }

    fn text(&self, mode: u64) -> String {
        let program: Vec<_> = self.program.iter().map(|each| each.to_string()).collect();
        let modified = if self.is_modified { ", modified" } else { "" };
        let patched = if self.is_patched { ", patched" } else { "" };
        format!("`{}`{modified}{patched}, mode {mode}", program.join("; "))
    }
}
