//! Which literal to decide next.

use std::cmp::Reverse;

use super::{Duty, Meaning, Search};
use crate::builtin::clauses::Literal;
use crate::builtin::work::Exhausted;

/// How many open literals of a clause are compared, after the first look at all of them.
const CANDIDATES: usize = 6;
/// With more fresh duties than this left to look at, the search goes on from there.
const LARGE_BATCH: usize = 8;
/// How many literals under one gate are evaluated before it is taken to be false.
const EVALUATION_FUEL: u32 = 24;
/// Added to the distance of a false disjunction, so that a plain case is tried before a nested one.
const NESTING_PENALTY: u32 = 4;
/// The distance of a false atom on such a path.
const SHUNNED_DISTANCE: u32 = 16;

impl Search {
    /// A literal that mends a broken duty: a fresh one if possible, or else one near the last.
    pub(super) fn next_decision(&mut self) -> Result<Option<Literal>, Exhausted> {
        self.work.spend(1)?;
        let count = self.duties.len();
        let older = std::mem::replace(&mut self.fresh_duties, count);
        for duty in (older..count).rev() {
            if let Some(decision) = self.mend(duty) {
                if duty - older > LARGE_BATCH {
                    self.focus = duty;
                }
                return Ok(Some(decision));
            }
        }
        let focus = self.focus.min(older);
        for step in 0..focus.max(older - focus) {
            let above = Some(focus + step).filter(|duty| *duty < older);
            for duty in above.into_iter().chain(focus.checked_sub(step + 1)) {
                if let Some(decision) = self.mend(duty) {
                    self.focus = duty;
                    return Ok(Some(decision));
                }
            }
        }
        Ok(None)
    }

    /// The open literal of a duty that is nearest to true, unless the duty is seen to hold. Of
    /// equals it is the newest, which tends to move the variable that the fewest others depend on.
    fn mend(&mut self, duty: usize) -> Option<Literal> {
        let Duty { clause, examined } = self.duties[duty];
        self.duties[duty].examined = true;
        let mut candidates = if examined { CANDIDATES } else { usize::MAX };
        let mut best = None;
        for at in self.clauses.positions(clause) {
            let literal = self.clauses.literals(clause)[at];
            let mut fuel = EVALUATION_FUEL;
            let distance = self.distance(literal, &mut fuel);
            self.work.note(1 + 3 * (EVALUATION_FUEL - fuel) as usize);
            if distance == 0 {
                self.clauses.resume_at(clause, at);
                return None;
            }
            if self.clauses.truth(literal).is_none() {
                let rank = (distance, Reverse(literal), at);
                best = Some(best.map_or(rank, |best| rank.min(best)));
                candidates -= 1;
                if candidates == 0 {
                    break;
                }
            }
        }
        let (_, Reverse(literal), at) = best?;
        self.clauses.resume_at(clause, at);
        Some(literal)
    }

    /// An estimate of how much must change for `literal` to hold. Zero means that it holds.
    fn distance(&self, literal: Literal, fuel: &mut u32) -> u32 {
        if let Some(truth) = self.clauses.truth(literal) {
            return if truth { 0 } else { u32::MAX };
        }
        let Some(left) = fuel.checked_sub(1) else {
            return 1;
        };
        *fuel = left;
        let clause = match &self.meanings[literal.variable()] {
            Meaning::Nothing => return u32::from(!self.holds(literal)),
            Meaning::Atom(row) => {
                let broken = self.arithmetic.evaluate(row).is_positive();
                return match broken == literal.is_positive() {
                    false => 0,
                    true if self.shunned.contains(&literal) => SHUNNED_DISTANCE,
                    true => 2 - u32::from(self.arithmetic.is_loose(row)),
                };
            }
            Meaning::Gate(clause) => self.clauses.literals(*clause),
        };
        if clause.len() > EVALUATION_FUEL as usize {
            return 1 + NESTING_PENALTY;
        }
        let cases = clause
            .iter()
            .filter(|case| case.variable() != literal.variable());
        if !literal.is_positive() {
            return cases.fold(0, |sum, case| {
                sum.saturating_add(self.distance(!*case, fuel))
            });
        }
        let mut nearest = u32::MAX;
        for case in cases {
            nearest = nearest.min(self.distance(*case, fuel));
            if nearest == 0 {
                return 0;
            }
        }
        nearest.saturating_add(NESTING_PENALTY)
    }
}
