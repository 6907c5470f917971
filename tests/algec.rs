//! The storage of ALGEC's strings and arrays.

mod support;

use bezam::{EngineKind, Language, Stop};
use support::{compile, run};

fn output_of(text: &str) -> String {
    let run = run(&compile(Language::Algec, text), EngineKind::default(), b"", u64::MAX);
    assert_eq!(run.stop, Stop::Finished, "{}", run.output);
    run.output
}

/// The array leaves the strings little room, and the last block needs it back.
#[test]
fn a_million_concatenations_run_in_constant_memory() {
    let text = "begin strings S, T; integers I, N; N := 0;
        begin integer array BALLAST[1:28000];
          for I := 1 : 1000000 do begin
            S := S ← 'AB';
            if LENGTH(S) > 100 + (I - I ÷ 97 × 97) then begin N := N + LENGTH(S); T := S; S := '' end
          end
        end;
        begin integer array BALLAST[1:28000]; LIBRARY('PRINT', N + LENGTH(S), T[elements 1:4]) end
      end";
    assert_eq!(output_of(text), "2000000 ABAB\n");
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
