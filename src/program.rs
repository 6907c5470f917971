//! Reads any input that can be run, and compiles it if it is a source.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::{error, fmt};

use bezam_compilers::{
    Compiled, Diagnostic, Language, MAX_SOURCE_BYTES, Options, PascalDialect, Pass, Source,
};
use bezam_emu::besm6::{self, Besm6, Deck, Division, Job, Overlay, Task, b6};
use bezam_emu::image::{Image, MachineKind};
use bezam_emu::text::{self, Encoding};
use bezam_emu::{Machine, zam41};

use crate::Snapshot;

/// A program or a job that is ready to run.
pub struct Program {
    pub(crate) job: Job,
    /// Where a run starts, if not at the beginning.
    pub(crate) snapshot: Option<Snapshot>,
    compiled: Option<(Compiled, Source)>,
}

/// How to read and compile a program.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct LoadOptions {
    /// The encoding of text that is not UTF-8 and has no byte-order mark.
    pub encoding: Option<Encoding>,
    /// The machine to compile for. Without it, the input decides.
    pub machine: Option<MachineKind>,
    /// Files of routines in assembly, for `LIBRARY` in ALGAMS and ALGEC, or for `$INC` in Pascal.
    pub libraries: Vec<PathBuf>,
    /// Which Pascal-Autocode is meant.
    pub dialect: PascalDialect,
    /// The sources of a Pascal program's segments, each with its zone or with none for any zone.
    /// Without any, `NAME.pas` has the segment `NAME.segment` if there is such a file.
    pub segments: Vec<(Option<u32>, PathBuf)>,
    /// Compile with no optimisation at all.
    pub unoptimised: bool,
    /// The passes of the optimiser to leave out.
    pub without_passes: Vec<Pass>,
}

/// Why a program could not be had.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum LoadError {
    /// The file could not be read.
    #[error("cannot read {}: {cause}", path.display())]
    Read {
        /// The file.
        path: PathBuf,
        /// The host's error.
        cause: io::Error,
    },
    /// The file is not what its name says, or its name says nothing.
    #[error("{}: {cause}", path.display())]
    Invalid {
        /// The file.
        path: PathBuf,
        /// What is wrong with it.
        cause: String,
    },
    /// The source has errors.
    #[error(transparent)]
    Compile(CompileErrors),
}

/// The errors in a source.
pub struct CompileErrors {
    source: Source,
    diagnostics: Vec<Diagnostic>,
}

impl Program {
    /// Reads a file of the kind that its extension names, and compiles it if it is a source.
    pub fn load(path: &Path, options: &LoadOptions) -> Result<Self, LoadError> {
        Self::from_bytes(path, &read_bytes(path)?, options)
    }

    /// Does what [`Program::load`] would do if the file at `path` held `bytes`.
    pub fn from_bytes(path: &Path, bytes: &[u8], options: &LoadOptions) -> Result<Self, LoadError> {
        let invalid = |cause: String| LoadError::Invalid { path: path.into(), cause };
        let text = || text::decode(bytes, options.encoding).map_err(invalid);
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        let mut snapshot = None;
        let job = match (extension.as_str(), Language::from_extension(&extension)) {
            _ if bytes.starts_with(Snapshot::MAGIC) => {
                let saved =
                    Snapshot::from_bytes(bytes).map_err(|error| invalid(error.to_string()))?;
                let image = snapshot.insert(saved).image().map_err(|error| error.to_string());
                image.map(|image| image.map_or(Job::UnderWay, Job::Image))
            }
            (_, Some(language)) => {
                let (mut options, beside) = (options.clone(), path.with_extension("segment"));
                if language == Language::Pascal && options.segments.is_empty() && beside.is_file() {
                    options.segments.push((None, beside));
                }
                let options = &options;
                return Self::compile_with(
                    language,
                    &path.display().to_string(),
                    &text()?,
                    options,
                );
            }
            ("dub" | "b6", _) => {
                let text = text()?;
                let job = match Task::recognise(&text) {
                    Some(task) => task.map(Job::Task),
                    None if extension == "dub" => Deck::parse(&text).map(Job::Deck),
                    None => b6::parse(&text).map(Job::Image),
                };
                job.map_err(|error| error.to_string())
            }
            _ if bytes.starts_with(Image::MAGIC) => {
                Image::from_bytes(bytes).map(Job::Image).map_err(|error| error.to_string())
            }
            ("bzs", _) => Err("not a bezam snapshot".into()),
            ("bzo", _) => Err("not a bezam object image".into()),
            _ => match Overlay::recognise(bytes) {
                Some(overlay) => overlay.map(Job::Overlay).map_err(String::from),
                None => Err(unknown_extension(&extension)),
            },
        };
        let program = Self { job: job.map_err(invalid)?, snapshot, compiled: None };
        match options.machine {
            Some(asked) if asked != program.machine() => {
                Err(invalid(format!("this is for the {}, not the {asked}", program.machine())))
            }
            _ => options
                .settings()?
                .refusal(None)
                .map_or(Ok(program), |cause| Err(invalid(cause.into()))),
        }
    }

    /// Compiles a source for its language's usual machine. `name` is what messages call it.
    pub fn compile(language: Language, name: &str, text: &str) -> Result<Self, LoadError> {
        Self::compile_with(language, name, text, &LoadOptions::default())
    }

    /// Compiles a source with options.
    pub fn compile_with(
        language: Language,
        name: &str,
        text: &str,
        options: &LoadOptions,
    ) -> Result<Self, LoadError> {
        let source = Source::new(name, text);
        let settings = options.settings()?;
        match bezam_compilers::compile(language, &source, &settings) {
            Ok(compiled) => Ok(Self {
                job: Job::Image(compiled.image().clone()),
                snapshot: None,
                compiled: Some((compiled, source)),
            }),
            Err(diagnostics) => Err(LoadError::Compile(CompileErrors { source, diagnostics })),
        }
    }

    /// Makes runs start from the snapshot in a file, which must be one of this program.
    pub fn resume(mut self, path: &Path) -> Result<Self, LoadError> {
        let invalid = |cause: String| LoadError::Invalid { path: path.into(), cause };
        let snapshot =
            Snapshot::from_bytes(&read_bytes(path)?).map_err(|error| invalid(error.to_string()))?;
        let image = snapshot.image().map_err(|error| invalid(error.to_string()))?;
        if image.as_ref().map(|image| (&image.core.segments, &image.overlays))
            != self.image().map(|image| (&image.core.segments, &image.overlays))
        {
            return Err(invalid("this is a snapshot of another program".into()));
        }
        if let (Some((_, source)), Some(image)) = (&mut self.compiled, &image) {
            // The source may have been reached by another path.
            *source = Source::new(&image.source, source.text());
        }
        Ok(Self { job: image.map_or(Job::UnderWay, Job::Image), snapshot: Some(snapshot), ..self })
    }

    /// The machine that it runs on.
    pub fn machine(&self) -> MachineKind {
        self.image().map_or(MachineKind::Besm6, |image| image.machine)
    }

    /// The object image. A job for the Dubna monitor has none.
    pub fn image(&self) -> Option<&Image> {
        self.job.image()
    }

    /// How the BESM-6 of its snapshot divides, if it starts from one. A run keeps that division.
    pub fn saved_division(&self) -> Option<Division> {
        let snapshot = self.snapshot.as_ref().filter(|_| self.machine() == MachineKind::Besm6)?;
        Some(Besm6::restore(&snapshot.machine).ok()?.division())
    }

    /// Assembly text for the image: the compiler's own, or else a disassembly.
    pub fn assembly(&self) -> Option<String> {
        let own = self.compiled.as_ref().map(|(compiled, _)| compiled.assembly());
        own.or_else(|| self.disassembly())
    }

    /// The compiler's intermediate form, as text. Only a source in a compiled language has one.
    pub fn ir(&self) -> Option<String> {
        self.compiled.as_ref()?.0.ir()
    }

    /// Advice about a source that compiles, but may not mean what its writer meant.
    pub fn hint(&self) -> Option<&str> {
        self.compiled.as_ref()?.0.hint()
    }

    /// The listing, if the source asks for one.
    pub fn listing(&self) -> Option<String> {
        self.compiled.as_ref()?.0.listing()
    }

    /// The words of the image as assembly text, with their addresses.
    pub fn disassembly(&self) -> Option<String> {
        self.image().map(match self.machine() {
            MachineKind::Zam41 => zam41::disassemble,
            _ => besm6::disassemble,
        })
    }

    /// The text of a line that the image refers to, if the source is at hand.
    pub fn source_line(&self, line: u32) -> Option<&str> {
        let (_, source) = self.compiled.as_ref().filter(|(_, source)| {
            self.image().is_some_and(|image| image.source == source.name())
        })?;
        source.text().lines().nth(line.checked_sub(1)? as usize)
    }
}

impl LoadOptions {
    fn settings(&self) -> Result<Options, LoadError> {
        let read = |path: &Path| {
            Ok(Source::new(path.display().to_string(), &read_text(path, self.encoding)?))
        };
        let mut settings = Options::default();
        (settings.machine, settings.dialect) = (self.machine, self.dialect);
        settings.optimise = !self.unoptimised;
        settings.without_passes.clone_from(&self.without_passes);
        settings.libraries =
            self.libraries.iter().map(|path| read(path)).collect::<Result<_, LoadError>>()?;
        for (zone, path) in &self.segments {
            settings.segments.push((*zone, read(path)?));
        }
        Ok(settings)
    }
}

/// Reads a text file by the same rules as a source.
pub fn read_text(path: &Path, encoding: Option<Encoding>) -> Result<String, LoadError> {
    text::decode(&read_bytes(path)?, encoding)
        .map_err(|cause| LoadError::Invalid { path: path.into(), cause })
}

fn unknown_extension(extension: &str) -> String {
    let sources = Language::ALL.iter().map(|language| language.extension());
    let known: Vec<_> = sources.chain(["dub", "bzo", "bzs", "b6"]).collect();
    let likeness = |other: &&&str| (strsim::jaro_winkler(extension, other) * 100.0) as u32;
    let likeliest = known.iter().max_by_key(likeness).filter(|best| likeness(best) >= 75);
    let hint = likeliest.map(|best| format!("; did you mean .{best}?")).unwrap_or_default();
    format!(
        "the extension must be one of .{}, unless the file is an overlay executable{hint}",
        known.join(", .")
    )
}

fn read_bytes(path: &Path) -> Result<Vec<u8>, LoadError> {
    /// Beside memory, a snapshot holds drums and the guest's files.
    const MAX_SNAPSHOT_BYTES: usize = 256 << 20;

    let unreadable = |cause| LoadError::Read { path: path.into(), cause };
    let (mut file, mut bytes) = (File::open(path).map_err(unreadable)?, Vec::new());
    file.by_ref().take(Snapshot::MAGIC.len() as u64).read_to_end(&mut bytes).map_err(unreadable)?;
    let limit = if bytes == Snapshot::MAGIC { MAX_SNAPSHOT_BYTES } else { MAX_SOURCE_BYTES };
    file.take(limit as u64).read_to_end(&mut bytes).map_err(unreadable)?;
    if bytes.len() > limit {
        let cause = format!("the file is longer than the limit of {} MiB", limit >> 20);
        return Err(LoadError::Invalid { path: path.into(), cause });
    }
    Ok(bytes)
}

impl CompileErrors {
    /// The errors in the order of the text, each with its message and its place.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// The text that their places refer to. Its line ends are tidied, so it may differ from the file.
    pub fn source_text(&self) -> &Source {
        &self.source
    }

    /// The errors with their source lines, optionally with the codes for a terminal's colours.
    pub fn render(&self, colour: bool) -> String {
        let rendered: Vec<_> =
            self.diagnostics.iter().map(|error| error.render(&self.source, colour)).collect();
        rendered.join("\n\n")
    }
}

impl fmt::Display for CompileErrors {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.render(false))
    }
}

impl fmt::Debug for CompileErrors {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl error::Error for CompileErrors {}
