//! The tokens of the language.

use std::fmt;
use std::sync::LazyLock;

use bezam_emu::besm6::{Word, gost};
use rustc_hash::FxHashMap;

use crate::source::Span;

/// How many characters of a name count in Pascal-Autocode, and in plain Pascal.
const SHORT: usize = 6;
const LONG: usize = 31;

#[derive(Clone, Debug, PartialEq)]
pub enum Token {
    Symbol(Symbol),
    /// A name, with the keyword that it stands for where no name could stand.
    Name(Name, Option<Symbol>),
    /// A decimal or an octal number. An octal one may set the exponent field.
    Integer(Word),
    Real(f64),
    /// The codes of the characters.
    String(Vec<u8>),
    /// CODE with its brackets. The span is that of the autocode.
    Code(Span),
    EndOfText,
}

impl Token {
    /// The symbol that this is where no name could stand.
    pub fn symbol(&self) -> Option<Symbol> {
        match *self {
            Self::Symbol(symbol) => Some(symbol),
            Self::Name(_, keyword) => keyword,
            _ => None,
        }
    }
}

impl PartialEq<Symbol> for Token {
    fn eq(&self, symbol: &Symbol) -> bool {
        self.symbol() == Some(*symbol)
    }
}

/// The significant characters of a name, as their codes in GOST.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Name {
    length: u8,
    codes: [u8; LONG],
}

impl Name {
    /// A name of Pascal-Autocode, in which six characters count.
    pub fn new(spelling: &str) -> Self {
        Self::cut(spelling, SHORT)
    }

    /// A name of plain Pascal.
    pub fn whole(spelling: &str) -> Self {
        Self::cut(spelling, LONG)
    }

    fn cut(spelling: &str, longest: usize) -> Self {
        let mut name = Self { length: 0, codes: [0; LONG] };
        for code in spelling.chars().filter_map(gost::encode).take(longest) {
            name.codes[usize::from(name.length)] = code;
            name.length += 1;
        }
        name
    }

    pub fn codes(&self) -> &[u8] {
        &self.codes[..self.length.into()]
    }

    /// The first six characters, behind blanks.
    pub fn word(self) -> Word {
        let codes = &self.codes()[..SHORT.min(self.length.into())];
        let mut bytes = [gost::SPACE; SHORT];
        bytes[SHORT - codes.len()..].copy_from_slice(codes);
        Word::from_bytes(bytes)
    }

    /// Whether this is how one of the dialects reads `spelling`.
    pub fn is(self, spelling: &str) -> bool {
        self == Self::new(spelling) || self == Self::whole(spelling)
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.codes().iter().filter_map(|&code| gost::glyph(code)).collect::<String>())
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
    pub fn spelling(self) -> &'static str {
        SPELLINGS[self as usize].1
    }

    pub fn is_keyword(self) -> bool {
        self.spelling().starts_with('_')
    }

    /// The keyword that `name` is when underscored. Of a keyword too, six characters count.
    pub fn keyword(name: Name) -> Option<Self> {
        static KEYWORDS: LazyLock<FxHashMap<Name, Symbol>> = LazyLock::new(|| keywords(Name::new));
        KEYWORDS.get(&name).copied()
    }

    /// The keyword that `name` is in plain Pascal, which leaves the dialect's own words free.
    pub fn reserved(name: Name) -> Option<Self> {
        static KEYWORDS: LazyLock<FxHashMap<Name, Symbol>> =
            LazyLock::new(|| keywords(Name::whole));
        KEYWORDS.get(&name).copied().filter(|keyword| {
            !matches!(keyword, Self::Back | Self::Branch | Self::Exit | Self::Go | Self::Select)
        })
    }
}

fn keywords(name: fn(&str) -> Name) -> FxHashMap<Name, Symbol> {
    let entry = |&(symbol, spelling): &(_, &str)| Some((name(spelling.strip_prefix('_')?), symbol));
    SPELLINGS.iter().filter_map(entry).collect()
}
