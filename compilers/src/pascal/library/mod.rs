//! The run-time library, which is compiled with every program.

use crate::source::Source;

/// Routines in assembly that every program has, and those that only CODE calls.
pub const SUPERVISOR: &str = include_str!("supervisor.madlen");
pub const SERVICES: &str = include_str!("services.madlen");

pub fn source() -> Source {
    let text = concat!(
        include_str!("declarations.pas"),
        include_str!("files.pas"),
        include_str!("texts.pas"),
        include_str!("heap.pas"),
        include_str!("words.pas"),
        include_str!("choices.pas"),
        include_str!("stores.pas"),
        include_str!("segments.pas"),
        "_BEGIN _END."
    );
    Source::new("the library", text)
}
