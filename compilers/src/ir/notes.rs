//! Turns what the front end says of variables into notes for the image.

use bezam_emu::image::{self, Base, Link, Locator, Note, Shape};

use super::{Expr, Program, RoutineId};

/// A back end's layout: the offset of a slot within its routine's frame.
pub type Offsets<'a> = &'a dyn Fn(RoutineId, usize) -> i64;

impl Program {
    /// The notes that concern the whole program.
    pub fn notes(&self, offsets: Offsets) -> impl Iterator<Item = Note> {
        let shapes = self.shapes.iter().map(move |shape| {
            let placed = shape.convert(|number| locate(number, offsets));
            Note::Shape(placed.unwrap_or(Shape::Opaque("a structure".into())))
        });
        shapes.chain(self.post_mortem.then_some(Note::PostMortem))
    }

    pub fn note_on(&self, id: RoutineId, link: Link, offsets: Offsets) -> Note {
        let routine = &self.routines[id.0];
        let variables = routine.variables.iter().filter_map(|variable| {
            Some(image::Variable {
                name: variable.name.clone(),
                address: locate(&variable.address, offsets)?,
                shape: variable.shape,
                lines: variable.lines,
            })
        });
        Note::Routine(image::Routine {
            name: routine.name.clone(),
            is_library: routine.line.is_none(),
            link,
            variables: variables.collect(),
        })
    }
}

fn locate(number: &Expr, offsets: Offsets) -> Option<Locator> {
    let sum = |address| match locate(address, offsets)? {
        Locator::Sum(base, offset) => Some((base, offset)),
        Locator::Content(..) => None,
    };
    Some(match number {
        Expr::Integer(value) => Locator::Sum(Base::Zero, *value),
        &Expr::Slot(routine, slot) => {
            let base = if routine == RoutineId::MAIN { Base::Globals } else { Base::Frame };
            Locator::Sum(base, offsets(routine, slot))
        }
        Expr::Offset { base, index, stride } => {
            let (base, offset) = sum(base)?;
            Locator::Sum(base, offset + index.integer()? * *stride as i64)
        }
        Expr::Load(address) => sum(address).map(|(base, offset)| Locator::Content(base, offset))?,
        _ => return None,
    })
}
