//! A run under the debugger, which moves in slices so that the page can stop it between two.

use std::io;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver};

use bezam::debug::{Debugger, Event, Stride};
use bezam::{Capture, Console, Ending, EngineKind, InputQueue, Program, Session, Site, Stop};
use serde::{Deserialize, Serialize};

use crate::shelf::{Product, Shelf};
use crate::view::View;

/// A move that the user can ask for.
#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum Move {
    Continue,
    Into,
    Over,
    Out,
    BackToLine,
    BackToBreakpoint,
    /// Goes forwards or backwards to the moment when this many instructions have been completed.
    To(u64),
}

/// What a slice has brought.
#[derive(Serialize)]
pub struct Progress {
    status: Status,
    output: String,
    messages: Vec<String>,
    view: View,
}

#[derive(Serialize)]
#[serde(tag = "kind", rename_all = "camelCase")]
enum Status {
    Running,
    AwaitingInput,
    Arrived,
    Breakpoint,
    Start,
    Ended { ending: Ending, instructions: u64, products: Vec<Product> },
}

pub struct Run {
    debugger: Debugger<'static>,
    shelf: Arc<Shelf>,
    keyboard: InputQueue,
    /// Channel 1 is the paper, and each of the others becomes a file.
    outputs: [Capture; Console::UNITS],
    warnings: Receiver<String>,
    /// The move that is under way, and how many calls were under way when it began.
    goal: (Move, usize),
}

impl Run {
    pub fn start(
        program: Program,
        shelf: &Arc<Shelf>,
        input: Option<String>,
        is_debugged: bool,
    ) -> Result<Self, String> {
        // The page gives each run a new instance of the module, so this is freed with the instance.
        let program = &*Box::leak(Box::new(program));
        let (keyboard, (warn, warnings)) = (InputQueue::default(), mpsc::channel());
        let outputs: [Capture; Console::UNITS] = Default::default();
        // A terminal gets each line at once, where a printer holds it back in case of an overprint.
        let mut console = Console::new(io::empty(), outputs[0].clone())
            .with_queue(1, keyboard.clone())
            .with_terminals(input.is_none(), is_debugged)
            .on_warning(move |warning| _ = warn.send(format!("warning: {warning}")))
            .rewindable();
        for (channel, output) in (1..).zip(&outputs).skip(1) {
            console = console.with_output(channel, output.clone());
            if let Some(file) = shelf.offered(format!("input{channel}.txt").as_ref()) {
                console = console.with_input(channel, file);
            }
        }
        if let Some(text) = input {
            keyboard.push(&text);
            keyboard.close();
        }
        let session = Session::new(program, EngineKind::Interpreter, &site(shelf), console);
        let debugger = Debugger::new(program, session.map_err(|error| error.to_string())?);
        let goal = (Move::Continue, 0);
        Ok(Self { debugger, shelf: shelf.clone(), keyboard, outputs, warnings, goal })
    }

    /// A line after the last one that has code can never be reached, so it is passed over.
    pub fn set_breakpoints(&mut self, lines: &[u32]) {
        let old: Vec<_> = self.debugger.points().map(|point| point.number).collect();
        self.debugger.delete(&old).expect("the debugger knows its own points");
        lines.iter().for_each(|line| _ = self.debugger.break_at(&line.to_string()));
    }

    pub fn type_in(&mut self, line: Option<String>) {
        match line {
            Some(line) => self.keyboard.push(&(line + "\n")),
            None => self.keyboard.close(),
        }
    }

    pub fn advance(&mut self, new_move: Option<Move>, budget: u64) -> Progress {
        if let Some(new_move) = new_move {
            self.goal = (new_move, self.depth());
        }
        self.debugger.set_limit(self.debugger.now().saturating_add(budget));
        let mut messages = Vec::new();
        let status = match self.slice() {
            Event::Stopped(Stop::Limit) => Status::Running,
            Event::Stopped(Stop::AwaitingInput { .. }) => Status::AwaitingInput,
            Event::Stopped(_) => self.finish(&mut messages),
            Event::Breakpoint(_) => Status::Breakpoint,
            Event::Start => Status::Start,
            _ => Status::Arrived,
        };
        let view = match status {
            Status::Running => View::of_running(self.debugger.state()),
            _ => View::of_stopped(&self.debugger),
        };
        let messages = self.warnings.try_iter().chain(messages).collect();
        Progress { status, output: self.outputs[0].take(), messages, view }
    }

    fn slice(&mut self) -> Event {
        match self.goal {
            (Move::Continue, _) => self.debugger.resume(),
            (Move::Into, _) => self.debugger.step(Stride::Into),
            (Move::Over, depth) => self.step_to_depth(depth),
            (Move::Out, depth) => self.step_to_depth(depth.saturating_sub(1)),
            (Move::BackToLine, _) => self.debugger.step_backwards(Stride::Into),
            (Move::BackToBreakpoint, _) => self.debugger.resume_backwards(),
            (Move::To(moment), _) => self.debugger.go_to(moment),
        }
    }

    /// Goes to the next line that has at most `depth` calls under way. An earlier slice may have
    /// ended deep inside a call, which must be left first.
    fn step_to_depth(&mut self, depth: usize) -> Event {
        // Before the program has begun there is no call to stay in.
        if depth == 0 && matches!(self.goal.0, Move::Over) {
            return self.debugger.step(Stride::Into);
        }
        loop {
            let stride = if self.depth() > depth { Stride::Out } else { Stride::Over };
            let event = self.debugger.step(stride);
            if event != Event::Arrived || self.depth() <= depth {
                return event;
            }
        }
    }

    /// Writes out what the devices hold. After a fault the debugger goes back to the line to blame.
    fn finish(&mut self, messages: &mut Vec<String>) -> Status {
        let blamed = (!self.debugger.session().has_ended()).then(|| self.debugger.now());
        self.debugger.set_limit(u64::MAX);
        let outcome = self.debugger.finish();
        if let Some(moment) = blamed {
            self.debugger.go_to(moment);
        }
        for (channel, output) in (1..).zip(&self.outputs).skip(1) {
            let text = output.take();
            if !text.is_empty() {
                self.shelf.append(format!("output{channel}.txt"), &text);
            }
        }
        messages.extend(outcome.messages);
        let (ending, instructions) = (outcome.ending, outcome.instructions);
        Status::Ended { ending, instructions, products: self.shelf.products() }
    }

    fn depth(&self) -> usize {
        self.debugger.backtrace().len()
    }
}

fn site(shelf: &Arc<Shelf>) -> Site {
    let mut site = Site::default();
    site.file_system = shelf.clone();
    site.files = shelf.external_files();
    site.tape_folders.push("the tapes of this page".into());
    (site.home_folder, site.temporary_folder) = (Some("home".into()), Some("tmp".into()));
    site
}
