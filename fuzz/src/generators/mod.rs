//! Structure-aware generators. Any bytes give a case, and fewer bytes give a simpler one.

pub mod algams;
pub mod eol;
pub mod kernel;
pub mod long_loops;
pub mod loops;
pub mod machine_code;
pub mod numbers;
pub mod pascal;
pub mod texts;
pub mod zam41_code;

use std::ops::RangeInclusive;

use arbitrary::Unstructured;

/// A source of decisions. Once its bytes are spent, every decision is the first.
pub struct Choices<'a>(Unstructured<'a>);

impl<'a> Choices<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self(Unstructured::new(bytes))
    }

    pub fn is_spent(&self) -> bool {
        self.0.is_empty()
    }

    pub fn within(&mut self, range: RangeInclusive<i64>) -> i64 {
        let first = *range.start();
        self.0.int_in_range(range).unwrap_or(first)
    }

    pub fn below(&mut self, bound: usize) -> usize {
        self.within(0..=bound as i64 - 1) as usize
    }

    pub fn bits(&mut self, count: u32) -> u64 {
        self.within(0..=(1 << count) - 1) as u64
    }

    pub fn one_in(&mut self, odds: usize) -> bool {
        self.below(odds) == odds - 1
    }

    pub fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())].clone()
    }

    pub fn rest(&mut self) -> &'a [u8] {
        self.0.bytes(self.0.len()).unwrap_or_default()
    }
}
