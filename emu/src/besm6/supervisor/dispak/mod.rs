//! The services of the operating system DISPAK, for a task that is alone on the machine.
//!
//! They follow section 5.3 of DISPAK's manual of extracodes. The numbers of traps, and the place of
//! the account in a task's own field, are known from besm6/dispak. The surname and the name of the
//! installation are bezam's own.

mod input;
mod volumes;

use std::time::Duration;

use serde::{Deserialize, Serialize};

use self::input::Input;
use super::calls::DispakCall;
use super::system::CHANNEL;
use super::{Dubna, Refusal, bytes, clock, terminal};
use crate::besm6::job::Task;
use crate::besm6::{Address, Besm6, Register, Trap, Word, gost};

/// The account of a program that has no passport, in packed decimal.
const USUAL_ACCOUNT: Word = Word::new(0x4199_9900_0000);
const SURNAME: &str = "ПОЛЬЗОВАТЕЛЬ";
/// The system keeps what it knows of the task from this address of its own memory on.
const TASK_FIELD: usize = 0o12000;
const PAUSE_STEP: Duration = Duration::from_millis(80);
/// Several calls take the address of a buffer from this register.
const BUFFER: Register = Register::new(0o15);

/// The causes of traps, by their numbers.
const DIVISION_BY_ZERO: usize = 14;
const OVERFLOW: usize = 15;

/// What DISPAK knows of a task from its file.
#[derive(Serialize, Deserialize)]
pub(super) struct Dispak {
    account: Word,
    input: Input,
}

impl Default for Dispak {
    fn default() -> Self {
        Self { account: USUAL_ACCOUNT, input: Input::default() }
    }
}

impl From<&Task> for Dispak {
    fn from(task: &Task) -> Self {
        Self { account: task.passport.account, input: Input::from(task) }
    }
}

/// DISPAK's number for a trap of the processor. A function that fails counts as an overflow.
pub(super) fn cause_number(trap: Trap) -> usize {
    if trap == Trap::DivideByZero { DIVISION_BY_ZERO } else { OVERFLOW }
}

impl Dubna<'_> {
    /// `name` gives the extracode with its address, for a message.
    pub(super) fn dispak_call(
        &mut self,
        machine: &mut Besm6,
        call: DispakCall,
        address: Address,
        name: &dyn Fn() -> String,
    ) -> Result<(), Refusal> {
        use DispakCall::*;
        let Self { site, storage, traps, dispak, .. } = self;
        let acc = machine.registers.acc;
        let unit = acc.field(18, 13);
        let number = |number: usize| Word::new(number as u64);
        let answer = match call {
            Date => Some(clock::dispak_date(site)),
            TimeOfDay => Some(self.clock.time_of_day(machine, site)),
            ProcessorTime => Some(clock::processor_time(machine)),
            Account => Some(dispak.account),
            HalfOfSurname(half) => Word::pack(&gost_text(SURNAME, 12), 0).nth(half),
            Installation => Some(installation(machine)),
            PhysicalWord => Some(dispak.physical_word(machine, address)?),
            NextAddress => {
                machine.registers.set_m(Register::EXTRACODE, machine.registers.position.address());
                Some(machine.registers.position.address().into())
            }
            TrapCause => Some(number(traps.last_cause)),
            Handler => Some(Word::new(1 << 23) | traps.handler.into()),
            Terminals => Some(Word::new(terminal::SCALE)),
            Attach => Some(volumes::attach(storage, acc)),
            OrderScratch => Some(volumes::order_scratch(storage, acc)),
            VolumeNumber => Some(volumes::number(storage, unit, &mut machine.registers)),
            VolumeKind => Some(volumes::kind(storage, unit)),
            IsVolumeMissing => Some(number((!storage.is_available(acc.field(12, 1), site)).into())),
            IsVolumePresent => {
                Some(number(storage.is_available(volumes::number_in(acc), site).into()))
            }
            Offset => Some(Word::new((storage.offset(unit) as u64) << 24)),
            Lacking(what) => {
                // A task mostly comes here to load a system from a disc, so that is named first.
                storage.require_volumes(site)?;
                return Err(Refusal::Fault(format!(
                    "{} needs {what}, which bezam does not have",
                    name()
                )));
            }
            _ => None,
        };
        match answer {
            Some(answer) => machine.registers.acc = answer,
            None => self.dispak_action(machine, call, address)?,
        }
        Ok(())
    }

    /// Serves the calls that leave the accumulator alone.
    fn dispak_action(
        &mut self,
        machine: &mut Besm6,
        call: DispakCall,
        address: Address,
    ) -> Result<(), Refusal> {
        use DispakCall::*;
        let Self { site, storage, traps, dispak, .. } = self;
        let Besm6 { registers, memory, .. } = machine;
        let acc = registers.acc;
        match call {
            // With its left half full, the word sets an alarm, which is an event and never comes.
            Pause if acc.field(48, 25) == 0 => {
                self.clock.pause(PAUSE_STEP * acc.field(11, 1) as u32, site)
            }
            Surname => bytes::write(memory, acc.address(), &gost_text(SURNAME, 12), 0),
            Switches => bytes::write(memory, address, &[0; 7 * 6], 0),
            TrapText => {
                let text = match acc.field(7, 1) {
                    DIVISION_BY_ZERO => " ДЕЛЕНИЕ НА НУЛЬ",
                    OVERFLOW => " ПЕРЕПОЛНЕНИЕ АУ",
                    _ => "",
                };
                bytes::write(memory, registers.m(BUFFER), &gost_text(text, 18), 0);
            }
            SetCatches => traps.catches = acc.field(6, 1) + 1,
            SetHandler => (traps.handler, traps.catches) = (acc.address(), traps.catches.max(1)),
            SetOffset => storage.set_offset(acc.field(18, 13), acc.field(12, 1)),
            ShiftOrDetach => volumes::shift_or_detach(storage, address),
            ChangeResources => {
                volumes::change_resources(storage, acc, memory.load(address), memory)?
            }
            LoadArray(number) => dispak.input.load_array(number, memory)?,
            ReadCard => dispak.input.read_card(address, machine)?,
            _ => {}
        }
        Ok(())
    }
}

impl Dispak {
    /// A word of the system's own memory. All but two are closed to view, and so read as zero.
    fn physical_word(&self, machine: &Besm6, address: Address) -> Result<Word, Refusal> {
        const ACCOUNT_CELL: usize = TASK_FIELD + 0o77;
        if machine.registers.acc.bytes()[..] == gost_text("КЛЮЧАР", 6) {
            return Err(Refusal::Fault(
                "the program needs DISPAK's archive of named areas, which bezam does not have"
                    .into(),
            ));
        }
        Ok(match address.index() {
            0 => Word::new(CHANNEL << 41 | TASK_FIELD as u64),
            ACCOUNT_CELL => self.account,
            _ => Word::ZERO,
        })
    }
}

/// Gives the first five letters of the installation's name, and leaves the other six in the
/// low-order register, the system's version in M16 and the number of its disc in M15.
fn installation(machine: &mut Besm6) -> Word {
    let name = [&[0][..], &gost_text("BEZAM", 11)].concat();
    let [first, second] = [0, 1].map(|word| Word::pack(&name, 0).nth(word).unwrap_or_default());
    machine.registers.rmr = second;
    machine.registers.set_m(Register::EXTRACODE, Address::new(0x222));
    machine.registers.set_m(BUFFER, Address::new(2053));
    first
}

/// The codes of a text, with blanks up to `length`.
fn gost_text(text: &str, length: usize) -> Vec<u8> {
    format!("{text:length$}").chars().filter_map(gost::encode).collect()
}
