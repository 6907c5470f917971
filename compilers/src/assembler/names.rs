//! The values of names and literals.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Sum, Term};
use crate::source::MAX_NESTING;

#[derive(Default)]
pub struct Names<'a> {
    meanings: FxHashMap<&'a str, Meaning<'a>>,
    /// The names that have been reported as not defined. Their further uses count as zero.
    reported: FxHashSet<String>,
    /// The address of each literal.
    pub literals: FxHashMap<u64, usize>,
}

#[derive(Clone, Copy)]
pub enum Meaning<'a> {
    Number(i64),
    /// An equate that has not been worked out, with the address at which it stands.
    Equate(&'a Sum, usize),
}

impl<'a> Names<'a> {
    pub fn define(&mut self, name: &'a str, meaning: Meaning<'a>) -> Result<(), String> {
        match self.meanings.insert(name, meaning) {
            Some(_) => Err(format!("`{name}` is defined twice")),
            None => Ok(()),
        }
    }

    pub fn value(&mut self, sum: &Sum, here: usize) -> Result<i64, String> {
        self.total(sum, here, 0)
    }

    fn total(&mut self, sum: &Sum, here: usize, depth: usize) -> Result<i64, String> {
        let mut total = sum.number;
        for (subtracted, term) in &sum.terms {
            let value = match term {
                Term::Here => here as i64,
                Term::Literal(word) => {
                    *self.literals.get(word).ok_or("a literal cannot be used here")? as i64
                }
                Term::Name(name) => self.lookup(name, depth)?,
            };
            total =
                if *subtracted { total.saturating_sub(value) } else { total.saturating_add(value) };
        }
        Ok(total)
    }

    fn lookup(&mut self, name: &str, depth: usize) -> Result<i64, String> {
        match self.meanings.get_key_value(name) {
            None if !self.reported.insert(name.into()) => Ok(0),
            None => Err(format!("`{name}` is not defined")),
            Some((_, &Meaning::Number(value))) => Ok(value),
            Some(_) if depth == MAX_NESTING => Err(format!(
                "`{name}` is defined by itself, or through more than {MAX_NESTING} other names"
            )),
            Some((&name, &Meaning::Equate(sum, here))) => {
                let value = self.total(sum, here, depth + 1)?;
                self.meanings.insert(name, Meaning::Number(value));
                Ok(value)
            }
        }
    }
}
