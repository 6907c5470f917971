//! Runs engines beside the reference, and compares the whole state at random stops.

use std::any::type_name;

use bezam_emu::check::{Capture, Contestant, Verdict, lockstep};
use bezam_emu::{Engine, Reference, Supervisor};
use bezam_jit::{Options, Translatable};

use crate::Tally;

/// An engine with its name.
pub type Entrant<M> = (&'static str, Box<dyn Engine<M>>);

pub struct Race {
    /// The translator's settings, for the report of a failure.
    pub options: Options,
    pub limit: u64,
    /// It decides where the stops are.
    pub seed: u64,
}

impl Race {
    /// Panics if an entrant differs from the reference. All start from `machine`.
    pub fn run<M: Translatable>(
        &self,
        machine: &M,
        entrants: Vec<Entrant<M>>,
        supervisor: impl Fn(&M, &Capture) -> Box<dyn Supervisor<M>>,
    ) {
        let options = self.options;
        let reference: Entrant<M> = ("reference", Box::new(Reference::new(machine.copy())));
        let contestant = |(name, engine)| {
            let output = Capture::default();
            Contestant { name, engine, supervisor: supervisor(machine, &output), output }
        };
        let mut contestants: Vec<_> =
            [reference].into_iter().chain(entrants).map(contestant).collect();
        match lockstep(&mut contestants, self.stops(), self.limit) {
            Verdict::Agreed { instructions, .. } => {
                count(&contestants, instructions, options.schedule.is_some())
            }
            Verdict::Diverged(found) => panic!(
                "{} differs within {} instructions from number {}: {}\n{options:?}\n{}{}",
                found.engine,
                found.within,
                found.before.instructions(),
                found.difference,
                found.before.listing(),
                found.before.describe_registers(),
            ),
        }
    }

    /// Takes one engine through the same stops, with nothing to compare it with.
    pub fn rehearse<M: Translatable>(
        &self,
        engine: Box<dyn Engine<M>>,
        supervisor: Box<dyn Supervisor<M>>,
    ) {
        let contestant = Contestant { name: "", engine, supervisor, output: Capture::default() };
        lockstep(&mut [contestant], self.stops(), self.limit);
    }

    /// Gives the next stop after each.
    fn stops(&self) -> impl FnMut(u64) -> u64 {
        let (mut random, longest) = (fastrand::Rng::with_seed(self.seed), self.limit / 8);
        move |done| done + if random.bool() { random.u64(1..8) } else { random.u64(1..longest) }
    }
}

/// An instruction counts once, however many engines have run it in host code.
fn count<M: Translatable>(contestants: &[Contestant<M>], instructions: u64, is_scheduled: bool) {
    let all: Vec<_> = contestants.iter().map(|each| each.engine.statistics()).collect();
    let translated = all.iter().map(|each| each.translated_instructions).max().unwrap_or(0);
    // Only of an engine that has translated nothing is it known that all its code was loaded.
    let loaders = all.iter().filter(|each| each.regions == 0);
    let in_stored_code = loaders.map(|each| each.translated_instructions).max().unwrap_or(0);
    let machine = type_name::<M>().rsplit("::").next().unwrap_or(M::NAME);
    Tally::update(|tally| {
        tally.instructions += instructions;
        tally.translated += translated;
        *tally.translated_by_machine.entry(machine.into()).or_default() += translated;
        tally.in_stored_code += in_stored_code;
        tally.scheduled += u64::from(is_scheduled && all.iter().any(|each| each.regions > 0));
        for statistics in &all {
            tally.invalidations += statistics.invalidations;
            tally.flushes += statistics.flushes;
            tally.loaded += statistics.cached_regions;
        }
    });
}
