//! EOL-2 as a whole: programs, the errors of Appendix D, and the limits of the machine.

mod support;

use bezam::{EngineKind, Language, MachineKind, Program, Stop};
use support::{
    LIMIT, Run, assert_prints_expected, bezam, compile, compile_for, errors, fault_of, files,
    folder_with, in_repository, load, options_for, run, run_everywhere,
};

fn section(body: &str) -> String {
    format!("SECTION S\n{body}\nENDS\nKONP S")
}

/// Both machines must print the same, and end for the same cause on the same line.
fn run_program(text: &str, input: &str) -> Run {
    let [usual, other] = [MachineKind::Zam41, MachineKind::Besm6].map(|machine| {
        run_everywhere(&compile_for(machine, Language::Eol, text), input.as_bytes())
    });
    assert_eq!(usual.output, other.output, "{text}");
    match &usual.stop {
        Stop::Fault(_) => assert_eq!(fault_of(&usual), fault_of(&other), "{text}"),
        stop => assert_eq!(stop.to_string(), other.stop.to_string(), "{text}"),
    }
    usual
}

fn run_section(body: &str, input: &str) -> Run {
    run_program(&section(body), input)
}

/// Makes a section so long that its instructions are not expanded in place.
fn padding() -> String {
    "\nSTOP".repeat(500)
}

#[test]
fn programs_print_what_they_should() {
    for folder in ["tests/eol", "examples"] {
        files(&in_repository(folder), "eol").iter().for_each(|path| assert_prints_expected(path));
    }
}

#[test]
fn each_of_the_27_translation_errors_has_its_number() {
    let long = "X".repeat(61);
    let many = |form: fn(usize) -> String| section(&(100..229).map(form).collect::<String>());
    let cases = [
        (0, "SECTION\nENDS".into()),
        (0, "STOP".into()),
        (1, section("STOP 1")),
        (2, section("MOVE C1,A2")),
        (2, section("MOVE A33,A2")),
        (2, section("READ I17,A2")),
        (2, section("SET 8388608,A2")),
        (2, section("SET 5,Q1")),
        (3, section("EQ A1")),
        (4, section("COPY C1,C2,LD")),
        (4, section("CLEAR A1,-1")),
        (5, section("END")),
        (5, section("P: PROC")),
        (5, "SECTION S\nSTOP\nKONP S".into()),
        (6, section("A: STOP\nA: STOP")),
        (6, "SECTION S\nENDS\nSECTION S\nENDS\nKONP S".into()),
        (7, section("START; STOP; START")),
        (8, section("PROC\nEND")),
        (8, section("STOP; INDEX A")),
        (9, section("WORKSPACE 2048")),
        (9, section(&["A: ", &"EQ B1,1; GOMI A\n".repeat(4500)].concat())),
        (10, section("JUMP A")),
        (10, section("WROC")),
        (11, many(|number| format!("SET {number},A1\n"))),
        (11, many(|number| format!("SET '{number}',A1\n"))),
        (12, section("P: PROC; A: STOP; END; GOTO A")),
        (12, section("GOSEC T")),
        (12, section("W: INDEX A; GOIN A1,W")),
        (13, section("A: GONA A1,A")),
        (13, section("W: INDEX A; A: GONA A1,W")),
        (14, section("SET !,A1")),
        (15, section("SET 'Ł',A1")),
        (15, section("SET '*A',A1")),
        (15, section("SET 'A,A1")),
        (16, section(&format!("GOTO {long}"))),
        (16, section(&format!("SET '{long}',A1"))),
        (17, section("(5 (STOP))")),
        (18, section("(M (STOP) M ())")),
        (19, section("(M X (CLEAR A'Y))")),
        (20, section("*M")),
        (21, section("(M X ())\n*M")),
        (22, section("(M (*M))\n*M")),
        (22, section("(M X (*M X\n*M X))\n*M 1")),
        (23, section(&format!("(M X (GOTO A'X))\n*M {}", &long[1..]))),
        (24, "SECTION S\n(M (STOP)\nA: STOP".into()),
        (25, "SECTION S\nENDS".into()),
        (25, "SECTION S\nENDS\nKONP T".into()),
        (26, section("(M (*N A: B) N ())\n*M")),
    ];
    for (number, text) in &cases {
        let message = errors(Language::Eol, text);
        assert!(message.starts_with(&format!("error[EOL {number:02}]")), "{text:.200}\n{message}");
    }
    assert!((0..27).all(|number| cases.iter().any(|case| case.0 == number)));
}

#[test]
fn what_the_manual_leaves_undefined_stops_with_its_line() {
    for (body, cause) in [
        ("GT B9,1", "the expression is empty"),
        ("WORD B10", "the expression is empty"),
        ("SET 'A',A1; PR B1,B2", "the expression is empty"),
        ("SET 5,A1; WRITE A1,Q1", "a word is needed"),
        ("SET 'LONGER',A1; ADD A1,1", "a number is needed"),
        ("SET '1X',A1; NUMBER A1", "not a decimal number"),
        ("SET '-',A1; NUMBER A1", "not a decimal number"),
        ("SET '8388608',A1; NUMBER A1", "beyond 8388607"),
        ("SET -8388607,A1; SUB A1,1", "beyond 8388607"),
        ("SET 4096,A1; MULT A1,2048", "beyond 8388607"),
        ("SET 1,A1; DIV A1,0", "division by zero"),
        ("SET -1,A1; CLEAR A2,N1", "the count is negative"),
        ("SET 2,A1; W: INDEX A; A: GOIN B1,W", "no label with this index"),
        ("SET 0,A1; W: INDEX A; A: GOIN B1,W", "no label with this index"),
        ("RETURN", "no call to return from"),
        ("SET 1,D1; SAVE P1,A1; RESET P1; DELETE C1; RESTORE A1,P1", "not the address of a record"),
        ("SET 1,D1; SAVE P1,A1; RESTORE A1,P2", "not the address of a record"),
        ("SET 1,D1; SAVE P1,A1; PACK; RESTORE A1,P1", "not the address of a record"),
        ("READ I2,A1", "input 2 is not bound"),
        ("SET 'A',Q16", "output 16 is not bound"),
        ("A: CALL A", "(cause 100)"),
        ("WORKSPACE 1; A: SET 1,A1; GOTO A", "(cause 100)"),
        ("WORKSPACE 1; SET 1,A1; RESET P1", "(cause 101)"),
        ("A: SET 1,D1; GOTO A", "(cause 102)"),
    ] {
        let run = run_section(&format!("SET 'SO FAR',Q1\n{body}\nSTOP"), "");
        let (found, line) = fault_of(&run);
        assert!(
            found.contains(cause) && line == Some(3) && run.output == "SO FAR",
            "{body}: {run:?}"
        );
    }
    assert_eq!(
        fault_of(&run_section("PACK", "")),
        ("control has run off the end of the section", Some(3))
    );
}

#[test]
fn a_fault_names_the_line_of_the_section_that_is_in_core() {
    let text = "SECTION A\nGOSEC B\nENDS\nSECTION B\nRETURN\nENDS\nSECTION C\nSTOP\nENDS\nKONP A";
    assert_eq!(fault_of(&run_program(text, "")).1, Some(5));
}

#[test]
fn a_long_section_does_the_same_through_shared_routines() {
    let text = std::fs::read_to_string(in_repository("tests/eol/readings.eol")).unwrap();
    let input = std::fs::read_to_string(in_repository("tests/eol/readings.input")).unwrap();
    let end = text.rfind("\nENDS").unwrap();
    let long = [&text[..end], &padding(), &text[end..]].concat();
    let [short, long] = [&text, &long].map(|text| run_program(text, &input));
    assert_eq!((&short.output, &short.stop), (&long.output, &long.stop));
    assert!(short.instructions < long.instructions);

    let failing = run_section(&format!("SET 1,A1\nADD A1,B2{}", padding()), "");
    assert_eq!(fault_of(&failing), ("the expression is empty", Some(3)));
}

#[test]
fn sections_share_files_and_h_but_not_expressions() {
    let text = "SECTION A; SET 'KEPT',D1; SET 'LOST',A1; EQ B1,0; GOSEC B; ENDS
        SECTION C; RESET P1; GET D1,A1; WRITE A1,Q1; STOP; ENDS
        SECTION B; STOP; START; GOPL X; SET '-',Q1; X: WRITE A1,Q1; GOSEC C; ENDS
        KONP A";
    assert_eq!(run_program(text, "").output, "-KEPT");
}

#[test]
fn every_character_of_the_code_passes_through_in_lines_of_any_length() {
    let line = " .(+*);-/,:'=[]<>?◊AZ09\x0c ".repeat(12) + "\n";
    assert_eq!(run_section("READ I1,A1; WRITE A1,Q1; STOP", &line).output, line);
}

#[test]
fn what_belongs_to_the_zam41_is_refused_elsewhere() {
    let refusal = |text: &str| {
        let options = options_for(MachineKind::Besm6);
        Program::compile_with(Language::Eol, "test", text, &options).err().unwrap().to_string()
    };
    assert!(refusal("SEST A\nSTP 99\nKONS\nKONP A").contains("MSAS is code for the ZAM-41"));
    assert!(refusal(&section("WORKSPACE 1000; STOP")).contains("core has room for 2"));
}

#[test]
fn the_debugger_shows_calls_and_expressions_on_both_machines() {
    let text = "SECTION S\nSET 12,A1; SET 'LONG WORD',A1; CALL INNER\nSTOP\nINNER: PROC\nRETURN\nEND\nENDS\nKONP S";
    let folder = folder_with(&[("p.eol", text.as_bytes())]);
    for machine in ["zam41", "besm6"] {
        let shown =
            bezam(folder.path(), &format!("debug p.eol --machine {machine}"), b"b 5\nc\nbt\np E1")
                .stdout;
        for line in ["#0 INNER, line 5", "#1 S, line 2", "E1 = ('LONG WORD' 12)"] {
            assert!(shown.contains(line), "no `{line}` on the {machine} in {shown}");
        }
    }
}

#[test]
fn a_declared_workspace_holds_exactly_its_cells() {
    let fill = |cells| {
        format!("WORKSPACE 40; SET 1,A1; A: SET 0,A2; ADD A1,1; EQ B1,{cells}; GOMI A; STOP")
    };
    assert_eq!(run_section(&fill(40 * 64), "").stop, Stop::Finished);
    assert!(fault_of(&run_section(&fill(40 * 64 + 1), "")).0.contains("100"));
}

#[test]
fn a_section_of_thousands_of_instructions_leaves_a_large_workspace() {
    let moves = (0..4950).map(|index| format!("MOVE A{},A{},'X'\n", 3 + index % 9, 3 + index % 10));
    let body =
        moves.collect::<String>() + "SET 0,A1; A: SET 0,A2; ADD A1,1; EQ B1,100000; GOMI A; STOP";
    let program = compile(Language::Eol, &section(&body));
    assert_eq!(run(&program, EngineKind::default(), b"", LIMIT).stop, Stop::Finished);
}

#[test]
fn the_frequencies_of_five_thousand_words_are_counted() {
    let words: Vec<_> = (0..5000u32).map(|index| format!("W{}", index * index % 1009)).collect();
    let mut counts = std::collections::BTreeMap::new();
    words.iter().for_each(|word| *counts.entry(word).or_insert(0) += 1);
    let expected: String = counts.iter().map(|(word, count)| format!("{word} {count}\n")).collect();
    let program = load(&in_repository("examples/frequency.eol"));
    let run = run(&program, EngineKind::default(), words.join(" ").as_bytes(), 2 * LIMIT);
    assert_eq!((run.output, run.stop), (expected, Stop::Finished));
}

#[test]
fn input_is_raised_and_a_foreign_character_is_reported_with_its_place() {
    let echo = "READ I1,A1; WRITE A1,Q1; STOP";
    assert_eq!(run_section(echo, "\u{feff}a\tb\r\nc\rd").output, "A B\nC\nD\n");
    let stop = run_section(echo, "A\nBŁĄD").stop.to_string();
    assert_eq!(stop, "line 2 of the input, column 2: KW-ZAM has no character 'Ł'");
}

#[test]
fn channels_are_bound_to_files() {
    let program = section("READ I16,A1; READ I2,Z1; WRITE B1,Q3; WRITE A1,Q1,1; STOP");
    let folder = folder_with(&[("p.eol", program.as_bytes()), ("a", b"one\n"), ("b", b"two\n")]);
    let finished = bezam(folder.path(), "run p.eol --input 16=a --input I2=b --output Q3=c", b"");
    assert_eq!((finished.status, finished.stdout.as_str()), (0, "ONE\n"), "{}", finished.stderr);
    assert_eq!(std::fs::read_to_string(folder.path().join("c")).unwrap(), "ONE\nTWO\n");
    assert_eq!(
        bezam(folder.path(), "check p.eol --input 16=a --input 2=b --output 3=a", b"").status,
        0
    );
    assert_eq!(bezam(folder.path(), "run p.eol --input 16=a --output 3=a", b"").status, 1);
    assert_eq!(bezam(folder.path(), "run p.eol --input 17=a", b"").status, 2);
    assert_eq!(std::fs::read(folder.path().join("a")).unwrap(), b"one\n");
}

/// The fuzzer wrote this. Its overlays begin beyond the reach of a short address, and one of them
/// is the only user of a variable of the library.
#[test]
fn a_variable_that_only_an_overlay_uses_stays_within_reach() {
    let path = in_repository("tests/eol/generated/overlays.eol");
    assert_eq!(
        Program::load(&path, &options_for(MachineKind::Besm6)).err().map(|e| e.to_string()),
        None
    );
}
