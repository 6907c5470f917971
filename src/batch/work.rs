//! Runs one job of a batch, in a folder of its own.

use std::cell::RefCell;
use std::collections::{HashMap, HashSet};
use std::fs::{self, File};
use std::io::{self, BufRead, BufWriter};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::jobs::Task;
use super::records::{Folder, Record};
use super::settings::Settings;
use crate::channels::open_input;
use crate::{
    Channels, Console, Ending, EngineKind, Optimisation, Outcome, Program, RunError, Session, Site,
    Statistics, refuse_overwrite,
};

/// What a job's run took. It depends on the host and the engine, so it is not in the record.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Measurement {
    /// What the translator did, and whether it failed.
    pub statistics: Statistics,
    /// The time of the run, without that of compiling.
    pub time: Duration,
}

/// Runs a job, fills in `record`, and stores the output and the record unless it was interrupted.
/// A job that cannot be started has no measurement. An error is one of the batch's folder.
pub fn work(
    task: &Task,
    settings: &Settings,
    folder: &Folder,
    record: &mut Record,
) -> Result<Option<Measurement>, RunError> {
    let [output, partial, files] = ["out", "partial", "files"].map(|kind| folder.path(task, kind));
    for input in settings.files_read(task) {
        [&output, &partial, &files].iter().try_for_each(|own| refuse_overwrite(&input, own))?;
    }
    folder.forget(task)?;
    // A job must not find what an earlier attempt has left. If that cannot go, the next call fails.
    _ = fs::remove_dir_all(&files);
    fs::create_dir(&files).map_err(RunError::writing(&files))?;
    let printer = File::create(&partial).map_err(RunError::writing(&partial))?;

    let measurement = run(task, settings, &files, &printer, record)
        .map_err(|error| record.messages.push(error.to_string()))
        .ok();
    // This removes the job's folder only if it is empty.
    _ = fs::remove_dir(&files);
    if record.stop == Ending::Interrupted {
        _ = fs::remove_file(partial);
        return Ok(measurement);
    }
    printer
        .sync_all()
        .and_then(|()| fs::rename(partial, &output))
        .map_err(RunError::writing(&output))?;
    folder.keep(task, record)?;
    Ok(measurement)
}

fn run(
    task: &Task,
    settings: &Settings,
    files: &Path,
    printer: &File,
    record: &mut Record,
) -> Result<Measurement, RunError> {
    if settings.load.boot.writes_back {
        return Err(RunError::Refused("jobs share their images, so none is written back".into()));
    }
    let program = Program::load(&task.file, &settings.load)?;
    record.machine = Some(program.machine().name().into());
    let input: Box<dyn BufRead> = match &task.input {
        Some(path) => Box::new(open_input(path)?),
        None => Box::new(io::empty()),
    };
    let (site, channels) = move_into(files, settings)?;
    let warnings = RefCell::new(Vec::new());
    let console = Console::new(input, BufWriter::new(printer))
        .with_encoding(settings.load.encoding)
        .with_spelling(settings.spelling)
        .on_warning(|warning| warnings.borrow_mut().push(format!("warning: {warning}")));
    let engine = match settings.engine {
        EngineKind::Jit(options) => EngineKind::Jit(options.with(Optimisation::Background, false)),
        interpreter => interpreter,
    };
    let mut session = Session::new(&program, engine, &site, channels.bind(console, &task.file)?)
        .map_err(|error| RunError::Refused(error.to_string()))?
        .with_interrupt(settings.interrupt.clone());

    let start = Instant::now();
    let stop = session.run(task.limit.or(settings.limit).unwrap_or(u64::MAX));
    let time = start.elapsed();
    for (_, path) in &channels.outputs {
        let reopened = File::options().append(true).open(path);
        reopened.and_then(|file| file.sync_all()).map_err(RunError::writing(path))?;
    }
    let Outcome { ending, instructions, statistics, messages } =
        Outcome::of(&program, &session, &stop);
    (record.stop, record.status, record.instructions) =
        (ending, ending.exit_status(), instructions);
    record.messages = warnings.take().into_iter().chain(messages).collect();
    Ok(Measurement { statistics, time })
}

/// Gives the site and the channels with everything that a job can write moved into `folder`, and
/// copies the offered files there.
fn move_into(folder: &Path, settings: &Settings) -> Result<(Site, Channels), RunError> {
    let (mut site, mut channels) = (settings.site.clone(), settings.channels.clone());
    site.local_folder = folder.into();
    (site.home_folder, site.temporary_folder) = (Some(folder.into()), Some(folder.into()));
    let mut names = OwnNames::default();
    for (_, path) in &mut site.files {
        let own = folder.join(names.of(path));
        match fs::copy(&path, &own) {
            Err(cause) if cause.kind() != io::ErrorKind::NotFound => {
                return Err(RunError::Write(own, cause));
            }
            _ => *path = own,
        }
    }
    for (_, path) in &mut channels.outputs {
        *path = folder.join(names.of(path));
    }
    Ok((site, channels))
}

/// Names the files of one job's folder, so that different paths stay different files there.
#[derive(Default)]
struct OwnNames {
    given: HashMap<PathBuf, String>,
    /// The names are kept in lower case, because some file systems ignore the case.
    taken: HashSet<String>,
}

impl OwnNames {
    /// The first `data.txt` keeps its name, and one from another folder becomes `data-2.txt`.
    fn of(&mut self, path: &Path) -> &str {
        self.given.entry(path.into()).or_insert_with(|| {
            let stem = path.file_stem().unwrap_or("file".as_ref()).display();
            let extension = path.extension().map(|text| format!(".{}", text.display()));
            let extension = extension.unwrap_or_default();
            std::iter::once(format!("{stem}{extension}"))
                .chain((2..).map(|number| format!("{stem}-{number}{extension}")))
                .find(|name| self.taken.insert(name.to_lowercase()))
                .expect("the numbers never run out")
        })
    }
}
