//! Linear combinations of terms.

use ircorne::Integer;
use smallvec::{SmallVec, smallvec};

use crate::Term;

/// A constant plus multiples of leaves. The leaves are sorted, and no coefficient is zero.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Linear {
    constant: Integer,
    leaves: SmallVec<[(Term, Integer); 3]>,
}

impl Linear {
    /// `1 * leaf`.
    pub fn leaf(leaf: Term) -> Self {
        Self {
            constant: Integer::ZERO,
            leaves: smallvec![(leaf, Integer::ONE)],
        }
    }

    /// The constant summand.
    #[inline]
    pub fn constant(&self) -> &Integer {
        &self.constant
    }

    /// The leaves with their coefficients, oldest first.
    #[inline]
    pub fn leaves(&self) -> &[(Term, Integer)] {
        &self.leaves
    }

    /// The coefficient of `leaf`, which is zero if it does not occur.
    #[inline]
    pub fn coefficient(&self, leaf: Term) -> Integer {
        self.position(leaf)
            .map_or(Integer::ZERO, |at| self.leaves[at].1.clone())
    }

    /// Adds `factor * other`.
    pub fn add_scaled(&mut self, other: &Self, factor: &Integer) {
        self.add_constant(&(&other.constant * factor));
        for (leaf, coefficient) in &other.leaves {
            self.add_leaf(*leaf, coefficient * factor);
        }
    }

    /// Adds `coefficient * leaf`.
    pub fn add_leaf(&mut self, leaf: Term, coefficient: Integer) {
        if coefficient.is_zero() {
            return;
        }
        match self.position(leaf) {
            Err(at) => self.leaves.insert(at, (leaf, coefficient)),
            Ok(at) => {
                self.leaves[at].1 = &self.leaves[at].1 + &coefficient;
                if self.leaves[at].1.is_zero() {
                    self.leaves.remove(at);
                }
            }
        }
    }

    /// Adds a number.
    pub fn add_constant(&mut self, number: &Integer) {
        self.constant = &self.constant + number;
    }

    /// `factor * self`.
    #[must_use]
    pub fn scaled(&self, factor: &Integer) -> Self {
        if factor.is_zero() {
            return Self::default();
        }
        let mut scaled = self.clone();
        scaled.constant = &scaled.constant * factor;
        for (_, coefficient) in &mut scaled.leaves {
            *coefficient = &*coefficient * factor;
        }
        scaled
    }

    fn position(&self, leaf: Term) -> Result<usize, usize> {
        self.leaves.binary_search_by_key(&leaf, |(leaf, _)| *leaf)
    }

    /// The greatest common divisor of the coefficients; zero without leaves.
    pub(crate) fn content(&self) -> Integer {
        let mut content = Integer::ZERO;
        for (_, coefficient) in &self.leaves {
            content = content.gcd(coefficient);
            if content == Integer::ONE {
                break;
            }
        }
        content
    }

    /// Divides by a nonzero divisor of every coefficient, rounding the constant up.
    pub(crate) fn divide(&mut self, divisor: &Integer) {
        if *divisor == Integer::ONE {
            return;
        }
        for (_, coefficient) in &mut self.leaves {
            *coefficient = coefficient.quotient(divisor).unwrap_or_default();
        }
        self.constant = -(-&self.constant)
            .floor_quotient(divisor)
            .unwrap_or_default();
    }

    /// `1 - self`, which is at most zero exactly when `self` is not.
    pub(crate) fn complement(&self) -> Self {
        self.negated().offset(1)
    }

    /// The strongest form of `self <= 0` over the integers: the coefficients have no common factor.
    pub(crate) fn tightened(mut self) -> Self {
        if !self.leaves.is_empty() {
            self.divide(&self.content());
        }
        self
    }

    /// `self + factor * other`.
    pub(crate) fn plus(mut self, factor: impl Into<Integer>, other: &Self) -> Self {
        self.add_scaled(other, &factor.into());
        self
    }

    /// `self + number`.
    pub(crate) fn offset(mut self, number: impl Into<Integer>) -> Self {
        self.add_constant(&number.into());
        self
    }

    /// `-self`.
    pub(crate) fn negated(&self) -> Self {
        self.scaled(&Integer::from(-1))
    }

    /// The leaf, if this is `1 * leaf + 0`.
    pub(crate) fn as_leaf(&self) -> Option<Term> {
        match self.leaves() {
            [(leaf, one)] if *one == Integer::ONE && self.constant.is_zero() => Some(*leaf),
            _ => None,
        }
    }

    /// The size of the largest number in it.
    pub(crate) fn bits(&self) -> u64 {
        let coefficients = self.leaves.iter().map(|(_, number)| number.bits());
        coefficients.fold(self.constant.bits(), u64::max)
    }
}

impl From<Integer> for Linear {
    fn from(constant: Integer) -> Self {
        Self {
            constant,
            leaves: SmallVec::new(),
        }
    }
}
