//! Collects the statements of one section: its procedures, switches and instructions (5.11).

use std::rc::Rc;

use bezam_emu::zam41::kw;

use super::{keyword_of, split_labels};
use crate::diagnostic::Diagnostic;
use crate::eol::arguments::Arguments;
use crate::eol::ast::{Entry, Name, Section, Statement, SwitchKind};
use crate::eol::errors::Code;
use crate::eol::keywords::{Keyword, Version};
use crate::eol::lexer::{Kind, Token};
use crate::source::{MAX_NESTING, Span};
use crate::syntax::Cursor;

pub struct Body {
    pub section: Section,
    pub version: Version,
    /// The headings of the procedures that have not ended.
    pub open: Vec<Span>,
    pub has_start: bool,
}

impl Body {
    pub fn statement(&mut self, tokens: &[Token]) -> Result<(), Diagnostic> {
        let (labels, rest) = split_labels(tokens);
        let keyword = rest.first().and_then(keyword_of);
        let is_switch = matches!(keyword, Some(Keyword::Index | Keyword::Name));
        // A label may stand on the line before its procedure.
        let follows_label =
            matches!(self.section.statements.last(), Some((Statement::Label(_), _)));
        let is_named = !labels.is_empty() || follows_label;
        self.section
            .statements
            .extend(labels.into_iter().map(|label| (Statement::Label(label.clone()), label.span)));

        let Some((first, rest)) = rest.split_first() else { return Ok(()) };
        if !is_switch && tokens.iter().any(|token| token.kind == Kind::Faulty) {
            return Ok(());
        }
        let (span, version) = (first.span, self.version);
        let keyword =
            keyword.ok_or_else(|| Code::WrongInstruction.at(span, "this is not an instruction"))?;
        if first.name().is_some_and(|word| **word != *keyword.spelling(version)) {
            let message = format!(
                "a section keeps to one language, and in this one the word is `{}`",
                keyword.spelling(version)
            );
            return Err(Code::WrongInstruction.at(span, message));
        }
        let mut arguments = Arguments { rest: Cursor::new(rest, ()), keyword: span, version };
        let statement = match keyword {
            Keyword::Index | Keyword::Name if is_named => {
                let kind =
                    if keyword == Keyword::Name { SwitchKind::Name } else { SwitchKind::Index };
                let mut names = Vec::new();
                while let Some((Statement::Label(name), _)) =
                    self.section.statements.pop_if(|(last, _)| matches!(last, Statement::Label(_)))
                {
                    names.push(name);
                }
                let entries = entries(rest, kind, span);
                let (entries, result) = entries
                    .map_or_else(|error| (Vec::new(), Err(error)), |entries| (entries, Ok(())));
                self.section.statements.push((Statement::Switch { names, kind, entries }, span));
                return result;
            }
            Keyword::Index | Keyword::Name => {
                return Err(Code::NoName.at(span, "the switch has no name"));
            }
            Keyword::Proc if self.open.len() == MAX_NESTING => {
                return Err(Code::BlockStructure
                    .at(span, format!("procedures nest deeper than the limit of {MAX_NESTING}")));
            }
            Keyword::Proc => {
                self.open.push(span);
                self.section.statements.push((Statement::Procedure, span));
                return if is_named {
                    arguments.end()
                } else {
                    Err(Code::NoName.at(span, "the procedure has no name"))
                };
            }
            Keyword::End => {
                self.open
                    .pop()
                    .ok_or_else(|| Code::BlockStructure.at(span, "there is no procedure to end"))?;
                Statement::End
            }
            Keyword::Start if std::mem::replace(&mut self.has_start, true) => {
                return Err(Code::DoubleStart.at(span, "the section already has a `START`"));
            }
            Keyword::Start => Statement::Start,
            Keyword::Workspace => {
                self.section.workspace = Some((arguments.blocks()?, span));
                return arguments.end();
            }
            Keyword::Ends if span == self.section.end => return arguments.end(),
            _ => {
                self.section
                    .statements
                    .push((Statement::Instruction(arguments.instruction(keyword)?), span));
                return Ok(());
            }
        };
        self.section.statements.push((statement, span));
        arguments.end()
    }
}

fn entries(
    mut tokens: &[Token],
    kind: SwitchKind,
    keyword: Span,
) -> Result<Vec<Entry>, Diagnostic> {
    let mut entries = Vec::new();
    while let Some(token) = tokens.split_off_first() {
        let text =
            token.name().ok_or_else(|| Code::WrongArgument.at(token.span, "expected a label"))?;
        let word: Rc<[u8]> = match tokens {
            [Token { kind: Kind::Colon, .. }, Token { kind: Kind::Text(word), .. }, rest @ ..]
                if kind == SwitchKind::Name && !word.is_empty() =>
            {
                tokens = rest;
                word.clone()
            }
            _ => text.chars().filter_map(kw::encode).collect(),
        };
        entries.push(Entry { label: Name { text: text.clone(), span: token.span }, word });
    }
    if entries.is_empty() {
        Err(Code::WrongArgument.at(keyword, "the switch has no labels"))
    } else {
        Ok(entries)
    }
}
