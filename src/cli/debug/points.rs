//! Breakpoints and watchpoints.

use std::collections::BTreeMap;
use std::ops::Range;

use bezam::{Image, State};
use bezam_emu::inspect::{Inspector, Place};

use super::timeline::Guards;

#[derive(Default)]
pub struct Points {
    pub all: BTreeMap<usize, Point>,
    made: usize,
}

pub struct Point {
    /// What the user calls it.
    pub name: String,
    pub kind: Kind,
}

pub enum Kind {
    /// Each position with the line that must lie there, as overlays share their addresses.
    Break(Vec<(usize, Option<u32>)>),
    Watch(Range<usize>, Option<Place>),
}

/// Notices hits as a run goes on.
pub struct Lookout<'a> {
    points: &'a Points,
    image: Option<&'a Image>,
    /// The words of each watchpoint, as last seen.
    seen: Vec<(usize, Range<usize>, Vec<u64>)>,
}

impl Points {
    pub fn add(&mut self, name: String, kind: Kind) -> usize {
        self.made += 1;
        self.all.insert(self.made, Point { name, kind });
        self.made
    }

    pub fn guards(&self) -> Guards {
        let mut guards = Guards { positions: Vec::new(), addresses: Vec::new() };
        for point in self.all.values() {
            match &point.kind {
                Kind::Break(places) => {
                    guards.positions.extend(places.iter().map(|(position, _)| position))
                }
                Kind::Watch(words, _) => guards.addresses.extend(words.clone()),
            }
        }
        guards
    }

    pub fn lookout<'a>(&'a self, image: Option<&'a Image>, state: State) -> Lookout<'a> {
        let watched = self.all.iter().filter_map(|(&number, point)| match &point.kind {
            Kind::Watch(words, _) => {
                Some((number, words.clone(), words.clone().map(|word| state.word(word)).collect()))
            }
            Kind::Break(_) => None,
        });
        Lookout { points: self, image, seen: watched.collect() }
    }

    /// The value of what a watchpoint watches.
    pub fn value(&self, number: usize, image: Option<&Image>, state: State) -> Option<String> {
        let Kind::Watch(words, place) = &self.all.get(&number)?.kind else { return None };
        let shown =
            image.zip(*place).map(|(image, place)| Inspector::new(image, state).show(place));
        Some(shown.unwrap_or_else(|| format!("{:o}", state.word(words.start))))
    }
}

impl Lookout<'_> {
    /// A watchpoint whose words have changed since the last look.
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

    /// A breakpoint at the next instruction.
    pub fn arrival(&self, state: State) -> Option<usize> {
        let is_here = |&(position, line): &(usize, Option<u32>)| {
            position == state.position()
                && line.is_none_or(|line| {
                    self.image.and_then(|image| image.line_in(state, position)) == Some(line)
                })
        };
        let mut points = self.points.all.iter();
        points.find(|(_, point)| matches!(&point.kind, Kind::Break(places) if places.iter().any(is_here))).map(|(number, _)| *number)
    }
}
