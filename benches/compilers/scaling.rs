//! How the time of compilation grows with the source.

use std::time::Instant;

use bezam_compilers::{Language, Options, Source, compile};

use super::Outcome;

const ROUNDS: usize = 9;
/// The longer source of each pair is about as long as fits in core.
const PIECES: [usize; 2] = [30, 300];
const MOST_GROWTH: f64 = 12.0;

/// A program made of so many pieces.
type Shape = fn(usize) -> String;

const SHAPES: [(&str, Language, Shape); 5] = [
    ("Pascal, one long routine", Language::Pascal, |count| {
        let body = pieces(count, |n| {
            format!("_FOR I := 1 _TO N _DO _IF A[I] > {n} _THEN S := S + A[I] * N;\n")
        });
        format!("_PROGRAM P; {PASCAL_VARIABLES} _BEGIN READ(N); {body} WRITELN(S) _END.")
    }),
    ("Pascal, many routines", Language::Pascal, |count| {
        let routines = pieces(count, |n| {
            let next = n + 1;
            format!(
                "_PROCEDURE P{next}(K: INTEGER); _BEGIN _WHILE K > {n} _DO K := K - A[K]; P{n}(K + S) _END;\n"
            )
        });
        format!(
            "_PROGRAM P; {PASCAL_VARIABLES} _PROCEDURE P0(K: INTEGER); _BEGIN S := K _END; {routines} _BEGIN READ(N); P{count}(N) _END."
        )
    }),
    ("Pascal, tangled jumps", Language::Pascal, |count| {
        let labels = pieces(count, |n| format!("{}, ", n + 1));
        let body = pieces(count, |n| {
            format!("{}: S := S + A[N]; _IF S > {n} _THEN _GOTO {};\n", n + 1, n * 7 % count + 1)
        });
        format!(
            "_PROGRAM P; _LABEL {labels} 9999; {PASCAL_VARIABLES} _BEGIN READ(N); {body} 9999: _END."
        )
    }),
    ("ALGAMS, one long block", Language::Algams, |count| {
        let body = pieces(count, |n| {
            format!("for I := 1 step 1 until N do if A[I] > {n} then S := S + A[I] * N;\n")
        });
        format!("begin integer I, N; real S; array A[1:99]; INPUT(0, N); {body} end")
    }),
    ("ALGAMS, many calls by name", Language::Algams, |count| {
        let body = pieces(count, |n| format!("S := S + SUM(I, A[I] + {n});\n"));
        format!(
            "begin integer I; real S; array A[1:99]; real procedure SUM(K, X); integer K; real X;
             begin real T; T := 0; for K := 1 step 1 until 99 do T := T + X; SUM := T end; {body} end"
        )
    }),
];

const PASCAL_VARIABLES: &str = "_VAR I, N, S: INTEGER; A: _ARRAY [1..99] _OF INTEGER;";

/// The two sources take turns, and the best time of each counts.
pub fn measure() -> Outcome<bool> {
    println!("| Source | Short, ms | Ten times as long, ms | Ratio |\n|---|---|---|---|");
    let mut is_met = true;
    for (name, language, shape) in SHAPES {
        let sources = PIECES.map(|count| Source::new(name, &shape(count)));
        let mut best = [f64::MAX; 2];
        for _ in 0..ROUNDS {
            for (source, best) in sources.iter().zip(&mut best) {
                let start = Instant::now();
                compile(language, source, &Options::default())
                    .map_err(|errors| errors[0].render(source, false))?;
                *best = best.min(1000.0 * start.elapsed().as_secs_f64());
            }
        }
        let [short, long] = best;
        println!("| {name} | {short:.1} | {long:.1} | {:.1} |", long / short);
        is_met &= long / short <= MOST_GROWTH;
    }
    Ok(is_met)
}

fn pieces(count: usize, piece: impl Fn(usize) -> String) -> String {
    (0..count).map(piece).collect()
}
