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
use super::calls::{Command, Enquiry};
use super::system::CHANNEL;
use super::{Dubna, Refusal, clock, terminal};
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

// DISPAK gives these numbers to the causes of traps.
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
    pub(super) fn answer(
        &mut self,
        machine: &mut Besm6,
        enquiry: Enquiry,
        address: Address,
    ) -> Result<Word, Refusal> {
        use Enquiry::*;
        let Self { site, storage, traps, dispak, .. } = self;
        let acc = machine.registers.acc;
        let unit = acc.field(18, 13);
        Ok(match enquiry {
            Date => clock::dispak_date(site),
            TimeOfDay => self.clock.time_of_day(machine, site),
            ProcessorTime => clock::processor_time(machine),
            Account => dispak.account,
            HalfOfSurname(half) => gost_word(SURNAME, half),
            Installation => installation(machine),
            PhysicalWord => dispak.physical_word(acc, address)?,
            NextAddress => {
                let next = machine.registers.position.address();
                machine.registers.set_m(Register::EXTRACODE, next);
                next.into()
            }
            TrapCause => Word::new(traps.last_cause as u64),
            Handler => Word::new(1 << 23) | traps.handler.into(),
            Terminals => Word::new(terminal::SCALE),
            Attach => volumes::attach(storage, acc),
            OrderScratch => volumes::order_scratch(storage, acc),
            VolumeNumber => volumes::number(storage, unit, &mut machine.registers),
            VolumeKind => volumes::kind(storage, unit),
            IsVolumeMissing => Word::new((!storage.is_available(acc.field(12, 1), site)).into()),
            IsVolumePresent => {
                Word::new(storage.is_available(volumes::number_in(acc), site).into())
            }
            Offset => Word::new((storage.offset(unit) as u64) << 24),
        })
    }

    pub(super) fn obey(
        &mut self,
        machine: &mut Besm6,
        command: Command,
        address: Address,
    ) -> Result<(), Refusal> {
        use Command::*;
        let Self { site, storage, traps, dispak, .. } = self;
        let Besm6 { registers, memory, .. } = machine;
        let acc = registers.acc;
        let mut write_text = |start: Address, text, words| {
            (0..words).for_each(|word| {
                _ = memory.store(start.offset(word as isize), gost_word(text, word))
            });
        };
        match command {
            // With its left half full, the word sets an alarm, which is an event and never comes.
            Pause if acc.field(48, 25) != 0 => {}
            Pause => self.clock.pause(PAUSE_STEP * acc.field(11, 1) as u32, site),
            WriteSurname => write_text(acc.address(), SURNAME, 2),
            WriteTrapText => write_text(registers.m(BUFFER), cause_text(acc.field(7, 1)), 3),
            WriteSwitches => memory.device_write(address, &[Word::ZERO; 7]),
            SetCatches => traps.catches = acc.field(6, 1) + 1,
            SetHandler => (traps.handler, traps.catches) = (acc.address(), traps.catches.max(1)),
            SetOffset => storage.set_offset(acc.field(18, 13), acc.field(12, 1)),
            ShiftOrDetach => volumes::shift_or_detach(storage, address),
            ChangeResources => {
                volumes::change_resources(storage, acc, memory.load(address), memory)?
            }
            LoadArray(number) => dispak.input.load_array(number, memory)?,
            ReadCard => dispak.input.read_card(address, machine)?,
        }
        Ok(())
    }
}

impl Dispak {
    /// A word of the system's own memory. All but two are closed to view, and so read as zero.
    fn physical_word(&self, key: Word, address: Address) -> Result<Word, Refusal> {
        const ACCOUNT_CELL: usize = TASK_FIELD + 0o77;
        if key == gost_word("КЛЮЧАР", 0) {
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
    /// The digit is the number of the drive that holds the system's disc.
    const NAME: &str = "0BEZAM";
    machine.registers.rmr = gost_word(NAME, 1);
    machine.registers.set_m(Register::EXTRACODE, Address::new(0x222));
    machine.registers.set_m(BUFFER, Address::new(2053));
    gost_word(NAME, 0)
}

fn cause_text(number: usize) -> &'static str {
    match number {
        DIVISION_BY_ZERO => " ДЕЛЕНИЕ НА НУЛЬ",
        OVERFLOW => " ПЕРЕПОЛНЕНИЕ АУ",
        _ => "",
    }
}

/// Gives one word of a text in GOST, as if the text were followed by blanks.
fn gost_word(text: &str, index: usize) -> Word {
    let mut codes = text.chars().skip(6 * index).filter_map(gost::encode);
    Word::from_bytes(std::array::from_fn(|_| codes.next().unwrap_or(gost::SPACE)))
}
