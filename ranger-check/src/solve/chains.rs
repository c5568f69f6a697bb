//! Proves a requirement at the end of a long run of conditionals, one conditional at a time.
//!
//! Given them all at once, a solver may split on every branch. Mostly what is required of the last
//! φ of a variable holds of each earlier one too, and each such lemma gives the next.

use ranger_smt::{Answer, Node, Term};
use rustc_hash::FxHashMap;

use super::slice::Slicer;
use super::{Goal, PathId, Prover, Reach};
use crate::Failure;

/// A solver takes shorter chains in its stride.
const LONG_CHAIN: usize = 12;
/// How many lemmas may be tried for each merge of the function, which keeps the cost linear.
const LEMMAS_PER_MERGE: usize = 6;
/// How many φs of inner conditionals are searched for the one that a φ follows.
const MOST_INNER: usize = 64;

/// The lemmas that have been tried under the current invariants.
#[derive(Default)]
pub(super) struct Chains {
    /// For each φ, the position of its merge and its own among that merge's outputs.
    phis: FxHashMap<Term, (usize, usize)>,
    holds: FxHashMap<(Term, Term), bool>,
}

impl Prover<'_> {
    /// Whether lemmas about the φs behind a goal prove it.
    pub(super) fn follows_by_lemmas(
        &mut self,
        goal: Goal,
        chains: &mut Chains,
    ) -> Result<bool, Failure> {
        let merges = &self.ledger.outline.merges;
        if merges.len() < LONG_CHAIN {
            return Ok(false);
        }
        if chains.phis.is_empty() {
            for (merge, outputs) in merges.iter().map(|it| &it.outputs).enumerate() {
                chains.phis.extend(
                    outputs
                        .iter()
                        .enumerate()
                        .map(|(at, &phi)| (phi, (merge, at))),
                );
            }
        }
        let parts = match self.ledger.terms.node(goal.claim) {
            Node::And(parts) => parts.to_vec(),
            _ => vec![goal.claim],
        };
        let mut known = Vec::new();
        for part in parts {
            let mut phis = self.ledger.terms.subterms(&[part], |_| true);
            phis.retain(|it| chains.phis.contains_key(it));
            let Some(phi) = phis.into_iter().max() else {
                continue;
            };
            let Some(last) = self.dominating_phi(vec![phi], goal.path, chains) else {
                continue;
            };
            let of_last = self.ledger.terms.substitute(part, &[(phi, last)]);
            let is_not_negative = self.ledger.terms.ge(last, Term::ZERO);
            for lemma in [is_not_negative, of_last] {
                known.extend(self.lemma(lemma, last, chains)?.then_some(lemma));
            }
        }
        Ok(!known.is_empty() && self.follows(goal, known)?)
    }

    fn follows(&mut self, goal: Goal, mut known: Vec<Term>) -> Result<bool, Failure> {
        known.push(self.ledger.terms.not(goal.claim));
        Ok(self.check(goal.path, &known, &[], Reach::Nearby)? == Answer::Unsat)
    }

    /// Whether a claim about a φ holds where that is defined. Tries it of the earlier φs first.
    fn lemma(&mut self, claim: Term, phi: Term, chains: &mut Chains) -> Result<bool, Failure> {
        let mut untried = Vec::new();
        let mut link = Some((claim, phi));
        while let Some((claim, phi)) = link.filter(|link| !chains.holds.contains_key(link)) {
            if chains.holds.len() + untried.len() > LEMMAS_PER_MERGE * self.ledger.merge_paths.len()
            {
                return Ok(false);
            }
            let (merge, position) = chains.phis[&phi];
            let path = self.ledger.merge_paths[merge];
            untried.push((Goal { path, claim }, phi));
            let inputs = self.ledger.outline.merges[merge]
                .arms
                .iter()
                .map(|arm| arm[position])
                .collect();
            let earlier = self.dominating_phi(inputs, path, chains);
            link = earlier.map(|it| (self.ledger.terms.substitute(claim, &[(phi, it)]), it));
        }
        if link.is_none() && untried.len() < LONG_CHAIN {
            return Ok(false);
        }
        let mut previous = link
            .filter(|link| chains.holds[link])
            .map(|(claim, _)| claim);
        for (goal, phi) in untried.into_iter().rev() {
            let holds = self.follows(goal, previous.into_iter().collect())?;
            chains.holds.insert((goal.claim, phi), holds);
            previous = holds.then_some(goal.claim);
        }
        Ok(previous.is_some())
    }

    /// The latest φ behind these terms that is defined on the way to `path`.
    ///
    /// A lemma is proved where its φ is defined, so it may be used only further down that path.
    fn dominating_phi(
        &mut self,
        mut terms: Vec<Term>,
        path: PathId,
        chains: &Chains,
    ) -> Option<Term> {
        let ledger = &*self.ledger;
        let slicer = self.slicer.get_or_insert_with(|| Slicer::new(ledger));
        for _ in 0..MOST_INNER {
            let mut phis = ledger.terms.subterms(&terms, |_| true);
            phis.retain(|it| chains.phis.contains_key(it));
            let latest = phis.iter().copied().max()?;
            let (merge, position) = chains.phis[&latest];
            if slicer.leads_to(ledger.merge_paths[merge], path) {
                return Some(latest);
            }
            terms = phis.into_iter().filter(|&it| it != latest).collect();
            terms.extend(
                ledger.outline.merges[merge]
                    .arms
                    .iter()
                    .map(|arm| arm[position]),
            );
        }
        None
    }
}
