//! What the engine has done and why, for a profile. It is kept only on request.

use bezam_emu::{Journal, Reason};

use crate::{Jit, Translatable};

impl<M: Translatable> Jit<M> {
    #[inline]
    pub(crate) fn note(&mut self, entry: impl FnOnce(&mut Journal)) {
        if let Some(journal) = &mut self.statistics.journal {
            entry(journal);
        }
    }

    /// Runs the interpreter through `work`, and notes why.
    #[inline]
    pub(crate) fn because<T>(&mut self, reason: Reason, work: impl FnOnce(&mut Self) -> T) -> T {
        let before = self.machine.instructions();
        let result = work(self);
        let count = self.machine.instructions() - before;
        self.note(|journal| *journal.interpreted.entry(reason).or_default() += count);
        result
    }
}
