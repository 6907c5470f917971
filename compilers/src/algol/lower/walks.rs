//! Walks over the components that a selection picks.

use super::Lowerer;
use crate::algol::model::{Selected, Selection, Variable, times};
use crate::ir::{Binary, Expr};

impl<'a> Lowerer<'a> {
    /// Adds to the address every step that picks a single component, up to the first that picks
    /// several.
    pub fn settle(&mut self, address: Expr, selection: Selection) -> Selected {
        match selection {
            Selection::At(index, stride, inner) => {
                self.settle(advanced(address, index, &stride), *inner)
            }
            Selection::Grown(words, inner) => {
                let address = self.library_call("REACH", [address, words]);
                self.settle(address, *inner)
            }
            Selection::Rows { .. } | Selection::Members { .. } => {
                Selected { address: self.code.keep(address), selection }
            }
            Selection::Scalar { .. } | Selection::Whole(_) => Selected { address, selection },
        }
    }

    /// Emits loops over the primary components. `visit` is called once for each of [`Selection::types`].
    pub fn each(&mut self, selected: &Selected, visit: &mut dyn FnMut(&mut Self, Variable)) {
        self.with_own_temporaries(|this| {
            match this.settle(selected.address.clone(), selected.selection.clone()).into_variable()
            {
                Ok(variable) => visit(this, variable),
                Err(many) => match &many.selection {
                    Selection::Members { members, .. } => {
                        members.iter().cloned().for_each(|(_, selection)| {
                            this.each(&Selected { address: many.address.clone(), selection }, visit)
                        })
                    }
                    _ => this.each_row(&many, |this, row| this.each(&row, visit)),
                },
            }
        });
    }

    pub fn each_row(&mut self, rows: &Selected, visit: impl FnOnce(&mut Self, Selected)) {
        let Selection::Rows { count, .. } = &rows.selection else {
            unreachable!("the selection has been settled")
        };
        self.repeat(count, |this, number| {
            let row = this.row(rows, number);
            visit(this, row);
        });
    }

    /// Gives the component with this number, counted from 0, where there are no members.
    pub fn nth(&mut self, selected: &Selected, number: Expr) -> Variable {
        match self.settle(selected.address.clone(), selected.selection.clone()).into_variable() {
            Ok(variable) => variable,
            Err(rows) => {
                let Selection::Rows { row, .. } = &rows.selection else {
                    unreachable!("there are no members")
                };
                let (each, number) = (row.count(), self.code.keep(number));
                let row = self.row(
                    &rows,
                    number.clone().binary(self.natural(Binary::TruncatedQuotient), each.clone()),
                );
                self.nth(&row, number.binary(self.natural(Binary::TruncatedRemainder), each))
            }
        }
    }

    fn row(&mut self, rows: &Selected, number: Expr) -> Selected {
        let Selection::Rows { catalog, stride, row, .. } = &rows.selection else {
            unreachable!("only rows are numbered")
        };
        let index = catalog
            .clone()
            .map_or(number.clone(), |catalog| self.library_call("NTHROW", [catalog, number]));
        Selected {
            address: advanced(rows.address.clone(), index, stride),
            selection: (**row).clone(),
        }
    }
}

fn advanced(address: Expr, index: Expr, stride: &Expr) -> Expr {
    match stride.integer() {
        Some(stride) => address.offset(index, stride as usize),
        None => address.offset(times(index, stride.clone()), 1),
    }
}
