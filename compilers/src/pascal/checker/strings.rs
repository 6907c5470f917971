//! The strings of plain Pascal, which are arrays with a character in each word.

use super::types::TypeId;
use super::{Checker, Value, address_of};
use crate::ir::{Expr, Number, Relation};

impl Checker<'_> {
    pub(super) fn string(&mut self, codes: Vec<u64>) -> Value {
        let ty = self.types.string(codes.len());
        Value::new(self.constant_data(codes).load(), ty)
    }

    /// Fills a constant with blanks to the length of the string type `ty`. Any other value stays.
    pub(super) fn padded(&mut self, value: Value, ty: TypeId) -> Value {
        if !self.is_plain() || !self.types.is_string(ty) {
            return value;
        }
        let codes = match (value.code.integer(), self.constant_words(&value)) {
            (Some(code), _) if value.ty == TypeId::CHAR => Some(vec![code as u64]),
            (_, words) => words.filter(|_| self.types.is_string(value.ty)).map(<[u64]>::to_vec),
        };
        let length = self.types.size(ty);
        let Some(mut codes) = codes.filter(|codes| codes.len() <= length) else { return value };
        codes.resize(length, b' '.into());
        Value::new(self.constant_data(codes).load(), ty)
    }

    /// Gives `None` unless the values are strings of one length, or can be padded to that.
    pub(super) fn compare_strings(
        &mut self,
        relation: Relation,
        a: Value,
        b: Value,
    ) -> Option<Expr> {
        let a = self.padded(a, b.ty);
        let b = self.padded(b, a.ty);
        let length = self.types.size(a.ty);
        let is_alike = |ty| self.types.is_string(ty) && self.types.size(ty) == length;
        (is_alike(a.ty) && is_alike(b.ty)).then(|| {
            let arguments = [address_of(a.code), address_of(b.code), Expr::Integer(length as i64)];
            let order = Expr::Call(self.library_call("COLLATE", arguments));
            order.compare(relation, Number::Integer, Expr::Integer(0))
        })
    }
}
