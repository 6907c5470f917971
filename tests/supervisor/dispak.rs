//! DISPAK's extracodes and its task files.

use std::fs;

use bezam::{Capture, Console, EngineKind, InputQueue, Session, Site, Stop};

use crate::support::{Finished, bezam, folder_with, madlen, run_everywhere};

/// A routine that prints the accumulator in octal, and the end of the program before it.
const SHOW: &str = " ,*74,\n show: ,atx, shown\n ,*64, order\n 13,uj,\n shown: ,bss, 1
 order: ,z00, shown\n ,z00, shown\n ,log, 1000 0020 4000 0000\n";

/// The accumulators that a program shows with `13,vjm, show`.
fn shown(output: &str) -> Vec<u64> {
    output.split_whitespace().map(|word| u64::from_str_radix(word, 8).unwrap()).collect()
}

/// A program that makes each call with its accumulator, and shows the answer.
fn calls(calls: &[(&str, u64)]) -> String {
    let call = |(call, acc): &(&str, u64)| format!(" ,xta, ={acc:o}\n ,{call}\n 13,vjm, show\n");
    calls.iter().map(call).collect::<String>() + SHOW
}

fn run(name: &str, text: &str, options: &str, disc: Option<&[u8]>) -> Finished {
    let folder = folder_with(&[(name, text.as_bytes())]);
    disc.into_iter().for_each(|image| fs::write(folder.path().join("2148"), image).unwrap());
    let run = bezam(folder.path(), &format!("run {name} --tapes .{options}"), b"");
    assert_eq!(fs::read(folder.path().join("2148")).ok().as_deref(), disc);
    run
}

/// A disc on which the first word of each zone is one more than the zone's number.
fn numbered_zones() -> Vec<u8> {
    (1..=40).flat_map(|zone| [&[0, 0, 0, 0, 0, zone][..], &[0; 6138]].concat()).collect()
}

#[test]
fn the_clock_follows_the_instruction_count_and_the_pauses() {
    let time = " ,*53, 10b\n 13,vjm, show\n ,*63, 4\n 13,vjm, show\n";
    let text = format!(
        "{time} 1,vtm, -30000\n wait: ,xta,\n 1,vlm, wait\n{time} ,xta, =5\n ,*50, 7700b\n{time}{SHOW}"
    );
    let start = 50 * (23 * 3600 + 45 * 60 + 56);
    assert_eq!(
        shown(&run_everywhere(&madlen(&text), b"").output),
        [start, 0, start + 3, 3, start + 23, 3]
    );
}

#[test]
fn the_manner_is_chosen_by_name() {
    let time = |options| shown(&run("p.madlen", &calls(&[("*63, 4", 0)]), options, None).stdout);
    assert_eq!(
        [time(""), time(" --supervisor dubna"), time(" --supervisor dispak")],
        [[0], [206], [0]]
    );
}

#[test]
fn enquiries_get_the_answers_of_a_task_that_is_alone() {
    let text = calls(&[
        ("*50, 100b", 0),
        ("*50, 114b", 0),
        ("*63, 0", 0),
        ("*71, 0", 0),
        ("*62, 60b", 1),
        ("*65, 123b", 1),
    ]);
    let hour = bezam_emu::besm6::Word::from_f64(3600.0).unwrap().bits();
    let (date, terminals) = (4 << 29 | 7 << 24 | 0x42 << 16 | 1, 1 << 38 | 1 << 14);
    assert_eq!(
        shown(&run_everywhere(&madlen(&text), b"").output),
        [0x4199_9900_0000, date, hour, terminals, 0, 0]
    );
}

#[test]
fn a_disc_is_attached_by_its_number_and_is_blank_if_it_is_not_offered() {
    let (attach, unit, read) = (0o4177 << 36 | 0x2148, 0o41 << 12, 0o0010_0100_0041_0002);
    let first_word = "*70,\n ,xta, 2000b";
    let text = calls(&[
        ("*50, 105b", unit),
        ("*50, 131b", attach),
        ("*50, 131b", attach),
        ("*50, 105b", unit),
        (first_word, read),
        ("*50, 112b\n ,xta,", unit | 1),
        (first_word, read),
        // Page 1 goes to another zone, which keeps it while the disc is off its unit.
        ("*70,\n ,xta,\n ,atx, 2000b\n ,*72, =:2041770000000000", 0o0000_0100_0041_0005),
        ("*50, 131b", attach),
        (first_word, read + 0o43),
    ]);
    let offered = run("p.madlen", &text, "", Some(&numbered_zones()));
    assert_eq!(shown(&offered.stdout), [0, 0, 3, 0x2148, 3, 0, 35, 0, 0, 35]);
    assert!(offered.stderr.contains("lasts only for this run"), "{}", offered.stderr);

    let blank = run("p.madlen", &text, "", None);
    assert_eq!((blank.status, shown(&blank.stdout)[4]), (0, 0));
    assert_eq!(blank.stderr.matches("disc 2148 is missing, so a blank one").count(), 1);
}

#[test]
fn a_unit_that_a_program_takes_for_granted_is_blank_or_has_the_users_disc() {
    let text = calls(&[("*70,\n ,xta, 2000b", 0o0010_0100_0066_0001)]);
    let blank = run("p.madlen", &text, "", None);
    assert!(
        shown(&blank.stdout) == [0] && blank.stderr.contains("--unit 66=NUMBER"),
        "{}",
        blank.stderr
    );
    assert_eq!(
        shown(&run("p.madlen", &text, " --unit 66=2148", Some(&numbered_zones())).stdout),
        [2]
    );
}

#[test]
fn a_handler_is_given_as_many_traps_as_were_asked_for() {
    let text = format!(
        " 1,vtm, caught\n ,ita, 1\n ,*50, 103b\n ,xta, =1\n ,*50, 102b\n again: ,a/x,\n caught: ,*50, 101b\n 13,vjm, show\n ,uj, again\n{SHOW}"
    );
    let run = run_everywhere(&madlen(&text), b"");
    assert_eq!(shown(&run.output), [14, 14]);
    assert!(matches!(run.stop, Stop::Fault(fault) if fault.cause == "division by zero"));
}

/// Greets, asks with a prompt of its own, and repeats the answer, all in one call.
const DIALOGUE: &str = "
        ,org, 100b
        ,*71, words
        ,*74,
 words: ,log, 0020 1000 0012 1001
        ,log, 0034 1002 0012 1003
        ,log, 0020 1002 0112 1003
        ,org, 1000b
        ,gost, 12hHELLO'136''377'
        ,gost, 12hNAME: '172'";

#[test]
fn a_dialogue_is_the_same_whether_its_input_is_there_or_comes_later() {
    let (program, expected) = (madlen(DIALOGUE), "HELLO?\nNAME: ЛЕВ?\n");
    assert_eq!(run_everywhere(&program, "лев?\n".as_bytes()).output, expected);

    let (queue, output) = (InputQueue::default(), Capture::default());
    let console = Console::new(std::io::empty(), output.clone()).with_queue(1, queue.clone());
    let mut session =
        Session::new(&program, EngineKind::Interpreter, &Site::default(), console).unwrap();
    assert_eq!(session.advance(100), Stop::AwaitingInput { channel: 1 });
    queue.push("лев?\n");
    assert_eq!((session.run(100), output.take()), (Stop::Finished, expected.into()));
}

#[test]
fn a_task_of_words_has_its_items_its_arrays_and_its_cards() {
    let task = "ШИФР 123456^ лент 41(2148-2)40(1с)‾\nозу 4^ вход 10^\nЕ в 10
        к 00 050 0100  к 00 000 0100 00 050 0012  к 00 070 0032  к 00 060 0200
        k 00 010 0200 00 000 0105  к 00 010 2000 00 000 0106
        к 00 064 0030  к 00 062 0000
        в30 с 0000 0100 0000 0106 с 1000 0020 4021 0006 с 0010 0100 0041 0001
        в101 ч -1.5ю1 бПРИВЕТ
        е в103 а1AB\nCDE^_$ е в1а3\n123\n``````\nеконец\nA remark.";
    let run = run("t.b6", task, "", Some(&numbered_zones()));
    let real = bezam_emu::besm6::Word::from_f64(-15.0).unwrap().bits();
    let expected =
        [0x1234_5600_0000, real, 0x2F30_2822_2532, 0x2022_313F_254D, 0x5A << 40, 0x01_0283_0000, 4];
    assert_eq!((shown(&run.stdout), run.stderr.as_str()), (expected.into(), ""));
}

#[test]
fn a_task_that_cannot_run_gets_one_message_with_the_cause() {
    let start = "шифр 419999^\nлент 30(2048)^\nвход 10^\nе\nв 10\n";
    for (task, status, cause) in [
        (format!("{start}к 00 070 0011 с 0010 0100 0030 0001 еконец"), 1, "disc 2048 is missing"),
        (format!("{start}к 00 066 0001 еконец"), 1, "disc 2048 is missing"),
        ("шифр 419999^вход 1^е в1 к 00 066 0001 еконец".into(), 3, "system disc 2053"),
        ("шифр 419999 зсs^ееконец".into(), 1, "disc 2053"),
        (format!("{start}к 00 074 0000\n"), 1, "does not end with ЕКОНЕЦ"),
        (format!("{start}к 00 074 000\nеконец"), 1, "line 6: after К come"),
        (format!("{start}с 8\nеконец"), 1, "line 6: an octal number"),
        ("шифр 419999^\nлент 20(1)^\nееконец".into(), 1, "line 2: `20(1)` should be a unit"),
        ("шифр 419999^е в1 с1 еконец".into(), 1, "no section ВХОД"),
        ("шифр 4199^".into(), 1, "6 or 12 digits"),
    ] {
        let run = run("t.b6", &task, "", None);
        assert!(run.status == status && run.stderr.contains(cause), "{task}: {}", run.stderr);
        assert_eq!(run.stderr.matches("error").count(), 1, "{}", run.stderr);
    }
}
