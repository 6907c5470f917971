//! Breakpoints and watchpoints.

use std::collections::BTreeMap;
use std::ops::Range;

use bezam_emu::image::Image;
use bezam_emu::inspect::Place;
use bezam_emu::{Guards, State};

use super::value::Value;

/// A breakpoint or a watchpoint.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Point {
    /// Points are numbered from 1 as they are made, and a number is never used again.
    pub number: usize,
    /// What it was set on, such as `line 12` or `ROW[6]`.
    pub name: String,
}

#[derive(Default)]
pub struct Points {
    pub all: BTreeMap<usize, (Point, Condition)>,
    made: usize,
}

pub enum Condition {
    /// The run arrives at one of these positions. Each has the line that must lie there, because
    /// overlays share their addresses.
    Arrival(Vec<(usize, Option<u32>)>),
    /// One of these words changes. They are a variable if they have a place.
    Change(Range<usize>, Option<Place>),
}

/// Notices the points that a run meets as it goes on.
pub struct HitDetector<'a> {
    points: &'a Points,
    image: Option<&'a Image>,
    /// The number and the addresses of each watchpoint, with its words as they were last seen.
    seen: Vec<(usize, Range<usize>, Vec<u64>)>,
}

impl Points {
    pub fn add(&mut self, name: String, condition: Condition) -> Point {
        self.made += 1;
        let point = Point { number: self.made, name };
        self.all.insert(self.made, (point.clone(), condition));
        point
    }

    pub fn guards(&self) -> Guards {
        let mut guards = Guards::default();
        for (_, condition) in self.all.values() {
            match condition {
                Condition::Arrival(places) => {
                    guards.positions.extend(places.iter().map(|(position, _)| position))
                }
                Condition::Change(words, _) => guards.addresses.extend(words.clone()),
            }
        }
        guards
    }

    pub fn detector<'a>(&'a self, image: Option<&'a Image>, state: State) -> HitDetector<'a> {
        let seen = self.watchpoints().map(|(number, words, _)| {
            (number, words.clone(), words.clone().map(|word| state.word(word)).collect())
        });
        HitDetector { points: self, image, seen: seen.collect() }
    }

    /// The present value of each watchpoint, by its number.
    pub fn values(&self, image: Option<&Image>, state: State) -> BTreeMap<usize, Value> {
        let value = |words: &Range<usize>, place: Option<Place>| match place.zip(image) {
            Some((place, image)) => Value::of_variable(place, image, state),
            None => Value::of_word(words.start, state),
        };
        self.watchpoints().map(|(number, words, place)| (number, value(words, place))).collect()
    }

    fn watchpoints(&self) -> impl Iterator<Item = (usize, &Range<usize>, Option<Place>)> {
        self.all.iter().filter_map(|(&number, (_, condition))| match condition {
            Condition::Change(words, place) => Some((number, words, *place)),
            Condition::Arrival(_) => None,
        })
    }
}

impl HitDetector<'_> {
    /// The number of a watchpoint whose words have changed since the last call.
    pub fn change(&mut self, state: State) -> Option<usize> {
        let mut changed = None;
        for (number, addresses, words) in &mut self.seen {
            for (address, word) in addresses.clone().zip(words) {
                if std::mem::replace(word, state.word(address)) != *word {
                    changed.get_or_insert(*number);
                }
            }
        }
        changed
    }

    /// The number of a breakpoint at the next instruction.
    pub fn arrival(&self, state: State) -> Option<usize> {
        let is_here = |&(position, line): &(usize, Option<u32>)| {
            position == state.position()
                && line.is_none_or(|line| {
                    self.image.and_then(|image| image.line_in(state, position)) == Some(line)
                })
        };
        self.points.all.iter().find_map(|(&number, (_, condition))| {
            matches!(condition, Condition::Arrival(places) if places.iter().any(is_here))
                .then_some(number)
        })
    }

    /// The number of any point that the run has met.
    pub fn hit(&mut self, state: State) -> Option<usize> {
        self.change(state).or_else(|| self.arrival(state))
    }
}
