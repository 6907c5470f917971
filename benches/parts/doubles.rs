//! Two exact ways to do `xta a; a*x b; a+x s; atx s` without rounding, as the monitor's Fortran does:
//! in integers, as the translator emits it, and in the host's doubles.
//!
//! Each has only its quickest path, and leaves the low-order register out.

use std::hint::black_box;

use bezam_emu::besm6::{Mode, Operation, Word, fast_alu};
use criterion::{Criterion, Throughput};

/// The bits of a double's fraction below the 40 of a mantissa.
const SURPLUS: u64 = (1 << 13) - 1;

type Way = fn(Word, Word, Word) -> Option<Word>;

pub fn compare(criterion: &mut Criterion) {
    let real = |index: u32| Word::from_f64(f64::from(index).sin()).unwrap();
    let factors: Vec<_> = (1..=1000).map(|index| (real(index), real(7 * index))).collect();
    let exact = dot_product(&factors, |_, _, _| None);
    assert_eq!([in_integers as Way, in_doubles].map(|way| dot_product(&factors, way)), [exact; 2]);

    let mut group = criterion.benchmark_group("multiply and add");
    group.throughput(Throughput::Elements(factors.len() as u64));
    group
        .bench_function("integers", |it| it.iter(|| dot_product(black_box(&factors), in_integers)));
    group.bench_function("doubles", |it| it.iter(|| dot_product(black_box(&factors), in_doubles)));
}

fn dot_product(factors: &[(Word, Word)], way: impl Fn(Word, Word, Word) -> Option<Word>) -> Word {
    let mode = Mode::new(Mode::NO_ROUNDING.into());
    let by_alu = |operation, a, b| fast_alu::evaluate(operation, a, b, Word::ZERO, mode).acc;
    factors.iter().fold(Word::ZERO, |sum, &(a, b)| {
        way(a, b, sum).unwrap_or_else(|| by_alu(Operation::Add, by_alu(Operation::Mul, a, b), sum))
    })
}

#[inline(always)]
fn in_integers(a: Word, b: Word, sum: Word) -> Option<Word> {
    let top = |word: Word| (word.bits() << 23) as i64;
    let normalise = |guarded: i64, exponent: i32| {
        let shift = (guarded ^ guarded << 1).leading_zeros();
        (shift < 24).then(|| (guarded << shift & -1 << 23, exponent + 1 - shift as i32))
    };
    let high = ((i128::from(top(a)) * i128::from(top(b))) >> 64) as i64;
    let (product, power) = normalise(high, a.exponent() + b.exponent() - 64)?;
    let larger = power.max(sum.exponent());
    let align = |mantissa: i64, exponent: i32| mantissa >> 1 >> (larger - exponent).min(63);
    let (mantissa, exponent) =
        normalise(align(product, power) + align(top(sum), sum.exponent()), larger)?;
    (0..128).contains(&(exponent | power)).then(|| Word::from_parts(exponent, mantissa >> 23))
}

#[inline(always)]
fn in_doubles(a: Word, b: Word, sum: Word) -> Option<Word> {
    let double = |word: Word| {
        word.mantissa() as f64 * f64::from_bits((word.exponent() as u64 + 1023 - 104) << 52)
    };
    // The host has rounded to nearest, which misleads only if no surplus bit is set.
    let round_down = |value: f64| {
        let bits = value.to_bits();
        let down = (bits + ((bits as i64 >> 63) as u64 & SURPLUS)) & !SURPLUS;
        let exponent = (down >> 52 & 0x7ff) as i32 - 1022 + 64;
        (bits & SURPLUS != 0 && (1..128).contains(&exponent)).then_some((down, exponent))
    };
    let (product, _) = round_down(double(a) * double(b))?;
    let (bits, exponent) = round_down(f64::from_bits(product) + double(sum))?;
    // A negative power of two has another exponent in two's complement.
    let (fraction, sign) = ((bits << 12 >> 25) as i64, bits as i64 >> 63);
    (fraction != 0).then(|| Word::from_parts(exponent, ((fraction | 1 << 39) ^ sign) - sign))
}
