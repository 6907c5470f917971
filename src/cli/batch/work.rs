//! Runs one job of a batch.

use std::cell::RefCell;
use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, BufWriter};
use std::path::Path;
use std::time::Instant;

use bezam::{Console, JitOptions, LoadError, Optimisation, Program, Session};

use super::jobs::Job;
use super::records::{Folder, Record};
use crate::cli::ending::{Ending, Figures};
use crate::cli::running::Running;
use crate::cli::{Error, Status, interrupt};

const MAX_HASHED_BYTES: u64 = 1 << 28;

/// Gives `None` if it was interrupted, and the figures if it ran now. An error is the folder's.
pub fn work(
    job: &Job,
    running: &Running,
    folder: &Folder,
) -> Result<Option<(Record, Option<Figures>)>, Error> {
    let fingerprint = fingerprint(job, running);
    let is_current = |record: &Record| record.fingerprint == fingerprint && record.stop != "error";
    if let Some(record) =
        folder.record(job).filter(is_current).filter(|_| folder.path(job, "out").is_file())
    {
        return Ok(Some((record, None)));
    }
    folder.forget(job);
    let (output, files) = (folder.path(job, "out"), folder.path(job, "files"));
    let partial = folder.path(job, "partial");
    // A job must not find what an unfinished attempt has left.
    _ = fs::remove_dir_all(&files);
    fs::create_dir(&files).map_err(|cause| Error::Write(files.clone(), cause))?;
    let printer = File::create(&partial).map_err(|cause| Error::Write(partial.clone(), cause))?;

    let mut record = Record::new(job, fingerprint);
    let figures = run(job, running, &files, printer, &mut record)
        .map_err(|error| record.messages.push(error.to_string()))
        .ok();
    // Only an empty one goes.
    _ = fs::remove_dir(&files);
    if record.status == Status::Interrupted as u8 {
        _ = fs::remove_file(partial);
        return Ok(None);
    }
    fs::rename(partial, &output).map_err(|cause| Error::Write(output, cause))?;
    folder.keep(job, &record)?;
    Ok(Some((record, figures)))
}

fn run(
    job: &Job,
    running: &Running,
    files: &Path,
    printer: File,
    record: &mut Record,
) -> Result<Figures, Error> {
    let program = Program::load(&job.file, &running.reading.options())?;
    record.machine = Some(program.machine().name().into());
    let input: Box<dyn BufRead> = match &job.input {
        Some(path) => Box::new(BufReader::new(
            File::open(path).map_err(|cause| LoadError::Read { path: path.clone(), cause })?,
        )),
        None => Box::new(io::empty()),
    };
    let warnings = RefCell::new(Vec::new());
    let console = running.dress(Console::new(input, BufWriter::new(printer)));
    let console =
        console.on_warning(|warning| warnings.borrow_mut().push(format!("warning: {warning}")));
    let console = running.channels.within(files).bind(console, &job.file)?;

    let mut site = running.site();
    site.local_folder = files.into();
    (site.home_folder, site.temporary_folder) = (Some(files.into()), Some(files.into()));
    for (_, path) in &mut site.files {
        let own = files.join(path.file_name().unwrap_or_default());
        match fs::copy(&path, &own) {
            Err(cause) if cause.kind() != io::ErrorKind::NotFound => {
                return Err(Error::Write(own, cause));
            }
            _ => *path = own,
        }
    }
    // The other cores have jobs of their own.
    let engine = running.engine(JitOptions::default().with(Optimisation::Background, false));
    let mut session = Session::new(&program, engine, &site, console)
        .map_err(|error| Error::Refused(error.to_string()))?;

    let start = Instant::now();
    let stop = interrupt::advance(&mut session, job.limit.unwrap_or(running.limit()));
    let stop = session.finish(stop);
    let Ending { name, status, message } = Ending::of(&program, &stop, session.instructions());
    (record.stop, record.status, record.instructions) =
        (name.into(), status as u8, session.instructions());
    record.messages = warnings.take().into_iter().chain(message).collect();
    Ok(Figures::new(
        program.machine(),
        running.engine,
        name,
        record.instructions,
        &session.statistics(),
        start.elapsed().as_secs_f64(),
    ))
}

/// Changes with anything that a job's result depends on, but for the tapes. All engines give the same.
fn fingerprint(job: &Job, running: &Running) -> String {
    let (options, site) = (running.reading.options(), running.site());
    let mut hasher = crc32fast::Hasher::new();
    hasher.update(running.describe(job.limit).as_bytes());
    let segment = job.file.with_extension("segment");
    let named = options
        .segments
        .iter()
        .map(|(_, path)| path)
        .chain(site.files.iter().map(|(_, path)| path));
    let channels = running.channels.inputs.iter().map(|(_, path)| path);
    for path in [&job.file, &segment]
        .into_iter()
        .chain(&job.input)
        .chain(&options.libraries)
        .chain(named)
        .chain(channels)
    {
        // A pipe can be read only once, and a file that cannot be read is an error of the job.
        let is_plain =
            fs::metadata(path).is_ok_and(|file| file.is_file() && file.len() <= MAX_HASHED_BYTES);
        let bytes = is_plain.then(|| fs::read(path).ok()).flatten().unwrap_or_default();
        hasher.update(&(bytes.len() as u64).to_le_bytes());
        hasher.update(&bytes);
    }
    format!("{:08x}", hasher.finalize())
}
