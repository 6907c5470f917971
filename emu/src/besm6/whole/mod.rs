//! The whole BESM-6, as an operating system sees it: supervisor mode, interrupts, paging and 512K
//! tagged words.
//!
//! A program names a word by its *virtual* address of 15 bits. That lies in one of 32 *pages*, and
//! the mapping puts each page into one of the 512 *frames* of *physical* memory. The addresses and
//! positions of [`Machine`](crate::Machine) are physical, so that what an engine has derived from a
//! word outlives a change of the mapping.
//!
//! The facts are those of *BESM-6 memory mapping and protection* in besm6/v7besm, and of the
//! behaviour of SIMH, which cites the machine's technical description (ТО-2, ТО-8 and ТО-9). None
//! has been compared with a real machine, except through its factory tests.
//!
//! | File | Holds |
//! |---|---|
//! | `reference` | one step, with the instructions that only the supervisor has; start here |
//! | `access` | the checks on a fetch, a load and a store |
//! | `interrupts` | the interrupt register, and what each fault does |
//! | `view` | the mapping in the form that the fast engines use |

mod access;
mod buffers;
mod control;
pub mod devices;
mod idle;
mod interpreter;
mod interrupts;
mod mapping;
mod memory;
mod processor;
mod reference;
mod trap;
mod view;

pub use interrupts::Interrupts;
pub use memory::{CoreMemory, Tag};
pub use processor::WholeBesm6;
pub use trap::{Fault, Halt, Trap};
#[doc(hidden)]
pub use view::{CodeSpace, layout};
