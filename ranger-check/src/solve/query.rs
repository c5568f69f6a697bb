//! Puts one question to the solver: the facts of a path, with the invariants spelt out.

use ranger_smt::{Answer, Term, Unknown, with_lemmas};

use super::relax::Arithmetic;
use super::slice::Slicer;
use super::{PathId, Prover};
use crate::Failure;

/// A path up to this long is always given to the solver whole.
const SHORT_PATH: usize = 96;

/// How many of a path's facts a query gets. Fewer facts can lose a proof, but never make one.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Reach {
    /// Those close to the question, so that long functions take linear time.
    Nearby,
    Whole,
}

/// Facts, with the flags in them that have yet to be defined.
pub(super) struct Context {
    pub(super) facts: Vec<Term>,
    pub(super) flags: Vec<Term>,
}

impl Prover<'_> {
    pub(super) fn is_long(&self, path: PathId) -> bool {
        self.ledger.paths.node(path).depth > SHORT_PATH
    }

    /// Whether `extra` can hold on a path, and if so, with what values of `wanted`.
    pub(crate) fn check(
        &mut self,
        path: PathId,
        extra: &[Term],
        wanted: &[Term],
        reach: Reach,
    ) -> Result<Answer, Failure> {
        let Context { mut facts, flags } = self.context(path, extra, reach);
        flags
            .into_iter()
            .for_each(|flag| self.define(flag, &mut facts));
        facts.extend(extra);
        self.ask(&facts, 0, wanted)
    }

    /// The facts of a path that bear on `about`, and the flags in them and in `about`.
    pub(super) fn context(&mut self, path: PathId, about: &[Term], reach: Reach) -> Context {
        let mut facts: Vec<_> = if reach == Reach::Nearby && self.is_long(path) {
            let slicer = self.slicer.get_or_insert_with(|| Slicer::new(self.ledger));
            slicer.slice(self.ledger, &self.invariants, path, about)
        } else {
            self.ledger.paths.facts(path).collect()
        };
        facts.reverse();
        let ledger = &*self.ledger;
        let may_hold_a_flag = |term| {
            ledger.first_flag.is_some() && ledger.terms.newest_variable(term) >= ledger.first_flag
        };
        let is_formula = |term| ledger.terms.sort(term) == ranger_smt::Sort::Bool;
        let roots: Vec<_> = facts
            .iter()
            .chain(about)
            .copied()
            .filter(|&it| may_hold_a_flag(it))
            .collect();
        let mut flags = ledger
            .terms
            .subterms(&roots, |term| is_formula(term) && may_hold_a_flag(term));
        flags.retain(|term| ledger.uses.contains_key(term));
        Context { facts, flags }
    }

    /// Adds what a flag stands for.
    pub(super) fn define(&mut self, flag: Term, facts: &mut Vec<Term>) {
        let ledger = &mut *self.ledger;
        let used = &ledger.uses[&flag];
        let site = &ledger.outline.sites[used.site];
        let instances = self.invariants[used.site].iter().map(|&guess| {
            if used.values == site.variables {
                return guess;
            }
            let instance = self.instances.entry((flag, guess));
            *instance.or_insert_with(|| site.apply(&mut ledger.terms, guess, &used.values))
        });
        let instances: Vec<_> = instances.collect();
        if facts.contains(&flag) {
            facts.extend(instances);
        } else if !instances.is_empty() {
            let invariant = ledger.terms.all(instances);
            facts.push(ledger.terms.implies(flag, invariant));
        }
    }

    /// Opens a scope with these facts, for several calls of [`Self::ask`].
    pub(super) fn enter(&mut self, facts: &[Term]) {
        self.solver.push();
        for &fact in facts {
            let fact = self.as_asked(fact);
            self.solver.assert(&self.ledger.terms, fact);
        }
    }

    fn as_asked(&mut self, term: Term) -> Term {
        match self.arithmetic {
            Arithmetic::Relaxed => self.relaxation.apply(&mut self.ledger.terms, term),
            Arithmetic::Exact => term,
        }
    }

    /// Runs `work` with its queries relaxed to linear ones.
    pub(super) fn relaxed<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let before = std::mem::replace(&mut self.arithmetic, Arithmetic::Relaxed);
        let result = work(self);
        self.arithmetic = before;
        result
    }

    pub(super) fn leave(&mut self) {
        self.solver.pop();
    }

    /// Checks `facts`, of which the first `entered` are asserted already.
    pub(super) fn ask(
        &mut self,
        facts: &[Term],
        entered: usize,
        wanted: &[Term],
    ) -> Result<Answer, Failure> {
        if self.progress.is_cancelled() {
            return Err(Failure::Cancelled);
        }
        let facts = with_lemmas(&mut self.ledger.terms, facts);
        self.enter(&facts[entered..]);
        let wanted: Vec<_> = wanted.iter().map(|&term| self.as_asked(term)).collect();
        let answer = self.solver.check(&self.ledger.terms, &wanted);
        self.leave();
        match answer {
            Answer::Unknown(Unknown::Failure(cause)) => return Err(Failure::Solver(cause)),
            Answer::Sat(values) if values.len() != wanted.len() => {
                let solver = self.solver.name();
                return Err(Failure::Solver(format!(
                    "the solver `{solver}` gave an incomplete model"
                )));
            }
            Answer::Unknown(_) => self.unknowns += 1,
            _ => {}
        }
        Ok(answer)
    }
}
