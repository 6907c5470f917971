//! Moves through a run, forwards and backwards.

use std::collections::BTreeMap;

use bezam_emu::{Guards, State, Stop};

use super::debugger::Debugger;
use super::lines::Stride;
use super::points::Point;
use super::timeline::Timeline;
use super::value::Value;
use crate::Outcome;

/// What has ended a move.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Event {
    /// The move went as far as it was asked to.
    Arrived,
    /// The next instruction is at this breakpoint.
    Breakpoint(Point),
    /// A watched value has just changed. After a move backwards, the next instruction changes it.
    #[non_exhaustive]
    Watchpoint {
        /// The watchpoint.
        point: Point,
        /// The value before the change.
        old: Value,
        /// The value after the change.
        new: Value,
    },
    /// A move backwards has come to the start of the run.
    Start,
    /// The session's [`Interrupt`](crate::Interrupt) was requested.
    Interrupted,
    /// The guest has ended, awaits input, or has reached the debugger's limit. After a fault the
    /// debugger stands at the last instruction of the program's own, before the library reacted.
    Stopped(Stop),
}

impl Debugger<'_> {
    /// Runs on to the next point, at the full speed of the engine.
    pub fn resume(&mut self) -> Event {
        let mut detector = self.points.detector(self.program.image(), self.state());
        let (before, mut hit) = (self.watched_values(), None);
        let stop = self.timeline.run(&self.points.guards(), u64::MAX, |state| {
            hit = detector.hit(state);
            hit.is_some()
        });
        self.event(stop, hit, before)
    }

    /// Runs on to the start of a line, or to a point if that comes first. A program without lines
    /// moves by one instruction.
    pub fn step(&mut self, stride: Stride) -> Event {
        let Some(lines) = &self.lines else { return self.go_to(self.now() + 1) };
        let ends_step = lines.step_end(stride, self.state());
        let mut detector = self.points.detector(self.program.image(), self.state());
        let (before, mut hit) = (self.watched_values(), None);
        let stop = self.timeline.step(u64::MAX, |state| {
            hit = detector.hit(state);
            hit.is_some() || ends_step(state)
        });
        drop(ends_step);
        self.event(stop, hit, before)
    }

    /// Goes forwards or backwards to the moment when `instructions` have been completed, and passes
    /// every point on the way.
    pub fn go_to(&mut self, instructions: u64) -> Event {
        let stop = self.timeline.go_to(instructions);
        self.event(stop, None, BTreeMap::new())
    }

    /// Goes back to the last point. A watchpoint is met just before the instruction that changes it.
    pub fn resume_backwards(&mut self) -> Event {
        let (points, image, mut hit) = (&self.points, self.program.image(), None);
        let is_found = self.timeline.search_back(|timeline, end| {
            let mut detector = points.detector(image, timeline.session.state());
            let mut last =
                detector.arrival(timeline.session.state()).map(|number| (timeline.now(), number));
            timeline.run(&points.guards(), end, |state| {
                let now = state.instructions();
                let arrival =
                    detector.arrival(state).filter(|_| now < end).map(|number| (now, number));
                last = arrival.or(detector.change(state).map(|number| (now - 1, number))).or(last);
                false
            });
            hit = last.map(|(_, number)| number);
            last.map(|(moment, _)| moment)
        });
        let Some(number) = hit.filter(|_| is_found) else { return self.at_start() };
        // The new value of a watchpoint is found one instruction later.
        let (now, before) = (self.now(), self.watched_values());
        self.timeline.go_to(now + 1);
        let event = self.hit(number, before);
        self.timeline.go_to(now);
        event
    }

    /// Goes back to the last start of a line. A program without lines moves by one instruction.
    pub fn step_backwards(&mut self, stride: Stride) -> Event {
        let Some(lines) = &self.lines else { return self.go_to(self.now().saturating_sub(1)) };
        let ends_step = lines.step_end(stride, self.state());
        if step_back_to(&mut self.timeline, ends_step) { Event::Arrived } else { self.at_start() }
    }

    /// Runs on to the end, passing every point, and [writes out](crate::Session::finish) the guest's
    /// output and files. The debugger can still go back afterwards.
    ///
    /// ```
    /// # use bezam::{*, debug::*};
    /// let program = Program::compile(Language::Pascal, "p.pas", "_PROGRAM P; _BEGIN WRITE(7:1) _END.")?;
    /// let output = Capture::default();
    /// let console = Console::new(std::io::empty(), output.clone()).rewindable();
    /// let session = Session::new(&program, EngineKind::Interpreter, &Site::default(), console)?;
    /// let mut debugger = Debugger::new(&program, session);
    /// assert_eq!((debugger.finish().ending, output.take()), (Ending::Finished, "7\n".into()));
    /// assert_eq!((debugger.go_to(3), debugger.now()), (Event::Arrived, 3));
    /// assert_eq!((debugger.finish().ending, output.take()), (Ending::Finished, String::new()));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn finish(&mut self) -> Outcome {
        let stop = self.timeline.run(&Guards::default(), u64::MAX, |_| false);
        let stop = self.timeline.session.finish(stop.unwrap_or(Stop::Limit));
        Outcome::of(self.program, self.session(), &stop)
    }

    fn at_start(&self) -> Event {
        if self.session().is_interrupted() { Event::Interrupted } else { Event::Start }
    }

    fn event(
        &mut self,
        stop: Option<Stop>,
        hit: Option<usize>,
        before: BTreeMap<usize, Value>,
    ) -> Event {
        match stop {
            None => hit.map_or(Event::Arrived, |number| self.hit(number, before)),
            Some(Stop::Fault(fault)) => {
                if fault.line.is_some() {
                    self.return_to_own_code();
                }
                Event::Stopped(Stop::Fault(fault))
            }
            Some(_) if self.session().is_interrupted() => Event::Interrupted,
            Some(stop) => Event::Stopped(stop),
        }
    }

    /// Goes back to where the program itself was at a fault, as the library has tidied up since.
    fn return_to_own_code(&mut self) {
        let Some(image) = self.program.image() else { return };
        let has_line = |state: State| image.line_in(state, state.position()).is_some();
        self.timeline.go_to(self.now());
        if !has_line(self.state()) {
            step_back_to(&mut self.timeline, has_line);
        }
    }

    fn hit(&self, number: usize, mut before: BTreeMap<usize, Value>) -> Event {
        let point = self.points.all[&number].0.clone();
        match before.remove(&number).zip(self.watched_values().remove(&number)) {
            Some((old, new)) => Event::Watchpoint { point, old, new },
            None => Event::Breakpoint(point),
        }
    }

    fn watched_values(&self) -> BTreeMap<usize, Value> {
        self.points.values(self.program.image(), self.state())
    }
}

/// Goes to the last earlier moment at which `is_wanted`, and tells whether there is one.
fn step_back_to(timeline: &mut Timeline, is_wanted: impl Fn(State) -> bool) -> bool {
    timeline.search_back(|timeline, end| {
        let mut last = is_wanted(timeline.session.state()).then(|| timeline.now());
        timeline.step(end - 1, |state| {
            last = is_wanted(state).then(|| state.instructions()).or(last);
            false
        });
        last
    })
}
