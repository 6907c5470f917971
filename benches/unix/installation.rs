//! Where Unix and the two emulators are, and how each is started on a copy of the discs.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use tempfile::TempDir;

use crate::Outcome;

const ROOT: &str = "root3072.disk";
const USR: &str = "usr3100.disk";
/// SIMH gives up after this many instructions without the text that it expects.
const SIMH_STEPS: &str = "step 2000000000";

pub struct Installation {
    pub checkout: PathBuf,
    pub bezam: PathBuf,
    pub simh: Option<PathBuf>,
}

impl Installation {
    /// The sources of the tests, with their files of SIMH commands.
    pub fn test_sources(&self) -> PathBuf {
        self.checkout.join("kernel/test")
    }

    pub fn kernel(&self) -> PathBuf {
        self.checkout.join("build/kernel/unix")
    }

    /// Copies a test or a disc that has been built into `folder`, where it may be written.
    pub fn copy(&self, name: &str, folder: &Path) -> Outcome<()> {
        let built = self.checkout.join("build/kernel/test").join(name);
        let bytes = fs::read(&built).map_err(|error| format!("{}: {error}", built.display()))?;
        Ok(fs::write(folder.join(name), bytes)?)
    }

    /// A scratch folder with fresh copies of both discs.
    pub fn fresh_discs(&self) -> Outcome<TempDir> {
        let folder = tempfile::tempdir()?;
        self.renew_discs(folder.path()).map(|()| folder)
    }

    pub fn renew_discs(&self, folder: &Path) -> Outcome<()> {
        [ROOT, USR].iter().try_for_each(|disc| self.copy(disc, folder))
    }

    /// The bezam command that takes Unix through `script`, on the discs in `folder`.
    pub fn bezam(&self, verb: &str, folder: &Path, script: &str) -> Outcome<Command> {
        fs::write(folder.join("script.txt"), script)?;
        let mut command = Command::new(&self.bezam);
        command.current_dir(folder).stdin(Stdio::null()).arg(verb).arg(self.kernel());
        command.args([format!("--disc=0={ROOT}"), format!("--disc=1={USR}")]);
        command.args(["--script", "script.txt"]);
        Ok(command)
    }

    /// The SIMH command that types `line` at the first prompt, and quits once `end` is printed.
    pub fn simh(&self, folder: &Path, line: &str, end: &str) -> Outcome<Option<Command>> {
        let Some(binary) = &self.simh else { return Ok(None) };
        let typed = line.replace('\\', r"\\").replace('"', r#"\""#).replace('%', "%%");
        let commands = format!(
            "set tty25 raw8\nattach tty25 console\nattach md00 {ROOT}\nattach md01 {USR}\n\
             attach -n drum0 0.drum\nattach -n drum1 1.drum\nload {}\n\
             expect \"# \" send after=20000 delay=20000 \"{typed}\\r\"; {SIMH_STEPS}\n\
             expect \"{end}\" quit\n{SIMH_STEPS}\nexit 1\n",
            self.kernel().display()
        );
        fs::write(folder.join("unix.ini"), commands)?;
        let mut command = Command::new(binary);
        command.current_dir(folder).stdin(Stdio::null()).arg("unix.ini");
        Ok(Some(command))
    }
}

/// What `command` prints, without carriage returns. If it fails, the error has all that it printed.
pub fn output_of(command: &mut Command) -> Result<String, String> {
    let program = command.get_program().display().to_string();
    let output = command.output().map_err(|error| format!("{program}: {error}"))?;
    let text = |bytes| String::from_utf8_lossy(bytes).replace('\r', "");
    match output.status.success() {
        true => Ok(text(&output.stdout)),
        false => {
            Err(format!("{}\n{}{}", output.status, text(&output.stdout), text(&output.stderr)))
        }
    }
}
