//! The main program, with what must happen before its first statement and after its last.

use bezam_emu::ascii;
use bezam_emu::besm6::gost;

use super::constants::pack;
use super::routines::{INPUT_WINDOW, MAIN_SLOTS, OUTPUT_WINDOW};
use super::scope::{Entity, Place};
use super::{Checker, NIL};
use crate::ir::{Data, Expr, Landmark, RoutineId, Statement};
use crate::pascal::ast::{self, ExternalFile, Ident};
use crate::pascal::errors::{BLOCK, Code, STATEMENT};
use crate::pascal::switches::gost_to_ascii;
use crate::source::Span;

/// The routine that prints what is left and writes the external files back, however the program ends.
pub(super) const ENDING: RoutineId = RoutineId(1);

impl Checker<'_> {
    pub(super) fn begin_main_program(&mut self, name: Ident) {
        self.add_routine(name, RoutineId::MAIN, false, 0);
        self.routines[0].parent = None;
        self.routines[0].slots = MAIN_SLOTS.into();
        self.open_frame(RoutineId::MAIN);
        self.generated("ENDING", false, 0, |_, _| {});
    }

    /// Checks the main program, and gives the assembly that its CODE needs.
    pub(super) fn main_program(&mut self, program: &ast::Program) -> String {
        self.routines[0].line = Some(self.unit.source.line_of(program.name.span));
        let name = Some(self.unit.source.slice(program.name.span)).filter(|name| !name.is_empty());
        self.routines[0].name = name.unwrap_or("program").into();
        self.post_mortem = self.switches(program.name.span).post_mortem;
        self.scopes.open();
        self.declarations(&program.block);
        let files: Vec<_> = program.files.iter().filter_map(|file| self.attach(file)).collect();
        self.body(&program.block);
        self.halt();
        let services = self.link_inserts();

        // In a dialogue the buffer of the historical library holds what waits to be printed.
        self.holds_output &= !self.system.has_dialogue || self.system.hands_over;
        let body = std::mem::take(&mut self.frame_mut().body);
        self.prepare();
        self.frame_mut().body.extend(body);
        self.close_frame();

        self.open_frame(ENDING);
        if self.holds_output {
            self.call_library("PRINTO", []);
        }
        if self.system.has_dialogue {
            self.call_library("SIGNOFF", []);
        }
        self.call_library("FINISH", []);
        files.into_iter().for_each(|file| self.call_library("DETACH", file));
        self.close_frame();
        services
    }

    pub(super) fn halt(&mut self) {
        self.emit(Statement::Call(super::direct(ENDING, [])));
        self.emit(Statement::Halt);
    }

    /// Sets up only the parts of the library that the program has turned out to need.
    fn prepare(&mut self) {
        self.call_library("START", [INPUT_WINDOW, OUTPUT_WINDOW]);
        if self.is_plain() {
            let tables = [to_gost, from_gost].map(|recode| {
                self.constant_data(pack(&(0..=u8::MAX).map(recode).collect::<Vec<_>>()))
            });
            self.call_library("TABLES", tables);
        }
        self.open_session();
        if !self.linkage.zones.is_empty() {
            self.call_library("RESERVE", [Expr::Landmark(Landmark::FreeDrum)]);
        }
        let links = self.make_links(None);
        self.frame_mut().body.extend(links);
        for (is_needed, pointer) in [(self.holds_output, "HELD"), (self.rereads_input, "LOG")] {
            if is_needed {
                let words = self.bookkeeping_words();
                let file = Expr::Data(self.add_data(Data::Zeros(words + 1)));
                let opened = self.library_call("LASTING", [file.clone(), file.plus_words(words)]);
                self.emit(self.library_variable(pointer).store(Expr::Call(opened)));
            }
        }
        if let Some(span) = self.heap_use {
            let pages = self.switches(Span::NOWHERE).heap_pages;
            let words = pages.map_or_else(|| self.default_heap(), |pages| 1024 * pages);
            if words == 0 {
                self.error(Code(BLOCK, 40), span, "the switch K0 leaves no heap");
            }
            let heap = Expr::Data(self.add_data(Data::Zeros(words)));
            self.call_library("HEAPAT", [heap, Expr::Integer(words as i64), Expr::Integer(NIL)]);
        }
    }

    /// Plain Pascal gets half of the words that its code and variables are likely to leave.
    fn default_heap(&self) -> usize {
        const USUAL: usize = 4 * 1024;
        const BESIDE_CODE: usize = 26 * 1024;
        let variables: usize = self.routines[0].slots.iter().sum();
        if self.is_plain() { (BESIDE_CODE.saturating_sub(variables) / 2).max(1024) } else { USUAL }
    }

    /// Gives the arguments with which the file is to be written back.
    fn attach(&mut self, file: &ExternalFile) -> Option<[Expr; 2]> {
        let ExternalFile { name, has_address } = *file;
        let declared = self.scopes.block().get(&name.name).cloned();
        let Some(Entity::Variable(Place { address, ty })) = declared.filter(
            |entity| matches!(entity, Entity::Variable(place) if self.types.is_file(place.ty)),
        ) else {
            let message =
                format!("{} must be declared as a file of the main program", self.quote(name.span));
            self.error(Code(STATEMENT, 7), name.span, message);
            return None;
        };
        let [is_text, is_optional] =
            [self.types.is_text(ty), has_address].map(|truth| Expr::Integer(truth.into()));
        self.mark_line(name.span);
        self.call_library(
            "ATTACH",
            [address.clone(), Expr::Bits(name.name.word().bits()), is_text.clone(), is_optional],
        );
        Some([address, is_text])
    }
}

fn to_gost(code: u8) -> u8 {
    match code {
        ascii::END_OF_LINE => gost::END_OF_LINE,
        _ => ascii::decode(code).and_then(gost::encode).unwrap_or(gost::SPACE),
    }
}

fn from_gost(code: u8) -> u8 {
    match code {
        gost::END_OF_LINE => ascii::END_OF_LINE,
        gost::END_OF_TEXT => ascii::END_OF_TEXT,
        _ => gost_to_ascii(code),
    }
}
