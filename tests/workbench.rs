//! The debugger, traces, snapshots and profiles, through the real binary.

#[path = "workbench/library.rs"]
mod library;
#[cfg(unix)]
#[path = "workbench/manual.rs"]
mod manual;
mod support;

use std::fs;
use std::path::Path;

use serde_json::Value;
use support::{bezam, folder_with, in_repository, material};

const LONG: &[u8] = b"_PROGRAM LONG; _VAR I, SUM, RARE: INTEGER;
_PROCEDURE NOTE(N: INTEGER);
_BEGIN RARE := N _END;
_BEGIN READLN(SUM);
  _FOR I _TO 3000000 _DO _BEGIN
    SUM := SUM + 1;
    _IF I _MOD 1000000 = 0 _THEN NOTE(I)
  _END;
  WRITELN(SUM:1)
_END.";

/// The output must have each of `expected` at the end of a line, in this order.
fn assert_session(folder: &Path, arguments: &str, script: &str, expected: &[&str]) {
    let run = bezam(folder, &format!("debug {arguments}"), script.replace("; ", "\n").as_bytes());
    let mut lines = run.stdout.lines();
    for wanted in expected {
        assert!(
            lines.any(|line| line.ends_with(wanted)),
            "no `{wanted}` in\n{}{}",
            run.stdout,
            run.stderr
        );
    }
    assert_eq!((run.status, run.stderr.as_str()), (0, ""));
}

#[test]
fn the_walk_through_finds_its_bug() {
    let page = fs::read_to_string(in_repository("docs/workbench.md")).unwrap();
    let section = page.split("\n## ").nth(1).unwrap();
    let shown: Vec<_> = section.lines().filter_map(|line| line.strip_prefix("    ")).collect();
    let script: Vec<_> = shown.iter().filter_map(|line| line.strip_prefix("(bezam) ")).collect();
    let arguments = shown[0].strip_prefix("$ bezam debug ").unwrap();
    assert!(script.contains(&"reverse-continue"));
    assert_session(&in_repository(""), arguments, &script.join("\n"), &shown[1..]);
}

#[test]
fn points_are_met_both_ways_across_many_snapshots_on_every_engine() {
    let folder = folder_with(&[("long.pas", LONG), ("data", b"5\n")]);
    let script = "break NOTE; c; cont; bt; del; watch RARE; c; c; c; rc; reverse-c; p SUM; delete; b 3; rc; rc; rc; c; p N; finish; delete; c";
    let expected = [
        "#0 NOTE, line 2",
        "#1 LONG, line 7",
        "RARE has changed from 1000000 to 2000000",
        "RARE has changed from 2000000 to 3000000",
        "3000005",
        "the program finished",
        "RARE is about to change from 2000000 to 3000000",
        "RARE is about to change from 1000000 to 2000000",
        "SUM = 2000005",
        "this is the start of the run",
        "N = 1000000",
        "the program finished",
    ];
    for engine in ["jit", "interp"] {
        assert_session(
            folder.path(),
            &format!("long.pas --input 1=data --engine {engine}"),
            script,
            &expected,
        );
    }
    let short = "b 6; c; c; watch SUM; c; rc; rc";
    let expected =
        ["SUM has changed from 6 to 7", "about to change from 6 to 7", "SUM := SUM + 1;"];
    assert_session(folder.path(), "long.pas --input 1=data --engine reference", short, &expected);
}

#[test]
fn output_is_shown_once_however_often_it_is_passed() {
    let run = bezam(&in_repository(""), "debug examples/primes.pas", b"c\nrc\nc\ngoto 3000\nc\n");
    assert_eq!(run.stdout.matches("46 PRIMES").count(), 1, "{}", run.stdout);
}

#[test]
fn every_language_has_calls_and_variables() {
    let examples = in_repository("examples");
    for machine in ["besm6", "zam41"] {
        let arguments = format!("integral.algams --machine {machine} --input 1=integral.input");
        assert_session(
            &examples,
            &arguments,
            "b 10; c; c; bt; p H; p i",
            &["#0 INTEGRATE, line 10", "#1 program, line 17", "H = 0.0025", "i = 1"],
        );
    }
    let eol = "translator.eol --input 1=translator.input";
    assert_session(
        &examples,
        eol,
        "b 41; c; bt; p E2",
        &["#0 SUM, line 41", "#1 TRANSLATOR, line 24", "E2 = ('T.1' 'X')"],
    );
    assert_session(
        &examples,
        "payroll.algec --input 1=payroll.input",
        "b 25; c; p PAY[2].HOURS",
        &["PAY[2].HOURS = 16.0"],
    );
    assert_session(&examples, "hello.msas", "b *129; c; r; rsi", &["b=213 overflow=0", "UAB 139"]);
}

#[test]
fn memory_is_shown_in_every_form() {
    let folder =
        folder_with(&[("t.madlen", b" ,*74,\n text: ,gost,6hHELLO!\n ,real,1.5\n ,value,-7\n")]);
    let shown = bezam(folder.path(), "debug t.madlen", b"x text 3\nx 1000").stdout;
    for form in ["'HELLO!'", "4054000000000000", " 1.5  ", " -7  ", ",*74,"] {
        assert!(shown.contains(form), "no {form} in {shown}");
    }
}

#[test]
fn a_fault_leaves_the_debugger_at_its_line() {
    let faults = in_repository("tests/pascal/faults");
    assert_session(
        &faults,
        "subscript.pas",
        "c; p I; rs 3; c",
        &["is outside 1..10", "I = 11", "is outside 1..10"],
    );
}

#[test]
fn a_bad_command_is_explained_and_the_script_goes_on() {
    let run = bezam(
        &in_repository("examples"),
        "debug primes.pas",
        b"brek 3\nb NOWHERE\np X[\nx 99\nd 7\nsi\n",
    );
    assert_eq!((run.status, run.stderr.matches("error: ").count()), (2, 5), "{}", run.stderr);
    assert!(run.stderr.contains("'break'") && run.stdout.contains("[1] "));
}

#[test]
fn a_trace_has_each_instruction_that_the_filters_let_through() {
    let folder =
        folder_with(&[("t.madlen", b" ,xta,=5\n 1,vtm,-1\n loop: ,a+x,=1\n 1,vlm,loop\n ,*74,\n")]);
    let text = bezam(folder.path(), "run --trace t.madlen", b"").stderr;
    assert_eq!(text.lines().count(), 7);
    assert!(
        text.lines().nth(1).unwrap().ends_with("01000R line 2     1,vtm, -1            m1=77777"),
        "{text}"
    );

    bezam(
        folder.path(),
        "run t.madlen --trace out.jsonl --trace-range 1001 --trace-steps 4..",
        b"",
    );
    let entries = fs::read_to_string(folder.path().join("out.jsonl")).unwrap();
    let entries: Vec<Value> =
        entries.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert_eq!(
        entries.iter().map(|entry| entry["step"].as_u64().unwrap()).collect::<Vec<_>>(),
        [4, 5, 6]
    );
    assert_eq!(
        (&entries[0]["address"], &entries[0]["changed"]["m1"]),
        (&"01001R".into(), &"0".into())
    );
    assert_eq!(bezam(folder.path(), "run t.madlen --trace t.madlen", b"").status, 1);
    assert_eq!(bezam(folder.path(), "run t.madlen --trace --trace-range 9..8", b"").status, 2);
}

/// Cuts a run into pieces, each on the next engine.
fn assert_resumes(folder: &Path, program: &str, options: &str, input: &[u8]) {
    let figures =
        || -> Value { serde_json::from_slice(&fs::read(folder.join("s.json")).unwrap()).unwrap() };
    let whole = bezam(folder, &format!("run {program}{options} --stats s.json"), input);
    let total = figures()["instructions"].as_u64().unwrap();
    let mut output = String::new();
    for (piece, engine) in (1..).zip(["reference", "jit", "interp", "jit"]) {
        let start = if piece == 1 { program } else { "--restore s.bzs" };
        let arguments = format!(
            "run {start}{options} --engine {engine} --limit {} --save s.bzs",
            total * piece / 5
        );
        let run = bezam(folder, &arguments, input);
        assert_eq!(run.status, 4, "{program}: {}", run.stderr);
        output += &run.stdout;
    }
    let last =
        bezam(folder, &format!("run {program}{options} --restore s.bzs --stats s.json"), input);
    assert_eq!((output + &last.stdout, last.status), (whole.stdout, whole.status), "{program}");
    assert_eq!(figures()["instructions"], total);
}

#[test]
fn a_snapshot_resumes_on_any_engine_with_the_same_result() {
    for name in [
        "examples/translator.eol",
        "examples/payroll.algec",
        "tests/pascal/runs/backtracking.pas",
        "tests/algams/parts.algams",
        "tests/pascal/runs/read.pas",
    ] {
        let path = in_repository(name);
        let file = path.file_name().unwrap().to_str().unwrap();
        let folder = folder_with(&[(file, &fs::read(&path).unwrap())]);
        assert_resumes(folder.path(), file, "", &support::input_of(&path));
    }
    let Some(tapes) = material("besm6/tapes") else { return };
    let folder = folder_with(&[(
        "job.dub",
        &fs::read(in_repository("benches/decks/one-line.dub")).unwrap(),
    )]);
    assert_resumes(folder.path(), "job.dub", &format!(" --tapes {}", tapes.display()), b"");
}

#[test]
fn a_snapshot_of_format_1_still_resumes_and_takes_the_rest_of_its_input() {
    let formats = in_repository("tests/formats");
    for input in [&b"1\n2\n3\n"[..], b"2\n3\n"] {
        assert_eq!(bezam(&formats, "run snapshot-1.bzs", input).stdout, "SUM 6\n");
    }
    let other = bezam(&formats, "run image-1.bzo --restore snapshot-1.bzs", b"");
    assert!(other.status == 1 && other.stderr.contains("another program"));
}

#[test]
fn a_snapshot_reaches_no_file_that_is_not_offered_again() {
    let program = b"_PROGRAM P(F); _VAR F: TEXT; I: INTEGER; _BEGIN WRITELN(F, 'NEW'); _FOR I _TO 9999 _DO _END.";
    let folder = folder_with(&[("p.pas", program)]);
    bezam(folder.path(), "run p.pas --file f.txt --limit 9000 --save s.bzs", b"");
    assert!(bezam(folder.path(), "run s.bzs", b"").stderr.contains("offer it again"));
    assert!(!folder.path().join("f.txt").exists());
    bezam(folder.path(), "run s.bzs --file f.txt", b"");
    assert_eq!(fs::read_to_string(folder.path().join("f.txt")).unwrap(), "NEW\n");
}

#[test]
fn a_profile_counts_exactly_and_accounts_for_the_translator() {
    let folder = folder_with(&[(
        "long.pas",
        &String::from_utf8_lossy(LONG).replace("000000", "00000").into_bytes(),
    )]);
    let json = |name| -> Value {
        serde_json::from_slice(&fs::read(folder.path().join(name)).unwrap()).unwrap()
    };
    bezam(folder.path(), "run long.pas --stats s.json", b"5\n");
    let run = bezam(folder.path(), "profile long.pas --json p.json --output 1=out.txt", b"5\n");
    assert!(
        run.stdout.contains("an estimate") && run.stdout.contains("in host code"),
        "{}",
        run.stdout
    );
    assert_eq!(fs::read_to_string(folder.path().join("out.txt")).unwrap(), "300005\n");

    let (profile, total) = (json("p.json"), json("s.json")["instructions"].as_u64().unwrap());
    let rows = |table: &str| profile[table].as_array().unwrap().iter();
    for table in ["routines", "lines", "operations"] {
        assert_eq!(
            rows(table).map(|row| row["instructions"].as_u64().unwrap()).sum::<u64>(),
            total,
            "{table}"
        );
    }
    // Load, add and store.
    assert_eq!(rows("lines").find(|row| row["line"] == 6).unwrap()["instructions"], 3 * 300_000);
    assert_eq!(rows("routines").find(|row| row["name"] == "NOTE").unwrap()["calls"], 3);
    assert_eq!(rows("routines").find(|row| row["name"] == "LONG").unwrap()["with_callees"], total);
    let causes = profile["translator"]["interpreted"].as_array().unwrap();
    assert!(causes.last().unwrap()[1].as_u64().unwrap() < 10, "{causes:?}");
}

#[test]
fn names_in_a_flame_graph_stay_text() {
    let note = r#"{"Routine":{"name":"<script>a&b;c</script>","is_library":false,"link":"None","variables":[]}}"#;
    let folder =
        folder_with(&[("<b>.madlen", format!(" ,note,'{note}'\n ,xta,\n ,*74,\n").as_bytes())]);
    assert_eq!(
        bezam(folder.path(), "profile <b>.madlen --flame f.svg --json p.json", b"").status,
        0
    );
    let svg = fs::read_to_string(folder.path().join("f.svg")).unwrap();
    assert!(
        svg.contains("&lt;script&gt;a&amp;b") && !svg.contains("<script>a") && !svg.contains("<b>")
    );
    let profile: Value =
        serde_json::from_slice(&fs::read(folder.path().join("p.json")).unwrap()).unwrap();
    assert_eq!(profile["routines"][0]["name"], "<script>a&b;c</script>");
}
