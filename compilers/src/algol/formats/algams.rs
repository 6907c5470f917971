//! Checks the formats of OUTPUT that are known before the run (6.3.3 to 6.3.6).

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Number,
    Logical,
    Text,
    Layout,
}

impl Format {
    pub fn of(text: &str) -> Result<Self, &'static str> {
        let text = text.replace(' ', "");
        let (kind, rest) = text.split_at(text.chars().next().map_or(0, char::len_utf8));
        match (kind, rest) {
            ("T", "") => Ok(Self::Text),
            ("L", "") => Ok(Self::Logical),
            ("L", _) => {
                let rest = after_repeated(rest, "B");
                let rest = rest.strip_prefix("5F").or(rest.strip_prefix('F'));
                rest.filter(|rest| after_repeated(rest, "B").is_empty())
                    .map(|_| Self::Logical)
                    .ok_or("is not a logical format (6.3.4.1)")
            }
            ("E" | "Y" | "Z", "") | ("Y" | "Z", "I") => Ok(Self::Number),
            ("E" | "Y" | "Z", _) => {
                let rest = after_integer(rest);
                let rest =
                    rest.strip_prefix('.').map_or(rest, |fraction| after_repeated(fraction, "DB"));
                let rest = if kind == "E" {
                    rest.strip_prefix('⏨').map(after_integer)
                } else {
                    Some(rest)
                };
                rest.filter(|rest| rest.is_empty())
                    .map(|_| Self::Number)
                    .ok_or("is not a number format (6.3.3.1)")
            }
            _ if !text.is_empty() && after_repeated(&text, "B/X×*").is_empty() => Ok(Self::Layout),
            _ => Err("is not a format (6.3); text is written as OUTPUT(1, 'T', '…')"),
        }
    }
}

fn after_integer(text: &str) -> &str {
    let text = after_repeated(text, "B");
    after_repeated(text.strip_prefix(['+', '-']).unwrap_or(text), "DB")
}

/// Passes any of the `signs`, each of which may have a number before it.
fn after_repeated<'a>(mut text: &'a str, signs: &str) -> &'a str {
    while let Some(rest) = text
        .trim_start_matches(|digit: char| digit.is_ascii_digit())
        .strip_prefix(|sign| signs.contains(sign))
    {
        text = rest;
    }
    text
}
