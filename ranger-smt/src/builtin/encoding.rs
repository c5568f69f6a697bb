//! From terms to clauses. Every integer term but a sum is a variable of the arithmetic.

use ircorne::Integer;

use super::clauses::Literal;
use super::search::{Literals, Search};
use crate::{Linear, Node, Sort, Term, Terms};

#[derive(Default)]
pub(super) struct Encoding {
    /// By term. An integer term whose definition has been asserted has [`Literal::TRUE`].
    literals: Vec<Option<Literal>>,
    /// The terms that have a literal, children first.
    encoded: Vec<Term>,
    pending: Vec<Term>,
}

impl Encoding {
    pub(super) fn grow(&mut self, terms: usize) {
        if self.literals.len() < terms {
            self.literals.resize(terms, None);
        }
    }

    pub(super) fn encoded(&self) -> &[Term] {
        &self.encoded
    }

    /// Forgets all but the first `kept` of [`Self::encoded`].
    pub(super) fn truncate(&mut self, kept: usize) {
        for term in self.encoded.drain(kept..) {
            self.literals[term.index()] = None;
        }
    }

    pub(super) fn literal(&self, term: Term) -> Option<Literal> {
        self.literals[term.index()]
    }

    /// Asserts `term`. Its outermost connective needs no gate.
    pub(super) fn assert(&mut self, terms: &Terms, term: Term, search: &mut Search) {
        let (inner, positive) = match *terms.node(term) {
            Node::Not(inner) => (inner, false),
            _ => (term, true),
        };
        let mut signed = |term: &Term, search: &mut Search| {
            let literal = self.encode(terms, *term, search);
            if positive { literal } else { !literal }
        };
        match (terms.node(inner), positive) {
            (Node::And(conjuncts), true) | (Node::Or(conjuncts), false) => {
                for conjunct in conjuncts {
                    let literal = signed(conjunct, search);
                    search.require([literal]);
                }
            }
            (Node::Or(cases), true) | (Node::And(cases), false) => {
                let cases: Literals = cases.iter().map(|case| signed(case, search)).collect();
                search.require(cases);
            }
            (&Node::Zero(operand), true) => {
                self.encode(terms, operand, search);
                require_zero(terms.linear(operand), search);
            }
            _ => {
                let literal = signed(&inner, search);
                search.require([literal]);
            }
        }
    }

    fn encode(&mut self, terms: &Terms, root: Term, search: &mut Search) -> Literal {
        self.pending.push(root);
        while let Some(&term) = self.pending.last() {
            if self.literal(term).is_none() {
                let waiting = self.pending.len();
                let operands = terms.children(term).chain(terms.quotient_beside(term));
                operands.for_each(|operand| {
                    if self.literals[operand.index()].is_none() {
                        self.pending.push(operand);
                    }
                });
                if self.pending.len() > waiting {
                    continue;
                }
                self.literals[term.index()] = Some(self.define(terms, term, search));
                self.encoded.push(term);
            }
            self.pending.pop();
        }
        self.known(root)
    }

    /// The literal of a term that has been encoded.
    pub(super) fn known(&self, term: Term) -> Literal {
        self.literal(term).expect("operands are encoded first")
    }

    fn define(&self, terms: &Terms, term: Term, search: &mut Search) -> Literal {
        if let Some(negation) = terms.known_negation(term).and_then(|t| self.literal(t)) {
            return !negation;
        }
        match terms.node(term) {
            _ if terms.sort(term) == Sort::Int => {
                self.define_integer(terms, term, search);
                Literal::TRUE
            }
            Node::Bool(true) => Literal::TRUE,
            Node::Bool(false) => Literal::FALSE,
            Node::NonPositive(operand) => search.atom(terms.linear(*operand)),
            Node::Zero(operand) => search.equation(terms.linear(*operand)),
            Node::Not(operand) => !self.known(*operand),
            Node::And(operands) => !search.any(operands.iter().map(|t| !self.known(*t))),
            Node::Or(operands) => search.any(operands.iter().map(|t| self.known(*t))),
            _ => search.input(),
        }
    }

    /// Asserts what is linear in the meaning of `term`. The rest waits for a model to break it.
    fn define_integer(&self, terms: &Terms, term: Term, search: &mut Search) {
        let difference =
            |leaf: Term, value: Term| Linear::leaf(leaf).plus(-1, &terms.linear(value));
        match *terms.node(term) {
            Node::Linear(ref sum) => {
                for (leaf, _) in sum.leaves() {
                    if let Node::Linear(_) = terms.node(*leaf) {
                        require_zero(difference(*leaf, *leaf), search);
                    }
                }
            }
            Node::Ite(condition, then, otherwise) => {
                let condition = self.known(condition);
                for (guard, value) in [(condition, then), (!condition, otherwise)] {
                    let equal = search.equation(difference(term, value));
                    search.require([!guard, equal]);
                }
            }
            Node::Quotient(_, divisor) | Node::Remainder(_, divisor) => {
                if let Some(divisor) = terms.nonzero_literal(divisor) {
                    define_division(terms, term, &divisor, Literal::TRUE, search);
                }
            }
            _ => {}
        }
    }
}

fn require_zero(linear: Linear, search: &mut Search) {
    for half in [linear.negated(), linear] {
        let atom = search.atom(half);
        search.require([atom]);
    }
}

/// Asserts what a quotient or remainder is under `guard`, which implies that its divisor is the
/// nonzero `divisor`. A remainder relies on the definition of its quotient.
pub(super) fn define_division(
    terms: &Terms,
    term: Term,
    divisor: &Integer,
    guard: Literal,
    search: &mut Search,
) {
    let (Node::Quotient(dividend, _) | Node::Remainder(dividend, _)) = *terms.node(term) else {
        return;
    };
    let dividend = terms.linear(dividend);
    let quotient = terms.quotient_beside(term).unwrap_or(term);
    let rest = dividend.clone().plus(-divisor, &Linear::leaf(quotient));
    if quotient != term {
        let equal = search.equation(rest.plus(-1, &Linear::leaf(term)));
        return search.require([!guard, equal]);
    }
    for (dividend, rest) in [(dividend.negated(), rest.negated()), (dividend, rest)] {
        let small = search.atom(rest.clone().offset(Integer::ONE - divisor.abs()));
        search.require([!guard, small]);
        let same_sign = [!guard, !search.atom(dividend), search.atom(rest)];
        search.require(same_sign);
    }
}
