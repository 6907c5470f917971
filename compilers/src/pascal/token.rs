//! The tokens of the language.

use std::fmt;

use bezam_emu::besm6::{Word, gost};

use crate::source::Span;

#[derive(Clone, Debug, PartialEq)]
pub enum Token {
    Symbol(Symbol),
    Name(Name),
    /// Decimal or octal. An octal constant may set the exponent field.
    Integer(Word),
    Real(f64),
    /// The character codes.
    String(Vec<u8>),
    /// CODE with its brackets. The span is that of the autocode.
    Code(Span),
    End,
}

/// The six significant characters of a name, as their codes behind blanks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Name([u8; 6]);

impl Name {
    pub fn new(spelling: &str) -> Self {
        let mut codes = [gost::SPACE; 6];
        for code in spelling.chars().filter_map(gost::encode).take(6) {
            codes.rotate_left(1);
            codes[5] = code;
        }
        Self(codes)
    }

    pub fn word(self) -> Word {
        Word::from_bytes(self.0)
    }

    pub fn is(self, spelling: &str) -> bool {
        self == Self::new(spelling)
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(
            self.0.iter().filter_map(|&code| gost::glyph(code)).collect::<String>().trim_start(),
        )
    }
}

macro_rules! symbols {
    ($($symbol:ident $spelling:literal)*) => {
        /// Keywords and punctuation.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Symbol {
            $($symbol),*
        }

        const SPELLINGS: &[(Symbol, &str)] = &[$((Symbol::$symbol, $spelling)),*];
    };
}

symbols! {
    And "_AND" Array "_ARRAY" Back "_BACK" Begin "_BEGIN" Branch "_BRANCH"
    Case "_CASE" Const "_CONST" Div "_DIV" Do "_DO" Downto "_DOWNTO"
    Else "_ELSE" End "_END" Exit "_EXIT" File "_FILE" For "_FOR"
    Function "_FUNCTION" Go "_GO" Goto "_GOTO" If "_IF" In "_IN"
    Label "_LABEL" Mod "_MOD" Nil "_NIL" Not "_NOT" Of "_OF"
    Or "_OR" Packed "_PACKED" Procedure "_PROCEDURE" Program "_PROGRAM" Record "_RECORD"
    Repeat "_REPEAT" Select "_SELECT" Set "_SET" Then "_THEN" To "_TO"
    Type "_TYPE" Until "_UNTIL" Var "_VAR" While "_WHILE" With "_WITH"
    Plus "+" Minus "-" Star "*" Slash "/" Equal "=" NotEqual "<>"
    Less "<" LessOrEqual "<=" Greater ">" GreaterOrEqual ">=" Open "(" Close ")"
    OpenBracket "[" CloseBracket "]" Becomes ":=" Period "." Range ".." Comma ","
    Colon ":" Semicolon ";" Arrow "@"
}

impl Symbol {
    pub fn is_keyword(self) -> bool {
        SPELLINGS[self as usize].1.starts_with('_')
    }

    /// The keyword that `name` is when underlined. Of a keyword too, six characters count.
    pub fn keyword(name: Name) -> Option<Self> {
        let name = name.to_string();
        let matches = |spelling: &str| {
            spelling.strip_prefix('_').is_some_and(|word| word[..word.len().min(6)] == name)
        };
        SPELLINGS.iter().find(|(_, spelling)| matches(spelling)).map(|&(symbol, _)| symbol)
    }
}

impl fmt::Display for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "`{}`", SPELLINGS[*self as usize].1)
    }
}
