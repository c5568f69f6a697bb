//! Taking formulas apart and combining inequalities.

use ircorne::Integer;
use ranger_smt::{Linear, Node, Term, Terms};
use smallvec::SmallVec;

/// Guessing never looks at more of one formula than this.
const MOST_LITERALS: usize = 64;
const MOST_NODES: usize = 96;

/// `term` with each of `keys` replaced by the value at the same position.
pub(super) fn replace(terms: &mut Terms, term: Term, keys: &[Term], values: &[Term]) -> Term {
    let pairs = keys.iter().copied().zip(values.iter().copied());
    let changed: SmallVec<[_; 8]> = pairs.filter(|(key, value)| key != value).collect();
    if changed.is_empty() {
        term
    } else {
        terms.substitute(term, &changed)
    }
}

/// The atoms of a formula, each negated where the formula negates it.
pub(super) fn literals(terms: &mut Terms, formula: Term) -> SmallVec<[Term; 4]> {
    let mut found = SmallVec::new();
    let mut pending: SmallVec<[_; 8]> = smallvec::smallvec![(formula, true)];
    for _ in 0..4 * MOST_LITERALS {
        let Some((term, positive)) = pending.pop() else {
            break;
        };
        match terms.node(term) {
            Node::Bool(_) => {}
            Node::Not(inner) => pending.push((*inner, !positive)),
            Node::And(parts) | Node::Or(parts) => {
                pending.extend(
                    parts
                        .iter()
                        .take(MOST_LITERALS)
                        .rev()
                        .map(|&it| (it, positive)),
                );
            }
            _ => found.push(if positive { term } else { terms.not(term) }),
        }
    }
    found
}

/// The parts of a formula that each hold whenever it does.
pub(super) fn conjuncts(terms: &Terms, formula: Term) -> SmallVec<[Term; 4]> {
    match terms.node(formula) {
        Node::And(parts) => parts.iter().take(MOST_LITERALS).copied().collect(),
        _ => smallvec::smallvec![formula],
    }
}

/// The forms `f` for which `f <= 0` is part of a literal, or one way to satisfy it.
pub(super) fn inequalities(terms: &Terms, literal: Term) -> SmallVec<[Linear; 2]> {
    let both_ways = |term: Term, offset: i64| {
        let form = terms.linear(term);
        smallvec::smallvec![shifted(&form, offset), shifted(&negated(&form), offset)]
    };
    match terms.node(literal) {
        Node::NonPositive(term) => smallvec::smallvec![terms.linear(*term)],
        Node::Zero(term) => both_ways(*term, 0),
        Node::Not(inner) => match terms.node(*inner) {
            Node::Zero(term) => both_ways(*term, 1),
            _ => SmallVec::new(),
        },
        _ => SmallVec::new(),
    }
}

/// The variables and the nonlinear or uninterpreted parts of a formula, those near its top first.
pub(super) fn leaves(terms: &Terms, formula: Term) -> SmallVec<[Term; 8]> {
    let mut reached: SmallVec<[Term; 16]> = smallvec::smallvec![formula];
    let mut next = 0;
    while let Some(&term) = reached.get(next) {
        for child in terms.children(term).take(MOST_NODES - reached.len()) {
            if !reached.contains(&child) {
                reached.push(child);
            }
        }
        next += 1;
    }
    let is_leaf = |term: &Term| {
        matches!(
            terms.node(*term),
            Node::Variable(_)
                | Node::Apply(..)
                | Node::Product(..)
                | Node::Quotient(..)
                | Node::Remainder(..)
        )
    };
    reached.into_iter().filter(is_leaf).collect()
}

/// The constant that `form` is, if sums and products of a few such cannot overflow.
pub(super) fn small_constant(form: &Linear) -> Option<i64> {
    let constant = form
        .constant()
        .to_i64()
        .filter(|_| form.leaves().is_empty());
    constant.filter(|constant| constant.unsigned_abs() < 1 << 30)
}

/// `form` without one of its summands.
pub(super) fn without(form: &Linear, leaf: Term) -> Linear {
    let mut rest = form.clone();
    rest.add_leaf(leaf, -form.coefficient(leaf));
    rest
}

pub(super) fn shifted(form: &Linear, offset: i64) -> Linear {
    let mut shifted = form.clone();
    shifted.add_constant(&offset.into());
    shifted
}

pub(super) fn negated(form: &Linear) -> Linear {
    form.scaled(&(-1).into())
}

pub(super) fn difference(left: &Linear, right: &Linear) -> Linear {
    let mut difference = left.clone();
    difference.add_scaled(right, &(-1).into());
    difference
}

/// The summands of `form` whose leaves pass the test, without the constant.
pub(super) fn part(form: &Linear, mut keep: impl FnMut(Term) -> bool) -> Linear {
    let mut part = Linear::default();
    for (leaf, coefficient) in form.leaves().iter().filter(|(leaf, _)| keep(*leaf)) {
        part.add_leaf(*leaf, coefficient.clone());
    }
    part
}

/// A form without `leaf` that gives `goal <= 0` together with `known <= 0`, if there is one.
///
/// From the goal `w < n` and the guard `r < n` this finds `w <= r`.
pub(super) fn abduce(goal: &Linear, known: &Linear, leaf: Term) -> Option<Linear> {
    let (in_goal, in_known): (Integer, Integer) = (goal.coefficient(leaf), known.coefficient(leaf));
    (&in_goal * &in_known).is_positive().then(|| {
        let mut missing = goal.scaled(&in_known.abs());
        missing.add_scaled(known, &-in_goal.abs());
        missing
    })
}
