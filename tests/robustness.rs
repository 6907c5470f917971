//! Limits under caps on memory and time, signals, failing outputs, and the manners of the command line.

#![cfg(unix)]

mod support;

use std::fs::{self, File};
use std::io::{BufRead, BufReader, Read};
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::{Child, Command, Stdio};

use bezam::Language;
use support::{bezam, command, finish, folder_with, in_repository};

const ENDLESS: &[u8] = b"_PROGRAM P; _BEGIN _WHILE TRUE _DO WRITELN('ONE MORE LINE') _END.";

/// The caps are 1 GiB of address space and 10 seconds of processor time.
fn assert_refused(name: &str, content: &[u8], cause: &str) {
    let folder = folder_with(&[(name, content)]);
    let mut shell = Command::new("sh");
    shell.args([
        "-c",
        r#"ulimit -v 1048576 && ulimit -t 10 && exec "$0" run "$1""#,
        env!("CARGO_BIN_EXE_bezam"),
        name,
    ]);
    let run = finish(
        shell
            .current_dir(&folder)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped()),
        b"",
    );
    assert!(
        run.status == 1 && run.stderr.contains(cause),
        "{name}: {} {:.300}",
        run.status,
        run.stderr
    );
}

fn interrupt(child: &Child) {
    assert!(
        Command::new("kill").args(["-INT", &child.id().to_string()]).status().unwrap().success()
    );
}

fn stop_in(folder: &Path) -> String {
    let figures: serde_json::Value =
        serde_json::from_slice(&fs::read(folder.join("s.json")).unwrap()).unwrap();
    figures["stop"].as_str().unwrap().into()
}

#[test]
fn what_is_past_a_limit_is_refused_by_name() {
    let brackets = format!("{}1{}", "(".repeat(100_000), ")".repeat(100_000));
    let cases = [
        (
            "a.pas",
            format!("_PROGRAM P; _VAR I: INTEGER; _BEGIN I := {brackets} _END."),
            "limit of 200",
        ),
        ("a.algams", format!("begin integer I; I := {brackets} end"), "limit of 200"),
        ("a.algec", format!("begin integer I; I := {brackets} end"), "limit of 200"),
        ("a.eol", "SEKCJA S\n(M X\n(*M X))\n*M 1\nKONS\nKONP S\n".into(), "limit of"),
        (
            "a.pas",
            "_PROGRAM P; _VAR A: _ARRAY [1..40000] _OF REAL; _BEGIN _END.".into(),
            "32768 words",
        ),
        ("a.algams", "begin array A[1:1000000]; A[1] := 1 end".into(), "words"),
        ("a.algec", "begin array A[1:1000, 1:1000]; A[1, 1] := 1 end".into(), "words"),
        ("a.madlen", " ,xta,\n ,bss,40000\n".into(), "32768"),
    ];
    cases.iter().for_each(|(name, text, cause)| assert_refused(name, text.as_bytes(), cause));
}

#[test]
fn huge_and_random_files_are_refused_under_each_extension() {
    let huge = "A := 1;\n".repeat(18 << 17);
    let mut random = fastrand::Rng::with_seed(1);
    for extension in
        ["pas", "algams", "algec", "eol", "madlen", "msas", "dub", "b6", "bzo", "bzs", "bin"]
    {
        let name = format!("a.{extension}");
        assert_refused(&name, huge.as_bytes(), "8 MiB");
        for length in [100, 1 << 20] {
            assert_refused(
                &name,
                &std::iter::repeat_with(|| random.u8(..)).take(length).collect::<Vec<_>>(),
                &name,
            );
        }
    }
}

#[test]
fn a_cut_off_image_or_snapshot_is_refused() {
    for name in ["image-1.bzo", "snapshot-1.bzs"] {
        let whole = fs::read(in_repository("tests/formats").join(name)).unwrap();
        for length in [9, whole.len() / 2, whole.len() - 1] {
            assert_refused(name, &whole[..length], "cut off or damaged");
        }
    }
}

#[test]
fn ctrl_c_flushes_the_output_and_writes_the_figures_and_the_snapshot() {
    let folder = folder_with(&[("p.pas", ENDLESS)]);
    let mut child =
        command(folder.path(), "run p.pas --stats s.json --save s.bzs").spawn().unwrap();
    let mut output = BufReader::new(child.stdout.take().unwrap());
    let mut text = String::new();
    output.read_line(&mut text).unwrap();
    interrupt(&child);
    output.read_to_string(&mut text).unwrap();
    assert_eq!(
        (child.wait().unwrap().signal(), stop_in(folder.path())),
        (Some(2), "interrupted".into())
    );
    assert!(text.lines().all(|line| line == "ONE MORE LINE"));
    assert_eq!(bezam(folder.path(), "run s.bzs --limit 1", b"").status, 4);
}

#[test]
fn ctrl_c_ends_a_wait_for_input_and_leaves_the_files_whole() {
    let program = b"_PROGRAM P(F); _VAR F: TEXT; _BEGIN REWRITE(F); WRITE(F, 'HALF'); OPEND('B     '); PUTD(1, F@); WRITELN('ASKING'); READLN _END.";
    let folder = folder_with(&[("p.pas", program), ("f.txt", b"OLD\n")]);
    let mut child =
        command(folder.path(), "run p.pas --file f.txt --stats s.json").spawn().unwrap();
    let _open_input = child.stdin.take();
    BufReader::new(child.stdout.take().unwrap()).read_line(&mut String::new()).unwrap();
    interrupt(&child);
    assert_eq!(
        (child.wait().unwrap().signal(), stop_in(folder.path())),
        (Some(2), "interrupted".into())
    );
    assert_eq!(fs::read(folder.path().join("f.txt")).unwrap(), b"OLD\n");
    assert!(folder.path().join("B.bzd").exists());
}

#[test]
fn a_closed_pipe_ends_any_command_quietly() {
    let folder = folder_with(&[("p.pas", ENDLESS)]);
    for arguments in ["run p.pas", "disasm p.pas", "profile p.pas --limit 0", "debug p.pas", "man"]
    {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let run = command(folder.path(), arguments).stdout(writer).output().unwrap();
        let complaints = String::from_utf8_lossy(&run.stderr)
            .replace("stopped at the limit of 0 instructions\n", "");
        assert_eq!((run.status.code(), complaints.as_str()), (Some(0), ""), "{arguments}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_reported() {
    let folder = folder_with(&[("p.pas", ENDLESS)]);
    for arguments in [
        "run p.pas",
        "run p.pas --limit 9 --save /dev/full",
        "run p.pas --trace /dev/full --output 1=/dev/null",
        "build p.pas -o /dev/full",
    ] {
        let run = command(folder.path(), arguments)
            .stdout(File::create("/dev/full").unwrap())
            .output()
            .unwrap();
        let message = String::from_utf8_lossy(&run.stderr);
        assert!(
            run.status.code() == Some(1)
                && message.contains("cannot write")
                && message.contains("No space left"),
            "{arguments}: {message}"
        );
    }
}

#[test]
fn help_has_examples_and_mistakes_get_hints() {
    let folder = folder_with(&[("p.pass", ENDLESS)]);
    let run = |arguments: &str| bezam(folder.path(), arguments, b"");
    let page = run("man").stdout;
    for name in ["run", "build", "disasm", "check", "batch", "debug", "profile"] {
        assert!(
            run(&format!("{name} --help")).stdout.contains(&format!("bezam {name} ")),
            "{name}"
        );
        assert!(run(&format!("{name} --help")).stdout.contains("Example"), "{name}");
        assert!(page.contains(&format!("BEZAM {}", name.to_uppercase())));
    }
    for shell in ["bash", "zsh", "fish"] {
        assert!(run(&format!("completions {shell}")).stdout.contains("trace-range"), "{shell}");
    }
    assert!(run("run p.pass --engin jit").stderr.contains("'--engine'"));
    assert!(run("run p.pass").stderr.contains("did you mean .pas?"));
}

#[test]
#[cfg(target_os = "linux")]
fn colour_is_for_a_terminal_that_wants_it() {
    let folder = folder_with(&[("p.pas", b"_PROGRAM P; _BEGIN X _END.")]);
    let is_coloured = |setting: Option<&str>| {
        // `script` lends a terminal.
        let mut script = Command::new("script");
        script.args(["-qc", &format!("'{}' run p.pas", env!("CARGO_BIN_EXE_bezam")), "/dev/null"]);
        script
            .current_dir(&folder)
            .env("TERM", "xterm")
            .env_remove("NO_COLOR")
            .envs(setting.map(|name| (name, "1")));
        script.stdin(Stdio::null()).output().unwrap().stdout.contains(&0x1b)
    };
    assert_eq!([is_coloured(None), is_coloured(Some("NO_COLOR"))], [true, false]);
    assert!(!bezam(folder.path(), "run p.pas", b"").stderr.contains('\x1b'));
}

/// Each text has a mistake on line 2 and another on line 4, in different routines.
#[test]
fn two_mistakes_in_different_routines_get_two_messages() {
    let pascal = |a, b| {
        format!(
            "program p; var i: integer;\nprocedure a{a} end;\nprocedure b;\nbegin {b} end;\nbegin a; b end."
        )
    };
    let algol = |a, b| {
        format!(
            "begin integer I;\nprocedure A; begin {a} end;\nprocedure B;\nbegin {b} end;\nA; B end"
        )
    };
    let eol = |a, b| {
        format!("SECTION S\nA: PROC; {a}; END\nB: PROC\n{b}; END\nSTART; STOP\nENDS\nKONP S")
    };
    let mut texts = vec![
        (Language::Pascal, pascal("; begin i := (1", "i := 1 +")),
        (Language::Pascal, pascal("; begin if i = 1 i := 2", "i := true")),
        (Language::Pascal, pascal("; var j integer; begin j := 1", "k := 1")),
        (Language::Pascal, pascal("; begin k := 1; k := 2", "k := 3")),
        (Language::Eol, eol("CLEAR", "GOTO NOWHERE")),
        (Language::Madlen, " ,xta,\n a: ,xtq,\n ,xta,\n b: ,uj a".into()),
        (Language::Msas, "UMA +1\nA: UMA =9\nUMA +1\nB: SKO 1A".into()),
    ];
    for language in [Language::Algams, Language::Algec] {
        texts.push((language, algol("I := 1; := 2", "K := 1")));
        texts.push((language, algol("I := (1", "I := 1 +")));
        texts.push((language, algol("if I = 1 I := 2", "K := 1; K := 2")));
    }
    for (language, text) in texts {
        assert_eq!(lines_of_errors(language, &text), [2, 4], "{text}");
    }
}

#[test]
fn a_missing_begin_or_end_is_found_by_the_indentation() {
    let lines = [
        "program p;",
        "var i: integer;",
        "begin",
        "  while i < 9 do begin",
        "    i := 1;",
        "    i := 2",
        "  end;",
        "  i := 3;",
        "  i := 4;",
        "  i := 5",
        "end.",
    ];
    for (line, changed, blamed) in [(4, "  while i < 9 do", 4), (7, "  ;", 6)] {
        let mut lines = lines;
        lines[line - 1] = changed;
        let found = lines_of_errors(Language::Pascal, &lines.join("\n"));
        assert_eq!(found, [blamed], "{changed}");
    }
}

fn lines_of_errors(language: Language, text: &str) -> Vec<u32> {
    let source = bezam_compilers::Source::new("test", text);
    let errors = bezam_compilers::compile(language, &source, &Default::default()).err().unwrap();
    errors.iter().filter_map(|error| error.line(&source)).collect()
}
