//! What Pascal-Autocode programs get from around them: files, databases, segments, libraries, dumps.

mod support;

use std::fs;

use support::{bezam, folder_with, in_repository};

const DATABASE: &str = "_PROGRAM BASE;
_VAR ROW: _ARRAY [1..300] _OF INTEGER; RUNS, I, SUM: INTEGER;
_BEGIN
  OPEND('БАЗА  ');
  _BRANCH 1 _OF GETD('RUNS', RUNS); RUNS := 0 _END;
  RUNS := RUNS + 1;
  _FOR I _TO 3000 _DO PUTD(I, RUNS);
  ROW[300] := RUNS; PUTD('RUNS', RUNS, 'ROW', ROW); DELD(7);
  SUM := 0;
  _FOR I := 8 _TO 3000 _DO _BEGIN GETD(I, ROW[1]); SUM := SUM + ROW[1] _END;
  GETD('ROW', ROW); WRITELN(RUNS:1, ROW[300]:2, SUM:6)
_END.";

#[test]
fn a_database_outlasts_its_run_and_does_not_grow_with_replacements() {
    let folder = folder_with(&[("base.pas", DATABASE.as_bytes())]);
    let run = || bezam(folder.path(), "run base.pas", b"").stdout;
    let size = || fs::metadata(folder.path().join("БАЗА.bzd")).unwrap().len();
    assert_eq!(run(), "HET ЭЛЕМЕНТА БД\nОШВD= 2\n1 1  2993\n");
    assert_eq!(run(), "2 2  5986\n");
    let settled = size();
    assert_eq!((run(), size()), ("3 3  8979\n".into(), settled));
}

#[test]
fn a_database_is_sound_wherever_a_run_is_cut_off() {
    let folder = folder_with(&[("base.pas", DATABASE.as_bytes())]);
    bezam(folder.path(), "run base.pas", b"");
    for limit in (0..25).map(|step| 300_000 + 97 * step) {
        assert_eq!(bezam(folder.path(), &format!("run base.pas --limit {limit}"), b"").status, 4);
    }
    assert_eq!(bezam(folder.path(), "run base.pas", b"").stdout, "2 2  5986\n");
}

#[test]
fn a_database_of_format_1_still_opens_and_a_damaged_one_is_left_alone() {
    let reader =
        b"_PROGRAM P; _VAR X: REAL; _BEGIN OPEND('OLD   '); GETD('PI', X); WRITELN(X:1:2) _END.";
    let stored = fs::read(in_repository("tests/formats/words-1.bzd")).unwrap();
    let folder = folder_with(&[("p.pas", reader), ("OLD.bzd", &stored), ("cut", &stored[..99])]);
    assert_eq!(bezam(folder.path(), "run p.pas", b"").stdout, " 3.14E+00\n");
    let refused = bezam(folder.path(), "run p.pas --file old=cut", b"");
    assert!(
        refused.status == 1 && refused.stderr.contains("cut off or damaged"),
        "{}",
        refused.stderr
    );
    assert_eq!(fs::read(folder.path().join("cut")).unwrap(), stored[..99]);
}

#[test]
fn external_files_are_bound_by_name_or_in_order() {
    let text = "_PROGRAM COPY(SOURCE, SCRATCH = 270001B 3, TARGET, COUNTS);
        _VAR SOURCE, SCRATCH, TARGET: TEXT; COUNTS: _FILE _OF INTEGER; N: INTEGER;
        _BEGIN
          N := 0; _WHILE _NOT EOF(COUNTS) _DO _BEGIN N := COUNTS@; GET(COUNTS) _END;
          COUNTS@ := N + 1; PUT(COUNTS); REWRITE(TARGET);
          _WHILE _NOT EOF(SOURCE) _DO _BEGIN WRITE(TARGET, SOURCE@); GET(SOURCE) _END;
          WRITELN(TARGET, N:1)
        _END.";
    let source = "строка one\r\nlast".as_bytes();
    let folder = folder_with(&[("copy.pas", text.as_bytes()), ("in.txt", source)]);
    let read = |name| fs::read_to_string(folder.path().join(name)).unwrap();
    bezam(folder.path(), "run copy.pas --file in.txt --file out.txt --file n.bzw", b"");
    assert_eq!(read("out.txt"), "CTPOKA ONE\nLAST\n0\n");
    bezam(
        folder.path(),
        "run copy.pas --file counts=n.bzw --file TARGET=out.txt --file in.txt",
        b"",
    );
    assert_eq!(
        (read("out.txt"), read("in.txt").as_bytes()),
        ("CTPOKA ONE\nLAST\n1\n".into(), source)
    );

    let unbound = bezam(folder.path(), "run copy.pas --file absent.txt", b"");
    assert_eq!(unbound.status, 3);
    for message in ["give --file TARGET=PATH", "absent.txt does not exist"] {
        assert!(unbound.stderr.contains(message), "{}", unbound.stderr);
    }
}

#[test]
fn segments_are_chosen_by_zone_and_name_their_own_lines() {
    let host = "_PROGRAM HOST; _VAR Z: INTEGER; _PROCEDURE WORK(N: INTEGER); EXTERNAL;
        _BEGIN _FOR Z := 1 _TO 2 _DO _BEGIN Z := Z; CODE(17ПИ14=15ПВLOAD,); WORK(5 * Z); CODE(15ПВUNLOAD=,) _END _END.";
    let part = |name| {
        format!(
            "_PROGRAM S; (*=E+*) _PROCEDURE WORK(N: INTEGER); _VAR D: 0..9;\n_BEGIN WRITELN('{name}'); D := N _END; _BEGIN _END."
        )
    };
    let (a, b) = (part("FIRST"), part("SECOND"));
    let other = b"_PROGRAM S; (*=E+*) _PROCEDURE WORK; _BEGIN X _END; _BEGIN _END.";
    let folder = folder_with(&[
        ("host.pas", host.as_bytes()),
        ("a", a.as_bytes()),
        ("b", b.as_bytes()),
        ("c", other),
    ]);
    let run = bezam(folder.path(), "run host.pas --segment 2=b --segment 1=a", b"");
    assert_eq!((run.status, run.stdout.as_str()), (3, "FIRST\nSECOND\n"));
    assert!(run.stderr.contains("outside 0..9, on line 2 of b"), "{}", run.stderr);
    let refused = bezam(folder.path(), "run host.pas --segment c", b"").stderr;
    assert!(
        refused.contains("in the segment c, line 1: `X`") && refused.contains("another heading"),
        "{refused}"
    );
}

#[test]
fn an_included_text_keeps_the_lines_of_the_program_right() {
    let program = b"_PROGRAM P;\n$INC TOOLS\n_BEGIN HELLO;\nWRITELN(1 _DIV (TWO - 2)) _END.";
    let tools = b"_VAR TWO: INTEGER;\n\n_PROCEDURE HELLO;\n_BEGIN TWO := 2; WRITELN('HI') _END;\n";
    let folder =
        folder_with(&[("p.pas", program), ("tools.pas", tools), ("TOOLS.txt", b"\n_VAR X: Y;")]);
    let run = bezam(folder.path(), "run p.pas --library tools.pas", b"");
    assert!(run.stdout == "HI\n" && run.stderr.starts_with("p.pas:4: "), "{}", run.stderr);
    let errors = bezam(folder.path(), "run p.pas --library TOOLS.txt", b"").stderr;
    assert!(
        errors.contains("library TOOLS.txt, line 2: `Y`") && errors.contains("p.pas:3:8"),
        "{errors}"
    );
}

#[test]
fn the_dump_shows_the_calls_and_their_variables_unless_it_is_switched_off() {
    let text = "_PROGRAM DEMO; _TYPE SUIT = (CLUBS, HEARTS);
        _VAR R: _RECORD S: SUIT; X: REAL _END; ROW: _ARRAY [1..2] _OF ALFA; BITS: _SET _OF 0..9; P: @REAL;
        _PROCEDURE DOWN(N: INTEGER; _VAR X: REAL);
        _BEGIN _IF N > 0 _THEN DOWN(N - 1, X) _ELSE
          X := SQRT(-X) _END;
        _BEGIN R := [HEARTS, 2.5]; ROW[2] := 'ABCDEF'; BITS := [1, 9]; P := _NIL; DOWN(1, R.X) _END.";
    let folder = folder_with(&[
        ("on.pas", text.as_bytes()),
        ("off.pas", format!("(*=P-*){text}").as_bytes()),
    ]);
    let dump = |name| {
        bezam(folder.path(), name, b"")
            .stderr
            .lines()
            .skip(2)
            .map(str::trim)
            .collect::<Vec<_>>()
            .join("; ")
    };
    assert_eq!(
        dump("run on.pas"),
        "in DOWN, line 5; N = 0; X = 2.5; in DOWN, line 4; N = 1; X = 2.5; in DEMO, line 6; \
         R = (S = HEARTS, X = 2.5); ROW = ['000000', 'ABCDEF']; BITS = [1, 9]; P = NIL"
    );
    assert_eq!(dump("run off.pas"), "");
}

#[test]
fn the_listing_goes_to_standard_error() {
    let folder = folder_with(&[(
        "p.pas",
        b"(*=L+*) _PROGRAM P; _VAR I: INTEGER; _BEGIN I := 5; WRITELN(I:1) _END.",
    )]);
    let run = bezam(folder.path(), "run p.pas", b"");
    assert!(run.stdout == "5\n" && run.stderr.contains(",xta, =5\n"), "{}", run.stderr);
}

#[test]
fn the_dialects_differ_where_their_sources_do() {
    let folder = folder_with(&[
        ("p.pas", b"_PROGRAM P; _VAR A: ALFA; _BEGIN A := 'AB'; WRITELN(A, TRUNC(-2.5):3) _END."),
        ("d.pas", b"(*=D+*) _PROGRAM P; _BEGIN _END."),
        ("code.pas", "_PROGRAM P; _BEGIN CODE(16ПВOWL=,) _END.".as_bytes()),
    ]);
    let run = |arguments| bezam(folder.path(), arguments, b"");
    assert_eq!(
        [run("run p.pas").stdout, run("run p.pas --dialect 1988").stdout],
        ["AB0000 -2\n", "0000AB -3\n"]
    );
    assert_eq!([run("run d.pas").status, run("run d.pas --dialect 1988").status], [0, 1]);
    assert!(run("run code.pas").stderr.contains("`OWL` is no label of this program"));
}

fn run_as_in_1988(text: &str, input: &str) -> support::Finished {
    let folder = folder_with(&[("p.pas", text.as_bytes())]);
    bezam(folder.path(), "run p.pas --dialect 1988", input.as_bytes())
}

#[test]
fn the_library_of_1988_is_followed() {
    let run = run_as_in_1988(
        "_PROGRAM P; _VAR N: INTEGER; P, Q: @INTEGER; D: 0..9;
         _BEGIN
           BIND('WHO?≡377'); N := 0;
           _WHILE INPUT@ # '≡377' _DO _BEGIN N := N + 1; GET(INPUT) _END;
           NEW(P); DISPOSE(P); NEW(Q);
           WRITELN(N:2, '≡214', 9.25:10:3, P = Q);
           WRITE('LAST'); N := 10;
           D := N
         _END.",
        "ABC\n",
    );
    assert_eq!(run.stdout, "WHO? 3\n  9.250E+00 FALSE\nLAST\n");
    assert!(run.stderr.contains("ГР ИНД.СТР= 00010"), "{}", run.stderr);
}

#[test]
fn code_reaches_the_entries_of_1988_by_name_and_by_address() {
    let run = run_as_in_1988(
        "_PROGRAM P; _VAR A: ALFA; SIX: _ARRAY [1..6] _OF CHAR; P: @CHAR;
         _PROCEDURE EARLY; _BEGIN CODE(СЧ13=У1Е,); WRITE('NEVER') _END;
         _BEGIN
           A := 'AB'; CODE(14ПВГГ=,); EARLY; CODE(16ПВ74106=,);
           CODE(15ПА=12ПВФ,); OUTPUT@ := INPUT@; CODE(16ПВPO=,16ПВGI=,); WRITE(INPUT@);
           A := 'UVWXYZ'; CODE(1ИА13=15ПА,16ПВUN=,); WRITE(SIX[2]); SIX[1] := '*';
           CODE(1ИА13=15ПА,16ПВ74023=,); A := ; WRITE(A, '≡172     ');
           CODE(СЧ75205=УИ7,СЧ76401=ЛСW,17ЗЧ1=17Э0711,); REWRITE(OUTPUT);
           CODE(16ПВ74035=,С;W:3000000024000321,К;)
         _END.",
        "12\n",
    );
    assert_eq!((run.stdout.as_str(), run.status), ("AB\n-12V*VWXYZ\n", 3));
    assert!(run.stderr.contains("historical system at 74035"), "{}", run.stderr);
}

#[test]
fn code_writes_each_type_through_the_entries_of_1988() {
    let run = run_as_in_1988(
        "_PROGRAM P; _VAR A: ALFA; X: REAL; C: CHAR; W, D, N: INTEGER; T: TEXT;
         _BEGIN
           A := 'ABCDEF'; X := -9.25; C := 'Z'; W := 7; D := 2; N := -42; REWRITE(T);
           CODE(1СЧ15=1СМ17,16ПВOWI=,1СЧ15=1СМ12,16ПВOWA=,1СЧ16=1СМ14,16ПВ74101=,);
           CODE(1СЧ15=1СМ16,1СМ13=16ПВOWR,1СЧ15=СМ13,16ПВOWB=,);
           CODE(1ИА12=11ПА,12ПА3=1СЧ15,16ПВOWS=,1ИА12=15ПА,12ПА-2=14ПВГТ,);
           CODE(1ИА20=15ПА,1СЧ16=1СМ17,16ПВWI=,1ИА20=15ПА,16ПВWL=,1ИА20=15ПА,16ПВRF=,);
           READ(T, W); WRITELN(W:4)
         _END.",
        "",
    );
    assert_eq!(run.stdout, "    -42 ABCDEF Z-9.25E+00   TRUE    ABCAB -42\n", "{}", run.stderr);
}

#[test]
fn code_works_files_and_converts_numbers_through_the_entries_of_1988() {
    let run = run_as_in_1988(
        "_PROGRAM P; _VAR N: INTEGER; X: REAL; A: ALFA; F: _FILE _OF INTEGER;
         _BEGIN
           REWRITE(F); F@ := 1; PUT(F); CODE(1ИА15=15ПА,16ПВRWF=,);
           _FOR N := 5 _TO 6 _DO _BEGIN F@ := N; CODE(1ИА15=15ПА,16ПВPF=,) _END;
           RESET(F); WRITE(F@:2); CODE(1ИА15=15ПА,16ПВ74041=,); WRITE(F@:2);
           N := -3; CODE(1СЧ12=16ПВR,1ЗЧ13=,); X := X / 2; CODE(1СЧ13=16ПВTR,1ЗЧ12=,); WRITE(N:3);
           N := 12345B; CODE(1СЧ12=16ПВIA,1ЗЧ14=16ПВAI,); N := ; WRITELN(A:7, N:5)
         _END.",
        "",
    );
    assert_eq!(run.stdout, " 5 6 -2 012345 5349\n", "{}", run.stderr);
}

/// The first three numbers are as that library printed them, although two are rounded wrongly.
#[test]
fn reals_of_1988_have_the_recorded_last_digits() {
    let run = run_as_in_1988(
        "_PROGRAM P; _VAR X: REAL;
         _BEGIN
           WRITELN(0.0625:0:1, 1 / 1024:0:5);
           CODE(СЧW=ПБOVER,С;W:7757777777777777,К;OVER:); X := ; WRITELN(X:0:10);
           WRITELN(0.0:0:3, 1E-18 / 16:0:3, 9.9996:0:3)
         _END.",
        "",
    );
    let expected = "  6.2E-02 9.76562E-04\n 9.2233720368E+18\n 0.000E+00 6.250E-20 1.000E+01\n";
    assert_eq!(run.stdout, expected, "{}", run.stderr);
}

#[test]
fn a_block_of_the_dialogue_system_gets_its_command_and_says_when_it_leaves() {
    let run = run_as_in_1988(
        "(*=T-*) _PROGRAM P; _VAR MARK, WORD: ALFA; USER: _ARRAY [0..61] _OF INTEGER; LINE: TEXT; PAGE: @INTEGER;
         _PROCEDURE ENTER(_VAR F: TEXT; _VAR U: INTEGER; N: INTEGER); _( CODE(ПБ76021=) _);
         _PROCEDURE LEAVE(_VAR F: TEXT; _VAR U: INTEGER; N: INTEGER); _( CODE(ПБ76022=) _);
         _FUNCTION NAME(_VAR A: ALFA; N: INTEGER): BOOLEAN; _( CODE(=14ПВ77400,) _);
         _FUNCTION NUMBER(BASE: INTEGER): INTEGER; _( CODE(=14ПВ77463,); NUMBER := -7 _);
         _PROCEDURE FETCH(UNIT, ZONE: INTEGER); _( CODE(=14ПВ77451,) _);
         _PROCEDURE KEEP(UNIT, ZONE: INTEGER); _( CODE(=14ПВ77457,) _);
         _BEGIN
           CODE(СЧ76233=); MARK := ; ENTER(LINE, USER[0], 62);
           PAGE := PTR(64000B); PAGE@ := 5; KEEP(66B, 3); PAGE@ := 6; FETCH(0, 660003B);
           WRITELN(MARK, NAME(WORD, 3), WORD, NUMBER(8):3, NUMBER(10):3, NAME(WORD, 3), PAGE@:2);
           LEAVE(LINE, USER[0], 62); WRITELN('NEVER')
         _END.",
        "GAMES 17\n",
    );
    assert_eq!(
        support::fold(&run.stdout),
        support::fold(" ==* ТАМБОВ  TRUEGAM    15 -7 FALSE 5\n")
    );
    assert!(run.status == 0 && run.stderr.contains("ANOTHER BLOCK"), "{}", run.stderr);
}

#[test]
fn a_label_of_code_may_lie_beyond_a_short_address() {
    let filler = "I := I * I;".repeat(2500);
    let text = format!(
        "_PROGRAM P; _VAR I: INTEGER;
         _BEGIN I := 0; {filler} CODE(СЧW=ПБOVER,С;W:52,К;OVER:); I := ; WRITELN(I:1) _END."
    );
    assert_eq!(run_as_in_1988(&text, "").stdout, "42\n");
}

#[test]
fn a_text_that_needs_the_dialect_of_1988_gets_a_hint() {
    let hinted = |body: &str| {
        let text =
            format!("_PROGRAM P; _VAR A: ALFA; R: _RECORD X: ALFA _END; _BEGIN {body} _END.");
        let folder = folder_with(&[("p.pas", text.as_bytes())]);
        bezam(folder.path(), "build p.pas -o p.bzo", b"").stderr.contains("--dialect 1988")
    };
    for body in ["A := ''", "R := ['AB']", "CODE(16ПВOWL=,)", "CODE(ПБ76021=)"] {
        assert!(hinted(body), "{body}");
    }
    for body in ["A := 'AB'", "R := ['ABCDEF']", "A := 1", "CODE(ПБ76002=)"] {
        assert!(!hinted(body), "{body}");
    }
}
