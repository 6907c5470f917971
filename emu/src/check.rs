//! Runs one program on several engines side by side, and finds the first difference in
//! registers, memory, output or the contents of a device.

use std::cell::RefCell;
use std::io::{self, Write};
use std::rc::Rc;

use crate::roles::Comparable;
use crate::{Difference, Engine, Stop, Supervisor, run};

/// How many instructions run between comparisons.
const STRIDE: u64 = 1 << 15;

/// A program loaded on one engine, with devices of its own.
pub struct Contestant<'io, M> {
    /// The engine's name, for reports.
    pub name: &'static str,
    /// The engine, holding the loaded machine.
    pub engine: Box<dyn Engine<M>>,
    /// The supervisor, which owns the devices.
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
pub enum Verdict<M> {
    /// No engine differed.
    Agreed {
        /// How all the runs ended.
        stop: Stop,
        /// How many instructions each completed.
        instructions: u64,
    },
    /// An engine differed from the reference.
    Diverged(Box<Divergence<M>>),
}

/// Where an engine left the reference.
#[non_exhaustive]
pub struct Divergence<M> {
    /// The engine that differs.
    pub engine: &'static str,
    /// What differs.
    pub difference: Difference,
    /// The last state on which all agreed.
    pub before: Box<M>,
    /// The difference arose within this many instructions: 1, unless stepping made it vanish.
    pub within: u64,
    /// The reference's state after them.
    pub expected: Box<M>,
    /// The other engine's state after them.
    pub actual: Box<M>,
    /// An earlier state, from which the difference is reached without the supervisor if it was
    /// found by stepping.
    pub run_up: Box<M>,
}

/// Compares the contestants that `start` makes with the first of them, for at most `limit`
/// instructions. After a difference `start` is called again, and must give the same program and
/// input.
pub fn compare<'io, M: Comparable, E>(
    mut start: impl FnMut(Pace) -> Result<Vec<Contestant<'io, M>>, E>,
    limit: u64,
) -> Result<Verdict<M>, E> {
    let rough = match lockstep(&mut start(Pace::Strides)?, |done| done + STRIDE, limit) {
        Verdict::Diverged(divergence) => divergence,
        agreed => return Ok(agreed),
    };
    let agreed = rough.before.instructions();
    let next_stop = |done| if done < agreed { agreed } else { done + 1 };
    Ok(match lockstep(&mut start(Pace::Steps)?, next_stop, agreed + rough.within) {
        Verdict::Diverged(exact) if exact.within == 1 => Verdict::Diverged(exact),
        _ => Verdict::Diverged(rough),
    })
}

/// Runs the contestants from one count of instructions to the next that `next_stop` gives, and
/// compares them with the first at each.
pub fn lockstep<M: Comparable>(
    contestants: &mut [Contestant<M>],
    mut next_stop: impl FnMut(u64) -> u64,
    limit: u64,
) -> Verdict<M> {
    let (reference, others) = contestants.split_first_mut().expect("there is a reference");
    let mut before = reference.engine.machine().copy();
    let mut run_up = None;
    loop {
        let target = next_stop(before.instructions()).min(limit);
        let within = target - before.instructions();
        let (stop, output, was_served) = reference.advance(target);
        let machine = reference.engine.machine();
        // Only the supervisor changes a device, so most strides need no look at them.
        let contents = was_served.then(|| reference.supervisor.contents());
        for other in others.iter_mut() {
            let (other_stop, other_output, _) = other.advance(target);
            let difference = machine
                .first_difference(other.engine.machine())
                .or_else(|| Difference::between("the end of the run", &stop, &other_stop))
                .or_else(|| Difference::between("the output", &output, &other_output))
                .or_else(|| device_difference(contents.as_ref()?, &other.supervisor.contents()))
                .or_else(|| {
                    Difference::between(
                        "the translator's failure",
                        None,
                        other.engine.statistics().failure,
                    )
                });
            if let Some(difference) = difference {
                let (expected, actual) = (machine.copy(), other.engine.machine().copy());
                let run_up = run_up.unwrap_or_else(|| before.copy());
                return Verdict::Diverged(Box::new(Divergence {
                    engine: other.name,
                    difference,
                    before,
                    within,
                    expected,
                    actual,
                    run_up,
                }));
            }
        }
        if stop != Stop::Limit || target == limit {
            return Verdict::Agreed { stop, instructions: machine.instructions() };
        }
        if was_served || within > 1 {
            run_up = None;
        } else {
            run_up.get_or_insert_with(|| before.copy());
        }
        before = machine.copy();
    }
}

/// The first device whose contents differ. They are too long to show, so a checksum stands for them.
fn device_difference(
    expected: &[(&str, Vec<u8>)],
    actual: &[(&str, Vec<u8>)],
) -> Option<Difference> {
    let ((name, expected), (_, actual)) = expected.iter().zip(actual).find(|(a, b)| a != b)?;
    let [expected, actual] =
        [expected, actual].map(|bytes| format!("{:08x}", crc32fast::hash(bytes)));
    Some(Difference { field: format!("the checksum of {name}"), expected, actual })
}

impl<M: Comparable> Contestant<'_, M> {
    /// Runs to `limit`, and gives the stop, the new output, and whether a trap was served.
    fn advance(&mut self, limit: u64) -> (Stop, String, bool) {
        let Some(trap) = self.engine.run(limit) else { return (Stop::Limit, String::new(), false) };
        let served = self.supervisor.serve(self.engine.machine_mut(), trap);
        let stop = served
            .err()
            .unwrap_or_else(|| run(self.engine.as_mut(), self.supervisor.as_mut(), limit));
        (stop, self.output.take(), true)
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
