//! Checks the rules that passes and back ends rely on. A debug build runs this after every pass.

use rustc_hash::FxHashMap;

use super::{Binary, Call, Callee, Expr, Label, Node, Program, Reach, RoutineId, Statement, walk};

/// The error names the routine and the first rule that it breaks.
pub fn verify(program: &Program) -> Result<(), String> {
    let reach = Reach::of(program);
    let reachable = || (0..program.routines.len()).filter(|&id| reach.routines[id].is_some());
    let mut verifier = Verifier { program, homes: FxHashMap::default(), current: RoutineId::MAIN };
    for id in reachable() {
        for statement in &program.routines[id].body {
            if let Statement::Label(label) | Statement::Landing(label) = *statement
                && (label.0 > program.labels
                    || verifier.homes.insert(label, RoutineId(id)).is_some())
            {
                let name = &program.routines[id].name;
                return Err(format!("in {name}, a label is set twice or was never made"));
            }
        }
    }
    for id in reachable() {
        verifier.current = RoutineId(id);
        let mut broken = None;
        walk(&program.routines[id].body, &mut |node| broken = broken.or(verifier.rule(node).err()));
        if let Some(rule) = broken {
            return Err(format!("in {}, {rule}", program.routines[id].name));
        }
    }
    Ok(())
}

struct Verifier<'a> {
    program: &'a Program,
    homes: FxHashMap<Label, RoutineId>,
    current: RoutineId,
}

type Verdict = Result<(), &'static str>;

fn require(holds: bool, otherwise: &'static str) -> Verdict {
    if holds { Ok(()) } else { Err(otherwise) }
}

impl Verifier<'_> {
    fn rule(&self, node: Node) -> Verdict {
        let mut verdict = node.call().map_or(Ok(()), |call| self.call(call));
        node.targets(|label| verdict = verdict.and(self.target(node, label)));
        verdict?;
        match node {
            Node::Expr(expression) => self.expression(expression),
            Node::Statement(Statement::Switch { cases, .. }) => require(
                cases.iter().all(|(case, _)| case.is_constant()),
                "a case is not a constant",
            ),
            Node::Statement(Statement::Check(check)) => require(
                matches!(check, Expr::Checked(..) | Expr::Index { .. }),
                "a check statement checks nothing",
            ),
            Node::Statement(_) => Ok(()),
        }
    }

    fn target(&self, node: Node, label: Label) -> Verdict {
        let home = *self.homes.get(&label).ok_or("a jump leads to a label that is not set")?;
        let is_static =
            |id: RoutineId| id == RoutineId::MAIN || self.program.routines[id.0].is_static;
        match node {
            Node::Statement(Statement::Escape { routine, .. }) => {
                require(home == *routine && self.sees(home), "an escape names the wrong routine")
            }
            _ => require(
                home == self.current || is_static(home) && is_static(self.current),
                "a plain jump leaves a routine that has a frame",
            ),
        }
    }

    fn call(&self, call: &Call) -> Verdict {
        let Callee::Routine(id) = call.callee else { return Ok(()) };
        let callee = self.program.routines.get(id.0).ok_or("a callee does not exist")?;
        require(call.arguments.len() == callee.parameters, "a call has the wrong arguments")
    }

    fn expression(&self, expression: &Expr) -> Verdict {
        let program = self.program;
        match expression {
            &Expr::Slot(routine, slot) => {
                require(self.sees(routine), "a slot lies in a frame that cannot be seen")?;
                // The variables of a segment start at the end of the main frame, wherever that is.
                let slots = program.routines[routine.0].slots.len();
                require(slot < slots || program.parts_move, "a slot does not exist")
            }
            Expr::Data(id) => require(id.0 < program.data.len(), "a data block does not exist"),
            Expr::Checked(_, _, fault) => {
                require(fault.0 < program.faults.len(), "a fault has no cause")
            }
            Expr::Index { length, .. } => require(
                !length.has_effects()
                    && length.source().map_or(&**length, Expr::root).is_constant()
                    || length.source().is_some_and(|address| address.root().variable().is_some()),
                "the length of an array must be computed",
            ),
            Expr::Binary(Binary::ShortQuotient | Binary::ShortRemainder, _, divisor) => require(
                divisor.integer().is_some_and(|divisor| divisor > 0),
                "a short division has no constant divisor",
            ),
            Expr::After(statements, _) => require(
                statements.iter().all(|statement| {
                    statement.falls_through()
                        && !matches!(statement, Statement::Label(_) | Statement::Branch { .. })
                }),
                "a statement within an expression jumps",
            ),
            _ => Ok(()),
        }
    }

    fn sees(&self, frame: RoutineId) -> bool {
        std::iter::successors(Some(self.current), |id| self.program.routines[id.0].parent)
            .any(|id| id == frame)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ir::Routine;
    use crate::source::Span;

    fn verdict(body: Vec<Statement>) -> Result<(), String> {
        let main = Routine {
            name: "MAIN".into(),
            span: Span::NOWHERE,
            parent: None,
            slots: vec![1],
            returns: false,
            parameters: 0,
            line: Some(1),
            is_static: false,
            part: None,
            variables: Vec::new(),
            body,
        };
        verify(&Program {
            source: String::new(),
            routines: vec![main],
            data: Vec::new(),
            faults: Vec::new(),
            on_fault: RoutineId::MAIN,
            externals: String::new(),
            exports: Vec::new(),
            parts: Vec::new(),
            parts_move: false,
            labels: 1,
            shapes: Vec::new(),
            post_mortem: false,
        })
    }

    #[test]
    fn each_broken_rule_is_named() {
        let slot = |slot| Expr::Slot(RoutineId::MAIN, slot);
        let (label, jump) = (Statement::Label(Label(1)), Statement::Jump(Label(1)));
        let call = Call { callee: Callee::Routine(RoutineId::MAIN), arguments: vec![slot(0)] };
        let jumping = Expr::Integer(1).after(vec![jump.clone()]);
        assert_eq!(verdict(vec![label.clone(), slot(0).store(slot(0)), jump.clone()]), Ok(()));
        for (body, rule) in [
            (vec![jump], "label that is not set"),
            (vec![label.clone(), label.clone()], "set twice"),
            (vec![slot(1).store(Expr::Integer(0))], "slot does not exist"),
            (vec![Statement::Call(call)], "wrong arguments"),
            (vec![Statement::Check(Expr::Integer(0))], "checks nothing"),
            (vec![label, slot(0).store(jumping)], "within an expression jumps"),
        ] {
            assert!(verdict(body).is_err_and(|error| error.contains(rule)), "{rule}");
        }
    }
}
