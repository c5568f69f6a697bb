//! Guesses at constant bounds of factors. A wrong guess only makes a lemma useless.

use ircorne::Integer;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Bound, SIGNS};
use crate::{Linear, Node, Term, Terms};

/// How often bounds are passed along the inequalities.
const ROUNDS: usize = 4;
/// A bound with more bits is dropped, so that towers of products stay cheap.
const MOST_BITS: u64 = 512;
/// Longer sums pass on no bounds.
const MOST_LEAVES: usize = 6;
/// How many bounds are taken for each term from comparisons that may not hold.
const MOST_MENTIONED: usize = 4;

#[derive(Default)]
pub(super) struct Ranges {
    /// The greatest value of a term, and with `true` that of its negation.
    greatest: FxHashMap<(Term, bool), Integer>,
    mentioned: FxHashMap<Term, Vec<Bound>>,
}

impl Ranges {
    pub(super) fn of(terms: &Terms, assertions: &[Term], subterms: &[Term]) -> Self {
        let mut ranges = Self::default();
        let mut rows = unconditional_rows(terms, assertions);
        let mut products = Vec::new();
        for &term in subterms {
            match *terms.node(term) {
                Node::NonPositive(sum) => ranges.mention(&terms.linear(sum)),
                Node::Product(a, b) => products.push((term, terms.linear(a), terms.linear(b))),
                _ => rows.extend(division_rows(terms, term).into_iter().flatten()),
            }
        }
        rows.retain(|row| row.leaves().len() <= MOST_LEAVES);
        for _ in 0..ROUNDS {
            for row in rows.iter().chain(rows.iter().rev()) {
                ranges.propagate(row);
            }
            for (product, a, b) in &products {
                ranges.multiply(*product, a, b);
            }
        }
        ranges
    }

    /// The bounds of `term` that are worth a lemma.
    pub(super) fn bounds(&self, terms: &Terms, term: Term) -> Vec<Bound> {
        let sum = terms.linear(term);
        let least = self.least(&sum, None).map(Bound::AtLeast);
        let greatest = self.least(&sum.negated(), None).map(|n| Bound::AtMost(-n));
        let mentioned = self.mentioned.get(&term).into_iter().flatten().cloned();
        let mut bounds = SIGNS.to_vec();
        for bound in least.into_iter().chain(greatest).chain(mentioned) {
            if !bounds.contains(&bound) {
                bounds.push(bound);
            }
        }
        bounds
    }

    fn mention(&mut self, row: &Linear) {
        let [(leaf, coefficient)] = row.leaves() else {
            return;
        };
        let known = self.mentioned.entry(*leaf).or_default();
        if row.constant().bits() > 1 && known.len() < MOST_MENTIONED {
            known.push(if coefficient.is_negative() {
                Bound::AtLeast(row.constant().clone())
            } else {
                Bound::AtMost(-row.constant())
            });
        }
    }

    /// The least value of `sum` without the summand of `skipped`.
    fn least(&self, sum: &Linear, skipped: Option<Term>) -> Option<Integer> {
        let mut least = sum.constant().clone();
        for (leaf, coefficient) in sum
            .leaves()
            .iter()
            .filter(|(leaf, _)| Some(*leaf) != skipped)
        {
            least = least
                - &coefficient.abs() * self.greatest.get(&(*leaf, coefficient.is_positive()))?;
        }
        Some(least)
    }

    fn restrict(&mut self, term: Term, negated: bool, greatest: Integer) {
        let known = self.greatest.get(&(term, negated));
        if greatest.bits() <= MOST_BITS && known.is_none_or(|known| greatest < *known) {
            self.greatest.insert((term, negated), greatest);
        }
    }

    fn propagate(&mut self, row: &Linear) {
        for (leaf, coefficient) in row.leaves() {
            let rest = self.least(row, Some(*leaf));
            if let Some(room) = rest.and_then(|rest| (-rest).floor_quotient(&coefficient.abs())) {
                self.restrict(*leaf, coefficient.is_negative(), room);
            }
        }
    }

    fn multiply(&mut self, product: Term, a: &Linear, b: &Linear) -> Option<()> {
        let ends =
            |sum: &Linear| Some([self.least(sum, None)?, -self.least(&sum.negated(), None)?]);
        let ([a, b], [c, d]) = (ends(a)?, ends(b)?);
        let corners = [&a * &c, &a * &d, &b * &c, &b * &d];
        self.restrict(product, true, -corners.iter().min()?.clone());
        self.restrict(product, false, corners.into_iter().max()?);
        Some(())
    }
}

/// Rows `<= 0` that say roughly how large a quotient or remainder by a literal is.
fn division_rows(terms: &Terms, term: Term) -> Option<[Linear; 2]> {
    let (rest, divisor) = match *terms.node(term) {
        Node::Remainder(_, divisor) => (Linear::leaf(term), terms.as_int(divisor)?),
        Node::Quotient(dividend, divisor) => {
            let divisor = terms.as_int(divisor)?;
            (
                terms.linear(dividend).plus(-divisor, &Linear::leaf(term)),
                divisor,
            )
        }
        _ => return None,
    };
    Some([rest.negated(), rest].map(|side| side.offset(Integer::ONE - divisor.abs())))
}

/// The rows `<= 0` among the conjuncts of the assertions.
fn unconditional_rows(terms: &Terms, assertions: &[Term]) -> Vec<Linear> {
    let (mut rows, mut pending) = (Vec::new(), assertions.to_vec());
    let mut opened = FxHashSet::default();
    while let Some(term) = pending.pop() {
        match terms.node(term) {
            Node::And(conjuncts) if opened.insert(term) => pending.extend(conjuncts),
            Node::NonPositive(sum) => rows.push(terms.linear(*sum)),
            Node::Zero(sum) => rows.extend([terms.linear(*sum), terms.linear(*sum).negated()]),
            _ => {}
        }
    }
    rows
}
