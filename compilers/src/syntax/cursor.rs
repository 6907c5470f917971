//! The place of a parser among its tokens, and the limits that keep its tree shallow.

use crate::diagnostic::Diagnostic;
use crate::source::{MAX_NESTING, Span};

/// The most operators in one expression. A long chain makes a deep tree.
const MAX_OPERATORS: usize = 2000;

pub type Parsed<T> = Result<T, Diagnostic>;

#[derive(Clone, Debug)]
pub struct Token<K> {
    pub kind: K,
    pub span: Span,
}

/// Each front end writes its rules as methods of the cursor over its own kind of token, and keeps
/// whatever else they need in `state`.
pub struct Cursor<'a, K, S = ()> {
    tokens: &'a [Token<K>],
    at: usize,
    depth: usize,
    operators: usize,
    is_past_limit: bool,
    complaints: Vec<Diagnostic>,
    declarations: Vec<Span>,
    pub state: S,
}

/// What came of one run of a parser.
pub struct Attempt<T> {
    pub result: Parsed<T>,
    /// The index of the token at which the parser stopped.
    pub(super) reached: usize,
    /// A text that is past a limit is not worth mending.
    pub(super) is_past_limit: bool,
    /// The errors that the parser could go on from.
    pub(super) complaints: Vec<Diagnostic>,
    /// The parts of the text that give names their meanings.
    pub(super) declarations: Vec<Span>,
}

impl<T> Attempt<T> {
    /// Gives the tree, or the first error of any kind.
    pub fn without_recovery(self) -> Parsed<T> {
        self.complaints.into_iter().next().map_or(self.result, Err)
    }
}

impl<'a, K, S> Cursor<'a, K, S> {
    pub fn new(tokens: &'a [Token<K>], state: S) -> Self {
        Self {
            tokens,
            at: 0,
            depth: 0,
            operators: 0,
            is_past_limit: false,
            complaints: Vec::new(),
            declarations: Vec::new(),
            state,
        }
    }

    /// A cursor over other tokens, whose nesting counts on from this one's.
    pub fn within<'b>(&self, tokens: &'b [Token<K>], state: S) -> Cursor<'b, K, S> {
        Cursor { depth: self.depth, ..Cursor::new(tokens, state) }
    }

    pub fn run<T>(mut self, rule: impl FnOnce(&mut Self) -> Parsed<T>) -> Attempt<T> {
        let result = rule(&mut self);
        let Self { at, is_past_limit, complaints, declarations, .. } = self;
        Attempt { result, reached: at, is_past_limit, complaints, declarations }
    }

    pub fn passed(&self) -> &'a [Token<K>] {
        &self.tokens[..self.at]
    }

    pub fn upcoming(&self) -> &'a [Token<K>] {
        &self.tokens[self.at..]
    }

    pub fn take(&mut self) -> Option<&'a Token<K>> {
        self.upcoming().first().inspect(|_| self.at += 1)
    }

    /// Looks ahead in tokens whose last marks the end of the text. That one repeats without end.
    pub fn peek(&self, ahead: usize) -> &'a K {
        &self.clamped(ahead).kind
    }

    pub fn span(&self) -> Span {
        self.clamped(0).span
    }

    /// Gives the span from `start` to the end of the last token read.
    pub fn since(&self, start: Span) -> Span {
        start.to(self.passed().last().map_or(start, |last| last.span))
    }

    /// Passes a token, and gives its place.
    pub fn advance(&mut self) -> Span {
        let span = self.span();
        self.take();
        span
    }

    pub fn is_at<Symbol>(&self, symbol: Symbol) -> bool
    where
        K: PartialEq<Symbol>,
    {
        *self.peek(0) == symbol
    }

    /// Passes `symbol` if it is next.
    pub fn accept<Symbol>(&mut self, symbol: Symbol) -> bool
    where
        K: PartialEq<Symbol>,
    {
        self.is_at(symbol) && self.take().is_some()
    }

    /// Reads one or more items with `separator` between them.
    pub fn separated<T, Symbol: Copy>(
        &mut self,
        separator: Symbol,
        mut item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>>
    where
        K: PartialEq<Symbol>,
    {
        let mut items = vec![item(self)?];
        while self.accept(separator) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Reports an error that does not put the parser off its track.
    pub fn complain(&mut self, error: Diagnostic) {
        self.complaints.push(error);
    }

    /// Notes that a declaration reaches from `start` to the next token, so that it covers any text
    /// which recovery has dropped after it.
    pub fn end_declaration(&mut self, start: Span) {
        self.declarations.push(Span { end: self.span().start, ..start });
    }

    pub fn nested<T>(&mut self, rule: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth == MAX_NESTING {
            let message = format!("the nesting is deeper than the limit of {MAX_NESTING} levels");
            return Err(self.past_limit(message));
        }
        self.depth += 1;
        let result = rule(self);
        self.depth -= 1;
        result
    }

    /// Starts the count of operators afresh, for an expression that is not within another.
    pub fn begin_expression(&mut self) {
        self.operators = 0;
    }

    pub fn count_operator(&mut self) -> Parsed<()> {
        self.operators += 1;
        if self.operators > MAX_OPERATORS {
            let message =
                format!("the expression has more than the limit of {MAX_OPERATORS} operators");
            return Err(self.past_limit(message));
        }
        Ok(())
    }

    fn past_limit(&mut self, message: String) -> Diagnostic {
        self.is_past_limit = true;
        Diagnostic::new(self.span(), message)
    }

    fn clamped(&self, ahead: usize) -> &'a Token<K> {
        &self.tokens[(self.at + ahead).min(self.tokens.len() - 1)]
    }
}
