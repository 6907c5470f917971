//! The keywords of Appendix E. None is reserved: any may also be a label.

/// A section keeps to the version of its heading.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Version {
    Polish,
    English,
}

macro_rules! keywords {
    ($($name:ident $polish:literal $english:literal,)*) => {
        #[derive(Clone, Copy, PartialEq, Eq)]
        pub enum Keyword {
            $($name,)*
        }

        const SPELLINGS: &[(Keyword, [&str; 2])] = &[$((Keyword::$name, [$polish, $english])),*];
    };
}

keywords! {
    Move "PRZESLIJ" "MOVE",
    Read "CZYTAJ" "READ",
    Write "PISZ" "WRITE",
    Copy "KOPIUJ" "COPY",
    Put "WSTAW" "PUT",
    Get "POBIERZ" "GET",
    Save "SCHOWAJ" "SAVE",
    Restore "USTAW" "RESTORE",
    Exchange "ZAMIEN" "EXCHANGE",
    Set "UMIESC" "SET",
    Clear "USUN" "CLEAR",
    Delete "SKRESL" "DELETE",
    Eq "RW" "EQ",
    Gt "WK" "GT",
    Lt "MN" "LT",
    Pr "PP" "PR",
    Fl "NS" "FL",
    Er "RZ" "ER",
    Goto "SKOCZ" "GOTO",
    Call "WYKONAJ" "CALL",
    Gomi "SKOMI" "GOMI",
    Gopl "SKOPL" "GOPL",
    Cami "WYMI" "CAMI",
    Capl "WYPL" "CAPL",
    Gona "SKONA" "GONA",
    Goin "SKOIN" "GOIN",
    Cana "WYNA" "CANA",
    Cain "WYIN" "CAIN",
    Return "WROC" "RETURN",
    Add "DODAJ" "ADD",
    Sub "ODEJMIJ" "SUB",
    Mult "MNOZ" "MULT",
    Div "DZIEL" "DIV",
    Word "SLOWO" "WORD",
    Number "LICZBA" "NUMBER",
    Compress "ZBIJ" "COMPRESS",
    Split "ROZBIJ" "SPLIT",
    Search "SZUKAJ" "SEARCH",
    Shift "OMIN" "SHIFT",
    Find "ZNAJDZ" "FIND",
    Sec "SZL" "SEC",
    Shic "OML" "SHIC",
    Reset "COFNIJ" "RESET",
    Pack "PAKUJ" "PACK",
    Stop "STOP" "STOP",
    Gosec "IDZ" "GOSEC",
    Index "INDEKS" "INDEX",
    Name "NAZWA" "NAME",
    Workspace "ROBOCZE" "WORKSPACE",
    Start "START" "START",
    Space "POLE" "SPACE",
    Proc "PROC" "PROC",
    End "KONIEC" "END",
    Section "SEKCJA" "SECTION",
    Ends "KONS" "ENDS",
    Konp "KONP" "KONP",
    Sest "SEST" "SEST",
}

impl Keyword {
    /// The keyword that `word` is in either version.
    pub fn of(word: &str) -> Option<Self> {
        SPELLINGS
            .iter()
            .find(|(_, spellings)| spellings.contains(&word))
            .map(|&(keyword, _)| keyword)
    }

    pub fn spelling(self, version: Version) -> &'static str {
        SPELLINGS[self as usize].1[version as usize]
    }
}
