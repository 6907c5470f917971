//! Runs one program on several engines side by side, and finds where they part.

use std::cell::RefCell;
use std::io::{self, Write};
use std::rc::Rc;

use crate::{Difference, Engine, Machine, Stop, Supervisor, run};

/// How many instructions run between comparisons.
const STRIDE: u64 = 1 << 14;

/// A program loaded on one engine, with devices of its own.
pub struct Contestant<'io, M> {
    /// The engine's name, for reports.
    pub name: &'static str,
    /// The engine, holding the loaded machine.
    pub engine: Box<dyn Engine<M>>,
    /// Its supervisor.
    pub supervisor: Box<dyn Supervisor<M> + 'io>,
    /// Where the supervisor writes the guest's output.
    pub output: Capture,
}

/// Collects a guest's output. Clones share it.
#[derive(Clone, Default)]
pub struct Capture(Rc<RefCell<Vec<u8>>>);

/// How closely the contestants are about to be watched.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pace {
    /// They are compared now and then.
    Strides,
    /// They will be stopped after single instructions, and must execute those in their own way.
    Steps,
}

/// The result of a comparison.
#[derive(Debug)]
pub enum Verdict {
    /// No engine differed.
    Agreed {
        /// How all the runs ended.
        stop: Stop,
        /// How many instructions each completed.
        instructions: u64,
    },
    /// One did.
    Diverged(Divergence),
}

/// Where an engine left the reference.
#[derive(Debug)]
#[non_exhaustive]
pub struct Divergence {
    /// The engine that differs.
    pub engine: &'static str,
    /// The number of instructions after which all still agreed.
    pub agreed: u64,
    /// The instruction that came next.
    pub next: String,
    /// The difference arose within this many instructions: 1, unless stepping made it vanish.
    pub within: u64,
    /// What differs.
    pub difference: Difference,
}

/// Compares the contestants that `start` makes with the first of them, for at most `limit`
/// instructions. After a difference `start` is called again, and must give the same program and
/// input.
pub fn compare<'io, M: Machine, E>(
    mut start: impl FnMut(Pace) -> Result<Vec<Contestant<'io, M>>, E>,
    limit: u64,
) -> Result<Verdict, E> {
    let rough = match lockstep(&mut start(Pace::Strides)?, |done| done + STRIDE, limit) {
        Verdict::Diverged(divergence) => divergence,
        agreed => return Ok(agreed),
    };
    let next_stop = |done| if done < rough.agreed { done + STRIDE } else { done + 1 };
    Ok(match lockstep(&mut start(Pace::Steps)?, next_stop, rough.agreed + rough.within) {
        Verdict::Agreed { .. } => Verdict::Diverged(rough),
        exact => exact,
    })
}

fn lockstep<M: Machine>(
    contestants: &mut [Contestant<M>],
    next_stop: impl Fn(u64) -> u64,
    limit: u64,
) -> Verdict {
    let (reference, others) = contestants.split_first_mut().expect("there is a reference");
    loop {
        let agreed = reference.engine.machine().instructions();
        let next = reference.engine.machine().describe_next();
        let target = next_stop(agreed).min(limit);
        let (stop, output) = reference.advance(target);
        let machine = reference.engine.machine();
        for other in others.iter_mut() {
            let (other_stop, other_output) = other.advance(target);
            let difference = machine
                .first_difference(other.engine.machine())
                .or_else(|| Difference::between("the end of the run", &stop, &other_stop))
                .or_else(|| Difference::between("the output", &output, &other_output))
                .or_else(|| {
                    Difference::between(
                        "the translator's failure",
                        None,
                        other.engine.statistics().failure,
                    )
                });
            if let Some(difference) = difference {
                let within = target - agreed;
                return Verdict::Diverged(Divergence {
                    engine: other.name,
                    agreed,
                    next,
                    within,
                    difference,
                });
            }
        }
        if stop != Stop::Limit || target == limit {
            return Verdict::Agreed { stop, instructions: machine.instructions() };
        }
    }
}

impl<M: Machine> Contestant<'_, M> {
    fn advance(&mut self, limit: u64) -> (Stop, String) {
        (run(self.engine.as_mut(), self.supervisor.as_mut(), limit), self.output.take())
    }
}

impl Capture {
    /// The text written since the last call.
    pub fn take(&self) -> String {
        String::from_utf8_lossy(&self.0.take()).into_owned()
    }
}

impl Write for Capture {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.borrow_mut().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
