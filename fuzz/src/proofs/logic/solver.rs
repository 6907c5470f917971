//! A solver in another process, which is asked one question after another.

use std::io::{self, BufRead, BufReader, Write};
use std::process::{Child, ChildStdin, Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};
use std::{fs, thread};

use rustc_hash::FxHashMap;

use super::smt::Query;
use super::{Multiplier, Term};

/// Bitwuzla's package on PyPI has no command, but its parser reads the standard input as one would.
const BITWUZLA_IN_PYTHON: &str =
    "import bitwuzla as b; b.Parser(b.TermManager(), b.Options()).parse('<stdin>')";

/// The solvers that are looked for, the quickest first.
const KNOWN: [(&str, &[&str]); 4] = [
    ("Bitwuzla", &["bitwuzla"]),
    ("Bitwuzla", &["python3", "-c", BITWUZLA_IN_PYTHON]),
    ("Z3", &["z3", "-in"]),
    ("cvc5", &["cvc5", "--incremental"]),
];

/// Whether some formulas can all be true.
pub enum Answer {
    Never,
    /// With these values of their variables.
    Yes(FxHashMap<Term, Term>),
    /// The time ran out.
    Unknown,
}

/// Any program that reads SMT-LIB from its standard input.
pub struct Solver {
    /// What the solver is called.
    pub name: String,
    /// How many questions it has been asked.
    pub questions: usize,
    /// How long it has worked on them.
    pub time: Duration,
    command: Vec<String>,
    limit: Duration,
    process: Option<Process>,
}

impl Solver {
    /// Starts `command`, or else the first known solver that is installed. Each question gets at
    /// most `limit`.
    pub fn find(command: Option<&str>, limit: Duration) -> Result<Self, String> {
        let start = |name: &str, words: &[&str]| {
            let command = words.iter().map(|&word| word.into()).collect();
            let (name, time) = (name.into(), Duration::ZERO);
            let mut solver = Self { name, questions: 0, time, command, limit, process: None };
            let x = Term::variable("x", 0, 8);
            match solver.ask(&[(x + 1).equals(0)], Multiplier::Circuit)? {
                Answer::Yes(values) if values[&x] == x.constant(-1) => Ok(solver),
                _ => Err(io::Error::other("it does not solve x + 1 = 0")),
            }
        };
        match command {
            Some(command) => start(command, &command.split_whitespace().collect::<Vec<_>>())
                .map_err(|error| format!("cannot use `{command}` as the solver: {error}")),
            None => KNOWN.iter().find_map(|(name, words)| start(name, words).ok()).ok_or(
                "no SMT solver was found. Install Bitwuzla (`pip install bitwuzla`), Z3 or cvc5, \
                 or name another with --solver"
                    .into(),
            ),
        }
    }

    pub(crate) fn ask(&mut self, formulas: &[Term], multiplier: Multiplier) -> io::Result<Answer> {
        if formulas.contains(&false.into()) {
            return Ok(Answer::Never);
        }
        let query = Query::new(formulas, multiplier);
        let mut process = self.process.take().map_or_else(|| Process::start(&self.command), Ok)?;
        let start = process.clock();
        let reply = process.reply(&query.text, start + self.limit)?;
        self.questions += 1;
        self.time += process.clock().saturating_sub(start);
        let answer = match reply.as_deref() {
            None | Some("unknown") => return Ok(Answer::Unknown),
            Some("unsat") => Answer::Never,
            Some("sat") => {
                let value = |(variable, name): &(Term, String)| {
                    Ok((*variable, Term::known(variable.width, process.value_of(name)?)))
                };
                Answer::Yes(query.variables.iter().map(value).collect::<io::Result<_>>()?)
            }
            Some(other) => return Err(io::Error::other(format!("it replies `{other}`"))),
        };
        process.input.write_all(b"(reset)\n")?;
        self.process = Some(process);
        Ok(answer)
    }
}

/// It is killed when it is dropped, which is how a question is given up.
struct Process {
    child: Child,
    input: ChildStdin,
    lines: Receiver<io::Result<String>>,
    started: Instant,
}

impl Process {
    fn start(command: &[String]) -> io::Result<Self> {
        let (program, arguments) = command.split_first().ok_or(io::ErrorKind::NotFound)?;
        let mut child = Command::new(program)
            .args(arguments)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()?;
        let (input, output) = child.stdin.take().zip(child.stdout.take()).expect("both are piped");
        let (sender, lines) = mpsc::channel();
        thread::spawn(move || {
            BufReader::new(output).lines().try_for_each(|line| sender.send(line))
        });
        Ok(Self { child, input, lines, started: Instant::now() })
    }

    /// The processor time that it has used, so that limits and figures do not depend on the host's
    /// load. Where the host does not tell that, it is the time since the start.
    fn clock(&self) -> Duration {
        let statistics = fs::read_to_string(format!("/proc/{}/schedstat", self.child.id()));
        let nanoseconds = statistics.ok().and_then(|text| text.split(' ').next()?.parse().ok());
        nanoseconds.map_or_else(|| self.started.elapsed(), Duration::from_nanos)
    }

    /// The line that answers `commands`, unless the clock passes `deadline` first.
    fn reply(&mut self, commands: &str, deadline: Duration) -> io::Result<Option<String>> {
        self.input.write_all(commands.as_bytes())?;
        loop {
            match self.lines.recv_timeout(Duration::from_millis(100)) {
                Ok(line) => return Ok(Some(line?.trim().into())),
                Err(RecvTimeoutError::Disconnected) => {
                    return Err(io::Error::other("it has ended"));
                }
                Err(RecvTimeoutError::Timeout) if self.clock() > deadline => return Ok(None),
                Err(RecvTimeoutError::Timeout) => {}
            }
        }
    }

    fn value_of(&mut self, name: &str) -> io::Result<u128> {
        let reply = self.reply(&format!("(get-value ({name}))\n"), Duration::MAX)?;
        let reply = reply.unwrap_or_default();
        let value = reply.trim_end_matches(')').split_once('#').and_then(|(_, number)| {
            let (base, digits) = number.split_at_checked(1)?;
            u128::from_str_radix(digits, if base == "x" { 16 } else { 2 }).ok()
        });
        value.ok_or_else(|| io::Error::other(format!("it gives `{reply}` as a value")))
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}
