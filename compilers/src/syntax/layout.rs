//! Finds, from the indentation, where a `begin` or an `end` has gone missing.
//!
//! A parser notices such a mistake only at the end of the routine, far from where it was made.

use super::cursor::Token;
use super::grammar::Role;

const TAB_WIDTH: usize = 8;

/// The role of a token, and how it lies on the page.
#[derive(Clone, Copy)]
pub struct Placement {
    pub role: Role,
    pub line: usize,
    /// The indentation of the line that it is on.
    indentation: usize,
    pub starts_line: bool,
}

/// A token that the indentation does not agree with.
pub enum Suspect {
    /// An opener or a closer that stands twice.
    Doubled(usize),
    /// A token before which the indentation calls for one of this role.
    Lacking(usize, Role),
}

pub fn place<K>(text: &str, tokens: &[Token<K>], role: impl Fn(&K) -> Role) -> Vec<Placement> {
    let indentation = |line: &str| {
        let blanks = line.chars().take_while(|blank| matches!(blank, ' ' | '\t'));
        blanks.fold(0, |width, blank| match blank {
            ' ' => width + 1,
            _ => (width + 1_usize).next_multiple_of(TAB_WIDTH),
        })
    };
    let mut lines = text.split('\n');
    let (mut line, mut next_line_start, mut width) = (0, 0, 0);
    let placement = |token: &Token<K>| {
        let previous = line;
        while next_line_start <= token.span.start
            && let Some(content) = lines.next()
        {
            (line, width) = (line + 1, indentation(content));
            next_line_start += content.len() + 1;
        }
        Placement {
            role: role(&token.kind),
            line,
            indentation: width,
            starts_line: line != previous,
        }
    };
    tokens.iter().map(placement).collect()
}

/// The suspects up to the token `failure`, the likeliest first.
pub fn suspects(page: &[Placement], failure: usize) -> Vec<Suspect> {
    let (mut doubled, mut lacking) = (Vec::new(), Vec::new());
    let mut open: Vec<usize> = Vec::new();
    for (index, token) in page[..=failure].iter().enumerate() {
        let innermost = open.last().map(|&opener| page[opener]);
        let is_repeated =
            !token.starts_line && index.checked_sub(1).is_some_and(|i| page[i].role == token.role);
        match token.role {
            Role::Opener if innermost.is_some_and(|outer| outer.role == Role::SharedOpener) => {}
            Role::Opener | Role::SharedOpener => {
                doubled.extend(is_repeated.then_some(Suspect::Doubled(index)));
                open.push(index);
            }
            Role::Closer => match open.pop() {
                Some(opener) if page[opener].indentation == token.indentation => {}
                Some(opener) if page[opener].indentation > token.indentation => {
                    lacking.extend(lacking_closer(page, opener));
                }
                _ if is_repeated => doubled.push(Suspect::Doubled(index)),
                _ => lacking.extend(lacking_opener(page, index)),
            },
            _ => {}
        }
    }
    lacking.extend(open.last().into_iter().flat_map(|&opener| lacking_closer(page, opener)));
    doubled.extend(lacking);
    doubled
}

/// The closer belongs before the first line that is no deeper than the opener's.
fn lacking_closer(page: &[Placement], opener: usize) -> Vec<Suspect> {
    let is_outside = |&index: &usize| {
        page[index].starts_line && page[index].indentation <= page[opener].indentation
    };
    let Some(outside) = (opener + 1..page.len()).find(is_outside) else { return Vec::new() };
    let before_semicolon = (page[outside - 1].role == Role::Semicolon).then_some(outside - 1);
    let places = before_semicolon.into_iter().chain([outside]);
    places.map(|place| Suspect::Lacking(place, Role::Closer)).collect()
}

/// The opener belongs on the last line that is no deeper than the closer's, or just after it.
fn lacking_opener(page: &[Placement], closer: usize) -> Vec<Suspect> {
    let is_outside = |&index: &usize| {
        page[index].starts_line && page[index].indentation <= page[closer].indentation
    };
    let Some(first) = (0..closer).rfind(is_outside) else { return Vec::new() };
    let next_line = (first + 1..closer).find(|&index| page[index].starts_line).unwrap_or(closer);
    (first..=next_line).rev().map(|place| Suspect::Lacking(place, Role::Opener)).collect()
}
