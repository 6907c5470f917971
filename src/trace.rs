//! Follows a run instruction by instruction, with the registers that each one changes.
//!
//! ```
//! use bezam::trace::Trace;
//! # use bezam::*;
//!
//! let program = Program::compile(Language::Madlen, "t.madlen", " 1,vtm,5\n 1,utm,2\n ,*74,")?;
//! let console = Console::new(std::io::empty(), std::io::sink());
//! let mut session = Session::new(&program, EngineKind::default(), &Site::default(), console)?;
//!
//! let mut steps = Vec::new();
//! Trace::default().steps(2..=2).follow(&program, &mut session, u64::MAX, |step| {
//!     steps.push(step);
//!     Ok::<_, std::convert::Infallible>(())
//! })?;
//! let change = &steps[0].changes[0];
//! assert_eq!((change.register, change.before, change.after), ("m1", 5, 7));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use std::ops::RangeInclusive;

use bezam_emu::{State, Stop};

use crate::{Program, Session};

/// Which instructions are traced. The default is all of them.
#[derive(Clone, Debug)]
pub struct Trace {
    addresses: RangeInclusive<usize>,
    steps: RangeInclusive<u64>,
}

/// One executed instruction.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Step {
    /// Its number in the run, from 1.
    pub number: u64,
    /// Where it lies in memory. [`MachineKind::show_position`](crate::MachineKind::show_position)
    /// writes that as the machine's documents do.
    pub position: usize,
    /// The instruction as assembly text.
    pub instruction: String,
    /// The source line that it came from, if the program has lines.
    pub line: Option<u32>,
    /// The registers that it changed.
    pub changes: Vec<Change>,
}

/// The bits of a register before and after an instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Change {
    /// The register's name, as [`State::registers`] has it.
    pub register: &'static str,
    /// What it held before.
    pub before: u64,
    /// What it holds now.
    pub after: u64,
}

/// An instruction that is being executed, with the registers as they were before it.
struct Begun(Step, Vec<(&'static str, u64)>);

impl Default for Trace {
    fn default() -> Self {
        Self { addresses: 0..=usize::MAX, steps: 1..=u64::MAX }
    }
}

impl Trace {
    /// Keeps only the instructions in the words at these addresses.
    #[must_use]
    pub fn addresses(self, addresses: RangeInclusive<usize>) -> Self {
        Self { addresses, ..self }
    }

    /// Keeps only the instructions with these numbers. Those before them run at full speed.
    #[must_use]
    pub fn steps(self, steps: RangeInclusive<u64>) -> Self {
        Self { steps, ..self }
    }

    /// Runs `session` to the last step of the trace or to `limit`, and hands each step to `sink`.
    /// An error of `sink` stops the run and is passed on. After [`Stop::Limit`] the run can go on.
    pub fn follow<E>(
        &self,
        program: &Program,
        session: &mut Session,
        limit: u64,
        mut sink: impl FnMut(Step) -> Result<(), E>,
    ) -> Result<Stop, E> {
        let stop = session.advance(limit.min(self.steps.start().saturating_sub(1)));
        if stop != Stop::Limit {
            return Ok(stop);
        }
        let mut pass_on = |begun: Option<Begun>, state: State| {
            begun.map_or(Ok(()), |begun| sink(begun.complete(state)))
        };
        let (mut begun, mut passed) = (None, Ok(()));
        let stop = session.observe(limit.min(*self.steps.end()), |state| {
            passed = pass_on(std::mem::replace(&mut begun, self.begin(program, state)), state);
            passed.is_ok()
        });
        passed.and_then(|()| pass_on(begun, session.state())).map(|()| stop)
    }

    fn begin(&self, program: &Program, state: State) -> Option<Begun> {
        let position = state.position();
        self.addresses.contains(&state.kind().address_of(position)).then(|| {
            let step = Step {
                number: state.instructions() + 1,
                position,
                instruction: state.instruction(position).trim().into(),
                line: program.image().and_then(|image| image.line_in(state, position)),
                changes: Vec::new(),
            };
            Begun(step, state.registers())
        })
    }
}

impl Begun {
    fn complete(self, state: State) -> Step {
        let Self(step, registers) = self;
        let changes = registers
            .into_iter()
            .zip(state.registers())
            .map(|((register, before), (_, after))| Change { register, before, after })
            .filter(|change| change.before != change.after);
        Step { changes: changes.collect(), ..step }
    }
}
