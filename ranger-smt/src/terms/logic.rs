//! Constructors of comparisons and connectives.

use ircorne::Integer;

use super::{Arguments, Node, Sort, Term, Terms};
use crate::Linear;

/// A wider connective stays one operand of the next, so that a chain has linear cost.
const WIDEST_INLINED_CONNECTIVE: usize = 8;

impl Terms {
    /// `linear <= 0`.
    pub fn non_positive(&mut self, linear: Linear) -> Term {
        let linear = self.flattened(linear).tightened();
        if linear.leaves().is_empty() {
            return (!linear.constant().is_positive()).into();
        }
        let operand = self.flat_sum(linear);
        let known = self.len();
        let atom = self.intern(Node::NonPositive(operand));
        if atom.index() == known
            && let Some(opposite) = self.find_non_positive(self.complement_of(operand))
        {
            self.link_negations(atom, opposite);
        }
        atom
    }

    fn complement_of(&self, operand: Term) -> Linear {
        match self.node(operand) {
            Node::Linear(linear) => linear.complement(),
            _ => Linear::leaf(operand).complement(),
        }
    }

    fn find_non_positive(&self, linear: Linear) -> Option<Term> {
        let operand = (linear.as_leaf()).or_else(|| self.find(&Node::Linear(linear)))?;
        self.find(&Node::NonPositive(operand))
    }

    /// `linear == 0`.
    pub fn zero(&mut self, linear: Linear) -> Term {
        let mut linear = self.flattened(linear);
        let Some((_, first)) = linear.leaves().first() else {
            return linear.constant().is_zero().into();
        };
        let content = linear.content();
        if linear.constant().remainder(&content) != Some(Integer::ZERO) {
            return Term::FALSE;
        }
        linear.divide(&if first.is_negative() {
            -content
        } else {
            content
        });
        let operand = self.flat_sum(linear);
        self.intern(Node::Zero(operand))
    }

    /// `left <= right`.
    pub fn le(&mut self, left: Term, right: Term) -> Term {
        self.non_positive(self.combination(left, -1, right))
    }

    /// `left < right`.
    pub fn lt(&mut self, left: Term, right: Term) -> Term {
        let mut difference = self.combination(left, -1, right);
        difference.add_constant(&Integer::ONE);
        self.non_positive(difference)
    }

    /// `left >= right`.
    pub fn ge(&mut self, left: Term, right: Term) -> Term {
        self.le(right, left)
    }

    /// `left > right`.
    pub fn gt(&mut self, left: Term, right: Term) -> Term {
        self.lt(right, left)
    }

    /// `left == right`, for either sort.
    pub fn eq(&mut self, left: Term, right: Term) -> Term {
        match self.sort(left) {
            Sort::Int => self.zero(self.combination(left, -1, right)),
            Sort::Bool if left == right => Term::TRUE,
            Sort::Bool => {
                let (older, newer) = (left.min(right), left.max(right));
                let negated = self.not(newer);
                self.ite(older, newer, negated)
            }
        }
    }

    /// `left != right`, for either sort.
    pub fn ne(&mut self, left: Term, right: Term) -> Term {
        let equal = self.eq(left, right);
        self.not(equal)
    }

    /// `!term`. The negation of an inequality is an inequality.
    pub fn not(&mut self, term: Term) -> Term {
        if let Some(known) = self.known_negation(term) {
            return known;
        }
        let negation = match *self.node(term) {
            Node::NonPositive(operand) => {
                let complement = self.flat_sum(self.complement_of(operand));
                self.intern(Node::NonPositive(complement))
            }
            _ => self.intern(Node::Not(term)),
        };
        self.link_negations(term, negation);
        negation
    }

    /// `left && right`.
    pub fn and(&mut self, left: Term, right: Term) -> Term {
        self.all([left, right])
    }

    /// `left || right`.
    pub fn or(&mut self, left: Term, right: Term) -> Term {
        self.any([left, right])
    }

    /// `!premise || conclusion`.
    pub fn implies(&mut self, premise: Term, conclusion: Term) -> Term {
        let negated = self.not(premise);
        self.or(negated, conclusion)
    }

    /// The conjunction of any number of terms.
    pub fn all(&mut self, terms: impl IntoIterator<Item = Term>) -> Term {
        self.connect(true, terms)
    }

    /// The disjunction of any number of terms.
    pub fn any(&mut self, terms: impl IntoIterator<Item = Term>) -> Term {
        self.connect(false, terms)
    }

    /// The connective whose neutral element is `neutral`.
    fn connect(&mut self, neutral: bool, terms: impl IntoIterator<Item = Term>) -> Term {
        let mut operands = smallvec::SmallVec::new();
        for term in terms {
            match (self.node(term), neutral) {
                (Node::Bool(truth), _) if *truth == neutral => {}
                (Node::Bool(_), _) => return term,
                (Node::And(inner), true) | (Node::Or(inner), false)
                    if inner.len() <= WIDEST_INLINED_CONNECTIVE =>
                {
                    operands.extend_from_slice(inner);
                }
                _ => operands.push(term),
            }
        }
        operands.sort_unstable();
        operands.dedup();
        let mut negations = (operands.iter()).filter_map(|t| self.known_negation(*t));
        if negations.any(|negation| operands.binary_search(&negation).is_ok()) {
            return (!neutral).into();
        }
        match operands[..] {
            [] => neutral.into(),
            [only] => only,
            _ if neutral => self.intern(Node::And(Arguments(operands))),
            _ => self.intern(Node::Or(Arguments(operands))),
        }
    }
}
