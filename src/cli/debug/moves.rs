//! Moves through a run, forwards and backwards. Each move gives what there is to say of its end.

use std::collections::HashSet;

use bezam::{Image, State, Stop};
use bezam_emu::inspect::Inspector;

use super::Debugger;
use super::timeline::Timeline;
use crate::cli::ending::describe;
use crate::cli::interrupt;

/// Which lines a step stops at.
#[derive(Clone, Copy, PartialEq)]
pub enum Stride {
    Into,
    Over,
    Out,
}

/// Where source lines start.
pub struct Lines<'a> {
    image: &'a Image,
    starts: HashSet<usize>,
}

impl<'a> Lines<'a> {
    pub fn of(image: &'a Image) -> Option<Self> {
        let marks = image.layers().flat_map(|layer| &layer.lines).filter(|mark| mark.line != 0);
        let starts: HashSet<_> = marks.map(|mark| mark.position).collect();
        (!starts.is_empty()).then_some(Self { image, starts })
    }

    fn is_start(&self, state: State) -> bool {
        let position = state.position();
        self.starts.contains(&position) && {
            let layer = self.image.layer_in(state, state.kind().address_of(position));
            layer
                .lines
                .binary_search_by_key(&position, |mark| mark.position)
                .is_ok_and(|index| layer.lines[index].line != 0)
        }
    }

    fn depth(&self, state: State) -> usize {
        let calls = Inspector::new(self.image, state).activations(state.position());
        calls.iter().filter(|call| !call.routine.is_library).count()
    }

    fn stops(&self, stride: Stride, from: State) -> impl Fn(State) -> bool + use<'_> {
        let deepest = self.depth(from).saturating_sub(usize::from(stride == Stride::Out));
        move |state| {
            self.is_start(state) && (stride == Stride::Into || self.depth(state) <= deepest)
        }
    }
}

impl Debugger<'_> {
    pub(super) fn go_on(&mut self) -> Option<String> {
        let mut lookout = self.points.lookout(self.program.image(), self.timeline.session.state());
        let (before, mut hit) = (self.watched_values(), None);
        let stop = self.timeline.run(&self.points.guards(), u64::MAX, |state| {
            hit = lookout.change(state).or_else(|| lookout.arrival(state));
            hit.is_some()
        });
        self.outcome(stop, hit, &before)
    }

    pub(super) fn step(&mut self, stride: Stride) -> Option<String> {
        let Some(lines) = &self.lines else { return self.step_instructions(1) };
        let stops = lines.stops(stride, self.timeline.session.state());
        let mut lookout = self.points.lookout(self.program.image(), self.timeline.session.state());
        let (before, mut hit) = (self.watched_values(), None);
        let stop = self.timeline.step(u64::MAX, |state| {
            hit = lookout.change(state).or_else(|| lookout.arrival(state));
            hit.is_some() || stops(state)
        });
        drop(stops);
        self.outcome(stop, hit, &before)
    }

    pub(super) fn step_instructions(&mut self, count: u64) -> Option<String> {
        self.go_to(self.timeline.now().saturating_add(count))
    }

    pub(super) fn go_to(&mut self, moment: u64) -> Option<String> {
        let stop = self.timeline.go_to(moment);
        self.outcome(stop, None, &[])
    }

    /// A change is met just before the instruction that makes it.
    pub(super) fn go_back(&mut self) -> Option<String> {
        let (points, image, mut hit) = (&self.points, self.program.image(), None);
        let is_found = self.timeline.search_back(|timeline, end| {
            let mut lookout = points.lookout(image, timeline.session.state());
            let mut last =
                lookout.arrival(timeline.session.state()).map(|number| (timeline.now(), number));
            timeline.run(&points.guards(), end, |state| {
                let now = state.instructions();
                let arrival =
                    lookout.arrival(state).filter(|_| now < end).map(|number| (now, number));
                last = arrival.or(lookout.change(state).map(|number| (now - 1, number))).or(last);
                false
            });
            hit = last.map(|(_, number)| number);
            last.map(|(moment, _)| moment)
        });
        let Some(number) = hit.filter(|_| is_found) else { return self.at_start() };
        let (now, before) = (self.timeline.now(), self.watched_values());
        self.timeline.go_to(now + 1);
        let news = self.hit(number, &before, "is about to change");
        self.timeline.go_to(now);
        Some(news)
    }

    pub(super) fn step_back(&mut self, stride: Stride) -> Option<String> {
        let Some(lines) = &self.lines else {
            return self.go_to(self.timeline.now().saturating_sub(1));
        };
        let stops = lines.stops(stride, self.timeline.session.state());
        if step_back_to(&mut self.timeline, stops) { None } else { self.at_start() }
    }

    fn at_start(&self) -> Option<String> {
        Some(
            if interrupt::is_requested() { "interrupted" } else { "this is the start of the run" }
                .into(),
        )
    }

    fn outcome(
        &mut self,
        stop: Option<Stop>,
        hit: Option<usize>,
        before: &[(usize, String)],
    ) -> Option<String> {
        Some(match stop {
            None => self.hit(hit?, before, "has changed"),
            Some(Stop::Fault(fault)) => {
                // The library has tidied up since, so go back to where the program itself was.
                if let Some(image) = self.program.image().filter(|_| fault.line.is_some()) {
                    let has_line = |state: State| image.line_in(state, state.position()).is_some();
                    let end = self.timeline.now();
                    self.timeline.go_to(end);
                    if !has_line(self.timeline.session.state()) {
                        step_back_to(&mut self.timeline, has_line);
                    }
                }
                describe(self.program, &fault).lines().next().unwrap_or_default().into()
            }
            Some(_) if interrupt::is_requested() => "interrupted".into(),
            Some(stop) => stop.to_string(),
        })
    }

    fn hit(&self, number: usize, before: &[(usize, String)], change: &str) -> String {
        let name = &self.points.all[&number].name;
        let now = self.points.value(number, self.program.image(), self.timeline.session.state());
        match before.iter().find(|(watched, _)| *watched == number).zip(now) {
            Some(((_, old), new)) => {
                format!("watchpoint {number}: {name} {change} from {old} to {new}")
            }
            None => format!("breakpoint {number}: {name}"),
        }
    }

    fn watched_values(&self) -> Vec<(usize, String)> {
        let value = |&number| {
            Some((
                number,
                self.points.value(number, self.program.image(), self.timeline.session.state())?,
            ))
        };
        self.points.all.keys().filter_map(value).collect()
    }
}

fn step_back_to(timeline: &mut Timeline, stops: impl Fn(State) -> bool) -> bool {
    timeline.search_back(|timeline, end| {
        let mut last = stops(timeline.session.state()).then(|| timeline.now());
        timeline.step(end - 1, |state| {
            last = stops(state).then(|| state.instructions()).or(last);
            false
        });
        last
    })
}
