//! Reads any input that can be run, and compiles it if it is a source.

use std::path::{Path, PathBuf};

use bezam_compilers::{Compiled, Language, Options, PascalDialect, Pass, Source};
use bezam_emu::besm6::whole::WholeBesm6;
use bezam_emu::besm6::{self, Besm6, Deck, Division, Job, Overlay, Task, aout, b6};
use bezam_emu::image::{Image, MachineKind};
use bezam_emu::text::{self, Encoding};
use bezam_emu::{Machine, zam41};

use crate::Snapshot;
use crate::boot::{BootOptions, Equipment};
use crate::reading::{CompileErrors, LoadError, read_bytes, read_text};

const NOT_BOOTABLE: &str = "this needs the supervisor of `run`; a whole machine takes a Unix a.out, \
    a SIMH load file, a program in Madlen or one of its own snapshots";

/// A program or a job that is ready to run.
pub struct Program {
    pub(crate) job: Job,
    /// Where a run starts, if not at the beginning.
    pub(crate) snapshot: Option<Snapshot>,
    /// What the whole machine has, if the program runs on one.
    pub(crate) equipment: Option<Equipment>,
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
    /// The discs, the drums and the other settings of a [whole machine](crate::boot).
    pub boot: BootOptions,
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
        // A text may start with the same letters, but has no zero in it.
        let is_unix = bytes.starts_with(aout::MAGIC) && bytes.iter().take(8).any(|&byte| byte == 0);
        let mut snapshot = None;
        let job = match (extension.as_str(), Language::from_extension(&extension)) {
            _ if bytes.starts_with(Snapshot::MAGIC) => {
                let saved =
                    Snapshot::from_bytes(bytes).map_err(|error| invalid(error.to_string()))?;
                let image = snapshot.insert(saved).image().map_err(|error| error.to_string());
                image.map(|image| image.map_or(Job::UnderWay, Job::Image))
            }
            _ if is_unix => aout::parse(bytes).map(Job::Image),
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
        let mut program =
            Self { job: job.map_err(invalid)?, snapshot, equipment: None, compiled: None };
        let is_saved_whole = program.snapshot.as_ref().is_some_and(Snapshot::is_of_whole_machine);
        if is_unix || is_saved_whole || options.boot.asks_for_whole_machine() {
            program.equip(path, options)?;
        }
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
        let mut program = match bezam_compilers::compile(language, &source, &settings) {
            Ok(compiled) => Self {
                job: Job::Image(compiled.image().clone()),
                snapshot: None,
                equipment: None,
                compiled: Some((compiled, source)),
            },
            Err(diagnostics) => {
                return Err(LoadError::Compile(CompileErrors { source, diagnostics }));
            }
        };
        if options.boot.asks_for_whole_machine() {
            if language != Language::Madlen {
                return Err(LoadError::Invalid { path: name.into(), cause: NOT_BOOTABLE.into() });
            }
            program.equip(name.as_ref(), options)?;
        }
        Ok(program)
    }

    /// Puts the program on a whole machine with the equipment that `options` describe.
    fn equip(&mut self, path: &Path, options: &LoadOptions) -> Result<(), LoadError> {
        let is_bare = matches!(&self.job, Job::Image(image) if image.machine == MachineKind::Besm6 && image.overlays.is_empty());
        if !is_bare || self.snapshot.as_ref().is_some_and(|saved| !saved.is_of_whole_machine()) {
            return Err(LoadError::Invalid { path: path.into(), cause: NOT_BOOTABLE.into() });
        }
        self.equipment = Some(options.boot.equipment(path, options.encoding)?);
        Ok(())
    }

    /// The discs, drums and settings that its runs start with, if it runs on a whole machine.
    pub fn equipment(&self) -> Option<&Equipment> {
        self.equipment.as_ref()
    }

    /// The same, to be changed in ways that need no files.
    pub fn equipment_mut(&mut self) -> Option<&mut Equipment> {
        self.equipment.as_mut()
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
        if snapshot.is_of_whole_machine() {
            self.equipment.get_or_insert_default();
        } else if self.equipment.is_some() {
            return Err(invalid(NOT_BOOTABLE.into()));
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

    /// How many words its machine has. On a whole machine, addresses are physical.
    pub fn addresses(&self) -> usize {
        if self.equipment.is_some() { WholeBesm6::ADDRESSES } else { self.machine().addresses() }
    }

    /// Reads an address of its machine, as the machine's documents write it.
    pub fn parse_address(&self, text: &str) -> Option<usize> {
        match self.equipment {
            Some(_) => usize::from_str_radix(text, 8).ok().filter(|&at| at < self.addresses()),
            None => self.machine().parse_address(text),
        }
    }

    /// The object image. A job for the Dubna monitor has none.
    pub fn image(&self) -> Option<&Image> {
        self.job.image()
    }

    /// How the BESM-6 of its snapshot divides, if it starts from one. A run keeps that division.
    pub fn saved_division(&self) -> Option<Division> {
        let snapshot = self.snapshot.as_ref().filter(|_| self.machine() == MachineKind::Besm6)?;
        Some(match snapshot.is_of_whole_machine() {
            true => WholeBesm6::restore(&snapshot.machine).ok()?.division(),
            false => Besm6::restore(&snapshot.machine).ok()?.division(),
        })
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

fn unknown_extension(extension: &str) -> String {
    let sources = Language::ALL.iter().map(|language| language.extension());
    let known: Vec<_> = sources.chain(["dub", "bzo", "bzs", "b6"]).collect();
    let likeness = |other: &&&str| (strsim::jaro_winkler(extension, other) * 100.0) as u32;
    let likeliest = known.iter().max_by_key(likeness).filter(|best| likeness(best) >= 75);
    let hint = likeliest.map(|best| format!("; did you mean .{best}?")).unwrap_or_default();
    format!(
        "the extension must be one of .{}, unless the file is an overlay executable or a Unix a.out{hint}",
        known.join(", .")
    )
}
