//! Segments: programs that are checked by themselves, wait on the drum, and are loaded by CODE.
//!
//! A routine that crosses from one to another is called through a *link*, a word that holds its
//! closure while it is loaded. A segment's global variables are the program's, by position.

use std::mem;

use rustc_hash::FxHashMap;

use super::scope::Signature;
use super::{Checker, Unit};
use crate::diagnostic::{Diagnostic, Errors};
use crate::ir::{Binary, Check, Data, Expr, Landmark, Number, PartId, RoutineId, Statement};
use crate::pascal::ast::Ident;
use crate::pascal::token::Name;

#[derive(Default)]
pub(super) struct Linkage {
    /// Each name's link, with whether its routine gives a result and how many parameters it takes.
    links: FxHashMap<Name, (Expr, (bool, usize))>,
    /// The exported routines with their segments, in the order of their declarations.
    exported: Vec<(Option<PartId>, Name, RoutineId)>,
    imported: Vec<Name>,
    /// The zone of each segment. One without a zone is at every zone that has no other.
    pub zones: Vec<Option<u32>>,
    /// The words of global variables that the longest segment has.
    pub shared_words: usize,
}

/// The segment that is being checked.
pub(super) struct Segment {
    pub part: PartId,
    pub line: u32,
    pub global_words: usize,
}

impl Linkage {
    pub fn resident_export(&self, name: Name) -> Option<RoutineId> {
        self.exported
            .iter()
            .find(|export| (export.0, export.1) == (None, name))
            .map(|export| export.2)
    }
}

impl<'a> Checker<'a> {
    pub(super) fn check_segment(&mut self, zone: Option<u32>, unit: &'a Unit<'a>) {
        let program = &unit.program;
        let part = PartId(self.linkage.zones.len());
        self.linkage.zones.push(zone);
        let outer_errors = mem::take(&mut self.errors);
        let outer_scope = self.inserts.open_scope();
        (self.unit, self.segment) = (unit, Some(Segment { part, line: 0, global_words: 0 }));

        let installer = self.add_routine(program.name, RoutineId::MAIN, false, 0);
        self.exports.push((format!("pas/segment/{}", part.0), installer));
        self.scopes.open();
        self.open_frame(RoutineId::MAIN);
        self.declarations(&program.block);
        self.report_unset_labels();
        self.frames.pop();
        // Its own statements are checked, and never run.
        let unused = self.add_routine(program.name, RoutineId::MAIN, false, 0);
        self.open_frame(unused);
        self.statements(&program.block.body);
        self.close_frame();
        self.scopes.close();
        self.routines[installer.0].body = self.make_links(Some(part));

        let words = self.segment.take().map_or(0, |segment| segment.global_words);
        self.linkage.shared_words = self.linkage.shared_words.max(words);
        self.inserts.scope = outer_scope;
        let own: Errors = mem::replace(&mut self.errors, outer_errors);
        own.into_sorted()
            .into_iter()
            .for_each(|error| self.errors.push(error.elsewhere("segment", unit.source)));
        self.heap_use = self.heap_use.map(|_| crate::source::Span::NOWHERE);
    }

    pub(super) fn export(&mut self, name: Ident, id: RoutineId) {
        if self.frame().id == RoutineId::MAIN {
            self.link(name, &self.signatures[&id].clone());
            self.linkage.exported.push((self.routines[id.0].part, name.name, id));
        }
    }

    /// The closure of an EXTERNAL routine.
    pub(super) fn import(&mut self, name: Ident, signature: &Signature) -> Expr {
        self.linkage.imported.push(name.name);
        self.link(name, signature).load()
    }

    pub(super) fn loaded(&mut self, closure: Expr, name: Ident) -> Expr {
        let fault = self.fault(format!("the EXTERNAL routine {} is not loaded", name.name));
        closure.checked(Check::NotZero, fault)
    }

    /// Stores the closures of what a segment, or the program, exports.
    pub(super) fn make_links(&self, part: Option<PartId>) -> Vec<Statement> {
        let Linkage { links, exported, imported, .. } = &self.linkage;
        let is_needed = |name| part.is_some() || imported.contains(name);
        let own = exported.iter().filter(|(home, name, _)| *home == part && is_needed(name));
        own.map(|(_, name, id)| links[name].0.clone().store(Expr::Closure(*id))).collect()
    }

    /// Generates the routines behind LOAD and UNLOAD in `services.madlen`.
    pub(super) fn link_loader(&mut self) {
        let mark = |landmark: fn(PartId) -> Landmark, part| Expr::Landmark(landmark(part));
        let size = self.generated("SIZE", true, 1, |this, id| {
            this.for_zone(Expr::Slot(id, 1).load(), |this, part| {
                let size = part.map_or(Expr::Integer(0), |part| {
                    mark(Landmark::PartEnd, part)
                        .binary(Binary::Subtract(Number::Integer), mark(Landmark::PartStart, part))
                });
                this.emit(Expr::Slot(id, 0).store(size));
            });
        });
        let place = self.generated("PLACE", false, 3, |this, id| {
            let [floor, address, zone] = [0, 1, 2].map(|slot| Expr::Slot(id, slot).load());
            this.for_zone(zone, |this, part| {
                let Some(part) = part else {
                    let fault =
                        this.fault("no segment lies at this zone; give --segment ZONE=FILE");
                    return this.emit(Statement::Fault(fault));
                };
                let marks = [
                    Landmark::PartOnDrum,
                    Landmark::PartStart,
                    Landmark::PartEnd,
                    Landmark::RelocationsEnd,
                ];
                let arguments = marks
                    .map(|landmark| mark(landmark, part))
                    .into_iter()
                    .chain([address.clone(), floor.clone()]);
                this.call_library("INSTALL", arguments.collect::<Vec<_>>());
            });
        });
        let drop = self.generated("DROP", true, 1, |this, id| {
            let Linkage { links, exported, .. } = &this.linkage;
            let clear =
                exported.iter().map(|(_, name, _)| links[name].0.clone().store(Expr::Integer(0)));
            let relink: Vec<_> = clear.chain(this.make_links(None)).collect();
            this.frame_mut().body.extend(relink);
            let top = this.library_call("UNLOAD", [Expr::Slot(id, 1).load()]);
            this.emit(Expr::Slot(id, 0).store(Expr::Call(top)));
        });
        self.exports.extend(
            [("pas/size", size), ("pas/place", place), ("pas/drop", drop)]
                .map(|(name, id)| (name.into(), id)),
        );
    }

    /// Chooses by a zone between what `each` emits for the segments, and for none.
    fn for_zone(&mut self, zone: Expr, mut each: impl FnMut(&mut Self, Option<PartId>)) {
        let zones = self.linkage.zones.clone();
        let starts: Vec<_> = zones.iter().map(|_| self.fresh_label()).collect();
        let cases = zones
            .iter()
            .zip(&starts)
            .filter_map(|(zone, start)| Some((Expr::Integer((*zone)?.into()), *start)));
        let (none, done) = (self.fresh_label(), self.fresh_label());
        let default = zones.iter().position(Option::is_none).map_or(none, |part| starts[part]);
        self.emit(Statement::Switch { value: zone, cases: cases.collect(), default });
        for (part, start) in starts
            .into_iter()
            .enumerate()
            .map(|(part, start)| (Some(PartId(part)), start))
            .chain([(None, none)])
        {
            self.emit(Statement::Label(start));
            each(self, part);
            self.emit(Statement::Jump(done));
        }
        self.emit(Statement::Label(done));
    }

    fn link(&mut self, name: Ident, signature: &Signature) -> Expr {
        let form = (signature.result.is_some(), signature.parameters.len());
        if !self.linkage.links.contains_key(&name.name) {
            let link = Expr::Data(self.add_data(Data::Zeros(1)));
            self.linkage.links.insert(name.name, (link, form));
        }
        let (link, first_form) = self.linkage.links[&name.name].clone();
        if form != first_form {
            let message =
                format!("{} has another heading in another segment", self.quote(name.span));
            self.errors.push(Diagnostic::new(name.span, message));
        }
        link
    }
}
