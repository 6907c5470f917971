//! Random formats, and values that they can show. `text` must give what the model does, and `sense`
//! must undo it.

use crate::generators::Choices;

/// A program, and the lines that it prints.
pub fn case(choices: &mut Choices) -> (String, Vec<String>) {
    let (mut statements, mut lines) = (Vec::new(), Vec::new());
    for _ in 0..=choices.below(5) {
        let (format, value, shown, meant) =
            if choices.one_in(4) { string(choices) } else { number(choices) };
        let format = format!("‘{}’", with_repeats(choices, &format));
        let used = if choices.one_in(2) { &format } else { "F" };
        statements.push(format!("F := {format}; T := ({value}) text {used}; LIBRARY('PRINT', '(' ← T ← ')', T sense {used} = {meant}, T sense {used} text {used} = T)"));
        lines.push(format!("({shown}) 1 1"));
    }
    (format!("begin strings F, T; integer TWO; TWO := 2;\n{}\nend", statements.join(";\n")), lines)
}

/// A format, a value, its text, and the value that this stands for.
type Sample = (String, String, String, String);

fn number(choices: &mut Choices) -> Sample {
    let has_exponent = choices.one_in(4);
    let (sign, sign_is_last) = (choices.pick(&["", "+", "-"]), !has_exponent && choices.one_in(4));
    let optional = |choices: &mut Choices| if has_exponent { 0 } else { choices.below(3) };
    let floating = if sign.is_empty() || sign_is_last { 0 } else { optional(choices) };
    let suppressed = choices.pick(&["P", "*"]).repeat(optional(choices));
    let (fraction, point, truncates) =
        (choices.below(3), choices.pick(&[".", "T"]), choices.one_in(3));
    let nines = choices.below(3).max((fraction == 0 && suppressed.is_empty()).into());
    let scale = if fraction == 0 { optional(choices) } else { 0 };
    let whole = sign.repeat(floating) + &suppressed + &"9".repeat(nines);
    let places = (whole.len() + fraction) as u32;

    // The value has one digit more than is shown.
    let lowest = if has_exponent { 10i64.pow(places) } else { 0 };
    let length = if has_exponent { places } else { choices.below(places as usize + 1) as u32 };
    let digits =
        choices.within(lowest..=(10i64.pow(length + 1) - 1).min(10i64.pow(places + 1) - 6));
    let kept = (digits + if truncates { 0 } else { 5 }) / 10;
    let exponent = if has_exponent { choices.within(-9..=9) } else { 0 };
    let (power, minus) = (
        exponent + scale as i64 - fraction as i64,
        if !sign.is_empty() && choices.one_in(2) { "-" } else { "" },
    );

    let mark = if minus == "-" && kept > 0 { "-".into() } else { sign.replace('-', " ") };
    let spelt = format!("{kept:0width$}", width = places as usize);
    let zeros = spelt.len() - spelt.trim_start_matches('0').len();
    let blank_signs = zeros.min(floating);
    let filler = |(place, symbol): (usize, char)| match symbol {
        '*' | 'P' if place < zeros => {
            if symbol == '*' {
                '*'
            } else {
                ' '
            }
        }
        _ => char::from(spelt.as_bytes()[place]),
    };
    let mut shown: String = whole.chars().enumerate().skip(blank_signs).map(filler).collect();
    let mut format = whole.clone() + &"M".repeat(scale);
    if fraction > 0 {
        format += &(point.to_owned() + &"9".repeat(fraction));
        shown += &(point.replace('T', "") + &spelt[whole.len()..]);
    }
    format += if truncates { "U" } else { "" };
    let (mut format, mut shown) = match sign_is_last {
        true => (format + sign, shown + &mark),
        false => (sign.to_owned() + &format, " ".repeat(blank_signs) + &mark + &shown),
    };
    if has_exponent {
        (format, shown) = (format + "⏨+99", format!("{shown}⏨{exponent:+03}"));
    }
    (
        format!(" {format}"),
        format!("{minus}{digits}⏨{}", power - 1),
        format!(" {shown}"),
        format!("{minus}{kept}⏨{power}"),
    )
}

fn string(choices: &mut Choices) -> Sample {
    let [mut format, mut value, mut shown] = [const { String::new() }; 3];
    for _ in 0..=choices.below(12) {
        let (symbol, element, inserted) = match choices.below(6) {
            0 => (" ", "", " "),
            1 => ("‘-‘S’’", "", "-‘S’"),
            2 => ("E", choices.pick(&["‘’", "‘A‘9’’", "Z"]), ""),
            _ => ("S", choices.pick(&["0", "Я", " ", "("]), ""),
        };
        (format, value, shown) = (format + symbol, value + element, shown + element + inserted);
    }
    let value = format!("‘{value}’");
    (format, value.clone(), shown, value)
}

fn with_repeats(choices: &mut Choices, format: &str) -> String {
    let symbols: Vec<_> = format.chars().collect();
    let run = |run: &[char]| match choices.below(3) {
        _ if run.len() == 1 || "‘’".contains(run[0]) => String::from_iter(run),
        0 => String::from_iter(run),
        1 => format!("{}({})", run[0], run.len()),
        _ => format!("{}(TWO + {})", run[0], run.len() - 2),
    };
    symbols.chunk_by(PartialEq::eq).map(run).collect()
}
