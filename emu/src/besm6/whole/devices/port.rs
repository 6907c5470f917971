//! The addresses of instruction 033. Those from 4000 on are read, and the others are written.

use crate::besm6::Address;

/// A register of a device. Most come in pairs, and the number says which of the two is meant.
#[derive(Clone, Copy)]
pub enum Port {
    /// The release of the printers' hammers, or the control of the power supply. A program cannot
    /// see the effect of either.
    Inert,
    DrumControl(usize),
    DiscControl(usize),
    DiscCommand(usize),
    DiscStatus(usize),
    PrinterCommand(usize),
    Hammers {
        unit: usize,
        first_column: usize,
    },
    ConsulPrint(usize),
    ConsulKey(usize),
    ClearPeripheralInterrupts,
    MaskPeripheralInterrupts,
    UpperPeripheralInterrupts,
    LowerPeripheralInterrupts,
    /// Raises the upper half of the main interrupt register, for tests.
    ImitateInterrupts,
    PrinterReadiness,
    ConsulReadiness,
    FailedTransfers,
}

impl Port {
    /// The port at `address`. The error is the cause of a fault.
    pub fn at(address: Address) -> Result<Self, String> {
        let number = address.index() & 0o4177;
        Ok(match number {
            0 | 0o147 => Self::Inert,
            1 | 2 => Self::DrumControl(number - 1),
            3 | 4 => Self::DiscControl(number - 3),
            0o14 | 0o15 => Self::PrinterCommand(number - 0o14),
            0o23 | 0o24 => Self::DiscCommand(number - 0o23),
            0o30 => Self::ClearPeripheralInterrupts,
            0o31 => Self::ImitateInterrupts,
            0o34 => Self::MaskPeripheralInterrupts,
            0o40..=0o57 => Self::Hammers { unit: number / 8 % 2, first_column: number % 8 },
            0o174 | 0o175 => Self::ConsulPrint(number - 0o174),
            0o4003 | 0o4004 => Self::DiscStatus(number - 0o4003),
            0o4030 => Self::UpperPeripheralInterrupts,
            0o4031 => Self::PrinterReadiness,
            0o4034 => Self::LowerPeripheralInterrupts,
            0o4035 => Self::FailedTransfers,
            0o4102 => Self::ConsulReadiness,
            0o4174 | 0o4175 => Self::ConsulKey(number - 0o4174),
            _ => {
                return Err(match missing_device(number) {
                    Some(device) => not_emulated(device, address),
                    None => format!("instruction 033 names {number:04o}, where no device is known"),
                });
            }
        })
    }
}

/// The cause of the fault of a program that has asked for `device` at `address`.
pub fn not_emulated(device: &str, address: Address) -> String {
    format!("{device} is not emulated (instruction 033 with address {:04o})", address.index())
}

fn missing_device(number: usize) -> Option<&'static str> {
    Some(match number {
        5..=7 | 0o100..=0o137 | 0o141 | 0o4103..=0o4107 => "magnetic tape",
        0o10..=0o13 | 0o4006 | 0o4007 | 0o4014..=0o4017 => "the paper tape reader",
        0o170 | 0o171 | 0o4170..=0o4173 => "the paper tape punch",
        0o143 | 0o153 | 0o4143 => "the multiplexer of terminals",
        0o150 | 0o151 | 0o4140..=0o4157 => "the card reader",
        0o154 | 0o155 | 0o160..=0o167 | 0o4160..=0o4167 => "the card punch",
        0o140 | 0o4100 => "the register of telegraph lines",
        0o172 | 0o173 => "the plotter",
        0o70 | 0o4070 => "the ЕС printer",
        0o177 | 0o4177 => "the display board",
        0o32 | 0o33 | 0o35 | 0o142 | 0o4001 | 0o4002 | 0o4020..=0o4023 => {
            "the imitation of devices' signals"
        }
        _ => return None,
    })
}
