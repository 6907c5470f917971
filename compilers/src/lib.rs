//! Compilers and assemblers that turn source text into object images.
//!
//! A front end checks a program and lowers it to the machine-neutral `ir`; a back end turns that
//! into assembly; the machine's assembler makes the words. Nothing here knows an engine.

mod algol;
mod assembler;
mod besm6;
mod diagnostic;
mod eol;
mod ir;
mod optimiser;
mod pascal;
mod source;
mod syntax;
mod target;
mod zam41;

use std::fmt::Display;
use std::thread;

use bezam_emu::image::{Image, MachineKind};

use self::algol::Dialect;
use self::assembler::{Assembly, Symbolic};
pub use self::besm6::{DeckError, job_deck};
pub use self::diagnostic::Diagnostic;
pub use self::optimiser::Pass;
use self::optimiser::Passes;
pub use self::pascal::PascalDialect;
use self::source::Span;
pub use self::source::{MAX_SOURCE_BYTES, Source};
use self::target::Target;

/// The languages that can be compiled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Language {
    /// Pascal-Autocode, for the BESM-6.
    Pascal,
    /// BESM-6 assembly with Madlen mnemonics.
    Madlen,
    /// EOL-2, for either machine.
    Eol,
    /// ZAM-41 assembly.
    Msas,
    /// ALGAMS, for either machine.
    Algams,
    /// ALGEC, for either machine.
    Algec,
}

impl Language {
    /// Every language, in the order in which messages list them.
    pub const ALL: &[Self] =
        &[Self::Pascal, Self::Algams, Self::Algec, Self::Eol, Self::Madlen, Self::Msas];

    /// What the names of its files end in, after the point.
    pub fn extension(self) -> &'static str {
        match self {
            Self::Pascal => "pas",
            Self::Algams => "algams",
            Self::Algec => "algec",
            Self::Eol => "eol",
            Self::Madlen => "madlen",
            Self::Msas => "msas",
        }
    }

    /// The language that has this extension, in lower case.
    pub fn from_extension(extension: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|language| language.extension() == extension)
    }

    /// The machines that it can be compiled for, the usual one first.
    pub fn machines(self) -> &'static [MachineKind] {
        match self {
            Self::Pascal | Self::Madlen => &[MachineKind::Besm6],
            Self::Algams | Self::Algec => &[MachineKind::Besm6, MachineKind::Zam41],
            Self::Eol => &[MachineKind::Zam41, MachineKind::Besm6],
            Self::Msas => &[MachineKind::Zam41],
        }
    }
}

/// The result of a compilation.
pub struct Compiled {
    image: Image,
    assembly: Box<dyn Display + Send + Sync>,
    ir: Option<ir::Program>,
    lists: bool,
    hint: Option<String>,
}

impl Compiled {
    fn assemble<I: Symbolic + Send + Sync + 'static>(
        assembly: Assembly<I>,
    ) -> Result<Self, Vec<Diagnostic>>
    where
        Assembly<I>: Display,
    {
        Ok(Self {
            image: assembler::assemble(&assembly)?,
            assembly: Box::new(assembly),
            ir: None,
            lists: false,
            hint: None,
        })
    }

    fn with_ir(self, program: ir::Program) -> Self {
        Self { ir: Some(program), ..self }
    }

    /// The object image.
    pub fn image(&self) -> &Image {
        &self.image
    }

    /// Assembly text that assembles to the very same image, run-time library included.
    pub fn assembly(&self) -> String {
        self.assembly.to_string()
    }

    /// The intermediate form as the optimiser has left it, for people to read. Assembly has none.
    pub fn ir(&self) -> Option<String> {
        self.ir.as_ref().map(ir::Program::to_string)
    }

    /// Advice for the user about a text that compiles, but may not mean what its writer meant.
    pub fn hint(&self) -> Option<&str> {
        self.hint.as_deref()
    }

    /// The program's own part of the assembly text, if the source asks for a listing.
    pub fn listing(&self) -> Option<String> {
        let text = self.lists.then(|| self.assembly())?;
        let own = text.lines().skip_while(|line| !line.starts_with(" rt/user:")).skip(1);
        Some(own.filter(|line| !line.contains(",note,")).flat_map(|line| [line, "\n"]).collect())
    }
}

/// How to compile.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The machine to compile for, if not the language's usual one.
    pub machine: Option<MachineKind>,
    /// Optimise. Without that the back end emits the general code for every construct,
    /// which gives the same results.
    pub optimise: bool,
    /// The passes of the optimiser to leave out.
    pub without_passes: Vec<Pass>,
    /// Routines in the machine's assembly language, for `LIBRARY` in ALGAMS and ALGEC; or texts for
    /// `$INC` in Pascal-Autocode, which knows each by the stem of its name.
    pub libraries: Vec<Source>,
    /// Which Pascal-Autocode is meant.
    pub dialect: PascalDialect,
    /// The segments that a Pascal-Autocode program can load, each with its zone. One without a zone
    /// is at every zone that has no other.
    pub segments: Vec<(Option<u32>, Source)>,
}

impl Options {
    fn passes(&self) -> Passes {
        if self.optimise { Passes::ALL.without(&self.without_passes) } else { Passes::UNOPTIMISED }
    }

    /// Tells why these options do not go with a language, or with an input that is no source.
    pub fn refusal(&self, language: Option<Language>) -> Option<&'static str> {
        let zones = || self.segments.iter().map(|(zone, _)| zone);
        match language {
            Some(Language::Pascal) => {
                let is_taken = |(index, zone)| zones().take(index).any(|other| other == zone);
                zones().enumerate().any(is_taken).then_some("two segments lie at the same zone")
            }
            _ if !self.segments.is_empty() => Some("only Pascal-Autocode has segments"),
            Some(Language::Algams | Language::Algec) => None,
            _ => (!self.libraries.is_empty())
                .then_some("only ALGAMS, ALGEC and Pascal-Autocode take libraries"),
        }
    }
}

impl Default for Options {
    fn default() -> Self {
        Self {
            machine: None,
            optimise: true,
            without_passes: Vec::new(),
            libraries: Vec::new(),
            dialect: PascalDialect::default(),
            segments: Vec::new(),
        }
    }
}

/// Compiles a program, or gives its errors in the order of the text.
pub fn compile(
    language: Language,
    source: &Source,
    options: &Options,
) -> Result<Compiled, Vec<Diagnostic>> {
    /// This is enough for the deepest tree that the nesting limits admit, whatever thread calls.
    const STACK_BYTES: usize = 64 << 20;

    if source.text().len() > MAX_SOURCE_BYTES {
        let message =
            format!("the source is longer than the limit of {} MiB", MAX_SOURCE_BYTES >> 20);
        return Err(vec![Diagnostic::new(Span::NOWHERE, message)]);
    }
    let usual = language.machines()[0];
    let machine = options.machine.unwrap_or(usual);
    if !language.machines().contains(&machine) {
        let message = format!("this language is for the {usual}, not the {machine}");
        return Err(vec![Diagnostic::new(Span::NOWHERE, message)]);
    }
    if let Some(refusal) = options.refusal(Some(language)) {
        return Err(vec![Diagnostic::new(Span::NOWHERE, refusal)]);
    }
    let target = Target::of(machine);
    let translate_with = |options: &Options| match language {
        Language::Pascal => pascal::compile(source, options),
        Language::Algams => algol::compile(source, Dialect::Algams, target, options),
        Language::Algec => algol::compile(source, Dialect::Algec, target, options),
        Language::Madlen => Compiled::assemble(besm6::parse_madlen(source)?),
        Language::Eol => eol::compile(source, target, options),
        Language::Msas => Compiled::assemble(zam41::parse_msas(source)?),
    };
    // Some passes trade room for speed, and must not make a program too large for core.
    let translate = || match translate_with(options) {
        Err(errors)
            if options.optimise && errors.iter().all(|error| error.line(source).is_none()) =>
        {
            let without_passes = [&options.without_passes, Pass::GROWING].concat();
            translate_with(&Options { without_passes, ..options.clone() })
        }
        outcome => outcome,
    };
    // WebAssembly has no threads, so there the size of the stack is set when the module is linked.
    if cfg!(target_family = "wasm") {
        return translate();
    }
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
