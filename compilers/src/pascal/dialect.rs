//! The forms of Pascal that the front end reads, and how a text shows which it is in.

use super::token::{Name, Symbol};

/// The two states of Pascal-Autocode that are known.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum PascalDialect {
    /// As the manual of 1979 has it.
    #[default]
    Manual,
    /// As the compiler of 1988 has it, where the two conflict.
    Compiler,
}

/// The rules by which one text is read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Dialect {
    Of1979,
    Of1988,
    /// Standard Pascal as textbooks print it.
    Plain,
}

impl Dialect {
    /// A text is plain Pascal unless it has an underscored keyword.
    pub fn of(text: &str, asked: PascalDialect) -> Self {
        if has_underscored_keyword(text) { asked.into() } else { Self::Plain }
    }

    /// A name with as many characters as count in this dialect.
    pub fn name(self, spelling: &str) -> Name {
        if self == Self::Plain { Name::whole(spelling) } else { Name::new(spelling) }
    }

    /// A keyword or a sign as a message shows it.
    pub fn show(self, symbol: Symbol) -> String {
        match symbol.spelling().strip_prefix('_') {
            Some(word) if self == Self::Plain => format!("`{}`", word.to_lowercase()),
            None if self == Self::Plain && symbol == Symbol::Arrow => "`^`".into(),
            _ => format!("`{}`", symbol.spelling()),
        }
    }
}

impl From<PascalDialect> for Dialect {
    fn from(dialect: PascalDialect) -> Self {
        match dialect {
            PascalDialect::Manual => Self::Of1979,
            PascalDialect::Compiler => Self::Of1988,
        }
    }
}

/// Comments, strings and the inside of a name such as `list_end` do not count.
fn has_underscored_keyword(text: &str) -> bool {
    let is_name_part = |character: char| character.is_alphanumeric() || character == '_';
    let mut rest = text;
    while let Some(first) = rest.chars().next() {
        let after = &rest[first.len_utf8()..];
        let past = |closer| after.split_once(closer).map_or("", |(_, rest)| rest);
        rest = match first {
            '(' if after.starts_with('*') => past("*)"),
            '{' => past("}"),
            '%' => past("\n"),
            '/' if after.starts_with('/') => past("\n"),
            '\'' => after.split_once(['\'', '\n']).map_or("", |(_, rest)| rest),
            '_' => {
                let end = after.find(|next: char| !next.is_alphanumeric()).unwrap_or(after.len());
                let is_keyword = Symbol::keyword(Name::new(&after[..end])).is_some();
                if is_keyword || after.starts_with(['(', ')']) {
                    return true;
                }
                &after[end..]
            }
            _ if first.is_alphanumeric() => after.trim_start_matches(is_name_part),
            _ => after,
        };
    }
    false
}
