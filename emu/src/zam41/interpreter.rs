//! The fast interpreter: instructions are decoded once, and the registers stay in host ones.

use std::mem::{swap, take};

use super::memory::for_every_word;
use super::{Address, Instruction, Opcode, Operation, Registers, Trap, Word, Zam41};
use crate::{Machine, Pause, Predecoder};

const HALF: u32 = Word::MAGNITUDE_BITS;

/// The decoded form of every instruction that has run since its word last changed.
pub struct Decoder {
    decoded: Box<[Decoded; Address::COUNT]>,
    /// These are never decoded.
    barred: Vec<usize>,
}

#[derive(Clone, Copy, Default)]
#[repr(align(4))]
struct Decoded {
    /// `None` for a word that is not decoded yet, is a programmed instruction or is illegal.
    operation: Option<Operation>,
    flags: u8,
    address: u16,
}

const MODIFIED: u8 = 1;
const INDIRECT: u8 = 2;
const PROGRAMMED: u8 = 4;
const HAS_RUN: u8 = 8;

impl Default for Decoder {
    fn default() -> Self {
        Self { decoded: for_every_word(), barred: Vec::new() }
    }
}

impl Predecoder<Zam41> for Decoder {
    fn run(
        &mut self,
        machine: &mut Zam41,
        budget: u64,
        mut pause_at: impl FnMut(usize) -> bool,
    ) -> Pause<Trap> {
        use Operation::*;

        let Registers { mut a, mut m, mut b, counter, mut overflow } = machine.registers;
        let (table, memory) = (&mut *self.decoded, &mut machine.memory);
        let (mut next, mut remaining) = (counter.index(), budget);

        let pause = loop {
            if remaining == 0 {
                break Pause::Asked;
            }
            remaining -= 1;
            let here = Address::new(next);
            let Decoded { operation, flags, address } = table[here.index()];
            let mut e = Address::new(address.into());
            if flags & (MODIFIED | INDIRECT) != 0 {
                e = e.offset(if flags & MODIFIED != 0 { b.number() as isize } else { 0 });
                e = if flags & INDIRECT != 0 { memory.load(e).address() } else { e };
            }
            next += 1;

            macro_rules! jump_if {
                ($condition:expr, $target:expr) => {
                    if $condition {
                        next = $target.index();
                        if pause_at(next) {
                            break Pause::Asked;
                        }
                    }
                };
            }
            // Makes the stores, and pauses at the target if one of them changed code.
            macro_rules! call {
                ($has_changed:expr, $target:expr) => {{
                    if $has_changed {
                        next = $target.index();
                        break Pause::CodeChanged;
                    }
                    jump_if!(true, $target)
                }};
            }
            macro_rules! store {
                ($word:expr) => {
                    if memory.store(e, $word) {
                        break Pause::CodeChanged;
                    }
                };
            }
            macro_rules! add {
                ($register:ident $sign:tt) => {{
                    let sum = $register.number() $sign memory.load(e).number();
                    overflow |= sum.unsigned_abs() >> HALF != 0;
                    $register = Word::from_parts(sum < 0, sum.unsigned_abs().into());
                }};
            }
            macro_rules! shift_both {
                ($direction:tt) => {{
                    let both = (a.magnitude() << HALF | m.magnitude()) $direction e.index().min(63);
                    (a, m) = (with_magnitude(a, both >> HALF), with_magnitude(m, both));
                }};
            }

            match operation {
                None if flags & PROGRAMMED != 0 => {
                    let Opcode::Programmed(number) = Instruction::decode(memory.load(here)).opcode
                    else {
                        unreachable!("a word that changes is forgotten")
                    };
                    let has_changed = memory.store(Instruction::LINK, Address::new(next).into())
                        | memory.store(Instruction::ARGUMENT, e.into());
                    call!(has_changed, Instruction::ENTRIES.offset(number.into()));
                }
                None => {
                    remaining += 1;
                    if flags & HAS_RUN != 0 {
                        break Pause::Trap(Trap::Illegal);
                    }
                    next -= 1;
                    if self.barred.contains(&here.index()) {
                        break Pause::Barred;
                    }
                    memory.watch(here);
                    table[here.index()] = decode(memory.load(here));
                }
                Some(operation @ (Stp | Czy | Pis | Bcz | Bpi)) => {
                    remaining += 1;
                    break Pause::Trap(Trap::Call(operation, e));
                }

                Some(Sko) => jump_if!(true, e),
                Some(Ssl) => call!(memory.store(e, Address::new(next).into()), e.offset(1)),
                Some(Sze) => jump_if!(a.magnitude() == 0, e),
                Some(Snz) => jump_if!(a.magnitude() != 0, e),
                Some(Spl) => jump_if!(!a.is_negative(), e),
                Some(Smi) => jump_if!(a.is_negative(), e),
                Some(Sna) => jump_if!(take(&mut overflow), e),
                Some(Sra) => jump_if!(a == memory.load(e), here.offset(2)),
                Some(Srb) => jump_if!(b == memory.load(e), here.offset(2)),

                Some(Uma) => a = memory.load(e),
                Some(Umm) => m = memory.load(e),
                Some(Umb) => b = memory.load(e),
                Some(Uaa) => a = e.into(),
                Some(Uab) => b = e.into(),
                Some(Pza) => store!(a),
                Some(Pmm) => store!(m),
                Some(Pmb) => store!(b),

                Some(Doa) => add!(a+),
                Some(Oda) => add!(a -),
                Some(Dob) => add!(b+),
                Some(Odb) => add!(b -),
                Some(Mnm) => {
                    let x = memory.load(e);
                    let product = m.magnitude() * x.magnitude();
                    (a, m) =
                        (with_magnitude(m ^ x, product >> HALF), with_magnitude(m ^ x, product));
                }
                Some(Dzi) => {
                    let (x, dividend) = (memory.load(e), a.magnitude() << HALF | m.magnitude());
                    if a.magnitude() < x.magnitude() {
                        m = with_magnitude(a ^ x, dividend / x.magnitude());
                        a = with_magnitude(a, dividend % x.magnitude());
                    } else {
                        overflow = true;
                    }
                }
                Some(Zza) => a = a ^ Word::SIGN,
                Some(Nzb) => b = b & Word::MAX,

                Some(Kon) => a = a & memory.load(e),
                Some(Alt) => a = a | memory.load(e),
                Some(Roz) => a = a ^ memory.load(e),
                Some(Zam) => swap(&mut a, &mut m),
                Some(Zab) => swap(&mut a, &mut b),

                Some(Lwa) => a = with_magnitude(a, a.magnitude() << e.index().min(63)),
                Some(Pwa) => a = with_magnitude(a, a.magnitude() >> e.index().min(63)),
                Some(Lwd) => shift_both!(<<),
                Some(Pwd) => shift_both!(>>),
                Some(Lca) => {
                    let twice = u64::from(a.bits()) * (1 << Word::BITS | 1);
                    a = Word::new((twice << (e.index() % 24) >> Word::BITS) as u32);
                }
            }
        };
        machine.registers = Registers { a, m, b, counter: Address::new(next), overflow };
        machine.count(budget - remaining);
        pause
    }

    fn bar(&mut self, positions: &[usize]) {
        self.barred = positions.into();
    }

    fn forget(&mut self, address: usize) {
        self.decoded[address] = Decoded::default();
    }

    fn has_run(&self, position: usize) -> bool {
        self.decoded[position].flags & HAS_RUN != 0
    }

    /// Nothing here has a slow path. The translator learns of its own from its side exits.
    fn is_unusual(&self, _: usize) -> bool {
        false
    }
}

#[inline]
fn with_magnitude(signed: Word, magnitude: u64) -> Word {
    signed & Word::SIGN | Word::from_parts(false, magnitude)
}

#[cold]
fn decode(word: Word) -> Decoded {
    let Instruction { opcode, is_modified, is_indirect, address } = Instruction::decode(word);
    let flags = HAS_RUN | (u8::from(is_modified) * MODIFIED) | (u8::from(is_indirect) * INDIRECT);
    let (operation, flags) = match opcode {
        Opcode::Wired(operation) => (Some(operation), flags),
        Opcode::Programmed(_) => (None, flags | PROGRAMMED),
        Opcode::Unassigned(_) => (None, flags),
    };
    Decoded { operation, flags, address: address.index() as u16 }
}
