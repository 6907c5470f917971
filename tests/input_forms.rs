//! Sources, decks and data as people really save them, and output that they can search.

mod support;

use std::fs;
use std::path::Path;

use encoding_rs::{IBM866, ISO_8859_2, KOI8_R, WINDOWS_1250, WINDOWS_1251};
use support::{bezam, command, finish, folder_with, material};

const PASCAL: &str = "(* Программа повторяет строки своего ввода *)
_PROGRAM ЭХО; _VAR ЗНАК: CHAR;
_BEGIN
\tWRITELN('ЗДРАВСТВУЙТЕ', 2 - 3:3);
\t_WHILE _NOT EOF _DO _IF EOLN _THEN _BEGIN READLN; WRITELN _END _ELSE _BEGIN READ(ЗНАК); WRITE(ЗНАК) _END
_END.
";
const DATA: &str = "первая строка данных\nвторой ряд - 5\n";
const PRINTED: &str = "ЗДРАВСТВУЙТЕ -1\nПЕРВАЯ CTPOKA ДАННЫХ\nВТОРОЙ РЯД - 5\n";

const EOL: &str = "SEKCJA GŁÓWNA\nUMIEŚĆ 'TAK',Z1\nPISZ A1,Q1\nSTOP\nKONS\nKONP GŁÓWNA\n";

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

/// What any editor or scanner may make of a text, each with its name.
fn forms(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let marked = format!("\u{feff}{text}");
    let windows = text.replace('\n', "\r\n");
    vec![
        ("UTF-8", text.into()),
        ("a mark", marked.clone().into()),
        ("UTF-16LE", utf16(&marked, u16::to_le_bytes)),
        ("UTF-16BE", utf16(&marked.replace('\n', "\r\n"), u16::to_be_bytes)),
        ("UTF-16 without a mark", utf16(text, u16::to_le_bytes)),
        ("CR", text.replace('\n', "\r").into()),
        ("Ctrl-Z", format!("{windows}\u{1a}").into()),
        ("no last line end", text.trim_end().into()),
        ("lower case", text.to_lowercase().into()),
        (
            "letters in two parts",
            text.replace('Й', "И\u{306}").replace('й', "и\u{306}").replace('Ś', "S\u{301}").into(),
        ),
        (
            "a scan",
            text.replace(" - ", " – ")
                .replace(' ', "\u{a0}")
                .replacen('\'', "‘", 1)
                .replace('\'', "’")
                .into(),
        ),
    ]
}

fn output(folder: &Path, file: &str, source: &[u8], input: &[u8]) -> (String, String) {
    fs::write(folder.join(file), source).unwrap();
    let run = finish(command(folder, "run").arg(file), input);
    (run.stdout, run.stderr)
}

#[test]
fn every_form_of_a_source_and_of_its_data_gives_the_clean_result() {
    let folder = folder_with(&[]);
    let pages = |text: &str| {
        [KOI8_R, WINDOWS_1251, IBM866].map(|page| (page.name(), page.encode(text).0.into_owned()))
    };
    let all = |text| forms(text).into_iter().chain(pages(text)).chain(pages(&text.to_uppercase()));
    for ((name, source), (_, data)) in all(PASCAL).zip(all(DATA)) {
        assert_eq!(
            output(folder.path(), "мои опыты.PAS", &source, &data),
            (PRINTED.into(), String::new()),
            "{name}"
        );
    }
    let polish =
        [ISO_8859_2, WINDOWS_1250].map(|page| (page.name(), page.encode(EOL).0.into_owned()));
    for (name, source) in forms(EOL).into_iter().chain(polish) {
        assert_eq!(
            output(folder.path(), "a b.Eol", &source, b""),
            ("TAK".into(), String::new()),
            "{name}"
        );
    }
    let algams = "begin integer ЙОД; ЙОД := 2 - 5; OUTPUT(1, 'Z-D', ЙОД); OUTPUT(1, '/') end\n";
    for (name, source) in forms(algams) {
        assert_eq!(
            output(folder.path(), "x.ALGAMS", &source, b""),
            ("-3\n".into(), String::new()),
            "{name}"
        );
    }
}

#[test]
fn every_form_of_a_deck_gives_the_clean_result_in_the_spelling_of_the_peer() {
    let Some(tapes) = material("besm6/tapes") else { return };
    let deck = "*NAME ПРОБА\n*NO LIST\n*NO LOAD LIST\n      PROGRAM P\n      PRINT 1\n    1 FORMAT(' ПРИВЕТСТВУЮ ВАС, ДРУЗЬЯ')\n      END\n*EXECUTE\n*END FILE\n";
    let folder = folder_with(&[]);
    let run = |bytes: &[u8], options: &str| {
        fs::write(folder.path().join("job.DUB"), bytes).unwrap();
        finish(
            command(folder.path(), &format!("run job.DUB{options}")).env("BESM6_PATH", &tapes),
            b"",
        )
        .stdout
    };
    let clean = run(deck.as_bytes(), "");
    assert!(clean.contains("ПPИBETCTBYЮ BAC"), "{clean}");
    assert!(run(deck.as_bytes(), " --spelling words").contains("ПРИВЕТСТВУЮ BAC"));
    let pages =
        [KOI8_R, WINDOWS_1251, IBM866].map(|page| (page.name(), page.encode(deck).0.into_owned()));
    for (name, bytes) in forms(deck).into_iter().chain(pages) {
        assert_eq!(run(&bytes, ""), clean, "{name}");
    }
}

#[test]
fn a_text_that_could_be_two_things_is_refused_until_its_encoding_is_named() {
    let folder = folder_with(&[("p.pas", PASCAL.as_bytes())]);
    let doubtful = bezam(folder.path(), "run p.pas", b"OK\n\xe1\n");
    assert_eq!((doubtful.status, doubtful.stdout.lines().last()), (1, Some("OK")));
    assert!(
        doubtful.stderr.contains("line 2 of the input") && doubtful.stderr.contains("--encoding")
    );

    fs::write(folder.path().join("p.pas"), format!("\u{feff}{PASCAL}")).unwrap();
    assert!(bezam(folder.path(), "run p.pas --encoding cp1251", b"\xe1\n").stdout.ends_with("Б\n"));
    let damaged = [PASCAL.as_bytes(), b"\xff"].concat();
    assert!(output(folder.path(), "p.pas", &damaged, b"").1.contains("line 7 is not UTF-8"));
}

#[test]
fn the_shared_capitals_follow_their_word_unless_an_option_says_otherwise() {
    let folder =
        folder_with(&[("p.pas", "_PROGRAM P; _BEGIN WRITELN('РАБОТА TEXT OK') _END.".as_bytes())]);
    let printed = |options| bezam(folder.path(), &format!("run p.pas{options}"), b"").stdout;
    assert_eq!(printed(""), "РАБОТА TEXT OK\n");
    assert_eq!(printed(" --spelling latin"), "PAБOTA TEXT OK\n");
    assert_eq!(printed(" --spelling cyrillic"), "РАБОТА ТЕХТ ОК\n");
}
