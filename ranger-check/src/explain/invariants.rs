//! Picks, from all that guess and verify found, the invariants that the proofs need.
//!
//! Each goal takes the plainest invariants that prove it, and what keeps those true on each edge
//! becomes a goal in turn. So the chosen ones are inductive without the rest.

use std::collections::VecDeque;

use ranger_smt::{Node, Term};

use super::Explainer;
use super::syntax::size;
use crate::solve::Goal;
use crate::walk::LoopRecord;
use crate::{Failure, Invariant, LoopReport, Verdict};

/// After this many queries for one function, every verified invariant counts as used.
const MOST_QUERIES: usize = 6000;

/// An invariant, with its site.
type Found = (usize, Term);

struct Choice {
    /// The verified invariants that are not chosen yet, the plainest first.
    spare: Vec<Found>,
    chosen: Vec<Found>,
    queries: usize,
}

impl Explainer<'_, '_> {
    pub(super) fn loop_reports(&mut self, proved: &[Goal]) -> Result<Vec<LoopReport>, Failure> {
        if self.walker.record.loops.is_empty() {
            return Ok(Vec::new());
        }
        let verified = self.prover.invariants.clone();
        let mut choice = Choice {
            spare: self.plainest_first(),
            chosen: Vec::new(),
            queries: 0,
        };
        let outcome = self.choose(&mut choice, proved);
        self.prover.invariants = verified;
        outcome?;
        let mut used = vec![Vec::new(); self.prover.invariants.len()];
        choice.chosen.iter().for_each(|it| used[it.0].push(it.1));
        used.iter_mut().for_each(|it| self.join_equalities(it));
        let loops = self.walker.record.loops.iter();
        Ok(loops
            .map(|it| self.loop_report(it, &used[it.site]))
            .collect())
    }

    fn plainest_first(&self) -> Vec<Found> {
        let mut heads = vec![None; self.prover.invariants.len()];
        for found in &self.walker.record.loops {
            heads[found.site] = Some(self.layout().start_of(found.head));
        }
        let sites = self.prover.invariants.iter().enumerate();
        let mut all: Vec<_> = sites
            .flat_map(|(site, all)| all.iter().map(move |&it| (site, it)))
            .collect();
        all.sort_by_cached_key(|&(site, invariant)| {
            // What is inferred of elements is not shown, so it costs a reader nothing.
            let Some(scene) = heads[site].map(|at| self.scene(at.into())) else {
                return (false, 0);
            };
            let written = scene.expression(invariant);
            written.map_or((true, usize::MAX), |it| {
                (!scene.is_writable(&it), size(&it))
            })
        });
        all
    }

    fn choose(&mut self, choice: &mut Choice, proved: &[Goal]) -> Result<(), Failure> {
        let mut pending: VecDeque<_> = proved.iter().copied().collect();
        while let Some(goal) = pending.pop_front().filter(|_| !choice.spare.is_empty()) {
            if choice.queries > MOST_QUERIES {
                choice.chosen.append(&mut choice.spare);
                return Ok(());
            }
            let before = choice.chosen.len();
            self.choose_for(goal, choice)?;
            for &found in &choice.chosen[before..] {
                pending.extend(self.upkeep(found));
            }
        }
        self.drop_implied(choice)
    }

    /// Finds the shortest run of spare invariants that proves a goal. Its last one is needed.
    fn choose_for(&mut self, goal: Goal, choice: &mut Choice) -> Result<(), Failure> {
        let mut enough = choice.spare.len();
        while enough > 0 && !self.is_proved_with(goal, choice, 0)? {
            let mut too_few = 0;
            while too_few + 1 < enough {
                let middle = usize::midpoint(too_few, enough);
                if self.is_proved_with(goal, choice, middle)? {
                    enough = middle;
                } else {
                    too_few = middle;
                }
            }
            enough -= 1;
            choice.chosen.push(choice.spare.remove(enough));
        }
        Ok(())
    }

    /// Whether the chosen invariants and the first `spares` others prove a goal.
    fn is_proved_with(
        &mut self,
        goal: Goal,
        choice: &mut Choice,
        spares: usize,
    ) -> Result<bool, Failure> {
        /// What a query counts for if the solver gives up on it.
        const COST_OF_UNKNOWN: usize = 200;
        if goal.claim == Term::TRUE || choice.queries > MOST_QUERIES {
            return Ok(goal.claim == Term::TRUE);
        }
        self.prover.invariants.iter_mut().for_each(Vec::clear);
        for &(site, invariant) in choice.chosen.iter().chain(&choice.spare[..spares]) {
            self.prover.invariants[site].push(invariant);
        }
        let verdict = self.prover.verdict(goal)?;
        choice.queries += if verdict == Verdict::Unknown {
            COST_OF_UNKNOWN
        } else {
            1
        };
        Ok(verdict == Verdict::Proved)
    }

    /// What makes an invariant hold: a goal for each edge into its site.
    fn upkeep(&mut self, (site, invariant): Found) -> Vec<Goal> {
        let ledger = &mut *self.prover.ledger;
        let edges = ledger.edges.iter().filter(|edge| edge.site == site);
        let goals = edges.map(|edge| {
            let claim =
                ledger.outline.sites[site].apply(&mut ledger.terms, invariant, &edge.values);
            Goal {
                path: edge.path,
                claim: ledger.terms.implies(edge.hypothesis, claim),
            }
        });
        goals.collect()
    }

    /// Drops the invariants that follow, at their loop's head, from ones that were chosen later.
    fn drop_implied(&mut self, choice: &mut Choice) -> Result<(), Failure> {
        for position in (0..choice.chosen.len()).rev() {
            let (site, claim) = choice.chosen[position];
            let found = self.walker.record.loops.iter().find(|it| it.site == site);
            let head = found.and_then(|it| self.defined(*it.variables.last()?));
            let Some(&(_, path)) = head else { continue };
            choice.chosen.remove(position);
            if !self.is_proved_with(Goal { path, claim }, choice, 0)? {
                choice.chosen.insert(position, (site, claim));
            }
        }
        Ok(())
    }

    /// Writes `a <= b` and `b <= a` as `a == b`.
    fn join_equalities(&mut self, invariants: &mut Vec<Term>) {
        let terms = self.terms_mut();
        let mut position = 0;
        while let Some(&invariant) = invariants.get(position) {
            if let Node::NonPositive(sum) = *terms.node(invariant) {
                let converse = terms.ge(sum, Term::ZERO);
                if let Some(other) = invariants.iter().position(|&it| it == converse) {
                    invariants[position] = terms.eq(sum, Term::ZERO);
                    invariants.remove(other);
                }
            }
            position += 1;
        }
    }

    fn loop_report(&self, found: &LoopRecord, used: &[Term]) -> LoopReport {
        let scene = self.scene(self.layout().start_of(found.head).into());
        let invariants = used.iter().filter_map(|&invariant| {
            let written = scene.expression(invariant)?;
            let can_be_tested = scene.is_closed(&written) && !scene.reads_nullable(invariant);
            Some(Invariant {
                text: scene.text(&written),
                condition: can_be_tested.then_some(written),
            })
        });
        LoopReport {
            origin: found.origin,
            head: found.head,
            invariants: invariants.collect(),
        }
    }
}
