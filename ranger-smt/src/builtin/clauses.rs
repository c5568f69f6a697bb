//! Clauses, the assignment of their literals, unit propagation and learning.

use std::ops::Not;

/// A Boolean variable or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Literal(u32);

impl Literal {
    /// The first variable, which [`Clauses::new`] makes true.
    pub(super) const TRUE: Self = Self(0);
    pub(super) const FALSE: Self = Self(1);

    pub(super) fn variable(self) -> usize {
        self.index() / 2
    }

    pub(super) fn is_positive(self) -> bool {
        self.0 & 1 == 0
    }

    fn index(self) -> usize {
        self.0 as usize
    }
}

impl Not for Literal {
    type Output = Self;
    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct ClauseId(u32);

/// Two or more literals, of which the first two are watched.
struct Clause {
    start: usize,
    end: usize,
    /// Where the last look through the other literals stopped; going on from there keeps a long
    /// clause from costing quadratic time.
    resume: usize,
}

#[derive(Clone, Copy, Default)]
struct Assignment {
    level: usize,
    reason: Option<ClauseId>,
    seen: bool,
}

/// A state to come back to.
#[derive(Clone, Copy)]
pub(super) struct Mark {
    variables: usize,
    clauses: usize,
}

#[derive(Default)]
pub(super) struct Clauses {
    literals: Vec<Literal>,
    clauses: Vec<Clause>,
    /// By literal: the clauses that watch it. Lists outlive their variables, to be used again.
    watches: Vec<Vec<ClauseId>>,
    /// By literal.
    truths: Vec<Option<bool>>,
    /// By variable.
    assignments: Vec<Assignment>,
    /// The true literals, in the order of their assignment.
    pub(super) trail: Vec<Literal>,
    /// How many decisions are on the trail.
    pub(super) level: usize,
}

impl Clauses {
    pub(super) fn new() -> Self {
        let mut clauses = Self::default();
        let truth = clauses.variable();
        clauses.assign(truth, None);
        clauses
    }

    pub(super) fn variable(&mut self) -> Literal {
        let literal = Literal(self.truths.len() as u32);
        self.truths.extend([None; 2]);
        self.assignments.push(Assignment::default());
        if self.watches.len() < self.truths.len() {
            self.watches.resize_with(self.truths.len(), Vec::new);
        }
        literal
    }

    pub(super) fn truth(&self, literal: Literal) -> Option<bool> {
        self.truths[literal.index()]
    }

    pub(super) fn level_of(&self, literal: Literal) -> usize {
        self.assignments[literal.variable()].level
    }

    pub(super) fn literals(&self, id: ClauseId) -> &[Literal] {
        let clause = &self.clauses[id.0 as usize];
        &self.literals[clause.start..clause.end]
    }

    /// The positions in a clause: the watched ones, then the rest from where the last look stopped.
    pub(super) fn positions(&self, id: ClauseId) -> impl Iterator<Item = usize> + use<> {
        let Clause { start, end, resume } = self.clauses[id.0 as usize];
        (0..2).chain(resume..end - start).chain(2..resume)
    }

    pub(super) fn resume_at(&mut self, id: ClauseId, position: usize) {
        if position >= 2 {
            self.clauses[id.0 as usize].resume = position;
        }
    }

    /// Adds a clause of distinct literals and watches the first two.
    pub(super) fn add(&mut self, literals: &[Literal]) -> ClauseId {
        let (id, start) = (ClauseId(self.clauses.len() as u32), self.literals.len());
        self.literals.extend_from_slice(literals);
        let (end, resume) = (self.literals.len(), 2);
        self.clauses.push(Clause { start, end, resume });
        for watched in &literals[..2] {
            self.watches[watched.index()].push(id);
        }
        id
    }

    pub(super) fn assign(&mut self, literal: Literal, reason: Option<ClauseId>) {
        self.truths[literal.index()] = Some(true);
        self.truths[(!literal).index()] = Some(false);
        let assignment = &mut self.assignments[literal.variable()];
        (assignment.level, assignment.reason) = (self.level, reason);
        self.trail.push(literal);
    }

    /// Shortens the trail.
    pub(super) fn unassign(&mut self, kept: usize) {
        for literal in self.trail.drain(kept..) {
            self.truths[literal.index()] = None;
            self.truths[(!literal).index()] = None;
        }
    }

    pub(super) fn mark(&self) -> Mark {
        Mark {
            variables: self.assignments.len(),
            clauses: self.clauses.len(),
        }
    }

    /// Drops the clauses and the variables, all unassigned, that are newer than `mark`. Returns
    /// how many variables are left.
    pub(super) fn truncate(&mut self, mark: Mark) -> usize {
        let kept_literals = 2 * mark.variables;
        let mut stale = Vec::new();
        for clause in self.clauses.drain(mark.clauses..).rev() {
            let watched = &self.literals[clause.start..][..2];
            stale.extend((watched.iter().map(|l| l.index())).filter(|l| *l < kept_literals));
            self.literals.truncate(clause.start);
        }
        stale.sort_unstable();
        stale.dedup();
        for literal in stale {
            self.watches[literal].retain(|id| (id.0 as usize) < mark.clauses);
        }
        self.watches[kept_literals..self.truths.len()]
            .iter_mut()
            .for_each(Vec::clear);
        self.truths.truncate(kept_literals);
        self.assignments.truncate(mark.variables);
        mark.variables
    }

    /// How many clauses propagating `literal` will visit.
    pub(super) fn watchers(&self, literal: Literal) -> usize {
        self.watches[(!literal).index()].len()
    }

    /// Assigns what follows directly from the true `literal`. Returns a clause that it falsifies.
    pub(super) fn propagate(&mut self, literal: Literal) -> Option<ClauseId> {
        let mut watchers = std::mem::take(&mut self.watches[(!literal).index()]);
        let mut conflict = None;
        watchers.retain(|&id| {
            if conflict.is_some() {
                return true;
            }
            let start = self.clauses[id.0 as usize].start;
            if self.literals[start] == !literal {
                self.literals.swap(start, start + 1);
            }
            let other = self.literals[start];
            if self.truth(other) == Some(true) {
                return true;
            }
            let is_open = |at: &usize| self.truth(self.literals[start + at]) != Some(false);
            if let Some(at) = self.positions(id).skip(2).find(is_open) {
                self.resume_at(id, at);
                self.literals.swap(start + 1, start + at);
                self.watches[self.literals[start + 1].index()].push(id);
                return false;
            }
            match self.truth(other) {
                None => self.assign(other, Some(id)),
                Some(_) => conflict = Some(id),
            }
            true
        });
        self.watches[(!literal).index()] = watchers;
        conflict
    }

    /// Resolves a false clause, whose deepest literal has the current level, until only one
    /// literal of that level is left. That one comes first in the result, then the deepest other.
    pub(super) fn analyze(&mut self, clause: &mut Vec<Literal>) {
        let mut open = 0;
        let mut position = self.trail.len();
        let mut unseen_from = 0;
        let asserting = loop {
            let mut kept = unseen_from;
            for at in unseen_from..clause.len() {
                let assignment = &mut self.assignments[clause[at].variable()];
                if assignment.level == 0 || std::mem::replace(&mut assignment.seen, true) {
                    continue;
                }
                if assignment.level == self.level {
                    open += 1;
                } else {
                    clause[kept] = clause[at];
                    kept += 1;
                }
            }
            clause.truncate(kept);
            unseen_from = clause.len();
            position -= 1;
            while !self.assignments[self.trail[position].variable()].seen {
                position -= 1;
            }
            let latest = self.trail[position];
            let assignment = &mut self.assignments[latest.variable()];
            assignment.seen = false;
            open -= 1;
            match assignment.reason {
                Some(reason) if open > 0 => {
                    clause.extend(self.literals(reason).iter().filter(|l| **l != latest));
                }
                _ => break !latest,
            }
        };
        for literal in clause.iter() {
            self.assignments[literal.variable()].seen = false;
        }
        if let Some(deepest) = (0..clause.len()).max_by_key(|at| self.level_of(clause[*at])) {
            clause.swap(0, deepest);
        }
        clause.insert(0, asserting);
    }
}
