//! Runs the programs with which leobru/re-pult has probed the library of 1988, and compares what
//! they print with the results that are recorded there.
//!
//! Four defects of that library are not copied, so for zero, reals below 2^-60, the lowest real and
//! the lowest integer the right text is expected.

use std::collections::BTreeMap;
use std::error::Error;
use std::fs;
use std::path::PathBuf;

use bezam::{Language, Program, Stop};
use bezam_emu::besm6::{Division, Word};

use crate::dialogue::folded;

type Outcome<T> = Result<T, Box<dyn Error>>;

/// Each program has what its output or its fault must hold, and a test of its rows of numbers.
type Probe = (&'static str, &'static [&'static str], fn(&[Vec<&str>]) -> bool);

const PROBES: [Probe; 9] = [
    (
        "runtime",
        &[
            "АРИФМЕТИКА 7 2   9.250E+00",
            "ПЕРЕКОДИРОВКА 012345 152",
            "МНОЖЕСТВА 4 3",
            "ФАЙЛ 530965",
            "ТЕКСТ 123 45",
            "АДСИС ПРОШЛА",
        ],
        has_no_rows,
    ),
    ("bounds", &["ГР ИНД.СТР= 00005"], has_no_rows),
    ("file-error", &["ОШ.АДСИС=03"], has_no_rows),
    ("heap-error", &["БОЛЬШОЙ NIL", "ПОСЛЕ NIL", "ВОССТАНОВЛЕНО 42"], has_no_rows),
    ("files", &["ЗАПИСИ 562600", "УПАКОВКА 3605", "ФАЙЛЫ ПРОШЛИ"], has_no_rows),
    ("terminal", &["ВВОД>", "ОТВЕТ А"], has_no_rows),
    ("real-compare", &["СРАВНЕНИЯ ПРОШЛИ"], has_no_rows),
    ("integer-print", &["ЦЕЛЫЕ ПРОВЕРЕНЫ"], has_the_integers),
    ("real-print", &["  1.3E+00", " 1.000E+01", " 8.674E-19", "ПРОВЕРЕНЫ"], has_the_widths),
];

/// The reals for which the record has another last digit than rounding gives.
const MISROUNDED: [(u64, &str); 14] = [
    (0o0650000000000000, "2.2204460492E-16"),
    (0o1450000000000001, "9.0949470178E-13"),
    (0o1750000000000001, "5.8207660913E-11"),
    (0o2150000000000000, "9.3132257461E-10"),
    (0o3050000000000000, "1.5258789062E-05"),
    (0o3110000000000000, "3.051757812E-05"),
    (0o3150000000000000, "6.10351562E-05"),
    (0o3250000000000000, "2.4414062E-04"),
    (0o3310000000000000, "4.882812E-04"),
    (0o3350000000000000, "9.76562E-04"),
    (0o3410000000000000, "1.95312E-03"),
    (0o3450000000000000, "3.9062E-03"),
    (0o3650000000000000, "6.2E-02"),
    (0o7310000000000000, "9.0071992548E+15"),
];

/// Gives a sentence on the probes that are among `programs`, if there are any.
pub fn report(programs: &BTreeMap<String, PathBuf>) -> Outcome<Option<String>> {
    let text_of = |name| programs.get(name).map(fs::read_to_string).transpose();
    let mut verdicts = Vec::new();
    for (name, wanted, test) in PROBES {
        let Some(text) = text_of(name)? else { continue };
        let printed = run(&text)?;
        let has_all = wanted.iter().all(|part| printed.contains(&folded(part)));
        let has_failed = ["ОШИБКА", "ПРОПУЩЕН"].iter().any(|word| printed.contains(&folded(word)));
        verdicts
            .push((name, has_all && !has_failed && rows(&printed).is_some_and(|rows| test(&rows))));
    }
    if let Some(template) = text_of("real-limit")? {
        let mut agrees = true;
        for value in with_negatives([1, 2, 16, 1024].map(|steps| Word::new((0o776 << 39) - steps)))
        {
            let word = format!("{:016o}", value.bits());
            agrees &= has_the_digits(&run(&template.replace("@WORD@", &word))?, &[value]);
        }
        verdicts.push(("real-limit", agrees));
    }
    if let Some(template) = text_of("real-boundaries")? {
        let mut agrees = true;
        for batch in boundaries().chunks(64) {
            let case = |(number, value): (usize, &Word)| {
                let word = value.bits();
                format!(
                    "CODE(СЧR{number}=ПБN{number},С;R{number}:{word:016o},К;N{number}:); X:=; PRINT;\n"
                )
            };
            let cases: String = batch.iter().enumerate().map(case).collect();
            agrees &= has_the_digits(&run(&template.replace("@CASES@", &cases))?, batch);
        }
        verdicts.push(("real-boundaries", agrees));
    }
    let count = verdicts.len();
    verdicts.retain(|&(_, agrees)| !agrees);
    verdicts
        .iter()
        .for_each(|(name, _)| eprintln!("{name}.pas does not give its recorded results"));
    let agreeing = count - verdicts.len();
    Ok((count > 0)
        .then(|| format!("Of {count} probes of АДСИС {agreeing} give the recorded results.")))
}

/// Gives the output and the cause of any fault. The record was made with the hardware's division.
fn run(text: &str) -> Outcome<String> {
    let program = Program::compile_with(Language::Pascal, "probe", text, &crate::as_in_1988())?;
    let run = crate::run_with(&program, "А\n", Division::Hardware)?;
    let cause = if let Stop::Fault(fault) = run.stop { fault.cause } else { String::new() };
    Ok(folded(&(run.output + &cause)))
}

/// Gives the fields in brackets, if the rows written to OUTPUT are the same as those read from a file.
fn rows(printed: &str) -> Option<Vec<Vec<&str>>> {
    let inner = printed.lines().filter_map(|line| line.strip_prefix('[')?.strip_suffix(']'));
    let mut rows: Vec<Vec<_>> = inner.map(|line| line.split("][").collect()).collect();
    let copy = rows.split_off(rows.len() / 2);
    (rows == copy).then_some(rows)
}

fn has_no_rows(rows: &[Vec<&str>]) -> bool {
    rows.is_empty()
}

fn has_the_integers(rows: &[Vec<&str>]) -> bool {
    let near_tens = (0..=12).flat_map(|power| [-1, 0, 1].map(|step| 10i64.pow(power) + step));
    let near_twos = (1..40).map(|power| 1i64 << power).flat_map(|n| [n - 1, -n, 1 - n, n, n + 1]);
    let ends = [(1 << 40) - 1, -1 << 40, 1 - (1 << 40)];
    let numbers =
        [0].into_iter().chain(near_tens.flat_map(|n| [n, -n])).chain(near_twos).chain(ends);
    let expected = numbers.map(|n| [0, 5, 16, 10].map(|width| format!("{n:width$}")));
    expected.map(|fields| fields.join("|")).eq(rows.iter().map(|row| row.join("|")))
}

fn has_the_widths(rows: &[Vec<&str>]) -> bool {
    let is_right = |field: &str, width: &str, digits: &str| {
        let [width, digits] = [width, digits].map(|number| number.parse().unwrap_or(0usize));
        field.len() == (width.max(8) + 1).max(digits.clamp(1, 10) + 7)
    };
    rows.len() == 38 * 9
        && rows.iter().all(|row| match row[..] {
            [_, width, digits, field] => is_right(field, width, digits),
            [_, plain, wide] => is_right(plain, "14", "4") && is_right(wide, "20", "4"),
            _ => false,
        })
}

/// Tells whether each value is printed as recorded, with one to ten digits after the point.
fn has_the_digits(printed: &str, values: &[Word]) -> bool {
    let expected =
        values.iter().flat_map(|value| (1..=10).map(|digits| recorded(value.to_f64(), digits)));
    rows(printed).is_some_and(|rows| {
        expected.map(|field| format!("{field:>27}")).eq(rows.iter().map(|row| row[row.len() - 1]))
    })
}

fn recorded(value: f64, digits: usize) -> String {
    let sign = if value < 0.0 { "-" } else { "" };
    let is_this = |&&(word, text): &&(u64, &str)| {
        Word::new(word).to_f64() == value.abs() && text.len() == digits + 6
    };
    if let Some((_, text)) = MISROUNDED.iter().find(is_this) {
        return format!("{sign}{text}");
    }
    // The host rounds a half to even. The next double is on the far side of any half, and of no other.
    let text = format!("{:.digits$E}", value.abs().next_up());
    let (factor, exponent) = text.split_once('E').expect("the format has an exponent");
    format!("{sign}{factor}E{:+03}", exponent.parse::<i32>().expect("an exponent is a number"))
}

/// Gives the powers of ten and of two with their neighbours, from 2^-60 on, where the record is sound.
fn boundaries() -> Vec<Word> {
    let tens =
        (-18..=18).map(|power| format!("1e{power}").parse::<f64>().expect("this is a number"));
    let powers = tens.chain((-60..=62).map(|power| 2f64.powi(power))).filter_map(Word::from_f64);
    let below = |power: Word| match power.mantissa().count_ones() {
        1 => Word::from_f64(power.to_f64() * (1.0 - 2f64.powi(-40))),
        _ => Some(Word::new(power.bits() - 1)),
    };
    let all =
        powers.flat_map(|power| [below(power), Some(power), Some(Word::new(power.bits() + 1))]);
    with_negatives(all.flatten().filter(|value| value.to_f64() >= 2f64.powi(-60))).collect()
}

fn with_negatives(values: impl IntoIterator<Item = Word>) -> impl Iterator<Item = Word> {
    values.into_iter().flat_map(|value| [Some(value), Word::from_f64(-value.to_f64())]).flatten()
}
