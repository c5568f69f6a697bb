//! Clause learning over linear arithmetic.
//!
//! The arithmetic always holds values for its variables. The search decides a literal only to
//! mend a clause that those values break, so it leaves most of a query alone.

mod decisions;

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::arithmetic::{self, Arithmetic, Obstacle};
use super::clauses::{self, ClauseId, Clauses, Literal};
use super::work::{Exhausted, Work};
use crate::Linear;

/// A learned clause this long comes from a long path of decisions that led nowhere.
const LONG_CLAUSE: usize = 32;

pub(super) type Literals = SmallVec<[Literal; 8]>;

/// What the positive literal of a variable stands for.
enum Meaning {
    Nothing,
    /// `linear <= 0`.
    Atom(Linear),
    /// The disjunction of the other literals of this clause.
    Gate(ClauseId),
}

/// What propagation found.
enum Status {
    Consistent,
    /// The assignment falsifies the clause in [`Search::conflict`].
    Conflict,
    /// The arithmetic needs this `row <= 0` to be decided.
    Branch(Linear),
}

/// A clause that a model has to satisfy. The others follow from these.
struct Duty {
    clause: ClauseId,
    examined: bool,
}

/// The state before a decision.
#[derive(Clone, Copy)]
struct Level {
    trail: usize,
    duties: usize,
    arithmetic: arithmetic::Mark,
}

/// The state before a scope.
#[derive(Clone, Copy)]
pub(super) struct Mark {
    level: Level,
    clauses: clauses::Mark,
    contradictory: bool,
}

/// Gates, clauses and marks may be added only while no decision stands.
pub(super) struct Search {
    pub(super) arithmetic: Arithmetic,
    pub(super) work: Work,
    clauses: Clauses,
    meanings: Vec<Meaning>,
    levels: Vec<Level>,
    /// How much of the trail has been propagated.
    propagated: usize,
    duties: Vec<Duty>,
    /// The duties from this index on have not been looked at since they arose.
    fresh_duties: usize,
    /// The older duty that was broken last. The next one is usually near.
    focus: usize,
    contradictory: bool,
    conflict: Vec<Literal>,
    /// An atom just learned that follows from the rows alone. As a row it would only slow them.
    entailed: Option<Literal>,
    /// The literals on long paths that led nowhere. Trying their alternatives from the top refutes
    /// a chain of cases in linear time, where backing out of it would take quadratic time.
    shunned: FxHashSet<Literal>,
}

impl Search {
    pub(super) fn new() -> Self {
        Self {
            arithmetic: Arithmetic::default(),
            work: Work::default(),
            clauses: Clauses::new(),
            meanings: vec![Meaning::Nothing],
            levels: Vec::new(),
            propagated: 1,
            duties: Vec::new(),
            fresh_duties: 0,
            focus: 0,
            contradictory: false,
            conflict: Vec::new(),
            entailed: None,
            shunned: FxHashSet::default(),
        }
    }

    /// Gives the next query or scope its budget.
    pub(super) fn allow(&mut self, steps: u64) {
        self.work = Work(steps);
        self.arithmetic.begin_query();
    }

    /// A literal that means nothing more.
    pub(super) fn input(&mut self) -> Literal {
        self.meanings.push(Meaning::Nothing);
        self.clauses.variable()
    }

    /// A literal for `linear <= 0`.
    pub(super) fn atom(&mut self, linear: Linear) -> Literal {
        match (linear.leaves(), linear.constant().is_positive()) {
            ([], true) => Literal::FALSE,
            ([], false) => Literal::TRUE,
            _ => {
                self.meanings.push(Meaning::Atom(linear.tightened()));
                self.clauses.variable()
            }
        }
    }

    /// A literal for `linear == 0`.
    pub(super) fn equation(&mut self, linear: Linear) -> Literal {
        let halves = [!self.atom(linear.negated()), !self.atom(linear)];
        !self.any(halves)
    }

    /// The distinct literals that are still open, or `None` if the disjunction already holds.
    fn simplified(&self, literals: impl IntoIterator<Item = Literal>) -> Option<Literals> {
        let mut open = Literals::new();
        for literal in literals {
            match self.clauses.truth(literal) {
                Some(true) => return None,
                Some(false) => {}
                None => open.push(literal),
            }
        }
        open.sort_unstable();
        open.dedup();
        (open.windows(2).all(|pair| pair[0] != !pair[1])).then_some(open)
    }

    /// A literal for the disjunction.
    pub(super) fn any(&mut self, literals: impl IntoIterator<Item = Literal>) -> Literal {
        let Some(mut cases) = self.simplified(literals) else {
            return Literal::TRUE;
        };
        if cases.len() < 2 {
            return cases.pop().unwrap_or(Literal::FALSE);
        }
        let gate = self.clauses.variable();
        for case in &cases {
            self.clauses.add(&[gate, !*case]);
        }
        cases.push(!gate);
        self.meanings.push(Meaning::Gate(self.clauses.add(&cases)));
        gate
    }

    /// Asserts the disjunction.
    pub(super) fn require(&mut self, literals: impl IntoIterator<Item = Literal>) {
        match self.simplified(literals).as_deref() {
            None => {}
            Some([]) => self.contradictory = true,
            Some([only]) => self.clauses.assign(*only, None),
            Some(cases) => {
                let (clause, examined) = (self.clauses.add(cases), false);
                self.duties.push(Duty { clause, examined });
            }
        }
    }

    /// The value of an input in the candidate model.
    pub(super) fn holds(&self, input: Literal) -> bool {
        self.clauses.truth(input).unwrap_or(!input.is_positive())
    }

    /// Draws the consequences of the assertions, for all later queries to share, and marks the state.
    pub(super) fn mark(&mut self) -> Mark {
        if !self.contradictory {
            // Out of work, the arithmetic remembers that it is unfinished.
            self.contradictory = matches!(self.propagate(), Ok(Status::Conflict));
        }
        Mark {
            level: self.level(),
            clauses: self.clauses.mark(),
            contradictory: self.contradictory,
        }
    }

    pub(super) fn truncate(&mut self, mark: Mark) {
        self.restore(mark.level);
        self.meanings.truncate(self.clauses.truncate(mark.clauses));
        self.contradictory = mark.contradictory;
        (self.fresh_duties, self.focus) = (0, 0);
        self.shunned.clear();
    }

    fn level(&self) -> Level {
        Level {
            trail: self.clauses.trail.len(),
            duties: self.duties.len(),
            arithmetic: self.arithmetic.mark(),
        }
    }

    fn restore(&mut self, level: Level) {
        self.clauses.unassign(level.trail);
        self.propagated = level.trail;
        self.duties.truncate(level.duties);
        self.fresh_duties = self.fresh_duties.min(level.duties);
        self.arithmetic.backtrack(level.arithmetic);
    }

    /// Undoes all decisions but the first `kept`.
    pub(super) fn backtrack(&mut self, kept: usize) {
        if let Some(&level) = self.levels.get(kept) {
            self.restore(level);
            self.levels.truncate(kept);
            self.clauses.level = kept;
        }
    }

    /// Whether the clauses have a model. If so, the state holds it until the next backtrack.
    pub(super) fn solve(&mut self) -> Result<bool, Exhausted> {
        while !self.contradictory {
            let decision = match self.propagate()? {
                Status::Conflict => {
                    self.learn();
                    continue;
                }
                Status::Branch(row) => self.atom(row),
                Status::Consistent => match self.next_decision()? {
                    Some(decision) => decision,
                    None => return Ok(true),
                },
            };
            self.levels.push(self.level());
            self.clauses.level += 1;
            self.clauses.assign(decision, None);
        }
        Ok(false)
    }

    fn propagate(&mut self) -> Result<Status, Exhausted> {
        self.conflict.clear();
        let entailed = self.entailed.take();
        while let Some(&literal) = self.clauses.trail.get(self.propagated) {
            self.propagated += 1;
            self.work.note(8 + self.clauses.watchers(literal));
            if let Some(clause) = self.clauses.propagate(literal) {
                self.conflict.extend(self.clauses.literals(clause));
                return Ok(Status::Conflict);
            }
            match (&self.meanings[literal.variable()], literal.is_positive()) {
                _ if entailed == Some(literal) => {}
                (Meaning::Atom(row), true) => self.arithmetic.assert(row.clone(), literal),
                (Meaning::Atom(row), false) => self.arithmetic.assert(row.complement(), literal),
                (&Meaning::Gate(clause), true) => self.duties.push(Duty {
                    clause,
                    examined: false,
                }),
                _ => {}
            }
        }
        let given = (self.levels.first()).map_or(self.arithmetic.mark(), |root| root.arithmetic);
        Ok(match self.arithmetic.check(given, &mut self.work)? {
            None => Status::Consistent,
            Some(Obstacle::Branch(row)) => Status::Branch(row),
            Some(Obstacle::Conflict(rows)) => {
                self.arithmetic.explain(rows, given, &mut self.conflict);
                Status::Conflict
            }
        })
    }

    fn learn(&mut self) {
        let levels = self.conflict.iter().map(|l| self.clauses.level_of(*l));
        let deepest = levels.max().unwrap_or(0);
        self.backtrack(deepest);
        if deepest == 0 {
            self.contradictory = true;
            return;
        }
        self.work.note(16 + 4 * self.conflict.len());
        let is_entailed = self.conflict.len() == 1;
        self.clauses.analyze(&mut self.conflict);
        let second = self.conflict.get(1).copied();
        self.backtrack(second.map_or(0, |literal| self.clauses.level_of(literal)));
        let reason = second.map(|_| self.clauses.add(&self.conflict));
        self.clauses.assign(self.conflict[0], reason);
        self.entailed = is_entailed.then_some(self.conflict[0]);
        if self.conflict.len() >= LONG_CLAUSE {
            let known = self.shunned.len();
            self.shunned
                .extend(self.conflict.iter().map(|literal| !*literal));
            if self.shunned.len() >= known + LONG_CLAUSE {
                self.backtrack(0);
            }
        }
    }
}
