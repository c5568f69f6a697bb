//! Guess and verify: finds invariants and decides the requirements that the walk recorded.
//!
//! Only this module turns a solver's answer into a proof, and only from `unsat`.

mod chains;
mod houdini;
mod ledger;
mod paths;
mod query;
mod relax;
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
use relax::{Arithmetic, Relaxation};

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
    arithmetic: Arithmetic,
    relaxation: Relaxation,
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
            arithmetic: Arithmetic::Exact,
            relaxation: Relaxation::default(),
            unknowns: 0,
        }
    }

    /// Decides the goals, reaching for richer guesses only while one of them is unproved.
    pub(crate) fn decide(
        &mut self,
        goals: &[Goal],
        timing: &mut Timing,
    ) -> Result<Vec<Verdict>, Failure> {
        let mut verdicts = vec![Verdict::Proved; goals.len()];
        let mut open: Vec<_> = (0..goals.len())
            .filter(|&it| goals[it].claim != Term::TRUE)
            .collect();
        // The goals whose last verdict came from a relaxed query, which settles only a proof.
        let mut relaxed = vec![false; goals.len()];
        for &effort in Effort::ALL {
            let has_learnt = self.infer(open.iter().map(|&it| goals[it]), effort, timing)?;
            if has_learnt || effort == Effort::Monotone {
                let mut chains = Chains::default();
                for &goal in &open {
                    self.relaxation.was_needed = false;
                    verdicts[goal] =
                        self.relaxed(|prover| prover.verdict_with(goals[goal], &mut chains))?;
                    relaxed[goal] = self.relaxation.was_needed;
                }
                open.retain(|&goal| verdicts[goal] != Verdict::Proved);
                timing.end(Phase::Requirements);
            }
        }
        for goal in open.into_iter().filter(|&goal| relaxed[goal]) {
            verdicts[goal] = self.verdict_with(goals[goal], &mut Chains::default())?;
        }
        timing.end(Phase::Requirements);
        Ok(verdicts)
    }

    /// One level of guess and verify, for the sake of these goals. Returns whether it found anything.
    fn infer(
        &mut self,
        goals: impl Iterator<Item = Goal>,
        effort: Effort,
        timing: &mut Timing,
    ) -> Result<bool, Failure> {
        let claims: Vec<_> = goals
            .filter(|goal| !goal.is_hopeless())
            .map(|goal| goal.claim)
            .collect();
        if claims.is_empty() || self.invariants.is_empty() {
            return Ok(false);
        }
        let Ledger { terms, outline, .. } = &mut *self.ledger;
        for (site, known) in outline.sites.iter_mut().zip(&self.invariants) {
            site.verified.clone_from(known);
        }
        let proposed = guesses(terms, outline, &claims, effort);
        timing.end(Phase::Guesses);
        let reach = if effort == Effort::Monotone {
            Reach::Nearby
        } else {
            Reach::Whole
        };
        let has_learnt = self.verify(proposed, reach)?;
        timing.end(Phase::Invariants);
        Ok(has_learnt)
    }

    /// Decides one goal under the invariants found so far.
    pub(crate) fn verdict(&mut self, goal: Goal) -> Result<Verdict, Failure> {
        self.relaxation.was_needed = false;
        match self.relaxed(|prover| prover.verdict_with(goal, &mut Chains::default()))? {
            Verdict::Proved => Ok(Verdict::Proved),
            _ if self.relaxation.was_needed => self.verdict_with(goal, &mut Chains::default()),
            verdict => Ok(verdict),
        }
    }

    /// Whether a goal is proved without nonlinear reasoning, which is quick to find out.
    pub(crate) fn is_plainly_proved(&mut self, goal: Goal) -> Result<bool, Failure> {
        let refutation = [self.ledger.terms.not(goal.claim)];
        let answer = self.relaxed(|it| it.check(goal.path, &refutation, &[], Reach::Nearby))?;
        Ok(answer == Answer::Unsat)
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
