//! Variables whose bounds leave room for a fraction but for no integer.
//!
//! The Omega test always ends but can explode. Branching finds solutions quickly but need not
//! end. They take turns, each twice as long as the last.

use ircorne::Integer;

use super::{Arithmetic, Column, Conflict, Mark, Obstacle, Origin};
use crate::builtin::omega::{self, Premises, Values};
use crate::builtin::work::{Exhausted, Work};
use crate::{Linear, Term};

/// The steps that one use of the Omega test may take at first.
const FIRST_ALLOWANCE: u64 = 16_000;
/// About what one branch costs.
const STEPS_PER_BRANCH: u64 = 1_000;

pub(super) struct Turns {
    allowance: u64,
    branches_left: u64,
}

impl Default for Turns {
    fn default() -> Self {
        Self {
            allowance: FIRST_ALLOWANCE,
            branches_left: 0,
        }
    }
}

impl Arithmetic {
    pub(super) fn repair_stuck(
        &mut self,
        given: Mark,
        work: &mut Work,
    ) -> Result<Option<Obstacle>, Exhausted> {
        let Some((variable, high)) = self.stuck.iter().min().cloned() else {
            return Ok(None);
        };
        if self.turns.branches_left == 0 {
            let (before, allowance) = (self.mark(), self.turns.allowance.min(work.0));
            let mut share = Work(allowance);
            let outcome = self.repair_exactly(given, &mut share);
            work.0 -= allowance - share.0;
            if let Ok(conflict) = outcome {
                return Ok(conflict.map(Obstacle::Conflict));
            }
            self.backtrack(before);
            self.turns = Turns {
                allowance: allowance.saturating_mul(2),
                branches_left: allowance.div_ceil(STEPS_PER_BRANCH),
            };
        }
        work.spend(3 * self.rows.len())?;
        self.turns.branches_left -= 1;
        let below = Linear::leaf(variable).offset(-&high);
        let toward_zero = if high < Integer::ZERO {
            below.complement()
        } else {
            below
        };
        Ok(Some(Obstacle::Branch(toward_zero)))
    }

    /// Gives the Omega test the broken bounds of the stuck variables, and then each row up to the
    /// newest of those that its solution breaks. Its cost grows steeply with the number of rows.
    fn repair_exactly(
        &mut self,
        given: Mark,
        work: &mut Work,
    ) -> Result<Option<Conflict>, Exhausted> {
        let mut moved: Vec<_> = self.stuck.drain(..).map(|(variable, _)| variable).collect();
        let limit = moved.iter().max().copied();
        let (mut rows, mut wishes) = (Vec::new(), Values::default());
        loop {
            let known = rows.len();
            for variable in moved.drain(..) {
                let Column { bounds, uses, .. } = &self.columns[variable.index()];
                work.spend(3 * (bounds.len() + uses.len()))?;
                let nearby = bounds.iter().chain(uses).copied();
                rows.extend(
                    nearby.filter(|row| self.is_needed(*row, limit) && self.is_broken(*row)),
                );
            }
            if rows.len() == known {
                return Ok(None);
            }
            rows.sort_unstable();
            rows.dedup();
            for (leaf, _) in rows.iter().flat_map(|row| self.rows[*row].linear.leaves()) {
                wishes
                    .entry(*leaf)
                    .or_insert_with(|| self.value(*leaf).clone());
            }
            let values = match self.omega_test(&rows, wishes.clone(), given, work)? {
                Ok(values) => values,
                Err(conflict) => return Ok(Some(conflict)),
            };
            for (variable, value) in values {
                moved.push(variable);
                self.assign(variable, value, work);
            }
        }
    }

    /// Whether `row` is about variables up to `limit`, and was not derived from such rows.
    fn is_needed(&self, row: usize, limit: Option<Term>) -> bool {
        let is_within = |row: usize| Some(self.rows[row].newest) <= limit;
        is_within(row)
            && !matches!(self.rows[row].origin, Origin::Resolved(from, _) if is_within(from))
    }

    fn omega_test(
        &self,
        rows: &[usize],
        wishes: Values,
        given: Mark,
        work: &mut Work,
    ) -> Result<Result<Values, Conflict>, Exhausted> {
        let first_open = rows.partition_point(|row| *row < given.rows);
        let premises = |at: usize| {
            at.checked_sub(first_open)
                .map_or(Premises::NONE, Premises::of)
        };
        let system = (rows.iter().enumerate())
            .map(|(at, row)| omega::Row::new(self.rows[*row].linear.clone(), premises(at)));
        Ok(
            omega::solve(system.collect(), wishes, work)?.map_err(|blamed| {
                let guilty = (0..rows.len()).filter(|at| blamed.overlaps(premises(*at)));
                guilty.map(|at| rows[at]).collect()
            }),
        )
    }
}
