//! What recovery must know of a language.

use super::cursor::{Attempt, Token};

pub trait Grammar {
    type Kind: Clone + PartialEq;
    type Tree;

    /// Runs the parser over tokens whose last marks the end of the text.
    fn parse(&self, tokens: &[Token<Self::Kind>]) -> Attempt<Self::Tree>;

    /// The tokens that are worth putting in where one is missing, the likeliest first.
    fn vocabulary(&self) -> Vec<Self::Kind>;

    fn role(&self, kind: &Self::Kind) -> Role;

    /// What a message calls a token.
    fn describe(&self, kind: &Self::Kind) -> String;
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Name,
    Comma,
    Semicolon,
    /// A keyword such as `begin`, after which the text is usually indented.
    Opener,
    /// A keyword such as `end`.
    Closer,
    /// An opener within which others share its closer, as `case` does in a Pascal `record`.
    SharedOpener,
    Other,
}
