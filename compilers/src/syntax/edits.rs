//! The changes to the tokens that are tried after a syntax error.

use std::ops::Range;

use super::cursor::Token;
use super::grammar::{Grammar, Role};
use super::layout::{self, Placement, Suspect};
use crate::source::Span;

/// A parser usually fails within this many tokens of the mistake, and seldom beyond `FAR`.
const NEAR: usize = 3;
const FAR: usize = 16;
/// The most tokens that are dropped at once when no single change helps.
const LONGEST_CUT: usize = 60;
/// A text that is not indented at all would make a suspect of every line.
const MAX_SUSPECTS: usize = 60;

/// Puts `tokens` in the place of those in `range`.
#[derive(Clone)]
pub struct Edit<K> {
    pub range: Range<usize>,
    pub tokens: Vec<Token<K>>,
}

impl<K> Edit<K> {
    /// Gives the edit that undoes this one.
    pub fn apply(self, tokens: &mut Vec<Token<K>>) -> Self {
        let range = self.range.start..self.range.start + self.tokens.len();
        Self { range, tokens: tokens.splice(self.range, self.tokens).collect() }
    }

    fn delete(range: Range<usize>) -> Self {
        Self { range, tokens: Vec::new() }
    }
}

/// A text in which the parser has failed at the token `failure`.
pub struct Site<'a, G: Grammar> {
    pub grammar: &'a G,
    pub tokens: &'a [Token<G::Kind>],
    pub page: &'a [Placement],
    pub failure: usize,
}

impl<G: Grammar> Site<'_, G> {
    /// The changes of one token, or of two neighbours, the likeliest first.
    pub fn single_edits(&self) -> Vec<Edit<G::Kind>> {
        let vocabulary = self.grammar.vocabulary();
        let mut edits = Vec::new();
        for suspect in layout::suspects(self.page, self.failure).into_iter().take(MAX_SUSPECTS) {
            match suspect {
                Suspect::Doubled(index) => edits.push(Edit::delete(index..index + 1)),
                Suspect::Lacking(index, role) => {
                    let kinds = vocabulary.iter().filter(|kind| self.grammar.role(kind) == role);
                    edits.extend(kinds.map(|kind| self.put(index..index, kind)));
                }
            }
        }
        // Within each stretch, the changes that lose nothing of the text come first.
        let end = self.tokens.len() - 1;
        for distances in [0..NEAR, NEAR..FAR] {
            let places = || distances.clone().filter_map(|back| self.failure.checked_sub(back));
            let occupied = || places().filter(|&index| index < end);
            let is_doubled = |&index: &usize| {
                index > 0 && self.tokens[index - 1].kind == self.tokens[index].kind
            };
            edits.extend(occupied().filter(is_doubled).map(|index| Edit::delete(index..index + 1)));
            edits.extend(places().filter(|index| index + 1 < end).map(|index| self.swap(index)));
            for index in places() {
                edits.extend(vocabulary.iter().map(|kind| self.put(index..index, kind)));
            }
            edits.extend(occupied().map(|index| Edit::delete(index..index + 1)));
            for index in occupied().filter(|index| self.failure - index < NEAR) {
                edits.extend(vocabulary.iter().map(|kind| self.put(index..index + 1, kind)));
            }
        }
        edits
    }

    /// Ways of dropping a stretch of tokens around the failure, the shortest first.
    pub fn cuts(&self) -> Vec<Edit<G::Kind>> {
        let is_boundary = |&index: &usize| {
            index > 0 && matches!(self.page[index - 1].role, Role::Semicolon | Role::Opener)
        };
        let earlier = (self.failure.saturating_sub(LONGEST_CUT)..self.failure).rev();
        let starts = [self.failure].into_iter().chain(earlier.filter(is_boundary).take(2));
        let ends = self.failure + 1..self.tokens.len().min(self.failure + LONGEST_CUT);
        let mut cuts: Vec<_> =
            starts.flat_map(|start| ends.clone().map(move |end| start..end)).collect();
        cuts.sort_by_key(Range::len);
        cuts.into_iter().map(Edit::delete).collect()
    }

    fn swap(&self, first: usize) -> Edit<G::Kind> {
        let range = first..first + 2;
        Edit { tokens: self.tokens[range.clone()].iter().rev().cloned().collect(), range }
    }

    /// A token that was never written has an empty span, at the end of the one before it.
    fn put(&self, range: Range<usize>, kind: &G::Kind) -> Edit<G::Kind> {
        let offset = match range.start.checked_sub(1).filter(|_| range.is_empty()) {
            Some(previous) => self.tokens[previous].span.end,
            None => self.tokens[range.start].span.start,
        };
        let span = Span { start: offset, end: offset };
        Edit { range, tokens: vec![Token { kind: kind.clone(), span }] }
    }
}
