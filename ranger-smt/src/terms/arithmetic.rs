//! Constructors of integer terms.

use ircorne::{Integer, limits};
use smallvec::SmallVec;

use super::{Node, Sort, Term, Terms};
use crate::Linear;

/// A longer sum stays one leaf of the next, so that a chain of additions has linear cost.
const WIDEST_INLINED_SUM: usize = 64;
/// A product that would have more summands is not multiplied out.
const MOST_DISTRIBUTED_SUMMANDS: usize = 16;
/// A monomial with more factors is not put in canonical order.
const HIGHEST_DEGREE: usize = 6;

pub(crate) type Factors = SmallVec<[Term; HIGHEST_DEGREE]>;

impl Terms {
    /// An integer literal.
    pub fn int(&mut self, number: impl Into<Integer>) -> Term {
        self.intern(Node::Linear(number.into().into()))
    }

    /// An integer term as a linear combination of its leaves.
    pub fn linear(&self, term: Term) -> Linear {
        match self.node(term) {
            Node::Linear(linear) => linear.clone(),
            _ => Linear::leaf(term),
        }
    }

    /// The term for a linear combination, whose leaves may be any integer terms.
    pub fn sum(&mut self, linear: Linear) -> Term {
        let linear = self.flattened(linear);
        self.flat_sum(linear)
    }

    pub(super) fn flat_sum(&mut self, linear: Linear) -> Term {
        match linear.as_leaf() {
            Some(leaf) => leaf,
            None => self.intern(Node::Linear(linear)),
        }
    }

    fn short_sum(&self, term: Term) -> Option<&Linear> {
        match self.node(term) {
            Node::Linear(linear) if linear.leaves().len() <= WIDEST_INLINED_SUM => Some(linear),
            _ => None,
        }
    }

    pub(super) fn flattened(&self, linear: Linear) -> Linear {
        let mut leaves = linear.leaves().iter();
        if leaves.all(|(leaf, _)| self.short_sum(*leaf).is_none()) {
            return linear;
        }
        let mut flat = Linear::from(linear.constant().clone());
        for (leaf, coefficient) in linear.leaves() {
            self.accumulate(&mut flat, *leaf, coefficient.clone());
        }
        flat
    }

    /// Adds `factor * term` to `total`.
    pub(super) fn accumulate(&self, total: &mut Linear, term: Term, factor: Integer) {
        match self.short_sum(term) {
            Some(linear) => total.add_scaled(linear, &factor),
            None => total.add_leaf(term, factor),
        }
    }

    /// `left + factor * right`.
    pub(super) fn combination(&self, left: Term, factor: i32, right: Term) -> Linear {
        let mut total = Linear::default();
        self.accumulate(&mut total, left, Integer::ONE);
        self.accumulate(&mut total, right, factor.into());
        total
    }

    /// `left + right`.
    pub fn add(&mut self, left: Term, right: Term) -> Term {
        self.flat_sum(self.combination(left, 1, right))
    }

    /// `left - right`.
    pub fn sub(&mut self, left: Term, right: Term) -> Term {
        self.flat_sum(self.combination(left, -1, right))
    }

    /// `-term`.
    pub fn neg(&mut self, term: Term) -> Term {
        self.sub(Term::ZERO, term)
    }

    /// `left * right`. Small sums are multiplied out into monomials in a canonical order.
    pub fn mul(&mut self, left: Term, right: Term) -> Term {
        let [a, b] = [left, right].map(|term| self.combination(term, 0, Term::ZERO));
        let summands = |sum: &Linear| sum.leaves().len() + usize::from(!sum.constant().is_zero());
        let is_scaling = a.leaves().is_empty() || b.leaves().is_empty();
        if a.bits() + b.bits() > limits::INTEGER_BITS + 1
            || !is_scaling && summands(&a) * summands(&b) > MOST_DISTRIBUTED_SUMMANDS
        {
            return self.plain_product(left, right);
        }
        let mut total = a.scaled(b.constant());
        for (y, y_coefficient) in b.leaves() {
            total.add_leaf(*y, y_coefficient * a.constant());
            for (x, x_coefficient) in a.leaves() {
                let Some(monomial) = self.monomial(*x, *y) else {
                    return self.plain_product(left, right);
                };
                total.add_leaf(monomial, x_coefficient * y_coefficient);
            }
        }
        self.flat_sum(total)
    }

    fn plain_product(&mut self, left: Term, right: Term) -> Term {
        self.intern(Node::Product(left.min(right), left.max(right)))
    }

    fn monomial(&mut self, left: Term, right: Term) -> Option<Term> {
        let mut factors = self.factors(left, right)?;
        factors.sort_unstable();
        let product = |product, factor| self.intern(Node::Product(product, factor));
        factors.into_iter().reduce(product)
    }

    /// The factors of `left * right` that are not products, unless there are too many.
    pub(crate) fn factors(&self, left: Term, right: Term) -> Option<Factors> {
        let mut factors = Factors::from_slice(&[left, right]);
        let mut at = 0;
        while let Some(factor) = factors.get_mut(at) {
            if let Node::Product(a, b) = *self.node(*factor) {
                *factor = a;
                factors.push(b);
            } else {
                at += 1;
            }
            if factors.len() > HIGHEST_DEGREE {
                return None;
            }
        }
        Some(factors)
    }

    /// `dividend / divisor`, rounded toward zero.
    pub fn quotient(&mut self, dividend: Term, divisor: Term) -> Term {
        let Some(number) = self.nonzero_literal(divisor) else {
            return self.intern(Node::Quotient(dividend, divisor));
        };
        if let Some(folded) = self.as_int(dividend).and_then(|n| n.quotient(&number)) {
            return self.int(folded);
        }
        if let Some(exact) = self.exact_quotient(dividend, &number) {
            return self.flat_sum(exact);
        }
        let magnitude = self.int(number.abs());
        let quotient = self.intern(Node::Quotient(dividend, magnitude));
        if number.is_negative() {
            self.neg(quotient)
        } else {
            quotient
        }
    }

    /// `dividend % divisor`, with the sign of the dividend.
    pub fn remainder(&mut self, dividend: Term, divisor: Term) -> Term {
        let Some(number) = self.nonzero_literal(divisor) else {
            return self.plain_remainder(dividend, divisor);
        };
        if let Some(folded) = self.as_int(dividend).and_then(|n| n.remainder(&number)) {
            return self.int(folded);
        }
        if self.exact_quotient(dividend, &number).is_some() {
            return Term::ZERO;
        }
        let magnitude = self.int(number.abs());
        self.plain_remainder(dividend, magnitude)
    }

    /// Makes the quotient too: solvers define a remainder by it, and cannot make terms.
    fn plain_remainder(&mut self, dividend: Term, divisor: Term) -> Term {
        self.intern(Node::Quotient(dividend, divisor));
        self.intern(Node::Remainder(dividend, divisor))
    }

    /// The quotient that goes with `term`, if that is a remainder.
    pub(crate) fn quotient_beside(&self, term: Term) -> Option<Term> {
        match *self.node(term) {
            Node::Remainder(dividend, divisor) => self.find(&Node::Quotient(dividend, divisor)),
            _ => None,
        }
    }

    /// Whether `term` is a quotient or remainder by anything but a nonzero literal.
    pub(crate) fn may_divide_by_zero(&self, term: Term) -> bool {
        match *self.node(term) {
            Node::Quotient(_, by) | Node::Remainder(_, by) => self.nonzero_literal(by).is_none(),
            _ => false,
        }
    }

    pub(crate) fn nonzero_literal(&self, term: Term) -> Option<Integer> {
        self.as_int(term).filter(|n| !n.is_zero()).cloned()
    }

    fn exact_quotient(&self, dividend: Term, divisor: &Integer) -> Option<Linear> {
        let mut linear = self.combination(dividend, 0, Term::ZERO);
        let common = linear.content().gcd(linear.constant());
        common.remainder(divisor)?.is_zero().then(|| {
            linear.divide(divisor);
            linear
        })
    }

    /// `then` if `condition` holds and `otherwise` if not, for either sort.
    pub fn ite(&mut self, condition: Term, then: Term, otherwise: Term) -> Term {
        match *self.node(condition) {
            _ if then == otherwise => then,
            Node::Bool(true) => then,
            Node::Bool(false) => otherwise,
            _ if self.sort(then) == Sort::Bool => {
                let negated = self.not(condition);
                let cases = [self.and(condition, then), self.and(negated, otherwise)];
                self.any(cases)
            }
            Node::Not(negated) => self.intern(Node::Ite(negated, otherwise, then)),
            _ => self.intern(Node::Ite(condition, then, otherwise)),
        }
    }
}
