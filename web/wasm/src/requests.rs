//! What the page can ask for.

use std::sync::Arc;

use bezam_emu::text;
use serde::Deserialize;
use serde_json::{Value, json};

use crate::program::{Compilation, Draft};
use crate::run::{Move, Run};
use crate::shelf::Shelf;

#[derive(Deserialize)]
#[serde(tag = "kind", rename_all = "camelCase", rename_all_fields = "camelCase")]
enum Request {
    /// Gives the attached file as text, whatever its encoding.
    Decode,
    /// Compiles a program, and gives its errors or its machine code.
    Check { draft: Draft },
    /// Puts the attached file where the run will find it.
    Shelve { name: String },
    /// Compiles a program and loads it. Without `input`, the user types as the guest asks.
    Start { draft: Draft, input: Option<String>, is_debugged: bool },
    /// Replaces all the breakpoints.
    Break { lines: Vec<u32> },
    /// Gives the guest a line, or the end of its input.
    Type { line: Option<String> },
    /// Begins a move or goes on with the last one, for at most `budget` instructions.
    Advance { r#move: Option<Move>, budget: u64 },
}

/// The state of an instance of the module, which holds at most one run.
#[derive(Default)]
pub struct Playground {
    shelf: Arc<Shelf>,
    run: Option<Run>,
}

impl Playground {
    /// The reply has either a `value`, or an `error` that is worded for the user.
    pub fn serve(&mut self, message: &[u8]) -> Value {
        let mut parts = message.splitn(2, |&byte| byte == b'\n');
        let request = serde_json::from_slice(parts.next().unwrap_or_default());
        let answer = request
            .map_err(|error| format!("the request is malformed: {error}"))
            .and_then(|request| self.answer(request, parts.next().unwrap_or_default()));
        match answer {
            Ok(value) => json!({ "value": value }),
            Err(error) => json!({ "error": error }),
        }
    }

    fn answer(&mut self, request: Request, attachment: &[u8]) -> Result<Value, String> {
        match request {
            Request::Decode => return Ok(json!(text::decode(attachment, None)?)),
            Request::Check { draft } => return Ok(json!(Compilation::of(&draft.compile(false)))),
            Request::Start { draft, input, is_debugged } => {
                let compiled = draft.compile(is_debugged);
                let compilation = Compilation::of(&compiled);
                let start = |program| Run::start(program, &self.shelf, input, is_debugged);
                self.run = compiled.ok().map(start).transpose()?;
                return Ok(json!(compilation));
            }
            Request::Advance { r#move, budget } => {
                return Ok(json!(self.run()?.advance(r#move, budget)));
            }
            Request::Shelve { name } => self.shelf.offer(&name, attachment),
            Request::Break { lines } => self.run()?.set_breakpoints(&lines),
            Request::Type { line } => self.run()?.type_in(line),
        }
        Ok(Value::Null)
    }

    fn run(&mut self) -> Result<&mut Run, &'static str> {
        self.run.as_mut().ok_or("no program is loaded")
    }
}
