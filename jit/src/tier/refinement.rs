//! Replaces the drafts that stay hot by final translations.
//!
//! A draft has a *meter*, which it runs down as it works. When that is empty, the draft comes back
//! as it does for want of budget. So final code counts nothing.

use bezam_emu::{Pause, Reason};

use super::Jit;
use super::requests::Urgency;
use crate::error::Error;
use crate::guest::Translatable;
use crate::options::Grade;

/// A full meter holds this many instructions for each arrival of the threshold.
const WORK_PER_ARRIVAL: i64 = 300;
/// Without a spare core the guest pays for a final translation with its own time, so a draft works
/// this many times as long.
const PATIENCE: i64 = 32;
/// No region comes near this size, whatever the options allow.
const LARGEST_REGION: usize = 1 << 24;

impl<M: Translatable> Jit<M> {
    /// Goes on after translated code has found its budget or its meter too low.
    pub(super) fn exhausted(&mut self, budget: u64) -> Pause<M::Trap> {
        let Some(draft) = self.refill_meters() else {
            return self.interpret_exactly(Reason::NearLimit, budget);
        };
        if let Err(error) = self.refine(draft) {
            self.give_up(&error);
        }
        Pause::Asked
    }

    /// How much work a draft does before it is replaced. Half of it lasts to the next test.
    pub(super) fn full_meter(&self) -> i64 {
        let has_spare_core = self.translator.as_ref().is_some_and(|it| it.pool.has_spare_core());
        let patience = if has_spare_core || self.options.warm_up == 0 { 1 } else { PATIENCE };
        let work = i64::from(self.options.threshold) * WORK_PER_ARRIVAL * patience;
        work + 2 * self.options.region_size.min(LARGEST_REGION) as i64
    }

    /// Gives the key and the position of a draft here whose meter is empty. Such a one is refilled
    /// only by half, so that it keeps coming back and the guest notices a finished translation.
    fn refill_meters(&mut self) -> Option<(usize, usize)> {
        let cache = self.cache.as_ref()?;
        let readers = cache.readers(M::address_of(self.machine.position()));
        let drafts = readers.filter_map(|(region, _)| {
            let source = cache.source(region);
            Some((source.meter::<M>()?, (source.key, source.position)))
        });
        let spent: Vec<_> = drafts.filter(|&(meter, _)| cache.meters[meter] < 0).collect();
        let (&(_, draft), refill) = (spent.first()?, self.full_meter() / 2);
        let meters = &mut self.cache.as_mut()?.meters;
        spent.iter().for_each(|&(meter, _)| meters[meter] = refill);
        Some(draft)
    }

    /// A region is discovered only when it can be translated at once, with all that is known then.
    fn refine(&mut self, (key, position): (usize, usize)) -> Result<(), Error> {
        if !self.translator.as_ref().is_some_and(|translator| translator.is_refining()) {
            self.request(key, position, Urgency::Refinement, Grade::Final)?;
        }
        // The run may have been too short for a thread when the request was made.
        self.staff()?;
        self.collect()
    }
}
