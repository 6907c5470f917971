//! The debugger's commands. Their descriptions are its help.

use clap::Parser;
use clap::error::ErrorKind;

use super::output::{print, say};

#[derive(Parser, Clone)]
#[command(
    multicall = true,
    infer_subcommands = true,
    disable_help_flag = true,
    help_template = "{subcommands}\n\nA command may be cut short, and Tab completes it. An empty line repeats a movement."
)]
pub enum Command {
    /// Stop at a LINE, a routine, a label or an *ADDRESS
    #[command(visible_alias = "b")]
    Break { place: String },
    /// Stop when a variable, or the word at an *ADDRESS, changes
    #[command(visible_alias = "w")]
    Watch {
        #[arg(required = true, allow_hyphen_values = true)]
        variable: Vec<String>,
    },
    /// Remove the points with these numbers, or all
    #[command(visible_alias = "d")]
    Delete { numbers: Vec<usize> },
    /// List the breakpoints and watchpoints
    Points,
    /// Run to the next point
    #[command(visible_alias = "c", alias = "run")]
    Continue,
    /// Go to the next line, into calls
    #[command(visible_alias = "s")]
    Step { count: Option<u64> },
    /// Go to the next line, over calls
    #[command(visible_alias = "n")]
    Next { count: Option<u64> },
    /// Execute one instruction, or COUNT
    #[command(visible_alias = "si")]
    Stepi { count: Option<u64> },
    /// Run until this routine has returned
    Finish,
    /// Run backwards to the last point
    #[command(visible_alias = "rc")]
    ReverseContinue,
    /// Go back to the start of the last line, into calls
    #[command(visible_alias = "rs", alias = "back")]
    ReverseStep { count: Option<u64> },
    /// Go back to the start of the last line, over calls
    #[command(visible_alias = "rn")]
    ReverseNext { count: Option<u64> },
    /// Undo one instruction, or COUNT
    #[command(visible_alias = "rsi")]
    ReverseStepi { count: Option<u64> },
    /// Go to the moment when COUNT instructions have been completed
    Goto { count: u64 },
    /// Show a variable, such as TABLE[I, 2].NEXT@
    #[command(visible_alias = "p")]
    Print {
        #[arg(required = true, allow_hyphen_values = true)]
        variable: Vec<String>,
    },
    /// Show the variables of this routine
    Locals,
    /// Show the calls that are under way
    #[command(visible_alias = "bt", alias = "where")]
    Backtrace,
    /// Show the registers
    #[command(visible_alias = "r", alias = "regs")]
    Registers,
    /// Show COUNT words from an address or a label, as octal, numbers, text and instructions
    #[command(visible_alias = "x")]
    Memory { address: String, count: Option<usize> },
    /// Show the source around this line or another, or else the instructions
    #[command(visible_alias = "l")]
    List { line: Option<u32> },
    /// Leave. If the program has ended, its files are written
    #[command(visible_alias = "q", alias = "exit")]
    Quit,
}

impl Command {
    pub fn is_movement(&self) -> bool {
        use Command::*;
        matches!(
            self,
            Continue
                | Step { .. }
                | Next { .. }
                | Stepi { .. }
                | ReverseContinue
                | ReverseStep { .. }
                | ReverseNext { .. }
                | ReverseStepi { .. }
        )
    }
}

/// Parses a line. Help and errors are shown here, and give no command.
pub fn parse(line: &str) -> Result<Option<Command>, ()> {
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
