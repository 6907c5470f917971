//! The run-time library, which is compiled with every program.

use super::dialect::Dialect;
use crate::source::Source;

/// The routines in assembly that every program has.
pub const SUPERVISOR: &str = include_str!("supervisor.madlen");
/// The routines in assembly that only CODE calls.
pub const SERVICES: &str = include_str!("services.madlen");
/// The stand-ins for the entries of the library of 1988.
pub const ENTRIES: &str = include_str!("entries.madlen");

/// Plain Pascal keeps its characters in ASCII and the other dialects in GOST, so the codes and the
/// parts next to the devices differ.
pub fn source(dialect: Dialect) -> Source {
    let (is_late, late_extras) = match dialect {
        Dialect::Of1988 => {
            ("LATE = TRUE;", concat!(include_str!("entries.pas"), include_str!("jinn.pas")))
        }
        _ => ("LATE = FALSE;", ""),
    };
    let [codes, variables, devices, extras] = match dialect {
        Dialect::Plain => [
            include_str!("ascii_codes.pas"),
            include_str!("ascii_variables.pas"),
            include_str!("ascii.pas"),
            include_str!("plain.pas"),
        ],
        _ => [include_str!("gost_codes.pas"), "", include_str!("gost.pas"), late_extras],
    };
    let parts = [
        include_str!("heading.pas"),
        is_late,
        codes,
        include_str!("declarations.pas"),
        variables,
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
        extras,
        "_BEGIN _END.",
    ];
    Source::new("the library", &parts.concat())
}
