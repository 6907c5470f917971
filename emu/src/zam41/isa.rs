//! The instruction table, from which decoding, assembling, disassembling and the manual's page come.
//!
//! No source that could be read gives a code or a field position. The layout here is a
//! reconstruction: from the top, one bit each for a programmed instruction, indirection and
//! modification by B, six bits of operation and fifteen of address.

use std::fmt::Write;

use super::{Address, Word};

/// How much of a row of the table is known. The code never is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Provenance {
    /// The manual of EOL-2 has the mnemonic, and its printed results fix the behaviour.
    Attested,
    /// The manual has the mnemonic, and the behaviour follows from its use there.
    Inferred,
    /// Made up, in the manner of the ZAM-2.
    Reconstructed,
}

macro_rules! table {
    ($($code:literal $name:ident $mnemonic:literal $provenance:ident $meaning:literal,)*) => {
        /// What an instruction does. E is the effective address, and X the word there.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Operation {
            $(#[doc = $meaning] $name,)*
        }

        const ROWS: &[Row] = &[$(Row {
            code: $code,
            operation: Operation::$name,
            mnemonic: $mnemonic,
            provenance: Provenance::$provenance,
            meaning: $meaning,
        }),*];
    };
}

struct Row {
    code: u8,
    operation: Operation,
    mnemonic: &'static str,
    provenance: Provenance,
    meaning: &'static str,
}

table! {
    0o01 Stp "STP" Reconstructed "Stop, with E as the cause",
    0o02 Sko "SKO" Inferred      "Jump to E",
    0o03 Ssl "SSL" Reconstructed "Call: store the address of the next instruction at E, and jump to E + 1",
    0o04 Sze "SZE" Reconstructed "Jump if A is zero, of either sign",
    0o05 Snz "SNZ" Reconstructed "Jump if A is not zero",
    0o06 Spl "SPL" Reconstructed "Jump if the sign of A is plus",
    0o07 Smi "SMI" Reconstructed "Jump if the sign of A is minus",
    0o10 Sna "SNA" Reconstructed "Jump if the overflow indicator is on, and turn it off",
    0o11 Sra "SRA" Reconstructed "Skip an instruction if A and X are the same in every bit",
    0o12 Srb "SRB" Reconstructed "Skip an instruction if B and X are the same in every bit",
    0o20 Uma "UMA" Inferred      "Load A with X",
    0o21 Umm "UMM" Attested      "Load M with X",
    0o22 Umb "UMB" Inferred      "Load B with X",
    0o23 Uaa "UAA" Reconstructed "Load A with E",
    0o24 Uab "UAB" Reconstructed "Load B with E",
    0o25 Pza "PZA" Inferred      "Store A at E",
    0o26 Pmm "PMM" Attested      "Store M at E",
    0o27 Pmb "PMB" Reconstructed "Store B at E",
    0o30 Doa "DOA" Inferred      "Add X to A",
    0o31 Oda "ODA" Reconstructed "Subtract X from A",
    0o32 Dob "DOB" Reconstructed "Add X to B",
    0o33 Odb "ODB" Reconstructed "Subtract X from B",
    0o34 Mnm "MNM" Attested      "Multiply M by X: the upper half to A and the lower to M",
    0o35 Dzi "DZI" Reconstructed "Divide A and M by X: the quotient to M and the remainder to A",
    0o36 Zza "ZZA" Reconstructed "Change the sign of A",
    0o37 Nzb "NZB" Inferred      "Make the sign of B plus",
    0o40 Kon "KON" Reconstructed "And X into A",
    0o41 Alt "ALT" Reconstructed "Or X into A",
    0o42 Roz "ROZ" Reconstructed "Exclusive-or X into A",
    0o43 Zam "ZAM" Reconstructed "Exchange A and M",
    0o44 Zab "ZAB" Reconstructed "Exchange A and B",
    0o50 Lwa "LWA" Reconstructed "Shift the magnitude of A left by E places",
    0o51 Pwa "PWA" Reconstructed "Shift the magnitude of A right by E places",
    0o52 Lwd "LWD" Reconstructed "Shift the magnitudes of A and M left together by E places",
    0o53 Pwd "PWD" Reconstructed "Shift the magnitudes of A and M right together by E places",
    0o54 Lca "LCA" Reconstructed "Rotate all 24 bits of A left by E places",
    0o70 Czy "CZY" Reconstructed "Read a character from input E into A; minus zero at the end",
    0o71 Pis "PIS" Reconstructed "Write the character in the low six bits of A to output E",
    0o72 Bcz "BCZ" Reconstructed "Read M words from address A of store E into core at B",
    0o73 Bpi "BPI" Reconstructed "Write M words from core at B to address A of store E",
}

/// Identifies the encoding. It is a hash of the codes and mnemonics, so it follows any correction.
pub const REVISION: u32 = {
    let (mut hash, mut index) = (0u32, 0);
    while index < ROWS.len() {
        let letters = ROWS[index].mnemonic.as_bytes();
        let row = u32::from_be_bytes([ROWS[index].code, letters[0], letters[1], letters[2]]);
        // A sum of mixed rows does not depend on their order.
        hash = hash.wrapping_add(row.wrapping_mul(row ^ 0x9e37_79b9).rotate_left(row % 31));
        index += 1;
    }
    hash
};

const BY_CODE: [Option<Operation>; 64] = {
    let (mut table, mut index) = ([None; 64], 0);
    while index < ROWS.len() {
        table[ROWS[index].code as usize] = Some(ROWS[index].operation);
        index += 1;
    }
    table
};

impl Operation {
    /// Every operation, in the order of the table.
    pub fn all() -> impl Iterator<Item = Self> {
        ROWS.iter().map(|row| row.operation)
    }

    /// The operation with this mnemonic, in capitals.
    pub fn from_mnemonic(mnemonic: &str) -> Option<Self> {
        Self::all().find(|operation| operation.mnemonic() == mnemonic)
    }

    /// Its name in MSAS.
    pub fn mnemonic(self) -> &'static str {
        ROWS[self as usize].mnemonic
    }

    /// Whether only the supervisor can complete it.
    pub fn calls_supervisor(self) -> bool {
        matches!(self, Self::Stp | Self::Czy | Self::Pis | Self::Bcz | Self::Bpi)
    }

    /// Whether its address is a number, or is not used, and so names no word.
    pub(super) fn takes_number(self) -> bool {
        use Operation::*;
        self.calls_supervisor()
            || matches!(self, Uaa | Uab | Zza | Nzb | Zam | Zab | Lwa | Pwa | Lwd | Pwd | Lca)
    }
}

/// The operation field with the bit for a programmed instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Opcode {
    /// An instruction of the table.
    Wired(Operation),
    /// A call of the routine that has this number, below 64.
    Programmed(u8),
    /// A code that the table lacks.
    Unassigned(u8),
}

/// One word, taken apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Instruction {
    /// What to do.
    pub opcode: Opcode,
    /// Whether B, with its sign, is added to the address.
    pub is_modified: bool,
    /// Whether the word at the address, after that, holds the effective address.
    pub is_indirect: bool,
    /// Below [`Address::DIRECT`].
    pub address: Address,
}

const PROGRAMMED: u32 = 1 << 23;
const INDIRECT: u32 = 1 << 22;
const MODIFIED: u32 = 1 << 21;
const CODE_SHIFT: u32 = 15;

impl Instruction {
    /// Where a programmed instruction leaves the address of the instruction after it.
    pub const LINK: Address = Address::new(0);
    /// Where it leaves its effective address.
    pub const ARGUMENT: Address = Address::new(1);
    /// Programmed instruction `n` then jumps to this address plus `n`.
    pub const ENTRIES: Address = Address::new(64);
    /// The bits of a word that hold the address.
    pub const ADDRESS_FIELD: Word = Word::new(Address::DIRECT as u32 - 1);

    /// Any word is an instruction.
    #[inline]
    pub fn decode(word: Word) -> Self {
        let (bits, code) = (word.bits(), (word.bits() >> CODE_SHIFT & 0o77) as u8);
        Self {
            opcode: match BY_CODE[usize::from(code)] {
                _ if bits & PROGRAMMED != 0 => Opcode::Programmed(code),
                Some(operation) => Opcode::Wired(operation),
                None => Opcode::Unassigned(code),
            },
            is_modified: bits & MODIFIED != 0,
            is_indirect: bits & INDIRECT != 0,
            address: (word & Self::ADDRESS_FIELD).address(),
        }
    }

    /// The word, with the low 15 bits of the address.
    pub fn encode(self) -> Word {
        let (flag, code) = match self.opcode {
            Opcode::Wired(operation) => (0, ROWS[operation as usize].code),
            Opcode::Programmed(code) => (PROGRAMMED, code),
            Opcode::Unassigned(code) => (0, code),
        };
        let modes =
            (u32::from(self.is_indirect) * INDIRECT) | (u32::from(self.is_modified) * MODIFIED);
        let field = Word::from(self.address) & Self::ADDRESS_FIELD;
        Word::new(flag | modes | u32::from(code & 0o77) << CODE_SHIFT) | field
    }
}

/// The table in Markdown, as `docs/zam41.md` has it.
pub fn instruction_table() -> String {
    let mut table = String::from("| Code | Mnemonic | Meaning | Provenance |\n|---|---|---|---|\n");
    for Row { code, mnemonic, meaning, provenance, .. } in ROWS {
        let provenance = format!("{provenance:?}").to_lowercase();
        writeln!(table, "| {code:02o} | `{mnemonic}` | {meaning} | {provenance} |")
            .expect("a string takes any text");
    }
    table
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_word_encodes_back_to_itself() {
        for high in 0..512 {
            let word = Word::new(high << CODE_SHIFT | 0o52525);
            assert_eq!(Instruction::decode(word).encode(), word);
        }
    }

    #[test]
    fn no_two_rows_share_a_code_or_a_mnemonic() {
        for row in ROWS {
            assert_eq!(BY_CODE[usize::from(row.code)], Some(row.operation));
            assert_eq!(Operation::from_mnemonic(row.mnemonic), Some(row.operation));
        }
    }

    #[test]
    fn only_the_nine_mnemonics_of_the_manual_claim_a_source() {
        let sourced = ROWS.iter().filter(|row| row.provenance != Provenance::Reconstructed);
        let mut mnemonics: Vec<_> = sourced.map(|row| row.mnemonic).collect();
        mnemonics.sort_unstable();
        assert_eq!(mnemonics.join(" "), "DOA MNM NZB PMM PZA SKO UMA UMB UMM");
    }
}
