//! The command line, through the real binary.

#[path = "cli/boot.rs"]
mod boot;
#[cfg(unix)]
#[path = "cli/cache.rs"]
mod cache;
#[cfg(target_os = "linux")]
#[path = "cli/host.rs"]
mod host;
#[path = "cli/processor.rs"]
mod processor;
mod support;

use std::fs;
use std::io::{BufRead, BufReader, Write};

use support::{bezam, command, folder_with};

const ECHO: &[u8] = b"_PROGRAM ECHO; _VAR N: INTEGER;
_BEGIN
  WRITELN('READY');
  _WHILE _NOT EOF _DO _BEGIN READLN(N); WRITELN(100 _DIV N:1) _END
_END.";

fn stats(folder: &tempfile::TempDir) -> serde_json::Value {
    serde_json::from_slice(&fs::read(folder.path().join("stats.json")).unwrap()).unwrap()
}

#[test]
fn a_program_runs_from_its_source_its_image_and_its_assembly() {
    let folder = folder_with(&[("echo.pas", ECHO)]);
    assert_eq!(bezam(folder.path(), "build echo.pas -o echo.bzo", b"").status, 0);
    assert_eq!(bezam(folder.path(), "build echo.pas -o echo.madlen --emit asm", b"").status, 0);
    fs::write(
        folder.path().join("listing.madlen"),
        bezam(folder.path(), "disasm echo.bzo", b"").stdout,
    )
    .unwrap();
    for file in ["echo.pas", "echo.bzo", "echo.madlen", "listing.madlen"] {
        let run = bezam(folder.path(), &format!("run {file}"), b"5\r\n-7");
        assert_eq!(
            (run.status, run.stdout.as_str(), run.stderr.as_str()),
            (0, "READY\n20\n-15\n", ""),
            "{file}"
        );
    }
}

#[test]
fn input_is_read_only_when_the_program_needs_it() {
    let folder = folder_with(&[("echo.pas", ECHO)]);
    let mut child = command(folder.path(), "run echo.pas").spawn().unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
    assert_eq!(lines.next().unwrap(), "READY");
    child.stdin.as_mut().unwrap().write_all(b"4\n").unwrap();
    assert_eq!(lines.next().unwrap(), "25");
    assert!(child.wait().unwrap().success());
    assert_eq!(lines.next(), None);
}

#[test]
fn a_fault_shows_its_line_and_exits_with_3() {
    let folder = folder_with(&[("echo.pas", ECHO)]);
    let run = bezam(folder.path(), "run echo.pas --stats stats.json", b"1\n0\n");
    assert_eq!((run.status, run.stdout.as_str()), (3, "READY\n100\n"));
    assert!(
        run.stderr.starts_with("echo.pas:4: run-time error: division by zero\n    4 |   _WHILE"),
        "{}",
        run.stderr
    );
    assert_eq!(stats(&folder)["stop"], "fault");
}

#[test]
fn the_limit_is_exact_on_every_engine() {
    let folder = folder_with(&[("loop.madlen", b" again: 1,utm, 1\n ,xta,\n ,uj, again")]);
    for engine in ["jit", "interp", "reference"] {
        let run = bezam(
            folder.path(),
            &format!("run loop.madlen --engine {engine} --limit 20000003 --stats stats.json"),
            b"",
        );
        let stats = stats(&folder);
        assert_eq!(
            (run.status, &stats["instructions"], &stats["stop"]),
            (4, &20_000_003.into(), &"limit".into())
        );
        assert_eq!((&stats["machine"], &stats["engine"]), (&"besm6".into(), &engine.into()));
        for figure in ["translated_instructions", "regions", "translate_seconds", "run_seconds"] {
            assert!(stats[figure].is_number(), "{figure}");
        }
    }
}

#[test]
fn a_compile_error_shows_file_line_column_and_a_caret() {
    let folder =
        folder_with(&[("bad.pas", "_PROGRAM П;\n_BEGIN\n  WRITE('Я', ИКС)\n_END.".as_bytes())]);
    let run = bezam(folder.path(), "run bad.pas", b"");
    let expected = "\
error[МНОЖИТ 6]: `ИКС` is not declared
 --> bad.pas:3:14
  |
3 |   WRITE('Я', ИКС)
  |              ^^^
";
    assert_eq!((run.status, run.stdout.as_str(), run.stderr.as_str()), (1, "", expected));
}

#[test]
fn bad_files_are_refused_with_their_causes() {
    let files: [(&str, &[u8]); 6] = [
        ("echo.pas", ECHO),
        ("notes.txt", b""),
        ("koi.pas", b"\n\xf0\xf2\xef"),
        ("cut.bzo", b"BEZAMOBJ\x01\x00abcdef"),
        ("bad.b6", b"c 9"),
        ("bad.jsonl", b"{}"),
    ];
    let folder = folder_with(&files);
    for (arguments, cause) in [
        ("run absent.pas", "cannot read absent.pas"),
        ("run notes.txt", "the extension must be"),
        ("run koi.pas", "line 2 is not UTF-8 text, and could be KOI8-R or windows-1251; name the"),
        ("run cut.bzo", "cut off or damaged"),
        ("run bad.b6", "line 1: `9` is not an octal number"),
        ("check bad.jsonl", "bad.jsonl:1: not a vector"),
        ("build echo.pas -o echo.pas", "both input and output"),
        ("build echo.pas -o absent/echo.bzo", "cannot write absent/echo.bzo"),
    ] {
        let run = bezam(folder.path(), arguments, b"");
        assert!(run.status == 1 && run.stderr.contains(cause), "{arguments}: {}", run.stderr);
    }
    assert_eq!(fs::read(folder.path().join("echo.pas")).unwrap(), ECHO);
    assert_eq!(bezam(folder.path(), "run echo.pas --engine turbo", b"").status, 2);
}

#[test]
fn encodings_apply_to_source_and_input() {
    let text = "_PROGRAM P; _VAR C: CHAR; _BEGIN READ(C); WRITELN('Ж', C) _END.";
    let utf16: Vec<u8> =
        [0xFEFF].into_iter().chain(text.encode_utf16()).flat_map(u16::to_le_bytes).collect();
    let folder =
        folder_with(&[("koi.pas", &encoding_rs::KOI8_R.encode(text).0), ("WIDE.PAS", &utf16)]);
    assert_eq!(bezam(folder.path(), "run koi.pas --encoding koi8-r", b"\xd1").stdout, "ЖЯ\n");
    assert_eq!(bezam(folder.path(), "run WIDE.PAS", "я".as_bytes()).stdout, "ЖЯ\n");

    let foreign = bezam(folder.path(), "run WIDE.PAS", b"?");
    assert!(
        foreign.status == 0
            && foreign.stderr.contains("line 1 of the input: the BESM-6 has no character '?'")
    );
    let undecodable = bezam(folder.path(), "run WIDE.PAS", b"\xd1");
    assert!(
        undecodable.status == 1 && undecodable.stderr.contains("line 1 of the input: not UTF-8")
    );
}

#[test]
fn any_kind_of_line_end_will_do() {
    for end in ["\n", "\r\n", "\r"] {
        let text = ["_PROGRAM P; % a remark", "_BEGIN", "WRITELN(SQRT(-1))", "_END."].join(end);
        let folder = folder_with(&[("p.pas", text.as_bytes())]);
        assert!(
            bezam(folder.path(), "run p.pas", b"").stderr.starts_with("p.pas:3: run-time error")
        );
    }
}

#[test]
fn check_gives_all_engines_the_same_input() {
    let folder = folder_with(&[("echo.pas", ECHO)]);
    let run = bezam(folder.path(), "check echo.pas", b"3\n4\n");
    assert!(run.status == 0 && run.stdout.contains("the engines agree"), "{}", run.stdout);
}

#[test]
fn check_names_the_field_of_a_vector_that_fails() {
    let state = |right, m1| {
        let m = format!(r#"["0","{m1}"{}]"#, r#","0""#.repeat(14));
        format!(
            r#"{{"pc":"1","right":{right},"acc":"0","rmr":"0","rau":"0","m":{m},"mod":"0","ram":[["1","0640000500000000"]]}}"#
        )
    };
    let vector = |m1| {
        format!(r#"{{"name":"vtm","initial":{},"final":{}}}"#, state(false, 0), state(true, m1))
    };
    let folder = folder_with(&[
        ("right.jsonl", vector(5).as_bytes()),
        ("wrong.jsonl", vector(6).as_bytes()),
    ]);
    assert_eq!(bezam(folder.path(), "check right.jsonl", b"").status, 0);
    let run = bezam(folder.path(), "check wrong.jsonl", b"");
    assert!(
        run.status == 5 && run.stdout.contains("vtm fails on jit: m1 is 00005, expected 00006"),
        "{}",
        run.stdout
    );
}
