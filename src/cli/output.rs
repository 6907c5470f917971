//! Messages and output files.

use std::fmt::Display;
use std::fs;
use std::io::{self, Write};
use std::path::Path;

use bezam::RunError as Error;

/// Writes a line to standard error. Colours survive only on a terminal that wants them.
pub fn say(message: impl Display) {
    // There is nowhere left to report a failure to.
    _ = writeln!(anstream::stderr(), "{message}");
}

/// Ends the process for a command line that makes no sense.
pub fn usage(message: &str) -> ! {
    clap::Error::raw(clap::error::ErrorKind::ArgumentConflict, format!("{message}\n")).exit()
}

pub fn print(text: impl AsRef<[u8]>) -> Result<(), Error> {
    let mut stdout = io::stdout().lock();
    let written = stdout.write_all(text.as_ref()).and_then(|()| stdout.flush());
    written.map_err(|cause| Error::Write("the standard output".into(), cause))
}

/// Replaces a file by renaming, so that an interrupted write leaves the old one whole. `-` is
/// standard output.
pub fn write_file(path: &Path, bytes: &[u8]) -> Result<(), Error> {
    if path == Path::new("-") {
        return print(bytes);
    }
    let is_special = fs::metadata(path).is_ok_and(|existing| !existing.is_file());
    let written =
        if is_special { fs::write(path, bytes) } else { bezam::replace_file(path, bytes) };
    written.map_err(|cause| Error::Write(path.into(), cause))
}

/// Writes a file in place, without waiting for the disc. That wait can be longer than a short run,
/// so the figures by which runs are timed are written this way. `-` is standard output.
pub fn write_figures(path: &Path, bytes: &[u8]) -> Result<(), Error> {
    if path == Path::new("-") {
        return print(bytes);
    }
    fs::write(path, bytes).map_err(|cause| Error::Write(path.into(), cause))
}
