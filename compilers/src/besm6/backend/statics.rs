//! Static routines and overlays.
//!
//! A static routine keeps its return address in a word below the main frame. Entered from the
//! program, one of the library also leaves that address where the search for the line of a fault
//! looks for it: in the header of the main frame.

use bezam_emu::besm6::{Operation, Register};
use bezam_emu::image::Link;

use super::emitter::Operand;
use super::frames::{LINK, RETURN_ADDRESS, display};
use super::{Generator, MAIN_FRAME, STACK_LIMIT};
use crate::besm6::assembly::{Item, Sum};
use crate::ir::{Expr, Landmark, Number, RoutineId};

impl Generator<'_> {
    pub(super) fn static_routine(&mut self, id: RoutineId) {
        let routine = &self.program.routines[id.0];
        self.links += 1;
        self.begin(id, Link::Global(-(self.links as i64)));
        if routine.line.is_none() {
            self.code.label(outer_entry(id));
            self.code.naming(Operation::Ita, Register::ZERO, LINK);
            self.code.store(&Operand::new(display(0), RETURN_ADDRESS));
        }
        let link = Operand {
            is_far: self.links > 0o10000,
            ..Operand::new(display(0), -(self.links as i64))
        };
        self.code.label(self.routine_label(id));
        self.code.naming(Operation::Ita, Register::ZERO, LINK);
        self.code.store(&link);
        self.statements(&routine.body);
        self.code.mode(Number::Integer);
        self.code.apply(
            Operation::Uj,
            &Operand { modifier: Some(Box::new(link)), ..Operand::new(Register::ZERO, 0) },
        );
        self.end_routine();
    }

    pub(super) fn call_static(&mut self, id: RoutineId) {
        let is_library = |id: RoutineId| self.program.routines[id.0].line.is_none();
        let enters_library = is_library(id) && !is_library(self.current);
        self.code.call(Sum::name(if enters_library {
            outer_entry(id)
        } else {
            self.routine_label(id)
        }));
    }

    pub(super) fn call_entry(&mut self, entry: &Expr) {
        self.code.mode(Number::Integer);
        let routine = self.computed_place(entry);
        self.code.apply(Operation::Utc, &routine);
        self.code.call(0.into());
    }

    /// The overlays, each level above the one before.
    pub(super) fn overlays(&mut self) -> Vec<Item> {
        let mut items = Vec::new();
        for (level, parts) in self.program.parts_by_level().into_iter().enumerate() {
            let origin = format!("/a/{level}");
            items.push(match self.program.parts_move {
                true => Item::Equate(origin, Sum::name(MAIN_FRAME)),
                false => Item::Label(origin),
            });
            for part in parts {
                items.push(Item::Overlay(
                    format!("/o/{}", part.0),
                    Sum::name(format!("/a/{level}")),
                ));
                items.push(Item::Label(format!("/s/{}", part.0)));
                self.code.begin_overlay();
                self.reach.routines_in(self.program, Some(part)).for_each(|id| self.routine(id));
                self.set_line(0);
                items.extend(self.code.take());
                items.extend(self.reach.data_in(Some(part)).flat_map(|id| self.data(id)));
                items.push(Item::Label(format!("/e/{}", part.0)));
                if self.program.parts_move {
                    items.extend([Item::Relocations, Item::Label(format!("/t/{}", part.0))]);
                }
            }
            items.push(Item::Resident(format!("/r/{level}")));
        }
        items.push(Item::Resident("rt/drum".into()));
        items
    }

    pub(super) fn landmark(&self, landmark: Landmark) -> Sum {
        Sum::name(match landmark {
            Landmark::Entry(id) => self.routine_label(id),
            Landmark::PartOnDrum(part) => format!("/o/{}", part.0),
            Landmark::PartStart(part) => format!("/s/{}", part.0),
            Landmark::PartEnd(part) => format!("/e/{}", part.0),
            Landmark::RelocationsEnd(part) => format!("/t/{}", part.0),
            Landmark::FreeCore => format!("{MAIN_FRAME}/end"),
            Landmark::EndOfCore => return (STACK_LIMIT as i64).into(),
            Landmark::FreeDrum => "rt/drum".into(),
            Landmark::Details => "rt/details".into(),
        })
    }
}

fn outer_entry(id: RoutineId) -> String {
    format!("/u/{}", id.0)
}
