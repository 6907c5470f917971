//! The ZAM-41 and its assembler.

mod support;

use std::fs;

use bezam::{EngineKind, JitOptions, Language, Stop};
use bezam_emu::zam41::instruction_table;
use support::{
    LIMIT, assert_prints_expected, bezam, compile, errors, fault_of, files, folder_with,
    in_repository, load, run, run_everywhere,
};

#[test]
fn programs_print_what_they_should() {
    for folder in ["tests/msas", "examples"] {
        files(&in_repository(folder), "msas").iter().for_each(|path| assert_prints_expected(path));
    }
}

/// With `BEZAM_BLESS` set, this rewrites the page.
#[test]
fn the_manual_has_the_instruction_table() {
    let path = in_repository("docs/zam41.md");
    let page = fs::read_to_string(&path).unwrap();
    let start = page.find("| Code | Mnemonic |").unwrap();
    let end = start + page[start..].find("\n\n").unwrap() + 1;
    let current = [&page[..start], &instruction_table(), &page[end..]].concat();
    if std::env::var_os("BEZAM_BLESS").is_some() {
        fs::write(path, current).unwrap();
    } else {
        assert_eq!(page, current);
    }
}

#[test]
fn emitted_assembly_gives_the_same_image_and_a_listing_the_same_words() {
    let program = load(&in_repository("tests/eol/passage.eol"));
    let image = program.image().unwrap();
    assert_eq!(compile(Language::Msas, &program.assembly().unwrap()).image(), Some(image));
    let listed = compile(Language::Msas, &program.disassembly().unwrap());
    let listed = listed.image().unwrap();
    assert!(
        listed.core.words().eq(image.core.words()) && listed.drum_words().eq(image.drum_words())
    );
}

/// Example 4 of the manual of EOL-2 prints ten random numbers, which are all that is known of `MNM`.
#[test]
fn multiplication_gives_nine_of_the_ten_printed_numbers() {
    const PRINTED: [u64; 10] = [520, 255, 636, 199, 362, 803, 332, 768, 310, 917];
    const FACTOR: u64 = 0o14631461;
    let matches = |numbers: &[u64]| numbers.iter().zip(PRINTED).filter(|(a, b)| **a == *b).count();

    // Each round writes its number as three digits.
    let digit = |unit| format!("PWD 23; DZI +{unit}; ZAM; DOA +48; PIS 0; ZAM\n");
    let round = format!(
        "UMM S; MNM F; PMM S; MNM +1000\n{}UAA 1; PIS 0\n",
        [100, 10, 1].map(digit).concat()
    );
    let program = compile(
        Language::Msas,
        &format!("{}STP; S: ={FACTOR:o}; F: ={FACTOR:o}", round.repeat(10)),
    );
    let output = run_everywhere(&program, b"").output;
    let ours: Vec<u64> = output.split_whitespace().map(|number| number.parse().unwrap()).collect();
    assert_eq!((matches(&ours), ours[6]), (9, 832));

    let rival = |bits: u32, rounding: u64| {
        let seeds = std::iter::successors(Some(FACTOR), |seed| Some(seed * FACTOR % (1 << bits)));
        seeds.skip(1).take(10).map(|seed| (seed * 1000 + rounding) >> bits).collect::<Vec<_>>()
    };
    assert_eq!(rival(23, 0), ours);
    assert_eq!(matches(&rival(23, 1 << 22)), 6, "with a rounded upper half");
    assert_eq!(matches(&rival(24, 0)), 0, "with halves of 24 bits");
}

#[test]
fn a_limit_is_exact_on_every_engine() {
    let program = compile(Language::Msas, "A: SSL B; SKO A; B: ADR 0; DOA +1; SKO B*");
    for engine in EngineKind::all(JitOptions::forced()) {
        let run = run(&program, engine, b"", 12_345);
        assert_eq!((run.stop, run.instructions), (Stop::Limit, 12_345));
    }
    assert_eq!(
        run(&compile(Language::Msas, "STP 7"), EngineKind::Reference, b"", LIMIT).stop,
        Stop::Finished
    );
}

#[test]
fn wrong_requests_are_faults() {
    for (text, cause) in [
        ("UAA 0", "illegal instruction 00000000"),
        (
            "UMA +131000; UMM +100; BCZ 0",
            "100 words from 131000 on the drums and 0 in core do not fit",
        ),
        ("UMB -1; BPI 1", "0 words from 0 on the tape and -1 in core do not fit"),
        ("BPI 2", "there is no store 2"),
        ("PIS 32", "there is no output 17"),
        ("CZY 32", "there is no input 17"),
        ("OOPS: BLAD 7 'it''s wrong'; STP OOPS", "it's wrong"),
    ] {
        assert_eq!(
            fault_of(&run_everywhere(&compile(Language::Msas, text), b"")),
            (cause, Some(1))
        );
    }
}

#[test]
fn mistakes_in_assembly_are_named() {
    for (text, cause) in [
        ("PAM X; X: +0", "`PAM` is neither an instruction nor"),
        ("UMA 32768", "not among the 32768 words"),
        ("UMA X", "`X` is not defined"),
        ("SEST A; X: +1; KONS; UMA X", "`X` is not defined"),
        ("X: UMA X; X: +0", "`X` is defined twice"),
        ("UMA +8388608", "more than a word holds"),
        ("=18", "at most 8 octal digits"),
        ("X: 12", "needs its sign"),
        ("UMA 'ABCDE'", "one to four characters"),
        ("'Ж'", "KW-ZAM has no character"),
        ("SEST A; STP", "has no `KONS`"),
        ("STP /* on", "the comment has no end"),
        ("STP; REZ 262144", "words of memory, and the ZAM-41 has 262144"),
        ("STP; POCZ 128; STP", "word 128 is filled twice"),
    ] {
        let message = errors(Language::Msas, text);
        assert!(message.contains(cause), "{text}: {message}");
    }
}

#[test]
fn the_command_line_knows_the_machine() {
    let folder = folder_with(&[("p.msas", b"UAA 21; PIS 0; STP 99")]);
    let bezam = |arguments| bezam(folder.path(), arguments, b"");
    assert_eq!(bezam("build p.msas -o p.bzo").status, 0);
    assert_eq!(bezam("run p.bzo --machine zam41 --stats s.json").stdout, "A");
    assert!(fs::read_to_string(folder.path().join("s.json")).unwrap().contains("\"zam41\""));
    assert!(bezam("disasm p.bzo").stdout.contains("UAA 21"));
    for refused in
        ["run p.bzo --machine besm6", "run p.msas --machine besm6", "build p.msas -o q --emit dub"]
    {
        let finished = bezam(refused);
        assert!(finished.status == 1 && finished.stderr.contains("ZAM-41"), "{}", finished.stderr);
    }
}
