//! What the Tab key does at the debugger's prompt.

use clap::CommandFactory;
use rustyline::completion::Completer;
use rustyline::highlight::Highlighter;
use rustyline::hint::Hinter;
use rustyline::validate::Validator;
use rustyline::{Context, Helper};

use super::commands::Command;

pub struct CommandNames;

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
    use rustyline::history::DefaultHistory;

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
