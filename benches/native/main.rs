//! The Pascal kernels in Rust, with the same algorithms and the same output, as a measure of how far
//! emulation is from the host's own speed. `black_box` keeps the compiler from doing the work itself.

use std::hint::black_box;

fn main() {
    match std::env::args().nth(1).as_deref() {
        Some("integers") => integers(),
        Some("recursion") => recursion(),
        Some("reals") => reals(),
        _ => eprintln!("name a kernel: integers, recursion or reals"),
    }
}

fn integers() {
    let size = black_box(8000);
    let mut row = vec![0i64; size + 1];
    let mut primes = 0;
    for _ in 0..black_box(150) {
        row.fill(1);
        for candidate in 2..=size {
            if row[candidate] == 1 {
                primes += 1;
                (2 * candidate..=size).step_by(candidate).for_each(|multiple| row[multiple] = 0);
            }
        }
    }
    println!("SIEVE{primes:12}");

    let next = |&n: &i64| (n != 1).then_some(if n % 2 == 1 { 3 * n + 1 } else { n / 2 });
    let chain = |start| std::iter::successors(Some(start), next).count() - 1;
    println!("COLLATZ{:10}", (1..=black_box(30000)).map(chain).sum::<usize>());

    let pairs = (1..=black_box(500)).flat_map(|a| (1..=500).map(move |b| (a, b)));
    println!("EUCLID{:11}", pairs.map(|(a, b)| divisor(a, b)).sum::<i64>());

    let mut seed = black_box(1);
    for element in &mut row[1..=3000] {
        seed = (seed * 1103 + 12345) % 1_000_003;
        *element = seed;
    }
    for (i, j) in (1..3000).flat_map(|i| (i + 1..=3000).map(move |j| (i, j))) {
        if row[j] < row[i] {
            row.swap(i, j);
        }
    }
    println!("MEDIAN{:11}", row[1500]);
}

fn divisor(a: i64, b: i64) -> i64 {
    if b == 0 { a } else { divisor(b, a % b) }
}

fn recursion() {
    fn fibonacci(n: i64) -> i64 {
        if n < 2 { n } else { fibonacci(n - 1) + fibonacci(n - 2) }
    }

    fn ackermann(m: i64, n: i64) -> i64 {
        match (m, n) {
            (0, _) => n + 1,
            (_, 0) => ackermann(m - 1, 1),
            _ => ackermann(m - 1, ackermann(m, n - 1)),
        }
    }

    fn queens(size: u32, row: u32, taken: [u64; 3]) -> u64 {
        let below = |column: u32| {
            let lines = [column, row + column, row + size - column].map(|line| 1 << line);
            let is_free = (0..3).all(|kind| taken[kind] & lines[kind] == 0);
            if is_free {
                queens(size, row + 1, [0, 1, 2].map(|kind| taken[kind] | lines[kind]))
            } else {
                0
            }
        };
        if row == size { 1 } else { (0..size).map(below).sum() }
    }

    println!("FIBONACCI{:10}", fibonacci(black_box(32)));
    println!("ACKERMANN{:10}", (0..4).map(|_| ackermann(3, black_box(7))).sum::<i64>());
    println!("QUEENS{:13}", queens(black_box(11), 0, [0; 3]));
}

fn reals() {
    let is_inside = |&(i, j): &(i32, i32)| {
        let (u, v) = (f64::from(i) / 80.0 - 2.0, f64::from(j) / 80.0 - 1.25);
        let orbit = std::iter::successors(Some((0.0, 0.0)), |&(x, y)| {
            Some((x * x - y * y + u, 2.0 * x * y + v))
        });
        orbit.take(200).all(|(x, y)| x * x + y * y < 4.0)
    };
    let points = (0..black_box(200)).flat_map(|i| (0..200).map(move |j| (i, j)));
    println!("MANDELBROT{:8}", points.filter(is_inside).count());

    let matrix = |element: fn(f64, f64) -> f64| -> [[f64; 50]; 50] {
        std::array::from_fn(|i| std::array::from_fn(|j| element(i as f64 + 1.0, j as f64 + 1.0)))
    };
    let (a, b, mut c) = (matrix(|i, j| 1.0 / (i + j)), matrix(|i, j| i - j / 3.0), [[0.0; 50]; 50]);
    for _ in 0..16 {
        let (a, b) = black_box((&a, &b));
        c = black_box(std::array::from_fn(|i| {
            std::array::from_fn(|j| (0..50).map(|k| a[i][k] * b[k][j]).sum())
        }));
    }
    println!("PRODUCT{:>15}", scientific(c[6][8], 6));

    let circle = |x: f64| (1.0 - x * x).sqrt();
    let inner = (1..black_box(500_000))
        .map(|i| f64::from(2 + 2 * (i % 2)) * circle(f64::from(i) / 500_000.0));
    println!(
        "PI{:>19}",
        scientific(4.0 * (circle(0.0) + circle(1.0) + inner.sum::<f64>()) / 1_500_000.0, 5)
    );
}

fn scientific(value: f64, places: usize) -> String {
    let exponent = value.log10().floor();
    format!("{:.places$}E{exponent:+03}", value / 10f64.powf(exponent))
}
