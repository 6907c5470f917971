//! The fast interpreter: instructions are decoded once, and the hot registers stay in host ones.

use super::{
    Address, Besm6, Group, Instruction, Mode, Operation, Position, Register, Trap, Word, alu,
    fast_alu,
};
use crate::{Machine, Pause, Predecoder};

/// The decoded form of every instruction that has run since its word last changed.
pub struct Decoder {
    decoded: Box<[Decoded; Position::COUNT]>,
    /// How often each instruction has left its quickest path.
    unusual: Vec<u8>,
    /// These are never decoded.
    barred: Vec<usize>,
}

#[derive(Clone, Copy, Default)]
#[repr(align(4))]
struct Decoded {
    /// `None` until the instruction is first reached.
    operation: Option<Operation>,
    register: u8,
    address: u16,
}

/// Fewer slow cases than this are taken for accidents of starting up.
const UNUSUAL: u8 = 40;
const STACK: usize = Register::STACK.index();

impl Default for Decoder {
    fn default() -> Self {
        let decoded = vec![Decoded::default(); Position::COUNT].try_into();
        let decoded = decoded.unwrap_or_else(|_| unreachable!("the length is the array's"));
        Self { decoded, unusual: vec![0; Position::COUNT], barred: Vec::new() }
    }
}

impl Predecoder<Besm6> for Decoder {
    fn run(
        &mut self,
        machine: &mut Besm6,
        budget: u64,
        mut pause_at: impl FnMut(usize) -> bool,
    ) -> Pause<Trap> {
        use Group::{Additive, Logical, Multiplicative};
        use Operation::*;

        // Full-width locals, which are masked where they are used, make the tightest code. The
        // machine's own mode stays right but for its group.
        let registers = &machine.registers;
        let (mut acc, mut rmr) = (registers.acc, registers.rmr);
        let mut group = usize::from(registers.mode.bits() & Mode::GROUP);
        let (mut position, mut modifier) = (registers.position.index(), registers.modifier.index());
        let mut remaining = budget;
        let table = &mut *self.decoded;

        let pause = 'run: loop {
            if remaining == 0 {
                break Pause::Asked;
            }
            remaining -= 1;
            let decoded = &table[position % Position::COUNT];
            let (operation, register) = (decoded.operation, usize::from(decoded.register));
            let address = usize::from(decoded.address) + std::mem::take(&mut modifier);
            position += 1;

            macro_rules! here {
                () => {
                    Position::new(position - 1)
                };
            }
            macro_rules! m {
                ($register:expr) => {
                    machine.registers.m(Register::new($register)).bits()
                };
            }
            macro_rules! set_m {
                ($register:expr, $value:expr) => {{
                    let (register, value) = (Register::new($register), Address::new($value));
                    machine.registers.set_m(register, value);
                    value
                }};
            }
            macro_rules! effective {
                () => {
                    address + m!(register)
                };
            }
            macro_rules! stack_mode {
                () => {
                    register == STACK && Address::new(address) == Address::ZERO
                };
            }
            macro_rules! move_stack {
                ($words:expr) => {
                    set_m!(STACK, m!(STACK).wrapping_add_signed($words))
                };
            }
            macro_rules! operand {
                () => {{
                    let source =
                        if stack_mode!() { move_stack!(-1) } else { Address::new(effective!()) };
                    machine.memory.load(source)
                }};
            }
            // The address as an operand whose exponent holds a count.
            macro_rules! count {
                () => {
                    Word::from_parts(effective!() as i32, 0)
                };
            }
            macro_rules! logical {
                ($acc:expr, $rmr:expr) => {
                    (acc, rmr, group) = ($acc, $rmr, Logical as usize)
                };
            }
            macro_rules! set_mode {
                ($bits:expr) => {{
                    machine.registers.mode = Mode::new($bits);
                    group = usize::from(machine.registers.mode.bits() & Mode::GROUP);
                }};
            }
            macro_rules! trap {
                ($trap:expr) => {{
                    remaining += 1;
                    break 'run Pause::Trap($trap);
                }};
            }
            macro_rules! arithmetic {
                ($operation:expr, $x:expr, $group:expr) => {{
                    let x = $x;
                    if let Some(sum) =
                        fast_alu::integer_sum($operation, acc, x, machine.registers.mode)
                    {
                        (acc, rmr) = (sum, Word::ZERO);
                    } else {
                        machine.registers.rmr = rmr;
                        let unusual = &mut self.unusual[here!().index()];
                        let work = |machine: &mut _, acc, x, unusual: &mut _| {
                            arithmetic($operation, machine, acc, x, unusual)
                        };
                        let trap = out_of_line(work, machine, acc, x, unusual);
                        (acc, rmr) = (machine.registers.acc, machine.registers.rmr);
                        if let Some(trap) = trap {
                            if $operation.takes_operand() && stack_mode!() {
                                move_stack!(1);
                            }
                            trap!(trap);
                        }
                    }
                    group = $group as usize;
                }};
            }
            // Stores the accumulator, and pauses after the rest of the instruction if code changed.
            macro_rules! store_then {
                ($address:expr, $rest:block) => {{
                    let target = Address::new($address);
                    if machine.memory.store_unwatched(target, acc) {
                        $rest
                    } else {
                        note(&mut self.unusual[here!().index()]);
                        let has_changed = machine.memory.store(target, acc);
                        $rest
                        if has_changed {
                            break 'run Pause::CodeChanged;
                        }
                    }
                }};
            }
            macro_rules! jump_if {
                ($condition:expr, $target:expr) => {
                    if $condition {
                        position = Position::left(Address::new($target)).index();
                        if pause_at(position) {
                            break 'run Pause::Asked;
                        }
                    }
                };
            }

            match operation {
                None => {
                    position -= 1;
                    let here = Position::new(position);
                    if here.address() == Address::ZERO {
                        trap!(Trap::JumpToZero);
                    }
                    modifier = address;
                    remaining += 1;
                    if self.barred.contains(&here.index()) {
                        break Pause::Barred;
                    }
                    table[here.index()] = decode(machine, here);
                }

                Some(Atx) => store_then!(effective!(), {
                    if stack_mode!() {
                        move_stack!(1);
                    }
                }),
                Some(Stx) => store_then!(effective!(), {
                    let top = move_stack!(-1);
                    logical!(machine.memory.load(top), rmr);
                }),
                Some(Xts) => store_then!(m!(STACK), {
                    move_stack!(1);
                    logical!(machine.memory.load(Address::new(effective!())), rmr);
                }),
                Some(Xta) => logical!(operand!(), rmr),

                Some(Add) => arithmetic!(Add, operand!(), Additive),
                Some(Sub) => arithmetic!(Sub, operand!(), Additive),
                Some(Rsub) => arithmetic!(Rsub, operand!(), Additive),
                Some(Amx) => arithmetic!(Amx, operand!(), Additive),
                Some(Avx) => arithmetic!(Avx, operand!(), Additive),
                Some(Mul) => arithmetic!(Mul, operand!(), Multiplicative),
                Some(Div) => arithmetic!(Div, operand!(), Multiplicative),
                Some(EaddX) => arithmetic!(EaddX, operand!(), Multiplicative),
                Some(EsubX) => arithmetic!(EsubX, operand!(), Multiplicative),
                Some(EaddN) => arithmetic!(EaddN, count!(), Multiplicative),
                Some(EsubN) => arithmetic!(EsubN, count!(), Multiplicative),
                Some(Yta) if group == Logical as usize => acc = rmr,
                Some(Yta) => arithmetic!(Yta, count!(), group),

                Some(Aax) => logical!(acc & operand!(), Word::ZERO),
                Some(Aox) => logical!(acc | operand!(), Word::ZERO),
                Some(Aex) => logical!(acc ^ operand!(), acc),
                Some(Arx) => {
                    (acc, rmr, group) =
                        (add_cyclic(acc.bits(), operand!()), Word::ZERO, Multiplicative as usize)
                }
                Some(Apx) => logical!(fast_alu::gather(acc, operand!()), Word::ZERO),
                Some(Aux) => logical!(fast_alu::scatter(acc, operand!()), Word::ZERO),
                Some(Acx) => {
                    logical!(add_cyclic(acc.bits().count_ones().into(), operand!()), Word::ZERO)
                }
                Some(Anx) => {
                    let place = if acc == Word::ZERO { 0 } else { acc.bits().leading_zeros() - 15 };
                    logical!(add_cyclic(place.into(), operand!()), Word::new(acc.bits() << place));
                }
                Some(Asx) => {
                    let (kept, caught) = shift(acc, operand!().exponent());
                    logical!(kept, caught);
                }
                Some(Asn) => {
                    let (kept, caught) = shift(acc, (effective!() % 128) as i32);
                    logical!(kept, caught);
                }

                Some(Xtr) => set_mode!(operand!().exponent() as usize),
                Some(Ntr) => set_mode!(effective!()),
                Some(Rte) => {
                    let mode = machine.registers.mode.bits() & !Mode::GROUP | group as u8;
                    logical!(Word::from_parts(mode.into(), 0) & count!(), rmr);
                }

                Some(Ati) => _ = set_m!(effective!(), acc.bits() as usize),
                Some(Sti) => {
                    let target = effective!();
                    move_stack!(-1);
                    set_m!(target, acc.bits() as usize);
                    logical!(machine.memory.load(Address::new(m!(STACK))), rmr);
                }
                Some(Ita) => logical!(Word::new(m!(effective!()) as u64), rmr),
                Some(Its) => store_then!(m!(STACK), {
                    move_stack!(1);
                    logical!(Word::new(m!(effective!()) as u64), rmr);
                }),
                Some(Mtj) => _ = set_m!(address, m!(register)),
                Some(JaddM) => _ = set_m!(address, m!(address) + m!(register)),
                Some(Vtm) => _ = set_m!(register, address),
                Some(Utm) => _ = set_m!(register, effective!()),
                Some(Utc) => modifier = Address::new(effective!()).index(),
                Some(Wtc) => modifier = operand!().address().index(),

                Some(Uza) => {
                    rmr = acc;
                    jump_if!(!Mode::new(group).omega(acc), effective!());
                }
                Some(U1a) => {
                    rmr = acc;
                    jump_if!(Mode::new(group).omega(acc), effective!());
                }
                Some(Uj) => jump_if!(true, effective!()),
                Some(Vjm) => {
                    set_m!(register, here!().next_word().index());
                    jump_if!(true, address);
                }
                Some(Vzm) => jump_if!(m!(register) == 0, address),
                Some(V1m) => jump_if!(m!(register) != 0, address),
                Some(Vlm) => jump_if!(m!(register) != 0, {
                    set_m!(register, m!(register) + 1);
                    address
                }),

                Some(Stop) => trap!(Trap::Stop(Address::new(effective!()))),
                Some(Privileged) => trap!(Trap::Illegal(machine.fetch(here!()).opcode)),
                Some(Extracode) => {
                    let here = here!();
                    set_m!(Register::EXTRACODE.index(), effective!());
                    position = Position::left(here.next_word()).index();
                    trap!(Trap::Extracode(machine.fetch(here).opcode));
                }
            }
        };

        let registers = &mut machine.registers;
        (registers.acc, registers.rmr) = (acc, rmr);
        registers.mode = Mode::new(usize::from(registers.mode.bits() & !Mode::GROUP) | group);
        (registers.position, registers.modifier) =
            (Position::new(position), Address::new(modifier));
        machine.count(budget - remaining);
        pause
    }

    #[inline]
    fn bar(&mut self, positions: &[usize]) {
        self.barred = positions.into();
    }

    fn forget(&mut self, address: usize) {
        self.decoded[Position::left(Address::new(address)).index()..][..2].fill(Decoded::default());
        self.unusual[Position::left(Address::new(address)).index()..][..2].fill(0);
    }

    #[inline]
    fn has_run(&self, position: usize) -> bool {
        self.decoded[position].operation.is_some()
    }

    #[inline]
    fn is_unusual(&self, position: usize) -> bool {
        self.unusual[position] >= UNUSUAL
    }
}

#[cold]
fn decode(machine: &mut Besm6, position: Position) -> Decoded {
    let Instruction { register, opcode, address } = machine.fetch(position);
    machine.memory.watch(position.address());
    Decoded {
        operation: Some(opcode.operation()),
        register: register.index() as u8,
        address: address.index() as u16,
    }
}

/// Makes `work` a function of its own, so that the loop around it keeps its values in registers.
#[inline(never)]
fn out_of_line(
    work: impl FnOnce(&mut Besm6, Word, Word, &mut u8) -> Option<Trap>,
    machine: &mut Besm6,
    acc: Word,
    x: Word,
    unusual: &mut u8,
) -> Option<Trap> {
    work(machine, acc, x, unusual)
}

/// Leaves the results in the machine.
#[inline(always)]
fn arithmetic(
    operation: Operation,
    machine: &mut Besm6,
    acc: Word,
    x: Word,
    unusual: &mut u8,
) -> Option<Trap> {
    let division = machine.division();
    let registers = &mut machine.registers;
    let (rmr, mode) = (registers.rmr, registers.mode);
    if let Some(results) = fast_alu::attempt(operation, acc, x, rmr, mode, division) {
        (registers.acc, registers.rmr) = results;
        let is_sum = matches!(operation, Operation::Add | Operation::Sub | Operation::Rsub);
        let unshifted = match operation {
            Operation::Mul => acc.exponent() + x.exponent() - 64,
            _ if is_sum => acc.exponent().max(x.exponent()),
            _ => 0,
        };
        let is_unusual = match mode.normalises() {
            true => {
                results.0 == Word::ZERO
                    || results.0.exponent() + (fast_alu::GUARD_BITS as i32) < unshifted
            }
            false => is_sum,
        };
        if is_unusual {
            note(unusual);
        }
        return None;
    }
    note(unusual);
    let outcome = alu::evaluate(operation, acc, x, rmr, mode, division);
    (registers.acc, registers.rmr) = (outcome.acc, outcome.rmr);
    outcome.trap
}

#[inline(always)]
fn note(count: &mut u8) {
    *count = count.saturating_add(1);
}

#[inline(always)]
fn add_cyclic(a: u64, b: Word) -> Word {
    let sum = a + b.bits();
    Word::new(sum + (sum >> 48))
}

/// Shifts by `count` less 64. The second word catches what falls out.
#[inline(always)]
fn shift(word: Word, count: i32) -> (Word, Word) {
    let bits = word.bits();
    match count - 64 {
        right @ 0..=48 => (Word::new(bits >> right), Word::new(bits << (48 - right))),
        left @ -48..0 => (Word::new(bits << -left), Word::new(bits >> (48 + left))),
        right @ 49.. => (Word::ZERO, Word::new(bits >> (right - 48))),
        left => (Word::ZERO, Word::new(bits << (-left - 48))),
    }
}
