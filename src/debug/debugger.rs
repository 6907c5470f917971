//! The debugger's points, and what it can tell of a stopped run.

use std::io;

use bezam_emu::State;
use bezam_emu::inspect::Inspector;

use super::lines::LineStarts;
use super::names::{self, DebugError, own_calls};
use super::points::{Condition, Point, Points};
use super::timeline::Timeline;
use super::value::Value;
use crate::{Program, Session};

/// A watchpoint is kept this small, because each of its words is compared at every stop.
const MAX_WATCHED_WORDS: usize = 4096;

/// A run that can be stopped, inspected, and moved both ways.
pub struct Debugger<'a> {
    pub(super) program: &'a Program,
    pub(super) lines: Option<LineStarts<'a>>,
    pub(super) timeline: Timeline<'a>,
    pub(super) points: Points,
}

/// A call that is under way.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Frame {
    /// The name of the routine.
    pub routine: String,
    /// The source line that it is at.
    pub line: Option<u32>,
}

impl<'a> Debugger<'a> {
    /// Takes over a session of `program`. To go back past a read, its console must be
    /// [rewindable](crate::Console::rewindable). Its site must not have a wall clock, because the
    /// past is found by running again. A routine that the compiler has inlined has no calls to stop
    /// at, so leave out [`Pass::Inline`](crate::Pass::Inline) when compiling.
    pub fn new(program: &'a Program, session: Session<'a>) -> Self {
        Self {
            program,
            lines: program.image().and_then(LineStarts::of),
            timeline: Timeline::new(session),
            points: Points::default(),
        }
    }

    /// Lets no move go beyond `limit` instructions in all.
    #[must_use]
    pub fn with_limit(mut self, limit: u64) -> Self {
        self.set_limit(limit);
        self
    }

    /// Changes the [limit](Debugger::with_limit), so that a long move can be made in slices.
    pub fn set_limit(&mut self, limit: u64) {
        self.timeline.limit = limit;
    }

    /// Sets a breakpoint at a line such as `12`, a routine, a label, or an address such as `*1000`.
    /// A line without code stands for the next one that has some.
    pub fn break_at(&mut self, place: &str) -> Result<Point, DebugError> {
        let places = names::code(place, self.program)?;
        let name = match places[0] {
            (_, Some(line)) if place.parse::<u32>().is_ok() => format!("line {line}"),
            _ => place.into(),
        };
        Ok(self.points.add(name, Condition::Arrival(places)))
    }

    /// Sets a watchpoint on a variable, written as for [`Debugger::value`], or on the word at an
    /// address such as `*1000`.
    pub fn watch(&mut self, text: &str) -> Result<Point, DebugError> {
        let (address, words, place) = match (text.strip_prefix('*'), self.program.image()) {
            (None, Some(image)) => {
                let place = names::variable(text, image, self.state())?;
                (place.address, Inspector::new(image, self.state()).size(place), Some(place))
            }
            (address, _) => (self.address(address.unwrap_or(text))?, 1, None),
        };
        if words > MAX_WATCHED_WORDS {
            return Err(DebugError::TooLarge(MAX_WATCHED_WORDS));
        }
        Ok(self.points.add(text.into(), Condition::Change(address..address + words, place)))
    }

    /// Removes the points with these numbers. If any of them is unknown, none is removed.
    pub fn delete(&mut self, numbers: &[usize]) -> Result<(), DebugError> {
        if let Some(&unknown) = numbers.iter().find(|number| !self.points.all.contains_key(number))
        {
            return Err(DebugError::UnknownPoint(unknown));
        }
        self.points.all.retain(|number, _| !numbers.contains(number));
        Ok(())
    }

    /// The breakpoints and watchpoints, in the order in which they were set.
    pub fn points(&self) -> impl Iterator<Item = &Point> {
        self.points.all.values().map(|(point, _)| point)
    }

    /// Reads a variable that is in scope, or a part of one, such as `TABLE[I, 2].NEXT@`.
    pub fn value(&self, variable: &str) -> Result<Value, DebugError> {
        let image = self.program.image().ok_or(DebugError::NoVariables)?;
        Ok(Value::of_variable(names::variable(variable, image, self.state())?, image, self.state()))
    }

    /// The variables of the present routine, and those that belong to no routine and are in use.
    pub fn locals(&self) -> Result<Vec<(String, Value)>, DebugError> {
        let (image, state) = (self.program.image().ok_or(DebugError::NoRoutine)?, self.state());
        let call = *own_calls(image, state).first().ok_or(DebugError::NoRoutine)?;
        let inspector = Inspector::new(image, state);
        let named = |name: &str, place| (name.to_owned(), Value::of_variable(place, image, state));
        let own = inspector.places(&call).map(|(name, place)| named(name, place));
        let everywhere = image.variables.iter().filter_map(|variable| {
            Some(named(&variable.name, inspector.variable(&[], |name| name == variable.name)?))
        });
        // EOL has 32 expressions, and most of them are empty.
        Ok(own.chain(everywhere.filter(|(_, value)| value.to_string() != "()")).collect())
    }

    /// The calls that are under way, the newest first, without those of the run-time library.
    pub fn backtrace(&self) -> Vec<Frame> {
        let calls =
            self.program.image().into_iter().flat_map(|image| own_calls(image, self.state()));
        calls.map(|call| Frame { routine: call.routine.name.clone(), line: call.line }).collect()
    }

    /// The source line of the next instruction. It has none inside the run-time library, where the
    /// [backtrace](Debugger::backtrace) gives the line that called it.
    pub fn line(&self) -> Option<u32> {
        self.program.image()?.line_in(self.state(), self.state().position())
    }

    /// Reads an address as the machine's documents write it, or finds that of a label.
    pub fn address(&self, text: &str) -> Result<usize, DebugError> {
        names::address(text, self.program)
    }

    /// How many instructions have been completed. [`Debugger::go_to`] returns to such a moment.
    pub fn now(&self) -> u64 {
        self.timeline.now()
    }

    /// The registers and the memory.
    pub fn state(&self) -> State<'_> {
        self.session().state()
    }

    /// The program that is being debugged.
    pub fn program(&self) -> &'a Program {
        self.program
    }

    /// The run as it stands.
    pub fn session(&self) -> &Session<'a> {
        &self.timeline.session
    }

    /// Passes on what the guest has printed. Nothing is printed twice, however often it is passed.
    pub fn flush(&mut self) -> io::Result<()> {
        self.timeline.session.flush()
    }

    /// Gives the session back without its points, to be run on or [finished](Session::finish).
    pub fn into_session(mut self) -> Session<'a> {
        self.timeline.session.guard(&[], &[]);
        self.timeline.session
    }
}
