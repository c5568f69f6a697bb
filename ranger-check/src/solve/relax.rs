//! Turns a nonlinear query into a linear one that has all of its models, and more.
//!
//! A product, or a division by a variable, becomes an uninterpreted function, so only the lemmas say
//! anything about it. Then `unsat` still proves, every solver decides the query quickly and alike,
//! and a model is good enough to drop a guess.

use ranger_smt::{Node, Sort, Symbol, Term, Terms};
use rustc_hash::FxHashMap;

/// How a query treats nonlinear arithmetic.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Arithmetic {
    Relaxed,
    Exact,
}

#[derive(Default)]
pub(super) struct Relaxation {
    /// The functions that stand for `*`, `/` and `%`.
    symbols: [Option<Symbol>; 3],
    images: FxHashMap<Term, Term>,
    /// Whether a term was changed since this was last cleared.
    pub(super) was_needed: bool,
}

impl Relaxation {
    pub(super) fn apply(&mut self, terms: &mut Terms, term: Term) -> Term {
        if !terms.is_nonlinear(term) {
            return term;
        }
        self.was_needed = true;
        if let Some(&image) = self.images.get(&term) {
            return image;
        }
        let image = match operation(terms, term) {
            Some((operator, operands)) => {
                let operands = operands.map(|operand| self.apply(terms, operand));
                let symbol = self.symbols[operator]
                    .get_or_insert_with(|| terms.symbol(&[Sort::Int; 2], Sort::Int));
                terms.apply(*symbol, &operands)
            }
            None => {
                let is_above_operations =
                    |it| terms.is_nonlinear(it) && operation(terms, it).is_none();
                let mut outermost = terms.subterms(&[term], is_above_operations);
                outermost.retain(|&it| operation(terms, it).is_some());
                let replacements: Vec<_> = outermost
                    .into_iter()
                    .map(|it| (it, self.apply(terms, it)))
                    .collect();
                terms.substitute(term, &replacements)
            }
        };
        self.images.insert(term, image);
        image
    }
}

/// The number of the operator and the operands, if the term is a nonlinear operation.
fn operation(terms: &Terms, term: Term) -> Option<(usize, [Term; 2])> {
    match *terms.node(term) {
        Node::Product(left, right) => Some((0, [left, right])),
        Node::Quotient(_, divisor) | Node::Remainder(_, divisor)
            if terms.as_int(divisor).is_some() =>
        {
            None
        }
        Node::Quotient(dividend, divisor) => Some((1, [dividend, divisor])),
        Node::Remainder(dividend, divisor) => Some((2, [dividend, divisor])),
        _ => None,
    }
}
