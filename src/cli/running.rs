//! The options of every command that runs a guest.

use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::Path;

use bezam::boot::BootOptions;
use bezam::{Console, EngineKind, JitOptions, Program, Session, Site, Spelling, refuse_overwrite};
use clap::{Args, ValueEnum};
use serde::Serialize;

use super::booting::Booting;
use super::channels::ChannelFiles;
use super::error::Error;
use super::interrupt;
use super::output::say;
use super::reading::Reading;
use super::site::{Tapes, wall_clock};
use super::tuning::Tuning;

#[derive(Args)]
pub struct Running {
    /// How to execute the program
    #[arg(long, value_enum, default_value_t)]
    pub engine: EngineName,

    /// Stop after exactly N instructions in all
    #[arg(long, value_name = "N")]
    pub limit: Option<u64>,

    /// Give the guest the real date and time, and not 4 July 2024, 23:45:56
    #[arg(long)]
    pub wall_clock: bool,

    /// The alphabet of the capitals that Latin and Cyrillic share [default: words; for jobs of the monitor, latin]
    #[arg(long, value_enum)]
    spelling: Option<SpellingName>,

    #[command(flatten)]
    pub channels: ChannelFiles,

    #[command(flatten)]
    pub tapes: Tapes,

    #[command(flatten)]
    pub reading: Reading,

    #[command(flatten)]
    pub booting: Booting,

    #[command(flatten)]
    pub tuning: Tuning,
}

#[derive(Clone, Copy, Debug, Default, ValueEnum, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum EngineName {
    /// Translate hot code to host code
    #[cfg_attr(feature = "jit", default)]
    Jit,
    /// The fast interpreter
    #[cfg_attr(not(feature = "jit"), default)]
    Interp,
    /// The plain interpreter that the others are checked against
    Reference,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum SpellingName {
    /// Cyrillic in a word that has a Russian letter
    Words,
    /// Always Latin, as besm6/dubna prints them
    #[value(alias = "mixed")]
    Latin,
    /// Always Cyrillic
    Cyrillic,
}

impl Running {
    pub fn limit(&self) -> u64 {
        self.limit.unwrap_or(u64::MAX)
    }

    pub fn boot_options(&self) -> BootOptions {
        self.booting.options(self.tapes.division)
    }

    pub fn load(&self, file: &Path) -> Result<Program, Error> {
        self.reading.load_with(file, self.boot_options())
    }

    /// Fails if writing `output` would destroy the program, an image or the script.
    pub fn refuse_overwrite(&self, program: &Path, output: &Path) -> Result<(), Error> {
        refuse_overwrite(program, output)?;
        self.boot_options().files().try_for_each(|input| refuse_overwrite(input, output))
    }

    pub fn engine(&self, options: JitOptions) -> EngineKind {
        match self.engine {
            EngineName::Jit => EngineKind::Jit(self.tuning.apply(options)),
            EngineName::Interp => EngineKind::Interpreter,
            EngineName::Reference => EngineKind::Reference,
        }
    }

    pub fn site(&self) -> Site {
        let mut site = self.tapes.site();
        site.wall_clock = self.wall_clock.then_some(wall_clock);
        site
    }

    pub fn spelling(&self) -> Option<Spelling> {
        self.spelling.map(|name| match name {
            SpellingName::Words => Spelling::Words,
            SpellingName::Latin => Spelling::Latin,
            SpellingName::Cyrillic => Spelling::Cyrillic,
        })
    }

    /// Starts the program in `file` on `console` and the channels of the command line.
    pub fn start(
        &self,
        program: &Program,
        file: &Path,
        options: JitOptions,
        console: Console<'static>,
    ) -> Result<Session<'static>, Error> {
        let name = file.display().to_string();
        if let Some(saved) = self
            .tapes
            .division
            .and_then(|asked| program.saved_division().filter(|&saved| saved != asked))
        {
            let cause = format!(
                "{name}: the snapshot was made with --division {saved}, and a run keeps its division"
            );
            return Err(Error::Refused(cause));
        }
        let console = console
            .with_encoding(self.reading.encoding)
            .with_spelling(self.spelling())
            .on_warning(move |warning| say(format_args!("warning: {name}: {warning}")));
        let channels = self.channels.channels();
        channels.outputs.iter().try_for_each(|(_, output)| self.refuse_overwrite(file, output))?;
        let console = channels.bind(console, file)?;
        Session::new(program, self.engine(options), &self.site(), console)
            .map(|session| session.with_interrupt(interrupt::flag()))
            .map_err(|error| Error::Refused(error.to_string()))
    }
}

pub fn standard_console() -> Console<'static> {
    let stdout = io::stdout().lock();
    let is_terminal = stdout.is_terminal();
    let output: Box<dyn Write> =
        if is_terminal { Box::new(stdout) } else { Box::new(BufWriter::new(stdout)) };
    Console::new(interrupt::standard_input(), output)
        .with_terminals(io::stdin().is_terminal(), is_terminal)
}
