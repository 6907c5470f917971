//! Stands in for the translator's threads, so that a seed decides every race with the guest.
//!
//! The workers are the real ones, but they take their steps on the guest's thread, just before it
//! looks at the queue or the results. The guest cannot tell that from steps that were taken earlier.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

use super::queue::Queue;
use super::worker::{Stage, Worker, Workshop};
use crate::guest::Guest;

const MOST_WORKERS: u64 = 4;

pub struct Schedule<M: Guest> {
    dice: DefaultHasher,
    /// How many steps the workers take at a time on average, in eighths.
    pace: u64,
    /// The steps are the same for all, so one worker takes them.
    worker: Worker,
    /// How far each thread has come with its job, if it has one.
    threads: Vec<Option<Stage<M::Region>>>,
}

impl<M: Guest> Schedule<M> {
    pub fn new(seed: u64, workshop: &Arc<Workshop>) -> Self {
        let mut dice = DefaultHasher::new();
        seed.hash(&mut dice);
        let threads = (0..=roll(&mut dice, MOST_WORKERS)).map(|_| None).collect();
        let pace = 1 << roll(&mut dice, 7);
        Self { dice, pace, worker: Worker::new(workshop.clone()), threads }
    }

    /// Lets threads that are chosen at random take some steps, or none.
    #[cold]
    pub fn run(&mut self, queue: &Queue<M::Region>) {
        while roll(&mut self.dice, self.pace + 8) < self.pace {
            let thread = roll(&mut self.dice, self.threads.len() as u64) as usize;
            self.threads[thread] = match self.threads[thread].take() {
                Some(stage) => self.worker.advance::<M>(stage),
                None => queue.take_at_once().map(Stage::Taken),
            };
        }
    }
}

fn roll(dice: &mut DefaultHasher, sides: u64) -> u64 {
    dice.write_u8(0);
    dice.finish() % sides
}
