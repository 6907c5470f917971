//! The debugger's prompt at a terminal, with editing, history and completion.

use std::io::{self, Write};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread;
use std::time::Duration;

use clap::CommandFactory;
#[cfg(unix)]
use nix::sys::{signal, termios};
use rustyline::completion::Completer;
use rustyline::error::ReadlineError;
use rustyline::highlight::Highlighter;
use rustyline::hint::Hinter;
use rustyline::history::DefaultHistory;
use rustyline::validate::Validator;
use rustyline::{CompletionType, Config, Context, Editor, Helper};

use super::debug_commands::Command;
use super::error::Error;
use super::interrupt;

pub const PROMPT: &str = "(bezam) ";
const END_BRACKETED_PASTE: &str = "\x1b[?2004l";
/// How often a wait for a line looks for a signal.
const POLL_INTERVAL: Duration = Duration::from_millis(100);

/// The line editor runs on a thread of its own, because SIGTERM cannot make it stop reading.
pub struct Prompt {
    requests: Sender<()>,
    lines: Receiver<rustyline::Result<String>>,
}

struct CommandNames;

impl Prompt {
    pub fn new() -> Result<Self, Error> {
        let config = Config::builder().completion_type(CompletionType::List).auto_add_history(true);
        let mut editor =
            Editor::<_, DefaultHistory>::with_config(config.build()).map_err(unreadable)?;
        editor.set_helper(Some(CommandNames));
        let ((requests, wanted), (typed, lines)) = (mpsc::channel(), mpsc::channel());
        let serve = move || wanted.iter().try_for_each(|()| typed.send(editor.readline(PROMPT)));
        thread::Builder::new().spawn(serve).map_err(|error| unreadable(error.into()))?;
        // The editor redraws its line only if the news of a resized window reaches its own thread.
        #[cfg(unix)]
        let _ = signal::SigSet::from(signal::SIGWINCH).thread_block();
        Ok(Self { requests, lines })
    }

    /// The next line that the user enters. There is none after Ctrl-D or a signal to end.
    pub fn read_line(&mut self) -> Result<Option<String>, Error> {
        while !interrupt::is_requested() {
            match self.edit() {
                Err(ReadlineError::Interrupted) => {}
                Err(ReadlineError::Eof) => break,
                line => return line.map(Some).map_err(unreadable),
            }
        }
        Ok(None)
    }

    fn edit(&mut self) -> rustyline::Result<String> {
        #[cfg(unix)]
        let modes = termios::tcgetattr(io::stdin());
        self.requests.send(()).map_err(|_| ReadlineError::Eof)?;
        loop {
            match self.lines.recv_timeout(POLL_INTERVAL) {
                Err(RecvTimeoutError::Timeout) if !interrupt::is_requested() => {}
                Err(_) => break,
                Ok(line) => return line,
            }
        }
        // The editor is left in the middle of its line, so the terminal has to be put right here.
        // Windows sends no signal to a process that is editing a line.
        #[cfg(unix)]
        let _ = modes
            .and_then(|modes| termios::tcsetattr(io::stdin(), termios::SetArg::TCSANOW, &modes));
        _ = writeln!(io::stdout(), "{END_BRACKETED_PASTE}");
        Err(ReadlineError::Eof)
    }
}

fn unreadable(error: ReadlineError) -> Error {
    Error::Refused(format!("cannot read the terminal: {error}"))
}

impl Completer for CommandNames {
    type Candidate = String;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        _: &Context<'_>,
    ) -> rustyline::Result<(usize, Vec<String>)> {
        let typed = line[..cursor].trim_start();
        let commands = Command::command();
        let names = commands.get_subcommands().map(|command| command.get_name());
        let fitting = names.filter(|name| name.starts_with(typed)).map(|name| format!("{name} "));
        Ok((cursor - typed.len(), fitting.collect()))
    }
}

impl Hinter for CommandNames {
    type Hint = String;
}

impl Highlighter for CommandNames {}
impl Validator for CommandNames {}
impl Helper for CommandNames {}

#[cfg(test)]
mod tests {
    use super::*;

    fn complete(line: &str) -> (usize, Vec<String>) {
        CommandNames.complete(line, line.len(), &Context::new(&DefaultHistory::new())).unwrap()
    }

    #[test]
    fn only_the_first_word_is_completed() {
        assert_eq!(complete("  reverse-c"), (2, vec!["reverse-continue ".into()]));
        assert_eq!(complete("st").1, ["step ", "stepi "]);
        assert!(complete("print st").1.is_empty());
    }
}
