//! What the commands do when the host fails them or ends them.

use std::io::{self, Read, Write};
use std::path::Path;
use std::process::{Command, Stdio};

use crate::support::{Finished, bezam, finish, folder_with};

const BINARY: &str = env!("CARGO_BIN_EXE_bezam");
const WRITE_AND_DIVIDE: &[u8] = b"_PROGRAM P(F); _VAR F: TEXT; N: INTEGER;
_BEGIN REWRITE(F); WRITELN(F, 1); READ(N); WRITELN(1 _DIV N) _END.";

/// Runs a line of the shell in which `$BEZAM` is the binary.
fn shell(folder: &Path, line: &str, input: &[u8]) -> Finished {
    let mut command = Command::new("sh");
    command.current_dir(folder).args(["-c", line]).env("BEZAM", BINARY);
    finish(command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()), input)
}

/// Tells whether `trial` works here, and says so if it does not.
pub fn can(trial: &str) -> bool {
    let works = shell(".".as_ref(), trial, b"").status == 0;
    if !works {
        _ = writeln!(io::stderr(), "SKIPPED: `{trial}` does not work on this host");
    }
    works
}

#[test]
fn a_file_that_is_not_written_is_reported_after_a_fault_too() {
    let folder = folder_with(&[("p.pas", WRITE_AND_DIVIDE)]);
    for (input, status) in [(&b"1"[..], 1), (b"0", 3)] {
        let run = bezam(folder.path(), "run p.pas --file F=absent/out.txt", input);
        assert_eq!(run.stderr.matches("error: absent/out.txt").count(), 1, "{}", run.stderr);
        assert_eq!((run.status, run.stderr.contains("division by zero")), (status, status == 3));
    }
}

#[test]
fn every_file_is_synced_before_it_is_renamed_into_place() {
    if !can("strace -o /dev/null true") {
        return;
    }
    let folder = folder_with(&[("p.pas", WRITE_AND_DIVIDE), ("p.input", b"1")]);
    let traced = "strace -f -y -e trace=fsync,/^rename $BEZAM batch p.pas --file F=f.txt --out out";
    let calls = shell(folder.path(), traced, b"").stderr;
    let mut renamed = 0;
    for (index, line) in calls.lines().enumerate().filter(|(_, line)| line.contains("rename")) {
        let old_name = line.split('"').nth(1).unwrap().rsplit('/').next().unwrap();
        let is_its_sync = |call: &str| call.contains("fsync") && call.contains(old_name);
        assert!(calls.lines().take(index).any(is_its_sync), "{old_name} in\n{calls}");
        renamed += 1;
    }
    assert_eq!(renamed, 4, "the guest's file, the output, the record and the results:\n{calls}");
}

#[test]
fn every_command_says_when_the_translator_fails() {
    // Under qemu-user the limit would starve the emulator itself.
    if !can("ulimit -d 32000; $BEZAM --version") {
        return;
    }
    let folder = folder_with(&[("p.madlen", b" again: 1,utm, 1\n ,uj, again")]);
    bezam(folder.path(), "build p.madlen -o p.bzo", b"");
    // This leaves no room for the 32 MiB of the code cache, in memory or as a file.
    let starved = |command: &str, input: &[u8]| {
        let options = "--limit 99999 --warm-up 0 --threshold 1 --without background";
        shell(
            folder.path(),
            &format!("ulimit -d 32000; ulimit -f 8000; $BEZAM {command} {options}"),
            input,
        )
    };
    for (command, field) in [
        ("run p.bzo --stats -", "\"translator_failure\""),
        ("batch p.bzo --out out --stats -", "\"translator_failure\""),
        ("profile p.bzo --json -", "\"failure\""),
        ("debug p.bzo", "the limit was reached"),
    ] {
        let run = starved(command, b"continue\ngoto 0\ncontinue\n");
        let warnings = run.stderr.matches("left to the interpreter").count();
        assert!(warnings == 1 && run.stdout.contains(field), "{command}: {}", run.stderr);
    }
}

#[test]
fn sigterm_ends_the_debugger_at_its_prompt_and_restores_the_terminal() {
    if !can("script -qec true /dev/null") {
        return;
    }
    let folder = folder_with(&[("p.pas", WRITE_AND_DIVIDE), ("data", b"1")]);
    let debugger = "echo $$ >pid; exec $BEZAM debug p.pas --file F=f.txt --input 1=data";
    let session = format!("stty -g >before; sh -c '{debugger}'; echo status $?; stty -g >after");
    let mut terminal = Command::new("timeout")
        .args(["60", "script", "-qec", &session, "/dev/null"])
        .current_dir(folder.path())
        .envs([("BEZAM", BINARY), ("TERM", "xterm"), ("SHELL", "/bin/sh")])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let mut keyboard = terminal.stdin.take().unwrap();
    let mut screen = io::BufReader::new(terminal.stdout.take().unwrap()).bytes();
    let mut await_text = |wanted: &str| {
        let mut seen = Vec::new();
        while !seen.ends_with(wanted.as_bytes()) {
            let Some(byte) = screen.next() else {
                panic!("no `{wanted}` in {:?}", String::from_utf8_lossy(&seen))
            };
            seen.push(byte.unwrap());
        }
    };
    await_text("(bezam) ");
    keyboard.write_all(b"continue\r").unwrap();
    await_text("at the end");
    await_text("(bezam) ");
    shell(folder.path(), "kill -TERM $(cat pid)", b"");
    await_text("status 143");
    terminal.wait().unwrap();
    assert_eq!(shell(folder.path(), "cmp before after && test -s f.txt", b"").status, 0);
}
