//! CODE, and the names that its autocode defines and uses.
//!
//! Those names reach across routines. A routine whose heading is read under C- has a scope of its own.

use std::fmt::Write;

use bezam_emu::besm6::gost;
use rustc_hash::FxHashSet;

use super::Checker;
use super::constants::pack;
use super::system::return_label;
use crate::diagnostic::Diagnostic;
use crate::ir::Statement;
use crate::pascal::autocode::{self, Place, Section};
use crate::pascal::token::Name;
use crate::pascal::{library, system};
use crate::source::Span;

/// The names of the historical library that have stand-ins, with their labels in `services.madlen`.
const SERVICES: [(&str, &str); 5] = [
    ("LOAD", "pas/load"),
    ("UNLOAD", "pas/unload"),
    ("Z0", "pas/z0"),
    ("Е", "pas/halt"),
    ("СТХТ", "pas/ctxt"),
];

#[derive(Default)]
pub(super) struct Inserts {
    /// Entry n is the scope around scope n + 1. Scope 0 is the outermost.
    parents: Vec<usize>,
    pub scope: usize,
    section: Section,
    defined: FxHashSet<(usize, Name)>,
    used: Vec<(Place, Name, Span)>,
    is_present: bool,
}

impl Inserts {
    /// Opens a scope of labels, and gives the one that was current.
    pub fn open_scope(&mut self) -> usize {
        self.parents.push(self.scope);
        std::mem::replace(&mut self.scope, self.parents.len())
    }

    fn definition(&self, scope: usize, name: Name) -> Option<usize> {
        let mut outwards =
            std::iter::successors(Some(scope), |&scope| Some(self.parents[scope.checked_sub(1)?]));
        outwards.find(|&scope| self.defined.contains(&(scope, name)))
    }
}

impl Checker<'_> {
    pub(super) fn insert(&mut self, span: Span) {
        let text = self.unit.source.slice(span);
        if self.segment.is_none() && autocode::starts_with_heading(text, 'B') {
            self.inserts.open_scope();
        } else if self.segment.is_none() && autocode::starts_with_heading(text, 'E') {
            self.inserts.scope =
                self.inserts.scope.checked_sub(1).map_or(0, |inner| self.inserts.parents[inner]);
        }
        let scope = self.inserts.scope;
        let place = Place {
            scope,
            routine: self.frame().id.0,
            has_system: self.has_system(),
            has_far_labels: self.unit.has_far_labels,
        };
        let piece = match autocode::translate(text, place, &mut self.inserts.section) {
            Ok(piece) if piece.has_short_names && self.segment.is_some() => {
                return self.errors.push(Diagnostic::new(span, "a segment may be loaded anywhere, so only a long address in it can have a name"));
            }
            Ok(piece) => piece,
            Err(message) => return self.errors.push(Diagnostic::new(span, message)),
        };
        self.inserts.is_present = true;
        if self.reach_system(place, &piece) {
            return;
        }
        // An error in a segment can no longer be placed once the program is complete.
        let blamed = if self.segment.is_some() { Span::NOWHERE } else { span };
        self.inserts.used.extend(piece.used.iter().map(|&name| (place, name, blamed)));
        for &name in &piece.defined {
            if !self.inserts.defined.insert((scope, name)) {
                self.errors
                    .push(Diagnostic::new(span, format!("the label `{name}` is defined twice")));
            }
        }
        // Other routines may jump to its labels.
        let id = self.frame().id;
        if !piece.defined.is_empty() && self.exports.iter().all(|(_, known)| *known != id) {
            self.exports.push((format!("code/{}", id.0), id));
        }

        // Nothing may come between pieces that follow each other, as one may go on with a table.
        let mut earlier = self.frame_mut().body.iter_mut().rev();
        match earlier.find(|statement| !matches!(statement, Statement::Line(_))) {
            Some(Statement::Assembly(text)) => *text += &piece.madlen,
            _ => self.emit(Statement::Assembly(piece.madlen)),
        }
    }

    /// The assembly that gives each name its meaning.
    pub(super) fn link_inserts(&mut self) -> String {
        if !self.inserts.is_present {
            return String::new();
        }
        let mut text = library::SERVICES.to_owned();
        let is_sound = self.errors.is_empty();
        let mut linked = FxHashSet::default();
        for (place, name, span) in std::mem::take(&mut self.inserts.used) {
            let label = place.label_for_use(name);
            let meaning = match self.inserts.definition(place.scope, name) {
                Some(found) if autocode::label(found, name) == label => continue,
                Some(found) => Some(autocode::label(found, name)),
                None => self.export_for_code(name).or_else(|| self.service(place, name)),
            };
            match meaning {
                _ if !linked.insert(label.clone()) => {}
                Some(meaning) => _ = writeln!(text, " {label}: ,equ, {meaning}"),
                // A statement in error may have held the definition.
                None if is_sound => {
                    let message = format!(
                        "`{name}` is no label of this program, and bezam's library lacks that name"
                    );
                    self.errors.push(Diagnostic::new(span, message));
                }
                None => {}
            }
        }

        let from_itm: Vec<_> = (0..=u8::MAX)
            .map(|code| {
                (0..0o134).find(|&plain| gost::to_itm(plain) == code).unwrap_or(gost::SPACE)
            })
            .collect();
        let table = self.constant_data(pack(&from_itm));
        let handover =
            self.generated("HANDOVER", false, 0, |this, _| this.call_library("HANDOVER", [table]));
        let context = self.library_routine("CONTEXT");
        self.exports.extend([("pas/handover".into(), handover), ("pas/context".into(), context)]);
        self.link_loader();
        text + &self.link_system()
    }

    /// The label of the stand-in for a name of the historical library.
    fn service(&mut self, place: Place, name: Name) -> Option<String> {
        if place.has_system && name.is("Е") {
            return Some(return_label(place.routine));
        } else if let Some(entry) = system::entry_named(name).filter(|_| place.has_system) {
            self.system.groups.insert(entry.group);
            return Some(entry.label.into());
        }
        self.holds_output |= name.is("Z0");
        self.system.hands_over |= name.is("Z0");
        SERVICES.iter().find(|(known, _)| name.is(known)).map(|&(_, label)| label.into())
    }

    fn export_for_code(&mut self, name: Name) -> Option<String> {
        let id = self.linkage.resident_export(name)?;
        let label = format!("code/e/{}", id.0);
        if self.exports.iter().all(|(known, _)| *known != label) {
            self.exports.push((label.clone(), id));
        }
        Some(label)
    }
}
