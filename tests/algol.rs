//! What ALGAMS and ALGEC are tested for alike: programs, errors, faults and limits.

mod support;

use bezam::{Language, Stop};
use bezam_compilers::{Options, Source, compile};
use support::{
    assert_prints_expected, compile_for, fault_of, files, in_repository, run_everywhere, table,
};

/// A program of three lines. The piece, which may start with declarations, is the third.
fn around(language: Language, piece: &str) -> String {
    let start = match language {
        Language::Algams => {
            "integer I; real X; Boolean B; array A[1:3], EXA[1:10]; integer array T[1:4];\nOUTPUT(1, 'T', 'BEFORE');"
        }
        _ => {
            "integer I; real X; Boolean B; string T; integer array A[1:3]; compound array K[1 : integer N]. (reals P, Q), \
            M[1:2]. (string B; compound C. integer E; compound D. (integers E, F); integer array G[1:2]);\nLIBRARY('PRINT', 'BEFORE');"
        }
    };
    format!("begin {start}\nbegin {piece} end end")
}

const LANGUAGES: [Language; 2] = [Language::Algams, Language::Algec];

#[test]
fn programs_print_what_is_expected() {
    for extension in LANGUAGES.map(Language::extension) {
        for folder in [&format!("tests/{extension}"), "examples"] {
            files(&in_repository(folder), extension)
                .iter()
                .for_each(|path| assert_prints_expected(path));
        }
    }
}

#[test]
fn each_mistake_gives_one_error_with_its_clause() {
    for language in LANGUAGES {
        for (piece, message) in table(&format!("tests/{}/errors.txt", language.extension())) {
            let source = Source::new("test", &around(language, &piece));
            let errors = compile(language, &source, &Options::default()).err().unwrap_or_default();
            let is_right = matches!(&errors[..], [error] if error.message().contains(&message) && error.line(&source) == Some(3));
            assert!(is_right, "{piece}: {errors:?}");
        }
    }
}

#[test]
fn faults_name_their_cause_and_line_and_lose_no_output() {
    for (language, data) in
        LANGUAGES.into_iter().zip(["1, 2;\n3,\n1⏨15;\n4x;\n", "1, 22.5\n3\nfour\n"])
    {
        for (piece, message) in table(&format!("tests/{}/faults.txt", language.extension())) {
            for &machine in language.machines() {
                let piece = piece.replace("WORDS", &machine.addresses().to_string());
                let run = run_everywhere(
                    &compile_for(machine, language, &around(language, &piece)),
                    data.as_bytes(),
                );
                assert_ne!(run.stop, Stop::Finished, "{piece} on the {machine}");
                let (cause, line) = fault_of(&run);
                assert!(
                    cause.contains(&message) && line == Some(3) && run.output == "BEFORE\n",
                    "{piece} on the {machine}: {run:?}"
                );
            }
        }
    }
}

#[test]
fn limits_are_refused_by_name() {
    let doubling =
        |level: usize| format!("procedure P{}(K); begin P{level}(K); P{level}(K) end;", level + 1);
    let deepening =
        |level: usize| format!("procedure P{}(K); P{level}(1 + (1 + (1 + K)));", level + 1);
    let nesting = |level: usize| format!("compound C{}. (as C{level} compound L, R);", level + 1);
    let chain = |link: fn(usize) -> String, length| (0..length).map(link).collect::<String>();
    let cases = [
        (format!("I := {}1{}", "(".repeat(100_000), ")".repeat(100_000)), "limit of 200"),
        ("begin ".repeat(100_000), "limit of 200"),
        ("procedure P; begin ".repeat(100_000), "limit of 200"),
        (format!("I := I{}", "+I".repeat(100_000)), "limit of 2000"),
        ("I := I × I;".repeat(20_000), "words of memory"),
        (format!("procedure P0(K); I := K; {} P40(1)", chain(doubling, 40)), "copying the bodies"),
        (format!("procedure P0(K); I := K; {} P900(1)", chain(deepening, 900)), "limit of 2500"),
        (format!("compound C0. integer Z; {} I := 0", chain(nesting, 40)), "at most 4096 elements"),
    ];
    for (piece, cause) in cases {
        let errors = compile(
            Language::Algec,
            &Source::new("test", &around(Language::Algec, &piece)),
            &Options::default(),
        )
        .err()
        .unwrap();
        assert!(errors.iter().any(|error| error.message().contains(cause)), "{cause}: {errors:?}");
    }
}
