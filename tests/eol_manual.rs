//! The small examples of chapters 5 and 7 of the manual of EOL-2, each with the state that it shows.
//!
//! A state is written as `E1: XA °3 | H: - | P1: A ^ B | I1: text | Q1: text`. A number has `°`, `_`
//! is a blank, `λ` a new line, `^` a file's pointer, and `+` joins the components of a record.

mod support;

use bezam::{Capture, Console, Language, Stop};
use bezam_emu::zam41::{Address, System, Word, Zam41, kw};
use bezam_emu::{Engine, Reference};
use support::compile;

const CHANNELS: usize = 8;

fn variables(state: &str) -> impl Iterator<Item = (char, usize, &str)> {
    state.split(" | ").filter(|part| !part.is_empty()).map(|part| {
        let (name, value) = part.split_once(':').unwrap();
        (name.chars().next().unwrap(), name[1..].parse().unwrap_or(0), value.trim())
    })
}

fn text(notation: &str) -> String {
    notation.replace('_', " ").replace('λ', "\n")
}

fn set(component: &str, target: &str) -> String {
    match component.strip_prefix('°') {
        Some(number) => format!("UMIESC {number},{target}\n"),
        None => format!("UMIESC '{}',{target}\n", text(component).replace('\n', "*L")),
    }
}

/// Instructions that bring a variable about. E30 to E32 are scratch.
fn prepare((letter, index, value): (char, usize, &str)) -> String {
    let record = |record: &str| match record {
        "^" => format!("SCHOWAJ P{index},A31\n"),
        _ => {
            record.split('+').map(|part| set(part, "Z32")).collect::<String>()
                + &format!("WSTAW A32,D{index}\n")
        }
    };
    match letter {
        'E' => value.split_whitespace().map(|part| set(part, &format!("Z{index}"))).collect(),
        'P' => {
            value.split_whitespace().map(record).collect::<String>()
                + &format!("USTAW A31,P{index}\n")
        }
        'Q' => set(value, &format!("Q{index}")),
        'H' => "RW B32,'NOTHING'\n".into(),
        _ => String::new(),
    }
}

/// Instructions that copy a variable to where the test can see it: H to E30, a file to output 8, and
/// the rest of an input to E29.
fn reveal((letter, index, _): (char, usize, &str)) -> String {
    match letter {
        'I' => format!("CZYTAJ I{index},A29\n"),
        'P' => format!(
            "UMIESC '-',D{index}; COFNIJ P{index}
             F{index}: POBIERZ D{index},Z32; SKOMI G{index}; PISZ A32,Q8,1; UMIESC ' ',Q8; USUN A32; SKOCZ F{index}
             G{index}: UMIESC '/',Q8\n"
        ),
        _ => String::new(),
    }
}

/// An expression, read from memory as Appendix B lays it out.
fn expression(machine: &Zam41, index: usize) -> String {
    let word = |address: Address| machine.memory.load(address);
    let head = Address::new(7680 - 73 + 2 * index);
    let (mut link, mut last, mut shown) = (word(head), Address::new(0), String::new());
    assert!(link.is_negative() && word(head.offset(1)).is_negative());
    while link != Word::SIGN {
        last = link.address();
        let data = word(last.offset(1));
        shown += if link.is_negative() { " " } else { "" };
        shown += &match data.magnitude() {
            // A word starts with a character, and none of these starts with L, which is the sign.
            0..0o1000000 => format!("°{}", data.number()),
            _ => data
                .characters()
                .into_iter()
                .filter_map(kw::glyph)
                .collect::<String>()
                .replace(' ', "_"),
        };
        link = word(last);
    }
    assert_eq!(word(head.offset(1)).address(), last, "the tail of E{index}");
    shown.replace('\n', "λ").trim().into()
}

/// H must stay plus unless `after` says otherwise.
#[track_caller]
fn check(before: &str, instructions: &str, after: &str) {
    let source = format!(
        "SEKCJA S\n{}{instructions}\nSKOPL DALEJ; UMIESC '-',A30\nDALEJ: {}STOP\nKONS\nKONP S",
        variables(before).map(prepare).collect::<String>(),
        variables(after).map(reveal).collect::<String>(),
    );
    let outputs = [(); CHANNELS].map(|()| Capture::default());
    let mut console = Console::new(std::io::empty(), std::io::sink());
    for (channel, output) in (1..).zip(&outputs) {
        console = console.with_output(channel, output.clone());
    }
    for (_, channel, value) in variables(before).filter(|(letter, ..)| *letter == 'I') {
        console = console.with_input(channel, std::io::Cursor::new(text(value)));
    }
    let (machine, mut system) =
        System::start(compile(Language::Eol, &source).image().unwrap(), console);
    let mut engine = Reference::new(machine);
    assert_eq!(bezam_emu::run(&mut engine, &mut system, 100_000), Stop::Finished, "{source}");

    let files = outputs[7].take().replace('-', "^");
    let mut files = files.split('/');
    assert_eq!(
        expression(engine.machine(), 30) == "-",
        after.contains("H: -"),
        "H after {instructions}"
    );
    for (letter, index, expected) in variables(after) {
        let found = match letter {
            'E' => expression(engine.machine(), index),
            'I' => expression(engine.machine(), 29),
            'P' => files.next().unwrap().trim().into(),
            'Q' => outputs[index - 1].take().replace(' ', "_").replace('\n', "λ"),
            _ => continue,
        };
        assert_eq!(found, expected, "{letter}{index} after {instructions}");
    }
}

#[test]
fn move_5_1_1() {
    let before = "E1: XA 1 = 18 °3 ; | E3: ALFA _ | E8: ; =";
    for test in ["2", "'='", "R", "T8"] {
        check(before, &format!("PRZEŚLIJ A1,A3,{test}"), "E1: = 18 °3 ; | E3: 1 XA ALFA _");
    }
    check(before, "PRZEŚLIJ B1,B3, 2", "E1: XA 1 = 18 °3 ; | E3: XA 1 ALFA _");
    check(before, "PRZEŚLIJ B3,B3", "E3: ALFA _ ALFA _");
    check(before, "PRZEŚLIJ A3,Y3, R", "E3: _ ALFA | H: -");
}

#[test]
fn read_5_1_2() {
    let before = "I1: X1=28;λ | E3: PQ";
    check(before, "CZYTAJ I1,A3,5", "I1: ;λ | E3: X1=28 PQ");
    check(before, "CZYTAJ I1,Y3,D", "I1: 1=28;λ | E3: PQ X");
    check(before, "CZYTAJ I1,A3,'.'", "I1: | E3: X1=28;λ PQ | H: -");
}

#[test]
fn write_5_1_3() {
    let before = "E7: X1 = 13 _λ | Q2: WYNIK_";
    check(before, "PISZ A7,Q2", "E7: | Q2: WYNIK_X1=13_λ");
    check(before, "PISZ B7,Q2,1", "E7: X1 = 13 _λ | Q2: WYNIK_X1");
}

#[test]
fn copy_5_1_4() {
    let before = "P1: A ^ B C D | P3: R ^ S T";
    check(before, "KOPIUJ D1,D3,2", "P1: A B C ^ D | P3: R B C ^ S T");
    check(before, "KOPIUJ C1,C3,4", "P1: A ^ | P3: R ^ D C B S T | H: -");
}

#[test]
fn put_and_get_5_1_5_and_5_1_6() {
    check("E1: A B | P1: X ^ Y", "WSTAW B1,C1; POBIERZ C1,Y1", "E1: A B B A | P1: X ^ Y");
    check("P1: X ^", "WSTAW A1,D1", "P1: X ^ | H: -");
    check("P1: X ^", "POBIERZ D1,A1", "E1: | H: -");
}

#[test]
fn exchange_5_1_9() {
    check("E1: X1 Q | E2: X2 °3", "ZAMIEŃ E1, E2", "E1: X2 °3 | E2: X1 Q");
    check(
        "P1: A ^ B | P2: ^ C",
        "SCHOWAJ P1,A1; COFNIJ P1; ZAMIEŃ P1,P2; USTAW A1,P2",
        "P1: ^ C | P2: A ^ B",
    );
}

#[test]
fn set_5_2() {
    let before = "E8: ALFA _ | Q3: X1=";
    check(before, "UMIEŚĆ 3846,B8", "E8: °3846 ALFA _");
    check(before, "UMIEŚĆ 'BETA', Y8", "E8: ALFA _ BETA");
    check(before, "UMIEŚĆ '*L', Q3", "Q3: X1=λ");
}

#[test]
fn clear_5_3() {
    check("E1: XA = 18", "USUŃ A1, 1", "E1: = 18");
    check("I3: λ___SKIPλ", "USUŃ I3, 1", "I3: ___SKIPλ");
    check("P7: A ^ B C", "SKREŚL C7", "P7: A ^");
}

#[test]
fn relations_5_4() {
    check("E8: °8 °3", "RW A8,8", "E8: °3");
    check("E8: °8 °3", "RW A8,10", "E8: °8 °3 | H: -");
    check("E8: °8 °3 | H: -", "RW A8,8", "E8: °3 | H: -");
    let before = "E1: A BETA °5 | E2: Q A °3 | I7: ALFA";
    check(before, "RW B1, 'A'; RW I7, B1; RW B1,T2", "E1: A BETA °5");
    check("P1: A B ^ AB+TOM | E3: ROM AB", "RZ P1, T3", "");
    check("P1: A B ^ AB+TOM | E3: AB", "RZ P1, E3", "H: -");
}

#[test]
fn jumps_5_5() {
    check("H: -", "WYMI ALFA; UMIESC 'B',Z1; SKOCZ X; ALFA: UMIESC 'A',Z1; WRÓĆ; X:", "E1: A B");
    let targets = "SKOCZ X
        LX: INDEKS LA, LB, LC
        KEY: NAZWA FOR, IF, BEGIN, END
        LA: LC: FOR: IF: END: STOP
        LB: UMIESC 'SECOND',A2; SKOCZ X
        BEGIN: UMIESC 'BEGIN',A2; X:";
    let before = "E1: °2 A | E3: BEGIN REAL X ;";
    check(before, &format!("SKOIN B1, LX; {targets}"), "E1: °2 A | E2: SECOND");
    check(before, &format!("SKONA B3, KEY; {targets}"), "E2: BEGIN | E3: BEGIN REAL X ;");
    check("E3: X", &format!("SKONA A3, KEY; {targets}"), "E2: | E3: X");
    check("E3: X", &format!("WYNA A3, KEY; {targets}"), "E2: | E3: X | H: -");
}

#[test]
fn arithmetic_5_6() {
    let before = "E1: °9 A | E3: °-11 B";
    check(before, "DODAJ A1, B3", "E1: °-2 A");
    check(before, "DZIEL A1, B3", "E1: °9 °0 A");
    check(before, "DZIEL A3, 4; MNÓŻ A1,-2; ODEJMIJ A1,B3", "E1: °-15 A | E3: °-3 °-2 B");
}

#[test]
fn conversions_5_7() {
    check("E3: °6 °7", "SŁOWO A3", "E3: 6 °7");
    check("E5: °-11 A", "SŁOWO B5", "E5: -11 °-11 A");
    check("E3: 11 A", "LICZBA A3", "E3: °11 A");
    check("E5: -07 B", "LICZBA B5", "E5: °-7 -07 B");
    check("E2: ALFA = X _ + 3", "ZBIJ A2, B", "E2: ALFA=X _ + 3");
    check("E2: ALFA = X + 3", "ZBIJ A2, ';'", "E2: ALFA=X+3 | H: -");
    check("E1: AB=3 C", "ROZBIJ A1,1", "E1: A C");
    check("E1: AB=3 C", "ROZBIJ B1,1", "E1: A AB=3 C");
    check("E1: AB=3 C", "ROZBIJ A1, B", "E1: A B = 3 C | H: -");
}

#[test]
fn searching_5_8() {
    let (switch, before) =
        ("KLUCZ :NAZWA IF, PLUS: '+', MINUS: '-', BEGIN", "E3: + A | E4: MARMUR BAR");
    check(before, &format!("{switch}; SZUKAJ A3, KLUCZ"), "E3: A");
    check(before, &format!("{switch}; SZUKAJ A4, KLUCZ"), "E4: MARMUR BAR | H: -");
    let before = "E3: ALFA BETA | P1: A ^ B C ALFA+°3 E";
    check(before, "OMIŃ P1, B3", "P1: A B C ^ ALFA E");
    check(before, "OMIŃ P1, 10", "P1: A B C ALFA E ^ | H: -");
}

#[test]
fn counting_5_9() {
    let before = "E3: AX AY BX CZ | E4: Q";
    check(before, "ZNAJDŹ A3, K4, 'BX'", "E3: BX CZ | E4: °2 Q");
    check(before, "ZNAJDŹ B3, K3", "E3: °4 AX AY BX CZ");
    check(before, "ZNAJDŹ A3, K4, 'DX'", "E3: AX AY BX CZ | E4: Q | H: -");
    check("E3: FOR A", "KLUCZ :NAZWA IF, FOR, BEGIN, END; SZL B3, K3, KLUCZ", "E3: °2 FOR A");
    check(
        "E3: ALFA BETA | E23: S | P1: A ^ B C ALFA+°3 E",
        "OML P1, K23, B3",
        "E23: °2 S | P1: A B C ^ ALFA E",
    );
}

#[test]
fn reset_and_pack_5_10() {
    check("P1: A B ^ C", "COFNIJ P1", "P1: ^ A B C");
    check("P1: A ^ B C | P2: D ^", "SKREŚL C1,1; PAKUJ", "P1: ^ A C | P2: ^ D");
}

/// A section with macros must give the very words of the section that the manual expands it to.
#[track_caller]
fn expands_to(modified: &str, plain: &str) {
    let words = |body: &str| {
        let program = compile(Language::Eol, &format!("SEKCJA S\n{body}\nKONS\nKONP S"));
        program.image().unwrap().drum_words().collect::<Vec<_>>()
    };
    assert_eq!(words(modified), words(plain));
}

#[test]
fn macro_definitions_7() {
    expands_to(
        "(WYPISZ PERFORATOR\n(PISZ A1, Q'PERFORATOR)\nPUSTE ()\nPOMOCNICZA A, B ())\n*WYPISZ 2\n*PUSTE\n*POMOCNICZA 1,'X'",
        "PISZ A1,Q2",
    );
    expands_to("(ZRODLO N (PRZESLIJ A'N))\n*ZRODLO 4; B5", "PRZESLIJ A4,B5");
}

#[test]
fn an_argument_passes_to_an_inner_call_7_1_a() {
    let rest = "GAMMA: STOP\nBETA : CZYTAJ I1, B3, B\nSKOCZ ALFA\nKONIEC";
    expands_to(
        &format!(
            "(ABC LA, TEKST, ARG\n(UMIEŚĆ TEKST, A'ARG\nSKOMI LA)
             QX TOM, EX, L\n(USUŃ I'L, D\n*ABC EX, 'STOP', 5\nSKOCZ TOM))
             ALFA : PROC\n* QX BETA, GAMMA, 1\n{rest}"
        ),
        &format!("ALFA : PROC\nUSUŃ I1, D\nUMIEŚĆ 'STOP', A5\nSKOMI GAMMA\nSKOCZ BETA\n{rest}"),
    );
}

#[test]
fn a_parameter_names_a_macro_7_1_b() {
    expands_to(
        "(P1 B1, ARA, C\n(PRZEŚLIJ A'B1, B'C\n*ARA, 3)\nP2 M\n(PISZ A'M, Q1)\nP3 T\n(CZYTAJ I1, B'T, L))
         START : PROC\n*P1 4, P3, 7\nUMIEŚĆ 'ALFABET', Q1\n*P1 2, P2, 8\nKONIEC",
        "START : PROC\nPRZEŚLIJ A4, B7\nCZYTAJ I1, B3, L\nUMIEŚĆ 'ALFABET', Q1\nPRZEŚLIJ A2, B8\nPISZ A3, Q1\nKONIEC",
    );
}
