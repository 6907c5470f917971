//! The names of the extracodes, and which call an extracode with its address is in each manner.
//!
//! The numbers are those of the manual of DISPAK's extracodes. What the Dubna monitor asks beyond
//! them is known from besm6/dubna.

use super::manner::Manner;
use super::system;

// The opcodes. Those from 51 to 56 are elementary functions, like the first addresses of 50.
const SERVICE: u8 = 0o50;
const EVENTS: u8 = 0o53;
const VOLUMES: u8 = 0o57;
const READ_CARD: u8 = 0o60;
const SWITCHES: u8 = 0o61;
const TASK_CONTROL: u8 = 0o62;
const TASK_TIME: u8 = 0o63;
const PRINT: u8 = 0o64;
const SYSTEM_WORD: u8 = 0o65;
const STANDARD_PROGRAM: u8 = 0o66;
const DEBUG: u8 = 0o67;
const TRANSFER: u8 = 0o70;
const CHARACTER_DEVICE: u8 = 0o71;
const RESOURCES: u8 = 0o72;
const LOAD_ARRAY: u8 = 0o73;
pub(super) const FINISH: u8 = 0o74;
const STORE_INSTRUCTION: u8 = 0o75;
const KERNEL: u8 = 0o76;

/// What a guest asks of the supervisor.
#[derive(Clone, Copy)]
pub(super) enum Call {
    Print,
    Transfer,
    /// A transfer whose control word is in the accumulator.
    TransferByAccumulator,
    CharacterDevice,
    StoreInstruction,
    /// A jump that a debugger would watch.
    WatchedJump,
    Finish,
    /// A call that has nothing to do here, and leaves the registers as they are.
    Ignored,
    /// A call that has nothing to do here, and always gives this in the accumulator.
    Answered(u64),
    Monitor(MonitorCall),
    Enquiry(Enquiry),
    Command(Command),
    /// A call that cannot be served. The text names what it needs.
    Lacking(&'static str),
}

/// The calls of the Dubna monitor that DISPAK's manual does not have.
#[derive(Clone, Copy)]
pub(super) enum MonitorCall {
    Scan,
    FormatReal,
    Date,
    Sleep,
    WaitForOperator,
    ManageTapes,
    ManageFiles,
    StepCalcomp,
    Plot,
    ChangePlotterPaper,
}

/// The calls of DISPAK that answer in the accumulator.
#[derive(Clone, Copy)]
pub(super) enum Enquiry {
    Date,
    TimeOfDay,
    ProcessorTime,
    Account,
    /// The first or the second six letters of the user's surname.
    HalfOfSurname(usize),
    Installation,
    PhysicalWord,
    NextAddress,
    TrapCause,
    Handler,
    Terminals,
    Attach,
    OrderScratch,
    VolumeNumber,
    VolumeKind,
    IsVolumeMissing,
    IsVolumePresent,
    Offset,
}

/// The calls of DISPAK that leave the accumulator alone.
#[derive(Clone, Copy)]
pub(super) enum Command {
    Pause,
    WriteSurname,
    WriteSwitches,
    WriteTrapText,
    SetCatches,
    SetHandler,
    SetOffset,
    ShiftOrDetach,
    ChangeResources,
    LoadArray(usize),
    ReadCard,
}

/// DISPAK's answer that it has done what was asked.
const DONE: u64 = 0o77777;

impl Call {
    pub fn decode(manner: Manner, opcode: u8, address: usize) -> Option<Self> {
        let (of_monitor, of_dispak) =
            (|| Self::of_monitor(opcode, address), || Self::of_dispak(opcode, address));
        Self::of_every_system(opcode, address).or_else(|| match manner {
            Manner::DubnaOnDispak if matches!((opcode, address), (TASK_TIME, 1 | 4)) => of_dispak(),
            Manner::Dubna | Manner::DubnaOnDispak => of_monitor().or_else(of_dispak),
            Manner::Dispak => {
                Self::of_task_input(opcode, address).or_else(of_dispak).or_else(of_monitor)
            }
            // Programs may read the monitor's tables, so those go before DISPAK's closed cells.
            Manner::Standalone
                if matches!((opcode, address), (TASK_TIME, 0o10..) | (SYSTEM_WORD, _)) =>
            {
                of_monitor().or_else(of_dispak)
            }
            Manner::Standalone => of_dispak().or_else(of_monitor),
        })
    }

    fn of_every_system(opcode: u8, address: usize) -> Option<Self> {
        Some(match (opcode, address) {
            // The numbering of pages is switched off and on.
            (PRINT, 0 | 1) => Self::Ignored,
            (PRINT, _) => Self::Print,
            (DEBUG, _) => Self::WatchedJump,
            (TRANSFER, 0) => Self::TransferByAccumulator,
            (TRANSFER, _) => Self::Transfer,
            (CHARACTER_DEVICE, _) => Self::CharacterDevice,
            (FINISH, _) => Self::Finish,
            (STORE_INSTRUCTION, _) => Self::StoreInstruction,
            _ => return None,
        })
    }

    fn of_monitor(opcode: u8, address: usize) -> Option<Self> {
        use MonitorCall::*;
        Some(Self::Monitor(match (opcode, address) {
            (SERVICE, 0o14) => Scan,
            (SERVICE, 0o17) => FormatReal,
            (SERVICE, 0o66) => ChangePlotterPaper,
            (SERVICE, 0o67) => Date,
            (SERVICE, 0o211) | (VOLUMES, 7) => WaitForOperator,
            (VOLUMES, 2) => StepCalcomp,
            (VOLUMES, 3) => Sleep,
            (VOLUMES, 0o77777) => ManageFiles,
            (VOLUMES, 0o10..) => ManageTapes,
            (SWITCHES, 0o77777) => Plot,

            (VOLUMES, 5) | (SWITCHES, _) => return Some(Self::Answered(0)),
            // Pages are claimed and released, and the kernel is called.
            (RESOURCES, 4 | 0o10..) | (LOAD_ARRAY, _) | (KERNEL, 0 | 1 | 0o12..) => {
                return Some(Self::Ignored);
            }
            (SERVICE, _) if system::is_ignored_service(address) => {
                return Some(Self::Ignored);
            }
            // Time is set aside for handling a trap.
            (TASK_TIME, 3) => return Some(Self::Ignored),
            (SERVICE, _) => return system::service(address).map(Self::Answered),
            (TASK_TIME, _) => return system::task_word(address).map(Self::Answered),
            (SYSTEM_WORD, _) => return system::kernel_word(address).map(Self::Answered),
            _ => return None,
        }))
    }

    /// These calls read a task's own input, and the monitor uses their numbers for other things.
    fn of_task_input(opcode: u8, address: usize) -> Option<Self> {
        Some(Self::Command(match (opcode, address) {
            (SERVICE, 0o10..=0o77) => Command::LoadArray(address - 0o10),
            (LOAD_ARRAY, ..=0o66) => Command::LoadArray(address + 1),
            (READ_CARD, 1..) => Command::ReadCard,
            (SWITCHES, _) => Command::WriteSwitches,
            _ => return None,
        }))
    }

    fn of_dispak(opcode: u8, address: usize) -> Option<Self> {
        use {Command::*, Enquiry::*};
        let (ask, order) = (Self::Enquiry, Self::Command);
        Some(match (opcode, address) {
            (SERVICE, 0o100 | 0o140 | 0o153) => ask(Account),
            (SERVICE, 0o101) => ask(TrapCause),
            (SERVICE, 0o102) => order(SetCatches),
            (SERVICE, 0o103) => order(SetHandler),
            (SERVICE, 0o104) => order(WriteSurname),
            (SERVICE, 0o105) => ask(VolumeNumber),
            (SERVICE, 0o106 | 0o107) => ask(HalfOfSurname(address - 0o106)),
            (SERVICE, 0o110) => ask(IsVolumeMissing),
            (SERVICE, 0o112) => order(SetOffset),
            (SERVICE, 0o113) => ask(Offset),
            (SERVICE, 0o114) => ask(Date),
            (SERVICE, 0o131) => ask(Attach),
            (SERVICE, 0o156) => ask(VolumeKind),
            (SERVICE, 0o165) => ask(Installation),
            (SERVICE, 0o177) => ask(OrderScratch),
            (SERVICE, 0o202) => order(WriteTrapText),
            (SERVICE, 0o1206) => ask(IsVolumePresent),
            (SERVICE, 0o7700) => order(Pause),
            (SERVICE, 0o7702) => ask(NextAddress),
            (EVENTS, 0o10) => ask(TimeOfDay),
            (TASK_CONTROL, 0o55) => ask(Handler),
            (TASK_CONTROL, 0o56) => ask(Terminals),
            (TASK_CONTROL, 0o30000..0o70000) => order(ShiftOrDetach),
            (TASK_TIME, 1 | 4) => ask(ProcessorTime),
            (TASK_TIME, 0o10..) | (SYSTEM_WORD, _) => ask(PhysicalWord),
            (RESOURCES, _) => order(ChangeResources),

            (SERVICE, 0o1211) => Self::Lacking("DISPAK's plotter"),
            (SERVICE, 0o7701)
            | (EVENTS, 0o22..=0o47)
            | (TASK_CONTROL, 0o41 | 0o46..=0o52 | 0o100) => Self::Lacking("other tasks of DISPAK"),
            (STANDARD_PROGRAM, _) => {
                Self::Lacking("the standard programs on DISPAK's system disc 2053")
            }
            _ => return Self::of_a_task_that_is_alone(opcode, address),
        })
    }

    /// These calls have one answer, because there is no other task, no password and no limit.
    fn of_a_task_that_is_alone(opcode: u8, address: usize) -> Option<Self> {
        /// An hour, as a real number of seconds.
        const TIME_LEFT: u64 = 0o4616_0400_0000_0000;
        Some(match (opcode, address) {
            // A volume is locked at once and has no passwords, every page is present, and no archive
            // is running.
            (SERVICE, 0o115 | 0o127 | 0o200 | 0o212) => Self::Answered(0),
            // A result is reported, a volume is unlocked, and a password is given or given up.
            (SERVICE, 0o111 | 0o116 | 0o120 | 0o121 | 0o123) => Self::Ignored,
            (SERVICE, 0o124) => Self::Answered(system::CHANNEL),
            // A terminal's physical number is its logical one, and large discs need no notice.
            (SERVICE, 0o135 | 0o136) => Self::Ignored,
            // Events are given a handler, masked, forbidden, allowed and waited for. None ever comes.
            (EVENTS, 0o11..=0o14 | 0o17 | 0o21) => Self::Ignored,
            (EVENTS, 0o16 | 0o20) => Self::Answered(0),
            (TASK_CONTROL, 0) => Self::Finish,
            // There is no other task to ask about, and no other terminal.
            (TASK_CONTROL, 0o40 | 0o60 | 0o103) => Self::Answered(0),
            // The queues of input and output are flushed, kept, hidden and shown.
            (SERVICE, 0o1212) | (TASK_CONTROL, 0o42..=0o45 | 0o76 | 0o123) => Self::Ignored,
            // A terminal is seized, or taken off input.
            (TASK_CONTROL, 0o57 | 0o102) => Self::Answered(DONE),
            // The manual gives this address another use, but besm6/dispak found it to be a transfer.
            (TASK_CONTROL, 0o124) => Self::TransferByAccumulator,
            (TASK_TIME, 0) => Self::Answered(TIME_LEFT),
            // A limit on time is set.
            (TASK_TIME, 2 | 3) => Self::Ignored,
            _ => return None,
        })
    }
}
