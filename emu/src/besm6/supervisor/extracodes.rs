//! Which extracode does what.

use std::thread;
use std::time::Duration;

use super::functions::Function;
use super::{Dubna, Refusal, Span, TRAP_VECTOR, bytes, channels, punch, stores, system, terminal};
use crate::Stop;
use crate::besm6::{Address, Besm6, Opcode, Position, Register, Word};

impl Dubna<'_> {
    pub(super) fn extracode(&mut self, machine: &mut Besm6, opcode: Opcode) -> Result<(), Refusal> {
        let address = machine.registers.m(Register::EXTRACODE);
        let acc = machine.registers.acc;
        let unsupported = || {
            Refusal::Fault(format!(
                "unsupported extracode {} {:o}",
                opcode.mnemonic(),
                address.index()
            ))
        };
        if let Some(function) = Function::called_by(opcode, address) {
            machine.registers.acc = function.apply(acc)?;
            return Ok(());
        }

        let Self { site, console, storage, .. } = self;
        let (registers, memory) = (&mut machine.registers, &mut machine.memory);
        match (opcode.code(), address.index()) {
            (0o50, 0o14) => self.scanner.scan(machine),
            (0o50, 0o17) => self.formatter.format(machine),
            // The operator is asked to change the paper in the plotter.
            (0o50, 0o66) => {
                storage.host_files.add_products(&site.local_folder, self.plotters.take_page(false));
                registers.acc = Word::ZERO;
            }
            (0o50, 0o67) => registers.acc = site.date(),
            // The date and the time of the system DISPAK, which compiled programs may ask for.
            (0o50, 0o114) if self.image.is_some() => registers.acc = site.dispak_date(),
            (0o53, 0o10) if self.image.is_some() => registers.acc = site.fiftieths(),
            (0o50, 0o211) | (0o57, 7) => {
                return Err(Refusal::Fault(
                    "the job is waiting for the operator to mount a tape".into(),
                ));
            }
            (0o50, number) => {
                registers.acc = system::service(number, acc).ok_or_else(unsupported)?
            }

            (0o57, 2) => {
                self.plotters.calcomp.push(acc.bytes()[5]);
                registers.acc = Word::ZERO;
            }
            (0o57, 3) if site.wall_clock.is_some() => thread::sleep(Duration::from_secs(1)),
            (0o57, 3) => {}
            (0o57, 5) => registers.acc = Word::ZERO,
            (0o57, 0o77777) => {
                storage.manage_files(acc, memory, site, console)?;
                registers.acc = Word::ZERO;
            }
            (0o57, flags @ 0o10..) => {
                registers.acc = storage.manage_tapes(flags, registers, site, console)?
            }

            (0o61, 0o77777) => {
                let plotter = match acc.field(48, 37) {
                    0 => &mut self.plotters.watanabe,
                    0o1400 => &mut self.plotters.tektronix,
                    _ => return Err(unsupported()),
                };
                plotter.extend(bytes::read_string(memory, acc.address()));
                registers.acc = Word::ZERO;
            }
            (0o61, _) => registers.acc = Word::ZERO,
            (0o63, number) => {
                registers.acc = system::task_word(number, acc).ok_or_else(unsupported)?
            }
            (0o65, number) => {
                registers.acc = system::kernel_word(number).ok_or_else(unsupported)?
            }

            // Page numbering off and on.
            (0o64, 0 | 1) => {}
            (0o64, _) => {
                self.printer.print(machine, address, console)?;
                // Someone is watching, and a compiled program never overprints.
                if console.output_is_terminal
                    && self.image.as_ref().is_some_and(|image| !image.faults.is_empty())
                {
                    self.printer.close_line(console)?;
                }
            }
            // Meant for debugging: a jump under watch.
            (0o67, _) => {
                registers.position =
                    Position::left(Address::new(memory.load(address).field(39, 25)))
            }
            (0o70, 0) => storage.transfer(acc, memory)?,
            (0o70, _) => storage.transfer(memory.load(address), memory)?,
            (0o71, _) => self.character_device(machine, Span::at(machine, address))?,
            (0o74, _) => return Err(Refusal::Stop(Stop::Finished)),
            // Stores a word with the parity of an instruction.
            (0o75, _) => {
                memory.store(address, acc);
                self.intercepts_traps |= address == TRAP_VECTOR;
            }
            // Claiming and releasing pages, and calls into the kernel.
            (0o72, 4 | 0o10..) | (0o73, _) | (0o76, 0 | 1 | 0o12..) => {}
            _ => return Err(unsupported()),
        }
        Ok(())
    }

    fn character_device(&mut self, machine: &mut Besm6, span: Span) -> Result<(), Refusal> {
        let Self { console, printer, .. } = self;
        match span.flags {
            punch::FLAGS => self.punch.punch(span, &machine.memory),
            channels::READ if self.image.is_some() => {
                printer.close_line(console)?;
                self.reader.read(span, machine, console)
            }
            channels::WRITE if self.image.is_some() => {
                printer.close_line(console)?;
                channels::write(span, machine, console)
            }
            stores::FLAGS if self.image.is_some() => {
                let request = [0, 1, 2, 3].map(|word| machine.memory.load(span.first.offset(word)));
                machine.registers.acc = self.stores.serve(request, &self.site, console)?;
                Ok(())
            }
            terminal::WRITE => {
                printer.interrupt(console)?;
                terminal::write(span, &machine.memory, console)
            }
            terminal::READ => {
                printer.interrupt(console)?;
                terminal::read(span, &mut machine.memory, console)
            }
            _ => Ok(()),
        }
    }
}
