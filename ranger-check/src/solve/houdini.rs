//! Keeps the largest set of guesses that holds on every edge, given itself.
//!
//! This is the algorithm of Flanagan and Leino ("Houdini, an annotation assistant for ESC/Java").
//! It iterates over recorded edges, so an inner loop is never walked again for an outer one.

use std::collections::BTreeSet;

use ranger_smt::{Answer, Term, Value};
use rustc_hash::FxHashSet;

use super::query::Context;
use super::{Prover, Reach};
use crate::Failure;

/// After the solver has given up this often in one function, no more guesses are tried.
const MOST_UNKNOWNS: usize = 48;

/// A guess, and what it says at one edge.
type Claim = (Term, Term);

impl Prover<'_> {
    /// Adds those guesses that can be verified to the invariants. Returns whether there were any.
    pub(crate) fn verify(
        &mut self,
        proposed: Vec<Vec<Term>>,
        reach: Reach,
    ) -> Result<bool, Failure> {
        #[cfg(test)]
        let proposed = super::wrong_guesses::add_to(proposed, self.ledger);
        let verified: Vec<_> = self.invariants.iter().map(Vec::len).collect();
        let sites = self.ledger.outline.sites.iter();
        for ((site, known), proposed) in sites.zip(&mut self.invariants).zip(proposed) {
            let mut seen: FxHashSet<_> = known.iter().copied().collect();
            let in_scope = proposed
                .into_iter()
                .filter(|&it| site.can_mention(&self.ledger.terms, it));
            known.extend(in_scope.filter(|&guess| seen.insert(guess)));
        }
        let mut pending: BTreeSet<_> = (0..self.ledger.edges.len()).collect();
        // For each site, the edges whose last check assumed its guesses.
        let mut dependants = vec![Vec::new(); verified.len()];
        while let Some(edge) = pending.pop_first() {
            if self.unknowns > MOST_UNKNOWNS {
                self.invariants
                    .iter_mut()
                    .zip(&verified)
                    .for_each(|(all, &count)| all.truncate(count));
                break;
            }
            let site = self.ledger.edges[edge].site;
            let before = self.invariants[site].len();
            let assumed = self.relaxed(|prover| prover.check_edge(edge, verified[site], reach))?;
            if self.invariants[site].len() < before {
                pending.extend(std::mem::take(&mut dependants[site]));
            }
            assumed
                .into_iter()
                .for_each(|other| dependants[other].push(edge));
        }
        Ok(self
            .invariants
            .iter()
            .zip(verified)
            .any(|(all, count)| all.len() > count))
    }

    /// Drops guesses of an edge's site until the rest hold there. Returns the sites that it assumed.
    fn check_edge(
        &mut self,
        edge: usize,
        verified: usize,
        reach: Reach,
    ) -> Result<Vec<usize>, Failure> {
        let mut claims = self.claims(edge, verified);
        if claims.is_empty() {
            return Ok(Vec::new());
        }
        let &super::Edge {
            site,
            path,
            hypothesis,
            ..
        } = &self.ledger.edges[edge];
        let about: Vec<_> = claims
            .iter()
            .map(|claim| claim.1)
            .chain([hypothesis])
            .collect();
        let Context { mut facts, flags } = self.context(path, &about, reach);
        facts.push(hypothesis);
        let assumed = flags
            .iter()
            .map(|flag| self.ledger.uses[flag].site)
            .collect();
        let (own, others): (Vec<_>, Vec<_>) = flags
            .iter()
            .partition(|it| self.ledger.uses[it].site == site);
        others
            .into_iter()
            .for_each(|flag| self.define(flag, &mut facts));
        let entered = facts.len();
        self.enter(&facts);
        let outcome = loop {
            facts.truncate(entered);
            own.iter().for_each(|&flag| self.define(flag, &mut facts));
            match self.unproved(&mut facts, entered, &claims) {
                Ok(failed) if !failed.is_empty() => {
                    claims.retain(|claim| !failed.contains(&claim.0));
                    self.invariants[site].retain(|guess| !failed.contains(guess));
                }
                outcome => break outcome,
            }
        };
        self.leave();
        outcome.map(|_| assumed)
    }

    /// What the unverified guesses say at an edge, without those that plainly hold.
    fn claims(&mut self, edge: usize, verified: usize) -> Vec<Claim> {
        let edge = &self.ledger.edges[edge];
        let site = &self.ledger.outline.sites[edge.site];
        let guesses = self.invariants[edge.site][verified..].iter();
        let claims = guesses.map(|&guess| {
            (
                guess,
                site.apply(&mut self.ledger.terms, guess, &edge.values),
            )
        });
        claims
            .filter(|&(guess, claim)| claim != Term::TRUE && !(edge.is_back && claim == guess))
            .collect()
    }

    /// Some guesses whose claims are not proved, or none if all are. One model can refute many.
    fn unproved(
        &mut self,
        facts: &mut Vec<Term>,
        entered: usize,
        claims: &[Claim],
    ) -> Result<FxHashSet<Term>, Failure> {
        if claims.is_empty() || self.unknowns > MOST_UNKNOWNS {
            return Ok(claims.iter().map(|claim| claim.0).collect());
        }
        let wanted: Vec<_> = claims.iter().map(|claim| claim.1).collect();
        let all = self.ledger.terms.all(wanted.iter().copied());
        facts.push(self.ledger.terms.not(all));
        let answer = self.ask(facts, entered, &wanted)?;
        facts.pop();
        let refuted: FxHashSet<_> = match answer {
            Answer::Unsat => return Ok(FxHashSet::default()),
            Answer::Sat(values) => {
                let refuted = claims
                    .iter()
                    .zip(values)
                    .filter(|it| it.1 == Value::Bool(false));
                refuted.map(|(claim, _)| claim.0).collect()
            }
            Answer::Unknown(_) => FxHashSet::default(),
        };
        match claims {
            _ if !refuted.is_empty() => Ok(refuted),
            [(guess, _)] => Ok(FxHashSet::from_iter([*guess])),
            _ => {
                let (first, second) = claims.split_at(claims.len() / 2);
                let mut failed = self.unproved(facts, entered, first)?;
                failed.extend(self.unproved(facts, entered, second)?);
                Ok(failed)
            }
        }
    }
}
