//! The declarations of a block, and routine headings.

use rustc_hash::FxHashMap;

use super::Checker;
use super::routines::MAIN_SLOTS;
use super::scope::{Entity, Parameter, Place, Signature};
use super::types::TypeId;
use crate::ir::{Data, Expr, RoutineId};
use crate::pascal::ast::{self, Body, Formal, Ident, Part};
use crate::pascal::errors::{BLOCK, Code, FORMALS};
use crate::pascal::token::Name;

/// CODE may use the words after the variables, as the historical library left them alone.
const SPARE_WORDS: usize = 6;

/// Routines that have been declared forward and still lack their blocks.
type Promised = FxHashMap<Name, (Ident, RoutineId)>;

impl Checker<'_> {
    pub(super) fn declarations(&mut self, block: &ast::Block) {
        for label in &block.labels {
            self.declare_label(*label);
        }
        block.parts.iter().for_each(|part| self.part(part));
        if self.frames.len() == 1 && !self.is_in_library() {
            let own: usize = self.routines[0].slots[MAIN_SLOTS.len()..].iter().sum();
            self.allocate(self.linkage.shared_words.saturating_sub(own));
        }
        if block.has_code {
            self.allocate(SPARE_WORDS);
        }
        self.open_files();

        let mut promised = Promised::default();
        for routine in &block.routines {
            self.routine_declaration(routine, &mut promised);
        }
        let mut unkept: Vec<_> = promised.into_values().map(|(name, _)| name.span).collect();
        unkept.sort();
        for span in unkept {
            self.error(
                Code(BLOCK, 23),
                span,
                format!("{} is declared forward, but has no block", self.quote(span)),
            );
        }
    }

    fn part(&mut self, part: &Part) {
        match part {
            Part::Constants(definitions) => {
                for (name, constant) in definitions {
                    let entity = match self.constant(constant, Code(BLOCK, 4)) {
                        value if value.ty == TypeId::ERROR => Entity::Error,
                        value => Entity::Constant(value),
                    };
                    self.declare(*name, entity, Code(BLOCK, 2));
                }
            }
            Part::Types(definitions) => self.type_definitions(definitions),
            Part::Variables(groups) => {
                for group in groups {
                    let ty = self.ty(&group.ty);
                    for name in &group.names {
                        let place = self.allocate_variable(ty);
                        self.note_variable(*name, &place);
                        self.declare(*name, Entity::Variable(place), Code(BLOCK, 16));
                    }
                }
            }
        }
    }

    fn allocate_variable(&mut self, ty: TypeId) -> Place {
        let address = if self.types.is_file(ty) {
            self.allocate_file(ty)
        } else if self.is_in_library() && self.frames.len() == 1 {
            // The main frame is the program's own.
            Expr::Data(self.add_data(Data::Zeros(self.types.size(ty))))
        } else {
            self.allocate(self.types.size(ty))
        };
        Place { address, ty }
    }

    fn routine_declaration(&mut self, routine: &ast::Routine, promised: &mut Promised) {
        let name = routine.name;
        let has_heading = !routine.formals.is_empty() || routine.result.is_some();
        let id = match promised
            .remove(&name.name)
            .filter(|_| matches!(routine.body, Body::Block(_)))
        {
            Some((_, id)) => {
                let first = self.signatures[&id].clone();
                let repeated = has_heading.then(|| self.signature(routine));
                if first.result.is_some() != routine.is_function
                    || repeated
                        .as_ref()
                        .is_some_and(|repeated| !self.same_signature(&first, repeated))
                {
                    self.error(
                        Code(BLOCK, 20),
                        name.span,
                        "this heading differs from the forward declaration",
                    );
                } else if let Some(repeated) = repeated {
                    self.signatures.insert(id, repeated);
                }
                id
            }
            None => {
                let signature = self.signature(routine);
                if matches!(routine.body, Body::External) {
                    let link = (!self.is_in_library()).then(|| self.import(name, &signature));
                    return self.declare(name, Entity::External(signature, link), Code(BLOCK, 20));
                }
                let id = self.add_routine(
                    name,
                    self.frame().id,
                    signature.result.is_some(),
                    signature.parameters.len(),
                );
                let id = self.settle_routine(id, name.span);
                self.signatures.insert(id, signature);
                self.declare(name, Entity::Routine(id), Code(BLOCK, 20));
                id
            }
        };
        match &routine.body {
            Body::Block(block) => self.routine_body(id, name, block),
            _ => _ = promised.insert(name.name, (name, id)),
        }
    }

    fn signature(&mut self, routine: &ast::Routine) -> Signature {
        let mut parameters = Vec::new();
        for formal in &routine.formals {
            let (names, parameter) = match formal {
                Formal::Variable(group) => (&group.names, Parameter::Variable(self.ty(&group.ty))),
                Formal::Value(group) => {
                    let mut ty = self.ty(&group.ty);
                    if self.types.is_file(ty) || !self.types.is_one_word(ty) && !self.is_plain() {
                        let message = match self.is_plain() {
                            true => "a file cannot be copied; pass it with `var`",
                            false => {
                                "a value parameter takes one word; pass anything larger with `_VAR`"
                            }
                        };
                        ty = self.error(Code(FORMALS, 4), group.ty.span, message).ty;
                    }
                    (&group.names, Parameter::Value(ty))
                }
                Formal::Routine(names, result) => {
                    (names, Parameter::Routine(result.map(|name| self.result_type(name))))
                }
            };
            parameters.extend(names.iter().map(|&name| (name, parameter)));
        }
        let result = routine.is_function.then(|| match routine.result {
            Some(name) => self.result_type(name),
            None => {
                self.error(Code(BLOCK, 15), routine.name.span, "a function needs a result type").ty
            }
        });
        Signature { parameters: parameters.into(), result }
    }

    fn result_type(&mut self, name: Ident) -> TypeId {
        match self.named_type(name, Code(BLOCK, 17)) {
            ty if self.types.is_structured(ty) || !self.types.is_one_word(ty) => {
                self.error(
                    Code(BLOCK, 18),
                    name.span,
                    format!(
                        "a function cannot give {}; write a procedure with a variable parameter",
                        self.types.describe(ty)
                    ),
                )
                .ty
            }
            ty => ty,
        }
    }

    fn same_signature(&self, a: &Signature, b: &Signature) -> bool {
        let same_parameter =
            |pair: (&(Ident, Parameter), &(Ident, Parameter))| match (pair.0.1, pair.1.1) {
                (Parameter::Value(a), Parameter::Value(b))
                | (Parameter::Variable(a), Parameter::Variable(b)) => self.types.compatible(a, b),
                (Parameter::Routine(a), Parameter::Routine(b)) => self.same_result(a, b),
                _ => false,
            };
        self.same_result(a.result, b.result)
            && a.parameters.len() == b.parameters.len()
            && a.parameters.iter().zip(b.parameters.iter()).all(same_parameter)
    }

    pub(super) fn same_result(&self, a: Option<TypeId>, b: Option<TypeId>) -> bool {
        a.zip(b).map_or(a == b, |(a, b)| self.types.compatible(a, b))
    }
}
