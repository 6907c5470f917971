//! What the parsers of all the languages share: tokens, the cursor, and recovery from errors.
//!
//! A parser stops at its first error and knows nothing of recovery. [`parse`] then tries small
//! changes to the tokens, keeps the one with which the parser gets furthest, and goes on. So the
//! checker always has a whole tree, and is told only which places to keep quiet about.

mod cursor;
mod edits;
mod grammar;
mod layout;
mod recovery;

pub use self::cursor::{Attempt, Cursor, Parsed, Token};
pub use self::grammar::{Grammar, Role};
pub use self::recovery::parse;
