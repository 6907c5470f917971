//! Decides at which source lines a step ends.

use std::collections::HashSet;

use bezam_emu::State;
use bezam_emu::image::Image;

use super::names::own_calls;

/// How a step treats calls.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stride {
    /// It ends at the next line of any routine.
    Into,
    /// It passes over the lines of routines that are called.
    Over,
    /// It passes over the rest of the present routine too.
    Out,
}

/// The positions at which source lines start.
pub struct LineStarts<'a> {
    image: &'a Image,
    starts: HashSet<usize>,
}

impl<'a> LineStarts<'a> {
    /// Gives `None` for an image that has no lines.
    pub fn of(image: &'a Image) -> Option<Self> {
        let marks = image.layers().flat_map(|layer| &layer.lines).filter(|mark| mark.line != 0);
        let starts: HashSet<_> = marks.map(|mark| mark.position).collect();
        (!starts.is_empty()).then_some(Self { image, starts })
    }

    /// Makes the test for the end of a step that begins in the state `from`.
    pub fn step_end(&self, stride: Stride, from: State) -> impl Fn(State) -> bool + use<'_> {
        let deepest = self.depth(from).saturating_sub(usize::from(stride == Stride::Out));
        move |state| {
            self.is_start(state) && (stride == Stride::Into || self.depth(state) <= deepest)
        }
    }

    /// The set answers quickly for most positions. The rest need a look at which overlay is loaded.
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
        own_calls(self.image, state).len()
    }
}
