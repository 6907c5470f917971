//! Declarations, and the headings of procedures.

use std::mem;

use rustc_hash::FxHashMap;

use super::Parser;
use crate::algol::ast::{
    self, Content, Declaration, Expression, Formal, Ident, Kind, Primitive, Segment, UpperBound,
};
use crate::algol::token::Symbol::*;
use crate::diagnostic::Diagnostic;
use crate::syntax::Parsed;

impl Parser<'_> {
    pub(super) fn starts_declaration(&self) -> bool {
        matches!(
            self.symbol(0),
            Some(
                Integer
                    | Real
                    | Boolean
                    | String
                    | Array
                    | Switch
                    | Procedure
                    | Own
                    | Compound
                    | As
            )
        )
    }

    pub(super) fn declaration(&mut self, declarations: &mut Vec<Declaration>) -> Parsed<()> {
        self.begin_expression();
        let start = self.span();
        if self.symbol(0) == Some(Own) {
            let clause = self.dialect().clause("Appendix 5, item 3", "5.1.1");
            let message = format!("{} has no `own` ({clause})", self.dialect());
            let span = self.advance();
            self.complain(Diagnostic::new(span, message));
        }
        if self.symbol(0) == Some(String) && !self.is_algec() {
            return Err(Diagnostic::new(self.span(), "only a parameter can be a string (5.1.1)"));
        } else if self.accept(Switch) {
            let name = self.identifier()?;
            self.expect(Becomes)?;
            declarations.push(Declaration::Switch(name, self.list(Self::whole_expression)?));
        } else if [0, 1].map(|ahead| self.symbol(ahead)).contains(&Some(Procedure)) {
            declarations.push(Declaration::Procedure(self.procedure()?));
            return Ok(());
        } else {
            declarations.extend(self.segments()?.into_iter().map(Declaration::Data));
        }
        self.end_declaration(start);
        Ok(())
    }

    fn segments(&mut self) -> Parsed<Vec<Segment>> {
        if self.accept(As) {
            let name = self.identifier()?;
            let prototype = self.designator(name)?;
            let kind = if self.accept(Colon) {
                Kind::Variable
            } else {
                self.declarator().ok_or_else(|| self.expected("`:`, `array` or `compound`"))?.0
            };
            let names = self.list(|this| Ok((this.identifier()?, None)))?;
            return Ok(vec![Segment {
                names,
                bounds: Vec::new(),
                content: Content::Like(prototype, kind),
            }]);
        }
        let declarator = self
            .declarator()
            .filter(|(kind, _)| !matches!(kind, Kind::Label | Kind::Switch | Kind::Procedure));
        let (kind, primitive) = declarator
            .ok_or_else(|| self.expected("a declaration of variables, arrays or compounds"))?;
        let is_compound = matches!(kind, Kind::Compound | Kind::CompoundArray);
        self.list(|this| {
            let names = this.list(|this| {
                Ok((
                    this.identifier()?,
                    (!is_compound && this.accept(Format)).then(|| this.primary()).transpose()?,
                ))
            })?;
            let bounds = if matches!(kind, Kind::Array | Kind::CompoundArray) {
                this.bounds()?
            } else {
                Vec::new()
            };
            let content = match is_compound {
                true => Content::Compound(this.nested(Self::structure)?),
                false => Content::Primitive(primitive.unwrap_or(Primitive::Real)),
            };
            Ok(Segment { names, bounds, content })
        })
    }

    fn structure(&mut self) -> Parsed<Vec<Segment>> {
        self.expect(Point)?;
        if !self.accept(Open) {
            return self.segments();
        }
        let mut segments = self.segments()?;
        while self.accept(Semicolon) {
            segments.append(&mut self.segments()?);
        }
        self.expect(Close).map(|()| segments)
    }

    fn bounds(&mut self) -> Parsed<Vec<(Expression, UpperBound)>> {
        self.expect(OpenSquare)?;
        let mut is_first = true;
        let bounds = self.list(|this| {
            let lower = this.whole_expression()?;
            this.expect(Colon)?;
            let is_special = mem::take(&mut is_first) && this.is_algec() && this.accept(Integer);
            Ok((
                lower,
                if is_special {
                    UpperBound::Special(this.identifier()?)
                } else {
                    UpperBound::Fixed(this.expression()?)
                },
            ))
        })?;
        self.expect(CloseSquare).map(|()| bounds)
    }

    /// Takes the words that start a declaration or a specification.
    fn declarator(&mut self) -> Option<(Kind, Option<Primitive>)> {
        let types = [
            (Integer, Primitive::Integer),
            (Real, Primitive::Real),
            (Boolean, Primitive::Boolean),
            (String, Primitive::String),
        ];
        let primitive = types
            .into_iter()
            .find(|&(symbol, _)| self.accept(symbol))
            .map(|(_, primitive)| primitive);
        let kind = match () {
            () if self.accept(Array) => Kind::Array,
            () if self.accept(Procedure) => Kind::Procedure,
            () if primitive.is_some() => Kind::Variable,
            () if self.accept(Compound) => {
                if self.accept(Array) {
                    Kind::CompoundArray
                } else {
                    Kind::Compound
                }
            }
            () if self.accept(Label) => Kind::Label,
            () if self.accept(Switch) => Kind::Switch,
            () => return None,
        };
        Some((kind, primitive))
    }

    fn procedure(&mut self) -> Parsed<ast::Procedure> {
        let start = self.span();
        let Some((Kind::Procedure, result)) = self.declarator() else {
            return Err(self.expected("`procedure`"));
        };
        let name = self.identifier()?;
        let mut formals = self.parameters(|this| {
            Ok(Formal { name: this.identifier()?, is_value: false, specification: None })
        })?;
        self.expect(Semicolon)?;

        let mut places = FxHashMap::default();
        for (place, Formal { name, .. }) in formals.iter().enumerate() {
            if places.insert(name.name.clone(), place).is_some() {
                self.complain_of(name, "is a parameter twice");
            }
        }
        // A name that is specified and is no parameter is most likely a misspelt one.
        let mut has_stranger = false;
        loop {
            let is_value_list = self.accept(Value);
            let specification = if is_value_list { None } else { self.declarator() };
            if !is_value_list && specification.is_none() {
                break;
            }
            for name in self.list(Self::identifier)? {
                match places.get(&name.name).map(|&place| &mut formals[place]) {
                    None => {
                        has_stranger = true;
                        let error = self.about(&name, "is not a parameter of this procedure");
                        self.complain(error.of_unknown(&name.name, 0));
                    }
                    Some(formal) if is_value_list => formal.is_value = true,
                    Some(Formal { specification: Some(_), .. }) => {
                        self.complain_of(&name, "is specified twice")
                    }
                    Some(formal) => formal.specification = specification,
                }
            }
            self.expect(Semicolon)?;
        }
        self.end_declaration(start);
        for formal in &formals {
            match formal.specification {
                None if !self.is_algec() && !has_stranger => self
                    .complain_of(&formal.name, "has no specification (5.4.5; Appendix 5, item 8)"),
                Some((Kind::Switch | Kind::Procedure, _)) if formal.is_value => {
                    self.complain_of(
                        &formal.name,
                        "has no value, and so cannot be called by value (4.7.5.4)",
                    );
                }
                _ => {}
            }
        }

        let outer = mem::take(&mut self.state.passed_on);
        let body = self.statement();
        let passed_on = mem::replace(&mut self.state.passed_on, outer);
        self.state.passed_on.extend(passed_on.iter().cloned());
        Ok(ast::Procedure { name, result, formals, body: body?, passed_on })
    }

    fn complain_of(&mut self, name: &Ident, problem: &str) {
        self.complain(self.about(name, problem));
    }

    fn about(&self, name: &Ident, problem: &str) -> Diagnostic {
        let written = &self.state.text[name.span.start..name.span.end];
        Diagnostic::new(name.span, format!("`{written}` {problem}"))
    }
}
