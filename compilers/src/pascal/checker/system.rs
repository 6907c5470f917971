//! Connects the CODE of a program of 1988 to the stand-ins for the system that it ran under.

use std::collections::BTreeSet;
use std::fmt::Write;

use rustc_hash::FxHashSet;

use super::Checker;
use crate::ir::{Data, Expr, Number, Relation, RoutineId, Statement};
use crate::pascal::autocode::{Piece, Place};
use crate::pascal::system::{self, Resident, ResidentKind};

/// Under ДЖИН the buffer of OUTPUT started here, and one program counts on that.
const JINN_BUFFER: i64 = 0o71000;

/// What a program has turned out to need of that system.
#[derive(Default)]
pub(super) struct System {
    /// The labels that its jumps into the system go to, each with its address and routine.
    jumps: BTreeSet<(String, u16, usize)>,
    /// The routines that may leave through the entry `Е`.
    returning: FxHashSet<usize>,
    /// The groups of stand-ins that it uses.
    pub groups: BTreeSet<usize>,
    /// Whether it talks to the terminal, so that OUTPUT must lie where its CODE looks for it.
    pub has_dialogue: bool,
    /// Whether it reads its commands through ДЖИН, and so cannot do without that.
    needs_jinn: bool,
    /// Whether it passes all its OUTPUT on at the end, through the entry Z0.
    pub hands_over: bool,
}

pub(super) fn return_label(routine: usize) -> String {
    format!("code/return/{routine}")
}

impl Checker<'_> {
    /// A segment is left out, because it is moved and the stand-ins are not.
    pub(super) fn has_system(&self) -> bool {
        self.is_1988() && self.segment.is_none()
    }

    /// Notes what a piece needs of the system. Gives true if it has been compiled here as a whole.
    pub(super) fn reach_system(&mut self, place: Place, piece: &Piece) -> bool {
        self.signs.names_system |= piece.names_output_cell || !piece.entries.is_empty();
        if !place.has_system {
            return false;
        }
        self.system.has_dialogue |= piece.names_output_cell;
        if let ([address], 1, []) = (&piece.entries[..], piece.instructions, &piece.defined[..])
            && let Some(resident) = system::resident(*address)
            && self.call_resident(resident)
        {
            return true;
        }
        if piece.entries.contains(&system::RETURN) || piece.used.iter().any(|name| name.is("Е")) {
            self.system.returning.insert(place.routine);
        }
        let jump = |&address: &u16| (place.entry_label(address), address, place.routine);
        self.system.jumps.extend(piece.entries.iter().map(jump));
        false
    }

    /// Gives false if the current routine has not the heading that the resident one expects.
    fn call_resident(&mut self, resident: Resident) -> bool {
        let (id, exit) = (self.frame().id, self.frame().exit);
        let (returns, parameters) = (self.routines[id.0].returns, self.routines[id.0].parameters);
        let is_function =
            matches!(resident.kind, ResidentKind::Function | ResidentKind::NumberReader);
        if resident.kind != ResidentKind::Subroutine
            && (returns, parameters) != (is_function, resident.parameters)
        {
            return false;
        }
        self.system.needs_jinn |= resident.routine == "GETNAME";
        self.system.has_dialogue = true;
        let slots = usize::from(returns)..usize::from(returns) + resident.parameters;
        let arguments: Vec<_> = slots.map(|slot| Expr::Slot(id, slot).load()).collect();
        let call = self.library_call(resident.routine, arguments);
        let result = Expr::Slot(id, 0);
        self.emit(if is_function {
            result.clone().store(Expr::Call(call))
        } else {
            Statement::Call(call)
        });
        match resident.kind {
            ResidentKind::Subroutine => {}
            ResidentKind::NumberReader => {
                let condition =
                    result.load().compare(Relation::Less, Number::Integer, Expr::Integer(0));
                self.emit(Statement::Branch { condition, when: false, target: exit });
            }
            _ => self.emit(Statement::Jump(exit)),
        }
        true
    }

    /// Marks the end of the current routine, if its CODE may jump there.
    pub(super) fn mark_return(&mut self) {
        let RoutineId(routine) = self.frame().id;
        if self.system.returning.contains(&routine) {
            self.emit(Statement::Assembly(format!(" {}: ,bss,\n", return_label(routine))));
        }
    }

    /// The assembly that gives each entry its meaning. One that we lack is a fault that names it.
    pub(super) fn link_system(&mut self) -> String {
        let mut text = String::new();
        for (label, address, routine) in std::mem::take(&mut self.system.jumps) {
            if address == system::RETURN {
                _ = writeln!(text, " {label}: ,equ, {}", return_label(routine));
            } else if let Some(entry) = system::entry_at(address) {
                self.system.groups.insert(entry.group);
                _ = writeln!(text, " {label}: ,equ, {}", entry.label);
            } else {
                let cause =
                    format!("CODE enters the historical system at {address:o}, which bezam lacks");
                _ = writeln!(
                    text,
                    " {label}: 14,vtm, {label}/f\n ,uj, rt/fault\n {label}/f: ,fault, '{cause}'"
                );
            }
        }
        self.system.has_dialogue |= self.system.groups.contains(&system::DIALOGUE);
        for group in self.system.groups.iter().map(|&group| &system::GROUPS[group]) {
            text += group.assembly;
            for &(label, routine) in group.exports {
                self.exports.push((label.into(), self.library_routine(routine)));
            }
        }
        text
    }

    /// Sets up the cells and the buffer that a dialogue needs, before the first statement.
    pub(super) fn open_session(&mut self) {
        const BUFFER_WORDS: usize = 512;
        if !self.system.has_dialogue || self.system.hands_over {
            return;
        }
        let buffer = match self.system.needs_jinn {
            true => Expr::Integer(JINN_BUFFER),
            false => Expr::Data(self.add_data(Data::Zeros(BUFFER_WORDS))),
        };
        let end = buffer.clone().plus_words(BUFFER_WORDS - 1);
        self.call_library("SIGNON", [buffer, end, Expr::Integer(self.system.needs_jinn.into())]);
    }
}
