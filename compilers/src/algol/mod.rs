//! ALGAMS and ALGEC, the two descendants of ALGOL 60, and what they share.
//!
//! ALGAMS follows ГОСТ 21551-76 «Язык программирования АЛГАМС», and ALGEC the RAND Corporation's
//! translation of its report, RM-5136-PR. Numbers in brackets are their sections. Neither language
//! allows recursion, so every variable has a fixed address, and only arrays are on a stack.

mod algams;
mod algec;
mod ast;
mod lexer;
mod library;
mod lower;
mod parser;
mod strings;
mod token;

use std::fmt;

use bezam_emu::image::MachineKind;

use self::lower::Lowerer;
use crate::assembler::{Assembly, Item};
use crate::diagnostic::Diagnostic;
use crate::source::Source;
use crate::{Compiled, Options, besm6, ir, zam41};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Dialect {
    Algams,
    Algec,
}

pub fn compile(
    source: &Source,
    dialect: Dialect,
    machine: MachineKind,
    options: &Options,
) -> Result<Compiled, Vec<Diagnostic>> {
    if machine == MachineKind::Zam41 {
        let items = read_libraries(&options.libraries, zam41::parse_msas)?;
        let program = lower(source, dialect, machine, &labels(&items))?;
        return Compiled::assemble(zam41::generate(program, items, options.optimise));
    }
    let items = read_libraries(&options.libraries, besm6::parse_madlen)?;
    let program = lower(source, dialect, machine, &labels(&items))?;
    Compiled::assemble(
        besm6::generate(program, items, options.optimise).map_err(|error| vec![error])?,
    )
}

/// The routines go wherever there is room, and their faults are blamed on their callers.
fn read_libraries<I>(
    libraries: &[Source],
    parse: fn(&Source) -> Result<Assembly<I>, Vec<Diagnostic>>,
) -> Result<Vec<Item<I>>, Vec<Diagnostic>> {
    let mut items = Vec::new();
    for library in libraries {
        let blame = |errors: Vec<Diagnostic>| {
            errors.into_iter().map(|error| error.elsewhere("library", library)).collect::<Vec<_>>()
        };
        for (item, span) in parse(library).map_err(blame)?.items {
            match item {
                Item::Origin(_) | Item::Overlay(..) | Item::Resident(_) => {
                    return Err(blame(vec![Diagnostic::new(
                        span,
                        "a library cannot choose its own address",
                    )]));
                }
                Item::Source(_) | Item::Line(_) | Item::Start(_) | Item::Literals => {}
                other => items.push(other),
            }
        }
    }
    Ok(items)
}

fn labels<I>(items: &[Item<I>]) -> Vec<&str> {
    items
        .iter()
        .filter_map(|item| if let Item::Label(name) = item { Some(name.as_str()) } else { None })
        .collect()
}

/// Checks a program and lowers it, together with the run-time library. `routines` are the labels
/// that the user's assembly libraries define.
fn lower(
    source: &Source,
    dialect: Dialect,
    machine: MachineKind,
    routines: &[&str],
) -> Result<ir::Program, Vec<Diagnostic>> {
    let program = parser::parse(source.text(), dialect)?;
    let library_source = library::source(dialect, machine);
    let library = parser::parse(library_source.text(), Dialect::Algams)
        .unwrap_or_else(|errors| panic!("{}", errors[0].render(&library_source, false)));
    Lowerer::new(dialect, machine, [source, &library_source], routines).program(&library, &program)
}

impl Dialect {
    /// Where this language's document says so.
    fn clause(self, algams: &'static str, algec: &'static str) -> &'static str {
        self.select(algams, algec)
    }

    fn select<T>(self, algams: T, algec: T) -> T {
        if self == Self::Algams { algams } else { algec }
    }
}

impl fmt::Display for Dialect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.clause("ALGAMS", "ALGEC"))
    }
}
