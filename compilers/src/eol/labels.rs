//! The scopes of labels (6.1). A label is known in the whole of its procedure, before it and after.

use rustc_hash::FxHashMap;

use super::ast::{Entry, Name, Section, Statement, SwitchKind};
use super::errors::Code;
use crate::diagnostic::{Diagnostic, Errors};

/// Statements are named by their place in the section.
pub struct Labels<'a> {
    section: &'a Section,
    /// The procedure that each statement is in. The section itself is 0.
    scope_of: Vec<usize>,
    parents: Vec<Option<usize>>,
    declared: FxHashMap<(usize, &'a str), usize>,
}

impl<'a> Labels<'a> {
    pub fn of(section: &'a Section, errors: &mut Errors) -> Self {
        let mut this = Self {
            section,
            scope_of: Vec::new(),
            parents: vec![None],
            declared: FxHashMap::default(),
        };
        let mut scope = 0;
        for (place, (statement, _)) in section.statements.iter().enumerate() {
            this.scope_of.push(scope);
            let names = match statement {
                Statement::Label(name) => std::slice::from_ref(name),
                Statement::Switch { names, .. } => names,
                Statement::Procedure => {
                    this.parents.push(Some(scope));
                    scope = this.parents.len() - 1;
                    continue;
                }
                Statement::End => {
                    scope = this.parents[scope].unwrap_or(0);
                    continue;
                }
                Statement::Start | Statement::Instruction(_) => continue,
            };
            for Name { text, span } in names {
                if this.declared.insert((scope, text), place).is_some() {
                    errors.push(
                        Code::DoubleLabel.at(*span, format!("`{text}` is already a label here")),
                    );
                }
            }
        }
        this
    }

    /// Gives the place of the label that `name` means in the statement at `user`.
    pub fn label(&self, name: &Name, user: usize) -> Result<usize, Diagnostic> {
        let problem = match self.find(name, user) {
            Some((place, Statement::Label(_))) => return Ok(place),
            Some(_) => "is a switch, not a label",
            None => "is not a label here",
        };
        let error = Code::UndeclaredLabel.at(name.span, format!("`{}` {problem}", name.text));
        Err(error.of_unknown(&name.text, self.section.name.span.start))
    }

    /// Gives the place of a switch, and its list.
    pub fn switch(
        &self,
        name: &Name,
        wanted: SwitchKind,
        user: usize,
    ) -> Result<(usize, &'a [Entry]), Diagnostic> {
        let problem = match (self.find(name, user), wanted) {
            (Some((place, Statement::Switch { kind, entries, .. })), _) if *kind == wanted => {
                return Ok((place, entries));
            }
            (Some((_, Statement::Switch { .. })), SwitchKind::Name) => {
                "is a switch by index, not by name"
            }
            (Some((_, Statement::Switch { .. })), SwitchKind::Index) => {
                "is a switch by name, not by index"
            }
            _ => "is not a switch here",
        };
        let error = Code::UndeclaredSwitch.at(name.span, format!("`{}` {problem}", name.text));
        Err(error.of_unknown(&name.text, self.section.name.span.start))
    }

    fn find(&self, name: &Name, user: usize) -> Option<(usize, &'a Statement)> {
        let mut scopes =
            std::iter::successors(Some(self.scope_of[user]), |&scope| self.parents[scope]);
        let place = *scopes.find_map(|scope| self.declared.get(&(scope, &*name.text)))?;
        Some((place, &self.section.statements[place].0))
    }
}
