//! Generators make a case from bytes, and oracles judge what bezam does with it.
//!
//! A [`Target`] joins the two, and panics on a failure. libFuzzer, proptest and the replay of
//! regressions differ only in where the bytes come from.

mod generators;
mod oracles;
mod planted;
pub mod proofs;
mod tally;

use std::path::PathBuf;
use std::time::{Duration, Instant};
use std::{fs, iter};

use clap::Parser;

use self::generators::Choices;
pub use self::planted::PlantedFault;
pub use self::tally::Tally;

/// One kind of case with its oracle.
pub struct Target {
    /// Also the name of its cargo-fuzz target.
    pub name: &'static str,
    /// The most bytes that are worth giving it.
    pub input_bytes: usize,
    judge: fn(&mut Choices),
}

impl Target {
    /// All of them.
    pub const ALL: &[Self] = &[
        Self { name: "engines", input_bytes: 1024, judge: oracles::engines::judge },
        Self { name: "long_runs", input_bytes: 512, judge: oracles::long_runs::judge },
        Self { name: "alu", input_bytes: 256, judge: oracles::alu::judge },
        Self { name: "round_trips", input_bytes: 512, judge: oracles::round_trips::judge },
        Self { name: "parsers", input_bytes: 2048, judge: oracles::parsers::judge },
        Self { name: "supervisor", input_bytes: 1024, judge: oracles::supervisor::judge },
        Self { name: "pascal", input_bytes: 2048, judge: oracles::pascal::judge },
        Self { name: "zam41_engines", input_bytes: 768, judge: oracles::zam41_engines::judge },
        Self { name: "eol", input_bytes: 768, judge: oracles::eol::judge },
        Self { name: "algams", input_bytes: 1024, judge: oracles::algams::judge },
        Self { name: "algec", input_bytes: 256, judge: oracles::algec::judge },
        Self { name: "optimiser", input_bytes: 1536, judge: oracles::optimiser::judge },
        Self { name: "prove", input_bytes: 1024, judge: oracles::models::judge },
        Self { name: "whole_machine", input_bytes: 1280, judge: oracles::whole_machine::judge },
    ];

    /// The target of this name, which must exist.
    pub fn named(name: &str) -> &'static Self {
        Self::ALL
            .iter()
            .find(|target| target.name == name)
            .unwrap_or_else(|| panic!("there is no target {name}"))
    }

    /// Makes a case of `bytes` and judges it.
    pub fn run(&self, bytes: &[u8]) {
        (self.judge)(&mut Choices::new(bytes));
        Tally::count_execution();
    }

    /// The `main` of a fuzz target that is built without libFuzzer.
    pub fn run_from_command_line(&self) {
        /// Replays inputs, or tries random ones
        #[derive(Parser)]
        struct Arguments {
            inputs: Vec<PathBuf>,
            /// Try random inputs for this many seconds
            #[arg(long, default_value_t = 0)]
            seconds: u64,
            #[arg(long, default_value_t = 1)]
            seed: u64,
            /// Print the counts as JSON
            #[arg(long)]
            json: bool,
        }

        let Arguments { inputs, seconds, seed, json } = Arguments::parse();
        for path in inputs {
            self.run(
                &fs::read(&path).unwrap_or_else(|error| panic!("{}: {error}", path.display())),
            );
        }
        let mut random = fastrand::Rng::with_seed(seed);
        let start = Instant::now();
        while start.elapsed() < Duration::from_secs(seconds) {
            self.run(
                &iter::repeat_with(|| random.u8(..)).take(self.input_bytes).collect::<Vec<_>>(),
            );
        }
        let tally = Tally::so_far();
        if json {
            println!("{}", serde_json::to_string(&tally).expect("a tally is plain data"));
        } else {
            print!("{tally}");
        }
    }
}
