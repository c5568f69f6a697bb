//! Relations between two quantities: their order, and how fast one moves beside the other.

use ircorne::Integer;
use ranger_smt::{Linear, Node, Term};

use super::Guesser;
use crate::guess::TermSet;
use crate::guess::formulas::{
    conjuncts, difference, inequalities, leaves, negated, shifted, small_constant, without,
};
use crate::guess::quantity::Quantity;
use crate::guess::rounds::Rounds;

/// How many quantities are related in pairs.
const MOST_PAIRED: usize = 8;
/// How many different steps of one quantity are taken for strides.
const MOST_STRIDES: usize = 3;
/// The bits of the widest integers.
const MOST_DIGITS: i64 = 64;

impl Guesser<'_> {
    fn paired(&self) -> impl Iterator<Item = (usize, usize)> + use<> {
        let count = self.quantities.len().min(MOST_PAIRED);
        (0..count).flat_map(|one| (0..one).map(move |other| (one, other)))
    }

    /// `w <= 2 * i`: a combination of two quantities that no round raises and some round keeps.
    pub(super) fn leads(&mut self, rounds: &Rounds) {
        for (one, other) in self.paired() {
            let constant =
                |way: &Vec<Linear>| small_constant(&way[one]).zip(small_constant(&way[other]));
            let mut steps: Vec<_> = rounds.steps.iter().filter_map(constant).collect();
            steps.sort_unstable();
            steps.dedup();
            let slanted = steps.iter().filter(|&&(x, y)| x != 0 && y != 0);
            for (a, b) in slanted.flat_map(|&(x, y)| [(y, -x), (-y, x)]) {
                if steps.iter().all(|(x, y)| a * x + b * y <= 0) {
                    let lead = self.combination((one, a), (other, b));
                    self.at_most_zero(lead);
                }
            }
        }
    }

    fn combination(&self, (one, a): (usize, i64), (other, b): (usize, i64)) -> Linear {
        let mut sum = self.quantities[one].travelled(self.terms).scaled(&a.into());
        sum.add_scaled(&self.quantities[other].travelled(self.terms), &b.into());
        sum
    }

    /// The order of two quantities, and the direction of their sum and their difference.
    pub(super) fn pairs(&mut self) {
        for (one, other) in self.paired() {
            let [left, right] = [one, other].map(|it| Linear::leaf(self.quantities[it].term));
            for offset in [0, 1, -1] {
                self.both_ways(shifted(&difference(&left, &right), offset));
            }
            for sign in [-1, 1] {
                self.both_ways(self.combination((one, 1), (other, sign)));
            }
        }
    }

    /// `k == i * w`: for each step of a counter, a quantity moves by an amount that is no constant.
    pub(super) fn strides(&mut self, extremes: &Rounds) {
        let mut counters =
            (0..self.quantities.len()).filter_map(|it| Some((it, extremes.count_of(it)?)));
        let counter = counters.next();
        for position in 0..self.quantities.len().min(MOST_PAIRED) {
            let steps = extremes
                .of(position)
                .filter(|step| !step.leaves().is_empty());
            let strides: TermSet = steps.map(|step| self.terms.sum(step.clone())).collect();
            for &stride in strides.iter().take(MOST_STRIDES) {
                if let Some(counter) = counter {
                    self.series(position, stride, counter);
                }
                self.multiple(position, stride);
            }
        }
    }

    /// The sum of a stride that is fixed, or that grows with the counter as the rows of a triangle do.
    fn series(&mut self, position: usize, stride: Term, (counter, step): (usize, i64)) {
        let counter = &self.quantities[counter];
        let form = self.terms.linear(stride);
        let fixed = self.terms.sum(without(&form, counter.term));
        if !self.site.is_outer(self.terms, fixed) {
            return;
        }
        // Twice the sum is the number of rounds times the first and the last stride together.
        let mut ends = form.clone();
        ends.add_constant(&(form.coefficient(counter.term) * Integer::from(-step)));
        let first = self.site.on_entry(self.terms, stride);
        ends.add_scaled(&self.terms.linear(first), &1.into());
        let (ends, count) = (
            self.terms.sum(ends),
            self.terms.sum(counter.travelled(self.terms)),
        );
        let expected = self.terms.mul(count, ends);
        let travelled = self.quantities[position]
            .travelled(self.terms)
            .scaled(&(2 * step).into());
        let excess = difference(&travelled, &self.terms.linear(expected));
        self.at_most_zero(negated(&excess));
        self.at_most_zero(excess);
    }

    /// A bounded number that each round divides has only so many digits: after `t` rounds, it is
    /// at most its bound over the divisor to the power of `t`.
    pub(super) fn digits(&mut self) {
        let mut counters =
            (0..self.quantities.len()).filter_map(|it| Some((it, self.rounds.count_of(it)?)));
        let Some((counter, step)) = counters.next() else {
            return;
        };
        let travelled = self.quantities[counter]
            .travelled(self.terms)
            .scaled(&step.signum().into());
        for quantity in self.quantities {
            let Some((divisor, mut bound)) = self
                .divisor_of(quantity)
                .zip(self.constant_above(quantity.entry))
            else {
                continue;
            };
            for rounds in 1..=MOST_DIGITS {
                bound = bound.quotient(&divisor).unwrap_or_default();
                let is_early = self
                    .terms
                    .non_positive(shifted(&travelled, 1 - rounds * step.abs()));
                let limit = self.terms.int(bound.clone());
                let is_small = self.terms.le(quantity.term, limit);
                self.found.insert(self.terms.or(is_early, is_small));
                if !bound.is_positive() {
                    break;
                }
            }
        }
    }

    /// The constant that every round divides a quantity by.
    fn divisor_of(&self, quantity: &Quantity) -> Option<Integer> {
        let next = *quantity.next.first()?;
        match *self.terms.node(next) {
            Node::Quotient(dividend, divisor) if dividend == quantity.term => {
                self.terms.as_int(divisor).cloned()
            }
            _ => None,
        }
    }

    /// The constant bound on a value that its type gives, or else the width of integers.
    fn constant_above(&mut self, value: Term) -> Option<Integer> {
        let facts = self
            .context
            .mentions(value)
            .iter()
            .take_while(|&&it| it < self.site.inside.start);
        let facts = facts
            .take(MOST_STRIDES)
            .flat_map(|&it| conjuncts(self.terms, self.context.outline.facts[it]));
        let bounds = facts.filter(|&it| matches!(self.terms.node(it), Node::NonPositive(_)));
        let bounds = bounds.flat_map(|it| inequalities(self.terms, it));
        let bounds = bounds.filter(|form| form.leaves() == [(value, Integer::ONE)]);
        bounds
            .map(|form| -form.constant())
            .filter(Integer::is_positive)
            .min()
    }

    /// `i % size == 0`, where the program speaks of multiples of the stride.
    fn multiple(&mut self, position: usize, stride: Term) {
        let facts = self.context.mentions(stride).iter().take(MOST_PAIRED);
        let mut parts = facts.flat_map(|&it| leaves(self.terms, self.context.outline.facts[it]));
        let is_spoken_of = parts.any(|part| {
            self.site.is_outer(self.terms, part)
                && matches!(*self.terms.node(part), Node::Remainder(_, by) if by == stride)
        });
        if is_spoken_of {
            self.congruent(position, stride);
        }
    }
}
