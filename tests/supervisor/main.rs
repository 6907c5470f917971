//! Extracodes and devices, called from assembly, so that no tapes are needed.

mod dispak;
mod printer;
mod snapshots;
#[path = "../support/mod.rs"]
mod support;
mod text_services;

use std::fs;

use bezam::Stop;
use support::{bezam, folder_with, madlen, run_everywhere};

fn fault(text: &str) -> String {
    match run_everywhere(&madlen(text), b"").stop {
        Stop::Fault(fault) => fault.cause,
        other => panic!("{other:?}"),
    }
}

#[test]
fn vtm_on_register_0_does_nothing() {
    let run =
        run_everywhere(&madlen(" ,vtm, 4\n ,ita, 0\n ,u1a, wrong\n ,*74,\n wrong: ,stop,"), b"");
    assert_eq!((run.output.as_str(), run.stop), ("", Stop::Finished));
}

#[test]
fn domain_errors_are_reported() {
    assert_eq!(fault(" ,xta, =r-1\n ,*50, 0"), "the square root of -1 is undefined");
    assert_eq!(fault(" ,xta,\n ,*55,"), "the logarithm of 0 is undefined");
    assert_eq!(fault(" ,xta, =r2\n ,*54,"), "the arc sine of 2 is undefined");
    assert_eq!(fault(" ,xta, =r100\n ,*56,"), "the exponential of 100 is too large");
}

#[test]
fn functions_give_these_very_bits() {
    // The cosine rounds up to a power of two.
    for (call, argument, bits) in [
        ("*50", "2", "4053 2404 7463 1772"),
        ("*51", "1", "4015 3552 5107 4110"),
        ("*52", "1e-7", "4050 0000 0000 0000"),
        ("*55", "2", "4013 0562 0577 3722"),
        ("*56", "1", "4112 6770 2505 4243"),
    ] {
        let text = format!(
            " ,xta, =r{argument}\n ,{call},\n ,aex, ={bits}\n ,u1a, wrong\n ,*74,\n wrong: ,stop,"
        );
        assert_eq!(run_everywhere(&madlen(&text), b"").stop, Stop::Finished, "{call}");
    }
}

#[test]
fn word_0_reads_as_zero_but_survives_transfers() {
    let text = "
        ,org, 6000b
 main:  ,name,
        ,xta, =123
        ,atx, 2000b
        ,xta, =:0000010000040000 . page 1 out
        ,*70,
        ,xta, =:0010000000040000 . and into page 0
        ,*70,
        ,xta,
        ,u1a, wrong
        ,xta, =:0000000000040001 . page 0 out
        ,*70,
        ,xta, =:0010020000040001 . and into page 2
        ,*70,
        ,xta, 4000b
        ,aex, =123
        ,u1a, wrong
        ,*74,
 wrong: ,stop,";
    assert_eq!(run_everywhere(&madlen(text), b"").stop, Stop::Finished);
}

#[test]
fn the_end_of_input_at_the_terminal_ends_the_job() {
    let echo = "
 loop:  ,*71, read
        ,*71, write
        ,uj, loop
 read:  ,z06, line
        ,z00, line+9
 write: ,z04, line
        ,z00, line+9
 line:  ,bss, 10";
    let folder = folder_with(&[("echo.madlen", echo.as_bytes())]);
    let run = bezam(folder.path(), "run echo.madlen --limit 1000", b"ping\n");
    assert_eq!((run.status, run.stdout.as_str()), (0, "-\rPING\n-\r"));
    assert!(run.stderr.contains("the input has ended"), "{}", run.stderr);
}

#[test]
fn each_plotter_draws_its_own_file() {
    let text = "
        ,xta, =12 . the pen goes down and steps
        ,*57, 2
        ,xta, =2
        ,*57, 2
        ,xta, tek
        ,*61, -1
        ,xta, wat
        ,*61, -1
        ,*74,
 tek:   ,log, 1400 0000 0000 2000
 wat:   ,log, 2010
        ,org, 2000b
        ,iso, 10h'035''040''141''040''101''040''145''040''107''000'
        ,org, 2010b
        ,iso, 12hM1,1'012'D7,5'012''000'";
    let folder = folder_with(&[("plot.madlen", text.as_bytes())]);
    assert_eq!(bezam(folder.path(), "run plot.madlen", b"").status, 0);
    for name in ["calcomp", "tektronix", "watanabe"] {
        let svg = fs::read_to_string(folder.path().join(format!("{name}.svg"))).unwrap();
        assert_eq!(svg.matches("<path").count(), 1, "{svg}");
    }
}

#[test]
fn a_missing_tape_is_named_with_where_to_get_it() {
    let folder = folder_with(&[("job.dub", b"*name\n")]);
    let mut command = support::command(folder.path(), "run job.dub");
    let run = support::finish(command.env_remove("BESM6_PATH").env("HOME", folder.path()), b"");
    assert_eq!(run.status, 1);
    assert!(run.stderr.contains("monsys.9") && run.stderr.contains("github.com/besm6/dubna"));
}

#[test]
fn a_bad_octal_card_names_itself() {
    let folder = folder_with(&[("job.dub", b"*name\n`17\n`9\n")]);
    let run = bezam(folder.path(), "run job.dub", b"");
    assert!(
        run.status == 1 && run.stderr.contains("line 3: bad octal card: `9`"),
        "{}",
        run.stderr
    );
}

#[test]
fn an_empty_deck_gets_a_message() {
    let run = bezam(folder_with(&[("job.dub", b"\n")]).path(), "run job.dub", b"");
    assert!(run.status == 1 && run.stderr.contains("the deck is empty"), "{}", run.stderr);
}

#[test]
fn a_simh_load_file_runs_like_its_source() {
    let folder = folder_with(&[("p.pas", b"_PROGRAM P; _BEGIN WRITELN(6 * 7:1) _END.")]);
    assert_eq!(bezam(folder.path(), "build p.pas -o p.b6 --emit b6", b"").status, 0);
    assert_eq!(bezam(folder.path(), "run p.b6", b"").stdout, "42\n");
}
