//! Static routines and overlays.
//!
//! A static routine keeps its return address in a word below the main frame. One of the library
//! has a second entry for callers from outside the library's static code, which also leaves that
//! address in `rt/caller`, where the search for the line of a fault looks for it.

use bezam_emu::besm6::{Operation, Register};
use bezam_emu::image::Link;

use super::accumulator::Operand;
use super::frames::SHORT_REACH;
use super::registers::{LINK, display};
use super::{Generator, MAIN_FRAME, STACK_LIMIT};
use crate::besm6::assembly::{Item, Sum};
use crate::ir::{Expr, Landmark, Number, Program, Reach, Routine, RoutineId};

impl Generator<'_> {
    pub(super) fn static_routine(&mut self, id: RoutineId) {
        let routine = &self.program.routines[id.0];
        self.links += 1;
        let link = self.link_word();
        self.begin(id, Link::Global(link.address.number));
        // A debugger stops at lines, and cannot find the caller until the link has been stored.
        self.set_line(0);
        if is_static_library(routine) && self.entered_from_outside[id.0] {
            self.code.label(outer_entry(id));
            self.code.naming(Operation::Ita, Register::ZERO, LINK);
            self.code.store(&Operand::cell("rt/caller"));
        }
        self.code.label(self.routine_label(id));
        self.code.naming(Operation::Ita, Register::ZERO, LINK);
        self.code.store(&link);
        self.set_line(routine.line.unwrap_or(0));
        if self.program.post_mortem && routine.line.is_some() {
            // A routine with a frame has an instruction on its heading for a debugger to stop at.
            self.code.emit(Operation::Utc, Register::ZERO, 0);
        }
        self.statements(&routine.body);
        self.leave();
        self.end_routine();
    }

    /// The word that holds the return address of the static routine being generated.
    pub(super) fn link_word(&self) -> Operand {
        let distance = self.frames.words_below + self.links;
        Operand { is_far: distance > SHORT_REACH, ..Operand::new(display(0), -(distance as i64)) }
    }

    pub(super) fn call_static(&mut self, id: RoutineId) {
        let [caller, callee] = [self.current, id].map(|id| &self.program.routines[id.0]);
        let enters_library = is_static_library(callee) && !is_static_library(caller);
        let entry = if enters_library { outer_entry(id) } else { self.routine_label(id) };
        self.code.call(Sum::name(entry));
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

fn is_static_library(routine: &Routine) -> bool {
    routine.is_static && routine.line.is_none()
}

pub fn entered_from_outside(program: &Program, reach: &Reach) -> Vec<bool> {
    let mut is_entered = vec![false; program.routines.len()];
    for (caller, uses) in program.routines.iter().zip(&reach.routines) {
        for callee in
            uses.iter().filter(|_| !is_static_library(caller)).flat_map(|uses| &uses.callees)
        {
            is_entered[callee.0] = true;
        }
    }
    is_entered
}
