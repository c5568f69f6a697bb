//! Quantities that take only some values: multiples of a number, or a few constants.

use ircorne::Integer;
use ranger_smt::{Linear, Node, Term};

use super::Guesser;
use crate::guess::TermSet;
use crate::guess::formulas::{difference, leaves, negated, small_constant};
use crate::guess::rounds::Rounds;

/// How many of the program's own moduli are tried.
const MOST_MODULI: usize = 2;

impl Guesser<'_> {
    /// `i % 3 == 0`: the steps of a quantity have a common divisor, or the program asks about one.
    pub(super) fn congruences(&mut self, extremes: &Rounds) {
        for (position, quantity) in self.quantities.iter().enumerate() {
            let divisor = |rounds: &Rounds| {
                rounds
                    .of(position)
                    .fold(Integer::ZERO, |common, step| common.gcd(&content(step)))
            };
            let common = divisor(self.rounds).max(divisor(extremes));
            let mut moduli = TermSet::default();
            moduli.extend((common > Integer::ONE).then(|| self.terms.int(common)));
            if self
                .rounds
                .of(position)
                .any(|step| !step.leaves().is_empty())
            {
                for fact in self.context.facts_on(self.terms, quantity.term) {
                    moduli.extend(self.modulus_in(fact));
                }
            }
            for &modulus in moduli.iter().take(MOST_MODULI) {
                self.congruent(position, modulus);
            }
        }
    }

    /// The `m` of `x % m == c`.
    fn modulus_in(&self, fact: Term) -> Option<Term> {
        let Node::Zero(difference) = *self.terms.node(fact) else {
            return None;
        };
        match *self.terms.node(*leaves(self.terms, difference).first()?) {
            Node::Remainder(_, modulus) => self.terms.as_int(modulus).map(|_| modulus),
            _ => None,
        }
    }

    pub(super) fn congruent(&mut self, position: usize, modulus: Term) {
        let travelled = self
            .terms
            .sum(self.quantities[position].travelled(self.terms));
        let rest = self.terms.remainder(travelled, modulus);
        self.found.insert(self.terms.eq(rest, Term::ZERO));
    }

    /// A quantity that is set to constants, or flips between two, stays among them.
    pub(super) fn constant_sets(&mut self) {
        for (position, quantity) in self.quantities.iter().enumerate() {
            let constants = self.constants(position);
            let ends = [constants.first(), constants.last()];
            for &end in ends.into_iter().flatten() {
                let end = self.terms.int(end);
                self.both_ways(difference(
                    &Linear::leaf(quantity.term),
                    &self.terms.linear(end),
                ));
            }
            if self.rounds.count_of(position).is_none() && !constants.is_empty() {
                let mut cases: TermSet = constants.iter().map(|&it| self.terms.int(it)).collect();
                cases.insert(quantity.entry);
                let cases: Vec<_> = cases
                    .iter()
                    .map(|&it| self.terms.eq(quantity.term, it))
                    .collect();
                self.found.insert(self.terms.any(cases));
            }
        }
    }

    /// The constants that a round can give to a quantity, in order.
    pub(super) fn constants(&self, position: usize) -> Vec<i64> {
        let quantity = &self.quantities[position];
        let opposite = negated(&Linear::leaf(quantity.term));
        let start = small_constant(&self.terms.linear(quantity.entry));
        let mut constants = Vec::new();
        for step in self.rounds.of(position) {
            let value = difference(step, &opposite);
            let mirror = small_constant(&difference(&value, &opposite));
            constants.extend(small_constant(&value));
            constants.extend(mirror.zip(start).map(|(mirror, start)| mirror - start));
        }
        constants.sort_unstable();
        constants.dedup();
        constants
    }
}

/// The greatest number that divides `form` whatever its leaves are.
fn content(form: &Linear) -> Integer {
    let coefficients = form.leaves().iter().map(|(_, coefficient)| coefficient);
    coefficients.fold(form.constant().abs(), |common, it| common.gcd(it))
}
