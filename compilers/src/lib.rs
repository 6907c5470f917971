//! Compilers and assemblers that turn source text into object images.
//!
//! A front end checks a program and lowers it to the machine-neutral `ir`; a back end turns that
//! into assembly; the machine's assembler makes the words. Nothing here knows an engine.

mod besm6;
mod diagnostic;
mod ir;
mod pascal;
mod source;

use std::thread;

use bezam_emu::image::Image;

pub use self::besm6::{DeckError, job_deck};
pub use self::diagnostic::Diagnostic;
use self::source::Span;
pub use self::source::{MAX_SOURCE_BYTES, Source};

/// The languages that can be compiled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Language {
    /// Pascal-Autocode, for the BESM-6.
    Pascal,
    /// BESM-6 assembly with Madlen mnemonics.
    Madlen,
}

/// The result of a compilation.
pub struct Compiled {
    image: Image,
    assembly: besm6::Assembly,
}

impl Compiled {
    /// The object image.
    pub fn image(&self) -> &Image {
        &self.image
    }

    /// Assembly text that assembles to the very same image, run-time library included.
    pub fn assembly(&self) -> String {
        self.assembly.to_string()
    }
}

/// How to compile.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Options {
    /// Use the back end's shortcuts. Without them it emits the general code for every construct,
    /// which gives the same results.
    pub optimise: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self { optimise: true }
    }
}

/// Compiles a program, or gives its errors in the order of the text.
pub fn compile(
    language: Language,
    source: &Source,
    options: Options,
) -> Result<Compiled, Vec<Diagnostic>> {
    /// Enough for the deepest tree that the nesting limits admit, whatever thread calls.
    const STACK_BYTES: usize = 64 << 20;

    if source.text().len() > MAX_SOURCE_BYTES {
        let message =
            format!("the source is longer than the limit of {} MiB", MAX_SOURCE_BYTES >> 20);
        return Err(vec![Diagnostic::new(Span::NOWHERE, message)]);
    }
    let translate = || {
        let assembly = match language {
            Language::Pascal => {
                besm6::generate(&pascal::lower(source)?, options).map_err(|error| vec![error])?
            }
            Language::Madlen => besm6::parse_madlen(source)?,
        };
        Ok(Compiled { image: besm6::assemble(&assembly)?, assembly })
    };
    thread::scope(|scope| {
        match thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, translate) {
            Ok(compiler) => {
                compiler.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            }
            Err(error) => Err(vec![Diagnostic::new(
                Span::NOWHERE,
                format!("no memory for the compiler: {error}"),
            )]),
        }
    })
}
