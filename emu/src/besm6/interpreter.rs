//! The fast interpreter: instructions are decoded once, and the hot registers stay in host ones.

use super::{
    Address, Besm6, Group, Instruction, Mode, Operation, Position, Register, Trap, Word, fast_alu,
};
use crate::{Machine, Pause, Predecoder};

/// The decoded form of every instruction that has run since its word last changed.
pub struct Decoder {
    decoded: Box<[Decoded; Position::COUNT]>,
}

#[derive(Clone, Copy, Default)]
#[repr(align(4))]
struct Decoded {
    /// `None` until the instruction is first reached.
    operation: Option<Operation>,
    register: Register,
    address: Address,
}

impl Default for Decoder {
    fn default() -> Self {
        let decoded = vec![Decoded::default(); Position::COUNT].try_into();
        Self { decoded: decoded.unwrap_or_else(|_| unreachable!("the length is the array's")) }
    }
}

impl Decoder {
    #[cold]
    fn decode(&mut self, machine: &mut Besm6, position: Position) {
        let Instruction { register, opcode, address } = machine.fetch(position);
        self.decoded[position.index()] =
            Decoded { operation: Some(opcode.operation()), register, address };
        machine.memory.watch(position.address());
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

        let registers = &machine.registers;
        let (mut acc, mut rmr, mut mode) = (registers.acc, registers.rmr, registers.mode);
        let (mut position, mut modifier) = (registers.position, registers.modifier);
        let mut remaining = budget;

        let pause = 'run: loop {
            if remaining == 0 {
                break Pause::Asked;
            }
            let here = position;
            let Decoded { operation, register, address: field } = self.decoded[here.index()];
            let address = field + std::mem::take(&mut modifier);
            position = here.next();
            remaining -= 1;

            macro_rules! m {
                ($register:expr) => {
                    machine.registers.m($register)
                };
            }
            macro_rules! effective {
                () => {
                    address + m!(register)
                };
            }
            macro_rules! stack_mode {
                () => {
                    register == Register::STACK && address == Address::ZERO
                };
            }
            macro_rules! move_stack {
                ($words:expr) => {{
                    let top = m!(Register::STACK).offset($words);
                    machine.registers.set_m(Register::STACK, top);
                    top
                }};
            }
            macro_rules! operand {
                () => {{
                    let source = if stack_mode!() { move_stack!(-1) } else { effective!() };
                    machine.memory.load(source)
                }};
            }
            // The address as an operand whose exponent holds a count.
            macro_rules! count {
                () => {
                    Word::from_parts(effective!().index() as i32, 0)
                };
            }
            macro_rules! logical {
                ($acc:expr, $rmr:expr) => {{
                    (acc, rmr) = ($acc, $rmr);
                    mode = mode.with_group(Logical);
                }};
            }
            macro_rules! trap {
                ($trap:expr) => {{
                    remaining += 1;
                    break 'run Pause::Trap($trap);
                }};
            }
            macro_rules! arithmetic {
                ($operation:expr, $x:expr) => {{
                    let outcome = fast_alu::evaluate($operation, acc, $x, rmr, mode);
                    (acc, rmr) = (outcome.acc, outcome.rmr);
                    if let Some(trap) = outcome.trap {
                        if $operation.takes_operand() && stack_mode!() {
                            move_stack!(1);
                        }
                        trap!(trap);
                    }
                }};
                ($operation:expr, $x:expr, $group:expr) => {{
                    arithmetic!($operation, $x);
                    mode = mode.with_group($group);
                }};
            }
            // Stores the accumulator, and pauses after the rest of the instruction if code changed.
            macro_rules! store_then {
                ($address:expr, $rest:block) => {{
                    let target = $address;
                    let changed = machine.memory.store(target, acc);
                    $rest
                    if changed {
                        break 'run Pause::CodeChanged;
                    }
                }};
            }
            macro_rules! jump_if {
                ($condition:expr, $target:expr) => {
                    if $condition {
                        position = Position::left($target);
                        if pause_at(position.index()) {
                            break 'run Pause::Asked;
                        }
                    }
                };
            }

            match operation {
                None => {
                    position = here;
                    if here.address() == Address::ZERO {
                        trap!(Trap::JumpToZero);
                    }
                    self.decode(machine, here);
                    modifier = address;
                    remaining += 1;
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
                Some(Xts) => store_then!(m!(Register::STACK), {
                    move_stack!(1);
                    logical!(machine.memory.load(effective!()), rmr);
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
                Some(Yta) if mode.group() == Some(Logical) => acc = rmr,
                Some(Yta) => arithmetic!(Yta, count!()),

                Some(Aax) => logical!(acc & operand!(), Word::ZERO),
                Some(Aox) => logical!(acc | operand!(), Word::ZERO),
                Some(Aex) => logical!(acc ^ operand!(), acc),
                Some(Arx) => {
                    (acc, rmr) = (add_cyclic(acc.bits(), operand!()), Word::ZERO);
                    mode = mode.with_group(Multiplicative);
                }
                Some(Apx) => logical!(fast_alu::gather(acc, operand!()), Word::ZERO),
                Some(Aux) => logical!(fast_alu::scatter(acc, operand!()), Word::ZERO),
                Some(Acx) => {
                    logical!(add_cyclic(acc.bits().count_ones().into(), operand!()), Word::ZERO)
                }
                Some(Anx) => {
                    let place = (acc.bits().leading_zeros() - 15) % 49;
                    logical!(add_cyclic(place.into(), operand!()), Word::new(acc.bits() << place));
                }
                Some(Asx) => {
                    let (kept, caught) = shift(acc, operand!());
                    logical!(kept, caught);
                }
                Some(Asn) => {
                    let (kept, caught) = shift(acc, count!());
                    logical!(kept, caught);
                }

                Some(Xtr) => mode = Mode::new(operand!().exponent() as usize),
                Some(Ntr) => mode = Mode::new(effective!().index()),
                Some(Rte) => logical!(Word::from_parts(mode.bits().into(), 0) & count!(), rmr),

                Some(Ati) => machine.registers.set_m(named(effective!()), acc.address()),
                Some(Sti) => {
                    let target = named(effective!());
                    move_stack!(-1);
                    machine.registers.set_m(target, acc.address());
                    logical!(machine.memory.load(m!(Register::STACK)), rmr);
                }
                Some(Ita) => logical!(m!(named(effective!())).into(), rmr),
                Some(Its) => store_then!(m!(Register::STACK), {
                    move_stack!(1);
                    logical!(m!(named(effective!())).into(), rmr);
                }),
                Some(Mtj) => machine.registers.set_m(named(address), m!(register)),
                Some(JaddM) => {
                    machine.registers.set_m(named(address), m!(named(address)) + m!(register))
                }
                Some(Vtm) => machine.registers.set_m(register, address),
                Some(Utm) => machine.registers.set_m(register, effective!()),
                Some(Utc) => modifier = effective!(),
                Some(Wtc) => modifier = operand!().address(),

                Some(Uza) => {
                    rmr = acc;
                    jump_if!(!mode.omega(acc), effective!());
                }
                Some(U1a) => {
                    rmr = acc;
                    jump_if!(mode.omega(acc), effective!());
                }
                Some(Uj) => jump_if!(true, effective!()),
                Some(Vjm) => {
                    machine.registers.set_m(register, here.next_word());
                    jump_if!(true, address);
                }
                Some(Vzm) => jump_if!(m!(register) == Address::ZERO, address),
                Some(V1m) => jump_if!(m!(register) != Address::ZERO, address),
                Some(Vlm) => jump_if!(m!(register) != Address::ZERO, {
                    machine.registers.set_m(register, m!(register).offset(1));
                    address
                }),

                Some(Stop) => trap!(Trap::Stop(effective!())),
                Some(Privileged) => trap!(Trap::Illegal(machine.fetch(here).opcode)),
                Some(Extracode) => {
                    machine.registers.set_m(Register::EXTRACODE, effective!());
                    position = Position::left(here.next_word());
                    trap!(Trap::Extracode(machine.fetch(here).opcode));
                }
            }
        };

        let registers = &mut machine.registers;
        (registers.acc, registers.rmr, registers.mode) = (acc, rmr, mode);
        (registers.position, registers.modifier) = (position, modifier);
        machine.count(budget - remaining);
        pause
    }

    #[inline]
    fn forget(&mut self, address: usize) {
        self.decoded[Position::left(Address::new(address)).index()..][..2].fill(Decoded::default());
    }

    #[inline]
    fn has_run(&self, position: usize) -> bool {
        self.decoded[position].operation.is_some()
    }
}

#[inline(always)]
fn named(address: Address) -> Register {
    Register::new(address.index())
}

#[inline(always)]
fn add_cyclic(a: u64, b: Word) -> Word {
    let sum = a + b.bits();
    Word::new(sum + (sum >> 48))
}

/// Shifts by the exponent of `count`. The second word catches what falls out.
#[inline(always)]
fn shift(word: Word, count: Word) -> (Word, Word) {
    let right_by = |distance: i32| match distance {
        0.. => Word::new(word.bits() >> distance),
        _ => Word::new(word.bits() << (-distance).min(48)),
    };
    let distance = count.exponent() - 64;
    (right_by(distance), right_by(if distance > 0 { distance - 48 } else { distance + 48 }))
}
