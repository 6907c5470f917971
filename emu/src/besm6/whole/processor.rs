//! The state of the whole machine.

use std::io;

use super::access::Buffers;
use super::buffers::{FetchBuffer, WriteBuffer};
use super::control::{self, Control};
use super::interpreter::PagedDecoder;
use super::mapping::Mapping;
use super::view::View;
use super::{CoreMemory, Interrupts, Trap};
use crate::besm6::{
    Address, Besm6, Division, Instruction, Position, Register, Registers, Word, disassembler,
    timing,
};
use crate::image::MachineKind;
use crate::{Action, Difference, Machine, State, stored};

/// A whole BESM-6 processor with its memory. Its devices belong to a supervisor on the host.
#[derive(Clone)]
#[repr(C)]
pub struct WholeBesm6 {
    /// The registers that a user program sees. The position in them is virtual.
    pub registers: Registers,
    pub(super) instructions: u64,
    pub(super) control: Control,
    /// The memory.
    pub memory: CoreMemory,
    pub(super) view: View,
    /// The main interrupt register.
    pub interrupts: Interrupts,
    pub(super) alarm: u64,
    /// The count of instructions at which the handler of the last fault began.
    pub(super) handler_start: Option<u64>,
    pub(super) mapping: Mapping,
    pub(super) buffers: Buffers,
    division: Division,
}

impl WholeBesm6 {
    /// A machine after its reset button: in supervisor mode at switch register 1, with interrupts,
    /// mapping and protection off, and halting on a fault. It divides as the hardware did.
    pub fn new() -> Box<Self> {
        let (control, mapping) = (Control::new(), Mapping::default());
        let registers =
            Registers { position: Position::left(Address::new(1)), ..Default::default() };
        let mut machine = Box::new(Self {
            registers,
            instructions: 0,
            control,
            memory: CoreMemory::new(),
            view: View::new(&mapping),
            interrupts: Interrupts::default(),
            alarm: u64::MAX,
            handler_start: None,
            mapping,
            buffers: Buffers {
                are_visible: false,
                writes: WriteBuffer::new(),
                fetches: FetchBuffer::default(),
            },
            division: Division::Hardware,
        });
        machine.update_view();
        machine
    }

    /// How the processor divides.
    #[inline]
    pub fn division(&self) -> Division {
        self.division
    }

    /// Chooses how the processor divides from now on.
    pub fn set_division(&mut self, division: Division) {
        self.division = division;
    }

    /// Chooses, before the first instruction, whether a program can see the write and fetch
    /// buffers. If so, every engine runs at the pace of the reference interpreter.
    pub fn set_buffers(&mut self, are_visible: bool) {
        self.buffers.are_visible = are_visible;
    }

    /// Asks for [`Trap::Alarm`] in place of each step, once this many instructions are complete.
    pub fn set_alarm(&mut self, instructions: u64) {
        self.alarm = instructions;
    }

    /// Whether the processor is serving an extracode or an interrupt.
    #[inline]
    pub fn is_supervisor(&self) -> bool {
        self.control.is_supervisor()
    }

    /// The instruction that memory now holds for a virtual position.
    pub(super) fn instruction_at(&self, position: Position) -> Instruction {
        Instruction::at(position, self.word_at(self.physical(position.address())))
    }

    #[inline]
    pub(super) fn physical(&self, address: Address) -> usize {
        self.mapping.physical(self.control.instruction_at(address))
    }

    fn word_at(&self, address: usize) -> Word {
        self.memory.load(address).word()
    }
}

impl Machine for WholeBesm6 {
    type Trap = Trap;
    type Predecoder = PagedDecoder;

    const NAME: &'static str = Besm6::NAME;
    const ADDRESSES: usize = CoreMemory::WORDS;
    const POSITIONS: usize = 2 * CoreMemory::WORDS;
    const REAL_WORDS: usize = Besm6::REAL_WORDS;

    fn step(&mut self) -> Result<(), Trap> {
        let result = self.advance();
        self.update_view();
        result.inspect(|()| self.count(1))
    }

    #[inline]
    fn instructions(&self) -> u64 {
        self.instructions
    }

    #[inline]
    fn count(&mut self, instructions: u64) {
        self.instructions += instructions;
    }

    #[inline]
    fn position(&self) -> usize {
        let position = self.registers.position;
        2 * self.physical(position.address()) + usize::from(position.is_right())
    }

    #[inline]
    fn address_of(position: usize) -> usize {
        position / 2 % CoreMemory::WORDS
    }

    #[inline]
    fn word(&self, address: usize) -> u64 {
        self.word_at(address).bits()
    }

    fn integer(&self, address: usize) -> i64 {
        self.word_at(address).mantissa()
    }

    fn real(&self, address: usize) -> f64 {
        self.word_at(address).to_f64()
    }

    fn accumulator(&self) -> (i64, f64) {
        (self.registers.acc.mantissa(), self.registers.acc.to_f64())
    }

    fn characters(word: u64) -> Vec<Option<char>> {
        Besm6::characters(word)
    }

    fn frame(&self) -> usize {
        self.registers.m(Register::FRAME).index()
    }

    fn link(&self) -> usize {
        self.registers.m(Register::LINK).index()
    }

    fn state(&self) -> State<'_> {
        State::new(MachineKind::Besm6, self)
    }

    fn named_registers(&self) -> Vec<(&'static str, u64)> {
        let mut registers = self.registers.named();
        let high =
            control::NAMED.map(|(name, number)| (name, self.control.get(number).index() as u64));
        registers.extend(high);
        registers.push(("grp", self.interrupts.pending().bits()));
        registers.push(("mgrp", self.interrupts.mask().bits()));
        registers.push(("supervisor", self.is_supervisor().into()));
        registers
    }

    fn instruction(&self, position: usize) -> String {
        if position == self.position() && self.is_interrupt_due() {
            return "external interrupt".into();
        }
        Instruction::at(Position::new(position), self.word_at(position / 2)).to_string()
    }

    #[inline]
    fn action(&self) -> Action {
        match self.is_interrupt_due() {
            true => timing::INTERRUPT,
            false => timing::action(self.instruction_at(self.registers.position)),
        }
    }

    fn save(&self) -> Vec<u8> {
        let times = (self.instructions, self.alarm, self.handler_start);
        let parts = (self.registers, self.control, self.interrupts, self.mapping, self.buffers);
        stored::encode(&(times, parts, self.division, self.memory.save()))
    }

    fn restore(bytes: &[u8]) -> io::Result<Box<Self>> {
        let (times, parts, division, words): (_, _, _, Vec<_>) = stored::decode(bytes)?;
        let mut new = Self::new();
        (new.instructions, new.alarm, new.handler_start) = times;
        (new.registers, new.control, new.interrupts, new.mapping, new.buffers) = parts;
        new.memory = CoreMemory::restore(&words)
            .filter(|_| new.registers.are_possible() && new.instructions >> 62 == 0)
            .ok_or_else(stored::malformed)?;
        (new.view, new.division) = (View::new(&new.mapping), division);
        new.update_view();
        Ok(new)
    }

    fn listing(&self) -> String {
        disassembler::around(self.registers.position, |position| self.instruction_at(position))
    }

    fn describe_registers(&self) -> String {
        let high =
            control::NAMED.map(|(name, number)| format!("{name} {:?}", self.control.get(number)));
        format!(
            "{}{}\n{} mode  grp {:?}  mgrp {:?}\n",
            self.registers.describe(),
            high.join("  "),
            if self.is_supervisor() { "supervisor" } else { "user" },
            self.interrupts.pending(),
            self.interrupts.mask(),
        )
    }

    #[inline]
    fn watch(&mut self, address: usize) {
        self.memory.watch(address);
    }

    #[inline]
    fn touch(&mut self, address: usize) {
        self.memory.touch(address);
    }

    #[inline]
    fn take_changed_code(&mut self) -> Option<usize> {
        self.memory.take_changed()
    }

    fn first_difference(&self, other: &Self) -> Option<Difference> {
        let (a, b) = (self, other);
        Difference::between("the instruction count", a.instructions, b.instructions)
            .or_else(|| a.registers.first_difference(&b.registers))
            .or_else(|| {
                (0o20..0o40).find_map(|n| {
                    Difference::between(format_args!("m{n:o}"), a.control.get(n), b.control.get(n))
                })
            })
            .or_else(|| Difference::between("the control unit", a.control, b.control))
            .or_else(|| Difference::between("grp", a.interrupts, b.interrupts))
            .or_else(|| Difference::between("the last fault", a.handler_start, b.handler_start))
            .or_else(|| Difference::between("the mapping", a.mapping, b.mapping))
            .or_else(|| Difference::between("the buffers", a.buffers, b.buffers))
            .or_else(|| {
                let (address, [ours, theirs]) = a.memory.first_difference(&b.memory)?;
                Difference::between(format_args!("word {address:07o}"), ours, theirs)
            })
    }
}
