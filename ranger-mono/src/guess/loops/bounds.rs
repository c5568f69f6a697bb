//! Bounds on one quantity: by its value on entry, by a guard, or by a value that it meets.

use ranger_smt::{Linear, Node, Term};

use super::Guesser;
use crate::Direction;
use crate::guess::formulas::{
    difference, inequalities, literals, negated, part, replace, shifted, small_constant,
};
use crate::guess::{Effort, TermSet};

/// How many outer values the quantities are held against.
const MOST_LIMITS: usize = 8;

/// The ways in which a quantity seems to move.
#[derive(Clone, Copy, Default)]
struct Trend {
    up: bool,
    down: bool,
    unknown: bool,
}

impl Guesser<'_> {
    /// Rule **mono**: a quantity that only rises or only falls is bounded by its value on entry.
    pub(super) fn directions(&mut self) {
        for (position, quantity) in self.quantities.iter().enumerate() {
            let is_certain = self.rounds.count_of(position).is_some();
            let Trend { up, down, unknown } = self.trend(position);
            let (rises, falls) = match (up, down) {
                _ if self.context.effort >= Effort::Needs && !is_certain => (true, true),
                // What goes up and down from a constant is mostly the size of something.
                (true, true) => (self.terms.as_int(quantity.entry).is_some(), false),
                (false, false) if unknown => self.towards_guard(quantity.term),
                (false, false) => (true, true),
                seen => seen,
            };
            for (direction, is_likely) in [(Direction::Rising, rises), (Direction::Falling, falls)]
            {
                if is_likely {
                    self.found.insert(direction.relation(
                        self.terms,
                        quantity.entry,
                        quantity.term,
                    ));
                }
            }
        }
    }

    /// Judges the steps by their signs, as if all other numbers were natural.
    fn trend(&self, position: usize) -> Trend {
        let mut trend = Trend {
            unknown: !self.rounds.is_exact,
            ..Trend::default()
        };
        let reset = negated(&self.quantities[position].travelled(self.terms));
        for step in self.rounds.of(position).filter(|&step| *step != reset) {
            let copied = self.copied_counter(position, step);
            let step = copied.map_or_else(
                || step.clone(),
                |(_, count)| shifted(&Linear::default(), count),
            );
            let signs = || {
                step.leaves()
                    .iter()
                    .map(|it| &it.1)
                    .chain([step.constant()])
            };
            match (
                signs().any(|it| it.is_positive()),
                signs().any(|it| it.is_negative()),
            ) {
                (true, true) => trend.unknown = true,
                (up, down) => (trend.up, trend.down) = (trend.up || up, trend.down || down),
            }
        }
        trend
    }

    /// Whether rising, and whether falling, may bring a quantity nearer to the loop's end.
    fn towards_guard(&self, quantity: Term) -> (bool, bool) {
        let mut weights = self.guards.iter().map(|guard| guard.coefficient(quantity));
        match weights.find(|weight| !weight.is_zero()) {
            Some(weight) if !self.has_unequal_guard() => {
                (weight.is_positive(), weight.is_negative())
            }
            _ => (true, true),
        }
    }

    /// The counter, and its step, whose value a step gives to the quantity, up to a constant.
    fn copied_counter(&self, position: usize, step: &Linear) -> Option<(Term, i64)> {
        let own = Linear::leaf(self.quantities[position].term);
        let value = part(&difference(step, &negated(&own)), |_| true);
        let counter = self
            .quantities
            .iter()
            .position(|it| value == Linear::leaf(it.term))?;
        let count = self
            .rounds
            .count_of(counter)
            .filter(|_| counter != position)?;
        Some((self.quantities[counter].term, count))
    }

    /// After `best = i`, the guards on `i` hold of `best`.
    pub(super) fn remembered_counters(&mut self) {
        for (position, quantity) in self.quantities.iter().enumerate() {
            for step in self.rounds.of(position) {
                let Some((counter, _)) = self.copied_counter(position, step) else {
                    continue;
                };
                let mut then = Linear::leaf(quantity.term);
                then.add_constant(&-step.constant());
                let then = self.terms.sum(then);
                for guard in self
                    .guards
                    .iter()
                    .filter(|it| !it.coefficient(counter).is_zero())
                {
                    let guard = self.terms.non_positive(guard.clone());
                    let remembered = replace(self.terms, guard, &[counter], &[then]);
                    self.propose(remembered);
                }
            }
        }
    }

    /// A guard that held before the last round holds now, give or take the step of that round.
    ///
    /// Inside the body the guard itself says more, unless it is a `!=`.
    pub(super) fn guard_bounds(&mut self) {
        let is_first = self.context.effort == Effort::Monotone;
        if is_first && !self.is_end_used && !self.has_unequal_guard() {
            return;
        }
        for guard in self.guards {
            let overshoot = self.overshoot(guard);
            if overshoot > 0 || !is_first {
                self.at_most_zero(shifted(guard, -overshoot.max(1)));
            }
            if !is_first {
                self.at_most_zero(shifted(guard, -1));
                self.at_most_zero(guard.clone());
            }
        }
    }

    /// Whether `form <= 0` bounds a counter that the loop's own condition bounds wherever it matters.
    ///
    /// Such a guess mostly holds only because a faulty access is assumed to have stopped the run.
    pub(super) fn is_left_to_the_guard(&mut self, form: &Linear) -> bool {
        let own = part(form, |leaf| !self.site.is_outer(self.terms, leaf));
        let ([(leaf, weight)], Some(&condition)) = (own.leaves(), self.site.guards.first()) else {
            return false;
        };
        let position = self.quantities.iter().position(|it| it.term == *leaf);
        let is_counter = position.is_some_and(|it| self.rounds.count_of(it).is_some());
        let Node::NonPositive(condition) = *self.terms.node(condition) else {
            return false;
        };
        let tested = part(&self.terms.linear(condition), |leaf| {
            !self.site.is_outer(self.terms, leaf)
        });
        let is_tested =
            matches!(tested.leaves(), [(it, sign)] if it == leaf && (sign * weight).is_positive());
        is_counter && is_tested && !self.is_end_used && !self.has_unequal_guard()
    }

    /// The most that one round adds to `form`, taking 1 for what is no constant.
    pub(super) fn overshoot(&self, form: &Linear) -> i64 {
        let change = |way: &Vec<Linear>| {
            let mut change = Linear::default();
            for (quantity, step) in self.quantities.iter().zip(way) {
                change.add_scaled(step, &form.coefficient(quantity.term));
            }
            small_constant(&change).unwrap_or(1)
        };
        self.rounds.steps.iter().map(change).max().unwrap_or(1)
    }

    /// Whether two guards are the halves of a `!=`.
    fn has_unequal_guard(&self) -> bool {
        self.guards
            .windows(2)
            .any(|pair| shifted(&negated(&pair[0]), 2) == pair[1])
    }

    /// Holds every quantity against the outer values that something in the loop is compared to.
    pub(super) fn limits(&mut self) {
        let mut limits = TermSet::from_iter([Term::ZERO]);
        for guard in self.guards {
            limits.extend(self.limit_in(guard));
        }
        limits.extend(self.quantities.iter().map(|quantity| quantity.entry));
        let mut compared = TermSet::default();
        for &fact in self.context.facts_inside(self.site) {
            compared.extend(literals(self.terms, fact));
        }
        for &literal in compared.iter().chain(self.needs) {
            for form in inequalities(self.terms, literal) {
                limits.extend(self.limit_in(&form));
            }
        }
        for &limit in limits.iter().take(MOST_LIMITS) {
            for quantity in self.quantities {
                let gap = difference(&Linear::leaf(quantity.term), &self.terms.linear(limit));
                for offset in [0, 1, -1] {
                    self.both_ways(shifted(&gap, offset));
                }
            }
        }
    }

    /// The outer value that `form <= 0` compares something inner to.
    fn limit_in(&mut self, form: &Linear) -> Option<Term> {
        let is_outer = |leaf| self.site.is_outer(self.terms, leaf);
        let (inner, weight) = form.leaves().iter().find(|(leaf, _)| !is_outer(*leaf))?;
        let is_product = matches!(self.terms.node(*inner), Node::Product(..));
        if is_product || !self.context.is_relevant(*inner) {
            return None;
        }
        let mut outer = part(form, is_outer);
        if outer.leaves().is_empty() {
            outer.add_constant(form.constant());
        }
        let limit = if weight.is_positive() {
            negated(&outer)
        } else {
            outer
        };
        // A lone `-n` comes of a sum or a difference of inner values, and bounds neither.
        let is_likely =
            limit.leaves().is_empty() || limit.leaves().iter().any(|it| it.1.is_positive());
        is_likely.then(|| self.terms.sum(limit))
    }
}
