//! Passes over a term and all that lies under it.

use std::collections::BinaryHeap;

use ircorne::{Integer, limits};

use super::{Node, Term, Terms};
use crate::{Linear, Value};

impl Terms {
    /// The distinct terms under `roots`, themselves included, children before parents. The
    /// children of a term are visited only if `descend` holds for it.
    pub fn subterms(&self, roots: &[Term], mut descend: impl FnMut(Term) -> bool) -> Vec<Term> {
        let mut pending: BinaryHeap<Term> = roots.iter().copied().collect();
        let mut found = Vec::new();
        while let Some(term) = pending.pop() {
            if found.last() != Some(&term) {
                found.push(term);
                if descend(term) {
                    self.children(term).for_each(|child| pending.push(child));
                }
            }
        }
        found.reverse();
        found
    }

    /// Replaces each key by its partner, all at once. Keys are leaves, such as variables and
    /// applications; of two equal keys the first counts.
    ///
    /// Not for hosts: Ranger's own crates share it, and it may change in any release.
    #[doc(hidden)]
    pub fn substitute(&mut self, term: Term, replacements: &[(Term, Term)]) -> Term {
        let keys = replacements.iter().map(|(key, _)| *key);
        let Some(oldest_key) = keys.clone().min() else {
            return term;
        };
        let oldest_variable = keys.map(|key| self.newest_variable(key)).min().flatten();
        let mut sorted = smallvec::SmallVec::<[_; 8]>::from_slice(replacements);
        sorted.sort_by_key(|(key, _)| *key);
        let replacement = |term: Term| {
            let (key, partner) = *sorted.get(sorted.partition_point(|(key, _)| *key < term))?;
            (key == term).then_some(partner)
        };
        let may_hold_key = |terms: &Self, term: Term| {
            term >= oldest_key && terms.newest_variable(term) >= oldest_variable
        };
        if !may_hold_key(self, term) {
            return term;
        }
        let order = self.subterms(&[term], |t| {
            may_hold_key(self, t) && replacement(t).is_none()
        });
        let mut images = Vec::with_capacity(order.len());
        for &old in &order {
            let image = |child| order.binary_search(&child).map_or(child, |at| images[at]);
            let new = match replacement(old) {
                Some(partner) => partner,
                None if self.children(old).all(|child| image(child) == child) => old,
                None => self.rebuild(old, image),
            };
            images.push(new);
        }
        images.pop().unwrap_or(term)
    }

    fn rebuild(&mut self, term: Term, image: impl Fn(Term) -> Term) -> Term {
        let images = |terms: &[Term]| {
            smallvec::SmallVec::<[Term; 4]>::from_iter(terms.iter().map(|t| image(*t)))
        };
        match *self.node(term) {
            Node::Bool(_) | Node::Variable(_) => term,
            Node::Apply(symbol, ref arguments) => self.apply(symbol, &images(arguments)),
            Node::Linear(ref linear) => {
                let mut total = Linear::from(linear.constant().clone());
                for (leaf, coefficient) in linear.leaves() {
                    self.accumulate(&mut total, image(*leaf), coefficient.clone());
                }
                self.flat_sum(total)
            }
            Node::Product(a, b) => self.mul(image(a), image(b)),
            Node::Quotient(a, b) => self.quotient(image(a), image(b)),
            Node::Remainder(a, b) => self.remainder(image(a), image(b)),
            Node::Ite(c, a, b) => self.ite(image(c), image(a), image(b)),
            Node::NonPositive(a) => self.non_positive(self.linear(image(a))),
            Node::Zero(a) => self.zero(self.linear(image(a))),
            Node::Not(a) => self.not(image(a)),
            Node::And(ref operands) => self.all(images(operands)),
            Node::Or(ref operands) => self.any(images(operands)),
        }
    }

    /// The value of `term`. `leaf` gives the values of variables, applications and divisions by
    /// zero. The result is `None` if it depends on a value that `leaf` does not give, or on a
    /// product far beyond [`limits::INTEGER_BITS`].
    pub fn evaluate(
        &self,
        term: Term,
        leaf: &mut impl FnMut(Term) -> Option<Value>,
    ) -> Option<Value> {
        let order = self.subterms(&[term], |t| !matches!(self.node(t), Node::Apply(..)));
        let mut values: Vec<Option<Value>> = Vec::with_capacity(order.len());
        for &term in &order {
            let child = |child| values[order.binary_search(&child).ok()?].as_ref();
            let value = self.evaluate_node(term, child, || leaf(term));
            values.push(value);
        }
        values.pop()?
    }

    /// The value of `term` from those of its children, or from `uninterpreted`.
    pub(crate) fn evaluate_node<'v>(
        &self,
        term: Term,
        child: impl Fn(Term) -> Option<&'v Value>,
        uninterpreted: impl FnOnce() -> Option<Value>,
    ) -> Option<Value> {
        let int = |term: &Term| child(*term)?.as_int();
        let truth = |term: &Term| child(*term)?.as_bool();
        let connective = |operands: &[Term], neutral: bool| {
            let mut result = Some(Value::Bool(neutral));
            for operand in operands {
                match truth(operand) {
                    Some(truth) if truth == neutral => {}
                    Some(decisive) => return Some(Value::Bool(decisive)),
                    None => result = None,
                }
            }
            result
        };
        let or_by_zero = |result: Option<Integer>| result.map(Value::Int);
        match self.node(term) {
            Node::Bool(truth) => Some(Value::Bool(*truth)),
            Node::Variable(_) | Node::Apply(..) => uninterpreted(),
            Node::Linear(linear) => {
                let mut total = linear.constant().clone();
                for (leaf, coefficient) in linear.leaves() {
                    total = total + int(leaf)? * coefficient;
                }
                Some(Value::Int(total))
            }
            Node::Product(a, b) => {
                let (a, b) = (int(a)?, int(b)?);
                (a.bits() + b.bits() <= 4 * limits::INTEGER_BITS).then(|| Value::Int(a * b))
            }
            Node::Quotient(a, b) => or_by_zero(int(a)?.quotient(int(b)?)).or_else(uninterpreted),
            Node::Remainder(a, b) => or_by_zero(int(a)?.remainder(int(b)?)).or_else(uninterpreted),
            Node::Ite(c, a, b) => child(if truth(c)? { *a } else { *b }).cloned(),
            Node::NonPositive(a) => Some(Value::Bool(!int(a)?.is_positive())),
            Node::Zero(a) => Some(Value::Bool(int(a)?.is_zero())),
            Node::Not(a) => Some(Value::Bool(!truth(a)?)),
            Node::And(operands) => connective(operands, true),
            Node::Or(operands) => connective(operands, false),
        }
    }
}
