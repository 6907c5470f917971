//! The instruction set: one table that drives decoding, assembling and disassembling.
//!
//! An instruction is 24 bits: an index register (4), a format bit, and then either a bit that
//! extends the address with 070000, an opcode (6) and an address (12), or an opcode (4) and an
//! address (15).

use std::fmt;

use super::{Address, Position, Register, Word};

/// What an instruction does. The names follow the Madlen mnemonics.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(u8)]
pub enum Operation {
    /// Store the accumulator.
    Atx,
    /// Store the accumulator, then pop it.
    Stx,
    /// Push the accumulator, then load it.
    Xts,
    /// Add.
    Add,
    /// Subtract.
    Sub,
    /// Subtract the accumulator from the operand.
    Rsub,
    /// Subtract magnitudes.
    Amx,
    /// Load the accumulator.
    Xta,
    /// Bitwise and.
    Aax,
    /// Bitwise exclusive or.
    Aex,
    /// Add with end-around carry.
    Arx,
    /// Negate if the operand is negative.
    Avx,
    /// Bitwise or.
    Aox,
    /// Divide.
    Div,
    /// Multiply.
    Mul,
    /// Gather the bits under a mask at the high end.
    Apx,
    /// Scatter the highest bits under a mask.
    Aux,
    /// Count the ones, and add the operand.
    Acx,
    /// Find the highest one, and add the operand.
    Anx,
    /// Add the operand's exponent.
    EaddX,
    /// Subtract the operand's exponent.
    EsubX,
    /// Shift by the operand's exponent.
    Asx,
    /// Set the mode from the operand's exponent.
    Xtr,
    /// Read the mode into the exponent.
    Rte,
    /// Read the low-order register.
    Yta,
    /// Add the address to the exponent.
    EaddN,
    /// Subtract the address from the exponent.
    EsubN,
    /// Shift by the address.
    Asn,
    /// Set the mode from the address.
    Ntr,
    /// Copy the accumulator to an index register.
    Ati,
    /// Copy the accumulator to an index register, then pop it.
    Sti,
    /// Copy an index register to the accumulator.
    Ita,
    /// Push the accumulator, then copy an index register to it.
    Its,
    /// Copy one index register to another.
    Mtj,
    /// Add one index register to another.
    JaddM,
    /// Add the address to that of the next instruction.
    Utc,
    /// Add the operand to the address of the next instruction.
    Wtc,
    /// Set an index register.
    Vtm,
    /// Add to an index register.
    Utm,
    /// Jump if ω is 0.
    Uza,
    /// Jump if ω is 1.
    U1a,
    /// Jump.
    Uj,
    /// Jump, leaving the return address in an index register.
    Vjm,
    /// Stop.
    Stop,
    /// Jump if an index register is zero.
    Vzm,
    /// Jump if an index register is not zero.
    V1m,
    /// Unless an index register is zero, add one to it and jump.
    Vlm,
    /// Call the supervisor.
    Extracode,
    /// Anything that a user program may not execute.
    Privileged,
}

impl Operation {
    /// Whether the operand is a word of memory, which is popped in stack mode.
    #[inline]
    pub const fn takes_operand(self) -> bool {
        use Operation::*;
        matches!(
            self,
            Add | Sub
                | Rsub
                | Amx
                | Xta
                | Aax
                | Aex
                | Arx
                | Avx
                | Aox
                | Div
                | Mul
                | Apx
                | Aux
                | Acx
                | Anx
                | EaddX
                | EsubX
                | Asx
                | Xtr
                | Wtc
        )
    }

    /// Whether the address is a place to jump to.
    #[inline]
    pub const fn is_jump(self) -> bool {
        use Operation::*;
        matches!(self, Uza | U1a | Uj | Vjm | Vzm | V1m | Vlm)
    }

    /// Whether control comes back at the next word, passing over a right half.
    #[inline]
    pub const fn resumes_at_next_word(self) -> bool {
        matches!(self, Self::Vjm | Self::Extracode)
    }
}

struct Row {
    code: u8,
    madlen: &'static str,
    bemsh: &'static str,
    operation: Operation,
}

const SHORT_OPCODES: usize = 64;

const TABLE: [Row; 80] = {
    use Operation::*;
    const fn row(code: u8, madlen: &'static str, bemsh: &'static str, operation: Operation) -> Row {
        Row { code, madlen, bemsh, operation }
    }
    [
        row(0o000, "atx", "зп", Atx),
        row(0o001, "stx", "зпм", Stx),
        row(0o002, "mod", "рег", Privileged),
        row(0o003, "xts", "счм", Xts),
        row(0o004, "a+x", "сл", Add),
        row(0o005, "a-x", "вч", Sub),
        row(0o006, "x-a", "вчоб", Rsub),
        row(0o007, "amx", "вчаб", Amx),
        row(0o010, "xta", "сч", Xta),
        row(0o011, "aax", "и", Aax),
        row(0o012, "aex", "нтж", Aex),
        row(0o013, "arx", "слц", Arx),
        row(0o014, "avx", "знак", Avx),
        row(0o015, "aox", "или", Aox),
        row(0o016, "a/x", "дел", Div),
        row(0o017, "a*x", "умн", Mul),
        row(0o020, "apx", "сбр", Apx),
        row(0o021, "aux", "рзб", Aux),
        row(0o022, "acx", "чед", Acx),
        row(0o023, "anx", "нед", Anx),
        row(0o024, "e+x", "слп", EaddX),
        row(0o025, "e-x", "вчп", EsubX),
        row(0o026, "asx", "сд", Asx),
        row(0o027, "xtr", "рж", Xtr),
        row(0o030, "rte", "счрж", Rte),
        row(0o031, "yta", "счмр", Yta),
        row(0o032, "*32", "зпп", Privileged),
        row(0o033, "ext", "счп", Privileged),
        row(0o034, "e+n", "слпа", EaddN),
        row(0o035, "e-n", "вчпа", EsubN),
        row(0o036, "asn", "сда", Asn),
        row(0o037, "ntr", "ржа", Ntr),
        row(0o040, "ati", "уи", Ati),
        row(0o041, "sti", "уим", Sti),
        row(0o042, "ita", "счи", Ita),
        row(0o043, "its", "счим", Its),
        row(0o044, "mtj", "уии", Mtj),
        row(0o045, "j+m", "сли", JaddM),
        row(0o046, "*46", "соп", Privileged),
        row(0o047, "*47", "э47", Privileged),
        row(0o050, "*50", "э50", Extracode),
        row(0o051, "*51", "э51", Extracode),
        row(0o052, "*52", "э52", Extracode),
        row(0o053, "*53", "э53", Extracode),
        row(0o054, "*54", "э54", Extracode),
        row(0o055, "*55", "э55", Extracode),
        row(0o056, "*56", "э56", Extracode),
        row(0o057, "*57", "э57", Extracode),
        row(0o060, "*60", "э60", Extracode),
        row(0o061, "*61", "э61", Extracode),
        row(0o062, "*62", "э62", Extracode),
        row(0o063, "*63", "э63", Extracode),
        row(0o064, "*64", "э64", Extracode),
        row(0o065, "*65", "э65", Extracode),
        row(0o066, "*66", "э66", Extracode),
        row(0o067, "*67", "э67", Extracode),
        row(0o070, "*70", "э70", Extracode),
        row(0o071, "*71", "э71", Extracode),
        row(0o072, "*72", "э72", Extracode),
        row(0o073, "*73", "э73", Extracode),
        row(0o074, "*74", "э74", Extracode),
        row(0o075, "*75", "э75", Extracode),
        row(0o076, "*76", "э76", Extracode),
        row(0o077, "*77", "э77", Extracode),
        row(0o200, "*20", "э20", Extracode),
        row(0o210, "*21", "э21", Extracode),
        row(0o220, "utc", "мода", Utc),
        row(0o230, "wtc", "мод", Wtc),
        row(0o240, "vtm", "уиа", Vtm),
        row(0o250, "utm", "слиа", Utm),
        row(0o260, "uza", "по", Uza),
        row(0o270, "u1a", "пе", U1a),
        row(0o300, "uj", "пб", Uj),
        row(0o310, "vjm", "пв", Vjm),
        row(0o320, "ij", "выпр", Privileged),
        row(0o330, "stop", "стоп", Stop),
        row(0o340, "vzm", "пио", Vzm),
        row(0o350, "v1m", "пино", V1m),
        row(0o360, "*36", "втбрз", Vzm),
        row(0o370, "vlm", "цикл", Vlm),
    ]
};

/// The SIMH simulator has these names of its own, beside those of the table.
const SIMH_NAMES: [(&str, u8); 4] =
    [("э32", 0o032), ("увв", 0o033), ("э46", 0o046), ("э36", 0o360)];

/// A row of the instruction table.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Opcode(u8);

impl Opcode {
    // The privileged instructions share one operation, so the whole machine tells them by these.
    pub(super) const MOD: Self = Self(0o02);
    pub(super) const EXT: Self = Self(0o33);
    pub(super) const SET_M: Self = Self(0o46);
    pub(super) const ADD_TO_M: Self = Self(0o47);
    pub(super) const IJ: Self = Self(SHORT_OPCODES as u8 + (0o320 - 0o200) / 8);

    /// Every opcode, in numerical order.
    pub fn all() -> impl Iterator<Item = Self> {
        (0..TABLE.len() as u8).map(Self)
    }

    /// The opcode with this number: 000 to 077, or 200 to 370 in steps of 10.
    pub fn from_code(code: u8) -> Option<Self> {
        let row = if code < 0o200 { code } else { SHORT_OPCODES as u8 + (code - 0o200) / 8 };
        TABLE.get(usize::from(row)).is_some_and(|row| row.code == code).then_some(Self(row))
    }

    /// The opcode with this lower-case mnemonic of Madlen, BEMSH or SIMH.
    pub fn from_mnemonic(name: &str) -> Option<Self> {
        let of_simh = || Self::from_code(SIMH_NAMES.iter().find(|(other, _)| *other == name)?.1);
        Self::all()
            .find(|opcode| opcode.row().madlen == name || opcode.row().bemsh == name)
            .or_else(of_simh)
    }

    /// The opcode's number.
    #[inline]
    pub const fn code(self) -> u8 {
        self.row().code
    }

    /// The Madlen mnemonic.
    #[inline]
    pub const fn mnemonic(self) -> &'static str {
        self.row().madlen
    }

    /// What the opcode does.
    #[inline]
    pub const fn operation(self) -> Operation {
        self.row().operation
    }

    /// Whether the format has room for all 15 bits of an address.
    #[inline]
    pub const fn is_long(self) -> bool {
        self.0 as usize >= SHORT_OPCODES
    }

    /// Whether the format can hold `address`.
    #[inline]
    pub const fn reaches(self, address: Address) -> bool {
        self.is_long() || matches!(address.index() >> 12, 0 | 7)
    }

    #[inline]
    const fn row(self) -> &'static Row {
        &TABLE[self.0 as usize]
    }
}

impl From<Operation> for Opcode {
    /// The first opcode that does `operation`.
    fn from(operation: Operation) -> Self {
        Self::all().find(|opcode| opcode.operation() == operation).expect("the table is complete")
    }
}

impl fmt::Debug for Opcode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.mnemonic())
    }
}

/// A decoded half-word.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Instruction {
    /// The index register.
    pub register: Register,
    /// The opcode.
    pub opcode: Opcode,
    /// The address field, extended to 15 bits.
    pub address: Address,
}

impl Instruction {
    /// `,utc,`, which fills an unused half of a word and does nothing.
    pub const PADDING: Self = Self::decode(0o0220_0000);

    /// The instruction in the half of `word` that `position` names.
    #[inline]
    pub const fn at(position: Position, word: Word) -> Self {
        Self::decode(if position.is_right() { word.field(24, 1) } else { word.field(48, 25) } as u32)
    }

    /// Decodes the low 24 bits of `bits`. Every pattern is some instruction.
    #[inline]
    pub const fn decode(bits: u32) -> Self {
        let half = Word::new(bits as u64);
        let (row, address) = if half.bit(20) {
            (SHORT_OPCODES + half.field(19, 16), half.field(15, 1))
        } else {
            (half.field(18, 13), half.field(12, 1) + half.field(19, 19) * 0o70000)
        };
        Self {
            register: Register::new(half.field(24, 21)),
            opcode: Opcode(row as u8),
            address: Address::new(address),
        }
    }

    /// The bits of the encoding that are not the address.
    #[inline]
    pub const fn operation_bits(self) -> u32 {
        if self.opcode.is_long() { 0o7770_0000 } else { 0o7677_0000 }
    }

    /// The 24 bits of the instruction, unless the address is beyond its format.
    pub fn encode(self) -> Option<u32> {
        let address = self.address.index() as u32;
        let address_bits = match self.opcode.is_long() {
            true => address,
            false => (address >> 14) << 18 | address & 0o7777,
        };
        let bits = (self.register.index() as u32) << 20 | u32::from(self.opcode.code()) << 12;
        self.opcode.reaches(self.address).then_some(bits | address_bits)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_half_word_encodes_back_to_itself() {
        for bits in (0..1 << 24).step_by(7) {
            assert_eq!(Instruction::decode(bits).encode(), Some(bits));
        }
    }

    #[test]
    fn a_short_address_cannot_name_the_middle_of_memory() {
        let load = |address| Instruction {
            register: Register::ZERO,
            opcode: Operation::Xta.into(),
            address: Address::new(address),
        };
        assert_eq!(load(0o7777).encode(), Some(0o0010_7777));
        assert_eq!(load(0o10000).encode(), None);
        assert_eq!(load(0o67777).encode(), None);
        assert_eq!(load(0o70000).encode(), Some(0o0110_0000));
    }
}
