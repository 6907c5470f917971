//! The logical group: masks, shifts, counts, and the moving of bits.

use bezam_emu::besm6::{Group, Operation, Word};

use super::WORD;
use super::flow::Cursor;
use super::helpers::Helper;
use super::lazy::{Accumulator, LowOrder, shift_right};
use crate::emit::Int;

/// A mask with more runs of ones than this is quicker in the host's function.
const MOST_RUNS: u32 = 3;

impl<'a> Cursor<'a, '_> {
    pub(super) fn bitwise(&mut self, operation: Operation, mut operand: Accumulator<'a>) {
        use Operation::*;
        let x = operand.word();
        let acc = self.state.acc.word();
        self.state.rmr = LowOrder::Word(0.into());
        let result = match operation {
            Aax => acc & x,
            Aox => acc | x,
            Aex => {
                self.state.rmr = LowOrder::Word(acc);
                acc ^ x
            }
            Arx => add_cyclic(acc, x),
            Apx => self.move_bits(Helper::Gather, acc, x),
            Aux => self.move_bits(Helper::Scatter, acc, x),
            Acx => add_cyclic(acc.count_ones(), x),
            Anx => {
                let place = acc.eq(0).select(0, acc.leading_zeros() - 15);
                self.state.rmr = LowOrder::Word(acc << place & WORD);
                add_cyclic(place, x)
            }
            _ => {
                let distance = operand.number().exponent - 64;
                self.state.rmr = LowOrder::Spill { word: acc, distance };
                shift_right(acc, distance)
            }
        };
        self.fetch(Accumulator::Word(result));
        if operation == Arx {
            self.state.group = Int::Known(Group::Multiplicative as i64);
        }
    }

    /// APX or AUX. A mask is nearly always a constant, so the code has a shift for each run of ones
    /// in the mask that was there at discovery, and calls the host for any other.
    fn move_bits(&self, helper: Helper, word: Int<'a>, mask: Int<'a>) -> Int<'a> {
        let by_host = || self.builder.call_helper(helper as usize, &[word, mask]);
        let is_simple = |mask: &u64| (mask & !(mask << 1)).count_ones() <= MOST_RUNS;
        let Some(expected) = self.node.operand.map(Word::bits).filter(is_simple) else {
            return by_host();
        };
        let (mut moved, mut rest) = (Int::Known(0), expected);
        while rest != 0 {
            let others = rest & (rest + (1 << rest.trailing_zeros()));
            let run = (rest ^ others) as i64;
            // The run and all those above it are packed against the high end of the word.
            let distance = i64::from(48 - rest.count_ones() - rest.trailing_zeros());
            moved = moved
                | match helper {
                    Helper::Gather => (word & run) << distance,
                    _ => word >> distance & run,
                };
            rest = others;
        }
        self.builder.unless(mask.ne(expected as i64), [moved], || [by_host()])[0]
    }
}

fn add_cyclic<'a>(a: Int<'a>, b: Int<'a>) -> Int<'a> {
    let sum = a + b;
    (sum + (sum >> 48)) & WORD
}
