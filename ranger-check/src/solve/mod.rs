//! Guess and verify: finds invariants and decides the requirements that the walk recorded.
//!
//! Only this module turns a solver's answer into a proof, and only from `unsat`.

mod chains;
mod houdini;
mod ledger;
mod paths;
mod query;
mod slice;
#[cfg(test)]
mod wrong_guesses;

use ranger_mono::guess::{Effort, guesses};
use ranger_smt::{Answer, Solver, Term};
use rustc_hash::FxHashMap;

pub(crate) use ledger::{Edge, Ledger};
pub(crate) use paths::{Mark, PathId};
pub(crate) use query::Reach;

use chains::Chains;

use crate::timing::{Phase, Timing};
use crate::{Failure, Progress, Verdict};

/// A claim at one point of a body.
#[derive(Clone, Copy)]
pub(crate) struct Goal {
    pub(crate) path: PathId,
    pub(crate) claim: Term,
}

impl Goal {
    /// Whether no invariant could help.
    pub(crate) fn is_hopeless(self) -> bool {
        self.claim == Term::FALSE && self.path == PathId::ROOT
    }
}

pub(crate) struct Prover<'s> {
    pub(crate) ledger: &'s mut Ledger,
    solver: &'s mut dyn Solver,
    progress: &'s Progress,
    /// For each site, what is assumed of it. Between rounds of guessing, all of it is verified.
    pub(crate) invariants: Vec<Vec<Term>>,
    /// A guess as it reads at one use of its site, by the flag of that use.
    instances: FxHashMap<(Term, Term), Term>,
    slicer: Option<slice::Slicer>,
    /// How often the solver gave up. Each time is expensive, so guessing stops at some point.
    unknowns: usize,
}

impl<'s> Prover<'s> {
    pub(crate) fn new(
        ledger: &'s mut Ledger,
        solver: &'s mut dyn Solver,
        progress: &'s Progress,
    ) -> Self {
        solver.reset();
        Self {
            invariants: vec![Vec::new(); ledger.outline.sites.len()],
            ledger,
            solver,
            progress,
            instances: FxHashMap::default(),
            slicer: None,
            unknowns: 0,
        }
    }

    /// Decides the goals, reaching for richer guesses only while one of them is unproved.
    pub(crate) fn decide(
        &mut self,
        goals: &[Goal],
        timing: &mut Timing,
    ) -> Result<Vec<Verdict>, Failure> {
        let trivially = |goal: &Goal| match goal.claim {
            Term::TRUE => Verdict::Proved,
            _ => Verdict::Unknown,
        };
        let mut verdicts: Vec<_> = goals.iter().map(trivially).collect();
        for &effort in Effort::ALL {
            let is_first = effort == Effort::Monotone;
            let open = || {
                goals
                    .iter()
                    .zip(&verdicts)
                    .filter(|it| *it.1 != Verdict::Proved)
            };
            let claims: Vec<_> = open()
                .filter(|it| !it.0.is_hopeless())
                .map(|it| it.0.claim)
                .collect();
            let mut has_learnt = false;
            if !claims.is_empty() && !self.invariants.is_empty() {
                for (site, known) in self.ledger.outline.sites.iter_mut().zip(&self.invariants) {
                    site.verified.clone_from(known);
                }
                let proposed = guesses(
                    &mut self.ledger.terms,
                    &self.ledger.outline,
                    &claims,
                    effort,
                );
                timing.end(Phase::Guesses);
                let reach = if is_first {
                    Reach::Nearby
                } else {
                    Reach::Whole
                };
                has_learnt = self.verify(proposed, reach)?;
                timing.end(Phase::Invariants);
            }
            let mut chains = Chains::default();
            for (goal, verdict) in goals.iter().zip(&mut verdicts) {
                if *verdict != Verdict::Proved && (is_first || has_learnt) {
                    *verdict = self.verdict_with(*goal, &mut chains)?;
                }
            }
            timing.end(Phase::Requirements);
        }
        Ok(verdicts)
    }

    /// Decides one goal under the invariants found so far.
    pub(crate) fn verdict(&mut self, goal: Goal) -> Result<Verdict, Failure> {
        self.verdict_with(goal, &mut Chains::default())
    }

    fn verdict_with(&mut self, goal: Goal, chains: &mut Chains) -> Result<Verdict, Failure> {
        let refutation = [self.ledger.terms.not(goal.claim)];
        if self.is_long(goal.path)
            && (self.check(goal.path, &refutation, &[], Reach::Nearby)? == Answer::Unsat
                || self.follows_by_lemmas(goal, chains)?)
        {
            return Ok(Verdict::Proved);
        }
        Ok(
            match self.check(goal.path, &refutation, &[], Reach::Whole)? {
                Answer::Unsat => Verdict::Proved,
                Answer::Sat(_) => Verdict::CanBeFalse,
                Answer::Unknown(_) if self.follows_by_lemmas(goal, chains)? => Verdict::Proved,
                Answer::Unknown(_) => Verdict::Unknown,
            },
        )
    }
}
