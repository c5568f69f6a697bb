//! Conjunctions of linear inequalities over the integers, by conflict resolution.
//!
//! Every variable always has a value, and each row bounds its newest variable. When a row is
//! broken, that variable moves; if its bounds leave no room, the two that clash are combined into
//! a row about older variables. Programs define new values from old ones, so this follows their
//! data flow and touches little else. Where there is room for a fraction but not for an integer,
//! [`gaps`] takes over.

mod gaps;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use ircorne::Integer;
use rustc_hash::FxHashSet;

use self::gaps::Turns;
use super::clauses::Literal;
use super::interval::{Clash, Interval, resolve};
use super::work::{Exhausted, Work};
use crate::{Linear, Term};

/// How many of a variable's latest bounds a new row is compared with, to replace a weaker one.
const RECENT_BOUNDS: usize = 4;

#[derive(Clone, Copy)]
enum Origin {
    Asserted(Literal),
    Resolved(usize, usize),
}

/// `linear <= 0`, with at least one leaf.
struct Row {
    linear: Linear,
    newest: Term,
    origin: Origin,
    /// The place in the bounds of `newest` that this row took, and the weaker row that had it.
    replaced: Option<(usize, usize)>,
}

#[derive(Default)]
struct Column {
    value: Integer,
    /// The rows in which this is the newest variable.
    bounds: Vec<usize>,
    /// The other rows in which it occurs.
    uses: Vec<usize>,
    queued: bool,
}

/// A state to come back to.
#[derive(Clone, Copy, Default)]
pub(super) struct Mark {
    rows: usize,
    satisfied: usize,
    moves: usize,
}

/// Rows that contradict each other.
pub(super) type Conflict = Vec<usize>;

/// Why there are no values yet for which all rows hold.
pub(super) enum Obstacle {
    Conflict(Conflict),
    /// The search has to decide whether this is at most zero, and should try that first.
    Branch(Linear),
}

#[derive(Default)]
pub(super) struct Arithmetic {
    rows: Vec<Row>,
    /// The rows below this index hold for the current values.
    satisfied: usize,
    /// Indexed by term.
    columns: Vec<Column>,
    /// The earlier values of the variables that have moved.
    moves: Vec<(Term, Integer)>,
    /// The variables with a broken bound, oldest first.
    queue: BinaryHeap<Reverse<Term>>,
    /// The variables in a gap, each with the integer below it.
    stuck: Vec<(Term, Integer)>,
    turns: Turns,
    explained: FxHashSet<usize>,
}

impl Arithmetic {
    pub(super) fn grow(&mut self, terms: usize) {
        if self.columns.len() < terms {
            self.columns.resize_with(terms, Column::default);
        }
    }

    /// Forgets how hard earlier queries were.
    pub(super) fn begin_query(&mut self) {
        self.turns = Turns::default();
    }

    pub(super) fn value(&self, variable: Term) -> &Integer {
        &self.columns[variable.index()].value
    }

    pub(super) fn evaluate(&self, linear: &Linear) -> Integer {
        self.total(linear.constant(), linear.leaves())
    }

    fn total(&self, constant: &Integer, leaves: &[(Term, Integer)]) -> Integer {
        let summands = leaves
            .iter()
            .map(|(leaf, factor)| self.value(*leaf) * factor);
        summands.fold(constant.clone(), |total, summand| total + summand)
    }

    fn is_broken(&self, row: usize) -> bool {
        self.evaluate(&self.rows[row].linear).is_positive()
    }

    /// Whether nothing bounds the newest variable of `linear`, so that it is cheap to move.
    pub(super) fn is_loose(&self, linear: &Linear) -> bool {
        let newest = linear.leaves().last();
        newest.is_some_and(|(leaf, _)| self.columns[leaf.index()].bounds.is_empty())
    }

    pub(super) fn mark(&self) -> Mark {
        Mark {
            rows: self.rows.len(),
            satisfied: self.satisfied,
            moves: self.moves.len(),
        }
    }

    pub(super) fn backtrack(&mut self, mark: Mark) {
        for row in self.rows.drain(mark.rows..).rev() {
            for (leaf, _) in row.linear.leaves() {
                let column = &mut self.columns[leaf.index()];
                match row.replaced {
                    _ if *leaf != row.newest => drop(column.uses.pop()),
                    Some((place, weaker)) => column.bounds[place] = weaker,
                    None => drop(column.bounds.pop()),
                }
            }
        }
        for (variable, value) in self.moves.drain(mark.moves..).rev() {
            self.columns[variable.index()].value = value;
        }
        self.satisfied = mark.satisfied;
    }

    /// Adds `linear <= 0`, which has a leaf, because `literal` is true.
    pub(super) fn assert(&mut self, linear: Linear, literal: Literal) {
        self.add(linear, Origin::Asserted(literal));
    }

    fn add(&mut self, linear: Linear, origin: Origin) {
        let Some((&(newest, _), older)) = linear.leaves().split_last() else {
            return;
        };
        let index = self.rows.len();
        for (leaf, _) in older {
            self.columns[leaf.index()].uses.push(index);
        }
        let bounds = &mut self.columns[newest.index()].bounds;
        let mut recent = bounds.iter().copied().enumerate().rev().take(RECENT_BOUNDS);
        let replaced = recent.find(|(_, old)| implies(&linear, &self.rows[*old].linear));
        match replaced {
            Some((place, _)) => bounds[place] = index,
            None => bounds.push(index),
        }
        self.rows.push(Row {
            linear,
            newest,
            origin,
            replaced,
        });
    }

    /// Finds values for which all rows hold. The rows of `given` are never
    /// retracted during this search, so a conflict need not name them.
    pub(super) fn check(
        &mut self,
        given: Mark,
        work: &mut Work,
    ) -> Result<Option<Obstacle>, Exhausted> {
        for row in self.satisfied..self.rows.len() {
            self.enqueue_if_broken(row);
        }
        let outcome = self.repair(given, work);
        self.satisfied = match outcome {
            Ok(None) => self.rows.len(),
            _ => 0,
        };
        for Reverse(variable) in self.queue.drain() {
            self.columns[variable.index()].queued = false;
        }
        self.stuck.clear();
        outcome
    }

    fn enqueue_if_broken(&mut self, row: usize) {
        let newest = self.rows[row].newest;
        if !self.columns[newest.index()].queued && self.is_broken(row) {
            self.enqueue(newest);
        }
    }

    fn enqueue(&mut self, variable: Term) {
        if !std::mem::replace(&mut self.columns[variable.index()].queued, true) {
            self.queue.push(Reverse(variable));
        }
    }

    fn repair(&mut self, given: Mark, work: &mut Work) -> Result<Option<Obstacle>, Exhausted> {
        loop {
            let obstacle = match self.queue.pop() {
                Some(Reverse(variable)) => self.repair_variable(variable, work)?,
                None if self.stuck.is_empty() => return Ok(None),
                None => self.repair_stuck(given, work)?,
            };
            if obstacle.is_some() {
                return Ok(obstacle);
            }
        }
    }

    fn repair_variable(
        &mut self,
        variable: Term,
        work: &mut Work,
    ) -> Result<Option<Obstacle>, Exhausted> {
        self.columns[variable.index()].queued = false;
        self.stuck.retain(|(stuck, _)| *stuck != variable);
        work.spend(4 + self.stuck.len())?;
        let mut interval = Interval::default();
        for &row in &self.columns[variable.index()].bounds {
            let linear = &self.rows[row].linear;
            if let Some(((_, coefficient), older)) = linear.leaves().split_last() {
                let rest = self.total(linear.constant(), older);
                work.spend((older.len() + 2) * Work::weight(rest.bits()))?;
                interval.restrict(coefficient, rest, row);
            }
        }
        let Clash { lower, upper, high } = match interval.nearest(self.value(variable)) {
            Ok(value) => {
                self.assign(variable, value, work);
                return Ok(None);
            }
            Err(clash) => clash,
        };
        let resolvent = resolve(&self.rows[lower].linear, &self.rows[upper].linear, variable);
        let resolvent = resolvent.tightened();
        work.spend_on(&resolvent)?;
        match resolvent.leaves().last() {
            _ if !self.evaluate(&resolvent).is_positive() => self.stuck.push((variable, high)),
            None => return Ok(Some(Obstacle::Conflict(vec![lower, upper]))),
            Some(&(older, _)) if self.is_stuck_on(older, &resolvent) => {
                self.stuck.push((variable, high))
            }
            Some(&(older, _)) => {
                self.add(resolvent, Origin::Resolved(lower, upper));
                self.enqueue(older);
                self.enqueue(variable);
            }
        }
        Ok(None)
    }

    /// Whether `variable` already has this bound, and could not be moved to meet it.
    fn is_stuck_on(&self, variable: Term, bound: &Linear) -> bool {
        let mut bounds = self.columns[variable.index()].bounds.iter();
        self.stuck.iter().any(|(stuck, _)| *stuck == variable)
            && bounds.any(|row| implies(&self.rows[*row].linear, bound))
    }

    fn assign(&mut self, variable: Term, value: Integer, work: &mut Work) {
        let column = &mut self.columns[variable.index()];
        if column.value == value {
            return;
        }
        let uses = column.uses.len();
        work.note(3 * uses * Work::weight(value.bits()));
        self.moves
            .push((variable, std::mem::replace(&mut column.value, value)));
        for at in 0..uses {
            self.enqueue_if_broken(self.columns[variable.index()].uses[at]);
        }
    }

    /// Gives `variable` another value if no row objects.
    pub(super) fn try_move(&mut self, variable: Term, value: Integer, work: &mut Work) -> bool {
        let old = std::mem::replace(&mut self.columns[variable.index()].value, value);
        let Column { bounds, uses, .. } = &self.columns[variable.index()];
        work.note(3 * (bounds.len() + uses.len()));
        let allowed = !bounds.iter().chain(uses).any(|row| self.is_broken(*row));
        if allowed {
            self.moves.push((variable, old));
        } else {
            self.columns[variable.index()].value = old;
        }
        allowed
    }

    /// Adds to `clause` the negations of the literals behind `conflict`, but for those of `given`.
    pub(super) fn explain(
        &mut self,
        mut conflict: Conflict,
        given: Mark,
        clause: &mut Vec<Literal>,
    ) {
        self.explained.clear();
        while let Some(row) = conflict.pop() {
            match self.rows[row].origin {
                _ if row < given.rows => {}
                Origin::Asserted(literal) => clause.push(!literal),
                Origin::Resolved(lower, upper) if self.explained.insert(row) => {
                    conflict.extend([lower, upper]);
                }
                Origin::Resolved(..) => {}
            }
        }
    }
}

/// Whether `strong <= 0` is `weak <= 0` with less room.
fn implies(strong: &Linear, weak: &Linear) -> bool {
    strong.leaves() == weak.leaves() && strong.constant() >= weak.constant()
}
