//! The budget of a query. It counts steps and not time, so that verdicts repeat.

use crate::Linear;

/// The budget is used up.
#[derive(Clone, Copy, Debug)]
pub(super) struct Exhausted;

/// The steps that are left. One step is about one multiplication and addition.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Work(pub(super) u64);

impl Work {
    /// Counts steps, for a later [`Self::spend`] to notice.
    pub(super) fn note(&mut self, steps: usize) {
        self.0 = self.0.saturating_sub(steps as u64);
    }

    pub(super) fn spend(&mut self, steps: usize) -> Result<(), Exhausted> {
        self.note(steps);
        if self.0 == 0 { Err(Exhausted) } else { Ok(()) }
    }

    /// Pays for having computed `row`. Big numbers cost more, so they cannot grow without end.
    pub(super) fn spend_on(&mut self, row: &Linear) -> Result<(), Exhausted> {
        self.spend((row.leaves().len() + 2).saturating_mul(4 * Self::weight(row.bits())))
    }

    /// The cost of one operation on numbers of this size.
    pub(super) fn weight(bits: u64) -> usize {
        match (bits / 64).min(1 << 12) as usize {
            0 => 1,
            words => 16 * words + words * words / 8,
        }
    }
}
