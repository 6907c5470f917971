//! `bezam debug`

use std::io::{self, IsTerminal};
use std::path::PathBuf;

use bezam::debug::{DebugError, Debugger, Event, Stride};
use bezam::{Console, JitOptions, Lines, Stop};
use clap::Args;

use super::debug_commands::{Command, parse};
use super::debug_prompt::{PROMPT, Prompt};
use super::debug_views as views;
use super::ending::translator_warning;
use super::error::{Error, Status};
use super::interrupt;
use super::output::{print, say, usage};
use super::running::Running;

pub const EXAMPLES: &str = "\
Type `help` for the commands. When they are piped in, the program has no input but that of --input 1=FILE.

Examples:
  bezam debug sort.pas
  printf 'break 12\\ncontinue\\nlocals\\n' | bezam debug sort.pas --input 1=data.txt";

#[derive(Args)]
pub struct Arguments {
    /// Anything that `run` takes
    file: PathBuf,

    #[command(flatten)]
    running: Running,
}

struct Dialogue<'a> {
    debugger: Debugger<'a>,
    has_warned_of_translator: bool,
}

pub fn execute(Arguments { file, mut running }: Arguments) -> Result<Status, Error> {
    if running.wall_clock {
        usage("a run under --wall-clock cannot be repeated, so the debugger does not take it");
    }
    // Every call of the program's own routines is kept, for breakpoints and backtraces to find.
    running.reading.without_passes.push(bezam::Pass::Inline);
    let program = running.load(&file)?;
    let is_terminal = io::stdin().is_terminal();
    let console = match is_terminal {
        true => Console::new(interrupt::standard_input(), io::stdout()),
        false => Console::new(io::empty(), io::stdout()),
    };
    let console = console.with_terminals(is_terminal, true).rewindable();
    let session = running.start(&program, &file, JitOptions::default(), console)?;
    let debugger = Debugger::new(&program, session).with_limit(running.limit());
    interrupt::listen();
    print(views::location(&debugger, true) + "\n")?;
    let mut dialogue = Dialogue { debugger, has_warned_of_translator: false };
    let status = if is_terminal { dialogue.converse()? } else { dialogue.follow_script()? };

    let mut session = dialogue.debugger.into_session();
    match session.has_ended().then(|| session.finish(Stop::Finished)) {
        None | Some(Stop::Finished) => Ok(status),
        Some(failure) => Err(Error::Refused(failure.to_string())),
    }
}

impl Dialogue<'_> {
    fn converse(&mut self) -> Result<Status, Error> {
        let (mut prompt, mut repeated) = (Prompt::new()?, None);
        while let Some(line) = prompt.read_line()? {
            match if line.trim().is_empty() { Ok(repeated.take()) } else { parse(&line) } {
                Ok(Some(Command::Quit)) => break,
                Ok(Some(command)) => {
                    repeated = Some(command.clone()).filter(Command::is_movement);
                    self.obey(command)?;
                }
                Ok(None) | Err(()) => {}
            }
            interrupt::forget_ctrl_c();
        }
        Ok(Status::SUCCESS)
    }

    /// A command in error does not end the script, but shows in the exit status.
    fn follow_script(&mut self) -> Result<Status, Error> {
        let mut status = Status::SUCCESS;
        let lines = Lines::new(interrupt::standard_input(), None);
        for line in lines.take_while(|_| !interrupt::is_requested()) {
            let line = line.map_err(|error| Error::Refused(format!("the script: {error}")))?;
            if line.trim().is_empty() || line.trim_start().starts_with('#') {
                continue;
            }
            print(format!("{PROMPT}{}\n", line.trim()))?;
            match parse(&line) {
                Ok(Some(Command::Quit)) => break,
                Ok(None) => {}
                Ok(Some(command)) if self.obey(command.clone())? => {}
                _ => status = Status::USAGE,
            }
        }
        Ok(status)
    }

    /// Carries out a command, shows its answer or its error, and tells whether it succeeded.
    fn obey(&mut self, command: Command) -> Result<bool, Error> {
        let answer = answer(&mut self.debugger, command);
        self.debugger
            .flush()
            .map_err(|cause| Error::Write("the program's output".into(), cause))?;
        if let Some(warning) = translator_warning(&self.debugger.session().statistics())
            && !std::mem::replace(&mut self.has_warned_of_translator, true)
        {
            say(warning);
        }
        match &answer {
            Ok(text) => print(format!("{text}\n"))?,
            Err(cause) => say(format_args!("error: {cause}")),
        }
        Ok(answer.is_ok())
    }
}

fn answer(debugger: &mut Debugger, command: Command) -> Result<String, DebugError> {
    use Command::*;
    Ok(match command {
        Break { place } => {
            let point = debugger.break_at(&place)?;
            format!("breakpoint {}", views::point(&point))
        }
        Watch { variable } => {
            let point = debugger.watch(&variable.join(" "))?;
            format!("watchpoint {}", views::point(&point))
        }
        Delete { mut numbers } => {
            if numbers.is_empty() {
                numbers.extend(debugger.points().map(|point| point.number));
            }
            debugger.delete(&numbers)?;
            views::points(debugger)
        }
        Points => views::points(debugger),
        Print { variable } => {
            let variable = variable.join(" ");
            format!("{variable} = {}", debugger.value(&variable)?)
        }
        Locals => views::locals(debugger)?,
        Backtrace => views::backtrace(debugger)?,
        Registers => views::registers(debugger.state()),
        Memory { address, count } => {
            let first = debugger.address(address.trim_start_matches('*'))?;
            views::memory(debugger, first, count.unwrap_or(1))
        }
        List { line } => views::list(debugger, line),
        movement => {
            let event = make_move(debugger, &movement);
            let is_by_line = !matches!(movement, Stepi { .. } | ReverseStepi { .. } | Goto { .. });
            let news = views::event(debugger, &event, matches!(movement, ReverseContinue));
            news.map(|news| news + "\n").unwrap_or_default()
                + &views::location(debugger, is_by_line)
        }
    })
}

fn make_move(debugger: &mut Debugger, command: &Command) -> Event {
    use Command::*;
    let now = debugger.now();
    match *command {
        Continue => debugger.resume(),
        Step { count } => repeat(count, || debugger.step(Stride::Into)),
        Next { count } => repeat(count, || debugger.step(Stride::Over)),
        Finish => debugger.step(Stride::Out),
        Stepi { count } => debugger.go_to(now.saturating_add(count.unwrap_or(1))),
        ReverseContinue => debugger.resume_backwards(),
        ReverseStep { count } => repeat(count, || debugger.step_backwards(Stride::Into)),
        ReverseNext { count } => repeat(count, || debugger.step_backwards(Stride::Over)),
        ReverseStepi { count } => debugger.go_to(now.saturating_sub(count.unwrap_or(1))),
        Goto { count } => debugger.go_to(count),
        _ => Event::Arrived,
    }
}

/// Takes `count` steps, unless one of them meets something on the way.
fn repeat(count: Option<u64>, mut step: impl FnMut() -> Event) -> Event {
    let mut events = (0..count.unwrap_or(1)).map(|_| step());
    events.find(|event| *event != Event::Arrived).unwrap_or(Event::Arrived)
}
