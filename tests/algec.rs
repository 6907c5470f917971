//! The storage of ALGEC's strings and arrays.

mod support;

use bezam::{EngineKind, Language, MachineKind, Stop};
use support::{compile_for, run};

/// Both machines must print the same. `ROOM` stands for most of the words that each has.
fn output_of(text: &str) -> String {
    let machines = [(MachineKind::Besm6, "28000"), (MachineKind::Zam41, "254000")];
    let [first, second] = machines.map(|(machine, room)| {
        let program = compile_for(machine, Language::Algec, &text.replace("ROOM", room));
        let run = run(&program, EngineKind::default(), b"", u64::MAX);
        assert_eq!(run.stop, Stop::Finished, "{} on the {machine}", run.output);
        run.output
    });
    assert_eq!(first, second);
    first
}

/// A real takes two words on the ZAM-41, and everything else one.
#[test]
fn components_of_different_widths_are_copied_passed_and_sorted() {
    let text = "begin compound array K, L[1:2]. (integer I; real X; string S; real Y); real array R[1:5];
        procedure SHOW(C); value C; compound array C; LIBRARY('PRINT', C);
        K[1].I := 1; K[1].X := 2.5; K[1].S := 'AB'; K[1].Y := -3.25; K[2].I := 4; K[2].X := 5.5; K[2].Y := 6.75;
        L := K; SHOW(L);
        R[1:4] := K.(I, Y); R[5] := 0.5; LIBRARY('PRINT', K.(I, X) × 2);
        LIBRARY('SORT', R, 1, 5); LIBRARY('PRINT', R)
      end";
    assert_eq!(output_of(text), "1 2.5 AB -3.25 4 5.5  6.75\n2 5 8 11\n-3.25 0.5 1 4 6.75\n");
}

/// The array leaves the strings little room, and the last block needs it back.
#[test]
fn many_concatenations_run_in_constant_memory() {
    let text = "begin strings S, T; integers I, N; N := 0;
        begin integer array BALLAST[1:ROOM];
          for I := 1 : 200000 do begin
            S := S ← 'AB';
            if LENGTH(S) > 100 + (I - I ÷ 97 × 97) then begin N := N + LENGTH(S); T := S; S := '' end
          end
        end;
        begin integer array BALLAST[1:ROOM]; LIBRARY('PRINT', N + LENGTH(S), T[elements 1:4]) end
      end";
    assert_eq!(output_of(text), "400000 ABAB\n");
}

#[test]
fn the_strings_of_a_block_go_with_it() {
    let text = "begin integers I, K, N; string LINE; LINE := 'X' text 'S(200)'; N := 0;
        for I := 1 : 300 do begin
          compound array TABLE[1 : integer ROWS]. (string NAME; string array NOTES[1 : integer COUNT]);
          COUNT := 0;
          for K := 1 : 60 do begin
            ROWS := K; COUNT := K ÷ 20 + 1; TABLE[K].NAME := K text '99' ← LINE; TABLE[K].NOTES := I text '999' ← LINE
          end;
          for K := 1 : 60 do N := N + TABLE[K].NAME[elements 1:2] sense '99' + TABLE[K].NOTES[1 elements 1:3] sense '999'
        end;
        LIBRARY('PRINT', N)
      end";
    assert_eq!(
        output_of(text),
        format!("{}\n", 300 * (1..=60).sum::<i32>() + 60 * (1..=300).sum::<i32>())
    );
}

#[test]
fn a_line_ends_at_its_last_mark_on_both_machines() {
    let text = "begin LIBRARY('PRINT', 'AB' text 'S(5)', ''); LIBRARY('PRINT', ' ') end";
    for &machine in Language::Algec.machines() {
        let program = support::compile_for(machine, Language::Algec, text);
        assert_eq!(support::run_everywhere(&program, b"").output, "AB\n\n", "{machine}");
    }
}
