//! The text of a dialogue with the guest. `docs/boot.md` describes it for users.

use std::sync::Arc;

use xxhash_rust::xxh3::xxh3_64;

use super::timer::TICKS_IN_SECOND;
use crate::LineError;

/// What an operator is to wait for and to type.
#[derive(Clone, Debug)]
pub struct Script {
    pub(super) steps: Arc<[Step]>,
    /// Tells a snapshot whether it is going on with the script that it was made under.
    pub(super) hash: u64,
}

#[derive(Debug, PartialEq)]
pub(super) struct Step {
    pub line: usize,
    /// The terminal, counted from 0.
    pub unit: usize,
    /// How many ticks the step may take, if the script says.
    pub timeout: Option<u64>,
    pub action: Action,
}

#[derive(Debug, PartialEq)]
pub(super) enum Action {
    /// Waits for these bytes, among which carriage returns are not counted.
    Expect(Vec<u8>),
    Type(Vec<u8>),
    /// Waits for this many ticks.
    Wait(u64),
}

impl Script {
    /// Reads a script, whose lines are `expect TEXT`, `send TEXT`, `type TEXT`, `terminal NUMBER`,
    /// `wait SECONDS` and `timeout SECONDS`.
    pub fn parse(text: &str) -> Result<Self, LineError> {
        let (mut steps, mut unit, mut timeout) = (Vec::new(), 0, None);
        let lines = (1..).zip(text.lines().map(str::trim));
        for (line, content) in lines.filter(|(_, text)| !text.is_empty() && !text.starts_with('#'))
        {
            let (command, rest) = content.split_once([' ', '\t']).unwrap_or((content, ""));
            let (rest, error) = (rest.trim_start(), |cause| LineError::new(line, cause));
            let action = match command.to_lowercase().as_str() {
                "expect" => {
                    let mut bytes = unquote(rest).map_err(error)?;
                    bytes.retain(|&byte| byte != b'\r');
                    if bytes.is_empty() {
                        return Err(error("`expect` needs the text to wait for".into()));
                    }
                    Action::Expect(bytes)
                }
                "send" => Action::Type([rest, "\r"].concat().into()),
                "type" => Action::Type(unquote(rest).map_err(error)?),
                "wait" => Action::Wait(ticks(rest).map_err(error)?),
                "timeout" => {
                    timeout = Some(ticks(rest).map_err(error)?);
                    continue;
                }
                "terminal" => {
                    let found = ["1", "2"].iter().position(|&name| name == rest);
                    unit = found.ok_or_else(|| error("the terminals are 1 and 2".into()))?;
                    continue;
                }
                _ => {
                    return Err(error(format!(
                        "a line must start with expect, send, type, terminal, wait or timeout, \
                         not `{:.40}`",
                        command.escape_debug().to_string()
                    )));
                }
            };
            steps.push(Step { line, unit, timeout, action });
        }
        if steps.is_empty() {
            return Err(LineError::new(1, "the script has nothing to expect or to send"));
        }
        let actions: Vec<_> = steps.iter().map(|step| (step.unit, &step.action)).collect();
        Ok(Self { hash: xxh3_64(format!("{actions:?}").as_bytes()), steps: steps.into() })
    }
}

fn ticks(seconds: &str) -> Result<u64, String> {
    let number = seconds.parse::<f64>().ok().filter(|number| number.is_finite() && *number >= 0.0);
    let number = number.ok_or_else(|| format!("`{seconds:.40}` is not a number of seconds"))?;
    Ok((number * TICKS_IN_SECOND as f64).round() as u64)
}

/// A text in double quotes has escapes, and any other stands for itself.
fn unquote(text: &str) -> Result<Vec<u8>, String> {
    let Some(inner) = text.strip_prefix('"').and_then(|text| text.strip_suffix('"')) else {
        return Ok(text.into());
    };
    let (mut bytes, mut rest) = (Vec::new(), inner);
    while let Some((plain, escaped)) = rest.split_once('\\') {
        let digits = escaped.bytes().take(3).take_while(u8::is_ascii_digit).count();
        let byte = match escaped.bytes().next() {
            Some(b'r') => Some(b'\r'),
            Some(b'n') => Some(b'\n'),
            Some(b't') => Some(b'\t'),
            Some(b'e') => Some(0o33),
            Some(itself @ (b'\\' | b'"')) => Some(itself),
            _ => u8::from_str_radix(&escaped[..digits], 8).ok(),
        };
        bytes.extend(plain.bytes());
        bytes.push(
            byte.ok_or(r#"the escapes are \r \n \t \e \" \\ and an octal byte such as \004"#)?,
        );
        rest = &escaped[digits.max(1)..];
    }
    bytes.extend(rest.bytes());
    Ok(bytes)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_quoted_text_has_escapes_and_send_has_none() {
        let text =
            "# remark\n Expect  a\\n \nterminal 2\ntimeout 0.1\nsend \"\\n\"\ntype \"\\004ж\\e \"";
        let step = |line, unit, timeout, action| Step { line, unit, timeout, action };
        let expected = [
            step(2, 0, None, Action::Expect(br"a\n".into())),
            step(5, 1, Some(25), Action::Type(b"\"\\n\"\r".into())),
            step(6, 1, Some(25), Action::Type("\u{4}ж\u{1b} ".into())),
        ];
        assert_eq!(*Script::parse(text).unwrap().steps, expected);
    }

    #[test]
    fn errors_name_the_line_and_the_cause() {
        let error = |text| Script::parse(text).unwrap_err().to_string();
        assert_eq!(error("send\nterminal 3"), "line 2: the terminals are 1 and 2");
        assert_eq!(error("wait -1"), "line 1: `-1` is not a number of seconds");
        assert_eq!(error("expect"), "line 1: `expect` needs the text to wait for");
        assert!(error("sned ls").ends_with("not `sned`"));
        for escape in [r#"type "\400""#, r#"type "\ж""#, r#"type "\""#] {
            assert!(error(escape).starts_with("line 1: the escapes are"));
        }
    }
}
