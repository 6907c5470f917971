//! `bezam debug`

mod commands;
mod completion;
mod moves;
mod names;
mod points;
mod timeline;
mod views;

use std::io::{self, IsTerminal};
use std::path::PathBuf;

use bezam::{Console, JitOptions, Program, Stop};
use bezam_emu::Lines as TextLines;
use bezam_emu::inspect::Inspector;
use clap::error::ErrorKind;
use clap::{Args, Parser};
use rustyline::error::ReadlineError;
use rustyline::history::DefaultHistory;
use rustyline::{CompletionType, Config, Editor};

use self::commands::Command;
use self::completion::CommandNames;
use self::moves::{Lines, Stride};
use self::points::{Kind, Points};
use self::timeline::Timeline;
use super::output::{print, say, usage};
use super::running::Running;
use super::{Error, Status, interrupt};

pub const EXAMPLES: &str = "\
Type `help` for the commands. When they are piped in, the program has no input but that of --input 1=FILE.

Examples:
  bezam debug sort.pas
  printf 'break 12\\ncontinue\\nlocals\\n' | bezam debug sort.pas --input 1=data.txt";

const PROMPT: &str = "(bezam) ";
/// Each word of a watchpoint is compared at every stop.
const MAX_WATCHED_WORDS: usize = 4096;

#[derive(Args)]
pub struct Arguments {
    /// Anything that `run` takes
    file: PathBuf,

    #[command(flatten)]
    running: Running,
}

struct Debugger<'a> {
    program: &'a Program,
    lines: Option<Lines<'a>>,
    timeline: Timeline,
    points: Points,
}

pub fn execute(Arguments { file, running }: Arguments) -> Result<Status, Error> {
    if running.wall_clock {
        usage("a run under --wall-clock cannot be repeated, so the debugger does not take it");
    }
    let program = running.reading.load(&file)?;
    let is_terminal = io::stdin().is_terminal();
    let console = match is_terminal {
        true => Console::new(interrupt::standard_input(), io::stdout()),
        false => Console::new(io::empty(), io::stdout()),
    };
    let console = console.with_terminals(is_terminal, true).rewindable();
    let session = running.start(&program, &file, JitOptions::default(), console)?;
    let mut debugger = Debugger {
        program: &program,
        lines: program.image().and_then(Lines::of),
        timeline: Timeline::new(session, running.limit()),
        points: Points::default(),
    };
    interrupt::listen();
    print(debugger.location(true) + "\n")?;
    let status = if is_terminal { debugger.converse()? } else { debugger.follow_script()? };

    let session = &mut debugger.timeline.session;
    match session.advance(0) {
        Stop::Limit => Ok(status),
        _ => match session.finish(Stop::Finished) {
            Stop::Finished => Ok(status),
            failure => Err(Error::Refused(failure.to_string())),
        },
    }
}

impl Debugger<'_> {
    fn converse(&mut self) -> Result<Status, Error> {
        let refusal =
            |error: ReadlineError| Error::Refused(format!("cannot read the terminal: {error}"));
        let config = Config::builder().completion_type(CompletionType::List).build();
        let mut editor = Editor::<_, DefaultHistory>::with_config(config).map_err(refusal)?;
        editor.set_helper(Some(CommandNames));
        let mut repeated = None;
        while !interrupt::is_requested() {
            let line = match editor.readline(PROMPT) {
                Err(ReadlineError::Interrupted) => continue,
                Err(ReadlineError::Eof) => break,
                line => line.map_err(refusal)?,
            };
            _ = editor.add_history_entry(&line);
            match if line.trim().is_empty() { Ok(repeated.take()) } else { parse(&line) } {
                Ok(Some(Command::Quit)) => break,
                Ok(Some(command)) => {
                    repeated = Some(command.clone()).filter(Command::is_movement);
                    self.obey(command)?;
                }
                Ok(None) | Err(()) => {}
            }
            interrupt::take();
        }
        Ok(Status::Success)
    }

    /// A command in error does not end the script, but shows in the exit status.
    fn follow_script(&mut self) -> Result<Status, Error> {
        let mut status = Status::Success;
        for line in TextLines::new(interrupt::standard_input(), None)
            .take_while(|_| !interrupt::is_requested())
        {
            let line = line.map_err(|error| Error::Refused(format!("the script: {error}")))?;
            if line.trim().is_empty() || line.trim_start().starts_with('#') {
                continue;
            }
            print(format!("{PROMPT}{}\n", line.trim()))?;
            match parse(&line) {
                Ok(Some(Command::Quit)) => break,
                Ok(None) => {}
                Ok(Some(command)) if self.obey(command.clone())? => {}
                _ => status = Status::Usage,
            }
        }
        Ok(status)
    }

    /// Tells whether it could.
    fn obey(&mut self, command: Command) -> Result<bool, Error> {
        let answer = self.answer(command);
        self.timeline
            .session
            .flush()
            .map_err(|cause| Error::Write("the program's output".into(), cause))?;
        match &answer {
            Ok(text) => print(format!("{text}\n"))?,
            Err(cause) => say(format_args!("error: {cause}")),
        }
        Ok(answer.is_ok())
    }

    fn answer(&mut self, command: Command) -> Result<String, String> {
        use Command::*;
        let (machine, image) = (self.program.machine(), self.program.image());
        let has_variables = || image.ok_or("a job of the monitor has no variables by name");
        let repeat =
            |this: &mut Self, count: Option<u64>, once: fn(&mut Self) -> Option<String>| {
                (0..count.unwrap_or(1)).find_map(|_| once(this))
            };
        let is_by_line = !matches!(command, Stepi { .. } | ReverseStepi { .. } | Goto { .. });
        let news = match command {
            Continue => self.go_on(),
            Step { count } => repeat(self, count, |this| this.step(Stride::Into)),
            Next { count } => repeat(self, count, |this| this.step(Stride::Over)),
            Finish => self.step(Stride::Out),
            Stepi { count } => self.step_instructions(count.unwrap_or(1)),
            ReverseContinue => self.go_back(),
            ReverseStep { count } => repeat(self, count, |this| this.step_back(Stride::Into)),
            ReverseNext { count } => repeat(self, count, |this| this.step_back(Stride::Over)),
            ReverseStepi { count } => {
                self.go_to(self.timeline.now().saturating_sub(count.unwrap_or(1)))
            }
            Goto { count } => self.go_to(count),
            Break { place } => {
                let places = names::code(&place, machine, image)?;
                let name = match places[0] {
                    (_, Some(line)) if place.parse::<u32>().is_ok() => format!("line {line}"),
                    _ => place,
                };
                return Ok(format!(
                    "breakpoint {}: {name}",
                    self.points.add(name.clone(), Kind::Break(places))
                ));
            }
            Watch { variable } => return self.watch(variable.join(" ")),
            Delete { numbers } => {
                if let Some(unknown) =
                    numbers.iter().find(|number| !self.points.all.contains_key(number))
                {
                    return Err(format!("there is no point {unknown}"));
                }
                self.points
                    .all
                    .retain(|number, _| !numbers.is_empty() && !numbers.contains(number));
                return self.answer(Points);
            }
            Points => {
                let rows: Vec<_> = self
                    .points
                    .all
                    .iter()
                    .map(|(number, point)| format!("{number}: {}", point.name))
                    .collect();
                return Ok(if rows.is_empty() {
                    "there are no points".into()
                } else {
                    rows.join("\n")
                });
            }
            Print { variable } => {
                let (text, image) = (variable.join(" "), has_variables()?);
                let place = names::variable(&text, image, self.state())?;
                return Ok(format!("{text} = {}", Inspector::new(image, self.state()).show(place)));
            }
            Locals => return self.locals(),
            Backtrace => return self.backtrace(),
            Registers => return Ok(self.registers()),
            Memory { address, count } => {
                return Ok(self.memory(
                    names::address(address.trim_start_matches('*'), machine, image)?,
                    count.unwrap_or(1),
                ));
            }
            List { line } => return Ok(self.list(line)),
            Quit => None,
        };
        let has_ended = self.timeline.session.advance(0) != Stop::Limit;
        let location = if has_ended {
            format!("[{}] at the end", self.timeline.now())
        } else {
            self.location(is_by_line)
        };
        Ok(news.map(|news| news + "\n").unwrap_or_default() + &location)
    }

    fn watch(&mut self, text: String) -> Result<String, String> {
        let (machine, image) = (self.program.machine(), self.program.image());
        let (address, words, place) = match (text.strip_prefix('*'), image) {
            (None, Some(image)) => {
                let place = names::variable(&text, image, self.state())?;
                (place.address, Inspector::new(image, self.state()).size(place), Some(place))
            }
            (address, _) => (names::address(address.unwrap_or(&text), machine, image)?, 1, None),
        };
        if words > MAX_WATCHED_WORDS {
            return Err(format!("a watchpoint has at most {MAX_WATCHED_WORDS} words; name a part"));
        }
        Ok(format!(
            "watchpoint {}: {text}",
            self.points.add(text.clone(), Kind::Watch(address..address + words, place))
        ))
    }
}

/// Help and errors have been shown, and give no command.
fn parse(line: &str) -> Result<Option<Command>, ()> {
    Command::try_parse_from(line.split_whitespace()).map(Some).or_else(|error| {
        let text = error.to_string();
        if error.kind() == ErrorKind::DisplayHelp {
            return print(text).map(|()| None).map_err(drop);
        }
        let lines = text
            .lines()
            .take_while(|line| !line.starts_with("Usage:") && !line.starts_with("For more"));
        say(lines
            .filter(|line| !line.is_empty())
            .collect::<Vec<_>>()
            .join("\n")
            .replace("subcommand", "command"));
        Err(())
    })
}
