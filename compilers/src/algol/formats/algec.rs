//! Checks the formats that are known before the run (2.7).

/// The most symbols that the library takes in a number format.
const MAX_NUMBER_SYMBOLS: usize = 250;
const MAX_REPEAT: usize = 32_767;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Number,
    String,
}

impl Format {
    pub fn of(text: &str) -> Result<Self, String> {
        let runs = runs(text)?;
        if runs.iter().all(|(symbol, _)| "SCE ‘".contains(*symbol)) {
            return Ok(Self::String);
        } else if runs.iter().map(|(_, count)| count).sum::<usize>() > MAX_NUMBER_SYMBOLS {
            return Err(format!("it has more than the limit of {MAX_NUMBER_SYMBOLS} symbols"));
        }
        let symbols: String = runs
            .into_iter()
            .filter(|&(symbol, _)| symbol != ' ')
            .flat_map(|(symbol, count)| std::iter::repeat_n(symbol, count))
            .collect();
        let is_valid = match symbols.split_once('⏨') {
            Some((mantissa, exponent)) => {
                is_mantissa(mantissa)
                    && is_fixed(exponent)
                    && !exponent.contains(['.', 'T', 'M', 'U'])
            }
            None => is_fixed(&symbols),
        };
        if is_valid {
            Ok(Self::Number)
        } else {
            Err("its symbols make neither a number format nor a string format".into())
        }
    }
}

/// Lists each symbol with its repeat. An insert is listed as its opening quote.
fn runs(mut text: &str) -> Result<Vec<(char, usize)>, String> {
    let mut runs = Vec::new();
    while let Some(symbol) = text.chars().next() {
        let mut depth = 0;
        let ends_element = |character| {
            depth += i32::from(character == '‘') - i32::from(character == '’');
            depth <= 0
        };
        text = text.split_once(ends_element).map_or("", |(_, rest)| rest);
        let mut count = 1;
        if let Some(rest) = text.strip_prefix('(').filter(|_| "9P*+-MSCE ".contains(symbol)) {
            let (repeat, rest) = rest.split_once(')').ok_or("a repeat has no closing bracket")?;
            let number = repeat
                .replace(' ', "")
                .parse()
                .ok()
                .filter(|count| (1..=MAX_REPEAT).contains(count));
            (count, text) =
                (number.ok_or(format!("a repeat must be from 1 to {MAX_REPEAT}"))?, rest);
        }
        runs.push((symbol, count));
    }
    Ok(runs)
}

fn is_fixed(format: &str) -> bool {
    let unsigned = after_run(format, ['+', '-']);
    let fraction = after_run(unsigned, ['P', '*']).trim_start_matches('9');
    let has_whole = fraction.len() < unsigned.len();
    let rest = match fraction.chars().next() {
        Some('M') if has_whole => Some(fraction.trim_start_matches('M')),
        Some('M') => after_nines(fraction.trim_start_matches('M')),
        Some('.' | 'T') => after_nines(&fraction[1..]),
        _ => has_whole.then_some(fraction),
    };
    let sign = rest.map(|rest| rest.strip_prefix('U').unwrap_or(rest));
    sign == Some("") || matches!(sign, Some("+" | "-")) && unsigned == format
}

fn is_mantissa(format: &str) -> bool {
    let unsigned = format.strip_prefix(['+', '-']).unwrap_or(format);
    is_fixed(unsigned) && !unsigned.contains(['+', '-', 'P', '*', 'M'])
}

/// Passes a run of one of the two symbols.
fn after_run(text: &str, symbols: [char; 2]) -> &str {
    text.chars()
        .next()
        .filter(|first| symbols.contains(first))
        .map_or(text, |first| text.trim_start_matches(first))
}

fn after_nines(text: &str) -> Option<&str> {
    text.strip_prefix('9').map(|rest| rest.trim_start_matches('9'))
}
