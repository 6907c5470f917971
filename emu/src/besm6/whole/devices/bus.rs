//! The bus, which serves instruction 033 and keeps the devices' appointments.

use std::collections::BTreeMap;
use std::io;
use std::path::PathBuf;

use super::equipment::{Equipment, SavedMedia};
use super::exchange::ControlWord;
use super::operator::Conclusion;
use super::port::{Port, not_emulated};
use super::registers::Devices;
use super::timer::TICKS_IN_SECOND;
use crate::besm6::whole::{Trap, WholeBesm6};
use crate::besm6::{Address, Word};
use crate::console::Progress;
use crate::image::Image;
use crate::stored::Format;
use crate::{Console, Fault, Machine, Resumable, Stop, Supervisor};

const FORMAT: Format =
    Format { magic: b"BEZAMBUS", version: 1, name: "snapshot of a whole machine" };
/// Where a person is at a terminal, images are written back after every this many idle ticks.
const WRITE_BACK_TICKS: u64 = 10 * TICKS_IN_SECOND;
/// These bits of the main interrupt register are wires from the channels of drums, discs and tapes,
/// so only a command to the channel takes them down.
const WIRED: Word = Word::new(0o1400_7437_0000_0000);
/// The console's first two outputs are the terminals, and the next two the printers.
const FIRST_PRINTER_OUTPUT: usize = 2;

/// The devices of a whole machine, with the operator who tends them.
pub struct Bus<'io> {
    devices: Devices,
    equipment: Equipment,
    console: Console<'io>,
    /// The digest that each medium had when its file was last written.
    written: BTreeMap<PathBuf, u64>,
    idle_ticks: u64,
    has_unflushed_text: bool,
}

impl<'io> Bus<'io> {
    /// Loads `image` into a machine that has just been reset, and connects its devices.
    ///
    /// Outputs 1 and 2 of the console are the terminals. Outputs 3 and 4 are the printers, which
    /// share the first terminal's if they are not bound.
    pub fn start(
        image: &Image,
        equipment: &Equipment,
        console: Console<'io>,
    ) -> (Box<WholeBesm6>, Self) {
        let mut machine = equipment.load(image);
        let devices = Devices::reset(equipment, &mut machine);
        machine.set_alarm(devices.timer.due);
        let bus = Self {
            devices,
            equipment: equipment.clone(),
            console,
            written: BTreeMap::new(),
            idle_ticks: 0,
            has_unflushed_text: false,
        };
        (machine, bus)
    }

    /// Whether the devices that a snapshot has saved in `bytes` are those of a whole machine.
    pub fn has_saved(bytes: &[u8]) -> bool {
        bytes.starts_with(FORMAT.magic)
    }

    /// The trap that `machine` will give before it executes anything more, if there is one.
    pub fn overdue(machine: &WholeBesm6) -> Option<Trap> {
        (machine.instructions() >= machine.alarm).then_some(Trap::Alarm)
    }

    /// Carries out instruction 033, and gives the word that it reads, if it reads.
    fn access(&mut self, machine: &mut WholeBesm6, address: Address) -> Result<Option<Word>, Stop> {
        let port = Port::at(address).map_err(|cause| fault(machine, cause))?;
        let (word, now) = (machine.registers.acc, machine.instructions());
        let Devices { drums, discs, consuls, printers, interrupts, operator, .. } =
            &mut self.devices;
        let mut outcome = Ok(());
        match port {
            Port::Inert => {}
            Port::DrumControl(unit) => {
                let medium = self.equipment.drums.get_mut(&unit);
                outcome = drums[unit].start(unit, ControlWord(word), medium, machine, now);
            }
            Port::DiscControl(unit) => discs[unit].prepare(unit, ControlWord(word), machine),
            Port::DiscCommand(unit) => {
                outcome = discs[unit].obey(unit, &mut self.equipment, machine, now);
            }
            Port::PrinterCommand(unit) => {
                if let Some(line) = printers[unit].obey(word, now) {
                    self.print_line(unit, &line)?;
                }
            }
            Port::Hammers { unit, first_column } => printers[unit].strike(first_column, word),
            Port::ConsulPrint(unit) => {
                let byte = word.field(8, 1) as u8;
                consuls[unit].start_printing(now);
                operator.see(unit, byte);
                self.has_unflushed_text = true;
                self.console.write_bytes(unit, &[byte])?;
            }
            Port::ClearPeripheralInterrupts => interrupts.pending = interrupts.pending & word,
            Port::MaskPeripheralInterrupts => interrupts.mask = word & Word::new(0o7777_7777),
            Port::ImitateInterrupts => {
                let bits = Word::new(word.bits() << 24);
                machine.interrupts.raise(bits);
                machine.interrupts.hold(bits & WIRED);
            }
            readable => return Ok(Some(self.devices.read(readable))),
        }
        outcome.map(|()| None).map_err(|what| fault(machine, not_emulated(what, address)))
    }

    fn print_line(&mut self, unit: usize, line: &str) -> io::Result<()> {
        let own = FIRST_PRINTER_OUTPUT + unit;
        self.has_unflushed_text = true;
        match self.console.require_output(own) {
            Ok(()) => self.console.write_to(own, line),
            // The user's terminal may be in raw mode, where a line feed does not return the cursor.
            Err(_) if self.console.output_is_terminal => {
                self.console.write(&line.replace('\n', "\r\n"))
            }
            Err(_) => self.console.write(line),
        }
    }

    /// Lets every device whose time has come do its work.
    fn keep_appointments(&mut self, machine: &mut WholeBesm6) -> Result<(), Stop> {
        let now = machine.instructions();
        self.devices.complete(machine, now);
        if self.devices.timer.due > now {
            return Ok(());
        }
        let is_idle = self.devices.pulse(machine, now);
        if self.console.live.is_some() && std::mem::take(&mut self.has_unflushed_text) {
            self.console.flush()?;
        }
        if self.console.live.as_mut().map_or(Ok(true), |live| live.is_tick_due(is_idle))? {
            self.tick(machine, is_idle)?;
        }
        match &self.console.live {
            Some(live) if live.wants_pause() => Err(Stop::Limit),
            _ => Ok(()),
        }
    }

    fn tick(&mut self, machine: &mut WholeBesm6, is_idle: bool) -> Result<(), Stop> {
        let Devices { timer, consuls, interrupts, operator, .. } = &mut self.devices;
        timer.tick(machine);
        match operator.tick(is_idle, self.equipment.script.as_ref(), &mut self.console) {
            Ok(()) => {}
            Err(Conclusion::Stop(stop)) => return Err(stop),
            Err(Conclusion::Failure(cause)) => return Err(fault(machine, cause)),
        }
        for (unit, consul) in consuls.iter_mut().enumerate() {
            let live_key = || self.console.live.as_mut()?.key(unit);
            if consul.awaits_key(unit, interrupts)
                && let Some(key) = operator.key(unit).or_else(live_key)
            {
                consul.press(unit, key, interrupts);
            }
        }
        // A person's work should outlast a kill. A failure is tried again, and reported at the end.
        if is_idle && self.console.has_keyboards() {
            self.idle_ticks += 1;
            if self.idle_ticks.is_multiple_of(WRITE_BACK_TICKS) {
                _ = self.equipment.write_back(&mut self.written);
            }
        }
        Ok(())
    }

    fn pass_stop(&mut self, machine: &mut WholeBesm6) -> Result<(), Stop> {
        if self.devices.stops_passed >= self.equipment.stops_to_pass {
            let script = self.equipment.script.as_ref();
            let unmet = script.and_then(|script| self.devices.operator.unmet(script));
            return Err(unmet.map_or(Stop::Halted, |cause| fault(machine, cause)));
        }
        self.devices.stops_passed += 1;
        machine.count(1);
        Ok(())
    }
}

impl Supervisor<WholeBesm6> for Bus<'_> {
    fn serve(&mut self, machine: &mut WholeBesm6, trap: Trap) -> Result<(), Stop> {
        let served = match trap {
            Trap::Alarm => self.keep_appointments(machine),
            Trap::Device(address) => {
                self.access(machine, address).map(|word| machine.complete_device_call(word))
            }
            Trap::Stop(_) => self.pass_stop(machine),
            Trap::Halt(halt) => Err(fault(machine, halt.to_string())),
        };
        self.devices.interrupts.pass_on(&mut machine.interrupts);
        machine.set_alarm(self.devices.timer.due.min(self.devices.next_completion()));
        served
    }

    fn finish(&mut self) -> io::Result<()> {
        let written = self.equipment.write_back(&mut self.written);
        let printed = (0..2).try_for_each(|unit| {
            let line = self.devices.printers[unit].take_unfinished_line();
            line.map_or(Ok(()), |line| self.print_line(unit, &line))
        });
        written.and(printed).and(self.console.flush())
    }

    fn contents(&self) -> Vec<(&'static str, Vec<u8>)> {
        let [discs, drums] = self.equipment.digests();
        vec![("the discs", discs), ("the drums", drums)]
    }
}

impl Resumable<WholeBesm6> for Bus<'_> {
    fn save(&self) -> Vec<u8> {
        FORMAT.write(&(&self.devices, self.equipment.save_media(), self.console.progress()))
    }

    fn restore(&mut self, bytes: &[u8]) -> io::Result<()> {
        let (devices, media, progress): (Devices, SavedMedia, Progress) =
            FORMAT.read(bytes).map_err(io::Error::other)?;
        self.equipment.restore_media(media)?;
        self.devices = devices;
        self.devices.operator.take_up(self.equipment.script.as_ref());
        self.console.resume(progress);
        Ok(())
    }

    /// A run that has been saved ends here, so its images are written back too.
    fn flush(&mut self) -> io::Result<()> {
        self.equipment.write_back(&mut self.written).and(self.console.flush())
    }
}

fn fault(machine: &WholeBesm6, cause: String) -> Stop {
    let address = WholeBesm6::address_of(machine.position());
    Stop::Fault(Fault { cause, address, line: None, calls: Vec::new() })
}
