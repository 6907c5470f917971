//! The run-time library. Its declarations are read before a program, and afterwards only the
//! routines that the program has turned out to call.

mod selection;

pub use self::selection::Routines;
use super::dialect::Dialect;
use crate::source::Source;

/// The routines in assembly that every program has.
pub const SUPERVISOR: &str = include_str!("supervisor.madlen");
/// The routines in assembly that only CODE calls.
pub const SERVICES: &str = include_str!("services.madlen");

const HEADING: &str = include_str!("heading.pas");

/// The constants, types and variables. Plain Pascal keeps its characters in ASCII and the other
/// dialects in GOST, so the codes and the parts next to the devices differ.
pub fn declarations(dialect: Dialect) -> Source {
    let is_late = if dialect == Dialect::Of1988 { "LATE = TRUE;" } else { "LATE = FALSE;" };
    let [codes, variables] = match dialect {
        Dialect::Plain => [include_str!("ascii_codes.pas"), include_str!("ascii_variables.pas")],
        _ => [include_str!("gost_codes.pas"), ""],
    };
    as_program(&["_CONST ", is_late, codes, include_str!("declarations.pas"), variables].concat())
}

pub fn routines(dialect: Dialect) -> Routines {
    let (devices, extras): (_, &[_]) = match dialect {
        Dialect::Plain => (include_str!("ascii.pas"), &[include_str!("plain.pas")]),
        Dialect::Of1988 => (
            include_str!("gost.pas"),
            &[
                include_str!("reals_1988.pas"),
                include_str!("entries.pas"),
                include_str!("jinn.pas"),
            ],
        ),
        _ => (include_str!("gost.pas"), &[]),
    };
    let common = [
        include_str!("printer.pas"),
        devices,
        include_str!("session.pas"),
        include_str!("files.pas"),
        include_str!("texts.pas"),
        include_str!("heap.pas"),
        include_str!("words.pas"),
        include_str!("choices.pas"),
        include_str!("stores.pas"),
        include_str!("segments.pas"),
    ];
    Routines::of(&[&common, extras].concat())
}

/// Makes a whole program of some of the library's declarations.
pub fn as_program(declarations: &str) -> Source {
    Source::new("the library", &[HEADING, declarations, "_BEGIN _END."].concat())
}
