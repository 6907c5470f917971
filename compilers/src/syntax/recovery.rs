//! Parses a text in spite of its errors, so that each mistake gives one message.

use std::ops::Range;

use super::cursor::{Attempt, Token};
use super::edits::{Edit, Site};
use super::grammar::{Grammar, Role};
use super::layout::{self, Placement};
use crate::diagnostic::{Diagnostic, Errors};
use crate::source::Span;

/// How many tokens the trials of one text may read in all. It keeps a refusal quick.
const BUDGET: usize = 12_000_000;
/// An edit that takes the parser this many tokens on has mended the mistake.
const CONVINCING: usize = 10;
/// After an edit that takes it this far, no better one is looked for.
const CONCLUSIVE: usize = 400;
/// A cut has found its way back into the text if this many tokens can be read after it.
const RESUMED: usize = 3;

/// The tree of the text, or of the nearest one that is right. `None` if there is no such text
/// nearby. `errors` holds those of the lexer, and learns where later ones would be echoes.
pub fn parse<G: Grammar>(
    grammar: &G,
    text: &str,
    tokens: Vec<Token<G::Kind>>,
    errors: &mut Errors,
) -> Option<G::Tree> {
    let lexical: Vec<_> = errors.spans().collect();
    let mut recovery = Recovery { grammar, text, tokens, budget: BUDGET, damage: Vec::new() };
    for span in lexical {
        let index = recovery.tokens.partition_point(|token| token.span.end <= span.start);
        let index = index.min(recovery.tokens.len() - 1);
        errors.mute(recovery.clause(&recovery.page(), index..index + 1));
    }
    while !errors.is_full() {
        let Attempt { result, reached, is_past_limit, complaints, declarations } =
            grammar.parse(&recovery.tokens);
        let tree = match result {
            Ok(tree) => {
                recovery.mute_uses(&declarations, errors);
                Some(tree)
            }
            Err(error) if is_past_limit => {
                errors.push(error);
                None
            }
            Err(error) => match recovery.mend(error, reached, errors) {
                true => continue,
                false => None,
            },
        };
        complaints.into_iter().for_each(|complaint| errors.push(complaint));
        return tree;
    }
    None
}

struct Recovery<'a, G: Grammar> {
    grammar: &'a G,
    text: &'a str,
    tokens: Vec<Token<G::Kind>>,
    budget: usize,
    damage: Vec<Damage<G::Kind>>,
}

/// A stretch of text that has been changed, and so may not mean what its writer meant.
struct Damage<K> {
    span: Span,
    names: Vec<K>,
    /// Whether a name was made up, or a comma dropped, where the writer may have left a name out.
    may_lack_name: bool,
}

impl<G: Grammar> Recovery<'_, G> {
    /// Reports an error, and tells whether the tokens could be changed to get past it.
    fn mend(&mut self, error: Diagnostic, reached: usize, errors: &mut Errors) -> bool {
        let failure = reached.min(self.tokens.len() - 1);
        let page = self.page();
        let Some(edit) = self.best_edit(&page, failure) else {
            errors.push(error);
            return false;
        };
        let Range { start, end } = edit.range;
        let touched = self.clause(&page, start.min(failure)..end.max(failure + 1));
        errors.push(self.locate(error, &edit, &page, failure));
        errors.mute(touched);
        // A token that was put in lies at the end of the clause before, and must never be blamed.
        edit.tokens.iter().for_each(|token| errors.mute(token.span));

        let has = |tokens: &[Token<G::Kind>], role| {
            tokens.iter().filter(|token| self.grammar.role(&token.kind) == role).count()
        };
        let (old, new) = (&self.tokens[start..end], &edit.tokens);
        let span = self.clause(&page, start..end.max(start + 1));
        let names = self.tokens.iter().filter(|token| {
            span.holds(token.span.start) && self.grammar.role(&token.kind) == Role::Name
        });
        self.damage.push(Damage {
            span,
            names: names.map(|token| token.kind.clone()).collect(),
            may_lack_name: has(new, Role::Name) > has(old, Role::Name)
                || has(new, Role::Comma) < has(old, Role::Comma),
        });
        edit.apply(&mut self.tokens);
        true
    }

    fn best_edit(&mut self, page: &[Placement], failure: usize) -> Option<Edit<G::Kind>> {
        let site = Site { grammar: self.grammar, tokens: &self.tokens, page, failure };
        let (singles, cuts) = (site.single_edits(), site.cuts());
        let (mut best, mut furthest) = (None, failure);
        for edit in singles {
            let Some(reached) = self.trial(&edit) else { break };
            // A wrong `begin` or `end` shows only much later, so progress proves little of it.
            let roles = page[edit.range.clone()].iter().map(|token| token.role);
            let is_bracket = (roles
                .chain(edit.tokens.iter().map(|new| self.grammar.role(&new.kind))))
            .any(|role| matches!(role, Role::Opener | Role::Closer));
            if reached > furthest {
                (best, furthest) = (Some(edit), reached);
                if reached == usize::MAX || reached > failure + CONCLUSIVE && !is_bracket {
                    break;
                }
            }
        }
        let has_left_line = page.get(furthest).is_none_or(|next| next.line > page[failure].line);
        if furthest >= failure + CONVINCING || has_left_line && furthest >= failure + RESUMED {
            return best;
        }
        let mut helps = |cut: &Edit<_>| self.trial(cut) >= Some(cut.range.end + RESUMED);
        cuts.into_iter().find(|cut| helps(cut)).or(best)
    }

    /// The index, before the edit, of the token that the parser reaches with it; `usize::MAX` if it
    /// reads the whole text. `None` once the budget is spent.
    fn trial(&mut self, edit: &Edit<G::Kind>) -> Option<usize> {
        if self.budget == 0 {
            return None;
        }
        let undo = edit.clone().apply(&mut self.tokens);
        let attempt = self.grammar.parse(&self.tokens);
        let new_end = undo.range.end;
        undo.apply(&mut self.tokens);
        // Making room for an edit moves all the tokens after it, which is not free either.
        self.budget = self.budget.saturating_sub(attempt.reached + self.tokens.len() / 16 + 1);
        Some(match attempt.result {
            Ok(_) => usize::MAX,
            Err(_) => attempt.reached.checked_sub(new_end).map_or(0, |on| edit.range.end + on),
        })
    }

    /// Moves the message to the edit, if that lies some lines before the place of the failure.
    fn locate(
        &self,
        error: Diagnostic,
        edit: &Edit<G::Kind>,
        page: &[Placement],
        failure: usize,
    ) -> Diagnostic {
        let (span, advice) = match (&self.tokens[edit.range.clone()], &edit.tokens[..]) {
            ([], [new]) => (new.span, format!("{} is missing", self.grammar.describe(&new.kind))),
            ([old], _) | ([old, _], [_, _]) => {
                (old.span, format!("{} is out of place", self.grammar.describe(&old.kind)))
            }
            _ => return error,
        };
        let line = |span: Span| 1 + self.text[..span.start].matches('\n').count();
        let is_near = page[failure].line <= line(span) + 1;
        // A rule that points elsewhere than at its last token knows better where the mistake is.
        if is_near && error.span().is_some_and(|own| own.start >= span.start) {
            return error;
        }
        let message = format!("it seems that {advice} here; further on: {}", error.message());
        error.moved(span, message)
    }

    /// Whatever a damaged declaration names may have a wrong meaning, or none, wherever it is used.
    fn mute_uses(&self, declarations: &[Span], errors: &mut Errors) {
        for damage in &self.damage {
            if declarations.iter().any(|declaration| declaration.overlaps(damage.span)) {
                let uses = self.tokens.iter().filter(|token| {
                    token.span.start >= damage.span.start && damage.names.contains(&token.kind)
                });
                uses.for_each(|token| errors.mute(token.span));
                errors.mute_names_in(&self.text[damage.span.start..damage.span.end]);
                if damage.may_lack_name {
                    errors.mute_names_from(damage.span.start);
                }
            }
        }
    }

    /// The text of some tokens, widened to the nearest semicolon or line break on either side.
    fn clause(&self, page: &[Placement], tokens: Range<usize>) -> Span {
        let starts_clause = |&index: &usize| {
            page[index].starts_line || index > 0 && page[index - 1].role == Role::Semicolon
        };
        let first = (0..=tokens.start).rfind(starts_clause).unwrap_or(0);
        let last = (tokens.end..page.len()).find(starts_clause).unwrap_or(page.len()) - 1;
        self.tokens[first].span.to(self.tokens[last].span)
    }

    fn page(&self) -> Vec<Placement> {
        layout::place(self.text, &self.tokens, |kind| self.grammar.role(kind))
    }
}
