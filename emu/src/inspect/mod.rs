//! Reads a stopped machine with the help of its image: the chain of calls, and variables by name.
//!
//! Memory may hold anything, and so may the tables, so every walk here is bounded.

mod show;

use serde::{Deserialize, Serialize};

use crate::State;
use crate::image::{Base, Image, Link, Locator, Routine, Shape, Variable};
pub use crate::state::spell_real;

const MAX_CALLS: usize = 20_000;
const MAX_NESTING: usize = 8;

/// A machine and the image that it is running.
pub struct Inspector<'a> {
    image: &'a Image,
    machine: State<'a>,
}

/// A call that has not returned.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Activation<'a> {
    /// What was called.
    pub routine: &'a Routine,
    /// The instruction that it is at.
    pub position: usize,
    /// The source line of that instruction.
    pub line: Option<u32>,
    frame: usize,
}

/// A variable or a part of one.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Place {
    /// Its first word.
    pub address: usize,
    shape: usize,
    frame: usize,
}

/// A call as a report shows it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Call {
    /// The name of the routine.
    pub routine: String,
    /// The line that it is at.
    pub line: Option<u32>,
    /// The name and value of each variable.
    pub variables: Vec<(String, String)>,
}

impl<'a> Inspector<'a> {
    /// Looks at `machine`.
    pub fn new(image: &'a Image, machine: State<'a>) -> Self {
        Self { image, machine }
    }

    /// Gives the calls that have led to the instruction at `position`, the newest first.
    pub fn activations(&self, mut position: usize) -> Vec<Activation<'a>> {
        let (mut frame, mut cell) = (None, None);
        let mut found = Vec::new();
        if self.routine_at(position).is_none() {
            position = self.call_before(self.machine.link());
        }
        while found.len() < MAX_CALLS
            && let Some((entry, routine)) = self.routine_at(position)
        {
            let line = self.image.line_in(self.machine, position);
            let link = routine.link.described();
            if let (Link::Framed { register, .. }, None) = (link, frame) {
                frame = Some(self.machine.index_register(register));
            }
            let own = frame.unwrap_or(0);
            found.push(Activation { routine, position, line, frame: own });
            position = self.call_before(match link {
                Link::Framed { caller, return_address, .. } => {
                    frame = Some(self.address_at(own, caller));
                    self.address_at(own, return_address)
                }
                Link::Entry => self.address_in(entry),
                Link::Global(offset) => self.address_at(self.image.globals, offset),
                Link::Listed { head, return_address } => {
                    match self.address_in(cell.unwrap_or(self.number(head, own) as usize)) {
                        0 => break,
                        next => self.address_at(*cell.insert(next), return_address),
                    }
                }
                _ => break,
            });
        }
        found
    }

    /// Gives a call with the values of the variables that it can name.
    pub fn report(&self, activation: &Activation) -> Call {
        let variables =
            self.places(activation).map(|(name, place)| (name.into(), self.show(place)));
        Call {
            routine: activation.routine.name.clone(),
            line: activation.line,
            variables: variables.collect(),
        }
    }

    /// Gives the name and the place of each of a call's own variables that is in scope.
    pub fn places<'b>(
        &self,
        activation: &Activation<'b>,
    ) -> impl Iterator<Item = (&'b str, Place)> {
        let Activation { routine, line, frame, .. } = *activation;
        let visible = routine.variables.iter().filter(move |variable| is_visible(variable, line));
        visible.map(move |variable| (variable.name.as_str(), self.place_of(variable, frame)))
    }

    /// Gives the variable that a name means in the first of `activations`.
    pub fn variable(
        &self,
        activations: &[Activation],
        is_name: impl Fn(&str) -> bool,
    ) -> Option<Place> {
        let line = activations.first().and_then(|call| call.line);
        let named = activations.iter().flat_map(|call| {
            call.routine.variables.iter().map(move |variable| (variable, call.frame))
        });
        let (variable, frame) = named
            .chain(self.image.variables.iter().map(|variable| (variable, 0)))
            .filter(|(variable, _)| is_name(&variable.name) && is_visible(variable, line))
            .min_by_key(|(variable, _)| variable.lines.1.wrapping_sub(variable.lines.0))?;
        Some(self.place_of(variable, frame))
    }

    /// Gives an element of an array. The error says why there is none.
    pub fn element(&self, array: Place, subscript: i64) -> Result<Place, String> {
        let Some(&Shape::Array { low, length, element }) = self.shape(array) else {
            return Err("this is not an array".into());
        };
        let [low, length] = [low, length].map(|bound| self.number(bound, array.frame));
        let index = subscript.wrapping_sub(low);
        if !(0..length).contains(&index) {
            return Err(format!(
                "the subscript is outside {low}..{}",
                low.wrapping_add(length) - 1
            ));
        }
        let first = Place { shape: element, ..array };
        Ok(first.plus(index.wrapping_mul(self.size(first) as i64), element))
    }

    /// Gives a field of a record.
    pub fn field(&self, record: Place, is_name: impl Fn(&str) -> bool) -> Result<Place, String> {
        let Some(Shape::Record { fields, .. }) = self.shape(record) else {
            return Err("this is not a record".into());
        };
        let (_, offset, shape) =
            fields.iter().find(|(name, ..)| is_name(name)).ok_or("there is no such field")?;
        Ok(record.plus(self.number(*offset, record.frame), *shape))
    }

    /// Gives what a pointer points at.
    pub fn target(&self, pointer: Place) -> Result<Place, String> {
        match (self.shape(pointer), self.machine.integer(pointer.address)) {
            (Some(Shape::Pointer { nil, .. }), value) if value == *nil || value == 0 => {
                Err("the pointer is NIL or has no value".into())
            }
            (Some(&Shape::Pointer { target, .. }), value) => Ok(Place {
                address: value as usize % self.image.machine.addresses(),
                shape: target,
                ..pointer
            }),
            _ => Err("this is not a pointer".into()),
        }
    }

    /// Gives the words that it takes.
    pub fn size(&self, mut place: Place) -> usize {
        let mut elements = 1usize;
        for _ in 0..MAX_NESTING {
            let number = |locator| self.number(locator, place.frame).max(0) as usize;
            let words = match self.shape(place) {
                Some(&Shape::Array { length, element, .. }) => {
                    elements = elements.saturating_mul(number(length));
                    place.shape = element;
                    continue;
                }
                Some(&Shape::Record { size, .. }) => number(size),
                Some(Shape::Real) => self.machine.real_words(),
                _ => 1,
            };
            return elements.saturating_mul(words).min(self.image.machine.addresses());
        }
        elements.min(self.image.machine.addresses())
    }

    fn routine_at(&self, position: usize) -> Option<(usize, &'a Routine)> {
        let address = self.image.machine.address_of(position);
        self.image.layer_in(self.machine, address).routine_at(address)
    }

    fn call_before(&self, return_address: usize) -> usize {
        (return_address * self.image.machine.instructions_per_word()).saturating_sub(1)
    }

    fn place_of(&self, variable: &Variable, frame: usize) -> Place {
        Place { address: 0, shape: 0, frame }
            .plus(self.number(variable.address, frame), variable.shape)
    }

    /// Gives the type of what is there, if the image describes it.
    pub fn shape(&self, place: Place) -> Option<&'a Shape<Locator>> {
        self.image.shapes.get(place.shape)
    }

    fn number(&self, locator: Locator, frame: usize) -> i64 {
        let (Locator::Sum(base, offset) | Locator::Content(base, offset)) = locator;
        let sum = offset.wrapping_add(match base {
            Base::Zero => 0,
            Base::Globals => self.image.globals as i64,
            Base::Frame => frame as i64,
        });
        match locator {
            Locator::Sum(..) => sum,
            Locator::Content(..) => self.machine.integer(sum as usize),
        }
    }

    fn address_at(&self, base: usize, offset: i64) -> usize {
        self.address_in(base.wrapping_add_signed(offset as isize))
    }

    fn address_in(&self, address: usize) -> usize {
        self.machine.word(address) as usize % self.image.machine.addresses()
    }
}

impl Place {
    fn plus(self, words: i64, shape: usize) -> Self {
        // An address is taken modulo the size of memory, which divides this.
        let address = self.address.wrapping_add(words as usize) % (1 << 30);
        Self { address, shape, ..self }
    }
}

/// Gives the program's own calls for the report of a fault at `position`, if the image asks for them.
/// Of a deep recursion only both ends are given.
pub(crate) fn post_mortem(image: &Image, machine: State, position: usize) -> Vec<Call> {
    const AT_EACH_END: usize = 8;
    if !image.post_mortem {
        return Vec::new();
    }
    let inspector = Inspector::new(image, machine);
    let mut own = inspector.activations(position);
    own.retain(|activation| !activation.routine.is_library);
    let left_out = own.len().saturating_sub(2 * AT_EACH_END);
    if left_out > 0 {
        own.drain(AT_EACH_END..AT_EACH_END + left_out);
    }
    let mut calls: Vec<_> = own.iter().map(|activation| inspector.report(activation)).collect();
    if left_out > 0 {
        let gap =
            Call { routine: format!("{left_out} more calls"), line: None, variables: Vec::new() };
        calls.insert(AT_EACH_END, gap);
    }
    calls
}

fn is_visible(variable: &Variable, line: Option<u32>) -> bool {
    line.is_none_or(|line| (variable.lines.0..=variable.lines.1).contains(&line))
}
