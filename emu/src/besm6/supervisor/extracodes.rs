//! Serves the calls that every system has, and those of the Dubna monitor.

use std::time::Duration;

use super::calls::{Call, MonitorCall};
use super::traps::TRAP_VECTOR;
use super::{
    Dubna, Manner, Refusal, Span, bytes, channels, clock, kw_channels, punch, stores, terminal,
};
use crate::Stop;
use crate::besm6::{Address, Besm6, Function, Opcode, Position, Register, Word};

impl Dubna<'_> {
    /// The code of `*75`, which stores the accumulator as an instruction. Translated code may do
    /// that by itself, as it may compute a [`Function`].
    pub const STORE_INSTRUCTION: u8 = 0o75;
    /// The only address at which `*75` does more than store: it also arms the guest's handler.
    pub const TRAP_VECTOR: Address = TRAP_VECTOR;

    pub(super) fn extracode(&mut self, machine: &mut Besm6, opcode: Opcode) -> Result<(), Refusal> {
        let address = machine.registers.m(Register::EXTRACODE);
        if let Some(function) = Function::called_by(opcode, address) {
            let argument = machine.registers.acc;
            let failure = || Refusal::Arithmetic(function.failure(argument));
            machine.registers.acc = function.value(argument).ok_or_else(failure)?;
            return Ok(());
        }

        let name = || format!("extracode {} {:o}", opcode.mnemonic(), address.index());
        let Some(call) = Call::decode(self.manner, opcode.code(), address.index()) else {
            return Err(Refusal::Fault(format!("unsupported {}", name())));
        };
        let Self { site, console, storage, .. } = self;
        let Besm6 { registers, memory, .. } = machine;
        match call {
            Call::Print => {
                self.printer.print(machine, address, console)?;
                // A person should not have to wait for the next line to see this one.
                if console.output_is_terminal && self.manner == Manner::Standalone {
                    self.printer.close_line(console)?;
                }
            }
            Call::Transfer => storage.transfer(memory.load(address), memory, site, console)?,
            Call::TransferByAccumulator => {
                storage.transfer(registers.acc, memory, site, console)?
            }
            Call::CharacterDevice => self.character_device(machine, address)?,
            Call::StoreInstruction => {
                memory.store(address, registers.acc);
                self.traps.is_armed |= address == TRAP_VECTOR;
            }
            Call::WatchedJump => {
                registers.position =
                    Position::left(Address::new(memory.load(address).field(39, 25)));
            }
            Call::Finish => return Err(Refusal::Stop(Stop::Finished)),
            Call::Ignored => {}
            Call::Answered(answer) => registers.acc = Word::new(answer),
            Call::Monitor(call) => self.monitor_call(machine, call, address)?,
            Call::Enquiry(enquiry) => {
                machine.registers.acc = self.answer(machine, enquiry, address)?
            }
            Call::Command(command) => self.obey(machine, command, address)?,
            Call::Lacking(what) => {
                // A task mostly comes here to load a system from a disc, so that is named first.
                storage.require_volumes(site)?;
                return Err(Refusal::Fault(format!(
                    "{} needs {what}, which bezam does not have",
                    name()
                )));
            }
        }
        Ok(())
    }

    fn monitor_call(
        &mut self,
        machine: &mut Besm6,
        call: MonitorCall,
        address: Address,
    ) -> Result<(), Refusal> {
        let Self { site, console, storage, plotters, .. } = self;
        let acc = machine.registers.acc;
        machine.registers.acc = match call {
            MonitorCall::Scan => self.scanner.scan(machine),
            MonitorCall::FormatReal => self.formatter.format(machine),
            MonitorCall::Date => clock::monitor_date(site),
            MonitorCall::Sleep => {
                self.clock.pause(Duration::from_secs(1), site);
                acc
            }
            MonitorCall::WaitForOperator => {
                return Err(Refusal::Fault(
                    "the job is waiting for the operator to mount a tape".into(),
                ));
            }
            MonitorCall::ManageTapes => {
                storage.manage_tapes(address.index(), &machine.registers, site, console)?
            }
            MonitorCall::ManageFiles => {
                storage.manage_files(acc, &mut machine.memory, site, console)?;
                Word::ZERO
            }
            MonitorCall::StepCalcomp => {
                plotters.calcomp.push(acc.bytes()[5]);
                Word::ZERO
            }
            MonitorCall::Plot => {
                let plotter = match acc.field(48, 37) {
                    0 => &mut plotters.watanabe,
                    0o1400 => &mut plotters.tektronix,
                    other => {
                        return Err(Refusal::Fault(format!(
                            "there is no plotter of the kind {other:o}"
                        )));
                    }
                };
                plotter.extend(bytes::read_string(&machine.memory, acc.address()));
                Word::ZERO
            }
            MonitorCall::ChangePlotterPaper => {
                storage.host_files.add_products(&site.local_folder, plotters.take_page(false));
                Word::ZERO
            }
        };
        Ok(())
    }

    /// The flags of the pointer word choose the device.
    fn character_device(&mut self, machine: &mut Besm6, pointer: Address) -> Result<(), Refusal> {
        let span = Span::at(machine, pointer);
        let is_standalone = self.manner == Manner::Standalone;
        let is_for_dispak = match self.manner {
            Manner::Dubna | Manner::DubnaOnDispak => false,
            Manner::Dispak => terminal::is_of_dispak(machine, pointer, span),
            Manner::Standalone => {
                terminal::is_of_dispak(machine, pointer, span)
                    && !channels::is_named_by(machine.memory.load(pointer))
            }
        };
        if is_for_dispak {
            self.printer.close_line(&mut self.console)?;
            return self.terminal.serve_for_dispak(machine, pointer, &mut self.console);
        }

        let Self { console, printer, .. } = self;
        match span.flags {
            punch::FLAGS => self.punch.punch(span, &machine.memory),
            channels::READ if is_standalone && kw_channels::are_asked_for(machine) => {
                kw_channels::read(&mut self.reader, span, machine, console)
            }
            channels::WRITE if is_standalone && kw_channels::are_asked_for(machine) => {
                kw_channels::write(span, machine, console)
            }
            channels::READ if is_standalone => {
                printer.close_line(console)?;
                self.reader.read(span, machine, console)
            }
            channels::WRITE if is_standalone => {
                printer.close_line(console)?;
                channels::write(span, machine, console)
            }
            stores::FLAGS if is_standalone => {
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
