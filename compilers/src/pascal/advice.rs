//! What to write for the names that other Pascals have.

use super::dialect::Dialect;
use super::token::Name;

/// The names, with blanks between them, and what to write in their place.
#[rustfmt::skip]
const PLAIN: &[(&str, &str)] = &[
    ("STRING SHORTSTRING ANSISTRING", "write a type such as `packed array [1..20] of char`, which blanks fill"),
    ("LENGTH COPY POS CONCAT INSERT DELETE SETLENGTH", "a string is an array of characters, so keep its length in a variable and loop over it"),
    ("STR VAL INTTOSTR STRTOINT", "convert a number digit by digit, with `ord` and `chr`"),
    ("UPCASE LOWERCASE", "a small letter is `chr(ord(c) + 32)` of its capital"),
    ("INT64 QWORD COMP", "write `integer`, which reaches 1099511627775"),
    ("BREAK CONTINUE", "write `goto` with a label, or put the condition into the loop"),
    ("RESULT", "assign the result to the name of the function"),
    ("RANDOM RANDOMIZE RANDSEED", "write a generator, such as `seed := (25173 * seed + 13849) mod 65536`"),
    ("CLRSCR CLREOL GOTOXY TEXTCOLOR TEXTBACKGROUND DELAY", "the output is a printed page, so leave it out"),
    ("READKEY KEYPRESSED", "input comes by the line, so write `readln`"),
    ("ASSIGN ASSIGNFILE", "list the file in the program's heading, and give its path with --file"),
    ("CLOSE CLOSEFILE FLUSH", "a file is written when the program ends, so leave it out"),
    ("APPEND SEEK FILESIZE FILEPOS", "a file is read or written from its start, after `reset` or `rewrite`"),
    ("LOW HIGH SIZEOF", "give the bounds names in a `const` part, and write those"),
    ("INT", "write `trunc(x)`"),
    ("FRAC", "write `x - trunc(x)`"),
    ("POWER", "write `exp(y * ln(x))`, or multiply in a loop"),
    ("MIN MAX", "declare it as a function of your own"),
    ("INCLUDE EXCLUDE", "write `s := s + [x]` or `s := s - [x]`"),
    ("ASSIGNED", "write `p <> nil`"),
];
const UNDERSCORED: &[(&str, &str)] = &[("MAXINT", "the largest integer is 1099511627775")];

pub fn for_name(name: Name, dialect: Dialect) -> Option<&'static str> {
    let table = if dialect == Dialect::Plain { PLAIN } else { UNDERSCORED };
    let lists = |(names, _): &&(&str, _)| names.split(' ').any(|known| dialect.name(known) == name);
    table.iter().find(lists).map(|&(_, advice)| advice)
}
